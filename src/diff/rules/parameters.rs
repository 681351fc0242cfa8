//! The parameters of a method whose signature is unchanged: names, defaults and keywords.

use itertools::izip;

use crate::api::constraints::Scope;
use crate::api::{Mark, Member, RefKind};
use crate::finding::cause::{Cause, MemberCause};
use crate::finding::{BAKED, Finding, MemberPair, REBIND, SOURCE, StaleDefault, TypePair};
use crate::metadata::Spelling;

pub fn compare(pair: MemberPair<'_>) -> Vec<Finding<'_>> {
    let mut findings = names_and_defaults(pair);
    findings.extend(passing_changed(pair));
    findings.extend(scoped_changed(pair));
    findings.extend(unscoped_ref_added(pair));
    findings
}

/// `override void Run(int count = 2)` is new, and callers of its class now take names and defaults from it.
pub fn of_new_override<'w>(types: TypePair<'w>, new: Member<'w>) -> Vec<Finding<'w>> {
    let inherited = types.old.as_instance().lookup(&new.name, &new.sig).map(|bound| bound.member);
    let Some(old) = inherited.filter(|old| old.is_reachable()) else { return Vec::new() };
    let mut findings = names_and_defaults(MemberPair { old, new });
    for finding in &mut findings {
        if let Cause::MemberChange(change) = &mut finding.cause {
            change.is_new_override = true;
        }
    }
    findings
}

fn names_and_defaults(pair: MemberPair<'_>) -> Vec<Finding<'_>> {
    // An operator's operands can be neither named nor omitted.
    if pair.old.is_operator() {
        return Vec::new();
    }
    // Parameters that change places take their names and defaults along.
    match reordered(pair) {
        Some(finding) => vec![finding],
        None => renamed(pair).into_iter().chain(defaults_changed(pair)).collect(),
    }
}

fn renamed_positions(MemberPair { old, new }: MemberPair) -> Vec<usize> {
    let parameters = old.params.iter().zip(&new.params).take(old.written_parameters()).enumerate();
    parameters
        .filter(|(_, (old, new))| old.name != new.name && !old.name.is_empty())
        .map(|(position, _)| position)
        .collect()
}

/// `Copy(string from, string to)` becomes `Copy(string to, string from)`.
fn reordered(pair: MemberPair<'_>) -> Option<Finding<'_>> {
    let renamed = renamed_positions(pair);
    let first_moved = renamed.iter().copied().find(|&position| trades_places(pair, position))?;
    Some(pair.finding(MemberCause::ParametersReordered { renamed, first_moved }, BAKED | SOURCE | REBIND))
}

/// Where the types differ, or a name is simply gone, the old call fails to compile or still means the same.
fn trades_places(MemberPair { old, new }: MemberPair, from: usize) -> bool {
    let Some(to) = new.params.iter().position(|parameter| parameter.name == old.params[from].name) else {
        return false;
    };
    old.sig.params[to].is_spelled_like(&old.sig.params[from]) && old.has_parameter(&new.params[from].name)
}

/// `Send(string text)` becomes `Send(string message)`, so `Send(text: "x")` no longer compiles.
fn renamed(pair: MemberPair<'_>) -> Option<Finding<'_>> {
    let positions = renamed_positions(pair);
    if positions.is_empty() {
        return None;
    }
    Some(pair.finding(MemberCause::ParametersRenamed(positions), SOURCE))
}

/// `Connect(int retries = 5)` becomes `Connect(int retries = 6)`.
fn defaults_changed(pair @ MemberPair { old, new }: MemberPair<'_>) -> Option<Finding<'_>> {
    let stale: Vec<_> =
        (0..old.written_parameters()).filter_map(|position| StaleDefault::at(old, new, position)).collect();
    if stale.is_empty() {
        return None;
    }
    Some(pair.finding(MemberCause::DefaultsChanged(stale), BAKED))
}

/// `Parse(ref int value)` becomes `Parse(out int value)`. Both have one signature.
fn passing_changed(pair @ MemberPair { old, new }: MemberPair<'_>) -> Option<Finding<'_>> {
    for (parameter, before, after) in izip!(&old.def.params, old.ref_kinds(), new.ref_kinds()) {
        if !after.accepts(before) {
            return Some(pair.finding(MemberCause::PassingChanged { parameter, before }, SOURCE));
        }
    }
    None
}

/// `Span<int> Slice(scoped Span<int> items)` loses `scoped`, or a virtual one gains it.
fn scoped_changed(pair @ MemberPair { old, new }: MemberPair<'_>) -> Option<Finding<'_>> {
    // `params` and `out` imply it.
    let (before, ..) =
        izip!(&old.def.params, &new.params, old.ref_kinds(), new.ref_kinds()).find(|(before, after, was, is)| {
            let differs = before.marks.has(Mark::ScopedRef) != after.marks.has(Mark::ScopedRef);
            differs && before.is_params() == after.is_params() && is.accepts(*was)
        })?;
    if !may_leak_arguments(new) {
        None
    } else if before.marks.has(Mark::ScopedRef) {
        Some(pair.finding(MemberCause::ScopedRemoved(before), SOURCE))
    } else if old.has_overriders() {
        Some(pair.finding(MemberCause::ScopedAdded, SOURCE).for_inheritors())
    } else {
        None
    }
}

/// `Span<byte> Bytes => data;` in a struct becomes `[UnscopedRef] Span<byte> Bytes => data;`.
fn unscoped_ref_added(pair @ MemberPair { old, new }: MemberPair<'_>) -> Option<Finding<'_>> {
    if old.marks.has(Mark::UnscopedRef) || !new.marks.has(Mark::UnscopedRef) || !may_leak_arguments(new) {
        return None;
    }
    Some(pair.finding(MemberCause::UnscopedRefAdded, SOURCE))
}

/// Whether the method has anywhere to put a reference to an argument: its result, another argument, or its own struct.
fn may_leak_arguments(method: Member) -> bool {
    let (scope, owner, result) = (Scope::in_member(method), method.owner, &method.sig.returns);
    let writes_argument = (method.ref_kinds().zip(&method.sig.params))
        .any(|(kind, ty)| matches!(kind, RefKind::Ref | RefKind::Out) && scope.is_ref_struct(ty.referent()));
    let writes_itself = owner.has(Mark::IsByRefLike)
        && !method.is_static()
        && (method.is_constructor() || !owner.has(Mark::IsReadOnly));
    result.is_by_ref() || scope.is_ref_struct(result.referent()) || writes_argument || writes_itself
}
