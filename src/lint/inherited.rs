//! Overrides and implementations that disagree with the method that they stand for.

use super::warn;
use crate::api::{Access, Member, Type, docid};
use crate::base::text::join;
use crate::diff::stale_default;
use crate::finding::{Finding, Rule};
use crate::syntax::csharp;

pub fn lint(ty: Type) -> Vec<Finding> {
    let overrides = ty
        .members()
        .filter(|it| it.is_reachable() && !it.params.is_empty())
        .filter_map(|own| Some((own, own.overridden()?.member)));
    let pairs = overrides.chain(implementations(ty)).filter(|(own, _)| !own.is_operator());
    pairs.flat_map(|(own, base)| [default_differs(own, base), names_differ(own, base)]).flatten().collect()
}

/// The public methods of `ty` that implement a method of an interface which it lists.
fn implementations(ty: Type<'_>) -> Vec<(Member<'_>, Member<'_>)> {
    let (instance, mut pairs) = (ty.as_instance(), Vec::new());
    for interface in
        instance.listed_interfaces().filter(|it| !ty.is_interface() && ty.assembly.exposes(&it.sig, ty.world))
    {
        for base in
            interface.ty.into_iter().flat_map(Type::members).filter(|it| it.is_virtual() && !it.params.is_empty())
        {
            let is_base = |it: &&crate::api::ExplicitOverride| {
                it.declaring == interface.sig && it.name == base.name && it.sig == base.sig
            };
            let explicit = ty.explicit_overrides().iter().find(is_base);
            let own = instance.declared(&base.name, &interface.bind(base).sig).map(|it| it.member);
            let implements = |own: &Member| {
                own.access() == Access::Public && explicit.map_or(own.is_virtual(), |it| it.body == own.token)
            };
            pairs.extend(own.filter(implements).map(|own| (own, base)));
        }
    }
    pairs
}

fn named(base: Member) -> String {
    format!("{}.{}", base.owner.name.stem_and_arity().0, csharp::brief(base))
}

fn default_differs(own: Member, base: Member) -> Option<Finding> {
    let (theirs, ours) =
        (0..own.written_parameters()).find_map(|position| stale_default(base, position, own, position))?;
    let message =
        format!("A call through {} passes {theirs}, and a call through this type passes {ours}.", named(base));
    Some(warn(Rule::DefaultDiffersFromBase, own, message).detail(docid::of_member(base)))
}

fn names_differ(own: Member, base: Member) -> Option<Finding> {
    let names = own.params.iter().zip(&base.params).take(own.written_parameters());
    let differing: Vec<_> = names
        .map(|(own, base)| (&own.name, &base.name))
        .filter(|(own, base)| own != base && !own.is_empty() && !base.is_empty())
        .collect();
    let is_swapped = differing.iter().any(|(own, _)| differing.iter().any(|(_, base)| own == base));
    let (ours, theirs) = (join(differing.iter().map(|it| it.0), ", "), join(differing.iter().map(|it| it.1), ", "));
    let message = match is_swapped {
        true => format!(
            "The names are swapped: it has {ours} where {} has {theirs}. The same named arguments mean something else through each type.",
            named(base)
        ),
        false => format!(
            "It has {ours} where {} has {theirs}, so a named argument compiles through only one of the two types.",
            named(base)
        ),
    };
    (!differing.is_empty()).then(|| warn(Rule::ParameterNamesDifferFromBase, own, message))
}
