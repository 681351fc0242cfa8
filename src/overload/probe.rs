//! Makes up the calls that could tell two overloads apart.

use super::conversion::{element_of, is_numeric};
use super::inference::sequence_element;
use super::unify::Unknowns;
use super::{Argument, Call, Candidate, Conversions};
use crate::api::{GenericParameter, RefKind, Resolved, Type, World, docid};
use crate::base::limits;
use crate::metadata::flags::generic::CLASS;
use crate::metadata::{Primitive, Sig, Spelling, TypeName};
use crate::syntax::is_declared_non_null;

const INT: Sig = Sig::Primitive(Primitive::Int32);

/// A candidate with an example type for each of its method's type parameters.
struct Example<'a, 'w> {
    candidate: &'a Candidate<'w>,
    type_args: Vec<Sig>,
}

/// What an argument is passed as.
struct Target {
    ty: Sig,
    kind: RefKind,
}

/// The written argument at `index`, in a call with `count` of them.
#[derive(Clone, Copy)]
struct Position {
    index: usize,
    count: usize,
}

impl Target {
    fn argument(&self) -> Argument {
        Argument::passed_as(self.kind, self.ty.clone())
    }
}

fn example_type(parameter: &GenericParameter) -> Sig {
    let mut constraints = parameter.constraints.iter().map(Sig::unmodified);
    match constraints.find(|it| !it.is("System", "ValueType") && !Unknowns::OfMethod.occur_in(it)) {
        Some(constraint) => constraint.clone(),
        None if parameter.has(CLASS) => Sig::STRING,
        None => INT,
    }
}

impl<'a, 'w> Example<'a, 'w> {
    /// The example types follow those in `like` where they can, and else the constraints.
    fn new(candidate: &'a Candidate<'w>, like: &[Sig]) -> Self {
        let generics = &candidate.member.generics;
        let mut solution = vec![None; generics.len()];
        for (param, other) in candidate.params.iter().zip(like).chain(candidate.expansion().zip(like.last())) {
            Unknowns::OfMethod.solve(param, other, &mut solution);
        }
        let type_args = solution.into_iter().zip(generics).map(|(ty, it)| ty.unwrap_or_else(|| example_type(it)));
        Self { candidate, type_args: type_args.collect() }
    }

    fn params(&self) -> Vec<Sig> {
        self.candidate.params.iter().map(|param| param.substitute(&[], &self.type_args)).collect()
    }

    /// The element type of `params`, if the argument may be one of its elements.
    fn element_at(&self, position: Position) -> Option<&Sig> {
        let is_at_end = position.index + self.candidate.offset() + 1 >= self.candidate.params.len();
        if is_at_end { self.candidate.expansion() } else { None }
    }

    /// What the argument may be passed as: an element of `params`, then its own parameter.
    fn targets(&self, position: Position) -> Vec<Target> {
        let candidate = self.candidate;
        let mut targets = Vec::new();
        if let Some(element) = self.element_at(position) {
            targets.push(Target { ty: element.substitute(&[], &self.type_args), kind: RefKind::Value });
            if position.count + candidate.offset() != candidate.params.len() {
                return targets;
            }
        }
        let declared = position.index + candidate.offset();
        if let Some(param) = candidate.params.get(declared) {
            targets.push(Target { ty: param.substitute(&[], &self.type_args), kind: candidate.kind_at(declared) });
        }
        targets
    }

    /// Whether the argument may go to a bare type parameter.
    fn is_inferred(&self, position: Position) -> bool {
        let own = self.candidate.params.get(position.index + self.candidate.offset());
        matches!(self.element_at(position).or(own), Some(Sig::MethodParameter(_)))
    }

    fn may_take(&self, argument: &Argument, position: Position, conversions: &Conversions) -> bool {
        let is_inferred = self.is_inferred(position);
        self.targets(position).iter().any(|target| {
            target.kind.accepts(argument.kind()) && (is_inferred || conversions.accepts(argument, &target.ty))
        })
    }
}

/// The call that passes a value of each parameter's own type, for the first `count` parameters.
pub fn exact(candidate: &Candidate, count: usize) -> Call {
    let example = Example::new(candidate, &[]);
    let targets = (0..count).filter_map(|index| example.targets(Position { index, count }).pop());
    let receiver = match example.params().into_iter().next() {
        Some(first) if candidate.is_extension() => first,
        _ => candidate.member.owner.as_sig(),
    };
    Call::new(receiver, candidate.is_static(), targets.map(|target| target.argument()).collect())
}

