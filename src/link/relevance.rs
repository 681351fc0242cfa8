//! Which tokens of a caller could be at fault at all, told from their bytes. In doubt, a token is relevant.

use foldhash::{HashMap, HashSet};

use super::linker::Linker;
use crate::api::{GenericParameter, Mark, Reach, Type};
use crate::metadata::flags::generic::{CLASS, NEW, STRUCT};
use crate::metadata::{Module, Result, Table, Token, col, generic_type_of, may_mention};

/// What a row of the TypeRef table leads to.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Referent {
    /// It is not at hand, so nothing about it can be a fault.
    Unknown,
    Found {
        is_value: bool,
        /// It is public and takes any type argument, so anyone may load it.
        is_plain: bool,
    },
    /// A fault, or a ref struct, which not every place may hold.
    Suspect,
}

pub struct Relevance<'w> {
    module: &'w Module,
    /// Each of these is by row.
    referents: Vec<Referent>,
    type_specs: Vec<Option<bool>>,
    member_refs: Vec<Option<bool>>,
    method_specs: Vec<Option<bool>>,
    /// By the row of one of the caller's types: where the name and the signature of each of its members are in the heaps.
    own_members: HashMap<u32, HashSet<(u32, u32)>>,
}

fn is_plain(ty: Type) -> bool {
    ty.outward().all(|it| it.access().reach(false) == Reach::Everyone)
        && !ty.generics().iter().any(GenericParameter::is_constrained)
}

fn members_of(module: &Module, ty: u32) -> Result<HashSet<(u32, u32)>> {
    let mut members = HashSet::default();
    for row in module.list(col::TypeDef::FieldList, ty)? {
        members.insert((module.number(col::Field::Name, row)?, module.number(col::Field::Signature, row)?));
    }
    for row in module.list(col::TypeDef::MethodList, ty)? {
        members.insert((module.number(col::MethodDef::Name, row)?, module.number(col::MethodDef::Signature, row)?));
    }
    Ok(members)
}

impl<'w> Relevance<'w> {
    pub fn new(linker: &mut Linker<'w>) -> Result<Self> {
        let module = linker.module;
        let mut referents = vec![Referent::Unknown];
        for row in module.rows(Table::TypeRef) {
            let binding = linker.bind_type(module.type_name(Table::TypeRef.row(row))?);
            referents.push(match binding.ty {
                _ if binding.fault.is_some() || binding.refusal.is_some() => Referent::Suspect,
                Some(ty) if ty.has(Mark::IsByRefLike) => Referent::Suspect,
                Some(ty) => {
                    let may_get_ref_struct = linker.allows_ref_structs && !ty.generics().is_empty();
                    Referent::Found { is_value: ty.kind().is_value(), is_plain: is_plain(ty) && !may_get_ref_struct }
                }
                None => Referent::Unknown,
            });
        }
        let unknown = |table| vec![None; module.row_count(table) as usize + 1];
        let (type_specs, member_refs) = (unknown(Table::TypeSpec), unknown(Table::MemberRef));
        let (method_specs, own_members) = (unknown(Table::MethodSpec), HashMap::default());
        Ok(Self { module, referents, type_specs, member_refs, method_specs, own_members })
    }

    pub fn of(&mut self, token: Token) -> Result<bool> {
        match self.answer(token) {
            Some(&mut Some(known)) => return Ok(known),
            Some(None) => {}
            None if token.table == Table::TypeRef => return Ok(self.may_not_load(token, None)),
            // Past the end of its table, it is damage.
            None => return Ok(matches!(token.table, Table::TypeSpec | Table::MemberRef | Table::MethodSpec)),
        }
        let is_relevant = match token.table {
            Table::TypeSpec => self.of_instance(self.module.blob(col::TypeSpec::Signature, token.row)?, None),
            Table::MethodSpec => self.of_generic_method(token.row)?,
            _ => self.of_member(token.row)?,
        };
        if let Some(answer) = self.answer(token) {
            *answer = Some(is_relevant);
        }
        Ok(is_relevant)
    }

    /// Whether a declaration's signature names a type that is missing, or takes a class for a struct.
    pub fn has_suspect_type(&self, signature: &[u8]) -> bool {
        may_mention(signature, |token, as_value| match self.referent(token) {
            Referent::Unknown => false,
            Referent::Found { is_value, .. } => is_value != as_value,
            Referent::Suspect => true,
        })
    }

