//! The parameters of a method whose signature is unchanged: names, defaults and keywords.

use itertools::izip;

use super::dispatch;
use super::rebinding::Change;
use super::witnesses::Search;
use crate::api::constraints::Scope;
use crate::api::{Mark, Marks, Member, Reach, RefKind};
use crate::finding::cause::{Cause, MemberCause, Witness};
use crate::finding::{BAKED, Finding, MemberPair, SOURCE, StaleDefault, TypePair};
use crate::metadata::Spelling;
use crate::overload::{Form, Name, Use};

/// What no call that is made up can show.
pub fn compare(pair: MemberPair<'_>) -> Vec<Finding<'_>> {
    [defaults_changed(pair), scoped_changed(pair), unscoped_ref_added(pair)].into_iter().flatten().collect()
}

/// `override void Run(int count = 2)` is new, and callers of its class now take names and defaults from it.
pub fn overridden_declaration<'w>(types: TypePair<'w>, new: Member<'w>) -> Option<MemberPair<'w>> {
    if !new.is_override() {
        return None;
    }
    Some(MemberPair { old: types.old.as_instance().lookup(&new.name, &new.sig)?.member, new })
}

pub fn of_new_override<'w>(types: TypePair<'w>, new: Member<'w>) -> Option<Finding<'w>> {
    let pair = overridden_declaration(types, new).filter(|pair| pair.old.is_reachable())?;
    Some(noting_new_override(types, defaults_changed(pair)?))
}

fn noting_new_override<'w>(types: TypePair<'w>, mut finding: Finding<'w>) -> Finding<'w> {
    if let Cause::MemberChange(change) = &mut finding.cause {
        change.is_new_override = change.old.owner != types.old;
    }
    finding
}

/// Whether anything differs that decides which calls a member takes.
pub fn takes_other_calls(pair @ MemberPair { old, new }: MemberPair) -> bool {
    let differs = !renamed_positions(pair).is_empty()
        || old.ref_kinds().ne(new.ref_kinds())
        || fits_other_calls(pair)
        || pair.has_moved_up()
        || (old.accessor.is_some() && old.written_parameters() > 0 && Name::of(old) != Name::of(new));
    // Its constructor speaks for a record's parameters.
    differs
        && old.is_reachable()
        && new.reach() > Reach::Nobody
        && !(old.name == "Deconstruct" && old.is_record_detail())
}

/// `Log(int level = 0)` loses its default, or gains `params`, `this` or a priority.
fn fits_other_calls(MemberPair { old, new }: MemberPair) -> bool {
    let mut parameters = old.params.iter().zip(&new.params);
    parameters.any(|(a, b)| a.default.is_some() != b.default.is_some() || a.is_params() != b.is_params())
        || old.priority() != new.priority()
        || (new.is_extension() && !old.is_extension())
}

/// Each difference is blamed for the uses that meet it.
pub fn judge_calls<'w>(search: &mut Search<'_, 'w>, types: TypePair<'w>, pair: MemberPair<'w>) -> Vec<Finding<'w>> {
    let MemberPair { old, new } = pair;
    let mut witnesses = |counts: &dyn Fn(&Use) -> bool| search.witnesses(Change::Kept(pair), counts).witnesses;
    let mut causes = Vec::new();
    // Visual Basic's `Default` goes to another property.
    if Name::of(old) != Name::of(new) {
        causes.push(MemberCause::IndexerChanged(witnesses(&|_| true)));
    } else {
        let renamed = renamed_positions(pair);
        let names: Vec<_> = renamed.iter().flat_map(|&it| [&old.params[it].name, &new.params[it].name]).collect();
        let names_one = |usage: &Use| usage.call.names.iter().any(|name| names.contains(&name));
        let is_call = |usage: &Use| !names_one(usage) && !usage.form.is_about_the_member();
        if !renamed.is_empty() {
            causes.push(names_changed(pair, renamed, witnesses(&names_one)));
        }
        if new.is_extension() && !old.is_extension() {
            causes.push(MemberCause::ThisAdded(witnesses(&|usage| matches!(usage.form, Form::UsingStatic))));
        }
        // `Parse(ref int value)` becomes `Parse(out int value)`. Both have one signature.
        let mut passed = izip!(&old.def.params, old.ref_kinds(), new.ref_kinds());
        let refused = passed.find(|(_, before, after)| !after.accepts(*before));
        if let Some((parameter, before, _)) = refused {
            causes.push(MemberCause::PassingChanged { parameter, before, witnesses: witnesses(&is_call) });
        }
        if fits_other_calls(pair) || (refused.is_none() && old.ref_kinds().ne(new.ref_kinds())) {
            causes.push(MemberCause::TakesOtherCalls(witnesses(&is_call)));
        } else if pair.has_moved_up() {
            let mut found = witnesses(&is_call);
            // Where it hid the method that it now inherits, `dispatch` reports the calls that find none.
            if dispatch::inherited(old).is_some() {
                found.retain(|witness| !witness.is_of_nothing());
            }
            causes.push(MemberCause::TakesOtherCalls(found));
        }
    }
    causes
        .into_iter()
        .filter_map(|cause| shown_by_witnesses(pair, cause))
        .map(|it| noting_new_override(types, it))
        .collect()
}

fn shown_by_witnesses<'w>(pair: MemberPair<'w>, cause: MemberCause<'w>) -> Option<Finding<'w>> {
    let mut impacts = Witness::impacts(cause.witnesses());
    if matches!(cause, MemberCause::ParametersReordered { .. }) {
        impacts |= BAKED;
    }
    let is_for_subclasses = match &cause {
        MemberCause::TakesOtherCalls(witnesses) => {
            pair.new.reach() == Reach::Subclasses || Witness::are_in_subclasses(witnesses)
        }
        _ => false,
    };
    if impacts.is_empty() { None } else { Some(pair.finding(cause, impacts).for_inheritors_if(is_for_subclasses)) }
}

/// An operator's operands have no names.
fn renamed_positions(MemberPair { old, new }: MemberPair) -> Vec<usize> {
    let count = if old.is_operator() { 0 } else { old.written_parameters() };
    let parameters = old.params.iter().zip(&new.params).take(count).enumerate();
    parameters
        .filter(|(_, (old, new))| old.name != new.name && !old.name.is_empty())
        .map(|(position, _)| position)
        .collect()
}

/// `Send(string text)` becomes `Send(string message)`, or `Copy(string from, string to)` becomes `Copy(string to, string from)`.
fn names_changed<'w>(pair: MemberPair<'w>, renamed: Vec<usize>, witnesses: Vec<Witness<'w>>) -> MemberCause<'w> {
    match renamed.iter().copied().find(|&position| trades_places(pair, position)) {
        Some(first_moved) => MemberCause::ParametersReordered { renamed, first_moved, witnesses },
        None => MemberCause::ParametersRenamed { renamed, witnesses },
    }
}

/// Where the types differ, or a name is simply gone, a compiled call still means the same.
fn trades_places(MemberPair { old, new }: MemberPair, from: usize) -> bool {
    let Some(to) = new.params.iter().position(|parameter| parameter.name == old.params[from].name) else {
        return false;
    };
    old.sig.params[to].is_spelled_like(&old.sig.params[from]) && old.has_parameter(&new.params[from].name)
}

/// `Connect(int retries = 5)` becomes `Connect(int retries = 6)`.
fn defaults_changed(pair @ MemberPair { old, new }: MemberPair<'_>) -> Option<Finding<'_>> {
    // An operator's operands cannot be omitted, and parameters that change places take their defaults along.
    if old.is_operator() || renamed_positions(pair).into_iter().any(|position| trades_places(pair, position)) {
        return None;
    }
    let stale: Vec<_> =
        (0..old.written_parameters()).filter_map(|position| StaleDefault::at(old, new, position)).collect();
    if stale.is_empty() {
        return None;
    }
    Some(pair.finding(MemberCause::DefaultsChanged(stale), BAKED))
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

/// `Span<byte> Bytes => data;` in a struct becomes `[UnscopedRef] Span<byte> Bytes => data;`, or `out int x` gains it.
fn unscoped_ref_added(pair @ MemberPair { old, new }: MemberPair<'_>) -> Option<Finding<'_>> {
    let gains_it = |before: Marks, after: Marks| after.has(Mark::UnscopedRef) && !before.has(Mark::UnscopedRef);
    let parameter = old.def.params.iter().zip(&new.params).find(|(before, after)| gains_it(before.marks, after.marks));
    if !(gains_it(old.marks, new.marks) || parameter.is_some()) || !may_leak_arguments(new) {
        return None;
    }
    Some(pair.finding(MemberCause::UnscopedRefAdded(parameter.map(|(before, _)| before)), SOURCE))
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
