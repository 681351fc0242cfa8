//! Overrides and implementations that disagree with the method that they stand for.

use crate::api::{Access, Implementation, Instance, Member, Type};
use crate::finding::StaleDefault;
use crate::finding::cause::{Hazard, HazardCause};

pub fn lint(ty: Type<'_>) -> Vec<Hazard<'_>> {
    let mut hazards = Vec::new();
    for own in ty.members().filter(|method| method.is_reachable() && !method.params.is_empty()) {
        if let Some(base) = own.overridden() {
            hazards.extend(compare(own, base.member));
        }
    }

    let instance = ty.as_instance();
    for interface in
        instance.listed_interfaces().filter(|it| !ty.is_interface() && ty.assembly.exposes(&it.sig, ty.world))
    {
        let methods = interface.ty.into_iter().flat_map(Type::members);
        for base in methods.filter(|method| method.is_virtual() && !method.params.is_empty()) {
            if let Some(own) = public_implementation(&instance, &interface, base) {
                hazards.extend(compare(own, base));
            }
        }
    }
    hazards
}

/// A static method, and any in Visual Basic, is public and an explicit implementation at once.
fn public_implementation<'w>(class: &Instance<'w>, interface: &Instance<'w>, method: Member<'w>) -> Option<Member<'w>> {
    match class.implementation_of(interface, method)? {
        Implementation::Implicit(own) => Some(own),
        Implementation::Explicit(explicit) => {
            class.ty?.named(&method.name).find(|own| own.token == explicit.body && own.access() == Access::Public)
        }
    }
}

fn compare<'w>(own: Member<'w>, base: Member<'w>) -> Vec<Hazard<'w>> {
    if own.is_operator() {
        return Vec::new();
    }
    let causes = default_differs(own, base).into_iter().chain(names_differ(own, base));
    causes.map(|cause| Hazard { member: own, cause }).collect()
}

/// `virtual void Run(int count = 1)` and `override void Run(int count = 2)`.
fn default_differs<'w>(own: Member<'w>, base: Member<'w>) -> Option<HazardCause<'w>> {
    (0..own.written_parameters())
        .find_map(|position| StaleDefault::at(base, own, position))
        .map(HazardCause::DefaultDiffers)
}

/// `virtual void Copy(string from, string to)` and `override void Copy(string to, string from)`.
fn names_differ<'w>(own: Member<'w>, base: Member<'w>) -> Option<HazardCause<'w>> {
    let mut positions = Vec::new();
    for (position, (ours, theirs)) in own.params.iter().zip(&base.params).take(own.written_parameters()).enumerate() {
        if ours.name != theirs.name && !ours.name.is_empty() && !theirs.name.is_empty() {
            positions.push(position);
        }
    }
    if positions.is_empty() {
        return None;
    }
    let are_swapped =
        positions.iter().any(|&ours| positions.iter().any(|&theirs| own.params[ours].name == base.params[theirs].name));
    Some(HazardCause::NamesDiffer { base, positions, are_swapped })
}
