//! Makes up the calls that could tell two overloads apart.

use super::conversion::{element_of, is_numeric, span_of};
use super::{Argument, Call, Candidate, Conversions};
use crate::api::constraints::{Scope, array_interface_element};
use crate::api::{RefKind, Type};
use crate::metadata::flags::generic::CLASS;
use crate::metadata::{Primitive, Sig, TypeName};
use crate::syntax::is_declared_non_null;

const INT: Sig = Sig::Primitive(Primitive::Int32);
/// The most arguments that a made-up call has.
const MOST_ARGUMENTS: usize = 24;

/// A candidate with a stand-in for each of its method's type parameters.
struct Filled<'a, 'w> {
    candidate: &'a Candidate<'w>,
    type_args: Vec<Sig>,
}

/// Binds the variables in `pattern` so that it reads like `concrete`, as far as the two have one shape.
fn bind(pattern: &Sig, concrete: &Sig, slot: fn(&Sig) -> Option<u32>, bound: &mut [Option<Sig>]) {
    if let Some(variable) = slot(pattern).and_then(|index| bound.get_mut(index as usize)) {
        if variable.is_none() && !concrete.any(&mut |it| slot(it).is_some()) {
            *variable = Some(concrete.clone());
        }
    } else if pattern.parts().count() == concrete.parts().count() {
        pattern.parts().zip(concrete.parts()).for_each(|(pattern, concrete)| bind(pattern, concrete, slot, bound));
    }
}

/// The type arguments of `owner` under which two lists of parameter types are one, if there are any that it admits.
pub fn unifier(owner: Type, a: &[Sig], b: &[Sig]) -> Option<Vec<Sig>> {
    let mut bound = vec![None; owner.generics().len()];
    for (a, b) in a.iter().zip(b) {
        bind(a, b, type_slot, &mut bound);
        bind(b, a, type_slot, &mut bound);
        // Two parameters of the type may also be given one argument.
        if let (Some(from), Some(_)) = (type_slot(a), type_slot(b).filter(|_| a != b))
            && let Some(slot @ None) = bound.get_mut(from as usize)
        {
            *slot = Some(b.clone());
        }
    }
    let args: Vec<_> = (0..).zip(bound).map(|(index, it)| it.unwrap_or(Sig::TypeParameter(index))).collect();
    let args: Vec<_> = args.iter().map(|it| it.substitute(&args, &[])).collect();
    let scope = Scope::new(owner.world, owner.generics(), &[]);
    let is_type_argument =
        |it: &Sig| !it.any(&mut |part| matches!(part, Sig::ByRef(_) | Sig::Pointer(_) | Sig::MethodParameter(_)));
    let is_admitted = owner
        .generics()
        .iter()
        .zip(&args)
        .all(|(parameter, it)| is_type_argument(it) && scope.unmet(parameter, it, &args, &[]).is_empty());
    let are_one = a.iter().map(|it| it.substitute(&args, &[])).eq(b.iter().map(|it| it.substitute(&args, &[])));
    (a != b && are_one && is_admitted).then_some(args)
}

fn type_slot(sig: &Sig) -> Option<u32> {
    if let Sig::TypeParameter(index) = sig { Some(*index) } else { None }
}

fn method_slot(sig: &Sig) -> Option<u32> {
    if let Sig::MethodParameter(index) = sig { Some(*index) } else { None }
}

impl<'a, 'w> Filled<'a, 'w> {
    /// The stand-ins follow the types in `like` where they can, and else the constraints.
    fn new(candidate: &'a Candidate<'w>, like: &[Sig]) -> Self {
        let generics = &candidate.member.generics;
        let mut bound = vec![None; generics.len()];
        candidate.params.iter().zip(like).for_each(|(param, other)| bind(param, other, method_slot, &mut bound));
        if let Some((element, other)) = candidate.expansion().zip(like.last()) {
            bind(element, other, method_slot, &mut bound);
        }
        let stand_in = |(bound, parameter): (Option<Sig>, &crate::api::GenericParameter)| {
            let is_usable =
                |it: &&Sig| !it.is("System", "ValueType") && !it.any(&mut |part| method_slot(part).is_some());
            let constraint = parameter.constraints.iter().map(Sig::unmodified).find(is_usable).cloned();
            bound.or(constraint).unwrap_or(if parameter.has(CLASS) { Sig::STRING } else { INT })
        };
        Self { candidate, type_args: bound.into_iter().zip(generics).map(stand_in).collect() }
    }

    fn params(&self) -> Vec<Sig> {
        self.candidate.params.iter().map(|param| param.substitute(&[], &self.type_args)).collect()
    }

