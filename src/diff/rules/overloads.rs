//! Calls that bind to another method, or to none, once they are rebuilt. No such call, no finding.

use std::collections::BTreeMap;

use foldhash::HashSet;

use super::witnesses::{Change, Search};
use crate::api::{Mark, Member, Reach, Type, docid};
use crate::diff::comparison::Comparison;
use crate::diff::members::Matching;
use crate::finding::cause::{AddedCause, Fallback, MemberCause, Witness};
use crate::finding::{Finding, MemberPair, TypePair};

/// `Log(string)` is new beside `Log(object)`, in the type or in a new base class, or `Log(int level = 0)` loses its default.
pub fn compare<'w>(comparison: &Comparison<'w>, types: TypePair<'w>, matching: &Matching<'w>) -> Vec<Finding<'w>> {
    // What replaces a lost method is as new to the other overloads as any addition.
    let successors = matching.lost.iter().filter_map(|lost| lost.successor);
    let added = matching.added.iter().copied().chain(successors);
    let mut changes: Vec<_> = added.filter(|new| !new.is_override()).map(Change::added).collect();
    for &MemberPair { old, new } in &matching.kept {
        if takes_other_calls(old, new) {
            changes.push(Change { old: Some(old), new });
        }
    }
    let inherited = new_base_classes(types).into_iter().flat_map(Type::members);
    changes.extend(inherited.filter(|method| method.is_ordinary_method() && !method.is_override()).map(Change::added));
    examine(comparison, types.new, changes)
}

/// The extension methods of a new class compete with those that were there.
pub fn in_new_type<'w>(comparison: &Comparison<'w>, ty: Type<'w>) -> Vec<Finding<'w>> {
    if !ty.has(Mark::Extension) {
        return Vec::new();
    }
    examine(comparison, ty, ty.members().filter(|method| method.is_extension()).map(Change::added).collect())
}

/// `Log(string)` is gone, so `Log("x")` binds to `Log(object)`, which already existed.
pub fn fallback<'w>(comparison: &Comparison<'w>, types: TypePair<'w>, old: Member<'w>) -> Option<Fallback<'w>> {
    if !old.is_resolved_by_arguments() {
        return None;
    }
    if types.old.has_too_many_overloads(&old.name) || types.new.has_too_many_overloads(&old.name) {
        note_untried(types.new, &old.name);
        return None;
    }
    Search::new(comparison, types.new, &old.def.name).fallback(old)
}

fn takes_other_calls(old: Member, new: Member) -> bool {
    let mut parameters = old.params.iter().zip(&new.params);
    parameters.any(|(a, b)| a.default.is_some() != b.default.is_some() || a.is_params() != b.is_params())
        || old.priority() != new.priority()
        || (new.is_extension() && !old.is_extension())
}

/// The library's classes that have joined the type's lineage.
fn new_base_classes(TypePair { old, new }: TypePair<'_>) -> Vec<Type<'_>> {
    if old.header().base_is_spelled_like(new.header()) {
        return Vec::new();
    }
    let before: HashSet<_> = old.known_lineage().map(Type::type_name).collect();
    new.known_lineage()
        .skip(1)
        .take_while(|base| base.assembly.is_subject() && !before.contains(base.type_name()))
        .collect()
}

fn examine<'w>(comparison: &Comparison<'w>, owner: Type<'w>, changes: Vec<Change<'w>>) -> Vec<Finding<'w>> {
    let mut by_name = BTreeMap::<&str, Vec<Change>>::new();
    for change in changes.into_iter().filter(|it| it.new.is_resolved_by_arguments() && it.new.is_reachable()) {
        by_name.entry(&change.new.def.name).or_default().push(change);
    }

    let mut findings = Vec::new();
    for (name, changes) in by_name {
        let mut search = Search::new(comparison, owner, name);
        for change in changes {
            findings.extend(finding(change, search.witnesses(change)));
            if search.is_exhausted() {
                note_untried(owner, name);
                break;
            }
        }
    }
    findings
}

fn finding<'w>(Change { old, new }: Change<'w>, witnesses: Vec<Witness<'w>>) -> Option<Finding<'w>> {
    let impacts = witnesses.iter().map(Witness::impacts).reduce(|all, more| all | more)?;
    let finding = match old {
        Some(old) => MemberPair { old, new }.finding(MemberCause::TakesOtherCalls(witnesses), impacts),
        None => Finding::added(new, AddedCause::TakesCalls(witnesses), impacts),
    };
    Some(finding.for_inheritors_if(new.reach() == Reach::Subclasses))
}

fn note_untried(owner: Type, name: &str) {
    let message =
        format!("Not every overload of {name} was tried for calls that rebind: there are more than the limit allows.");
    owner.world.note_skipped(owner.assembly.name(), docid::of_type(&owner.name), message);
}
