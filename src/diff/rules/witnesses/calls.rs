//! Which calls are tried: the changed member's own, and those that it shares with a rival on some receiver.

use foldhash::HashMap;
use itertools::Itertools;

use super::search::{OVERLOADS_PER_PAIR, Search};
use crate::api::{Member, Type};
use crate::diff::rules::rebinding::{Change, Versions};
use crate::metadata::{BySpelling, Sig};
use crate::overload::{Argument, Call, Candidate, Family, OwnCalls, expressions, unifying_instance};

impl<'w> Search<'_, 'w> {
    /// An extension method is also a static method of its class.
    pub(super) fn own_candidates(&self, old: Member<'w>) -> Vec<Candidate<'w>> {
        if old.owner != self.types.old || old.is_override() {
            let family = Family::new(self.types.old.as_instance(), &self.name, old.reach());
            return Vec::from_iter(family.candidate(old).cloned());
        }
        let as_extension = if old.is_extension() { Some(Candidate::of(old)) } else { None };
        as_extension.into_iter().chain([Candidate::declared(old)]).collect()
    }

    pub(super) fn own_calls(&mut self, change: Change<'w>) -> Vec<Call> {
        let mut calls = Vec::new();
        for own in change.old().map(|old| self.own_candidates(old)).unwrap_or_default() {
            let own_calls = OwnCalls::new(&own, &self.types.old.as_sig());
            let plain = own_calls.plain();
            let families = self.families(&plain[0], change);
            let now = plain.iter().find_map(|call| families.new.resolve(call, &self.conversions.new).target());
            calls.extend(plain);
            if !families.new.is_empty() {
                let successor = change.new().and_then(|new| families.new.candidate(new));
                calls.extend(own_calls.others(now.or(successor), &self.conversions.old));
            }
        }
        calls
    }

    /// A plain call of the member on each receiver that may offer other rivals.
    pub(super) fn starts(&mut self, change: Change<'w>) -> Vec<Call> {
        let (member, owner) = (change.member(), self.types.old.as_sig());
        let mut plain = OwnCalls::new(&Candidate::of(member), &owner).plain().swap_remove(0);
        if member.is_conversion() {
            let from = plain.arguments.iter().filter_map(Argument::ty);
            let sources = from.flat_map(|ty| self.prober().with_operator_subtypes(ty)).skip(1).collect();
            let others = expressions(&plain.receiver, vec![sources]).map(|it| Call { cast: plain.cast, ..it });
            return std::iter::once(plain.clone()).chain(others).collect();
        }
        if member.is_extension() || member.is_operator() {
            return vec![plain];
        }
        plain.arguments.clear();
        let others = change.new().map(|new| self.other_receivers(new)).unwrap_or_default();
        let receivers = std::iter::once(owner).chain(others).unique_by(|receiver| BySpelling(receiver.clone()));
        receivers.map(|receiver| Call { receiver, ..plain.clone() }).collect()
    }

    /// Those that an operator takes through a conversion. They may have gone to any other, or to a predefined one.
    pub(super) fn expressions(&self, change: Change<'w>) -> Vec<Call> {
        let (operator, conversions) = (change.member(), &self.conversions);
        if !operator.is_operator() || operator.is_conversion() || !operator.is_static() {
            return Vec::new();
        }
        let converts = |from: &Sig, to: &Sig| {
            let from = from.without_nullable();
            conversions.old.is_implicit(from, to) || conversions.new.is_implicit(from, to)
        };
        let params = Candidate::of(operator).params;
        let of_successor = change.new().map(|new| Candidate::of(new).params).unwrap_or_default();
        let operands = self.prober().operands_around(&[&params[..], &of_successor].concat(), &operator.name);
        let fitting = params.iter().map(|to| operands.iter().filter(|from| converts(from, to)).cloned().collect());
        expressions(&self.types.old.as_sig(), fitting.collect()).take(self.pairs_left).collect()
    }

    /// Some subtypes, and the instances in which a type parameter is the same as a rival's parameter type.
    fn other_receivers(&mut self, new: Member<'w>) -> Vec<Sig> {
        let (owner, mut others) = (self.types.new, Vec::new());
        if new.is_ordinary_method() && !new.is_static() {
            others.extend(self.subtypes_with_rivals(new).filter(|ty| ty.generics().is_empty()).map(Type::as_sig));
        }
        if !owner.generics().is_empty() {
            let rivals = owner.named(&new.name).filter(|rival| rival.params.len() == new.params.len());
            self.pairs_left = self.pairs_left.saturating_sub(rivals.clone().count() / OVERLOADS_PER_PAIR);
            others.extend(rivals.filter_map(|rival| unifying_instance(owner, &rival.sig.params, &new.sig.params)));
        }
        others.retain(|receiver| self.prober().existed(receiver));
        others
    }

    /// A subtype inherits the method, beside its own extensions or the methods of its other interfaces.
    fn subtypes_with_rivals(&self, new: Member<'w>) -> impl Iterator<Item = Type<'w>> + use<'w> {
        let owner = self.types.new;
        let receivers = self.comparison.old_extensions().own(&new.name).filter_map(|it| it.def.sig.params.first());
        let extended = receivers.filter_map(|receiver| self.comparison.new.instance(receiver.referent()).ty);
        let mut subtypes: Vec<_> = extended.filter(|ty| ty.inherits(owner)).collect();
        if owner.is_interface() {
            subtypes.extend(owner.with_subtypes().skip(1).filter(|ty| ty.is_interface()));
        }
        subtypes.into_iter()
    }
}

/// Each overload that stays against a new or changed one, which may take its calls. And the changed one against each other.
pub(super) fn rivalries<'f, 'w>(
    families: &'f Versions<Family<'w>>,
    change: Change<'w>,
) -> Vec<(&'f Candidate<'w>, &'f Candidate<'w>)> {
    let former = change.old().and_then(|old| families.old.candidate(old));
    let changed = change.new().and_then(|new| families.new.candidate(new));
    let mut pairs = Vec::new();
    if !matches!(change, Change::Lost(_))
        && let Some(changed) = changed
    {
        let others = families.old.candidates.iter().filter(|it| !change.old().is_some_and(|old| it.stands_for(old)));
        pairs.extend(others.map(|overload| (overload, changed)));
    }
    if let Some(former) = former {
        let others = families.new.candidates.iter().filter(|it| !change.new().is_some_and(|new| it.stands_for(new)));
        pairs.extend(others.map(|overload| (former, overload)));
    }
    pairs
}

/// By their parameters, the overloads that may keep a call from an added one. Most keep theirs, which spares resolving it.
pub(super) fn incumbents<'f, 'w>(
    family: &'f Family<'w>,
    change: Change<'w>,
) -> HashMap<BySpelling<&'f Vec<Sig>>, &'f Candidate<'w>> {
    let Change::Added(new) = change else { return HashMap::default() };
    let others = family.candidates.iter().filter(|it| !it.stands_for(new));
    others.map(|it| (BySpelling(&it.params), it)).collect()
}
