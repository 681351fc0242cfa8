//! Calls the rules, in order.
//!
//! One cause is one finding, so a rule claims the members that its change takes along, and later rules do not see them.
//! A rule that leaves a change to another one says so where it does.

use foldhash::HashSet;
use rayon::prelude::*;

use super::comparison::{Comparison, Shortcuts};
use super::inherited::changed_supertypes;
use super::members::Matching;
use super::rules::{
    access, annotations, assemblies, attributes, cases, com, constants, conversions, delegates, dispatch, enums,
    extension_properties, extensions, fields, generics, hiding, interface_map, modifiers, obligations, operators,
    overloads, parameters, patterns, records, structs, supertypes, tuples,
};
use super::types::{AssemblyPair, Fate, match_types};
use crate::api::{Assembly, Kind, Member, Reach, World};
use crate::finding::cause::{AddedCause, TypeMatch};
use crate::finding::{BAKED, BINARY, Finding, Findings, HARMLESS, MemberPair, TypePair};

/// Types differ so much in cost that threads must be able to share out small batches.
const BATCH: usize = 16;

/// What loading `new` does to code that was compiled against `old`.
pub fn compare<'w>(old: &'w World, new: &'w World, shortcuts: Shortcuts) -> Findings<'w> {
    let comparison = Comparison::new(old, new, shortcuts);
    let mut findings = Findings::default();
    let (mut pairs, mut changed, mut paired) = (Vec::new(), Vec::new(), HashSet::default());
    for before in old.subjects() {
        let Some(after) = new.subject(before.name()) else {
            findings.extend(assemblies::removed(&comparison, before));
            continue;
        };
        let pair = AssemblyPair { old: before, new: after };
        pairs.push(pair);
        paired.insert(after.name());
        if !(comparison.takes_shortcuts() && before.file.has_same_metadata(&after.file)) {
            changed.push(pair);
        }
    }
    findings.list.par_extend(pairs.into_par_iter().flat_map_iter(assemblies::compare));
    let added: Vec<_> = new.subjects().iter().filter(|after| !paired.contains(after.name())).collect();
    findings.extend(added.iter().map(|after| assemblies::added(after)));

    verify_bases(&comparison, &changed);
    let (own, inherited) = rayon::join(|| judge_own(&comparison, &changed, &added), || judge_inherited(&comparison));
    Findings::concat([findings].into_iter().chain(own).chain(inherited).collect())
}

fn judge_own<'w>(
    comparison: &Comparison<'w>,
    changed: &[AssemblyPair<'w>],
    added: &[&'w Assembly],
) -> Vec<Findings<'w>> {
    let fates = match_types(comparison, changed, added);
    let kept: Vec<_> = fates.iter().filter_map(Fate::comparable).collect();
    let judged = fates.into_par_iter().with_max_len(BATCH).map(|fate| judge_type(comparison, fate));
    // A type's new conversions show in the methods of other types.
    let (of_conversions, mut parts): (_, Vec<_>) =
        rayon::join(|| conversions::compare(comparison, &kept), || judged.filter(|found| !found.is_empty()).collect());
    parts.push(Findings::of(of_conversions));
    parts
}

fn verify_bases(comparison: &Comparison, changed: &[AssemblyPair]) {
    let sides: Vec<_> =
        changed.iter().flat_map(|pair| [(comparison.old, pair.old), (comparison.new, pair.new)]).collect();
    sides.into_par_iter().for_each(|(world, assembly)| world.verify_bases(assembly));
}

/// The types of other assemblies that the library's own inherit.
fn judge_inherited<'w>(comparison: &Comparison<'w>) -> Vec<Findings<'w>> {
    let inherited = changed_supertypes(comparison).into_par_iter().with_max_len(1);
    let mut parts: Vec<_> = inherited.map(|types| judge_type(comparison, Fate::Kept(types))).collect();
    // What else is new in another's type is for that library's own report.
    for found in &mut parts {
        found.list.retain(|finding| !finding.impacts.is_disjoint(BINARY | BAKED));
    }
    parts
}

/// A type that only one version has speaks for its members.
fn judge_type<'w>(comparison: &Comparison<'w>, fate: Fate<'w>) -> Findings<'w> {
    let mut findings = Findings::default();
    match fate {
        Fate::Kept(types) => {
            compare_type(comparison, types, &mut findings);
            for finding in &mut findings.list {
                finding.within = Some(types);
            }
        }
        Fate::Unmatched(unmatched) => {
            findings.add(assemblies::unmatched_type(unmatched));
            if let TypeMatch::Added(ty) = unmatched {
                findings.extend(overloads::in_new_type(comparison, ty));
                findings.extend(extension_properties::contested_in(comparison, ty));
            }
        }
        Fate::ForwardedToAbsent { old, missing } => {
            findings.add_unverified(old, &missing, "It is now forwarded, and its members are not compared:");
        }
    }
    findings
}