/// The same with every parameter.
pub fn full(candidate: &Candidate) -> Call {
    exact(candidate, candidate.params.len().saturating_sub(candidate.offset()))
}

/// The call that passes one element to `params`.
pub fn with_one_element(candidate: &Candidate) -> Option<Call> {
    candidate.expansion()?;
    let mut call = full(candidate);
    let last = call.arguments.last_mut()?;
    *last = Argument::Value(element_of(last.ty()?)?.clone());
    Some(call)
}

/// Common types that convert to `ty` without being it.
fn narrower(ty: &Sig) -> Vec<Sig> {
    if let Some(element) = sequence_element(ty) {
        let segment = Sig::of(TypeName::core("System", "ArraySegment`1"), true, vec![element.clone()]);
        vec![Sig::Vector(Box::new(element.clone())), segment]
    } else if is_numeric(ty) {
        vec![INT, Sig::Primitive(Primitive::Int16), Sig::Primitive(Primitive::Byte)]
    } else if ty.is_object() {
        vec![Sig::STRING]
    } else if let Some(inner) = ty.nullable_of() {
        [vec![inner.clone()], narrower(inner)].concat()
    } else {
        Vec::new()
    }
}

/// The parameters of `from`, lined up with those of `to`, where one is an extension method and has the receiver first.
fn aligned(from: &Candidate, mut params: Vec<Sig>, to: &Candidate, receiver: &Sig) -> Vec<Sig> {
    if to.is_extension() && !from.is_extension() {
        params.insert(0, receiver.clone());
    } else if from.is_extension() && !to.is_extension() && !params.is_empty() {
        params.remove(0);
    }
    params
}

/// Makes up calls that callers of the old version could have written.
pub struct Prober<'c, 'w> {
    pub old_world: &'w World,
    /// Those of the new version.
    pub conversions: &'c Conversions<'w>,
}

impl Prober<'_, '_> {
    /// Whether a caller of the old version could have had a value of this type.
    pub fn existed(&self, sig: &Sig) -> bool {
        !sig.mentions(|name| match self.old_world.resolve(name) {
            Resolved::Found(ty) => !ty.is_exposed(),
            Resolved::Missing(_) => true,
            Resolved::Absent(assembly) => self.conversions.scope.world.subject(&assembly.name).is_some(),
        })
    }

    /// Calls that may fit both `old` and `rival`, the likeliest first.
    pub fn shared_calls(&self, old: &Candidate, rival: &Candidate, receiver: &Sig) -> Vec<Call> {
        let (old_arities, rival_arities) = (old.arities(), rival.arities());
        let fewest = *old_arities.start().max(rival_arities.start());
        let longest = old.params.len().max(rival.params.len()) + 1;
        let most = longest.min(*old_arities.end()).min(*rival_arities.end());
        if fewest > most || old.is_static() != rival.is_static() {
            return Vec::new();
        }
        if most > limits::CALL_ARGUMENTS && old.member != rival.member {
            let limit = limits::CALL_ARGUMENTS;
            self.note_skipped(
                rival,
                format!("Calls with more than {limit} arguments were not tried against its overloads."),
            );
        }

        // Each takes its example types from the other.
        let old_example = Example::new(old, &aligned(rival, rival.params.clone(), old, receiver));
        let rival_example = Example::new(rival, &aligned(old, old_example.params(), rival, receiver));
        let old_example = Example::new(old, &aligned(rival, rival_example.params(), old, receiver));

        let receivers = self.receivers(&old_example, &rival_example, receiver);
        let mut calls = Vec::new();
        for count in fewest..=most.min(limits::CALL_ARGUMENTS) {
            for arguments in self.argument_lists(&old_example, &rival_example, count) {
                calls.extend(receivers.iter().map(|it| Call::new(it.clone(), old.is_static(), arguments.clone())));
            }
        }
        calls
    }

    fn note_skipped(&self, candidate: &Candidate, message: String) {
        let member = candidate.member;
        self.conversions.scope.world.note_skipped(member.owner.assembly.name(), docid::of(&member.item()), message);
    }

    /// Two extension methods compete on either's receiver, and on what converts to those.
    fn receivers(&self, old: &Example, rival: &Example, receiver: &Sig) -> Vec<Sig> {
        if !old.candidate.is_extension() || !rival.candidate.is_extension() {
            return vec![receiver.clone()];
        }
        let own: Vec<_> = [rival, old].iter().filter_map(|example| example.params().into_iter().next()).collect();
        own.iter().cloned().chain(own.iter().flat_map(narrower)).filter(|ty| self.existed(ty)).collect()
    }