    /// The element type of `params`, if the written argument at `position` may be one of its elements.
    fn element_at(&self, position: usize) -> Option<&Sig> {
        self.candidate.expansion().filter(|_| position + self.candidate.offset() + 1 >= self.candidate.params.len())
    }

    /// What the written argument at `position` of `count` may be passed as: its parameter, or an element of `params`.
    fn targets(&self, position: usize, count: usize) -> Vec<(Sig, RefKind)> {
        let (candidate, offset) = (self.candidate, self.candidate.offset());
        let element = self.element_at(position).map(|it| (it, RefKind::Value));
        let (position, declared) = (position + offset, candidate.params.len());
        let own = candidate.params.get(position).zip(candidate.kinds.get(position).copied());
        let own = own.filter(|_| element.is_none() || count + offset == declared);
        element.into_iter().chain(own).map(|(ty, kind)| (ty.substitute(&[], &self.type_args), kind)).collect()
    }

    /// Whether the written argument at `position` may go to a bare type parameter.
    fn is_inferred(&self, position: usize) -> bool {
        let own = self.candidate.params.get(position + self.candidate.offset());
        self.element_at(position).or(own).is_some_and(|it| method_slot(it).is_some())
    }

    fn may_take(&self, argument: &Argument, position: usize, count: usize, conversions: &Conversions) -> bool {
        let is_inferred = self.is_inferred(position);
        self.targets(position, count).iter().any(|(ty, kind)| {
            let given = if let Argument::Reference(given, _) = argument { *given } else { RefKind::Value };
            kind.accepts(given) && (is_inferred || conversions.accepts(argument, ty))
        })
    }
}

fn passing((ty, kind): (Sig, RefKind)) -> Argument {
    if matches!(kind, RefKind::Ref | RefKind::Out) { Argument::Reference(kind, ty) } else { Argument::Value(ty) }
}

/// The call that passes a value of each parameter's own type, for the first `count` parameters.
pub fn exact(candidate: &Candidate, receiver: &Sig, count: usize) -> Call {
    let filled = Filled::new(candidate, &[]);
    let arguments = (0..count).filter_map(|position| filled.targets(position, count).pop()).map(passing).collect();
    let own_receiver = filled.params().into_iter().next().filter(|_| candidate.is_extension());
    Call { receiver: own_receiver.unwrap_or_else(|| receiver.clone()), is_static: candidate.is_static(), arguments }
}

/// The call that passes one element to `params`.
pub fn with_one_element(candidate: &Candidate, receiver: &Sig) -> Option<Call> {
    let mut call = exact(candidate, receiver, candidate.params.len().checked_sub(candidate.offset())?);
    let last = call.arguments.last_mut()?;
    *last = Argument::Value(element_of(last.ty()?)?.clone());
    Some(call)
}

/// Common types that convert to `ty` without being it.
fn narrower(ty: &Sig) -> Vec<Sig> {
    let sequence = array_interface_element(ty).or(span_of(ty).map(|(element, _)| element));
    match sequence {
        Some(element) => {
            let segment = Sig::of(TypeName::core("System", "ArraySegment`1"), true, vec![element.clone()]);
            vec![Sig::Vector(Box::new(element.clone())), segment]
        }
        None if is_numeric(ty) => vec![INT, Sig::Primitive(Primitive::Int16), Sig::Primitive(Primitive::Byte)],
        None if *ty == Sig::OBJECT => vec![Sig::STRING],
        None => ty.nullable_of().into_iter().flat_map(|it| [it.clone()].into_iter().chain(narrower(it))).collect(),
    }
}

/// Calls that may fit both `old` and `rival`, the likeliest first. `exists` tells the types that an old caller could have.
pub fn shared(
    old: &Candidate,
    rival: &Candidate,
    receiver: &Sig,
    conversions: &Conversions,
    exists: &dyn Fn(&Sig) -> bool,
) -> Vec<Call> {
    let (old_range, rival_range) = (old.arities(), rival.arities());
    let longest = (old.params.len().max(rival.params.len()) + 1).min(MOST_ARGUMENTS);
    let counts = *old_range.start().max(rival_range.start())..=longest.min(*old_range.end()).min(*rival_range.end());
    if counts.is_empty() || old.is_static() != rival.is_static() {
        return Vec::new();
    }
    // Line the two up at their first written argument, with the receiver before it.
    let aligned = |it: &Candidate, params: Vec<Sig>, to: &Candidate| match (it.offset(), to.offset()) {
        (0, 1) => [receiver.clone()].into_iter().chain(params).collect(),
        (1, 0) => params.into_iter().skip(1).collect(),
        _ => params,
    };
    let filled_old = Filled::new(old, &aligned(rival, rival.params.clone(), old));
    let filled_rival = Filled::new(rival, &aligned(old, filled_old.params(), rival));
    let filled_old = Filled::new(old, &aligned(rival, filled_rival.params(), old));

    let mut receivers = vec![receiver.clone()];
    if old.is_extension() && rival.is_extension() {
        let own = [&filled_rival, &filled_old].map(|it| it.params().into_iter().next()).into_iter().flatten();
        receivers = own.clone().chain(own.flat_map(|it| narrower(&it))).filter(exists).collect();
    }
    let mut calls = Vec::new();
    for count in counts {
        let choices = |position| choices(&filled_old, &filled_rival, position, count, conversions, exists);
        let Some(choices) =
            (0..count).map(|position| Some(choices(position)).filter(|it| !it.is_empty())).collect::<Option<Vec<_>>>()
        else {
            continue;
        };
        for (arguments, receiver) in
            variations(&choices).into_iter().flat_map(|it| receivers.iter().map(move |receiver| (it.clone(), receiver)))
        {
            calls.push(Call { receiver: receiver.clone(), is_static: old.is_static(), arguments });
        }
    }
    calls
}

