//! Why no maintainer would act on a call that fares otherwise.

use crate::api::{Mark, Member};
use crate::diff::comparison::Comparison;
use crate::finding::Triviality;
use crate::metadata::{Sig, Spelling};
use crate::overload::{Argument, Call, Candidate, Family, Span, only_forwards};
use crate::syntax::{is_declared_non_null, is_declared_nullable};

/// A call goes to another method.
pub struct Takeover<'a, 'w> {
    pub comparison: &'a Comparison<'w>,
    pub call: &'a Call,
    pub old_target: &'a Candidate<'w>,
    /// The old target, as the new version has it.
    pub loser: &'a Candidate<'w>,
    pub winner: &'a Candidate<'w>,
}

/// What holds whatever becomes of the call.
pub fn of_call(call: &Call, old_target: &Candidate) -> Option<Triviality> {
    if null_positions(call, old_target).iter().all(|&position| is_declared_nullable(old_target.member, position)) {
        return None;
    }
    Some(Triviality::NullAlone)
}

/// What holds whichever call meets a new overload. `family` has it, beside the others.
pub fn of_newcomer(call: &Call, new: Member, family: &Family) -> Option<Triviality> {
    let newcomer = family.candidate(new)?;
    if newcomer.expansion().is_some()
        && family.candidates.iter().any(|it| it.expansion().is_some() && is_span_twin(it, newcomer))
    {
        return Some(Triviality::SpanTwin);
    }
    let is_view = |ty: &Sig| {
        Span::of(ty).is_some()
            || ["Memory`1", "ReadOnlyMemory`1"].iter().any(|name| ty.argument_of("System", name).is_some())
    };
    if null_positions(call, newcomer).iter().filter_map(|&position| newcomer.params.get(position)).any(is_view) {
        return Some(Triviality::NullForSpan);
    }
    None
}

/// `Join(params ReadOnlySpan<string> values)` beside `Join(params string[] values)`.
fn is_span_twin(plain: &Candidate, twin: &Candidate) -> bool {
    let is_twin = |(before, after): (&Sig, &Sig)| {
        before.is_spelled_like(after) || Span::of(after).is_some_and(|span| span.is_view_of(before))
    };
    plain.member.owner == twin.member.owner
        && plain.params.len() == twin.params.len()
        && !plain.params.is_spelled_like(&twin.params)
        && plain.params.iter().zip(&twin.params).all(is_twin)
}

/// The parameters of `target` that get a literal `null`.
fn null_positions(call: &Call, target: &Candidate) -> Vec<usize> {
    if !call.passes_null() {
        return Vec::new();
    }
    let positions = target.positions_in(call).unwrap_or_default().into_iter().skip(target.offset());
    let nulls = positions.zip(&call.arguments).filter(|(_, argument)| matches!(argument, Argument::Null));
    nulls.map(|(position, _)| position.min(target.params.len().saturating_sub(1))).collect()
}

impl Takeover<'_, '_> {
    /// The two must do the same, or nobody writes the call.
    pub fn is_of_no_account(&self) -> bool {
        let is_forbidden = |position: &usize| is_declared_non_null(self.loser.member, *position);
        self.agree_by_contract() || null_positions(self.call, self.loser).iter().any(is_forbidden)
    }

    /// The framework requires `Equals(T)` and `CompareTo(T)` to give what those on `object` give.
    fn agree_by_contract(&self) -> bool {
        let winner = self.winner;
        matches!(&*winner.member.name, "Equals" | "CompareTo")
            && matches!(&self.old_target.params[..], [other] if other.is_object())
            && matches!(&winner.params[..], [other] if other.is_spelled_like(&winner.member.owner.as_sig()))
    }

    pub fn triviality(&self) -> Option<Triviality> {
        let (loser, winner, method) = (self.loser, self.winner, self.winner.member);
        let triviality = if winner.priority > loser.priority {
            Triviality::HasPriority
        } else if method.marks.has(Mark::CompilerGenerated) || method.is_record_detail() {
            Triviality::CompilerGenerated
        } else if method.owner.is_interface() && winner.has_shape_of(loser) {
            Triviality::Redeclared
        } else if loser.member.owner.name.assembly.is_framework && loser.is_extension() && !winner.is_extension() {
            Triviality::StandsInForExtension
        } else if is_span_twin(loser, winner) {
            Triviality::SpanTwin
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
    pub fn is_under_one_identity(&self, triviality: Option<Triviality>) -> bool {
        let method = self.winner.member;
        let after = method.owner.assembly.identity();
        let Some(before) = self.comparison.old.subject(&after.name).map(|assembly| assembly.identity()) else {
            return false;
        };
        if matches!(triviality, None | Some(Triviality::NullAlone)) || after.key_token.is_none() {
            return false;
        }
        let former = self.comparison.former(method.owner);
        let existed = former.is_some_and(|ty| ty.spelled(&method.name, &method.sig).next().is_some());
        before.key_token == after.key_token && before.version == after.version && !existed
    }
}
