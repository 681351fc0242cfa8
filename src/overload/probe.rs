//! Makes up the calls that callers have written for a member, and those that could tell two overloads apart.

use foldhash::HashMap;

use super::Cast;
use super::conversion::element_of;
use super::example::{Destination, Example, Position, example_type, narrower, other_arguments};
use super::inference::infer_each;
use super::shape::{self, Shape};
use super::{Argument, Call, Candidate, Conversions};
use crate::api::{RefKind, Resolved, Type, World, docid};
use crate::base::limits;
use crate::metadata::{Primitive, Sig, Spelling, TypeName};

/// The call that passes a value of each parameter's own type, for the first `count` parameters.
pub fn exact(candidate: &Candidate, count: usize) -> Call {
    let example = Example::new(candidate, &[]);
    let arguments = example.exact_arguments(&Shape { positional: count, names: Vec::new() });
    let receiver = match example.params().into_iter().next() {
        Some(first) if candidate.is_extension() => first,
        _ => candidate.member.owner.as_sig(),
    };
    Call::new(receiver, candidate.is_static(), arguments)
}

/// The same with every parameter.
pub fn full(candidate: &Candidate) -> Call {
    exact(candidate, candidate.params.len().saturating_sub(candidate.offset()))
}

/// The shortest call of a member that `receiver` has, or of an extension on it.
pub fn on(receiver: &Sig, candidate: &Candidate, conversions: &Conversions) -> Call {
    let mut example = Example::new(candidate, &[]);
    if candidate.is_extension()
        && let Some(first) = candidate.params.first()
    {
        let inferred = infer_each(example.type_args.len(), &Argument::Value(receiver.clone()), first, conversions);
        example.type_args =
            inferred.into_iter().zip(example.type_args).map(|(it, other)| it.unwrap_or(other)).collect();
    }
    let shape = Shape { positional: *candidate.arities().start(), names: Vec::new() };
    Call::new(receiver.clone(), false, example.exact_arguments(&shape))
}

/// The call that passes one element to `params`.
pub fn with_one_element(candidate: &Candidate) -> Option<Call> {
    candidate.expansion()?;
    let mut call = full(candidate);
    let last = call.arguments.last_mut()?;
    *last = Argument::Value(element_of(last.ty()?)?.clone());
    Some(call)
}

/// The same call, with a lambda wherever it passes a delegate or an expression tree.
pub fn with_lambdas(call: &Call, conversions: &Conversions) -> Call {
    let mut call = call.clone();
    for argument in &mut call.arguments {
        if let Argument::Value(ty) = argument
            && let Some(invoke) = conversions.delegate(ty)
        {
            *argument = Argument::Lambda { params: invoke.params, returns: invoke.returns };
        }
    }
    call
}

/// An example for each of a type's parameters.
pub fn type_arguments(ty: Type) -> Vec<Sig> {
    ty.generics().iter().map(example_type).collect()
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

/// The arguments that fit a pair of positions, which most shapes of a call have in common.
type Choices = HashMap<(Position, Position), Vec<Argument>>;

/// One argument, and where it goes in each of the two overloads.
#[derive(Clone, Copy)]
struct Slot<'e, 'a, 'w> {
    old: &'e Example<'a, 'w>,
    rival: &'e Example<'a, 'w>,
    in_old: Position,
    in_rival: Position,
}

impl Prober<'_, '_> {
    /// Whether a caller of the old version could have had a value of this type.
    pub fn existed(&self, sig: &Sig) -> bool {
        !sig.mentions(|name| self.is_new(name))
    }

    fn is_new(&self, name: &TypeName) -> bool {
        let (new_world, home) = (self.conversions.scope.world, &name.assembly.name);
        // The installed framework is the same for both versions, and need not be opened.
        if self.old_world.own_assembly(home).is_none() && new_world.subject(home).is_none() {
            return false;
        }
        match self.old_world.resolve(name) {
            Resolved::Found(ty) => !ty.is_exposed(),
            Resolved::Missing(_) => true,
            Resolved::Absent(assembly) => new_world.subject(&assembly.name).is_some(),
        }
    }