/// A type of the library that is both `ours` and `theirs`, or for a generic rival any that is `ours`.
fn common_subtype(
    ours: &Sig,
    theirs: &Sig,
    is_generic: bool,
    conversions: &Conversions,
    exists: &dyn Fn(&Sig) -> bool,
) -> Option<Sig> {
    const MOST_TRIED: usize = 32;
    let world = conversions.scope.world;
    let definition = |sig: &Sig| {
        world
            .instance(sig)
            .ty
            .filter(|ty| matches!(sig, Sig::Named(_)) && world.is_subject(ty.assembly) && !ty.is_sealed())
    };
    // Two unrelated classes share no subtype, and of two related types the narrower is tried anyway.
    let may_share = |own: &Type| {
        is_generic
            || definition(theirs).is_some_and(|it| {
                (it.is_interface() || own.is_interface())
                    && !conversions.is_implicit(ours, theirs)
                    && !conversions.is_implicit(theirs, ours)
            })
    };
    let subtypes = definition(ours)
        .filter(may_share)?
        .with_subtypes()
        .skip(1)
        .take(MOST_TRIED)
        .filter(|ty| ty.generics().is_empty())
        .map(Type::as_sig);
    subtypes
        .filter(exists)
        .find(|it| conversions.is_implicit(it, ours) && (is_generic || conversions.is_implicit(it, theirs)))
}

/// The arguments that both may take at one position.
fn choices(
    old: &Filled,
    rival: &Filled,
    position: usize,
    count: usize,
    conversions: &Conversions,
    exists: &dyn Fn(&Sig) -> bool,
) -> Vec<Argument> {
    let (own, other) = (old.targets(position, count), rival.targets(position, count));
    let declared = position + old.candidate.offset();
    let mut pool: Vec<_> = other.iter().chain(&own).cloned().map(passing).collect();
    if own != other || old.is_inferred(position) != rival.is_inferred(position) {
        let lambda = |(ty, _): &(Sig, RefKind)| {
            conversions.delegate(ty).map(|it| Argument::Lambda { params: it.params, returns: it.returns })
        };
        pool.extend(own.iter().chain(&other).filter_map(lambda));
        pool.extend(own.iter().chain(&other).flat_map(|(ty, _)| narrower(ty)).map(Argument::Value));
        if let Some(((ours, _), (theirs, _))) = own.last().zip(other.last()) {
            pool.extend(
                common_subtype(ours, theirs, rival.is_inferred(position), conversions, exists).map(Argument::Value),
            );
        }
        // Passing null where the author has ruled it out is no call worth a warning.
        let is_meant = own.last().is_some_and(|(ty, _)| conversions.takes_null(ty));
        pool.extend((is_meant && !is_declared_non_null(old.candidate.member, declared)).then_some(Argument::Null));
    }
    let mut choices = Vec::new();
    for argument in pool {
        let fits = |it: &&Filled| it.may_take(&argument, position, count, conversions);
        if !choices.contains(&argument) && [old, rival].iter().all(fits) && argument.types().into_iter().all(exists) {
            choices.push(argument);
        }
    }
    choices
}

/// The first choice everywhere, then each other choice at one position at a time.
fn variations(choices: &[Vec<Argument>]) -> Vec<Vec<Argument>> {
    let first: Vec<_> = choices.iter().filter_map(|it| it.first().cloned()).collect();
    let mut lists = vec![first.clone()];
    for (position, others) in choices.iter().enumerate() {
        lists.extend(others.iter().skip(1).map(|other| {
            let mut list = first.clone();
            list[position] = other.clone();
            list
        }));
    }
    lists
}
