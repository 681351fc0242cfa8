//! Which method a virtual call reaches, and whether a compiled override still fits.

use crate::api::{Likeness, Mark, Member, Reach};
use crate::finding::cause::{AddedCause, MemberCause};
use crate::finding::{BINARY, Finding, MemberPair, REBIND, SOURCE, TypePair};

pub fn compare<'w>(types: TypePair<'w>, pair: MemberPair<'w>) -> Vec<Finding<'w>> {
    // The modifiers of another method, or of another slot, are not a change of their own.
    if let Some(finding) =
        hiding_removed(types, pair).or_else(|| slot_changed(types, pair)).or_else(|| made_virtual(types, pair))
    {
        return vec![finding];
    }
    virtual_removed(types, pair).into_iter().chain(access_widened(types, pair)).collect()
}

/// Whether subclasses of the old version can exist, and `sealed` is not what breaks them.
pub fn keeps_subclasses(types: TypePair) -> bool {
    !types.new.is_sealed() && types.old.is_inheritable()
}

/// The base class's method that it hides or overrides.
pub fn inherited(method: Member<'_>) -> Option<Member<'_>> {
    if method.is_constructor() {
        return None;
    }
    let nearest = method.owner.inherited_like(method, Likeness::Signature).next()?.member;
    if nearest.reach() > Reach::Nobody { Some(nearest) } else { None }
}

/// `public new void Run()` is gone, so calls reach the base class's `Run()`.
fn hiding_removed<'w>(types: TypePair<'w>, pair @ MemberPair { old, new }: MemberPair<'w>) -> Option<Finding<'w>> {
    // Callers that may not use the inherited one do not reach it: `access` reports that.
    if new.owner == types.new || old.is_override() || new.reach() < old.reach() {
        return None;
    }
    // A reference may serve both versions, and then does not show what the old base class had.
    let before = inherited(old)?.owner.assembly;
    let is_its_own =
        before.is_subject() || before.is_dependency() || before.file.label != new.owner.assembly.file.label;
    if !is_its_own || before.is_default_reference() {
        return None;
    }
    let breaks_overrides = old.has_overriders() && !(new.is_overridable() && new.reach() == old.reach());
    // The runtime passes over a static method on the way, and C# does not.
    let by_name = types.new.inherited_like(old, Likeness::Parameters).next();
    let breaks_calls = by_name.is_some_and(|found| found.member.is_static() != old.is_static());
    let finding = pair.finding(MemberCause::HidingRemoved { breaks_overrides, breaks_calls }, BINARY);
    Some(finding.also_if(!breaks_calls, REBIND).also_if(breaks_overrides || breaks_calls, SOURCE))
}

/// `override void Run()` becomes `new void Run()`, or the reverse.
fn slot_changed<'w>(types: TypePair<'w>, pair @ MemberPair { old, new }: MemberPair<'w>) -> Option<Finding<'w>> {
    if old.is_override() == new.is_override() || new.owner != types.new {
        return None;
    }
    if overrides_explicitly(old) || overrides_explicitly(new) {
        return None;
    }

    // The slot must exist in both versions. An override of a framework method proves that it does.
    let has_slot = [old, new].into_iter().all(|method| inherited(method).is_some_and(Member::is_overridable));
    let has_framework_slot = (old.overrides_unseen_framework_method() || new.overrides_unseen_framework_method())
        && old.owner.header().base_is_spelled_like(new.owner.header());
    if !has_slot && !has_framework_slot {
        return None;
    }
    let breaks_overrides = old.is_overridable() && !new.is_overridable() && keeps_subclasses(types);
    Some(pair.finding(MemberCause::SlotChanged, BINARY).also_if(breaks_overrides, SOURCE))
}

/// An interface's `sealed int Size()` becomes virtual, and what implements `Size()` of a related interface now implements it too.
/// Or `static int Parse()` becomes `static virtual`, which only a type parameter may call.
fn made_virtual<'w>(types: TypePair<'w>, pair @ MemberPair { old, new }: MemberPair<'w>) -> Option<Finding<'w>> {
    if !types.new.is_interface() || old.is_virtual() || !new.is_overridable() || new.is_abstract() {
        return None;
    }
    if new.is_static() {
        return Some(
            pair.finding(MemberCause::StaticMadeVirtual, SOURCE).for_inheritors_if(old.reach() == Reach::Subclasses),
        );
    }
    // A protected one was called on `this`, which needs no `callvirt`.
    if old.reach() < Reach::Everyone || !keeps_subclasses(types) {
        return None;
    }
    let related = types.old.with_subtypes().filter(|ty| ty.is_interface()).flat_map(|ty| ty.as_instance().supertypes());
    let mut alike = related.filter_map(|interface| interface.declared(&old.name, &old.sig));
    if alike.any(|it| it.member.has_overriders()) {
        return Some(pair.finding(MemberCause::SlotChanged, BINARY).for_inheritors());
    }
    None
}

fn overrides_explicitly(method: Member) -> bool {
    method
        .owner
        .explicit_overrides()
        .iter()
        .any(|explicit| explicit.body == method.token && explicit.name == method.name)
}

/// `virtual void Run()` becomes `void Run()` or `sealed override void Run()`.
fn virtual_removed<'w>(types: TypePair<'w>, pair @ MemberPair { old, new }: MemberPair<'w>) -> Option<Finding<'w>> {
    // `static virtual string Symbol` becomes `static string Symbol`, so `T.Symbol` fails, whoever implements the interface.
    if old.is_static() && old.is_overridable() && !new.is_virtual() && !keeps_subclasses(types) {
        return Some(pair.finding(MemberCause::StaticMadeNonVirtual, BINARY | SOURCE));
    }
    let finding = if old.is_overridable() && new.is_final() {
        pair.finding(MemberCause::MadeSealed, BINARY | SOURCE)
    } else if old.is_overridable() && !new.is_virtual() {
        pair.finding(MemberCause::MadeNonVirtual, BINARY | SOURCE)
    } else if old.is_final() && !new.is_virtual() && old.reach() == Reach::Everyone && !lost_public_interface(types) {
        // It was virtual only to implement an interface, which a subclass may have relied on for an interface of its own.
        pair.finding(MemberCause::NoLongerImplements, BINARY)
    } else {
        return None;
    };
    if keeps_subclasses(types) { Some(finding.for_inheritors()) } else { None }
}

/// `class Client : IDisposable` becomes `class Client`, which `interface-removed` reports.
fn lost_public_interface(TypePair { old, new }: TypePair) -> bool {
    let mut public = old.header().interfaces.iter().filter(|interface| old.assembly.exposes(interface, old.world));
    public.any(|interface| !new.as_instance().has_supertype(new.world, interface))
}

/// `protected virtual void Run()` becomes `public`, so `protected override void Run()` would narrow it.
fn access_widened<'w>(types: TypePair<'w>, pair @ MemberPair { old, new }: MemberPair<'w>) -> Option<Finding<'w>> {
    let is_widened = old.reach() < new.reach() && old.is_overridable() && new.is_overridable();
    // The method that an override overrides speaks for it.
    if !is_widened || old.owner.is_interface() || old.is_override() || !keeps_subclasses(types) {
        return None;
    }
    Some(pair.finding(MemberCause::VirtualAccessWidened, BINARY | SOURCE).for_inheritors())
}

pub fn override_added<'w>(types: TypePair<'w>, new: Member<'w>) -> Option<Finding<'w>> {
    let cause = if new.marks.has(Mark::PreserveBaseOverrides) {
        covariant_override(types, new)?
    } else {
        sealed_override(types, new)?
    };
    if keeps_subclasses(types) { Some(Finding::added(new, cause, BINARY | SOURCE).for_inheritors()) } else { None }
}

/// `override Dog Clone()` is new, so a subclass's `override Animal Clone()` returns too little.
fn covariant_override<'w>(types: TypePair<'w>, new: Member<'w>) -> Option<AddedCause<'w>> {
    let overridden = types.old.as_instance().members_like(&new.name, &new.sig, Likeness::Parameters).next()?.member;
    if overridden.is_overridable() { Some(AddedCause::CovariantOverride { overridden }) } else { None }
}

/// `sealed override void Run()` is new.
fn sealed_override<'w>(types: TypePair<'w>, new: Member<'w>) -> Option<AddedCause<'w>> {
    if !new.is_final() {
        return None;
    }
    let was_overridable = match types.old.as_instance().lookup(&new.name, &new.sig) {
        Some(before) => before.member.is_overridable(),
        None => types.old.missing_base_assembly().is_some(),
    };
    if was_overridable { Some(AddedCause::SealedOverride) } else { None }
}
