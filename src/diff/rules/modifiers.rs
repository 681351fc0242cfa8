//! What kind of type it is, and whether it can be created or derived from.

use crate::api::Reach;
use crate::diff::members::Matching;
use crate::finding::cause::TypeCause;
use crate::finding::{BINARY, Finding, SOURCE, TypePair};

/// `class Point` becomes `struct Point`.
pub fn kind_changed(types: TypePair<'_>) -> Option<Finding<'_>> {
    // A static class stands in no signature, so its callers only need its members.
    if types.old.kind() == types.new.kind() || types.old.is_static() {
        return None;
    }
    Some(types.finding(TypeCause::KindChanged, BINARY | SOURCE))
}

/// `sealed class Button` gains `protected abstract event Action Clicked;`.
pub fn no_longer_loads(types: TypePair<'_>) -> Option<Finding<'_>> {
    let member = types.new.misplaced_abstract_member()?;
    if types.old.misplaced_abstract_member().is_some() {
        return None;
    }
    Some(types.finding(TypeCause::AbstractMemberInSealed(member), BINARY))
}

/// In metadata `static` is `abstract sealed`, so it speaks for both.
pub fn claim<'w>(types: TypePair<'w>, matching: &mut Matching<'w>) -> Option<Finding<'w>> {
    made_static(types, matching).or_else(|| sealed(types, matching)).or_else(|| made_abstract(types, matching))
}

/// `class Slugs` becomes `static class Slugs`.
fn made_static<'w>(types: TypePair<'w>, matching: &mut Matching<'w>) -> Option<Finding<'w>> {
    if types.old.is_static() || !types.new.is_static() {
        return None;
    }
    matching.claim_old(|member| !member.is_static() || member.reach() < Reach::Everyone);
    let had_instances = types.old.members().any(|member| !member.is_static() && member.is_reachable());
    Some(types.finding(TypeCause::MadeStatic { had_instances }, SOURCE).also_if(had_instances, BINARY))
}

/// `class Client` becomes `sealed class Client`.
fn sealed<'w>(types: TypePair<'w>, matching: &mut Matching<'w>) -> Option<Finding<'w>> {
    if !types.new.is_sealed() || !types.old.shares_protected() {
        return None;
    }
    matching.claim_old(|member| member.reach() < Reach::Everyone);
    Some(types.finding(TypeCause::Sealed, BINARY | SOURCE).for_inheritors())
}

/// `class Shape` becomes `abstract class Shape`, which leaves its constructors to subclasses.
fn made_abstract<'w>(types: TypePair<'w>, matching: &mut Matching<'w>) -> Option<Finding<'w>> {
    if !types.new.is_abstract() || !types.old.named(".ctor").any(|constructor| constructor.reach() == Reach::Everyone) {
        return None;
    }
    matching.kept.retain(|pair| !pair.old.is_constructor() || pair.new.reach() == Reach::Nobody);
    Some(types.finding(TypeCause::MadeAbstract, BINARY | SOURCE))
}
