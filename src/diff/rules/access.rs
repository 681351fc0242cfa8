//! Declarations that fewer callers can use.

use crate::api::Reach;
use crate::diff::members::is_never_run;
use crate::finding::cause::{MemberCause, TypeCause};
use crate::finding::{BINARY, Finding, MemberPair, SOURCE, TypePair};

/// `public class Client` becomes `internal class Client`.
pub fn of_type(types: TypePair<'_>) -> Option<Finding<'_>> {
    if types.new.reach() >= types.old.reach() {
        return None;
    }
    let finding = types.finding(TypeCause::AccessReduced, BINARY | SOURCE);
    Some(finding.for_inheritors_if(types.old.reach() == Reach::Subclasses))
}

/// `public void Send()` becomes `protected void Send()`. Compiled callers have their own copy of a constant.
pub fn of_member(pair @ MemberPair { old, new }: MemberPair<'_>) -> Option<Finding<'_>> {
    if new.reach() >= old.reach() || is_never_run(old) {
        return None;
    }
    let finding = pair.finding(MemberCause::AccessReduced, SOURCE).also_if(!old.is_always_copied(), BINARY);
    Some(finding.for_inheritors_if(old.reach() == Reach::Subclasses))
}
