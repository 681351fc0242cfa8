//! New members that stand in front of inherited ones.

use super::dispatch::keeps_subclasses;
use crate::api::{Bound, Likeness, Member, Reach, Type};
use crate::diff::members::Matching;
use crate::finding::cause::{AddedCause, Overrides};
use crate::finding::{BINARY, Finding, REBIND, SOURCE, TypePair};

pub fn claim<'w>(types: TypePair<'w>, matching: &mut Matching<'w>) -> Vec<Finding<'w>> {
    let mut findings = Vec::new();
    if types.new.is_interface() {
        findings.extend(matching.made_public().filter_map(|new| hides_in_interface(types, new)));
    }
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

/// `static int Size` or `int Size => 0` is new, in an interface that inherited `int Size`.
fn hides_in_interface<'w>(types: TypePair<'w>, new: Member<'w>) -> Option<Finding<'w>> {
    let inherited = |ty: Type<'w>| {
        let mut bases = ty.as_instance().supertypes().into_iter().skip(1);
        bases.find_map(|base| base.members_like(&new.def.name, &new.def.sig, Likeness::Parameters).next())
    };
    let hidden = inherited(types.old).and(inherited(types.new))?.member;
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
