use std::ops::RangeInclusive;

use super::conversion::element_of;
use crate::api::{Bound, Mark, Member, RefKind};
use crate::metadata::Sig;

/// A method as overload resolution sees it.
#[derive(Clone)]
pub struct Candidate<'w> {
    /// The most derived declaration, which supplies names and defaults.
    pub member: Member<'w>,
    /// The first declaration, which supplies `params` and the priority.
    pub origin: Member<'w>,
    /// Without modifiers or `ref`. An extension called on an instance has its receiver here too.
    pub params: Vec<Sig>,
    pub kinds: Vec<RefKind>,
    /// How many types up from the receiver `origin` is declared. `None` for an extension called on an instance.
    pub level: Option<usize>,
    pub priority: i128,
}

impl<'w> Candidate<'w> {
    pub fn new(bound: &Bound<'w>, level: Option<usize>) -> Self {
        let member = bound.member;
        let written = member.params.iter().zip(&bound.sig.params).take(member.written_parameters());
        let (params, kinds) = written.map(|(it, sig)| (sig.referent().stripped(), it.ref_kind(sig))).unzip();
        let priority = member.arguments(Mark::OverloadResolutionPriority).and_then(|it| it.integer(0)).unwrap_or(0);
        Self { member, origin: member, params, kinds, level, priority }
    }

    pub fn is_extension(&self) -> bool {
        self.level.is_none()
    }

    /// How many of its parameters come before the written arguments.
    pub fn offset(&self) -> usize {
        usize::from(self.is_extension())
    }

    /// Whether it is called on a type, not on an instance.
    pub fn is_static(&self) -> bool {
        (self.member.is_static() && !self.is_extension()) || self.member.is_constructor()
    }

    /// The element type of its `params` parameter.
    pub fn expansion(&self) -> Option<&Sig> {
        let last = self.params.len().checked_sub(1)?;
        element_of(self.params.get(last).filter(|_| self.origin.params.get(last).is_some_and(|it| it.is_params()))?)
    }

    /// Whether the parameters in this range can all be left out.
    pub fn are_optional(&self, positions: std::ops::Range<usize>) -> bool {
        self.member.params.get(positions).unwrap_or_default().iter().all(|it| it.default.is_some())
    }

    /// How many written arguments it takes.
    pub fn arities(&self) -> RangeInclusive<usize> {
        let is_expandable = self.expansion().is_some();
        let fixed = self.params.len() - usize::from(is_expandable);
        let required =
            self.member.params.iter().take(fixed).rposition(|it| it.default.is_none()).map_or(0, |last| last + 1);
        let most = if is_expandable { usize::MAX } else { fixed };
        required.saturating_sub(self.offset())..=most.saturating_sub(self.offset())
    }

    /// Whether C# sees the same parameters in both.
    pub fn has_shape_of(&self, other: &Self) -> bool {
        let by_value = |it: &Self| it.kinds.iter().map(|kind| *kind == RefKind::Value).collect::<Vec<_>>();
        self.params == other.params
            && self.member.sig.arity == other.member.sig.arity
            && (self.is_static(), self.is_extension()) == (other.is_static(), other.is_extension())
            && by_value(self) == by_value(other)
    }
}
