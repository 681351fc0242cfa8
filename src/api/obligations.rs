//! The abstract methods that a type leaves without a body, as the runtime's type loader sees them.

use foldhash::{HashMap, HashSet};
use smol_str::SmolStr;

use super::{Access, Bound, Instance, Member, Type};
use crate::metadata::{MethodSig, Module, Result, Sig, Table, Token, col, flags};

/// A row of the MethodImpl table: an explicit implementation, or an override under another name or return type.
#[derive(Debug, PartialEq)]
pub struct ExplicitOverride {
    pub declaring: Sig,
    pub name: SmolStr,
    /// As `declaring` declares it.
    pub sig: MethodSig,
    pub body: Token,
    pub is_abstract: bool,
}

#[derive(Clone)]
pub struct Obligation<'w> {
    /// The instance that declares the method.
    pub declaring: Sig,
    pub bound: Bound<'w>,
    /// Whether a derived interface takes its body away. A type that lacks one then loads, and the call fails.
    pub is_reabstracted: bool,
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

    pub fn declaring_args(&self) -> &[Sig] {
        self.declaring.named().map_or(&[], |(_, args)| args)
    }
}

impl<'w> Obligation<'w> {
    /// What an implementer writes to meet it. Class methods of one spelling share a slot; interface methods do not.
    pub fn key(&self) -> (Option<Sig>, SmolStr, MethodSig) {
        let member = self.bound.member;
        (
            member.owner.is_interface().then(|| self.declaring.clone()),
            member.name.clone(),
            self.bound.sig.clone().into_owned(),
        )
    }
}

impl<'w> Type<'w> {
    pub fn explicit_overrides(self) -> &'w [ExplicitOverride] {
        self.def.overrides.get_or_init(|| {
            let rows = self.module.rows_of(col::MethodImpl::Class, self.token);
            rows.filter_map(|row| self.tolerate(ExplicitOverride::read(&self.module, row), self.is_abstract()))
                .collect()
        })
    }

    /// The abstract methods of its class hierarchy, or of an interface and its bases, that an heir must supply.
    pub fn obligations(self) -> Vec<Obligation<'w>> {
        if self.is_interface() {
            return self.unimplemented();
        }
        unoverridden(self.as_instance().lineage_while(|above| above.has_abstract_member).collect())
    }

    /// The abstract methods, of base classes and interfaces alike, that it has no body for.
    pub fn unimplemented(self) -> Vec<Obligation<'w>> {
        let supertypes = self.as_instance().supertypes();
        let (interfaces, classes): (Vec<_>, Vec<_>) =
            supertypes.into_iter().partition(|it| it.ty.is_some_and(Type::is_interface));
        let mut open = unimplemented(&interfaces, &classes);
        open.extend(unoverridden(classes));
        open
    }
}

/// Walks from the root class down, letting each override fill the slot that it names.
fn unoverridden<'w>(lineage: Vec<Instance<'w>>) -> Vec<Obligation<'w>> {
    let mut slots: Vec<Obligation<'w>> = Vec::new();
    let mut by_name = HashMap::<(SmolStr, MethodSig), usize>::default();
    let mut filled = HashSet::default();
    let is_concrete = |level: &Instance| level.ty.is_none_or(|ty| !ty.virtuals().any(Member::is_abstract));
    for level in lineage.iter().rev().skip_while(|level| is_concrete(level)) {
        let Some(ty) = level.ty else { continue };
        for explicit in ty.explicit_overrides() {
            let sig = explicit.sig.substitute(explicit.declaring_args(), &[]).substitute(level.args(), &[]);
            let overridden = by_name.get(&(explicit.name.clone(), sig)).copied();
            let is_in_class = || {
                explicit
                    .declaring
                    .named()
                    .and_then(|(name, _)| ty.world.find(name))
                    .is_some_and(|it| !it.is_interface())
            };
            filled.extend(overridden.filter(|_| is_in_class()));
        }
        for method in ty.virtuals() {
            let bound = level.bind(method);
            let earlier = by_name.insert((method.name.clone(), bound.sig.clone().into_owned()), slots.len());
            let is_same = |&slot: &usize| ty.world.same_signature(&slots[slot].bound.sig, &bound.sig) != Ok(false);
            filled.extend(earlier.filter(|_| method.reuses_slot()).filter(is_same));
            slots.push(Obligation { declaring: level.sig.clone(), bound, is_reabstracted: false });
        }
    }
    let open =
        slots.into_iter().enumerate().filter(|(slot, it)| it.bound.member.is_abstract() && !filled.contains(slot));
    open.map(|(_, obligation)| obligation).collect()
}

fn unimplemented<'w>(interfaces: &[Instance<'w>], classes: &[Instance<'w>]) -> Vec<Obligation<'w>> {
    let mut explicit = HashMap::<(Sig, &str, &MethodSig), Vec<(&Instance, bool)>>::default();
    for level in classes.iter().chain(interfaces) {
        for it in level.ty.map_or(&[][..], Type::explicit_overrides) {
            let key = (it.declaring.substitute(level.args(), &[]), it.name.as_str(), &it.sig);
            explicit.entry(key).or_default().push((level, it.is_abstract));
        }
    }
    let mut open = Vec::new();
    for interface in interfaces {
        let Some(ty) = interface.ty else { continue };
        // A final method of an interface is itself an explicit override.
        for method in ty.virtuals().filter(|method| !method.is_final()) {
            let bound = interface.bind(method);
            let overrides = explicit
                .get(&(interface.sig.clone(), method.name.as_str(), &method.def.sig))
                .map_or(&[][..], Vec::as_slice);
            let is_candidate = |it: Bound| it.member.access() == Access::Public && it.member.is_virtual();
            let is_implicit =
                || classes.iter().any(|class| class.declared(&method.name, &bound.sig).is_some_and(is_candidate));
            if most_specific(overrides).unwrap_or(method.is_abstract()) && !is_implicit() {
                open.push(Obligation {
                    declaring: interface.sig.clone(),
                    bound,
                    is_reabstracted: !overrides.is_empty(),
                });
            }
        }
    }
    open
}

/// Whether the override that wins is abstract: a class's beats any interface's, and a derived interface's its base's.
fn most_specific(overrides: &[(&Instance, bool)]) -> Option<bool> {
    if let Some((_, is_abstract)) = overrides.iter().find(|(level, _)| level.ty.is_some_and(|ty| !ty.is_interface())) {
        return Some(*is_abstract);
    }
    let inherited_count = |level: &Instance| if overrides.len() > 1 { level.clone().supertypes().len() } else { 0 };
    overrides.iter().max_by_key(|(level, _)| inherited_count(level)).map(|(_, is_abstract)| *is_abstract)
}
