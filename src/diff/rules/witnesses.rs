//! Searches for source that means one thing with the old members of a name, and another with the new ones.
//! Every `source` and `rebind` impact of a call comes from here.

use std::cell::OnceCell;
use std::rc::Rc;

use foldhash::HashMap;
use itertools::Itertools;

use super::rebinding::{Change, Rebinder, Versions, Witnesses};
use crate::api::constraints::Scope;
use crate::api::{GenericParameter, Member, Reach, Type};
use crate::base::limits;
use crate::diff::comparison::Comparison;
use crate::finding::TypePair;
use crate::finding::cause::Witness;
use crate::metadata::{AssemblyName, BySpelling, Sig, Spelling};
use crate::overload::probe::Prober;
use crate::overload::{
    Argument, Assume, Call, Candidate, Conversions, Family, Name, OwnCalls, Use, expressions, unifying_instance,
};

/// Resolving one call among so many overloads costs about as much as making up the calls for one pair.
const OVERLOADS_PER_PAIR: usize = 16;

/// What decides which overloads a call sees.
#[derive(PartialEq, Eq, Hash)]
struct Viewpoint {
    receiver: BySpelling<Sig>,
    /// Those of an operator.
    operands: BySpelling<Vec<Sig>>,
    sees_extensions: bool,
    reach: Reach,
}

/// What a call bound to, and what it binds to now or is ambiguous among.
struct Parties<'w> {
    before: Member<'w>,
    after: Vec<Member<'w>>,
}

struct KnownCall<'w> {
    /// `None` if the call did not compile.
    parties: Option<Parties<'w>>,
    /// The last round in which it was tried.
    round: usize,
}

/// The search for one name in one type.
pub struct Search<'c, 'w> {
    comparison: &'c Comparison<'w>,
    types: TypePair<'w>,
    name: Name,
    /// That of the callers who are being asked.
    reach: Reach,
    assume: Assume,
    conversions: Versions<Conversions<'w>>,
    families: HashMap<Viewpoint, Rc<Versions<Family<'w>>>>,
    /// Many pairs of overloads share a call, and it is resolved once for all.
    calls: HashMap<(Reach, BySpelling<Call>), KnownCall<'w>>,
    has_protected: OnceCell<bool>,
    /// Whether the changed member has too many overloads to be tried against each.
    is_crowded: bool,
    /// How many searches have begun.
    round: usize,
    pairs_left: usize,
    /// Whether a member was tried against its successor alone.
    has_left_overloads_out: bool,
}

pub struct Found<'w> {
    pub witnesses: Vec<Witness<'w>>,
    /// Whether a missing assembly leaves another open.
    pub is_in_doubt: bool,
}

impl<'c, 'w> Search<'c, 'w> {
    pub fn new(comparison: &'c Comparison<'w>, types: TypePair<'w>, name: Name) -> Self {
        Self {
            comparison,
            types,
            name,
            reach: Reach::Everyone,
            assume: Assume::Nothing,
            conversions: conversions(comparison, types, &[], Assume::Nothing),
            families: HashMap::default(),
            calls: HashMap::default(),
            has_protected: OnceCell::new(),
            is_crowded: false,
            round: 0,
            pairs_left: limits::OVERLOAD_PAIRS,
            has_left_overloads_out: false,
        }
    }

    fn assuming(&self, assume: Assume) -> Self {
        let conversions = conversions(self.comparison, self.types, self.method_generics(), assume);
        let (reach, is_crowded) = (self.reach, self.is_crowded);
        Self { assume, conversions, reach, is_crowded, ..Self::new(self.comparison, self.types, self.name.clone()) }
    }