    /// Calls that may fit both `old` and `rival`, the likeliest first.
    pub fn shared_calls<'w>(&self, old: &Candidate<'w>, rival: &Candidate<'w>, receiver: &Sig) -> Vec<Call> {
        // A member hides others even from the calls that it cannot take.
        if old.is_static() != rival.is_static() && (old.is_extension() || rival.is_extension()) {
            return Vec::new();
        }
        if old.member.is_conversion() {
            return self.shared_conversions(old, rival);
        }
        let mut shapes = shape::positional(old, rival);
        if shape::most_positional(old, rival) > limits::CALL_ARGUMENTS && old.member != rival.member {
            let limit = limits::CALL_ARGUMENTS;
            self.note_skipped(
                rival,
                format!("Calls with more than {limit} arguments were not tried against its overloads."),
            );
        }
        shapes.extend(shape::named(old, rival));
        if shapes.is_empty() {
            return Vec::new();
        }

        let mut calls = Vec::new();
        for (old, rival) in self.examples(old, rival, receiver) {
            let receivers = self.receivers(&old, &rival, receiver);
            if receivers.is_empty() {
                continue;
            }
            let type_arguments = if old.is_written { old.type_args.clone() } else { Vec::new() };
            let mut known = Choices::default();
            for shape in &shapes {
                for arguments in self.argument_lists(&old, &rival, shape, &mut known) {
                    calls.extend(receivers.iter().map(|receiver| Call {
                        type_arguments: type_arguments.clone(),
                        names: shape.names.clone(),
                        ..Call::new(receiver.clone(), old.candidate.is_static(), arguments.clone())
                    }));
                }
            }
        }
        calls
    }

    /// Between the types of either operator, and to the widest numbers, which both may reach.
    fn shared_conversions(&self, old: &Candidate, rival: &Candidate) -> Vec<Call> {
        let ([ours], [theirs]) = (&old.params[..], &rival.params[..]) else { return Vec::new() };
        let sources = [theirs.clone(), ours.clone()].into_iter().chain(narrower(ours, self.conversions));
        let targets =
            [&rival.returns, &old.returns, &Sig::Primitive(Primitive::Double), &Sig::decimal()].map(Sig::clone);
        let mut calls = Vec::new();
        for (cast, from, to) in itertools::iproduct!([Cast::None, Cast::Plain], sources, targets) {
            if self.existed(&from) && self.existed(&to) && !self.conversions.is_standard(&from, &to) {
                calls.push(Call { cast, ..Call::new(to, true, vec![Argument::Value(from)]) });
            }
        }
        calls
    }

    /// With inferred type arguments, and with written ones where both take as many.
    fn examples<'a, 'w>(
        &self,
        old: &'a Candidate<'w>,
        rival: &'a Candidate<'w>,
        receiver: &Sig,
    ) -> Vec<(Example<'a, 'w>, Example<'a, 'w>)> {
        // Each takes its example types from the other.
        let ours = Example::new(old, &aligned(rival, rival.params.clone(), old, receiver));
        let theirs = Example::new(rival, &aligned(old, ours.params(), rival, receiver));
        let ours = Example::new(old, &aligned(rival, theirs.params(), old, receiver));

        let mut examples = vec![(ours.clone(), theirs.clone())];
        if !ours.type_args.is_empty() && ours.type_args.len() == theirs.type_args.len() {
            let plain = Example::new(old, &[]).type_args;
            let references = vec![Sig::STRING; plain.len()];
            for written in [&plain, &ours.type_args, &theirs.type_args, &references] {
                let is_known = examples[1..].iter().any(|(known, _)| known.type_args.is_spelled_like(written));
                if !is_known && written.iter().all(|ty| self.existed(ty)) {
                    examples.push((ours.written_with(written), theirs.written_with(written)));
                }
            }
        }
        examples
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
        let mut receivers: Vec<Sig> = Vec::new();
        for ty in own.iter().cloned().chain(own.iter().flat_map(|ty| narrower(ty, self.conversions))) {
            let is_new = !receivers.iter().any(|known| known.is_spelled_like(&ty));
            if is_new
                && old.may_extend(&ty, self.conversions)
                && rival.may_extend(&ty, self.conversions)
                && self.existed(&ty)
            {
                receivers.push(ty);
            }
        }
        receivers
    }

    /// The likeliest argument everywhere, then each other choice at one position, or for a short call at two.
    fn argument_lists<'w>(
        &self,
        old: &Example<'_, 'w>,
        rival: &Example<'_, 'w>,
        shape: &Shape,
        known: &mut Choices,
    ) -> Vec<Vec<Argument>> {
        let mut choices = Vec::new();
        for (in_old, in_rival) in shape.positions(old.candidate).into_iter().zip(shape.positions(rival.candidate)) {
            let fitting =
                known.entry((in_old, in_rival)).or_insert_with(|| self.choices(Slot { old, rival, in_old, in_rival }));
            if fitting.is_empty() {
                return Vec::new();
            }
            choices.push(fitting.clone());
        }

        let likeliest: Vec<_> = choices.iter().map(|fitting| fitting[0].clone()).collect();
        let mut lists = vec![likeliest.clone()];
        // Whoever writes `out var` once writes it everywhere.
        if choices.len() > 1 && choices.iter().flatten().any(|argument| matches!(argument, Argument::OutVar)) {
            let untyped =
                |argument: &Argument| if argument.kind() == RefKind::Out { Argument::OutVar } else { argument.clone() };
            lists.insert(0, likeliest.iter().map(untyped).collect());
        }
        for (index, fitting) in choices.iter().enumerate() {
            for other in &fitting[1..] {
                let mut list = likeliest.clone();
                list[index] = other.clone();
                lists.push(list);
            }
        }
        if let [first, second] = &choices[..] {
            lists.extend(itertools::iproduct!(&first[1..], &second[1..]).map(|(a, b)| vec![a.clone(), b.clone()]));
        }
        lists
    }

    /// The arguments that both may take.
    fn choices(&self, slot: Slot) -> Vec<Argument> {
        let mut choices: Vec<Argument> = Vec::new();
        for argument in self.plausible_arguments(slot) {
            if !choices.iter().any(|known| known.is_spelled_like(&argument))
                && slot.old.may_take(&argument, slot.in_old, self.conversions)
                && slot.rival.may_take(&argument, slot.in_rival, self.conversions)
                && argument.outer_types().all(|ty| self.existed(ty))
            {
                choices.push(argument);
            }
        }
        choices
    }

    fn plausible_arguments(&self, Slot { old, rival, in_old, in_rival }: Slot) -> Vec<Argument> {
        let (ours, theirs) = (old.targets(in_old), rival.targets(in_rival));
        let mut arguments: Vec<_> = theirs.iter().chain(&ours).map(Destination::argument).collect();
        let are_same = ours.len() == theirs.len()
            && ours.iter().zip(&theirs).all(|(a, b)| a.kind == b.kind && self.conversions.is_identity(&a.ty, &b.ty));
        let patterns = [old.inferred_from(in_old).cloned(), rival.inferred_from(in_rival).cloned()];
        if are_same && patterns[0].as_slice().is_spelled_like(patterns[1].as_slice()) {
            return arguments;
        }

        let (typed, untyped): (Vec<_>, Vec<_>) =
            (ours.iter().flat_map(|target| other_arguments(target, self.conversions)))
                .partition(|argument| argument.outer_types().next().is_some());
        // What takes its type from the parameter is written for the old overload alone.
        let for_rival = theirs.iter().flat_map(|target| other_arguments(target, self.conversions));
        arguments.extend(typed);
        arguments.extend(for_rival.filter(|argument| argument.ty().is_some() || argument.natural_type().is_some()));

        for (our, their) in itertools::iproduct!(&ours, &theirs) {
            let their_type = if matches!(patterns[1], Some(Sig::MethodParameter(_))) { None } else { Some(&their.ty) };
            arguments.extend(self.common_subtype(&our.ty, their_type, rival.candidate).map(Argument::Value));
        }
        arguments.extend(untyped);
        arguments
    }

    pub(super) fn unsealed_library_type(&self, sig: &Sig) -> Option<Type<'_>> {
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
