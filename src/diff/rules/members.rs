//! Calls the rules on each kept, lost and added member of a type.

use super::{
    attributes, constants, dispatch, extensions, fields, generics, lost_members, operators, overloads, parameters,
};
use crate::api::{Member, Reach, docid};
use crate::diff::Comparison;
use crate::diff::members::{Matching, MemberPair};
use crate::diff::types::TypePair;
use crate::finding::{BINARY, Finding, HARMLESS, Outcome, Rule, SOURCE, exception};
use crate::syntax::csharp;

pub fn compare<'w>(comparison: &Comparison<'w>, types: TypePair<'w>, matching: &Matching<'w>, outcome: &mut Outcome) {
    for pair in &matching.kept {
        let is_inherited = pair.new.owner != types.new;
        if (is_inherited || !is_plainly_unchanged(pair)) && pair.old.is_reachable() {
            let before = outcome.findings.len();
            kept(comparison, types, pair, outcome);
            name_accessor(&mut outcome.findings[before..], pair.old);
        }
    }
    for lost in &matching.lost {
        outcome.add(lost_members::explain(comparison, types, lost));
    }
    for &new in matching.added.iter().filter(|new| new.is_reachable()) {
        added(types, new, outcome);
    }
    overloads::compare(comparison, types, matching, outcome);
}

/// Most members are, and then no rule has to look.
fn is_plainly_unchanged(MemberPair { old, new }: &MemberPair) -> bool {
    let returned = |it: &Member| it.returned.map(|(_, marks)| marks).unwrap_or_default();
    let mut params = old.params.iter().zip(&new.params);
    (old.flags, old.marks, returned(old), &old.constant) == (new.flags, new.marks, returned(new), &new.constant)
        && old.generics.is_empty()
        && !(old.marks | returned(old)).have_arguments_that_matter()
        && params.all(|(old, new)| {
            (&old.name, old.flags, old.marks, &old.default) == (&new.name, new.flags, new.marks, &new.default)
                && !old.marks.have_arguments_that_matter()
        })
}

/// ApiCompat reports a property as its accessors.
fn name_accessor(findings: &mut [Finding], member: Member) {
    for finding in findings.iter_mut().filter(|it| it.facts.parts.is_empty()) {
        finding.facts.parts.insert(docid::of_member(member));
    }
}

fn kept<'w>(comparison: &Comparison<'w>, types: TypePair<'w>, pair: &MemberPair<'w>, outcome: &mut Outcome) {
    if let Some(finding) = constants::compare(pair).or_else(|| access_reduced(pair)) {
        return outcome.add(finding);
    }
    outcome.extend(attributes::on_member(pair));
    outcome.extend(parameters::annotations_changed(pair));
    if pair.old.is_field() {
        return outcome.extend(fields::compare(pair));
    }
    outcome.extend(dispatch::compare(types, pair));
    outcome.extend(extensions::this_removed(comparison, pair));
    // Its constructor speaks for a record's parameters.
    if !(pair.old.name == "Deconstruct" && pair.old.is_record_detail()) {
        outcome.extend(parameters::compare(pair));
    }
    generics::on_method(pair, outcome);
}

fn access_reduced(&MemberPair { old, new }: &MemberPair) -> Option<Finding> {
    if new.reach() >= old.reach() {
        return None;
    }
    let is_copied = old.constant.is_some();
    let finding = Finding::changed(Rule::MemberAccessReduced, BINARY.when(!is_copied) | SOURCE, old, new);
    let has_other_accessor = new.item().members().iter().any(|it| it.reach() >= old.reach());
    let accessor =
        if has_other_accessor { format!(" that use {}", csharp::accessor_keyword(old)) } else { String::new() };
    let finding = match old.reach() {
        _ if is_copied => finding.says("Compiled callers hold the value, but source can no longer name it."),
        Reach::Subclasses => {
            finding.throws(&format!("{}{accessor}", super::heirs(old.owner)), exception::access(old.is_field()))
        }
        _ => finding.throws(&format!("{}{accessor}", super::CALLERS), exception::access(old.is_field())),
    };
    let loses_overrides = new.reach() == Reach::Nobody && new.is_virtual() && old.has_overriders();
    let finding =
        finding.says(if loses_overrides { "Types that have their own version of it no longer load." } else { "" });
    Some(finding.only_inheritors(old.reach() == Reach::Subclasses))
}

fn added<'w>(types: TypePair<'w>, new: Member<'w>, outcome: &mut Outcome) {
    if new.is_override() {
        let inherited = types.old.as_instance().lookup(&new.name, &new.sig).map(|it| it.member);
        outcome.extend(dispatch::override_added(types, new, inherited));
        // Callers now take names and defaults from the override.
        if let Some(old) = inherited.filter(|old| old.is_reachable() && !old.owner.is_sketch()) {
            outcome.extend(parameters::compare_as_seen_through(types.new, &MemberPair { old, new }));
        }
        return;
    }
    let finding = attributes::required_added(types, new).or_else(|| operators::added(types, new));
    outcome.add(finding.unwrap_or_else(|| Finding::added(Rule::MemberAdded, HARMLESS, new)));
}