fn compare_type<'w>(comparison: &Comparison<'w>, types: TypePair<'w>, findings: &mut Findings<'w>) {
    // One finding speaks for a type that nobody can use, or that is now another kind of type.
    findings.extend(access::of_type(types));
    if types.new.reach() == Reach::Nobody {
        return;
    }
    if let Some(finding) = modifiers::kind_changed(types) {
        return findings.add(finding);
    }

    findings.extend(attributes::of_type(types));
    findings.extend(annotations::of_type(types));
    findings.extend(cases::made_closed(types).or_else(|| cases::subclass_added(types)));
    findings.extend(cases::fsharp_case_added(types));
    findings.extend(com::compare(types));
    findings.extend(patterns::of_type(types));
    findings.extend(operators::inherited(types));
    findings.extend(hiding::inherited_twice(types));
    generics::of_type(types, findings);
    supertypes::compare(types, findings);
    let remapped = interface_map::compare(comparison, types, |method| supertypes::reports(findings, method));
    findings.extend(remapped);
    findings.extend(structs::compare(types));
    findings.extend(extensions::blocks_changed(types));
    if comparison.takes_shortcuts() && types.old.declares_same_as(types.new) {
        return;
    }

    findings.extend(modifiers::no_longer_loads(types));
    match types.old.kind() {
        Kind::Enum => {
            let matching = Matching::of(comparison, types, findings);
            findings.extend(enums::compare(types, &matching));
            for &pair in &matching.kept {
                findings.extend(attributes::of_member(pair).into_iter().chain(annotations::of_member(pair)));
            }
        }
        Kind::Delegate => {
            let Some(invoke) = delegates::invoke_methods(types) else { return };
            if let Some(finding) = delegates::signature_changed(types, invoke) {
                return findings.add(finding);
            }
            let mut matching = Matching::default();
            matching.kept.push(invoke);
            compare_members(comparison, types, matching, findings);
        }
        Kind::Class | Kind::Struct | Kind::Interface => {
            let matching = Matching::of(comparison, types, findings);
            compare_members(comparison, types, matching, findings);
        }
    }
}

fn compare_members<'w>(
    comparison: &Comparison<'w>,
    types: TypePair<'w>,
    mut matching: Matching<'w>,
    findings: &mut Findings<'w>,
) {
    // 1. A modifier claims the members that it puts out of reach: `static` the instance ones, `sealed` the protected ones.
    findings.extend(modifiers::claim(types, &mut matching));
    // 2. A record claims the members that the compiler writes for it.
    findings.extend(records::claim(comparison, types, &mut matching));
    // 3. These report added members, and leave them to the rules below.
    findings.extend(attributes::required_added(types, &mut matching));
    obligations::compare(comparison, types, &mut matching, findings);
    findings.extend(obligations::accessors_added(types, &mut matching));
    // 4. A member that hides an inherited one is claimed, as the overload rules would only say that it takes its calls.
    findings.extend(hiding::claim(types, &mut matching));

    // 5. Every rule sees every member that is left.
    findings.extend(structs::setters_not_readonly(types));
    findings.extend(attributes::setters_hidden(types));
    for &pair in &matching.kept {
        let is_skipped =
            comparison.takes_shortcuts() && pair.new.owner == types.new && pair.old.is_declared_like(pair.new);
        if !is_skipped && pair.old.is_reachable() {
            compare_kept(comparison, types, pair, findings);
        }
        if pair.new.owner == types.new && pair.old.is_reachable() && pair.new.is_reachable() {
            findings.extend(annotations::of_member(pair));
        }
    }
    for &new in matching.added.iter().filter(|new| new.is_reachable()) {
        judge_added(comparison, types, new, &matching, findings);
    }
    findings.extend(overloads::compare(comparison, types, &matching));
}

fn compare_kept<'w>(
    comparison: &Comparison<'w>,
    types: TypePair<'w>,
    pair: MemberPair<'w>,
    findings: &mut Findings<'w>,
) {
    // Callers keep their copy of a constant, whatever becomes of its access. The other rules skip a hidden member.
    findings.extend(constants::compare(pair));
    findings.extend(access::of_member(pair));
    if pair.new.reach() == Reach::Nobody {
        return;
    }

    findings.extend(attributes::of_member(pair));
    findings.extend(tuples::compare(pair));
    if pair.old.is_field() {
        return findings.extend(fields::compare(pair));
    }
    findings.extend(dispatch::compare(types, pair));
    findings.extend(extensions::this_removed(comparison, pair));
    findings.extend(patterns::handler_arguments_changed(pair));
    generics::of_method(pair, findings);
    findings.extend(parameters::compare(pair));
}

fn judge_added<'w>(
    comparison: &Comparison<'w>,
    types: TypePair<'w>,
    new: Member<'w>,
    matching: &Matching<'w>,
    findings: &mut Findings<'w>,
) {
    // An override is no addition, as callers had the method already.
    if new.is_override() {
        findings.extend(dispatch::override_added(types, new));
        findings.extend(parameters::of_new_override(types, new));
    } else if let Some(finding) = operators::added(types, new)
        .or_else(|| patterns::added(types, new))
        .or_else(|| cases::union_case_added(comparison, new))
        .or_else(|| extension_properties::contested_by(comparison, new))
    {
        findings.add(finding);
    } else if !matching.is_reported(new) {
        findings.add(Finding::added(new, AddedCause::Harmless, HARMLESS));
    }
}
