//! Tuple names and `dynamic` are not in the signature: the compiler puts them in attributes beside it.

use itertools::Itertools;

use crate::api::{Mark, Member, Parameter, RefKind};
use crate::finding::cause::MemberCause;
use crate::finding::{Finding, MemberPair, SOURCE};
use crate::metadata::Value;
use crate::syntax::annotation_list;

/// A place in a member's declaration that has a type.
#[derive(Clone, Copy)]
enum Slot {
    /// A method's result, or a field's type.
    Result,
    Parameter(usize),
}

pub fn compare(pair: MemberPair<'_>) -> Vec<Finding<'_>> {
    let names = read_tuple_name_lost(pair).or_else(|| override_tuple_names_differ(pair));
    names.into_iter().chain(dynamic_removed(pair)).collect()
}

/// `(int Min, int Max) Range()` becomes `(int Low, int High) Range()`, so `Range().Min` no longer compiles.
fn read_tuple_name_lost(pair: MemberPair<'_>) -> Option<Finding<'_>> {
    let outputs = pair.old.ref_kinds().positions(|kind| kind == RefKind::Out).map(Slot::Parameter);
    if !outputs.chain([Slot::Result]).any(|slot| loses_entry(pair, slot, Mark::TupleElementNames)) {
        return None;
    }
    Some(pair.finding(MemberCause::TupleNameLost, SOURCE))
}

/// `virtual void Move((int X, int Y) to)` gets other names, which an override must repeat.
fn override_tuple_names_differ(pair @ MemberPair { old, new }: MemberPair<'_>) -> Option<Finding<'_>> {
    let mut slots = (0..old.params.len()).map(Slot::Parameter).chain([Slot::Result]);
    let names_differ = slots.any(|slot| {
        let before = entries(old, slot, Mark::TupleElementNames);
        !before.is_empty() && before != entries(new, slot, Mark::TupleElementNames)
    });
    if !names_differ || !old.has_overriders() {
        return None;
    }
    Some(pair.finding(MemberCause::TupleNamesDifferInOverrides, SOURCE).for_inheritors())
}

/// `dynamic Eval()` becomes `object Eval()`, so `Eval().Length` no longer compiles.
fn dynamic_removed(pair: MemberPair<'_>) -> Option<Finding<'_>> {
    if !loses_entry(pair, Slot::Result, Mark::Dynamic) {
        return None;
    }
    Some(pair.finding(MemberCause::DynamicRemoved, SOURCE))
}

/// Whether a part of the type had a name, or was dynamic, and is no longer so.
fn loses_entry(MemberPair { old, new }: MemberPair, slot: Slot, mark: Mark) -> bool {
    let after = entries(new, slot, mark);
    entries(old, slot, mark).iter().enumerate().any(|(position, entry)| {
        let is_stated = !matches!(entry, Value::Null | Value::Bool(false));
        is_stated && after.get(position) != Some(entry)
    })
}

fn entries(member: Member, slot: Slot, mark: Mark) -> Vec<Value> {
    let row = match slot {
        Slot::Result => member.result_row(),
        Slot::Parameter(position) => member.params.get(position).and_then(Parameter::row),
    };
    annotation_list(member.owner, row, mark)
}
