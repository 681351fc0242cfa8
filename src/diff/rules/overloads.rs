//! Hands each member whose uses may fare otherwise to the search for its name. No such use, no `source` and no `rebind`.

use std::collections::BTreeMap;

use super::rebinding::Change;
use super::supertypes::new_base_classes;
use super::witnesses::Search;
use super::{hiding, lost_members, operators, parameters};
use crate::api::{Mark, Member, Type, docid};
use crate::diff::comparison::Comparison;
use crate::diff::members::Matching;
use crate::finding::cause::{AddedCause, Witness};
use crate::finding::{Finding, TypePair};
use crate::overload::{Name, Use, is_predefined};

pub fn compare<'w>(comparison: &Comparison<'w>, types: TypePair<'w>, matching: &Matching<'w>) -> Vec<Finding<'w>> {
    let mut changes: Vec<_> = matching.lost.iter().copied().map(Change::Lost).collect();
    let overrides = matching.added.iter().filter_map(|&new| parameters::overridden_declaration(types, new));
    let kept = matching.kept.iter().copied().chain(overrides);
    changes.extend(kept.filter(|&pair| parameters::takes_other_calls(pair)).map(Change::Kept));

    // What replaces a lost method is as new to the other overloads as any addition.
    let successors = matching.lost.iter().filter_map(|lost| lost.successor);
    let inherited = new_base_classes(types).into_iter().flat_map(Type::members).filter(|it| it.is_ordinary_method());
    changes.extend(
        matching
            .added
            .iter()
            .copied()
            .chain(successors)
            .chain(inherited)
            .chain(matching.made_public())
            .filter_map(as_rival),
    );
    examine(comparison, types, changes)
}

/// The extension methods of a new class compete with those that were there.
pub fn in_new_type<'w>(comparison: &Comparison<'w>, ty: Type<'w>) -> Vec<Finding<'w>> {
    if !ty.has(Mark::Extension) {
        return Vec::new();
    }
    let changes = ty.members().filter(|method| method.is_extension()).filter_map(as_rival).collect();
    // No call that is tried names the class, so it can stand for its own old version.
    examine(comparison, TypePair { old: ty, new: ty }, changes)
}

fn as_rival(new: Member<'_>) -> Option<Change<'_>> {
    if new.is_overloadable() && new.is_reachable() && !new.is_override() { Some(Change::Added(new)) } else { None }
}

fn examine<'w>(comparison: &Comparison<'w>, types: TypePair<'w>, changes: Vec<Change<'w>>) -> Vec<Finding<'w>> {
    let mut by_name = BTreeMap::<Name, Vec<Change>>::new();
    for change in changes {
        by_name.entry(Name::of(change.old().unwrap_or(change.member()))).or_default().push(change);
    }
    by_name.into_iter().flat_map(|(name, changes)| examine_name(comparison, types, name, &changes)).collect()
}

fn examine_name<'w>(
    comparison: &Comparison<'w>,
    types: TypePair<'w>,
    name: Name,
    changes: &[Change<'w>],
) -> Vec<Finding<'w>> {
    let (mut search, mut findings) = (Search::new(comparison, types, name), Vec::new());
    for &change in changes {
        match change {
            Change::Lost(lost) => findings.push(lost_members::judge(&mut search, types, lost)),
            Change::Kept(pair) => findings.extend(parameters::judge_calls(&mut search, types, pair)),
            Change::Added(_) if search.is_exhausted() => {}
            Change::Added(new) | Change::TakesMoreTypes(new) => findings.extend(takes_calls(&mut search, types, new)),
        }
    }
    if search.is_incomplete() {
        note_untried(types.new, &changes[0].member().name);
    }
    findings
}

/// `Log(string)` is new beside `Log(object)`, in the type or in a new base class.
fn takes_calls<'w>(search: &mut Search<'_, 'w>, types: TypePair<'w>, new: Member<'w>) -> Option<Finding<'w>> {
    let counts = |usage: &Use| !is_predefined(usage.member) || !operators::is_told_elsewhere(new, types.old);
    let mut witnesses = search.witnesses(Change::Added(new), counts).witnesses;
    if witnesses.iter().any(Witness::is_hidden) && is_reported_as_hiding(types, new) {
        witnesses.retain(|witness| !witness.is_hidden());
    }
    if witnesses.is_empty() {
        return None;
    }
    let impacts = Witness::impacts(&witnesses);
    let were_predefined = witnesses.iter().filter_map(Witness::usage).all(|usage| is_predefined(usage.member));
    let is_for_subclasses = Witness::are_in_subclasses(&witnesses);
    let cause = if new.is_operator() && were_predefined {
        AddedCause::ReplacesBuiltInOperator(witnesses)
    } else {
        AddedCause::TakesCalls(witnesses)
    };
    Some(Finding::added(new, cause, impacts).for_inheritors_if(is_for_subclasses))
}

/// `protected static int Size()` becomes public, over an inherited `int Size()`.
fn is_reported_as_hiding<'w>(types: TypePair<'w>, new: Member<'w>) -> bool {
    let was_there = types.old.spelled(&new.name, &new.sig).next().is_some();
    was_there && hiding::hides_once_public(types, new).is_some()
}

fn note_untried(owner: Type, name: &str) {
    let message =
        format!("Not every overload of {name} was tried for calls that rebind: there are more than the limit allows.");
    owner.world.note_skipped(owner.assembly.name(), docid::of_type(&owner.name), message);
}
