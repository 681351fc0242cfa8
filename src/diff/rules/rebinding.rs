//! Binds one call in both versions, and tells what has become of it and whether that matters.

use crate::api::{Mark, Member, Type};
use crate::diff::comparison::Comparison;
use crate::finding::Triviality;
use crate::finding::cause::{ChangedCall, Rebinding, Witness};
use crate::metadata::{Sig, Spelling};
use crate::overload::{Argument, Call, Candidate, Conversions, only_forwards};
use crate::syntax::{is_declared_non_null, is_declared_nullable};

/// The witnesses of one finding: the best for each impact.
#[derive(Default)]
pub struct Witnesses<'w>(pub Vec<Witness<'w>>);

/// A call, and the method that it bound to, in each version.
pub struct Bound<'a, 'w> {
    pub comparison: &'a Comparison<'w>,
    pub call: Call,
    pub scope: Type<'w>,
    pub old_target: &'a Candidate<'w>,
    pub old_target_in_new: &'a Candidate<'w>,
    /// Those of the new version.
    pub conversions: &'a Conversions<'w>,
}

impl<'w> Witnesses<'w> {
    pub fn add(&mut self, witness: Witness<'w>) {
        if !self.0.iter().any(|known| known.covers(&witness)) {
            self.0.retain(|known| !witness.covers(known));
            self.0.push(witness);
        }
    }

    /// Whether no further call could say more.
    pub fn are_complete(&self) -> bool {
        let best = self.0.iter().filter(|witness| witness.weight() == Witness::HIGHEST_WEIGHT);
        best.flat_map(Witness::impacts).collect::<crate::finding::Impacts>().len() > 1
    }
}

impl<'w> Bound<'_, 'w> {
    pub fn fails(self) -> Witness<'w> {
        let triviality = self.null_alone();
        self.witness(Rebinding::Fails, None, triviality)
    }

    pub fn becomes_ambiguous_with(self, rival: Member<'w>) -> Witness<'w> {
        let triviality = self.null_alone();
        self.witness(Rebinding::AmbiguousWith(rival), None, triviality)
    }

    /// `None` where the two must do the same, or nobody writes the call.
    pub fn binds_to(self, winner: &Candidate<'w>) -> Option<Witness<'w>> {
        if agree_by_contract(self.old_target, winner) || self.passes_forbidden_null() {
            return None;
        }
        let results = self.unusable_result(winner);
        let triviality = self.null_alone().or_else(|| if results.is_none() { self.triviality(winner) } else { None });
        Some(self.witness(Rebinding::BindsTo(winner.member), results, triviality))
    }

    fn witness(self, now: Rebinding<'w>, results: Option<(Sig, Sig)>, triviality: Option<Triviality>) -> Witness<'w> {
        let is_under_one_identity = match (now, triviality) {
            (_, None | Some(Triviality::NullAlone)) => false,
            (Rebinding::BindsTo(winner), _) => self.is_new_under_old_identity(winner),
            (Rebinding::Fails | Rebinding::AmbiguousWith(_), _) => false,
        };
        let (call, scope, was) = (self.call, self.scope, self.old_target.member);
        Witness::Call(Box::new(ChangedCall { call, scope, was, now, results, triviality, is_under_one_identity }))
    }

    /// `Criterion c = Above(10);` no longer compiles if the winner gives something else.
    fn unusable_result(&self, winner: &Candidate) -> Option<(Sig, Sig)> {
        let before = self.old_target_in_new.result_of(&self.call, self.conversions)?;
        let after = winner.result_of(&self.call, self.conversions)?;
        let is_usable = before.is_void() || (!after.is_void() && self.conversions.is_implicit(&after, &before));
        if is_usable { None } else { Some((before, after)) }
    }

    fn triviality(&self, winner: &Candidate) -> Option<Triviality> {
        let (loser, method) = (self.old_target_in_new, winner.member);
        let triviality = if winner.priority > loser.priority {
            Triviality::HasPriority
        } else if method.marks.has(Mark::CompilerGenerated) || method.is_record_detail() {
            Triviality::CompilerGenerated
        } else if method.owner.is_interface() && winner.has_shape_of(loser) {
            Triviality::Redeclared
        } else if loser.member.owner.assembly.is_built_in() && loser.is_extension() && !winner.is_extension() {
            Triviality::StandsInForExtension
        } else if only_forwards(method, loser.origin, self.old_target.member)
            || only_forwards(loser.member, winner.origin, method)
        {
            Triviality::OnlyForwards
        } else {
            return None;
        };
        Some(triviality)
    }

    /// A strong name makes the loader take any copy with that version for the one that a caller was built with.
    fn is_new_under_old_identity(&self, method: Member) -> bool {
        let after = method.owner.assembly.identity();
        let Some(before) = self.comparison.old.subject(&after.name).map(|assembly| assembly.identity()) else {
            return false;
        };
        let existed = self
            .comparison
            .former(method.owner)
            .is_some_and(|ty| ty.spelled(&method.name, &method.sig).next().is_some());
        after.key_token.is_some() && before.key_token == after.key_token && before.version == after.version && !existed
    }

    /// The parameters of `target` that get a literal `null`.
    fn null_positions(&self, target: &Candidate) -> Vec<usize> {
        let positions = target.positions_in(&self.call).unwrap_or_default().into_iter().skip(target.offset());
        let nulls = positions.zip(&self.call.arguments).filter(|(_, argument)| matches!(argument, Argument::Null));
        nulls.map(|(position, _)| position.min(target.params.len().saturating_sub(1))).collect()
    }

    fn null_alone(&self) -> Option<Triviality> {
        let (method, positions) = (self.old_target.member, self.null_positions(self.old_target));
        if positions.iter().all(|&position| is_declared_nullable(method, position)) {
            return None;
        }
        Some(Triviality::NullAlone)
    }

    fn passes_forbidden_null(&self) -> bool {
        let target = self.old_target_in_new;
        self.null_positions(target).into_iter().any(|position| is_declared_non_null(target.member, position))
    }
}

/// The framework requires `Equals(T)` and `CompareTo(T)` to give what those on `object` give.
fn agree_by_contract(old_target: &Candidate, new_target: &Candidate) -> bool {
    matches!(&*new_target.member.name, "Equals" | "CompareTo")
        && matches!(&old_target.params[..], [other] if other.is_object())
        && matches!(&new_target.params[..], [other] if other.is_spelled_like(&new_target.member.owner.as_sig()))
}
