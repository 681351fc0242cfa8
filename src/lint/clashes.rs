//! Extension methods that the framework has too, or gains in a later version.

use crate::api::constraints::Scope;
use crate::api::{Member, Reach, Type};
use crate::finding::cause::{Hazard, HazardCause};
use crate::input::Framework;
use crate::overload::Name;
use crate::overload::{Binding, Call, Candidate, Conversions, Extensions, Family, probe};
use crate::platform::Platform;

/// `consumers` are the frameworks whose projects get this build, oldest first.
pub fn lint<'w>(ty: Type<'w>, extensions: &Extensions<'w>, consumers: &[Framework]) -> Vec<Hazard<'w>> {
    if !ty.is_static() {
        return Vec::new();
    }
    let methods = ty.members().filter(|method| method.is_extension() && method.is_reachable());
    methods.filter_map(|member| Some(Hazard { member, cause: clash(member, extensions, consumers)? })).collect()
}

/// `DistinctBy<T, K>(this IEnumerable<T> source, Func<T, K> key)`, which System.Linq has from .NET 6 on.
fn clash<'w>(method: Member<'w>, extensions: &Extensions<'w>, consumers: &[Framework]) -> Option<HazardCause<'w>> {
    let call = probe::full(&Candidate::of(method));
    let rivals = consumers.iter().filter_map(|it| Some((it, tied_with(method, &call, extensions, it.platform()?)?)));
    let (frameworks, rivals): (Vec<_>, Vec<_>) = rivals.unzip();
    let rival = *rivals.last()?;

    let has_older = |framework: &Framework| frameworks.iter().any(|it| *it != framework && framework.can_use(it));
    let is_open_ended = frameworks.last().and_then(|last| last.platform()) == Some(Platform::default());
    let named = frameworks.iter().filter(|framework| !is_open_ended || !has_older(framework));
    // The clash may be older than the framework that the library was built for.
    let mut versions_of_net = Platform::all().filter(|platform| platform.net_major().is_some());
    let since = versions_of_net.find(|platform| tied_with(method, &call, extensions, *platform).is_some());
    let name = |framework: &&Framework| match since {
        Some(since) if is_open_ended && framework.core_major().is_some() => since.to_string(),
        _ => framework.name().to_owned(),
    };
    let frameworks = named.map(name).collect();
    Some(HazardCause::ClashesWithFramework { call, rival, frameworks, is_open_ended })
}

/// The framework's method with which the call is ambiguous.
fn tied_with<'w>(method: Member<'w>, call: &Call, extensions: &Extensions<'w>, on: Platform) -> Option<Member<'w>> {
    let world = method.owner.world;
    let rivals = extensions.of_framework(&method.name, on);
    if rivals.is_empty() {
        return None;
    }
    let members = Family::new(world.instance(&call.receiver), &Name::of(method), Reach::Everyone);
    let family = members.with_extensions(extensions.beside(method.owner, &method.name).chain(rivals));
    let binding = family.resolve(call, &Conversions::new(Scope::in_type(method.owner)));
    match &binding {
        Binding::Ambiguous(tied) if binding.involves(method) => {
            tied.iter().map(|candidate| candidate.member).find(|rival| rival.owner.assembly.is_built_in())
        }
        _ => None,
    }
}
