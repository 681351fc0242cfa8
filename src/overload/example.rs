//! Example types: for a method's type parameters, and for the arguments that convert to a parameter's type.

use std::sync::Arc;

use super::conversion::{is_formattable, is_numeric};
use super::inference::sequence_element;
use super::shape::Shape;
use super::unify::Unknowns;
use super::{Argument, Candidate, Conversions};
use crate::api::{GenericParameter, Kind, Mark, Member, Reach, RefKind, Role};
use crate::metadata::flags::generic::CLASS;
use crate::metadata::{Primitive, Sig, TypeName};

const INT: Sig = Sig::Primitive(Primitive::Int32);

/// A candidate with an example type for each of its method's type parameters.
#[derive(Clone)]
pub struct Example<'a, 'w> {
    pub candidate: &'a Candidate<'w>,
    pub type_args: Vec<Sig>,
    /// Whether the call writes them out.
    pub is_written: bool,
}

/// What an argument is passed as.
pub struct Destination {
    pub ty: Sig,
    pub kind: RefKind,
}

/// Where an argument goes, among the parameters that a call writes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Position {
    pub index: usize,
    /// Whether it may be a whole `params` collection, as no other argument goes there.
    pub may_be_collection: bool,
}

impl Destination {
    pub fn argument(&self) -> Argument {
        Argument::passed_as(self.kind, self.ty.clone())
    }
}

impl Position {
    /// Of a call with `count` positional arguments.
    pub fn among(index: usize, count: usize, candidate: &Candidate) -> Self {
        Self { index, may_be_collection: count + candidate.offset() == candidate.params.len() }
    }
}

pub fn example_type(parameter: &GenericParameter) -> Sig {
    let mut constraints = parameter.constraints.iter().map(Sig::unmodified);
    match constraints.find(|it| !it.is("System", "ValueType") && !it.any(&mut Sig::is_generic_parameter)) {
        Some(constraint) => constraint.clone(),
        None if parameter.has(CLASS) => Sig::STRING,
        None => INT,
    }
}

impl<'a, 'w> Example<'a, 'w> {
    /// The example types follow those in `like` where they can, and else the constraints.
    pub fn new(candidate: &'a Candidate<'w>, like: &[Sig]) -> Self {
        let generics = &candidate.member.generics;
        let mut solution = vec![None; generics.len()];
        for (param, other) in candidate.params.iter().zip(like).chain(candidate.expansion().zip(like.last())) {
            Unknowns::OfMethod.solve(param, other, &mut solution);
        }
        let type_args = solution.into_iter().zip(generics).map(|(ty, it)| ty.unwrap_or_else(|| example_type(it)));
        Self { candidate, type_args: type_args.collect(), is_written: false }
    }

    pub fn written_with(&self, type_args: &[Sig]) -> Self {
        Self { candidate: self.candidate, type_args: type_args.to_vec(), is_written: true }
    }

    pub fn params(&self) -> Vec<Sig> {
        self.candidate.params.iter().map(|param| param.substitute(&[], &self.type_args)).collect()
    }

    /// The element type of `params`, if the argument may be one of its elements.
    fn element_at(&self, position: Position) -> Option<&Sig> {
        let is_at_end = position.index + self.candidate.offset() + 1 >= self.candidate.params.len();
        if is_at_end { self.candidate.expansion() } else { None }
    }

    /// As declared: an element of `params`, then the argument's own parameter.
    fn declared_targets(&self, position: Position) -> Vec<(&Sig, RefKind)> {
        let candidate = self.candidate;
        let mut targets = Vec::from_iter(self.element_at(position).map(|element| (element, RefKind::Value)));
        let declared = position.index + candidate.offset();
        if targets.is_empty() || position.may_be_collection {
            targets.extend(candidate.params.get(declared).map(|param| (param, candidate.kind_at(declared))));
        }
        targets
    }

    /// What the argument may be passed as.
    pub fn targets(&self, position: Position) -> Vec<Destination> {
        let declared = self.declared_targets(position).into_iter();
        declared.map(|(ty, kind)| Destination { ty: ty.substitute(&[], &self.type_args), kind }).collect()
    }

    /// A value of each parameter's own type.
    pub fn exact_arguments(&self, shape: &Shape) -> Vec<Argument> {
        let targets = shape.positions(self.candidate).into_iter().filter_map(|position| self.targets(position).pop());
        targets.map(|target| target.argument()).collect()
    }

    /// The parameter's type, if the argument has a say in its type arguments.
    pub fn inferred_from(&self, position: Position) -> Option<&Sig> {
        if self.is_written {
            return None;
        }
        self.declared_targets(position).into_iter().map(|(ty, _)| ty).find(|ty| Unknowns::OfMethod.occur_in(ty))
    }

    /// For an extension method.
    pub fn may_extend(&self, receiver: &Sig, conversions: &Conversions) -> bool {
        match self.candidate.params.first() {
            Some(first) if self.is_written => {
                conversions.fits_receiver(receiver, &first.substitute(&[], &self.type_args))
            }
            _ => self.candidate.may_extend(receiver, conversions),
        }
    }

