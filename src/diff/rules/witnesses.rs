//! Searches for calls that mean one thing with the old overloads of a name, and another with the new ones.

use std::rc::Rc;

use foldhash::{HashMap, HashSet};
use itertools::Itertools;

use super::rebinding::{Bound, Witnesses};
use crate::api::constraints::Scope;
use crate::api::{Member, Reach, Type};
use crate::base::limits;
use crate::diff::comparison::Comparison;
use crate::finding::StaleDefault;
use crate::finding::cause::{Fallback, Witness};
use crate::metadata::{AssemblyName, BySpelling, Sig, Spelling};
use crate::overload::probe::{self, Prober};
use crate::overload::{Argument, Assume, Binding, Call, Candidate, Conversions, Family, unifying_instance};

/// Resolving one call among so many overloads costs about as much as making up the calls for one pair.
const OVERLOADS_PER_PAIR: usize = 16;

/// A method that is new, or that takes other calls than it did.
#[derive(Clone, Copy)]
pub struct Change<'w> {
    pub old: Option<Member<'w>>,
    pub new: Member<'w>,
}

/// The overloads of one name in both versions, as one receiver offers them.
struct Families<'w> {
    old: Family<'w>,
    new: Family<'w>,
}

/// What decides which overloads a call sees.
#[derive(PartialEq, Eq, Hash)]
struct Viewpoint {
    receiver: BySpelling<Sig>,
    sees_extensions: bool,
    reach: Reach,
}

/// The search for one name in one type.
pub struct Search<'c, 'w> {
    comparison: &'c Comparison<'w>,
    owner: Type<'w>,
    name: &'w str,
    old_conversions: Conversions<'w>,
    new_conversions: Conversions<'w>,
    families: HashMap<Viewpoint, Rc<Families<'w>>>,
    pairs_left: usize,
}

impl<'w> Change<'w> {
    pub fn added(new: Member<'w>) -> Self {
        Self { old: None, new }
    }
}

impl<'c, 'w> Search<'c, 'w> {
    pub fn new(comparison: &'c Comparison<'w>, owner: Type<'w>, name: &'w str) -> Self {
        Self::assuming(comparison, owner, name, Assume::Nothing)
    }

    fn assuming(comparison: &'c Comparison<'w>, owner: Type<'w>, name: &'w str, assume: Assume) -> Self {
        Self {
            comparison,
            owner,
            name,
            old_conversions: Conversions::assuming(Scope::new(comparison.old, owner.generics(), &[]), assume),
            new_conversions: Conversions::assuming(Scope::new(comparison.new, owner.generics(), &[]), assume),
            families: HashMap::default(),
            pairs_left: limits::OVERLOAD_PAIRS,
        }
    }

    pub fn is_exhausted(&self) -> bool {
        self.pairs_left == 0
    }

