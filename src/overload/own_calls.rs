//! The calls that callers have written for one member.

use super::example::{Example, Position, other_arguments};
use super::shape::{self, Shape};
use super::{Argument, Call, Candidate, Cast, Conversions};
use crate::api::RefKind;
use crate::base::limits;
use crate::metadata::{Sig, Spelling};

/// Makes them up in the member's own scope, so that a type parameter stands for every type that meets its constraints.
pub struct OwnCalls<'a, 'w> {
    example: Example<'a, 'w>,
    receiver: Sig,
}

impl<'a, 'w> OwnCalls<'a, 'w> {
    /// `owner` is the type that has the member.
    pub fn new(old: &'a Candidate<'w>, owner: &Sig) -> Self {
        let type_args =
            (0..old.member.sig.arity.min(old.member.generics.len() as u32)).map(Sig::MethodParameter).collect();
        let receiver = match old.params.first() {
            Some(first) if old.is_extension() => first,
            _ if old.member.is_conversion() => &old.returns,
            _ => owner,
        };
        Self { example: Example { candidate: old, type_args, is_written: true }, receiver: receiver.clone() }
    }

    /// With a value for every parameter: with inferred type arguments, and then with written ones.
    pub fn plain(&self) -> Vec<Call> {
        let (old, exact) = (self.example.candidate, self.exact(&self.whole()));
        let mut calls = vec![exact.clone()];
        // Beside an overload that takes the value, only `in` reaches it.
        if old.kinds.iter().skip(old.offset()).any(|kind| kind.is_read_only()) {
            let arguments = (old.offset()..).zip(exact.arguments).map(|(position, argument)| match argument {
                Argument::Value(ty) if old.kind_at(position).is_read_only() => Argument::Reference(RefKind::In, ty),
                other => other,
            });
            calls.push(Call { arguments: arguments.collect(), ..exact });
        }
        self.with_type_arguments(calls)
    }

    /// Those that may fare otherwise than the plain one, which goes to `now`.
    pub fn others(&self, now: Option<&Candidate>, conversions: &Conversions) -> Vec<Call> {
        let (old, whole) = (self.example.candidate, self.whole());
        let mut shapes = shape::positional(old, old);
        shapes.retain(|shape| *shape != whole);
        shapes.extend(shape::naming(old, |position| !now.is_some_and(|now| is_named_alike(old, now, position))));
        let mut calls: Vec<_> = shapes.iter().map(|shape| self.exact(shape)).collect();

        // A call that leaves out what is now required goes to another overload, which may not take every argument.
        for shape in shapes.iter().filter(|shape| shape.names.is_empty()) {
            if now.is_some_and(|now| !now.arities().contains(&shape.positional)) {
                calls.extend(self.with_other_arguments(shape, |_| true, conversions));
            }
        }

        let plain = self.exact(&whole);
        // An operator is found only through the types of its operands.
        if old.member.is_conversion() {
            calls.extend(casts_through_base_classes(&plain, conversions));
        }
        let has_changed = |index: &usize| {
            old.member.is_operator() || !now.is_some_and(|now| has_same_type(old, now, *index, conversions))
        };
        calls.extend(self.with_other_arguments(&whole, has_changed, conversions));
        // Whoever writes `out var` once writes it everywhere.
        if old.kinds.iter().filter(|kind| **kind == RefKind::Out).count() > 1 {
            let untyped = |it: Argument| if it.kind() == RefKind::Out { Argument::OutVar } else { it };
            calls.insert(0, Call { arguments: plain.arguments.iter().cloned().map(untyped).collect(), ..plain });
        }
        self.with_type_arguments(calls)
    }

    fn whole(&self) -> Shape {
        let old = self.example.candidate;
        Shape { positional: old.params.len().saturating_sub(old.offset()), names: Vec::new() }
    }

