//! The methods of one name that a receiver offers, and which of them a call binds to.

use foldhash::HashMap;

use super::betterness::{Fit, is_better};
use super::inference::infer;
use super::{Argument, Call, Candidate, Conversions};
use crate::api::{Instance, Mark, Member, Reach, RefKind, Type, World};
use crate::metadata::{Convention, Sig};

/// The extension methods of a world's subjects, by name.
pub struct Extensions<'w>(HashMap<&'w str, Vec<Member<'w>>>);

impl<'w> Extensions<'w> {
    pub fn of(world: &'w World) -> Self {
        let mut by_name = HashMap::<_, Vec<_>>::default();
        let types = world.subjects().iter().flat_map(|assembly| world.types_of(assembly));
        for ty in types.filter(|ty| ty.is_static() && ty.is_exposed() && ty.has(Mark::Extension)) {
            for method in ty.members().filter(|method| method.is_extension()) {
                by_name.entry(method.def.name.as_str()).or_default().push(method);
            }
        }
        Self(by_name)
    }

    pub fn named(&self, name: &str) -> impl Iterator<Item = Member<'w>> + Clone {
        self.0.get(name).into_iter().flatten().copied()
    }

    /// Those that one `using` directive brings in together with `ty`.
    pub fn beside(&self, ty: Type<'w>, name: &str) -> impl Iterator<Item = Member<'w>> + Clone {
        self.named(name).filter(move |method| method.owner.name.namespace == ty.name.outermost().namespace)
    }
}

#[derive(Default)]
pub struct Family<'w> {
    pub candidates: Vec<Candidate<'w>>,
}

pub enum Binding<'f, 'w> {
    To(&'f Candidate<'w>),
    /// No candidate is better than any of these.
    Ambiguous(Vec<&'f Candidate<'w>>),
    Nothing,
}

impl<'f, 'w> Binding<'f, 'w> {
    pub fn target(&self) -> Option<&'f Candidate<'w>> {
        match self {
            Self::To(candidate) => Some(candidate),
            _ => None,
        }
    }

    pub fn involves(&self, member: Member) -> bool {
        match self {
            Self::To(candidate) => candidate.member == member,
            Self::Ambiguous(candidates) => candidates.iter().any(|it| it.member == member),
            Self::Nothing => false,
        }
    }
}

impl<'w> Family<'w> {
    /// As seen by a caller with this `reach`: anyone, or a subclass.
    pub fn new(receiver: Instance<'w>, name: &str, reach: Reach, extensions: impl Iterator<Item = Member<'w>>) -> Self {
        let levels: Vec<_> = match receiver.ty {
            _ if name == ".ctor" => vec![receiver],
            Some(ty) if ty.is_interface() => receiver.supertypes(),
            _ => receiver.lineage_with(name).collect(),
        };
        let mut candidates: Vec<Candidate> = Vec::new();
        let mut awaiting_origin = HashMap::<(Vec<Sig>, u32), usize>::default();
        for (level, instance) in levels.iter().enumerate() {
            let declared = instance.ty.into_iter().flat_map(|ty| ty.named(name));
            let is_callable =
                |it: &Member| !it.is_field() && it.reach() >= reach && it.sig.convention != Convention::Vararg;
            for method in declared.filter(is_callable) {
                // An override counts as the method that it overrides, which may not be at hand.
                let candidate =
                    Candidate::new(&instance.bind(method), Some(if method.is_override() { usize::MAX } else { level }));
                let key = (candidate.params.clone(), method.sig.arity);
                let overrider = if method.is_virtual() { awaiting_origin.remove(&key) } else { None };
                if method.is_override() {
                    awaiting_origin.insert(key, overrider.unwrap_or(candidates.len()));
                }
                match overrider.and_then(|position| candidates.get_mut(position)) {
                    Some(overrider) => *overrider = Candidate { member: overrider.member, ..candidate },
                    None => candidates.push(candidate),
                }
            }
        }
        candidates.extend(extensions.map(|method| Candidate::new(&method.as_declared(), None)));
        Self { candidates }
    }

    pub fn candidate(&self, member: Member) -> Option<&Candidate<'w>> {
        self.candidates.iter().find(|it| it.member == member)
    }

    /// The candidate here that stands for one of another version.
    pub fn counterpart(&self, other: &Candidate) -> Option<&Candidate<'w>> {
        let alike = self.candidates.iter().filter(|it| it.has_shape_of(other));
        let in_same_type = alike.clone().find(|it| it.origin.owner.name == other.origin.owner.name);
        in_same_type.or_else(|| alike.clone().find(|it| !it.is_extension()))
    }

    pub fn resolve<'f>(&'f self, call: &Call, conversions: &Conversions) -> Binding<'f, 'w> {
        let fitting = |arguments: &[Argument], is_extension: bool| -> Vec<Fit<'f, 'w>> {
            let offered = self
                .candidates
                .iter()
                .filter(|it| it.is_extension() == is_extension && it.is_static() == call.is_static);
            offered
                .filter(|it| it.arities().contains(&call.arguments.len()))
                .filter_map(|it| fit(it, arguments, conversions))
                .collect()
        };
        let members = fitting(&call.arguments, false);
        if !members.is_empty() || call.is_static {
            return best(members, &call.arguments, conversions);
        }
        let arguments: Vec<_> =
            [Argument::Value(call.receiver.clone())].into_iter().chain(call.arguments.iter().cloned()).collect();
        best(fitting(&arguments, true), &arguments, conversions)
    }
}

