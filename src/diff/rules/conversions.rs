//! A type gains an interface, a base class or a conversion, and overloads that have not changed resolve differently.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use itertools::Itertools;
use rayon::prelude::*;

use super::rebinding::{Change, Rebinder, Versions, Witnesses};
use super::supertypes::gained_supertypes;
use crate::api::constraints::Scope;
use crate::api::{Item, Member, Reach, Type, docid, is_conversion_name};
use crate::base::limits;
use crate::diff::comparison::Comparison;
use crate::finding::cause::{TypeCause, Witness};
use crate::finding::{Finding, TypePair};
use crate::metadata::{Sig, Spelling, TypeName};
use crate::overload::probe::{self, Prober};
use crate::overload::{Argument, Assume, Call, Candidate, Conversions, Family, Name, expressions};

/// A value of one type now converts to another.
struct Gain {
    from: Sig,
    to: Sig,
    is_by_operator: bool,
}

/// `class Report` becomes `class Report : IContent`, so `Write(report)` leaves `Write(object)` for `Write(IContent)`.
/// Or `Markup` gains `implicit operator Markup(string)`, and `Write("x")` does.
pub fn compare<'w>(comparison: &Comparison<'w>, kept: &[TypePair<'w>]) -> Vec<Finding<'w>> {
    let mut gains: Vec<_> = kept.par_iter().map(|&types| (types, gains_of(comparison, types))).collect();
    gains.retain(|(_, gains)| !gains.is_empty());
    let wanted = gains.iter().flat_map(|(_, gains)| gains).filter_map(|gain| gain.to.type_name()).collect();
    let takers = methods_taking(comparison, &wanted);
    gains.par_iter().filter_map(|(types, gains)| finding(comparison, *types, gains, &takers)).collect()
}

fn gains_of(comparison: &Comparison, types @ TypePair { old, new }: TypePair) -> Vec<Gain> {
    let mut gains = Vec::new();
    for supertype in gained_supertypes(types) {
        gains.push(Gain { from: new.as_sig(), to: supertype.sig, is_by_operator: false });
    }
    if new.has_implicit_operator() {
        for operator in new.named("op_Implicit").filter(|it| old.spelled(&it.name, &it.sig).next().is_none()) {
            let operands = operator.sig.params.iter().map(|from| from.referent().stripped());
            gains.extend(operands.map(|from| Gain {
                from,
                to: operator.sig.returns.without_nullable().stripped(),
                is_by_operator: true,
            }));
        }
    }
    if gains.is_empty() {
        return gains;
    }

    let conversions = Conversions::new(Scope::new(comparison.new, &[], &[]));
    let (prober, arguments) =
        (Prober { old_world: comparison.old, conversions: &conversions }, probe::type_arguments(new));
    let filled = |gain: Gain| Gain {
        from: gain.from.substitute(&arguments, &[]),
        to: gain.to.substitute(&arguments, &[]),
        ..gain
    };
    gains.into_iter().map(filled).filter(|gain| prober.existed(&gain.from) && prober.existed(&gain.to)).collect()
}

/// By the name of a parameter's type, the methods of the new version that take it.
fn methods_taking<'w>(
    comparison: &Comparison<'w>,
    wanted: &HashSet<&Arc<TypeName>>,
) -> HashMap<Arc<TypeName>, Vec<Member<'w>>> {
    let mut takers = HashMap::<_, Vec<_>>::default();
    if wanted.is_empty() {
        return takers;
    }
    let world = comparison.new;
    let types: Vec<_> = world.exposed_types().collect();
    let is_wanted = |name: &Arc<TypeName>| wanted.contains(name);
    let has_primitives = wanted.iter().any(|name| name.primitive.is_some());
    let owners: Vec<_> =
        types.into_par_iter().filter(|ty| ty.is_reachable() && (has_primitives || ty.may_take(is_wanted))).collect();
    for method in owners.into_iter().flat_map(Type::members) {
        if (method.is_resolved_by_arguments() || method.is_operator())
            && !method.is_conversion()
            && method.reach() == Reach::Everyone
        {
            for name in method.sig.params.iter().filter_map(|param| param.referent().without_nullable().type_name()) {
                if is_wanted(name) {
                    takers.entry(name.clone()).or_default().push(method);
                }
            }
        }
    }
    takers
}

