//! Infers a generic method's type arguments from a call's arguments (C# specification, 12.6.3).

use super::{Argument, Conversions, Span};
use crate::api::constraints::array_interface_element;
use crate::metadata::flags::generic::COVARIANT;
use crate::metadata::{Named, Primitive, Sig};

#[derive(Clone, Copy, PartialEq, Eq)]
enum BoundKind {
    /// The type argument is this type.
    Exact,
    /// This type converts to the type argument.
    Lower,
}

#[derive(Clone)]
struct Bound {
    ty: Sig,
    kind: BoundKind,
}

struct Inference<'c, 'w> {
    conversions: &'c Conversions<'w>,
    /// For each type parameter.
    bounds: Vec<Vec<Bound>>,
}

/// A generic method's type arguments, as C# infers them from a call. `None` if inference fails.
pub fn infer<'s>(
    arity: usize,
    arguments: &[Argument],
    params: impl Iterator<Item = &'s Sig>,
    conversions: &Conversions,
) -> Option<Vec<Sig>> {
    let mut inference = Inference { conversions, bounds: vec![Vec::new(); arity] };
    for (argument, param) in arguments.iter().zip(params) {
        inference.add_argument(argument, param);
    }
    inference.bounds.iter().map(|bounds| inference.fix(bounds)).collect()
}

/// What one argument alone says of each type argument.
pub fn infer_each(arity: usize, argument: &Argument, param: &Sig, conversions: &Conversions) -> Vec<Option<Sig>> {
    let mut inference = Inference { conversions, bounds: vec![Vec::new(); arity] };
    inference.add_argument(argument, param);
    inference.bounds.iter().map(|bounds| inference.fix(bounds)).collect()
}

impl Inference<'_, '_> {
    fn add_argument(&mut self, argument: &Argument, param: &Sig) {
        match argument {
            Argument::Value(ty) => self.add(ty, param, BoundKind::Lower),
            Argument::Reference(_, ty) => self.add(ty, param, BoundKind::Exact),
            Argument::Lambda { params, returns } => {
                if let Some(invoke) = self.conversions.delegate(param) {
                    for (ty, param) in params.iter().zip(&invoke.params) {
                        self.add(ty, param, BoundKind::Exact);
                    }
                    self.add(returns, &invoke.returns, BoundKind::Lower);
                } else if let Some(natural) = argument.natural_type() {
                    self.add(&natural, param, BoundKind::Lower);
                }
            }
            Argument::Interpolated => self.add(&Sig::STRING, param, BoundKind::Lower),
            Argument::Collection(element) => {
                if let Some(wanted) = self.conversions.collection_element(param) {
                    self.add(element, &wanted, BoundKind::Lower);
                }
            }
            Argument::Null | Argument::New | Argument::OutVar => {}
        }
    }

    fn add(&mut self, ty: &Sig, param: &Sig, kind: BoundKind) {
        if !param.any(&mut |part| matches!(part, Sig::MethodParameter(_))) {
            return;
        }
        match (ty, param) {
            (_, Sig::MethodParameter(index)) => {
                if let Some(bounds) = self.bounds.get_mut(*index as usize) {
                    bounds.push(Bound { ty: ty.clone(), kind });
                }
            }
            (Sig::Vector(ty), Sig::Vector(param))
            | (Sig::Array(ty, _), Sig::Array(param, _))
            | (Sig::Pointer(ty), Sig::Pointer(param)) => self.add(ty, param, kind),
            (Sig::Vector(element), _) if let Some(wanted) = sequence_element(param) => self.add(element, wanted, kind),
            _ if let (Some(given), Some(wanted)) = (Span::of(ty), Span::of(param)) => {
                self.add(given.element, wanted.element, BoundKind::Exact);
            }
            (_, Sig::Named(wanted)) => self.add_through_supertype(ty, wanted, kind),
            _ => {}
        }
    }

    /// `List<int>` for `IEnumerable<T>`, unless it implements that interface twice.
    fn add_through_supertype(&mut self, ty: &Sig, wanted: &Named, kind: BoundKind) {
        let world = self.conversions.scope.world;
        let is_wanted = |sig: &Sig| sig.type_name().is_some_and(|name| world.same_name(name, &wanted.name));
        let supertypes =
            if is_wanted(ty) { vec![world.instance(ty)] } else { world.instance(ty).supertypes_toward(&wanted.name) };
        if supertypes.is_empty() {
            return;
        }
        let matching: Vec<Sig> = supertypes.into_iter().map(|supertype| supertype.sig).filter(is_wanted).collect();
        if matching.is_empty() && world.instance(ty).lineage().any(|base| self.conversions.assumes_anything_of(&base)) {
            for param in wanted.args.iter() {
                self.add(&Sig::Primitive(Primitive::Object), param, BoundKind::Lower);
            }
        }
        if let [only] = &matching[..] {
            let generics = world.find(&wanted.name).map_or(&[][..], |ty| ty.generics());
            for (position, (ty, param)) in only.parts().zip(wanted.args.iter()).enumerate() {
                let is_covariant = generics.get(position).is_some_and(|parameter| parameter.has(COVARIANT));
                let may_widen =
                    is_covariant && kind == BoundKind::Lower && self.conversions.scope.is_reference(ty).is_yes();
                self.add(ty, param, if may_widen { BoundKind::Lower } else { BoundKind::Exact });
            }
        }
    }

    /// The first of the bounds that meets them all.
    fn fix(&self, bounds: &[Bound]) -> Option<Sig> {
        let mut candidates = bounds.iter().map(|bound| &bound.ty).filter(|ty| !ty.is_pointer() && !ty.is_void());
        candidates.find(|candidate| bounds.iter().all(|bound| self.meets(candidate, bound))).cloned()
    }

    fn meets(&self, candidate: &Sig, bound: &Bound) -> bool {
        match bound.kind {
            BoundKind::Exact => self.conversions.is_identity(&bound.ty, candidate),
            BoundKind::Lower => self.conversions.is_implicit(&bound.ty, candidate),
        }
    }
}

/// `T`, for the spans and interfaces that `T[]` converts to.
pub fn sequence_element(sig: &Sig) -> Option<&Sig> {
    array_interface_element(sig).or(Span::of(sig).map(|span| span.element))
}
