//! Tells from the table rows that two versions of a type declare the same members, which is far cheaper than decoding them.

use super::member_reader::Group;
use super::{GenericParameter, Mark, Type};
use crate::metadata::{Column, Module, Result, Table, Token, col};

/// `class`, `valuetype` and the two modifiers: what comes before a token, whose meaning differs between modules.
const BEFORE_TOKEN: [u8; 4] = [0x11, 0x12, 0x1F, 0x20];
/// Longer blobs are left to the decoder, which limits how much many rows may share.
const LONGEST: usize = 1024;

struct Versions<'w> {
    old: Type<'w>,
    new: Type<'w>,
}

impl<'w> Type<'w> {
    /// Whether every member that outsiders can use or must supply is the same in `new`, and in the same order.
    /// In any doubt, and on damage, it is not.
    pub fn has_members_of(self, new: Self) -> bool {
        Versions { old: self, new }.have_same_members().unwrap_or(false)
    }

    fn rows_that_matter(self) -> Result<Vec<(Token, u32)>> {
        let mut rows = Vec::with_capacity(32);
        for row in self.member_rows() {
            let (token, flags) = row?;
            match Group::of(token.table, flags, self.assembly.with_internals) {
                Group::Exposed => rows.push((token, flags)),
                Group::HiddenVirtuals if self.is_abstract() => rows.push((token, flags)),
                _ => {}
            }
        }
        Ok(rows)
    }
}

/// Whether two lists are of one length, and the same pair by pair.
fn all_same<T>(
    old: impl IntoIterator<Item = T>,
    new: impl IntoIterator<Item = T>,
    is_same: impl Fn(T, T) -> Result<bool>,
) -> Result<bool> {
    let mut new = new.into_iter();
    for old in old {
        if !new.next().map_or(Ok(false), |new| is_same(old, new))? {
            return Ok(false);
        }
    }
    Ok(new.next().is_none())
}

impl Versions<'_> {
    fn modules(&self) -> (&Module, &Module) {
        (&self.old.module, &self.new.module)
    }

    fn have_same_members(&self) -> Result<bool> {
        let (old, new) = (self.old.rows_that_matter()?, self.new.rows_that_matter()?);
        let outline = |&(token, flags): &(Token, u32)| (token.table, flags);
        Ok(old.iter().map(outline).eq(new.iter().map(outline))
            && all_same(old, new, |(a, _), (b, _)| self.same_member(a, b))?)
    }

    fn same_member(&self, a: Token, b: Token) -> Result<bool> {
        let is_same = match a.table {
            Table::Field => self.same_name(col::Field::Name, a.row, b.row)? && self.same_constant(a, b)?,
            _ => self.same_name(col::MethodDef::Name, a.row, b.row)? && self.same_method(a, b)?,
        };
        Ok(is_same && self.same_signature(a, b)? && self.same_marks(a, b)?)
    }

    fn same_name(&self, column: impl Column, a: u32, b: u32) -> Result<bool> {
        let (old, new) = self.modules();
        Ok(old.heaps.string_bytes(old.number(column, a)?)? == new.heaps.string_bytes(new.number(column, b)?)?)
    }

    fn same_signature(&self, a: Token, b: Token) -> Result<bool> {
        let (old, new) = self.modules();
        let blob = old.member_blob(a)?.rest();
        if blob.len() <= LONGEST && !blob.iter().skip(1).any(|byte| BEFORE_TOKEN.contains(byte)) {
            return Ok(blob == new.member_blob(b)?.rest());
        }
        let (before, after) = (old.member_signature(a)?, new.member_signature(b)?);
        Ok(before == after && self.new.world.same_signature(&before, &after) == Ok(true))
    }

    fn same_method(&self, a: Token, b: Token) -> Result<bool> {
        let (old, new) = self.modules();
        let same_parameter = |a: u32, b: u32| {
            let (first, second) = (Table::Param.row(a), Table::Param.row(b));
            Ok(old.number(col::Param::Flags, a)? == new.number(col::Param::Flags, b)?
                && old.number(col::Param::Sequence, a)? == new.number(col::Param::Sequence, b)?
                && self.same_name(col::Param::Name, a, b)?
                && self.same_marks(first, second)?
                && self.same_constant(first, second)?)
        };
        let same_property = |a, b| {
            let column = col::MethodSemantics::Association;
            self.same_marks(old.token(column, a)?, new.token(column, b)?)
        };
        let same_generic = |a: GenericParameter, b: GenericParameter| {
            Ok((a.flags, a.marks, &a.constraints) == (b.flags, b.marks, &b.constraints)
                && a.constraints.iter().zip(&b.constraints).all(|(a, b)| self.new.world.same_type(a, b) == Ok(true)))
        };
        let (params, semantics) = (col::MethodDef::ParamList, col::MethodSemantics::Method);
        Ok(all_same(old.list(params, a.row)?, new.list(params, b.row)?, same_parameter)?
            && all_same(old.rows_of(semantics, a), new.rows_of(semantics, b), same_property)?
            && (old.rows_of(col::GenericParam::Owner, a).next().is_none()
                || all_same(GenericParameter::read_all(old, a)?, GenericParameter::read_all(new, b)?, same_generic)?))
    }

    fn same_constant(&self, a: Token, b: Token) -> Result<bool> {
        let (old, new) = self.modules();
        all_same(old.rows_of(col::Constant::Parent, a), new.rows_of(col::Constant::Parent, b), |a, b| {
            Ok(old.number(col::Constant::Type, a)? == new.number(col::Constant::Type, b)?
                && self.same_blob(col::Constant::Value, a, b)?)
        })
    }

    fn same_blob(&self, column: impl Column, a: u32, b: u32) -> Result<bool> {
        let blob = self.old.module.blob(column, a)?;
        Ok(blob.len() <= LONGEST && blob == self.new.module.blob(column, b)?)
    }

    fn same_marks(&self, a: Token, b: Token) -> Result<bool> {
        let (old, new) = self.modules();
        all_same(Mark::uses(old, a), Mark::uses(new, b), |first, second| {
            let ((mark, a), (other, b)) = (first?, second?);
            Ok(mark == other && self.same_blob(col::CustomAttribute::Value, a, b)?)
        })
    }
}
