//! Enums, whose numbers compilers copy into callers.

use foldhash::HashMap;

use super::constants;
use crate::diff::members::Matching;
use crate::finding::cause::{AddedCause, TypeCause};
use crate::finding::{BAKED, BINARY, Finding, HARMLESS, SOURCE, TypePair};

pub fn compare<'w>(types: TypePair<'w>, matching: &Matching<'w>) -> Vec<Finding<'w>> {
    let mut findings = members_lost(matching);
    findings.extend(matching.added.iter().map(|&new| Finding::added(new, AddedCause::Harmless, HARMLESS)));
    findings.extend(values_changed(types, matching));
    findings.extend(underlying_type_changed(types));
    findings
}

/// `{ Low, Medium, High }` becomes `{ Low, High }`, so the number of `Medium` now means `High`.
fn members_lost<'w>(matching: &Matching<'w>) -> Vec<Finding<'w>> {
    if matching.lost.is_empty() {
        return Vec::new();
    }
    let remaining = matching.added.iter().copied().chain(matching.kept.iter().map(|pair| pair.new));
    let by_number: HashMap<_, _> = remaining.filter_map(|member| Some((member.number()?, member))).collect();
    let mut findings = Vec::new();
    for &lost in &matching.lost {
        findings.push(constants::lost(lost, lost.old.number().and_then(|number| by_number.get(&number).copied())));
    }
    findings
}

/// `{ Low, High }` becomes `{ Low, Medium, High }`. All that moved make one finding.
fn values_changed<'w>(types: TypePair<'w>, matching: &Matching<'w>) -> Option<Finding<'w>> {
    let mut renumbered: Vec<_> =
        matching.kept.iter().copied().filter(|pair| pair.old.constant != pair.new.constant).collect();
    if renumbered.is_empty() {
        return None;
    }
    renumbered.sort_by_key(|pair| pair.old.number());
    Some(types.finding(TypeCause::EnumValuesChanged(renumbered), BAKED))
}

/// `enum Level : byte` becomes `enum Level : int`.
fn underlying_type_changed(types: TypePair<'_>) -> Option<Finding<'_>> {
    let (before, after) = (types.old.underlying_type()?, types.new.underlying_type()?);
    if before == after {
        return None;
    }
    let is_resized = before.size() != after.size();
    Some(types.finding(TypeCause::EnumUnderlyingTypeChanged { is_resized }, SOURCE).also_if(is_resized, BINARY))
}