impl Candidate<'_> {
    pub fn accepts(&self, call: &Call, conversions: &Conversions) -> bool {
        Family { candidates: vec![self.clone()] }.resolve(call, conversions).target().is_some()
    }
}

fn fit<'f, 'w>(candidate: &'f Candidate<'w>, arguments: &[Argument], conversions: &Conversions) -> Option<Fit<'f, 'w>> {
    let (count, declared) = (arguments.len(), candidate.params.len());
    let normal = || {
        let targets = candidate.params.get(..count).filter(|_| candidate.are_optional(count..declared))?;
        applicable(candidate, targets.to_vec(), false, arguments, conversions)
    };
    let expanded = || {
        let element = candidate.expansion().filter(|_| candidate.are_optional(count..declared - 1))?;
        let targets =
            candidate.params.iter().take(declared - 1).chain(std::iter::repeat(element)).take(count).cloned().collect();
        applicable(candidate, targets, true, arguments, conversions)
    };
    normal().or_else(expanded)
}

fn applicable<'f, 'w>(
    candidate: &'f Candidate<'w>,
    targets: Vec<Sig>,
    is_expanded: bool,
    arguments: &[Argument],
    conversions: &Conversions,
) -> Option<Fit<'f, 'w>> {
    let needs_natural_type = (arguments.iter().zip(&targets)).any(|(argument, target)| {
        matches!(argument, Argument::Lambda { .. }) && conversions.delegate(target).is_none()
    });
    let (mut fit, scope) = (Fit { candidate, targets, is_expanded, needs_natural_type }, conversions.scope);
    let generics = &candidate.member.def.generics;
    if !generics.is_empty() {
        let inferred = infer(generics.len(), arguments.iter().zip(&fit.targets), conversions)?;
        let is_met = |(parameter, argument)| scope.admits(parameter, argument, &inferred);
        if !generics.iter().zip(&inferred).all(is_met) {
            return None;
        }
        fit.targets = fit.targets.iter().map(|target| target.substitute(&[], &inferred)).collect();
    }
    let fits = |(position, (argument, target)): (usize, (&Argument, &Sig))| {
        let kind = candidate.kinds.get(position).copied().unwrap_or(RefKind::Value);
        match argument {
            Argument::Value(receiver) if position < candidate.offset() => conversions.fits_receiver(receiver, target),
            Argument::Reference(given, _) => kind.accepts(*given) && conversions.accepts(argument, target),
            _ => kind.accepts(RefKind::Value) && conversions.accepts(argument, target),
        }
    };
    arguments.iter().zip(&fit.targets).enumerate().all(fits).then_some(fit)
}

fn best<'f, 'w>(mut fits: Vec<Fit<'f, 'w>>, arguments: &[Argument], conversions: &Conversions) -> Binding<'f, 'w> {
    // Any applicable method of a derived type hides those of its bases.
    let nearest = fits.iter().map(|it| it.candidate.level).min().flatten();
    let mut owners: Vec<_> = fits.iter().map(|it| it.candidate.origin.owner).filter(|ty| ty.is_interface()).collect();
    owners.dedup();
    let is_inherited = |base: Type| {
        owners.iter().any(|ty| *ty != base && ty.as_instance().supertypes().iter().any(|it| it.ty == Some(base)))
    };
    fits.retain(|it| {
        if owners.is_empty() { it.candidate.level == nearest } else { !is_inherited(it.candidate.origin.owner) }
    });
    if fits.iter().any(|it| it.candidate.priority != 0) {
        let all: Vec<_> = fits.iter().map(|it| (it.candidate.origin.owner, it.candidate.priority)).collect();
        fits.retain(|it| {
            !all.iter().any(|(owner, other)| *owner == it.candidate.origin.owner && *other > it.candidate.priority)
        });
    }
    let beats = |a: &Fit, b: &Fit| is_better(a, b, arguments, conversions);
    let Some(leader) = fits.iter().reduce(|leader, next| if beats(next, leader) { next } else { leader }) else {
        return Binding::Nothing;
    };
    let unbeaten: Vec<_> = fits.iter().filter(|it| !beats(leader, it)).map(|it| it.candidate).collect();
    if unbeaten.len() == 1 { Binding::To(leader.candidate) } else { Binding::Ambiguous(unbeaten) }
}
