//! Decodes a type's members. They come in groups, so that a private one is read only if something needs it.

use std::borrow::Cow;
use std::sync::Arc;

use smol_str::SmolStr;

use super::member::{Accessor, MemberDef};
use super::{Access, GenericParameter, MarkedRow, Marks, Member, Parameter, Reach, Role, Type, default};
use crate::metadata::{Module, Result, Table, Token, TypeName, col, flags, may_mention};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Group {
    Exposed,
    HiddenVirtuals,
    HiddenFields,
    HiddenMethods,
}

/// A field or method that has not been decoded.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct MemberRow {
    pub token: Token,
    pub flags: u32,
}

impl MemberRow {
    pub(super) fn is_virtual(self) -> bool {
        self.token.table == Table::MethodDef && self.flags & flags::method::VIRTUAL != 0
    }

    pub(super) fn is_instance_field(self) -> bool {
        self.token.table == Table::Field && self.flags & flags::member::STATIC == 0
    }
}

impl Group {
    pub const ALL: [Self; 4] = [Self::Exposed, Self::HiddenVirtuals, Self::HiddenFields, Self::HiddenMethods];

    pub(super) fn of(MemberRow { token, flags }: MemberRow, with_internals: bool) -> Self {
        if Access::of_member(flags).reach(with_internals) > Reach::Nobody {
            Self::Exposed
        } else if token.table == Table::Field {
            Self::HiddenFields
        } else if flags & flags::method::VIRTUAL != 0 {
            Self::HiddenVirtuals
        } else {
            Self::HiddenMethods
        }
    }
}

impl<'w> Type<'w> {
    pub fn member_tokens(self) -> impl Iterator<Item = Token> {
        self.member_rows().flatten().map(|row| row.token)
    }

    /// Of those that outsiders see, told from the rows.
    pub fn member_names(self) -> impl Iterator<Item = Cow<'w, str>> {
        let exposed = self
            .member_rows()
            .flatten()
            .filter(move |row| Group::of(*row, self.assembly.with_internals) == Group::Exposed);
        exposed.filter_map(move |row| self.def.module.member_name(row.token).ok())
    }

    /// How many of its rows of the same table come before this member's.
    pub fn place_of(self, member: Member) -> u32 {
        let column = if member.is_field() { col::TypeDef::FieldList } else { col::TypeDef::MethodList };
        let first = self.module.list(column, self.token.row).ok().and_then(|mut rows| rows.next());
        member.token.row.saturating_sub(first.unwrap_or(0))
    }

    /// Whether a public method's signature may name a class or struct that passes the test. It too is told from the rows.
    pub fn may_take(self, is_wanted: impl Fn(&Arc<TypeName>) -> bool) -> bool {
        let module = &self.module;
        let names_it = |row: MemberRow| {
            let signature = module.member_blob(row.token).map(|reader| reader.rest()).unwrap_or_default();
            may_mention(signature, |token, _| module.type_name(token).is_ok_and(&is_wanted))
        };
        let public = self.member_rows().flatten().filter(|row| Access::of_member(row.flags) == Access::Public);
        public.filter(|row| row.token.table == Table::MethodDef).any(names_it)
    }

    /// The fields, then the methods.
    pub(super) fn member_rows(self) -> impl Iterator<Item = Result<MemberRow>> {
        let module: &'w Module = &self.def.module;
        let rows = move |column| self.tolerate(module.list(column, self.token.row), true).unwrap_or_default();
        let field = |row| Ok(MemberRow { token: Table::Field.row(row), flags: module.number(col::Field::Flags, row)? });
        let method =
            |row| Ok(MemberRow { token: Table::MethodDef.row(row), flags: module.number(col::MethodDef::Flags, row)? });
        rows(col::TypeDef::FieldList).map(field).chain(rows(col::TypeDef::MethodList).map(method))
    }
}

