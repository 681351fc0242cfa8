//! Searches for source that means one thing with the old members of a name, and another with the new ones.
//! Every `source` and `rebind` impact of a call comes from here.

mod calls;
mod search;

pub use search::Search;

use self::calls::{incumbents, rivalries};
use super::rebinding::{Change, Witnesses};
use crate::api::{Member, Reach, Type};
use crate::finding::TypePair;
use crate::finding::cause::Witness;
use crate::metadata::{AssemblyName, BySpelling};
use crate::overload::{Assume, Call, Family, OwnCalls, Use};

pub struct Found<'w> {
    pub witnesses: Vec<Witness<'w>>,
    /// Whether a missing assembly leaves another open.
    pub is_in_doubt: bool,
}

impl<'w> Search<'_, 'w> {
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

    fn try_call(&mut self, call: &Call, change: Change<'w>) -> Vec<Witness<'w>> {
        let families = self.families(call, change);
        self.rebinder(&families, change).witnesses(call)
    }
}
