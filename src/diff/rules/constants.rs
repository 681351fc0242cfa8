//! Constants, whose values compilers copy into callers.

use crate::api::{Member, coerce};
use crate::diff::successors::Lost;
use crate::finding::cause::{Loss, LostMember, MemberCause};
use crate::finding::{BAKED, BINARY, Finding, MemberPair, SOURCE};
use crate::mend::Obstacle;

pub fn compare(pair @ MemberPair { old, new }: MemberPair<'_>) -> Option<Finding<'_>> {
    match (&old.constant, &new.constant) {
        // `const int Max = 1` becomes `const int Max = 2`.
        (Some(_), Some(_)) if has_other_value(old, new) => Some(pair.finding(MemberCause::ConstantValueChanged, BAKED)),
        // `const int Max` becomes `static readonly int Max`, so `case Max:` no longer compiles.
        (Some(_), None) => Some(pair.finding(MemberCause::NoLongerConstant, SOURCE)),
        // `static readonly int Max` becomes `const int Max`, which has no storage to load.
        (None, _) if new.is_literal() => {
            let reads_alike = old.is_readonly_field() && old.is_static();
            Some(pair.finding(MemberCause::MadeConstant, BINARY).also_if(!reads_alike, SOURCE))
        }
        _ => None,
    }
}

fn has_other_value(old: Member, new: Member) -> bool {
    let (Some(before), Some(after)) = (old.constant.as_deref(), new.constant.as_deref()) else { return false };
    coerce(before.clone(), &new.sig.returns) != coerce(after.clone(), &new.sig.returns)
}

/// `const int Max` is gone, or becomes `const long Max`. An enum member may have left its number to another.
pub fn lost<'w>(Lost { old, successor }: Lost<'w>, number_taken_by: Option<Member<'w>>) -> Finding<'w> {
    let loss = match successor {
        Some(successor) if successor.item().name() == old.name => {
            Loss::ConstantRedeclared { successor, has_other_value: has_other_value(old, successor) }
        }
        Some(_) => Loss::ConstantRemoved { renamed_to: successor, number_taken_by: None },
        None => Loss::ConstantRemoved { renamed_to: None, number_taken_by },
    };
    let is_stale = matches!(loss, Loss::ConstantRedeclared { has_other_value: true, .. });
    Finding::new(
        LostMember {
            old,
            loss,
            fallback: None,
            witnesses: Vec::new(),
            shim: Err(Obstacle::NoSuccessor),
            is_in_doubt: false,
        },
        SOURCE,
    )
    .also_if(is_stale, BAKED)
}
