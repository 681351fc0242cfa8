//! The state of one search: its budget, and the overloads and calls that it has already worked out.

use std::cell::OnceCell;
use std::rc::Rc;

use foldhash::HashMap;

use crate::api::constraints::Scope;
use crate::api::{GenericParameter, Member, Reach, Type};
use crate::base::limits;
use crate::diff::comparison::Comparison;
use crate::diff::rules::rebinding::{Change, Rebinder, Versions};
use crate::finding::TypePair;
use crate::metadata::{BySpelling, Sig, Spelling};
use crate::overload::probe::Prober;
use crate::overload::{Argument, Assume, Call, Candidate, Conversions, Family, Name};

/// Resolving one call among so many overloads costs about as much as making up the calls for one pair.
pub(super) const OVERLOADS_PER_PAIR: usize = 16;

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
    pub(super) comparison: &'c Comparison<'w>,
    pub(super) types: TypePair<'w>,
    pub(super) name: Name,
    /// That of the callers who are being asked.
    pub(super) reach: Reach,
    assume: Assume,
    pub(super) conversions: Versions<Conversions<'w>>,
    families: HashMap<Viewpoint, Rc<Versions<Family<'w>>>>,
    /// Many pairs of overloads share a call, and it is resolved once for all.
    calls: HashMap<(Reach, BySpelling<Call>), KnownCall<'w>>,
    pub(super) has_protected: OnceCell<bool>,
    /// Whether the changed member has too many overloads to be tried against each.
    is_crowded: bool,
    /// How many searches have begun.
    pub(super) round: usize,
    pub(super) pairs_left: usize,
    /// Whether a member was tried against its successor alone.
    has_left_overloads_out: bool,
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

    pub(super) fn assuming(&self, assume: Assume) -> Self {
        let conversions = conversions(self.comparison, self.types, self.method_generics(), assume);
        let (reach, is_crowded) = (self.reach, self.is_crowded);
        Self { assume, conversions, reach, is_crowded, ..Self::new(self.comparison, self.types, self.name.clone()) }
    }

    fn method_generics(&self) -> &'w [GenericParameter] {
        self.conversions.old.scope.method_parameters
    }

    /// The calls of a generic method are written in a method with the same type parameters.
    pub(super) fn enter(&mut self, change: Change<'w>) {
        self.reach = change.reach();
        let (name, TypePair { old, new }) = (&change.member().def.name, self.types);
        self.is_crowded = old.has_too_many_overloads(name) || new.has_too_many_overloads(name);
        let generics = change.old().map_or(&[][..], |old| &old.def.generics);
        if !generics.is_empty() || !self.method_generics().is_empty() {
            self.conversions = conversions(self.comparison, self.types, generics, self.assume);
        }
    }

    /// The work for one member grows with the square of its parameters.
    pub(super) fn gives_up_on(&mut self, change: Change<'w>) -> bool {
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

    pub(super) fn prober(&self) -> Prober<'_, 'w> {
        Prober { old_world: self.comparison.old, conversions: &self.conversions.new }
    }

    pub(super) fn rebinder<'r>(&'r self, families: &'r Versions<Family<'w>>, change: Change<'w>) -> Rebinder<'r, 'w> {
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
    pub(super) fn families(&mut self, call: &Call, change: Change<'w>) -> Rc<Versions<Family<'w>>> {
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

    /// Gives the call back if it concerns the change, and has not been tried in this round.
    pub(super) fn if_worth_trying(&mut self, call: Call, change: Change<'w>) -> Option<Call> {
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
