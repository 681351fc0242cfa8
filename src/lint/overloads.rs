//! Overloads that take each other's calls.

use std::ops::Range;

use crate::api::constraints::Scope;
use crate::api::{Mark, Member, Reach, Type, docid};
use crate::base::limits;
use crate::finding::cause::{Hazard, HazardCause};
use crate::metadata::{Sig, Spelling};
use crate::overload::Name;
use crate::overload::{
    Binding, Call, Candidate, Conversions, Extensions, Family, only_forwards, probe, unifying_instance,
};

/// One method among its overloads.
struct Overload<'a, 'w> {
    own: &'a Candidate<'w>,
    family: &'a Family<'w>,
    conversions: &'a Conversions<'w>,
}

pub fn lint<'w>(ty: Type<'w>, extensions: &Extensions<'w>) -> Vec<Hazard<'w>> {
    let conversions = Conversions::new(Scope::in_type(ty));
    let methods: Vec<_> = ty.members().filter(|it| it.is_resolved_by_arguments() && it.is_reachable()).collect();
    let mut hazards = Vec::new();
    for overloads in methods.chunk_by(|a, b| a.name == b.name) {
        if overloads.len().pow(2) > limits::OVERLOAD_PAIRS {
            let message =
                format!("The overloads of {} were not tried: there are more than the limit allows.", overloads[0].name);
            ty.world.note_skipped(ty.assembly.name(), docid::of_type(&ty.name), message);
            continue;
        }
        if overloads.len() > 1 {
            hazards.extend(among(overloads, &conversions));
        }
        for &member in overloads {
            hazards.extend(extension_shadowed(member, extensions, &conversions).map(|cause| Hazard { member, cause }));
        }
    }
    hazards
}

fn among<'w>(overloads: &[Member<'w>], conversions: &Conversions<'w>) -> Vec<Hazard<'w>> {
    let (ty, name) = (overloads[0].owner, &Name::of(overloads[0]));
    let public = Family::new(ty.as_instance(), name, Reach::Everyone);
    let with_protected = Family::new(ty.as_instance(), name, Reach::Subclasses);
    let mut hazards = Vec::new();
    for &member in overloads {
        let family = if member.reach() == Reach::Everyone { &public } else { &with_protected };
        let Some(own) = family.candidate(member) else { continue };
        let overload = Overload { own, family, conversions };
        let causes = [
            overload.default_never_used(),
            overload.ambiguous_when_omitted(),
            overload.params_shadowed(),
            overload.override_hidden(),
            unifies(member, overloads),
        ];
        hazards.extend(causes.into_iter().flatten().map(|cause| Hazard { member, cause }));
    }
    hazards
}

