//! The abstract methods that a type leaves without a body, as the runtime's type loader sees them.

use foldhash::{HashMap, HashSet};
use smol_str::SmolStr;

use super::{Bound, Implementation, Instance, Member, Type};
use crate::metadata::{BySpelling, MethodSig, Sig};

#[derive(Clone)]
pub struct Obligation<'w> {
    /// The instance that declares the method.
    pub declaring: Sig,
    pub bound: Bound<'w>,
    /// Whether a derived interface takes its body away. A type that lacks one then loads, and the call fails.
    pub is_reabstracted: bool,
}

/// What an implementer writes to meet an obligation.
#[derive(PartialEq, Eq, Hash)]
pub struct Slot {
    /// Class methods of one spelling share a slot. Interface methods do not.
    interface: Option<BySpelling<Sig>>,
    name: SmolStr,
    sig: BySpelling<MethodSig>,
}

impl Slot {
    fn in_class(name: &SmolStr, sig: MethodSig) -> Self {
        Self { interface: None, name: name.clone(), sig: BySpelling(sig) }
    }
}

impl Obligation<'_> {
    /// What identifies the obligation across two versions.
    pub fn slot(&self) -> Slot {
        let mut slot = Slot::in_class(&self.bound.member.name, self.bound.sig.clone().into_owned());
        if self.bound.member.owner.is_interface() {
            slot.interface = Some(BySpelling(self.declaring.clone()));
        }
        slot
    }
}

impl<'w> Type<'w> {
    /// The abstract methods of its class hierarchy, or of an interface and its bases, that a derived type must supply.
    pub fn obligations(self) -> Vec<Obligation<'w>> {
        if self.is_interface() {
            return self.unimplemented();
        }
        let lineage: Vec<_> = self.as_instance().lineage_while(|above| above.has_abstract_member).collect();
        let mut owed = not_overridden(&lineage);
        // A class may list an interface that takes away a default, if its base class relies on that default.
        if !self.header().interfaces.is_empty() {
            let (interfaces, classes) = self.interfaces_and_classes();
            owed.extend(not_implemented(&interfaces, &classes).into_iter().filter(|it| it.is_reabstracted));
        }
        owed
    }

    /// The abstract methods, of base classes and interfaces alike, that it has no body for.
    pub fn unimplemented(self) -> Vec<Obligation<'w>> {
        let (interfaces, classes) = self.interfaces_and_classes();
        let mut open = not_implemented(&interfaces, &classes);
        open.extend(not_overridden(&classes));
        open
    }

    /// Whether it is an interface that leaves a static member to its implementers, and so is no type argument.
    pub fn owes_static_member(self) -> bool {
        self.is_interface() && self.unimplemented().iter().any(|owed| owed.bound.member.is_static())
    }

    /// The methods of interfaces that two unrelated interfaces override, and no class implements.
    pub fn diamonds(self) -> Vec<Member<'w>> {
        let (interfaces, classes) = self.interfaces_and_classes();
        let with_overrides: Vec<_> =
            interfaces.iter().filter(|it| it.ty.is_some_and(|ty| !ty.explicit_overrides().is_empty())).collect();
        let mut diamonds = Vec::new();
        if with_overrides.len() < 2 {
            return diamonds;
        }
        for interface in &interfaces {
            for method in interface.ty.into_iter().flat_map(Type::virtuals) {
                let rivals: Vec<_> =
                    with_overrides.iter().filter(|it| it.implementation_of(interface, method).is_some()).collect();
                let has_winner =
                    rivals.iter().any(|it| rivals.iter().all(|other| it.has_supertype(self.world, &other.sig)));
                if rivals.len() > 1
                    && !has_winner
                    && classes.iter().all(|class| class.implementation_of(interface, method).is_none())
                {
                    diamonds.push(method);
                }
            }
        }
        diamonds
    }

    fn interfaces_and_classes(self) -> (Vec<Instance<'w>>, Vec<Instance<'w>>) {
        self.as_instance().supertypes().into_iter().partition(Instance::is_interface)
    }
}

/// Walks from the root class down, letting each override fill the slot that it names.
fn not_overridden<'w>(lineage: &[Instance<'w>]) -> Vec<Obligation<'w>> {
    let mut methods: Vec<Obligation<'w>> = Vec::new();
    // Both hold positions in `methods`.
    let mut latest = HashMap::<Slot, usize>::default();
    let mut overridden = HashSet::default();
    // Only a method of such a name can fill or hide an abstract one's slot.
    let mut abstract_names = HashSet::default();

    for level in lineage.iter().rev() {
        let Some(ty) = level.ty else { continue };
        abstract_names.extend(ty.virtuals().filter(|method| method.is_abstract()).map(|method| &method.def.name));
        if abstract_names.is_empty() {
            continue;
        }
        for explicit in ty.explicit_overrides() {
            let sig = explicit.sig.substitute(explicit.declaring.type_args(), &[]).substitute(level.args(), &[]);
            if let Some(&position) = latest.get(&Slot::in_class(&explicit.name, sig))
                && ty.world.instance(&explicit.declaring).ty.is_some_and(|declaring| !declaring.is_interface())
            {
                overridden.insert(position);
            }
        }
        for method in ty.virtuals().filter(|method| abstract_names.contains(&method.name)) {
            let own = Obligation { declaring: level.sig.clone(), bound: level.bind(method), is_reabstracted: false };
            if let Some(position) = latest.insert(own.slot(), methods.len())
                && method.reuses_slot()
                && !ty.world.binds(&*methods[position].bound.sig, &own.bound.sig).is_no()
            {
                overridden.insert(position);
            }
            methods.push(own);
        }
    }

    let remaining = methods.into_iter().enumerate().filter(|(position, _)| !overridden.contains(position));
    remaining.map(|(_, method)| method).filter(|method| method.bound.member.is_abstract()).collect()
}

fn not_implemented<'w>(interfaces: &[Instance<'w>], classes: &[Instance<'w>]) -> Vec<Obligation<'w>> {
    let with_overrides: Vec<_> =
        interfaces.iter().filter(|it| it.ty.is_some_and(|ty| !ty.explicit_overrides().is_empty())).collect();
    let mut open = Vec::new();
    for interface in interfaces {
        let Some(ty) = interface.ty else { continue };
        // A final method of an interface is itself an explicit override.
        for method in ty.virtuals().filter(|method| !method.is_final()) {
            // A class's implementation beats any interface's.
            let winner = classes.iter().find_map(|class| class.implementation_of(interface, method));
            let is_in_class = winner.is_some();
            let winner = winner.or_else(|| most_specific_override(&with_overrides, interface, method));
            let lacks_body = match winner {
                // Visual Basic implements with an abstract method of the class, which is owed in its own right.
                Some(Implementation::Explicit(explicit)) => explicit.is_abstract && !is_in_class,
                Some(Implementation::Implicit(_)) => false,
                None => method.is_abstract(),
            };
            if lacks_body {
                let (declaring, bound) = (interface.sig.clone(), interface.bind(method));
                open.push(Obligation { declaring, bound, is_reabstracted: winner.is_some() });
            }
        }
    }
    open
}

/// A derived interface's override beats that of its base.
fn most_specific_override<'w>(
    candidates: &[&Instance<'w>],
    interface: &Instance<'w>,
    method: Member<'w>,
) -> Option<Implementation<'w>> {
    let overrides = candidates.iter().filter_map(|it| Some((*it, it.implementation_of(interface, method)?)));
    let (_, winner) = overrides.max_by_key(|(candidate, _)| (*candidate).clone().supertypes().len())?;
    Some(winner)
}