    fn method_generics(&self) -> &'w [GenericParameter] {
        self.conversions.old.scope.method_parameters
    }

    /// The calls of a generic method are written in a method with the same type parameters.
    fn enter(&mut self, change: Change<'w>) {
        self.reach = change.reach();
        let (name, TypePair { old, new }) = (&change.member().def.name, self.types);
        self.is_crowded = old.has_too_many_overloads(name) || new.has_too_many_overloads(name);
        let generics = change.old().map_or(&[][..], |old| &old.def.generics);
        if !generics.is_empty() || !self.method_generics().is_empty() {
            self.conversions = conversions(self.comparison, self.types, generics, self.assume);
        }
    }

    /// The work for one member grows with the square of its parameters.
    fn gives_up_on(&mut self, change: Change<'w>) -> bool {
        let is_too_long = change.member().params.len() > limits::PARAMETERS_TRIED;
        self.has_left_overloads_out |= is_too_long;
        is_too_long
    }

    pub fn is_exhausted(&self) -> bool {
        self.pairs_left == 0
    }

    pub fn is_incomplete(&self) -> bool {
        self.is_exhausted() || self.has_left_overloads_out
    }

    /// The call with a value for every parameter. `None` if C# has no way to use the member.
    pub fn plain_use(&mut self, change: Change<'w>) -> Option<Use<'w>> {
        if self.gives_up_on(change) {
            return None;
        }
        self.enter(change);
        let (owner, candidates) = (self.types.old.as_sig(), self.own_candidates(change.old()?));
        let mut calls = candidates.iter().flat_map(|own| OwnCalls::new(own, &owner).plain());
        calls.find_map(|call| {
            let families = self.families(&call, change);
            self.rebinder(&families, change).plain_use(call)
        })
    }

    /// The member that takes the plain use of a lost one, unless that is an overload which was there before.
    pub fn newcomer(&mut self, plain: &Use<'w>, change: Change<'w>) -> Option<Member<'w>> {
        let families = self.families(&plain.call, change);
        let target = families.new.resolve(&plain.call, &self.conversions.new).target()?;
        if target.is_extension() || self.rebinder(&families, change).is_other_old_overload(target) {
            None
        } else {
            Some(target.member)
        }
    }

    /// Those that are certain, among the uses that pass the test. What a missing assembly leaves open is noted as unverified.
    pub fn witnesses(&mut self, change: Change<'w>, counts: impl Fn(&Use) -> bool) -> Found<'w> {
        if self.gives_up_on(change) {
            return Found { witnesses: Vec::new(), is_in_doubt: false };
        }
        self.enter(change);
        let found = self.certain_witnesses(change, &counts);
        if self.reach != Reach::Everyone || !change.member().is_overloadable() || !self.has_protected_overloads() {
            return found;
        }

        self.reach = Reach::Subclasses;
        let in_subclasses = self.certain_witnesses(change, &|usage| counts(usage) && !usage.form.is_about_the_member());
        let mut best = Witnesses(found.witnesses);
        for witness in in_subclasses.witnesses {
            best.add(witness);
        }
        Found { witnesses: best.0, is_in_doubt: found.is_in_doubt || in_subclasses.is_in_doubt }
    }

    /// A subclass's calls choose among more overloads than anyone else's.
    fn has_protected_overloads(&self) -> bool {
        let has_one = |ty: Type<'w>| {
            let family = Family::new(ty.as_instance(), &self.name, Reach::Subclasses);
            family.candidates.iter().any(|it| it.member.reach() == Reach::Subclasses)
        };
        let TypePair { old, new } = self.types;
        *self.has_protected.get_or_init(|| !old.is_sealed() && (has_one(old) || has_one(new)) && old.shares_protected())
    }

    fn certain_witnesses(&mut self, change: Change<'w>, counts: &dyn Fn(&Use) -> bool) -> Found<'w> {
        let counts = |witness: &Witness| witness.usage().is_none_or(counts);
        let found = self.search(change, |_, witness| counts(witness));
        if self.missing_assembly().is_none() {
            return Found { witnesses: found, is_in_doubt: false };
        }

        let mut credulous = self.assuming(Assume::Anything);
        let certain = self.search(change, |call, witness| {
            counts(witness) && credulous.try_call(call, change).iter().any(|other| other.impact() == witness.impact())
        });
        let mut hopeful = self.assuming(Assume::Inheritance);
        let possible = found.into_iter().chain(hopeful.search(change, |_, witness| counts(witness)));
        let is_shown = |witness: &Witness| certain.iter().any(|it| it.impact() == witness.impact() && it.matters());
        let open = possible.into_iter().find(|witness| witness.matters() && !is_shown(witness));
        if let Some(witness) = &open
            && let Some(missing) = credulous.missing_assembly().or(hopeful.missing_assembly())
        {
            change.member().item().note_needs(missing, witness.as_question());
        }
        Found { witnesses: certain, is_in_doubt: open.is_some() }
    }

    fn missing_assembly(&self) -> Option<&AssemblyName> {
        self.conversions.new.missing_assembly().or(self.conversions.old.missing_assembly())
    }

    fn search(&mut self, change: Change<'w>, mut holds: impl FnMut(&Call, &Witness) -> bool) -> Vec<Witness<'w>> {
        let mut witnesses = Witnesses::default();
        let mut try_call = |search: &mut Self, call: &Call| {
            for witness in search.try_call(call, change).into_iter().filter(|witness| holds(call, witness)) {
                witnesses.add(witness);
            }
            witnesses.are_complete()
        };
        if self.own_calls(change).iter().any(|call| try_call(self, call)) || !change.member().is_overloadable() {
            return witnesses.0;
        }

        self.round += 1;
        for expression in self.expressions(change) {
            if self.is_exhausted() || try_call(self, &expression) {
                return witnesses.0;
            }
            self.pairs_left -= 1;
        }
        for start in self.starts(change) {
            let families = self.families(&start, change);
            let incumbents = incumbents(&families.new, change);
            for (old, rival) in rivalries(&families, change) {
                let incumbent = incumbents.get(&BySpelling(&old.params));
                // The calls of a lost overload are tried with it.
                if incumbent.is_none() && old.member.owner == self.types.old && matches!(change, Change::Added(_)) {
                    continue;
                }
                if self.is_exhausted() {
                    return witnesses.0;
                }
                self.pairs_left -= 1;
                for call in self.prober().shared_calls(old, rival, &start.receiver) {
                    if incumbent.is_some_and(|it| families.new.rules_out(rival, it, &call, &self.conversions.new)) {
                        continue;
                    }
                    if let Some(call) = self.if_worth_trying(call, change)
                        && try_call(self, &call)
                    {
                        return witnesses.0;
                    }
                }
            }
        }
        witnesses.0
    }

    /// An extension method is also a static method of its class.
    fn own_candidates(&self, old: Member<'w>) -> Vec<Candidate<'w>> {
        if old.owner != self.types.old || old.is_override() {
            let family = Family::new(self.types.old.as_instance(), &self.name, old.reach());
            return Vec::from_iter(family.candidate(old).cloned());
        }
        let as_extension = if old.is_extension() { Some(Candidate::of(old)) } else { None };
        as_extension.into_iter().chain([Candidate::declared(old)]).collect()
    }

    fn own_calls(&mut self, change: Change<'w>) -> Vec<Call> {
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

    fn prober(&self) -> Prober<'_, 'w> {
        Prober { old_world: self.comparison.old, conversions: &self.conversions.new }
    }

    fn rebinder<'r>(&'r self, families: &'r Versions<Family<'w>>, change: Change<'w>) -> Rebinder<'r, 'w> {
        Rebinder {
            comparison: self.comparison,
            scope: self.types.old,
            reach: self.reach,
            change,
            families,
            conversions: &self.conversions,
        }
    }

    /// As the callers of the changed member see them.
    fn families(&mut self, call: &Call, change: Change<'w>) -> Rc<Versions<Family<'w>>> {
        let (comparison, member) = (self.comparison, change.member());
        if self.is_crowded
            && let Some(old) = change.old()
        {
            self.has_left_overloads_out = true;
            let seen_as = if call.is_static { Candidate::declared } else { Candidate::of };
            let (old, new) =
                (Family::of(&self.name, [seen_as(old)]), Family::of(&self.name, change.new().map(seen_as)));
            return Rc::new(Versions { old, new });
        }

        let (reach, sees_extensions) = (self.reach, member.is_ordinary_method() && !call.is_static);
        let operands = if member.is_operator() {
            call.arguments.iter().filter_map(Argument::ty).cloned().collect()
        } else {
            Vec::new()
        };
        let (receiver, operands) = (BySpelling(call.receiver.clone()), BySpelling(operands));
        let viewpoint = Viewpoint { receiver, operands, sees_extensions, reach };
        let families = self.families.entry(viewpoint).or_insert_with(|| {
            let family = |owner: Type<'w>| {
                let is_own = member.is_operator() || call.receiver.is_spelled_like(&owner.as_sig());
                let receiver = if is_own { owner.as_instance() } else { owner.world.instance(&call.receiver) };
                Family::for_call(call, &self.name, reach, receiver, owner.world)
            };
            let mut old = if self.types.old == self.types.new && !sees_extensions {
                Family::of(&self.name, [])
            } else {
                family(self.types.old)
            };
            if sees_extensions {
                old = old.with_extensions(comparison.old_extensions().rivals_of(member));
            }
            // Two extensions may also compete on other receivers than this one.
            if !member.is_extension() {
                old = old.narrowed_to(&call.receiver, &self.conversions.old);
            }
            // Where no call compiled, none can change.
            if old.is_empty() {
                return Rc::new(Versions { new: old.clone(), old });
            }
            let mut new = family(self.types.new);
            if sees_extensions {
                new = new.with_extensions(comparison.new_extensions().rivals_of(member));
            }
            Rc::new(Versions { old, new })
        });
        families.clone()
    }

    /// A plain call of the member on each receiver that may offer other rivals.
    fn starts(&mut self, change: Change<'w>) -> Vec<Call> {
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
    fn expressions(&self, change: Change<'w>) -> Vec<Call> {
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

    /// Gives the call back if it concerns the change, and has not been tried in this round.
    fn if_worth_trying(&mut self, call: Call, change: Change<'w>) -> Option<Call> {
        let (key, round) = ((self.reach, BySpelling(call)), self.round);
        let (_, BySpelling(call)) = &key;
        if let Some(known) = self.calls.get_mut(&key) {
            let is_new = std::mem::replace(&mut known.round, round) != round;
            return if is_new && known.concerns(change) { Some(call.clone()) } else { None };
        }

        let known = KnownCall { parties: self.parties(call, change), round };
        let worth_trying = if known.concerns(change) { Some(call.clone()) } else { None };
        self.calls.insert(key, known);
        worth_trying
    }

    fn parties(&mut self, call: &Call, change: Change<'w>) -> Option<Parties<'w>> {
        let families = self.families(call, change);
        self.pairs_left = self.pairs_left.saturating_sub(families.new.candidates.len() / OVERLOADS_PER_PAIR);
        let before = families.old.resolve(call, &self.conversions.old).target()?.member;
        let after = families.new.resolve(call, &self.conversions.new);
        Some(Parties { before, after: after.candidates().iter().map(|it| it.member).collect() })
    }

    fn try_call(&mut self, call: &Call, change: Change<'w>) -> Vec<Witness<'w>> {
        let families = self.families(call, change);
        self.rebinder(&families, change).witnesses(call)
    }
}

impl<'w> KnownCall<'w> {
    /// Whether the call has left the changed member, or now comes to it.
    fn concerns(&self, change: Change<'w>) -> bool {
        let Some(Parties { before, after }) = &self.parties else { return false };
        if let (Change::Kept(pair), [target]) = (change, &after[..])
            && pair.old == *before
            && pair.new == *target
        {
            return false;
        }
        let may_obstruct = matches!(change, Change::Added(new) if new.is_static() != before.is_static());
        may_obstruct
            || change.old().is_some_and(|old| old.is_declared_with(*before))
            || change.new().is_some_and(|new| after.iter().any(|it| it.is_declared_with(new)))
    }
}

fn conversions<'w>(
    comparison: &Comparison<'w>,
    types: TypePair<'w>,
    of_method: &'w [GenericParameter],
    assume: Assume,
) -> Versions<Conversions<'w>> {
    let in_world = |world| Conversions::assuming(Scope::new(world, types.old.generics(), of_method), assume);
    Versions { old: in_world(comparison.old), new: in_world(comparison.new) }
}

/// Each overload that stays against a new or changed one, which may take its calls. And the changed one against each other.
fn rivalries<'f, 'w>(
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
fn incumbents<'f, 'w>(
    family: &'f Family<'w>,
    change: Change<'w>,
) -> HashMap<BySpelling<&'f Vec<Sig>>, &'f Candidate<'w>> {
    let Change::Added(new) = change else { return HashMap::default() };
    let others = family.candidates.iter().filter(|it| !it.stands_for(new));
    others.map(|it| (BySpelling(&it.params), it)).collect()
}
