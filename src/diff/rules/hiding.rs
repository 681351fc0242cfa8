//! New members that stand in front of inherited ones, or beside them.

use super::dispatch::keeps_subclasses;
use super::supertypes::gained_supertypes;
use crate::api::{Bound, Instance, Likeness, Member, Reach, Type};
use crate::diff::members::Matching;
use crate::finding::cause::{AddedCause, Overrides, TypeCause};
use crate::finding::{BINARY, Finding, REBIND, SOURCE, TypePair};

pub fn claim<'w>(types: TypePair<'w>, matching: &mut Matching<'w>) -> Vec<Finding<'w>> {
    let mut findings: Vec<_> = matching.made_public().filter_map(|new| hides_once_public(types, new)).collect();
    for new in std::mem::take(&mut matching.added) {
        match hides(types, new) {
            Some(finding) => findings.push(finding),
            None => matching.added.push(new),
        }
    }
    findings
}

/// `public new void Run()` is new, in a class that inherited `Run()` in both versions.
fn hides<'w>(types: TypePair<'w>, new: Member<'w>) -> Option<Finding<'w>> {
    if new.is_override() || new.is_constructor() || new.is_operator() || !new.is_reachable() {
        return None;
    }
    if types.new.is_interface() {
        return hides_in_interface(types, new);
    }
    let hidden = types.new.inherited_like(new, Likeness::Parameters).next()?;
    let old = types.old.inherited_like(new, Likeness::Parameters).next()?.member;
    let is_protected = old.reach().min(new.reach()) == Reach::Subclasses;
    if is_protected && !types.old.shares_protected() {
        return None;
    }

    let overrides = fate_of_overrides(types, old, &hidden, new);
    let overrides_link = matches!(overrides, Overrides::NoneExist | Overrides::FailToCompile);
    let overrides_compile = match overrides {
        Overrides::NoneExist => true,
        Overrides::ChangeSlot => new.reach() == old.reach(),
        Overrides::FailToCompile | Overrides::FailToLoad => false,
    };
    let uses_compile = new.is_static() == old.is_static();
    let finding = Finding::added(new, AddedCause::Hides { hidden: hidden.member, overrides }, REBIND)
        .also_if(!overrides_link, BINARY)
        .also_if(!overrides_compile || !uses_compile, SOURCE);
    Some(finding.for_inheritors_if(is_protected || (overrides != Overrides::NoneExist && uses_compile)))
}

/// `protected int Size` becomes public, so `Shape.Size` no longer passes over it to the static one of a base class.
pub fn hides_once_public<'w>(types: TypePair<'w>, new: Member<'w>) -> Option<Finding<'w>> {
    if types.new.is_interface() {
        return hides_in_interface(types, new);
    }
    if new.is_constructor() {
        return None;
    }
    let hidden = types.old.inherited_like(new, Likeness::Parameters).next()?.member;
    if hidden.is_static() == new.is_static() || !hidden.is_reachable() {
        return None;
    }
    let finding = Finding::added(new, AddedCause::Hides { hidden, overrides: Overrides::NoneExist }, SOURCE);
    Some(finding.for_inheritors_if(hidden.reach() == Reach::Subclasses))
}

/// `static int Size` or `int Size => 0` is new, in an interface that inherited `int Size`.
fn hides_in_interface<'w>(types: TypePair<'w>, new: Member<'w>) -> Option<Finding<'w>> {
    let hidden = most_unlike(types.old, new).and(most_unlike(types.new, new))?;
    let impacts = if hidden.is_static() != new.is_static() {
        SOURCE
    } else if new.is_overloadable() || new.is_abstract() {
        // The rules on overloads and on abstract members report these.
        return None;
    } else {
        REBIND
    };
    Some(Finding::added(new, AddedCause::Hides { hidden, overrides: Overrides::NoneExist }, impacts))
}

/// The runtime binds an override by name and signature, to the nearest virtual method.
fn fate_of_overrides(types: TypePair, old: Member, hidden: &Bound, new: Member) -> Overrides {
    if !old.is_overridable() || !hidden.member.is_overridable() || !keeps_subclasses(types) {
        Overrides::NoneExist
    } else if !new.is_virtual() || types.new.world.binds(&*hidden.sig, &new.sig).is_no() {
        Overrides::FailToCompile
    } else if new.is_final() || new.reach() > old.reach() {
        Overrides::FailToLoad
    } else {
        Overrides::ChangeSlot
    }
}

/// Of the members that an interface inherits and `hider` hides, one that differs in `static`, or else any.
fn most_unlike<'w>(interface: Type<'w>, hider: Member<'w>) -> Option<Member<'w>> {
    let bases = interface.as_instance().supertypes().into_iter().skip(1);
    let hidden =
        bases.filter_map(|base| base.members_like(&hider.def.name, &hider.def.sig, Likeness::Parameters).next());
    hidden.map(|bound| bound.member).min_by_key(|member| member.is_static() == hider.is_static())
}

/// `interface IRows : IList<Row>` gains `IReadOnlyList<Row>`, so `rows.Count` is in two interfaces.
pub fn inherited_twice(types @ TypePair { old, new }: TypePair<'_>) -> Option<Finding<'_>> {
    let all_gained = if new.is_interface() { gained_supertypes(types) } else { Vec::new() };
    if all_gained.is_empty() {
        return None;
    }
    let (before, after) = (old.as_instance().supertypes(), new.as_instance().supertypes());
    for gained in all_gained {
        for member in gained.ty.into_iter().flat_map(Type::members).filter(|it| it.is_reachable()) {
            let added = gained.bind(member);
            for reach in [Reach::Everyone, Reach::Subclasses] {
                if let [was] = found_by_name(&before, &added, reach)[..]
                    && found_by_name(&after, &added, reach).len() > 1
                {
                    let finding = types.finding(TypeCause::InheritedTwice { was, added: member }, SOURCE);
                    return Some(finding.for_inheritors_if(reach == Reach::Subclasses));
                }
            }
        }
    }
    None
}

/// The members like this one that a caller with this `reach` finds among these interfaces: those that no other one hides.
fn found_by_name<'w>(interfaces: &[Instance<'w>], like: &Bound<'w>, reach: Reach) -> Vec<Member<'w>> {
    let mut declared = Vec::new();
    for interface in interfaces {
        let found = interface
            .clone()
            .members_like(&like.member.name, &like.sig, Likeness::Parameters)
            .find(|it| it.member.reach() >= reach);
        declared.extend(found.map(|bound| (interface, bound.member)));
    }
    let mut visible = Vec::new();
    for &(interface, member) in &declared {
        let mut others = declared.iter().filter(|(other, _)| !std::ptr::eq(*other, interface));
        let is_hidden = others.any(|(other, _)| other.has_supertype(member.owner.world, &interface.sig));
        if !is_hidden && member.is_static() == like.member.is_static() {
            visible.push(member);
        }
    }
    visible
}
