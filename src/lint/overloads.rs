//! Overloads that take each other's calls.

use super::warn;
use crate::api::constraints::Scope;
use crate::api::{Member, Reach, Type, docid};
use crate::base::limits;
use crate::finding::{Finding, Outcome, Rule, Unverified};
use crate::overload::{Binding, Call, Candidate, Conversions, Extensions, Family, probe};
use crate::syntax::{Names, Style, csharp};

/// One method among its overloads.
struct Trial<'a, 'w> {
    family: &'a Family<'w>,
    own: &'a Candidate<'w>,
    conversions: &'a Conversions<'w>,
}

pub fn lint<'w>(ty: Type<'w>, extensions: &Extensions<'w>, outcome: &mut Outcome) {
    let conversions = Conversions::new(Scope::new(ty.world, ty.generics(), &[]));
    let methods: Vec<_> = ty.members().filter(|it| it.is_resolved_by_arguments() && it.is_reachable()).collect();
    for overloads in methods.chunk_by(|a, b| a.name == b.name) {
        let name = &overloads[0].name;
        if overloads.len().pow(2) > limits::OVERLOAD_PAIRS {
            outcome.unverified.insert(Unverified::new(
                &ty.into(),
                None,
                format!("The overloads of {name} were not tried: there are more than the limit allows."),
            ));
            continue;
        }
        let families = [Reach::Subclasses, Reach::Everyone]
            .map(|reach| (overloads.len() > 1).then(|| Family::new(ty.as_instance(), name, reach, std::iter::empty())));
        for &method in overloads {
            let family = families[usize::from(method.reach() == Reach::Everyone)].as_ref();
            if let Some(trial) = family
                .and_then(|family| Some(Trial { family, own: family.candidate(method)?, conversions: &conversions }))
            {
                outcome.extend(
                    [trial.never_omitted(), trial.ambiguous(), trial.params_shadowed(), trial.override_hidden()]
                        .into_iter()
                        .flatten(),
                );
                outcome.extend(unifies(method, overloads));
            }
            outcome.extend(extension_shadowed(method, extensions, &conversions));
        }
    }
}