    /// Where the plain call of a lost method goes now, if that is an overload that already existed.
    pub fn fallback(&mut self, old: Member<'w>) -> Option<Fallback<'w>> {
        let call = probe::full(&Candidate::of(old));
        let families = self.families(&call.receiver, old);
        let target = families.new.resolve(&call, &self.new_conversions).target()?;
        if families.old.counterpart(target)?.member == old {
            return None;
        }
        Some(Fallback::Overload { call, target: target.member })
    }

    /// Those that are certain. What a missing assembly leaves open is noted as unverified.
    pub fn witnesses(&mut self, change: Change<'w>) -> Vec<Witness<'w>> {
        let found = self.search(change, |_, _| true);
        if self.missing_assembly().is_none() {
            return found;
        }

        let mut credulous = Self::assuming(self.comparison, self.owner, self.name, Assume::Anything);
        let certain = self.search(change, |call, witness| {
            credulous.try_call(call.clone(), change).is_some_and(|other| other.impacts() == witness.impacts())
        });
        let mut hopeful = Self::assuming(self.comparison, self.owner, self.name, Assume::Inheritance);
        let possible = found.into_iter().chain(hopeful.search(change, |_, _| true));
        let mut open = possible.filter(|witness| witness.matters() && certain.iter().all(|it| !it.covers(witness)));
        if let Some(witness) = open.next()
            && let Some(missing) = credulous.missing_assembly().or(hopeful.missing_assembly())
        {
            change.new.item().note_needs(missing, witness.as_question());
        }
        certain
    }

    fn missing_assembly(&self) -> Option<&AssemblyName> {
        self.new_conversions.missing_assembly().or(self.old_conversions.missing_assembly())
    }

    fn search(&mut self, change: Change<'w>, mut holds: impl FnMut(&Call, &Witness) -> bool) -> Vec<Witness<'w>> {
        let mut witnesses = Witnesses::default();
        let mut tried = HashSet::default();
        for receiver in self.receivers(change.new) {
            let families = self.families(&receiver, change.new);
            for (old, rival) in rivalries(&families, change) {
                self.pairs_left = self.pairs_left.saturating_sub(1);
                for call in self.prober().shared_calls(old, rival, &receiver) {
                    if tried.insert(BySpelling(call.clone()))
                        && let Some(witness) = self.try_call(call.clone(), change)
                        && holds(&call, &witness)
                    {
                        witnesses.add(witness);
                    }
                }
                if self.is_exhausted() || witnesses.are_complete() {
                    return witnesses.0;
                }
            }
        }
        witnesses.0
    }

    fn prober(&self) -> Prober<'_, 'w> {
        Prober { old_world: self.comparison.old, conversions: &self.new_conversions }
    }

    /// As the callers of `method` see them.
    fn families(&mut self, receiver: &Sig, method: Member<'w>) -> Rc<Families<'w>> {
        let (comparison, name) = (self.comparison, self.name);
        let reach = method.reach().max(Reach::Subclasses);
        let sees_extensions = method.is_ordinary_method() && (method.is_extension() || !method.is_static());
        let viewpoint = Viewpoint { receiver: BySpelling(receiver.clone()), sees_extensions, reach };
        let families = self.families.entry(viewpoint).or_insert_with(|| {
            let mut old = Family::new(comparison.old.instance(receiver), name, reach);
            if sees_extensions {
                old = old.with_extensions(comparison.old_extensions().rivals_of(method));
            }
            // Two extensions may also compete on other receivers than this one.
            if !method.is_extension() {
                old = old.narrowed_to(receiver, &self.old_conversions);
            }
            // Where no call compiled, none can change.
            if old.candidates.is_empty() {
                return Rc::new(Families { old, new: Family::default() });
            }
            let mut new = Family::new(comparison.new.instance(receiver), name, reach);
            if sees_extensions {
                new = new.with_extensions(comparison.new_extensions().rivals_of(method));
            }
            Rc::new(Families { old, new })
        });
        families.clone()
    }

    /// The type itself, some subtypes, and the instances in which a type parameter is the same as a rival's parameter type.
    fn receivers(&mut self, new: Member<'w>) -> Vec<Sig> {
        if new.is_extension() {
            return Vec::from_iter(new.sig.params.first().map(|receiver| receiver.referent().clone()));
        }
        let mut others = Vec::new();
        if new.is_ordinary_method() && !new.is_static() {
            others.extend(self.subtypes_with_rivals().filter(|ty| ty.generics().is_empty()).map(Type::as_sig));
        }
        if !self.owner.generics().is_empty() {
            let rivals = self.owner.named(self.name).filter(|rival| rival.params.len() == new.params.len());
            self.pairs_left = self.pairs_left.saturating_sub(rivals.clone().count() / OVERLOADS_PER_PAIR);
            others.extend(rivals.filter_map(|rival| unifying_instance(self.owner, &rival.sig.params, &new.sig.params)));
        }
        others.retain(|receiver| self.prober().existed(receiver));
        std::iter::once(self.owner.as_sig()).chain(others).unique_by(|receiver| BySpelling(receiver.clone())).collect()
    }

    /// A subtype inherits the method, beside its own extensions or the methods of its other interfaces.
    fn subtypes_with_rivals(&self) -> impl Iterator<Item = Type<'w>> + use<'w> {
        let owner = self.owner;
        let receivers = self.comparison.old_extensions().own(self.name).filter_map(|it| it.def.sig.params.first());
        let extended = receivers.filter_map(|receiver| self.comparison.new.instance(receiver.referent()).ty);
        let mut subtypes: Vec<_> = extended.filter(|ty| ty.inherits(owner)).collect();
        if owner.is_interface() {
            subtypes.extend(owner.with_subtypes().skip(1).filter(|ty| ty.is_interface()));
        }
        subtypes.into_iter()
    }

    fn try_call(&mut self, call: Call, change: Change<'w>) -> Option<Witness<'w>> {
        let families = self.families(&call.receiver, change.new);
        self.pairs_left = self.pairs_left.saturating_sub(families.new.candidates.len() / OVERLOADS_PER_PAIR);
        // An expression finds an operator through the type of an operand.
        let mut operand_types = call.arguments.iter().filter_map(Argument::ty);
        if change.new.is_operator() && !operand_types.any(|ty| ty.is_spelled_like(&call.receiver)) {
            return None;
        }

        let old_target = families.old.resolve(&call, &self.old_conversions).target()?;
        // The calls of a lost method are reported with it.
        let old_target_in_new = families.new.counterpart(old_target)?;
        // Nobody calls `object.Equals(a, b)` through another type.
        if call.is_static && old_target.member.owner.name.is("System", "Object") {
            return None;
        }
        let binding = families.new.resolve(&call, &self.new_conversions);
        if binding.target().is_some_and(|new_target| new_target.member == old_target_in_new.member) {
            return None;
        }
        // The change is to blame if it was the call's own method, or if it now competes with that.
        let is_own_call = old_target_in_new.member == change.new;
        let is_to_blame =
            is_own_call || (binding.involves(change.new) && old_target_in_new.accepts(&call, &self.new_conversions));
        if !is_to_blame {
            return None;
        }

        if let Binding::To(new_target) = binding
            && is_own_call
            && families.old.counterpart(new_target).is_none()
        {
            return default_moved(old_target, new_target, &call);
        }
        let (comparison, conversions) = (self.comparison, &self.new_conversions);
        let bound = Bound { comparison, call, scope: self.owner, old_target, old_target_in_new, conversions };
        match binding {
            Binding::Nothing => Some(bound.fails()),
            Binding::Ambiguous(_) if !is_own_call => Some(bound.becomes_ambiguous_with(change.new)),
            Binding::Ambiguous(rivals) => {
                Some(bound.becomes_ambiguous_with(rivals.iter().find(|it| it.member != change.new)?.member))
            }
            Binding::To(new_target) => bound.binds_to(new_target),
        }
    }
}

/// Each old overload against the changed method, which may take its calls, and the method's old version against each.
fn rivalries<'f, 'w>(families: &'f Families<'w>, change: Change<'w>) -> Vec<(&'f Candidate<'w>, &'f Candidate<'w>)> {
    let Some(changed) = families.new.candidate(change.new) else { return Vec::new() };
    let former = change.old.and_then(|old| families.old.candidate(old));
    let mut pairs = Vec::new();
    for overload in &families.old.candidates {
        pairs.push((overload, changed));
        pairs.extend(former.map(|former| (former, overload)));
    }
    pairs
}

/// `Send(int retries = 5)` gives its default to a new `Send(int retries = 6, bool urgent = false)`.
/// That is the safe way to add a parameter, if the values stay.
fn default_moved<'w>(old_target: &Candidate<'w>, new_target: &Candidate<'w>, call: &Call) -> Option<Witness<'w>> {
    let (old, new) = (old_target.member, new_target.member);
    let given = old_target.positions_in(call)?;
    for (position, omitted) in old.params.iter().enumerate().filter(|(position, _)| !given.contains(position)) {
        if let Some(new_position) = new.params.iter().position(|parameter| parameter.name == omitted.name)
            && let Some(stale) = StaleDefault::between(old, position, new, new_position)
        {
            return Some(Witness::DefaultMoved(stale));
        }
    }
    None
}
