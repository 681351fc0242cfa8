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

    fn of(table: Table, flags: u32, with_internals: bool) -> Self {
        match table {
            _ if Access::of_member(flags).reach(with_internals) > Reach::Nobody => Self::Exposed,
            Table::Field => Self::HiddenFields,
            _ if flags & flags::method::VIRTUAL != 0 => Self::HiddenVirtuals,
            _ => Self::HiddenMethods,
        }
    }
}

pub fn read(ty: Type, group: Group) -> Members {
    let (module, is_exposed) = (&*ty.module, group == Group::Exposed);
    let mut list = Vec::new();
    for (column, table) in [(col::TypeDef::FieldList, Table::Field), (col::TypeDef::MethodList, Table::MethodDef)] {
        for row in ty.tolerate(module.list(column, ty.token.row), true).into_iter().flatten() {
            let flags = match table {
                Table::Field => module.number(col::Field::Flags, row),
                _ => module.number(col::MethodDef::Flags, row),
            };
            let Some(flags) = ty.tolerate(flags, true) else { continue };
            if Group::of(table, flags, ty.assembly.with_internals) == group {
                // A hidden abstract method still decides who can derive.
                let matters = is_exposed || (table == Table::MethodDef && flags & flags::method::ABSTRACT != 0);
                list.extend(ty.tolerate(member(module, table.row(row), flags), matters).filter(|it| !is_deleted(it)));
            }
        }
    }
    Members::new(list)
}

/// Edit-and-continue renames what it removes.
fn is_deleted(member: &MemberDef) -> bool {
    let special = flags::field::RUNTIME_SPECIAL_NAME | flags::method::RUNTIME_SPECIAL_NAME;
    member.flags & special != 0 && member.name.starts_with("_Deleted")
}

fn member(module: &Module, token: Token, flags: u32) -> Result<MemberDef> {
    let (name, sig) = module.member(token)?;
    if (sig.convention == Convention::Field) != (token.table == Table::Field) {
        return Err(token.damaged("the wrong kind of signature"));
    }
    let marks = Marks::read(module, token)?;
    let (params, returned, generics, constant, accessor) = Default::default();
    let mut member = MemberDef { token, name, flags, sig, params, returned, generics, marks, constant, accessor };
    if token.table == Table::Field {
        member.constant = default::of_field(module, &member)?;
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
            let default = is_optional.then(|| default::of_parameter(module, token, marks, ty)).transpose()?;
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