    pub fn may_take(&self, argument: &Argument, position: Position, conversions: &Conversions) -> bool {
        self.declared_targets(position).into_iter().any(|(ty, kind)| {
            if self.type_args.is_empty() || !Unknowns::OfMethod.occur_in(ty) {
                return conversions.passes(argument, kind, ty);
            }
            let mut type_args = self.type_args.clone();
            if !self.is_written {
                let inferred = super::inference::infer_each(type_args.len(), argument, ty, conversions);
                type_args = inferred.into_iter().zip(type_args).map(|(it, example)| it.unwrap_or(example)).collect();
            }
            conversions.passes(argument, kind, &ty.substitute(&[], &type_args))
        })
    }
}

/// What else callers write for a parameter than a value of its own type, the likeliest first.
pub fn other_arguments(Destination { ty, kind }: &Destination, conversions: &Conversions) -> Vec<Argument> {
    match kind {
        RefKind::Out => vec![Argument::OutVar],
        RefKind::Ref if conversions.is_handler(ty) => vec![Argument::Interpolated],
        RefKind::Ref => Vec::new(),
        RefKind::Value => conversions.remember_arguments(ty, || other_values(ty, *kind, conversions)),
        RefKind::In | RefKind::RefReadonly => other_values(ty, *kind, conversions),
    }
}

fn other_values(ty: &Sig, kind: RefKind, conversions: &Conversions) -> Vec<Argument> {
    let mut arguments = Vec::new();
    if is_formattable(ty) || conversions.is_handler(ty) {
        arguments.push(Argument::Interpolated);
    }
    // A signature does not tell how a lambda's parameter is passed by reference.
    if let Some(invoke) = conversions.delegate(ty).filter(|invoke| !invoke.types().any(Sig::is_by_ref)) {
        let results = std::iter::once(invoke.returns.clone()).chain(narrower(&invoke.returns, conversions));
        arguments.extend(results.map(|returns| Argument::Lambda { params: invoke.params.clone(), returns }));
    }
    arguments.extend(narrower(ty, conversions).into_iter().map(Argument::Value));
    match kind {
        RefKind::In => arguments.push(Argument::Reference(RefKind::In, ty.clone())),
        RefKind::RefReadonly => {
            arguments.extend([RefKind::In, RefKind::Ref].map(|it| Argument::Reference(it, ty.clone())))
        }
        _ => {}
    }
    arguments.extend(conversions.collection_element(ty).map(Argument::Collection));
    if takes_initializer(ty, conversions) {
        arguments.push(Argument::New);
    }
    if conversions.takes_null(ty) {
        arguments.push(Argument::Null);
    }
    arguments
}

/// Whether callers would write `new() { Size = 5 }` for it. What must be disposed needs a variable.
fn takes_initializer(sig: &Sig, conversions: &Conversions) -> bool {
    let Sig::Named(named) = sig.without_nullable() else { return false };
    let Some(ty) = conversions.scope.world.find(&named.name) else { return false };
    let is_settable = |member: Member| {
        let is_written = member.role() == Some(Role::Set) || (member.is_field() && !member.is_readonly_field());
        is_written && !member.is_static() && member.reach() == Reach::Everyone
    };
    ty.kind() != Kind::Enum
        && !ty.has(Mark::RequiredMember)
        && conversions.can_create(sig.without_nullable()).is_yes()
        && ty.members().any(is_settable)
        && !ty.as_instance().supertypes().iter().any(|it| it.sig.is("System", "IDisposable"))
}

/// Common types that convert to `ty` without being it.
pub fn narrower(ty: &Sig, conversions: &Conversions) -> Vec<Sig> {
    if let Some(element) = sequence_element(ty) {
        let elements = with_narrower_references(element);
        let list = |element: &Sig| {
            Sig::of(TypeName::core("System.Collections.Generic", "List`1"), false, vec![element.clone()])
        };
        let segment = Sig::of(TypeName::core("System", "ArraySegment`1"), true, vec![element.clone()]);
        let arrays = elements.iter().map(|element| Sig::Vector(Arc::new(element.clone())));
        arrays.chain(elements.iter().map(list)).chain([segment]).collect()
    } else if is_numeric(ty) {
        [Primitive::Int32, Primitive::Int16, Primitive::Byte, Primitive::Int64, Primitive::UInt32, Primitive::Char]
            .map(Sig::Primitive)
            .into()
    } else if ty.is_object() {
        vec![Sig::STRING, INT]
    } else if let Sig::Vector(element) = ty {
        with_narrower_references(element).into_iter().skip(1).map(|it| Sig::Vector(Arc::new(it))).collect()
    } else if let Some(inner) = ty.nullable_of() {
        [vec![inner.clone()], narrower(inner, conversions)].concat()
    } else if let (Some(name), elements @ [_, _, ..]) = (ty.type_name(), ty.tuple_elements()) {
        let first_narrower =
            |element: &Sig| narrower(element, conversions).into_iter().next().unwrap_or(element.clone());
        vec![Sig::of(name.clone(), true, elements.iter().map(first_narrower).collect())]
    } else {
        conversions.sources_of(ty)
    }
}

/// The type, then those that an array or a covariant interface of it takes in its place.
fn with_narrower_references(element: &Sig) -> Vec<Sig> {
    if element.is_object() { vec![element.clone(), Sig::STRING] } else { vec![element.clone()] }
}