    /// The likeliest argument everywhere, then each other choice at one position at a time.
    fn argument_lists(&self, old: &Example, rival: &Example, count: usize) -> Vec<Vec<Argument>> {
        let mut choices = Vec::new();
        for index in 0..count {
            let fitting = self.choices(old, rival, Position { index, count });
            if fitting.is_empty() {
                return Vec::new();
            }
            choices.push(fitting);
        }

        let likeliest: Vec<_> = choices.iter().map(|fitting| fitting[0].clone()).collect();
        let mut lists = vec![likeliest.clone()];
        for (index, fitting) in choices.into_iter().enumerate() {
            for other in fitting.into_iter().skip(1) {
                let mut list = likeliest.clone();
                list[index] = other;
                lists.push(list);
            }
        }
        lists
    }

    /// The arguments that both may take at one position.
    fn choices(&self, old: &Example, rival: &Example, position: Position) -> Vec<Argument> {
        let mut choices: Vec<Argument> = Vec::new();
        for argument in self.plausible_arguments(old, rival, position) {
            if !choices.iter().any(|known| known.is_spelled_like(&argument))
                && old.may_take(&argument, position, self.conversions)
                && rival.may_take(&argument, position, self.conversions)
                && argument.outer_types().all(|ty| self.existed(ty))
            {
                choices.push(argument);
            }
        }
        choices
    }

    fn plausible_arguments(&self, old: &Example, rival: &Example, position: Position) -> Vec<Argument> {
        let (ours, theirs) = (old.targets(position), rival.targets(position));
        let mut arguments: Vec<_> = theirs.iter().chain(&ours).map(Target::argument).collect();
        let are_same = ours.len() == theirs.len()
            && ours.iter().zip(&theirs).all(|(a, b)| a.kind == b.kind && self.conversions.is_identity(&a.ty, &b.ty));
        if are_same && old.is_inferred(position) == rival.is_inferred(position) {
            return arguments;
        }

        let types = ours.iter().chain(&theirs).map(|target| &target.ty);
        let delegates = types.clone().filter_map(|ty| self.conversions.delegate(ty));
        arguments.extend(delegates.map(|invoke| Argument::Lambda { params: invoke.params, returns: invoke.returns }));
        arguments.extend(types.flat_map(narrower).map(Argument::Value));

        let (Some(our), Some(their)) = (ours.last(), theirs.last()) else { return arguments };
        let their_type = if rival.is_inferred(position) { None } else { Some(&their.ty) };
        arguments.extend(self.common_subtype(&our.ty, their_type, rival.candidate).map(Argument::Value));
        // Passing null where the author has ruled it out is no call worth a warning.
        let declared = position.index + old.candidate.offset();
        if self.conversions.takes_null(&our.ty) && !is_declared_non_null(old.candidate.member, declared) {
            arguments.push(Argument::Null);
        }
        arguments
    }

    fn unsealed_library_type(&self, sig: &Sig) -> Option<Type<'_>> {
        let Sig::Named(named) = sig else { return None };
        self.conversions.scope.world.find(&named.name).filter(|ty| ty.assembly.is_subject() && !ty.is_sealed())
    }

    /// A type of the library that is both `ours` and `theirs`. A generic rival takes any, and has no type of its own.
    fn common_subtype(&self, ours: &Sig, theirs: Option<&Sig>, rival: &Candidate) -> Option<Sig> {
        let own = self.unsealed_library_type(ours)?;
        if let Some(theirs) = theirs {
            // Two unrelated classes share no subtype, and of two related types the narrower is tried anyway.
            let are_classes = !self.unsealed_library_type(theirs)?.is_interface() && !own.is_interface();
            if are_classes || self.conversions.is_implicit(ours, theirs) || self.conversions.is_implicit(theirs, ours) {
                return None;
            }
        }

        for (tried, subtype) in own.with_subtypes().skip(1).filter(|ty| ty.generics().is_empty()).enumerate() {
            if tried == limits::SUBTYPES_TRIED {
                self.note_skipped(rival, format!("Only {tried} subtypes of {} were tried as its argument.", own.name));
                break;
            }
            let sig = subtype.as_sig();
            if self.existed(&sig) && theirs.into_iter().chain([ours]).all(|to| self.conversions.is_implicit(&sig, to)) {
                return Some(sig);
            }
        }
        None
    }
}