impl<'w> Trial<'_, 'w> {
    fn call(&self, count: usize) -> Call {
        probe::exact(self.own, &self.own.member.owner.as_sig(), count)
    }

    fn show(&self, call: &Call) -> String {
        call.show(self.own.member, Names::in_type(self.own.member.owner, Style::Short))
    }

    /// The other method that a call meant for this one binds to.
    fn taker(&self, call: &Call) -> Option<Member<'w>> {
        let target = self.family.resolve(call, self.conversions).target()?.member;
        (target != self.own.member && self.own.accepts(call, self.conversions)).then_some(target)
    }

    /// The numbers of arguments with which a call omits an optional one.
    fn shorter(&self) -> std::ops::Range<usize> {
        *self.own.arities().start()..self.own.params.len() - usize::from(self.own.expansion().is_some())
    }

    fn never_omitted(&self) -> Option<Finding> {
        let method = self.own.member;
        // Some call still reaches it if the shorter one has other names, types or constraints, or if three are optional.
        let is_same_but_shorter = |other: &Member| {
            let constraints =
                |it: Member| it.generics.iter().map(|it| (it.flags, it.constraints.clone())).collect::<Vec<_>>();
            let types = self.family.candidate(*other).map(|it| &it.params[..]);
            other.params.iter().zip(&method.params).all(|(a, b)| a.name == b.name)
                && types.is_some_and(|types| self.own.params.starts_with(types))
                && constraints(*other) == constraints(method)
        };
        let takers: Vec<_> = self
            .shorter()
            .map(|count| self.taker(&self.call(count)).filter(is_same_but_shorter))
            .collect::<Option<_>>()?;
        let (taker, last) =
            (takers.last().filter(|_| takers.len() <= 2 && self.own.expansion().is_none())?, method.params.last()?);
        let message = format!(
            "No call can omit {}: {} binds to {}.",
            last.name,
            self.show(&self.call(self.shorter().end - 1)),
            csharp::brief(*taker)
        );
        Some(warn(Rule::DefaultNeverUsed, method, message))
    }

    fn ambiguous(&self) -> Option<Finding> {
        self.shorter().find_map(|count| {
            let call = self.call(count);
            let Binding::Ambiguous(rivals) = self.family.resolve(&call, self.conversions) else { return None };
            // Of those that share the fault, the first reports it.
            let id = |it: &&&Candidate| docid::of_member(it.member);
            let shares = |it: &&&Candidate| {
                it.member.owner == self.own.member.owner && it.params.get(..count) == self.own.params.get(..count)
            };
            let rival = rivals.iter().filter(|it| it.member != self.own.member).min_by_key(id)?;
            rivals.iter().filter(shares).min_by_key(id).filter(|first| first.member == self.own.member)?;
            let message =
                format!("{} does not compile: it fits {} just as well.", self.show(&call), csharp::brief(rival.member));
            Some(warn(Rule::OverloadsAmbiguousWhenOmitted, self.own.member, message))
        })
    }

    fn params_shadowed(&self) -> Option<Finding> {
        let call = self.own.expansion().and(probe::with_one_element(self.own, &self.own.member.owner.as_sig()))?;
        let message = format!(
            "{} binds to {}, and never reaches the params form.",
            self.show(&call),
            csharp::brief(self.taker(&call)?)
        );
        Some(warn(Rule::ParamsOverloadShadowed, self.own.member, message))
    }

    fn override_hidden(&self) -> Option<Finding> {
        let call = self.own.member.reuses_slot().then(|| self.call(self.own.params.len()))?;
        let taker = self.taker(&call).filter(|it| it.owner == self.own.member.owner && !it.is_override())?;
        let message =
            format!("{} binds to {}, although the override fits it exactly.", self.show(&call), csharp::brief(taker));
        Some(warn(Rule::OverrideHiddenByOverload, self.own.member, message))
    }
}

fn unifies<'w>(method: Member<'w>, overloads: &[Member<'w>]) -> Option<Finding> {
    let ty = Some(method.owner).filter(|ty| !ty.generics().is_empty())?;
    let is_rival = |it: &&Member| {
        (it.params.len(), it.sig.arity, it.is_static()) == (method.params.len(), method.sig.arity, method.is_static())
    };
    let mut later = overloads.iter().filter(is_rival).filter(|it| docid::of_member(**it) > docid::of_member(method));
    let (rival, args) = later.find_map(|it| Some((it, probe::unifier(ty, &method.sig.params, &it.sig.params)?)))?;
    let instance = Names::in_type(ty, Style::Short).of(&ty.as_sig().substitute(&args, &[]));
    Some(warn(
        Rule::OverloadsUnify,
        method,
        format!("In {instance}, it has the same parameters as {}.", csharp::brief(*rival)),
    ))
}

fn extension_shadowed<'w>(
    method: Member<'w>,
    extensions: &Extensions<'w>,
    conversions: &Conversions<'w>,
) -> Option<Finding> {
    let own = method.is_extension().then(|| Candidate::new(&method.as_declared(), None))?;
    let call = probe::exact(&own, &method.owner.as_sig(), own.params.len() - 1);
    // A bare type parameter stands for every receiver, and no one type's members speak for them all.
    own.params.first()?.named()?;
    let family = Family::new(
        method.owner.world.instance(&call.receiver),
        &method.name,
        Reach::Everyone,
        extensions.beside(method.owner, &method.name),
    );
    let taker = family
        .resolve(&call, conversions)
        .target()
        .filter(|it| !it.is_extension() && own.accepts(&call, conversions))?
        .member;
    let shown = call.show(method, Names::in_member(method, Style::Short));
    Some(warn(
        Rule::ExtensionShadowedByMember,
        method,
        format!("{shown} binds to {}.{}.", taker.owner.name.stem_and_arity().0, csharp::brief(taker)),
    ))
}
