//! Tells cheaply that two versions of a type or member are the same, so that no rule has to look. Most are.

use super::member_reader::{Group, MemberRow};
use super::{GenericParameter, Mark, MarkedRow, Member, Parameter, Type, Use};
use crate::metadata::{Column, Module, Result, Table, Token, col, flags};

/// Longer blobs are left to the decoder, which limits how much many rows may share.
const LONGEST: usize = 1024;

struct Versions<'w> {
    old: Type<'w>,
    new: Type<'w>,
}

impl<'w> Type<'w> {
    /// Whether its modifiers, and every member that outsiders can use or must supply, are the same in `new`.
    /// It compares table rows, which is far cheaper than decoding them. In any doubt, and on damage, the answer is no.
    pub fn declares_same_as(self, new: Self) -> bool {
        self.has_modifiers_of(new)
            && self.header().supertypes_are_spelled_like(new.header())
            && Versions { old: self, new }.have_same_members().unwrap_or(false)
            && (!self.is_abstract() || self.has_explicit_overrides_of(new))
    }

    /// The members of both versions, without those that are the same and that no other member's change bears on.
    pub fn members_to_compare_with(self, new: Self) -> [Vec<Member<'w>>; 2] {
        let (versions, may_skip) = (Versions { old: self, new }, self.has_modifiers_of(new));
        let is_skipped = |a: MemberRow, b: MemberRow| {
            may_skip && stands_alone(a) && are_alike(a, b) && versions.same_member(a.token, b.token).unwrap_or(false)
        };
        self.group(Group::Exposed).without_pairs(new.group(Group::Exposed), is_skipped)
    }

    /// Its flags, its marks, and those of the types around it.
    fn has_modifiers_of(self, new: Self) -> bool {
        let has_same_marks =
            |(old, new): (Self, Self)| Versions { old, new }.same_marks(old.token, new.token).unwrap_or(false);
        self.flags == new.flags && self.outward().zip(new.outward()).all(has_same_marks)
    }

    pub fn has_explicit_overrides_of(self, new: Self) -> bool {
        let (before, after) = (self.explicit_overrides(), new.explicit_overrides());
        before.len() == after.len() && before.iter().zip(after).all(|(a, b)| a.is_spelled_like(b))
    }

    fn rows_that_matter(self) -> Result<Vec<MemberRow>> {
        let mut rows = Vec::with_capacity(32);
        for row in self.member_rows() {
            let row = row?;
            match Group::of(row, self.assembly.with_internals) {
                Group::Exposed => rows.push(row),
                Group::HiddenVirtuals if self.is_abstract() => rows.push(row),
                _ => {}
            }
        }
        Ok(rows)
    }
}

impl Member<'_> {
    /// For two members of one name and signature: whether the rules on kept members can skip them. Annotations are apart.
    pub fn is_declared_like(self, new: Self) -> bool {
        self.flags == new.flags
            && self.marks == new.marks
            && self.result_marks() == new.result_marks()
            && self.constant == new.constant
            && self.generics.is_empty()
            && !(self.marks | self.result_marks()).has_any(Use::Compared)
            && self.params.iter().zip(&new.params).all(|(a, b)| a.is_declared_like(b))
    }

    /// For two members of one signature: whether their nullable annotations are stored alike, and so mean the same.
    pub fn has_nullable_attributes_of(self, new: Self) -> bool {
        let versions = Versions { old: self.owner, new: new.owner };
        let is_same =
            |a: Option<MarkedRow>, b: Option<MarkedRow>| match (a.filter(is_annotated), b.filter(is_annotated)) {
                (None, None) => Ok(true),
                (Some(a), Some(b)) => versions.same_marks(a.token, b.token),
                _ => Ok(false),
            };
        self.owner.nullable_context() == new.owner.nullable_context()
            && all_same(self.own_rows(), new.own_rows(), is_same).unwrap_or(false)
    }

    fn own_rows(&self) -> impl Iterator<Item = Option<MarkedRow>> {
        let own = MarkedRow { token: self.token, marks: self.marks };
        [Some(own), self.returned].into_iter().chain(self.params.iter().map(Parameter::row))
    }
}

/// A method that is not virtual, and is no constructor, accessor or operator.
fn stands_alone(row: MemberRow) -> bool {
    row.token.table == Table::MethodDef && row.flags & (flags::method::VIRTUAL | flags::method::SPECIAL_NAME) == 0
}

fn are_alike(a: MemberRow, b: MemberRow) -> bool {
    a.token.table == b.token.table && a.flags == b.flags
}

fn is_annotated(row: &MarkedRow) -> bool {
    row.marks.has(Mark::Nullable) || row.marks.has(Mark::NullableContext)
}

impl Parameter {
    fn is_declared_like(&self, new: &Self) -> bool {
        self.name == new.name
            && self.flags == new.flags
            && self.marks == new.marks
            && self.default == new.default
            && !self.marks.has_any(Use::Compared)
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
        if old.len() != new.len() || !old.iter().zip(&new).all(|(a, b)| are_alike(*a, *b)) {
            return Ok(false);
        }
        all_same(old, new, |a, b| self.same_member(a.token, b.token))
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
        Ok(new.heaps.has_string(new.number(column, b)?, old.heaps.string_bytes(old.number(column, a)?)?))
    }

    fn same_signature(&self, a: Token, b: Token) -> Result<bool> {
        let (old, new) = self.modules();
        let blob = old.member_blob(a)?.rest();
        if blob.len() <= LONGEST && old.has_same_signature(a, new, b)? {
            return Ok(true);
        }
        let (before, after) = (old.member_signature(a)?, new.member_signature(b)?);
        Ok(self.new.world.binds(&before, &after).is_yes())
    }

    fn same_method(&self, a: Token, b: Token) -> Result<bool> {
        let (old, new) = self.modules();
        let params = col::MethodDef::ParamList;
        Ok(all_same(old.list(params, a.row)?, new.list(params, b.row)?, |a, b| self.same_parameter(a, b))?
            && self.same_property(a, b)?
            && self.same_generics(a, b)?)
    }

    fn same_parameter(&self, a: u32, b: u32) -> Result<bool> {
        let (old, new) = self.modules();
        let (first, second) = (Table::Param.row(a), Table::Param.row(b));
        let flags = old.number(col::Param::Flags, a)?;
        Ok(flags == new.number(col::Param::Flags, b)?
            && old.number(col::Param::Sequence, a)? == new.number(col::Param::Sequence, b)?
            && self.same_name(col::Param::Name, a, b)?
            && self.same_marks(first, second)?
            && (flags & flags::param::OPTIONAL == 0 || self.same_constant(first, second)?))
    }

    /// Of two methods that may be accessors.
    fn same_property(&self, a: Token, b: Token) -> Result<bool> {
        use col::MethodSemantics::{Association, Method};
        let (old, new) = self.modules();
        all_same(old.rows_of(Method, a), new.rows_of(Method, b), |a, b| {
            self.same_marks(old.token(Association, a)?, new.token(Association, b)?)
        })
    }

    fn same_generics(&self, a: Token, b: Token) -> Result<bool> {
        let (old, new) = self.modules();
        if old.rows_of(col::GenericParam::Owner, a).next().is_none() {
            return Ok(true);
        }
        all_same(GenericParameter::read_all(old, a)?, GenericParameter::read_all(new, b)?, |a, b| {
            Ok(a.flags == b.flags
                && a.marks == b.marks
                && self.new.world.binds(&a.constraints, &b.constraints).is_yes())
        })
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