impl<'w> Overload<'_, 'w> {
    /// The other method that a call meant for this one binds to.
    fn winner_of(&self, call: &Call) -> Option<&Candidate<'w>> {
        let target = self.family.resolve(call, self.conversions).target()?;
        if target.member != self.own.member && self.own.accepts(call, self.conversions) { Some(target) } else { None }
    }

    /// The numbers of arguments with which a call omits an optional one.
    fn shorter_counts(&self) -> Range<usize> {
        *self.own.arities().start()..self.own.params.len() - usize::from(self.own.expansion().is_some())
    }

    /// `Send(string text)` beside `Send(string text, int retries = 5)`.
    fn default_never_used(&self) -> Option<HazardCause<'w>> {
        // With three optional parameters, a call can name the last and omit the others.
        if self.shorter_counts().len() > 2 || self.own.expansion().is_some() {
            return None;
        }
        let mut longest = None;
        for count in self.shorter_counts() {
            let call = probe::exact(self.own, count);
            let winner = self.winner_of(&call).filter(|winner| self.starts_like(winner))?.member;
            let is_kept_for_callers =
                winner.marks.has(Mark::EditorBrowsable) || only_forwards(winner, self.own.origin, self.own.member);
            longest = Some(HazardCause::DefaultTakenByShorter { call, winner, is_kept_for_callers });
        }
        longest
    }

    /// Some call still reaches this one if the shorter has other names, types or constraints.
    fn starts_like(&self, shorter: &Candidate) -> bool {
        let (ours, theirs) = (self.own.member, shorter.member);
        let world = ours.owner.world;
        theirs.params.iter().zip(&ours.params).all(|(a, b)| a.name == b.name)
            && self.own.params.get(..shorter.params.len()).is_some_and(|start| world.same_type(start, &shorter.params))
            && ours.generics.len() == theirs.generics.len()
            && (ours.generics.iter().zip(&theirs.generics))
                .all(|(a, b)| a.flags == b.flags && world.same_type(&a.constraints, &b.constraints))
    }

    /// `Open(int mode = 0)` beside `Open(string mode = null)`, so `Open()` does not compile.
    fn ambiguous_when_omitted(&self) -> Option<HazardCause<'w>> {
        let method = self.own.member;
        for count in self.shorter_counts() {
            let call = probe::exact(self.own, count);
            let Binding::Ambiguous(mut tied) = self.family.resolve(&call, self.conversions) else { continue };
            tied.sort_by_cached_key(|candidate| docid::of_member(candidate.member));

            // Of those that share the fault, the first reports it.
            let start = &self.own.params[..count];
            let first = tied.iter().find(|it| it.member.owner == method.owner && starts_with(&it.params, start));
            if first.is_some_and(|first| first.member == method) {
                let rival = tied.iter().find(|it| it.member != method)?.member;
                return Some(HazardCause::AmbiguousWhenOmitted { call, rival });
            }
        }
        None
    }

    /// `Log(object value)` beside `Log(params object[] values)`.
    fn params_shadowed(&self) -> Option<HazardCause<'w>> {
        let call = probe::with_one_element(self.own)?;
        Some(HazardCause::ParamsShadowed { winner: self.winner_of(&call)?.member, call })
    }

    /// `override void Write(int value)` beside `void Write(object value)`, which takes `Write(1)`.
    fn override_hidden(&self) -> Option<HazardCause<'w>> {
        if !self.own.member.reuses_slot() {
            return None;
        }
        let call = probe::full(self.own);
        let winner = self.winner_of(&call)?.member;
        if winner.owner != self.own.member.owner || winner.is_override() {
            return None;
        }
        Some(HazardCause::OverrideHidden { call, winner })
    }
}

fn starts_with(params: &[Sig], start: &[Sig]) -> bool {
    params.get(..start.len()).is_some_and(|own| own.is_spelled_like(start))
}

/// `Add(T item)` beside `Add(int count)`, which are one in `Bag<int>`. The first of the two reports it.
fn unifies<'w>(method: Member<'w>, overloads: &[Member<'w>]) -> Option<HazardCause<'w>> {
    if method.owner.generics().is_empty() {
        return None;
    }
    for &rival in overloads {
        let has_same_shape = rival.params.len() == method.params.len()
            && rival.sig.arity == method.sig.arity
            && rival.is_static() == method.is_static();
        if has_same_shape
            && docid::of_member(rival) > docid::of_member(method)
            && let Some(instance) = unifying_instance(method.owner, &method.sig.params, &rival.sig.params)
        {
            return Some(HazardCause::Unifies { instance, rival });
        }
    }
    None
}

/// `static void Add(this Bag bag, int item)`, where `Bag` has `Add(object item)`.
fn extension_shadowed<'w>(
    method: Member<'w>,
    extensions: &Extensions<'w>,
    conversions: &Conversions<'w>,
) -> Option<HazardCause<'w>> {
    if !method.is_extension() {
        return None;
    }
    let own = Candidate::of(method);
    // A bare type parameter stands for every receiver, and no one type's members speak for them all.
    own.params.first()?.type_name()?;

    let call = probe::full(&own);
    let members = Family::new(method.owner.world.instance(&call.receiver), &Name::of(method), Reach::Everyone);
    let family = members.with_extensions(extensions.beside(method.owner, &method.name));
    let winner = family.resolve(&call, conversions).target()?;
    if winner.is_extension() || !own.accepts(&call, conversions) {
        return None;
    }
    // No user-defined conversion applies to a lambda, which is what most callers pass for a delegate.
    let with_lambdas = probe::with_lambdas(&call, conversions);
    if family.resolve(&with_lambdas, conversions).target().is_some_and(|target| target.member == method) {
        return None;
    }
    Some(HazardCause::ExtensionShadowed { call, winner: winner.member })
}