    fn exact(&self, shape: &Shape) -> Call {
        let old = self.example.candidate;
        Call {
            names: shape.names.clone(),
            cast: Cast::of(&old.member.name),
            ..Call::new(self.receiver.clone(), old.is_static(), self.example.exact_arguments(shape))
        }
    }

    /// The exact call, with another argument at one of the positions that pass the test.
    fn with_other_arguments(
        &self,
        shape: &Shape,
        is_tried: impl Fn(&usize) -> bool,
        conversions: &Conversions,
    ) -> Vec<Call> {
        let (exact, mut calls) = (self.exact(shape), Vec::new());
        for index in (0..exact.arguments.len()).filter(is_tried).take(limits::CALL_ARGUMENTS) {
            for target in self.example.targets(Position::among(index, shape.positional, self.example.candidate)) {
                for argument in std::iter::once(target.argument()).chain(other_arguments(&target, conversions)) {
                    let mut call = exact.clone();
                    call.arguments[index] = argument;
                    calls.push(call);
                }
            }
        }
        calls
    }

    fn with_type_arguments(&self, mut calls: Vec<Call>) -> Vec<Call> {
        let type_arguments = &self.example.type_args;
        if !type_arguments.is_empty() {
            let written = calls.iter().map(|call| Call { type_arguments: type_arguments.clone(), ..call.clone() });
            calls.extend(written.collect::<Vec<_>>());
        }
        calls
    }
}

impl Call {
    /// Whether it is one of those that `OwnCalls::plain` makes.
    pub fn is_plain_call_of(&self, target: &Candidate) -> bool {
        let is_exact = |(position, argument): (usize, &Argument)| {
            let (kind, ty) = (target.kind_at(position), &target.params[position]);
            argument.is_spelled_like(&Argument::passed_as(kind, ty.clone()))
                || (kind.is_read_only() && argument.is_spelled_like(&Argument::Reference(RefKind::In, ty.clone())))
        };
        self.names.is_empty()
            && self.arguments.len() + target.offset() == target.params.len()
            && (target.offset()..).zip(&self.arguments).all(is_exact)
    }
}

/// `(Shape)point` uses `operator Circle(Point)`, and `(Point)shape` uses `operator Point(Circle)`.
fn casts_through_base_classes(plain: &Call, conversions: &Conversions) -> Vec<Call> {
    let base = |ty: &Sig| {
        conversions.scope.world.instance(ty).base().filter(|base| base.ty.is_some_and(|it| it.assembly.is_subject()))
    };
    let cast = Call { cast: plain.cast.max(Cast::Plain), ..plain.clone() };
    let from_base = plain.arguments.iter().filter_map(Argument::ty).filter_map(base);
    let mut calls: Vec<_> =
        from_base.map(|base| Call { arguments: vec![Argument::Value(base.sig)], ..cast.clone() }).collect();
    calls.extend(base(&plain.receiver).map(|base| Call { receiver: base.sig, ..cast }));
    calls.retain(|call| {
        !call
            .arguments
            .iter()
            .filter_map(Argument::ty)
            .any(|from| conversions.is_standard(from, &call.receiver) || conversions.is_standard(&call.receiver, from))
    });
    calls
}

/// Whether the parameter has its name, and the others can be left out as before.
fn is_named_alike(old: &Candidate, now: &Candidate, index: usize) -> bool {
    let [before, after] = [old, now].map(|it| it.member.params.get(index + it.offset()).map(|it| &it.name));
    let is_optional_alike = |at| old.is_optional(at + old.offset()) == now.is_optional(at + now.offset());
    before == after && (0..old.params.len().saturating_sub(old.offset())).all(is_optional_alike)
}

fn has_same_type(old: &Candidate, now: &Candidate, index: usize, conversions: &Conversions) -> bool {
    let (from, to) = (index + old.offset(), index + now.offset());
    now.params.get(to).is_some_and(|ty| conversions.is_identity(&old.params[from], ty))
        && old.kind_at(from) == now.kind_at(to)
        && old.origin.params[from].is_params() == now.origin.params[to].is_params()
}