/// The rows of one group with their names, in order of name.
pub fn named_rows(ty: Type<'_>, group: Group) -> Vec<(Cow<'_, str>, MemberRow)> {
    let module = &*ty.def.module;
    let mut rows = Vec::new();
    for row in ty.member_rows().filter_map(|row| ty.tolerate(row, true)) {
        if Group::of(row, ty.assembly.with_internals) == group
            && let Some(name) = ty.tolerate(module.member_name(row.token), matters_to_outsiders(row, group))
            && !is_deleted(&name, row.flags)
        {
            rows.push((name, row));
        }
    }
    rows.sort_unstable();
    rows
}

/// `None` where it is damaged.
pub fn read(ty: Type, row: MemberRow, name: SmolStr) -> Option<MemberDef> {
    let group = Group::of(row, ty.assembly.with_internals);
    ty.tolerate(member(&ty.module, row, name), matters_to_outsiders(row, group))
}

/// A hidden abstract method still decides who can derive.
fn matters_to_outsiders(row: MemberRow, group: Group) -> bool {
    group == Group::Exposed || (row.token.table == Table::MethodDef && row.flags & flags::method::ABSTRACT != 0)
}

/// Edit-and-continue renames what it removes.
fn is_deleted(name: &str, flags: u32) -> bool {
    let special = flags::field::RUNTIME_SPECIAL_NAME | flags::method::RUNTIME_SPECIAL_NAME;
    flags & special != 0 && name.starts_with("_Deleted")
}

fn member(module: &Module, MemberRow { token, flags }: MemberRow, name: SmolStr) -> Result<MemberDef> {
    let sig = module.member_signature(token)?;
    if sig.is_field() != (token.table == Table::Field) {
        return Err(token.damaged("the wrong kind of signature"));
    }
    let marks = Marks::read(module, token)?;
    let (params, returned, generics, constant, accessor) = Default::default();
    let mut member = MemberDef { token, name, flags, sig, params, returned, generics, marks, constant, accessor };
    if token.table == Table::Field {
        member.constant = default::of_field(module, &member)?.map(Box::new);
        return Ok(member);
    }
    read_parameters(module, &mut member)?;
    if member.sig.arity > 0 {
        member.generics = GenericParameter::read_all(module, token)?;
        if member.generics.len() != member.sig.arity as usize {
            return Err(token.damaged("the signature and the type parameters disagree"));
        }
    }
    member.accessor = accessor_of(module, token)?;
    if let Some(accessor) = member.accessor {
        member.marks = marks | Marks::read(module, accessor.of)?;
    }
    Ok(member)
}

/// A parameter need not have a row. Sequence number 0 describes the return value.
fn read_parameters(module: &Module, method: &mut MemberDef) -> Result<()> {
    method.params = vec![Parameter::default(); method.sig.params.len()];
    for row in module.list(col::MethodDef::ParamList, method.token.row)? {
        let token = Table::Param.row(row);
        let marks = Marks::read(module, token)?;
        let Some(position) = (module.number(col::Param::Sequence, row)? as usize).checked_sub(1) else {
            method.returned = Some(MarkedRow { token, marks });
            continue;
        };
        let Some(ty) = method.sig.params.get(position) else { continue };

        let name = SmolStr::new(module.string(col::Param::Name, row)?);
        let flags = module.number(col::Param::Flags, row)?;
        let mut default = None;
        if flags & flags::param::OPTIONAL != 0 {
            default = Some(Box::new(default::of_parameter(module, token, marks, ty)?));
        }
        method.params[position] = Parameter { token: Some(token), name, flags, marks, default };
    }
    Ok(())
}

fn accessor_of(module: &Module, method: Token) -> Result<Option<Accessor>> {
    let Some(row) = module.rows_of(col::MethodSemantics::Method, method).next() else { return Ok(None) };
    let role = match module.number(col::MethodSemantics::Semantics, row)? {
        flags::semantics::GETTER => Role::Get,
        flags::semantics::SETTER => Role::Set,
        flags::semantics::ADDER => Role::Add,
        flags::semantics::REMOVER => Role::Remove,
        flags::semantics::RAISER => Role::Raise,
        _ => return Ok(None),
    };
    Ok(Some(Accessor { role, of: module.token(col::MethodSemantics::Association, row)? }))
}
