//! Which method of a type implements a method of an interface (ECMA-335 II.12.2).

use smol_str::SmolStr;

use super::{Access, Instance, Member, Type};
use crate::metadata::{MethodSig, Module, Result, Sig, Spelling, Table, Token, col, flags};

/// A row of the MethodImpl table: an explicit implementation, or an override under another name or return type.
#[derive(Debug)]
pub struct ExplicitOverride {
    pub declaring: Sig,
    pub name: SmolStr,
    /// As `declaring` declares it.
    pub sig: MethodSig,
    pub body: Token,
    pub is_abstract: bool,
}

#[derive(Clone, Copy)]
pub enum Implementation<'w> {
    /// `void IJob.Run()`, or Visual Basic's `Implements`.
    Explicit(&'w ExplicitOverride),
    /// A public virtual method of the same name and signature.
    Implicit(Member<'w>),
}

impl ExplicitOverride {
    fn read(module: &Module, row: u32) -> Result<Self> {
        let declaration = module.token(col::MethodImpl::MethodDeclaration, row)?;
        let body = module.token(col::MethodImpl::MethodBody, row)?;
        let (name, sig) = module.member(declaration)?;
        let is_abstract = body.table == Table::MethodDef
            && module.number(col::MethodDef::Flags, body.row)? & flags::method::ABSTRACT != 0;
        Ok(Self { declaring: module.type_of(module.parent_of(declaration)?)?, name, sig, body, is_abstract })
    }

    pub fn is_spelled_like(&self, other: &Self) -> bool {
        self.name == other.name
            && self.is_abstract == other.is_abstract
            && self.declaring.is_spelled_like(&other.declaring)
            && self.sig.is_spelled_like(&other.sig)
    }
}

impl<'w> Type<'w> {
    /// In order of the name of the method that each stands for.
    pub fn explicit_overrides(self) -> &'w [ExplicitOverride] {
        self.def.overrides.get_or_init(|| {
            let mut overrides = Vec::new();
            for row in self.module.rows_of(col::MethodImpl::Class, self.token) {
                overrides.extend(self.tolerate(ExplicitOverride::read(&self.module, row), self.is_abstract()));
            }
            overrides.sort_by(|a, b| a.name.cmp(&b.name));
            overrides
        })
    }

    /// Without decoding them.
    pub fn count_explicit_overrides(self) -> usize {
        self.module.rows_of(col::MethodImpl::Class, self.token).count()
    }
}

impl<'w> Instance<'w> {
    /// How this very type implements a method of an interface. Its base classes are not asked.
    pub fn implementation_of(&self, interface: &Self, method: Member<'w>) -> Option<Implementation<'w>> {
        if let Some(explicit) = self.explicit_implementation_of(interface, method) {
            return Some(Implementation::Explicit(explicit));
        }
        if self.is_interface() {
            return None;
        }
        let own = self.declared(&method.name, &interface.bind(method).sig)?.member;
        if own.access() == Access::Public && own.is_virtual() { Some(Implementation::Implicit(own)) } else { None }
    }

    /// The class that a call through the interface goes to, with its method. `None` for the interface's own default.
    pub fn dispatch(self, interface: &Self, method: Member<'w>) -> Option<(Type<'w>, Implementation<'w>)> {
        let lists_it = |level: &Self| level.listed_interfaces().any(|it| it.sig.is_spelled_like(&interface.sig));
        let listers: Vec<_> = self.clone().lineage().filter(lists_it).collect();
        if let Some(own) = listers.iter().find_map(|level| level.ty.zip(level.implementation_of(interface, method))) {
            return Some(own);
        }
        // The first class to list the interface may take the method from one of its base classes.
        let sig = interface.bind(method).sig;
        let inherited = listers.into_iter().rev().filter_map(|level| level.lookup(&method.name, &sig));
        match inherited.map(|it| it.member).find(|it| it.access() == Access::Public && it.is_virtual()) {
            Some(found) => Some((found.owner, Implementation::Implicit(found))),
            None => self.left_open_by_abstract_base(interface, method),
        }
    }

    /// What an abstract class leaves to the default, the runtime gives to a subclass's method, listed or not.
    fn left_open_by_abstract_base(
        self,
        interface: &Self,
        method: Member<'w>,
    ) -> Option<(Type<'w>, Implementation<'w>)> {
        let is_abstract_implementer =
            |base: Self| base.ty.is_some_and(|ty| ty.is_abstract() && base.has_supertype(ty.world, &interface.sig));
        let owners = self.lineage().filter_map(|level| Some((level.implementation_of(interface, method)?, level)));
        let (own, level) = owners.filter(|(_, level)| level.base().is_some_and(is_abstract_implementer)).last()?;
        Some((level.ty?, own))
    }

    fn explicit_implementation_of(&self, interface: &Self, method: Member) -> Option<&'w ExplicitOverride> {
        let ty = self.ty?;
        let all = ty.explicit_overrides();
        let first = all.partition_point(|explicit| explicit.name < method.name);
        let mut same_name = all[first..].iter().take_while(|explicit| explicit.name == method.name);
        same_name.find(|explicit| {
            ty.world.same_type(&explicit.sig, &method.sig)
                && ty.world.same_type(&explicit.declaring.substitute(self.args(), &[]), &interface.sig)
        })
    }
}
