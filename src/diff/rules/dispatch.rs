//! Which method a virtual call reaches, and whether a compiled override still fits.

use super::heirs;
use crate::api::{Mark, Member, Reach, is_framework};
use crate::diff::members::MemberPair;
use crate::diff::types::TypePair;
use crate::finding::{BINARY, Finding, REBIND, Rule, SOURCE, exception};
use crate::syntax::Names;

pub fn compare<'w>(types: TypePair<'w>, pair: &MemberPair<'w>) -> Option<Finding> {
    hiding_removed(types, pair)
        .or_else(|| slot_changed(types, pair))
        .or_else(|| virtual_removed(types, pair))
        .or_else(|| access_widened(types, pair))
}

pub fn still_has_heirs(types: TypePair) -> bool {
    !types.new.is_sealed() && types.old.has_heirs()
}

fn inherited<'w>(member: Member<'w>) -> Option<Member<'w>> {
    Some(member.owner.as_instance().base()?.lookup(&member.name, &member.sig)?.member)
        .filter(|it| it.reach() > Reach::Nobody)
}

fn hiding_removed<'w>(types: TypePair<'w>, &MemberPair { old, new }: &MemberPair<'w>) -> Option<Finding> {
    // A reference may serve both versions, and then does not show what the old base class had.
    let is_known = |hidden: &Member| hidden.owner.world.is_subject(hidden.owner.assembly);
    (new.owner != types.new && !old.is_override()).then(|| inherited(old))?.filter(is_known)?;
    let breaks_overrides = old.has_overriders() && !(new.is_overridable() && new.reach() == old.reach());
    let finding = Finding::removed(Rule::HidingMemberRemoved, BINARY | SOURCE.when(breaks_overrides) | REBIND, old);
    let finding =
        finding.says(format!("Calls silently reach the method of {} that it hid.", Names::full_name(new.owner)));
    Some(finding.says(if breaks_overrides { "Its overrides no longer compile." } else { "" }))
}

fn slot_changed<'w>(types: TypePair<'w>, &MemberPair { old, new }: &MemberPair<'w>) -> Option<Finding> {
    let is_explicit = |it: Member| {
        it.owner.explicit_overrides().iter().any(|explicit| explicit.body == it.token && explicit.name == it.name)
    };
    if old.is_override() == new.is_override() || new.owner != types.new || is_explicit(old) || is_explicit(new) {
        return None;
    }
    // The slot must exist in both versions. An override of a framework method proves that it does.
    let is_in_framework = |it: Member| {
        it.owner.as_instance().lineage().filter_map(|base| base.gap(it.owner.world)).any(|gap| is_framework(&gap))
    };
    let overrides_unknown =
        [old, new].into_iter().any(|it| it.is_override() && inherited(it).is_none() && is_in_framework(it));
    let has_slot = [old, new].into_iter().all(|it| inherited(it).is_some_and(Member::is_overridable));
    let finding = (has_slot || (overrides_unknown && old.owner.header().base == new.owner.header().base))
        .then(|| Finding::changed(Rule::OverrideSlotChanged, BINARY, old, new))?;
    Some(finding.says(if new.is_override() {
        "Calls through the base class now silently reach it."
    } else {
        "Calls through the base class silently stop reaching it."
    }))
}

fn virtual_removed<'w>(types: TypePair<'w>, &MemberPair { old, new }: &MemberPair<'w>) -> Option<Finding> {
    let changed = |impacts| {
        still_has_heirs(types).then(|| Finding::changed(Rule::VirtualRemoved, impacts, old, new).only_inheritors(true))
    };
    if old.is_overridable() && new.is_final() {
        return Some(
            changed(BINARY | SOURCE)?.throws(&format!("{} that override it", heirs(old.owner)), exception::TYPE_LOAD),
        );
    }
    if old.is_overridable() && !new.is_virtual() {
        return Some(changed(BINARY | SOURCE)?.says("Compiled overrides are silently no longer called."));
    }
    // It was virtual only to implement an interface, which a subclass may have relied on for an interface of its own.
    if old.is_final() && !new.is_virtual() && old.reach() == Reach::Everyone && !lost_public_interface(types) {
        let finding = changed(BINARY)?
            .spelled_apart(old, new)
            .says("It no longer implements an interface, and so is no longer virtual in metadata.");
        let finding = finding
            .throws("Compiled subclasses that use it to implement an interface of their own", exception::TYPE_LOAD);
        return Some(finding.fixed_by("let it implement an interface again, if only an internal one"));
    }
    None
}

/// Then that is the cause, and has a finding of its own.
fn lost_public_interface(TypePair { old, new }: TypePair) -> bool {
    let supertypes = new.as_instance().supertypes();
    old.header()
        .interfaces
        .iter()
        .any(|it| old.assembly.exposes(it, old.world) && !supertypes.iter().any(|kept| kept.sig == *it))
}

fn access_widened<'w>(types: TypePair<'w>, &MemberPair { old, new }: &MemberPair<'w>) -> Option<Finding> {
    let is_widened =
        old.reach() < new.reach() && old.is_overridable() && new.is_overridable() && !old.owner.is_interface();
    // The method that an override overrides speaks for it.
    let finding = (is_widened && !old.is_override() && still_has_heirs(types))
        .then(|| Finding::changed(Rule::VirtualAccessWidened, BINARY | SOURCE, old, new))?;
    Some(finding.throws("Compiled subclasses that override it", exception::TYPE_LOAD).only_inheritors(true))
}

/// `before` is what the old type inherited with the new override's signature.
pub fn override_added<'w>(types: TypePair<'w>, new: Member<'w>, before: Option<Member<'w>>) -> Option<Finding> {
    let is_covariant = new.marks.has(Mark::PreserveBaseOverrides);
    if !(new.is_final() || is_covariant) || !still_has_heirs(types) {
        return None;
    }
    let finding = if is_covariant {
        let lineage = types.old.as_instance().lineage();
        let alike = |level: crate::api::Instance<'w>| {
            level.ty?.named(&new.name).find(|it| level.bind(*it).sig.params == new.sig.params)
        };
        let old = lineage.filter_map(alike).next().filter(|old| old.is_overridable())?;
        let added = Finding::added(Rule::CovariantReturnIntroduced, BINARY | SOURCE, new);
        Finding { old: Some(crate::syntax::csharp::declaration(&old.item(), crate::syntax::Style::Short)), ..added }
    } else {
        let is_unknown = || types.old.as_instance().lineage().any(|base| base.gap(types.old.world).is_some());
        before
            .map_or_else(is_unknown, Member::is_overridable)
            .then(|| Finding::added(Rule::SealedOverrideAdded, BINARY | SOURCE, new))?
    };
    Some(finding.throws("Compiled subclasses that override it", exception::TYPE_LOAD).only_inheritors(true))
}
