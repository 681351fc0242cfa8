//! What happened to a member that callers no longer bind to.

use super::rebinding::Change;
use super::witnesses::{Found, Search};
use super::{constants, operators};
use crate::api::{Member, Reach};
use crate::diff::successors::Lost;
use crate::finding::cause::{Fallback, Loss, LostMember, Rebinding, Witness};
use crate::finding::{BINARY, Finding, Impact, SOURCE, TypePair};
use crate::mend::Shim;
use crate::metadata::Spelling;
use crate::overload::{Name, Replacement, Use};

pub fn judge<'w>(search: &mut Search<'_, 'w>, types: TypePair<'w>, mut lost: Lost<'w>) -> Finding<'w> {
    let old = lost.old;
    if old.is_always_copied() {
        return constants::lost(lost, None);
    }
    let plain = search.plain_use(Change::Lost(lost));
    let loss = match lost.successor {
        Some(successor) => replaced(old, successor),
        None => moved(types, old)
            .or_else(|| operator_moved(types, old))
            .or_else(|| accessor_removed(types, old))
            .or_else(|| Some(replaced(old, successor_elsewhere(search, types, lost, plain.as_ref())?)))
            .unwrap_or(Loss::Removed),
    };
    let shim = Shim::find(old, types.new, lost.successor);
    if let Loss::Replaced { successor, .. } = loss {
        lost.successor = Some(successor);
    }

    let Found { mut witnesses, is_in_doubt } = search.witnesses(Change::Lost(lost), |_| true);
    // The language itself supplies some operators, and a struct's constructor.
    let is_left_to_language = |it: &Witness| it.is_of_nothing() || it.goes_to_predefined();
    let fallback = if witnesses.iter().any(is_left_to_language) { operators::fallback(types, old) } else { None };
    if fallback.is_some() {
        // The search knows `==` on references itself, so there a call that it finds nothing for does fail.
        let is_known = matches!(fallback, Some(Fallback::ReferenceEquality));
        witnesses.retain(|it| it.impact() == Impact::Source && (is_known || !it.is_of_nothing()));
        witnesses.extend(plain.clone().map(|usage| Witness::of(usage, Rebinding::BuiltIn)));
    }
    // Another language may use what C# cannot.
    let is_assumed = (plain.is_none() && !is_spelled_as_before(loss)) || (fallback.is_some() && old.has_overriders());
    let impacts = BINARY | Witness::impacts(&witnesses);
    let finding = Finding::new(LostMember { old, loss, fallback, witnesses, shim, is_in_doubt }, impacts);
    finding.also_if(is_assumed, SOURCE).for_inheritors_if(old.reach() == Reach::Subclasses)
}

fn is_spelled_as_before(loss: Loss) -> bool {
    matches!(loss, Loss::Replaced { how: Replacement::ModifiersChanged, .. })
}

fn replaced<'w>(old: Member<'w>, successor: Member<'w>) -> Loss<'w> {
    Loss::Replaced { successor, how: Replacement::between(old, successor) }
}

/// Several overloads have become one, or a member has changed on its way to a base class.
fn successor_elsewhere<'w>(
    search: &mut Search<'_, 'w>,
    types: TypePair<'w>,
    lost: Lost<'w>,
    plain: Option<&Use<'w>>,
) -> Option<Member<'w>> {
    if let Some(newcomer) = search.newcomer(plain?, Change::Lost(lost)) {
        return Some(newcomer.counterpart_of(lost.old));
    }
    let name = Name::of(lost.old);
    let mut inherited = super::supertypes::new_base_classes(types).into_iter().flat_map(|base| name.members_in(base));
    let only = inherited.next()?;
    if name != Name::Constructor && inherited.next().is_none() && name.members_in(types.old).len() == 1 {
        Some(only.counterpart_of(lost.old))
    } else {
        None
    }
}

/// A field moves to a base class, or `void Read()` from `IStream` to its base `IReader`.
fn moved<'w>(types: TypePair<'w>, old: Member<'w>) -> Option<Loss<'w>> {
    if !old.is_field() && !types.new.is_interface() {
        return None;
    }
    let supertypes = types.new.as_instance().supertypes();
    let mut inherited = supertypes.iter().skip(1).filter_map(|supertype| supertype.declared(&old.name, &old.sig));
    Some(Loss::Moved { to: inherited.find(|bound| bound.member.reach() >= old.reach())?.member, from: types.new })
}

/// `implicit operator Kelvin(Celsius c)` moves from `Celsius` to `Kelvin`, or `operator *` to its other operand.
fn operator_moved<'w>(types: TypePair<'w>, old: Member<'w>) -> Option<Loss<'w>> {
    if !old.is_operator() {
        return None;
    }
    let name = Name::of(old);
    let ends = old.def.sig.types().filter_map(|end| types.new.world.instance(end.referent().without_nullable()).ty);
    let mut operators = ends.flat_map(|ty| name.members_in(ty));
    Some(Loss::OperatorMoved { to: operators.find(|it| it.owner != types.new && it.sig.is_spelled_like(&old.sig))? })
}

/// `{ get; set; }` becomes `{ get; }`.
fn accessor_removed<'w>(types: TypePair<'w>, old: Member<'w>) -> Option<Loss<'w>> {
    let (instance, item) = (types.new.as_instance(), old.item());
    let mut others = item.members().iter().filter(|accessor| **accessor != old);
    Some(Loss::AccessorRemoved {
        remaining: others.find_map(|other| instance.declared(&other.name, &other.sig))?.member,
    })
}