fn finding<'w>(
    comparison: &Comparison<'w>,
    types: TypePair<'w>,
    gains: &[Gain],
    takers: &HashMap<Arc<TypeName>, Vec<Member<'w>>>,
) -> Option<Finding<'w>> {
    let assuming = |assume| {
        let in_world = |world| Conversions::assuming(Scope::new(world, &[], &[]), assume);
        Versions { old: in_world(comparison.old), new: in_world(comparison.new) }
    };
    let (cautious, credulous) = (assuming(Assume::Nothing), assuming(Assume::Anything));
    let methods = |gain: &Gain| gain.to.type_name().and_then(|name| takers.get(name)).into_iter().flatten();
    let takers = gains.iter().flat_map(|gain| methods(gain).map(move |&method| (gain, method)));
    let (mut witnesses, mut operators) = (Witnesses::default(), Vec::new());
    for (tried, (gain, method)) in takers.enumerate() {
        if tried == limits::TAKERS_TRIED {
            let message =
                format!("It converts to more types than it did, and only {tried} methods that take those were tried.");
            comparison.new.note_skipped(types.new.assembly.name(), docid::of_type(&types.new.name), message);
        }
        if tried == limits::TAKERS_TRIED || witnesses.are_complete() {
            break;
        }
        if method.is_operator() {
            operators.push(method);
            continue;
        }
        for call in calls_with(gain, method) {
            let Some(families) = families(comparison, &call, method, &cautious.new) else { continue };
            let change = Change::TakesMoreTypes(method);
            let rebinder = Rebinder {
                comparison,
                scope: types.new,
                reach: Reach::Everyone,
                change,
                families: &families,
                conversions: &cautious,
            };
            for witness in rebinder.witnesses(&call) {
                let holds_anyway = || {
                    let others = Rebinder { conversions: &credulous, ..rebinder }.witnesses(&call);
                    others.iter().any(|other| other.impact() == witness.impact())
                };
                match cautious.old.missing_assembly().or(cautious.new.missing_assembly()) {
                    Some(missing) if !holds_anyway() => {
                        Item::Type(types.new).note_needs(missing, witness.as_question())
                    }
                    _ => witnesses.add(witness),
                }
            }
        }
    }
    for gain in gains.iter().filter(|gain| gain.is_by_operator) {
        for witness in expressions_with(gain, &operators, comparison, types.new, &cautious) {
            witnesses.add(witness);
        }
    }
    let impacts = Witness::impacts(&witnesses.0);
    if witnesses.0.is_empty() { None } else { Some(types.finding(TypeCause::ConvertsFurther(witnesses.0), impacts)) }
}

/// `name + 1` joined texts, and with a new conversion to `int` it adds numbers. `operators` take what it converts to.
fn expressions_with<'w>(
    gain: &Gain,
    operators: &[Member],
    comparison: &Comparison<'w>,
    scope: Type<'w>,
    conversions: &Versions<Conversions<'w>>,
) -> Vec<Witness<'w>> {
    let prober = Prober { old_world: comparison.old, conversions: &conversions.new };
    let mut witnesses = Vec::new();
    for (name, call) in &expressions_to_try(gain, operators, &prober) {
        let [old, new] = [comparison.old, comparison.new]
            .map(|world| Family::for_call(call, name, Reach::Everyone, world.instance(&call.receiver), world));
        let Some(before) = old.resolve(call, &conversions.old).target() else { continue };
        // An operator that is new, or gone, has a finding of its own.
        let after = new.resolve(call, &conversions.new);
        let mut kept = after.candidates().iter().filter(|it| it.is_predefined() || old.counterpart(it).is_some());
        let Some(rival) = kept.rfind(|it| !it.has_shape_of(before)) else { continue };
        let change = Change::TakesMoreTypes(rival.member);
        let families = &Versions { old, new };
        witnesses.extend(
            Rebinder { comparison, scope, reach: Reach::Everyone, change, families, conversions }.witnesses(call),
        );
    }
    if conversions.old.missing_assembly().or(conversions.new.missing_assembly()).is_some() {
        Vec::new()
    } else {
        witnesses
    }
}