    fn answer(&mut self, token: Token) -> Option<&mut Option<bool>> {
        let answers = match token.table {
            Table::TypeSpec => &mut self.type_specs,
            Table::MemberRef => &mut self.member_refs,
            Table::MethodSpec => &mut self.method_specs,
            _ => return None,
        };
        answers.get_mut(token.row as usize)
    }

    fn referent(&self, token: Token) -> Referent {
        match token.table {
            Table::TypeDef => Referent::Unknown,
            Table::TypeRef => self.referents.get(token.row as usize).copied().unwrap_or(Referent::Unknown),
            _ => Referent::Suspect,
        }
    }

    fn may_not_load(&self, token: Token, as_value: Option<bool>) -> bool {
        match self.referent(token) {
            Referent::Unknown => false,
            Referent::Found { is_value, is_plain } => !is_plain || as_value == Some(!is_value),
            Referent::Suspect => true,
        }
    }

    /// A type with its arguments, or the arguments of one of the caller's own methods.
    fn of_instance(&self, signature: &[u8], method: Option<Token>) -> bool {
        if may_mention(signature, |token, as_value| self.may_not_load(token, Some(as_value))) {
            return true;
        }
        // A library's type may no longer meet a constraint of the caller's.
        may_mention(signature, |token, _| self.referent(token) != Referent::Unknown)
            && (method.is_some_and(|it| self.is_constrained(it))
                || may_mention(signature, |it, _| self.is_constrained(it)))
    }

    fn is_constrained(&self, generic: Token) -> bool {
        let module = self.module;
        module.rows_of(col::GenericParam::Owner, generic).any(|row| {
            let mut constraints = module.rows_of(col::GenericParamConstraint::Owner, Table::GenericParam.row(row));
            constraints.next().is_some()
                || module.number(col::GenericParam::Flags, row).is_ok_and(|flags| flags & (CLASS | STRUCT | NEW) != 0)
        })
    }

    fn of_generic_method(&mut self, row: u32) -> Result<bool> {
        let module = self.module;
        let (method, arguments) =
            (module.token(col::MethodSpec::Method, row)?, module.blob(col::MethodSpec::Instantiation, row)?);
        if method.table == Table::MethodDef {
            return Ok(self.of_instance(arguments, Some(method)));
        }
        let is_own = self.declaring_type(method.row)?.table == Table::TypeDef;
        let has_library_argument = may_mention(arguments, |token, _| self.referent(token) != Referent::Unknown);
        Ok(self.of(method)? || self.of_instance(arguments, None) || (is_own && has_library_argument))
    }

    fn of_member(&mut self, row: u32) -> Result<bool> {
        let declaring = self.declaring_type(row)?;
        Ok((self.may_lead_to_library(declaring) && !self.is_declared_in(declaring, row)?)
            || self.of(self.module.token(col::MemberRef::Class, row)?)?
            || self.has_suspect_type(self.module.blob(col::MemberRef::Signature, row)?))
    }

    /// A member of the caller's own generic type is named by a reference too. Compilers store equal names and signatures once.
    fn is_declared_in(&mut self, ty: Token, member_ref: u32) -> Result<bool> {
        if ty.table != Table::TypeDef {
            return Ok(false);
        }
        let module = self.module;
        let members = self.own_members.entry(ty.row).or_insert_with(|| members_of(module, ty.row).unwrap_or_default());
        let name = module.number(col::MemberRef::Name, member_ref)?;
        Ok(members.contains(&(name, module.number(col::MemberRef::Signature, member_ref)?)))
    }

    /// Without its type arguments.
    fn declaring_type(&self, member_ref: u32) -> Result<Token> {
        self.without_arguments(self.module.token(col::MemberRef::Class, member_ref)?)
    }

    fn without_arguments(&self, ty: Token) -> Result<Token> {
        if ty.table != Table::TypeSpec {
            return Ok(ty);
        }
        Ok(generic_type_of(self.module.blob(col::TypeSpec::Signature, ty.row)?).unwrap_or(ty))
    }

    /// A reference may name a member through a class of the caller's that only inherits it.
    fn may_lead_to_library(&self, mut ty: Token) -> bool {
        for _ in 0..crate::base::limits::NESTING {
            if ty.table != Table::TypeDef {
                return self.referent(ty) != Referent::Unknown;
            }
            match self.module.token(col::TypeDef::Extends, ty.row) {
                Ok(base) if base.is_nil() => return false,
                base => ty = base.and_then(|base| self.without_arguments(base)).unwrap_or(Table::TypeSpec.row(0)),
            }
        }
        true
    }
}
