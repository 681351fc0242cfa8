//! Decodes one group of a type's members, so that a private signature is read only if something needs it.

use smol_str::SmolStr;

use super::member::{Accessor, MemberDef, Members};
use super::{Access, GenericParameter, Marks, Parameter, Reach, Role, Type, default};
use crate::metadata::{Convention, MethodSig, Module, Result, Table, Token, col, flags};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Group {
    Exposed,
    HiddenVirtuals,
    HiddenFields,
    HiddenMethods,
}

impl Group {
    pub const ALL: [Self; 4] = [Self::Exposed, Self::HiddenVirtuals, Self::HiddenFields, Self::HiddenMethods];

    pub(super) fn of(table: Table, flags: u32, with_internals: bool) -> Self {
        match table {
            _ if Access::of_member(flags).reach(with_internals) > Reach::Nobody => Self::Exposed,
            Table::Field => Self::HiddenFields,
            _ if flags & flags::method::VIRTUAL != 0 => Self::HiddenVirtuals,
            _ => Self::HiddenMethods,
        }
    }
}

impl<'w> Type<'w> {
    /// The token and flags of each field, then of each method.
    pub(super) fn member_rows(self) -> impl Iterator<Item = Result<(Token, u32)>> {
        let module: &'w Module = &self.def.module;
        let rows = move |column| self.tolerate(module.list(column, self.token.row), true).into_iter().flatten();
        let field = |row| Ok((Table::Field.row(row), module.number(col::Field::Flags, row)?));
        let method = |row| Ok((Table::MethodDef.row(row), module.number(col::MethodDef::Flags, row)?));
        rows(col::TypeDef::FieldList).map(field).chain(rows(col::TypeDef::MethodList).map(method))
    }
}

pub fn read(ty: Type, group: Group) -> Members {
    let module = &*ty.module;
    // A hidden abstract method still decides who can derive.
    let matters = |token: Token, flags: u32| {
        group == Group::Exposed || (token.table == Table::MethodDef && flags & flags::method::ABSTRACT != 0)
    };
    let mut rows = Vec::new();
    for (token, flags) in ty.member_rows().filter_map(|row| ty.tolerate(row, true)) {
        if Group::of(token.table, flags, ty.assembly.with_internals) == group {
            rows.extend(ty.tolerate(module.member_name(token), matters(token, flags)).map(|name| (name, token, flags)));
        }
    }
    // Rows are sorted before they are decoded, as they are far smaller to move.
    rows.sort_unstable();
    let mut list = Vec::with_capacity(rows.len());
    for (name, token, flags) in rows.into_iter().filter(|(name, _, flags)| !is_deleted(name, *flags)) {
        list.extend(ty.tolerate(member(module, token, SmolStr::new(name), flags), matters(token, flags)));
    }
    Members::new(list)
}

/// Edit-and-continue renames what it removes.
fn is_deleted(name: &str, flags: u32) -> bool {
    let special = flags::field::RUNTIME_SPECIAL_NAME | flags::method::RUNTIME_SPECIAL_NAME;
    flags & special != 0 && name.starts_with("_Deleted")
}

fn member(module: &Module, token: Token, name: SmolStr, flags: u32) -> Result<MemberDef> {
    let sig = module.member_signature(token)?;
    if (sig.convention == Convention::Field) != (token.table == Table::Field) {
        return Err(token.damaged("the wrong kind of signature"));
    }
    let marks = Marks::read(module, token)?;
    let (params, returned, generics, constant, accessor) = Default::default();
    let mut member = MemberDef { token, name, flags, sig, params, returned, generics, marks, constant, accessor };
    if token.table == Table::Field {
        member.constant = default::of_field(module, &member)?.map(Box::new);
        return Ok(member);
    }
    (member.params, member.returned) = parameters(module, token.row, &member.sig)?;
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

type Returned = Option<(Token, Marks)>;

fn parameters(module: &Module, method: u32, sig: &MethodSig) -> Result<(Vec<Parameter>, Returned)> {
    let mut params = vec![Parameter::default(); sig.params.len()];
    let mut returned = None;
    for row in module.list(col::MethodDef::ParamList, method)? {
        let token = Table::Param.row(row);
        let marks = Marks::read(module, token)?;
        let Some(position) = module.number(col::Param::Sequence, row)?.checked_sub(1) else {
            returned = Some((token, marks));
            continue;
        };
        if let Some((slot, ty)) = params.get_mut(position as usize).zip(sig.params.get(position as usize)) {
            let (name, flags) =
                (SmolStr::new(module.string(col::Param::Name, row)?), module.number(col::Param::Flags, row)?);
            let is_optional = flags & flags::param::OPTIONAL != 0;
            let default =
                is_optional.then(|| default::of_parameter(module, token, marks, ty).map(Box::new)).transpose()?;
            *slot = Parameter { token: Some(token), name, flags, marks, default };
        }
    }
    Ok((params, returned))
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