/// The converted value beside each type around it, and in each of the `operators`.
fn expressions_to_try(gain: &Gain, operators: &[Member], prober: &Prober) -> Vec<(Name, Call)> {
    let converted = prober.with_operator_subtypes(&gain.from);
    let ends = [gain.from.clone(), gain.to.clone()];
    let binary = prober.operators_around(&ends).filter(|it| it.types.len() == 2 && !is_conversion_name(&it.name));
    let predefined = ["op_Addition", "op_Multiply", "op_Equality", "op_LessThan"];

    let mut tried = Vec::new();
    for name in predefined.into_iter().chain(binary.map(|it| it.name.as_str())).unique() {
        let (others, name) = (prober.operands_around(&ends, name), Name::Operator(name.into()));
        for operands in [[&converted, &others], [&others, &converted]] {
            tried.extend(expressions(&gain.from, operands.map(Vec::clone).into()).map(|call| (name.clone(), call)));
        }
    }
    for (&operator, from) in itertools::iproduct!(operators, &converted) {
        let gain = Gain { from: from.clone(), to: gain.to.clone(), is_by_operator: true };
        tried.extend(calls_with(&gain, operator).into_iter().map(|call| (Name::of(operator), call)));
    }
    tried.retain(|(_, call)| call.outer_types().all(|ty| prober.existed(ty)));
    tried
}

/// The plain calls of a method, with the converted value in place of one argument.
fn calls_with(gain: &Gain, method: Member) -> Vec<Call> {
    let (candidate, arguments) = (Candidate::of(method), probe::type_arguments(method.owner));
    let mut calls = Vec::new();
    for (position, param) in candidate.params.iter().enumerate() {
        if param.without_nullable().type_name() != gain.to.type_name() {
            continue;
        }
        let fewest = (*candidate.arities().start()).max((position + 1).saturating_sub(candidate.offset()));
        let mut call = probe::exact(&candidate, fewest).with_type_arguments_of_owner(&arguments);
        match position.checked_sub(candidate.offset()).and_then(|written| call.arguments.get_mut(written)) {
            Some(argument) => *argument = Argument::Value(gain.from.clone()),
            None => call.receiver = gain.from.clone(),
        }
        calls.push(call);
    }
    calls
}

/// `None` for a method that is new, and so has a finding of its own, or for a call that cannot have changed.
fn families<'w>(
    comparison: &Comparison<'w>,
    call: &Call,
    method: Member<'w>,
    conversions: &Conversions<'w>,
) -> Option<Versions<Family<'w>>> {
    let name = Name::of(method);
    let mut new = Family::new(comparison.new.instance(&call.receiver), &name, Reach::Everyone);
    if method.is_extension() {
        new = new.with_extensions(comparison.new_extensions().rivals_of(method));
    }
    // With no rival and no type argument to infer, a call that compiled still does, and means the same.
    if new.candidates.len() == 1 && method.generics.is_empty() {
        return None;
    }

    let mut old = Family::new(comparison.old.instance(&call.receiver), &name, Reach::Everyone);
    if method.is_extension() {
        old = old.with_extensions(comparison.old_extensions().rivals_of(method));
    }
    old.counterpart(new.candidate(method)?)?;
    let prober = Prober { old_world: comparison.old, conversions };
    if call.outer_types().all(|ty| prober.existed(ty)) { Some(Versions { old, new }) } else { None }
}
