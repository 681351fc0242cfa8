//! What a type is known to be, and whether that meets a generic constraint.

use std::cell::Cell;

use super::{GenericParameter, Instance, Kind, Mark, World};
use crate::base::limits;
use crate::metadata::flags::generic::{ALLOWS_REF_STRUCT, CLASS, CONTRAVARIANT, COVARIANT, NEW, STRUCT};
use crate::metadata::{Primitive, Sig, TypeName};

/// A world, and the generic parameters that are in scope. Its answers are `None` where a definition is not at hand.
#[derive(Clone, Copy)]
pub struct Scope<'w> {
    pub world: &'w World,
    pub type_parameters: &'w [GenericParameter],
    pub method_parameters: &'w [GenericParameter],
    depth: usize,
    /// How many more questions the first one may lead to.
    questions_left: Option<&'w Cell<usize>>,
}

/// The part of a constraint that a type argument does not meet.
#[derive(Debug, Clone, PartialEq)]
pub enum Unmet {
    Class,
    Struct,
    New,
    NoRefStruct,
    Type(Sig),
}

/// True if any is, and unknown if none is and one might be.
fn any(answers: impl Iterator<Item = Option<bool>>) -> Option<bool> {
    let mut verdict = Some(false);
    for answer in answers {
        match answer {
            Some(true) => return answer,
            Some(false) => {}
            None => verdict = None,
        }
    }
    verdict
}

fn all(answers: impl Iterator<Item = Option<bool>>) -> Option<bool> {
    any(answers.map(|answer| answer.map(|yes| !yes))).map(|yes| !yes)
}

impl<'w> Scope<'w> {
    pub fn new(
        world: &'w World,
        type_parameters: &'w [GenericParameter],
        method_parameters: &'w [GenericParameter],
    ) -> Self {
        Self { world, type_parameters, method_parameters, depth: 0, questions_left: None }
    }

    /// Variance and constraints can send a question round in circles, so each may lead to only a few more.
    fn deeper(self, ask: impl FnOnce(Scope) -> Option<bool>) -> Option<bool> {
        let fresh = Cell::new(limits::QUESTIONS);
        let left = self.questions_left.unwrap_or(&fresh);
        left.set(left.get().checked_sub(1).filter(|_| self.depth < limits::NESTING / 8)?);
        ask(Scope { depth: self.depth + 1, questions_left: Some(left), ..self })
    }

    pub fn parameter(self, sig: &Sig) -> Option<&'w GenericParameter> {
        match *sig {
            Sig::TypeParameter(index) => self.type_parameters.get(index as usize),
            Sig::MethodParameter(index) => self.method_parameters.get(index as usize),
            _ => None,
        }
    }

    pub fn is_reference(self, sig: &Sig) -> Option<bool> {
        match sig {
            Sig::Primitive(primitive) => Some(primitive.is_reference()),
            Sig::Named(named) => Some(self.world.find(&named.name).map_or(!named.is_value, |ty| !ty.kind().is_value())),
            Sig::Vector(_) | Sig::Array(..) => Some(true),
            Sig::TypeParameter(_) | Sig::MethodParameter(_) => {
                any([Some(self.parameter(sig)?.has(CLASS)), self.has_only_classes_below(sig)].into_iter())
            }
            _ => Some(false),
        }
    }

    /// Whether no value type can be its subtype. A `class` constraint does not tell, as an interface meets it.
    fn has_only_classes_below(self, sig: &Sig) -> Option<bool> {
        if let Some(parameter) = self.parameter(sig) {
            let constraints = parameter.constraints.iter().map(Sig::unmodified);
            return self.deeper(|scope| any(constraints.map(|it| scope.has_only_classes_below(it))));
        }
        match sig {
            _ if *sig == Sig::OBJECT || sig.is("System", "ValueType") || sig.is("System", "Enum") => Some(false),
            Sig::Named(named) => Some(matches!(self.world.find(&named.name)?.kind(), Kind::Class | Kind::Delegate)),
            Sig::TypeParameter(_) | Sig::MethodParameter(_) => None,
            _ => self.is_reference(sig),
        }
    }

    /// A value type other than `Nullable<T>`.
    pub fn is_struct(self, sig: &Sig) -> Option<bool> {
        match sig {
            Sig::TypeParameter(_) | Sig::MethodParameter(_) => Some(self.parameter(sig)?.has(STRUCT)),
            Sig::Primitive(_) | Sig::Named(_) => Some(!self.is_reference(sig)? && sig.nullable_of().is_none()),
            _ => Some(false),
        }
    }

    pub fn is_ref_struct(self, sig: &Sig) -> bool {
        match sig {
            Sig::Named(named) => self.world.find(&named.name).is_some_and(|ty| ty.has(Mark::IsByRefLike)),
            _ => self.parameter(sig).is_some_and(|parameter| parameter.has(ALLOWS_REF_STRUCT)),
        }
    }

    fn has_default_constructor(self, sig: &Sig) -> Option<bool> {
        if matches!(sig, Sig::TypeParameter(_) | Sig::MethodParameter(_)) {
            return Some(self.parameter(sig)?.has(NEW | STRUCT));
        }
        if self.is_reference(sig) == Some(false) || *sig == Sig::OBJECT {
            return Some(true);
        }
        let Some((name, _)) = sig.named() else { return Some(false) };
        let ty = self.world.find(name)?;
        Some(
            !ty.is_abstract()
                && ty.named(".ctor").any(|it| it.params.is_empty() && it.access() == super::Access::Public),
        )
    }

    /// Whether a struct holds no reference, however deep.
    pub fn is_unmanaged(self, sig: &Sig) -> Option<bool> {
        match sig.unmodified() {
            Sig::Primitive(primitive) => Some(!primitive.is_reference() && *primitive != Primitive::TypedReference),
            Sig::Pointer(_) | Sig::FunctionPointer(_) => Some(true),
            Sig::TypeParameter(_) | Sig::MethodParameter(_) => {
                Some(self.parameter(sig).is_none_or(|it| !it.has(CLASS)))
            }
            Sig::Named(named) if named.is_value => {
                let fields = self.world.find(&named.name)?.instance_fields();
                let mut seen = foldhash::HashSet::default();
                let types = fields.iter().map(|field| &field.def.sig.returns).filter(|it| seen.insert(*it));
                let types = types.take(limits::NESTING).map(|it| it.substitute(&named.args, &[]));
                self.deeper(|scope| all(types.map(|it| scope.is_unmanaged(&it))))
            }
            _ => Some(false),
        }
    }

    /// Whether `from` is `to`, derives from it or implements it, variance included.
    pub fn is_subtype(self, from: &Sig, to: &Sig) -> Option<bool> {
        if from == to
            || (*to == Sig::OBJECT && !matches!(from, Sig::Pointer(_) | Sig::FunctionPointer(_) | Sig::ByRef(_)))
        {
            return Some(true);
        }
        self.deeper(|scope| scope.is_proper_subtype(from, to))
    }

    fn is_proper_subtype(self, from: &Sig, to: &Sig) -> Option<bool> {
        match (from, to) {
            (Sig::TypeParameter(_) | Sig::MethodParameter(_), _) => {
                let parameter = self.parameter(from)?;
                let constraints = parameter.constraints.iter().map(|it| self.is_subtype(it.unmodified(), to));
                any(constraints.chain([Some(parameter.has(STRUCT) && to.is("System", "ValueType"))]))
            }
            (Sig::Vector(from), Sig::Vector(to)) => self.is_variant(from, to),
            (Sig::Array(from, a), Sig::Array(to, b)) if a.rank == b.rank => self.is_variant(from, to),
            (Sig::Vector(element), _) if let Some(wanted) = array_interface_element(to) => {
                self.is_variant(element, wanted)
            }
            (Sig::Vector(_) | Sig::Array(..), _) => {
                self.is_subtype(&Sig::of(TypeName::core("System", "Array"), false, Vec::new()), to)
            }
            (Sig::Primitive(_) | Sig::Named(_), Sig::Named(wanted)) => {
                let (start, wanted_type) = (self.world.instance(from), self.world.find(&wanted.name));
                let wants_class = wanted_type.is_some_and(|ty| !ty.is_interface());
                let supertypes = if wants_class { start.lineage().collect() } else { start.supertypes() };
                // Even the outline has every base class.
                let is_ruled_out = |it: &Instance| wants_class && it.ty.is_some_and(|ty| ty.name != wanted.name);
                any(supertypes.iter().filter(|it| !is_ruled_out(it)).map(|it| self.stands_for(it, to, &wanted.name)))
            }
            _ => Some(false),
        }
    }

    fn stands_for(self, supertype: &Instance, to: &Sig, wanted: &TypeName) -> Option<bool> {
        let ((name, args), (_, wanted_args)) = (supertype.sig.named()?, to.named()?);
        if **name != *wanted {
            return if supertype.may_hide(self.world, wanted).is_some() { None } else { Some(false) };
        }
        if args == wanted_args {
            return Some(true);
        }
        let triples = supertype.ty?.generics().iter().zip(args).zip(wanted_args);
        all(triples.map(|((parameter, from), to)| match () {
            () if parameter.has(COVARIANT) => self.is_variant(from, to),
            () if parameter.has(CONTRAVARIANT) => self.is_variant(to, from),
            () => Some(from == to),
        }))
    }

    /// Identity, or a conversion that keeps the reference.
    pub fn is_variant(self, from: &Sig, to: &Sig) -> Option<bool> {
        if from == to { Some(true) } else { all([self.is_reference(from), self.is_subtype(from, to)].into_iter()) }
    }

    /// Whether the compiler would certainly accept a method's type argument.
    pub fn admits(self, parameter: &GenericParameter, argument: &Sig, method_args: &[Sig]) -> bool {
        let types = parameter.constraints.iter().map(|it| it.unmodified().substitute(&[], method_args));
        self.unmet(parameter, argument, &[], method_args).is_empty()
            && (!parameter.is_unmanaged() || self.is_unmanaged(argument) == Some(true))
            && types.filter(|it| !it.is("System", "ValueType")).all(|it| self.is_subtype(argument, &it) == Some(true))
    }

    /// What the runtime would certainly refuse in `argument`. The constraints are filled in from the two lists.
    pub fn unmet(
        self,
        parameter: &GenericParameter,
        argument: &Sig,
        type_args: &[Sig],
        method_args: &[Sig],
    ) -> Vec<Unmet> {
        let lacks =
            |flag, answer: fn(Self, &Sig) -> Option<bool>| parameter.has(flag) && answer(self, argument) == Some(false);
        let mut unmet = Vec::new();
        unmet.extend(lacks(CLASS, Self::is_reference).then_some(Unmet::Class));
        unmet.extend(lacks(STRUCT, Self::is_struct).then_some(Unmet::Struct));
        unmet.extend((!parameter.has(STRUCT) && lacks(NEW, Self::has_default_constructor)).then_some(Unmet::New));
        unmet.extend((!parameter.has(ALLOWS_REF_STRUCT) && self.is_ref_struct(argument)).then_some(Unmet::NoRefStruct));
        for constraint in parameter.constraints.iter().map(|it| it.unmodified().substitute(type_args, method_args)) {
            let is_implied = parameter.has(STRUCT) && constraint.is("System", "ValueType");
            if !is_implied && self.is_subtype(argument, &constraint) == Some(false) {
                unmet.push(Unmet::Type(constraint));
            }
        }
        unmet
    }
}

/// `T`, for the generic interfaces that `T[]` implements.
pub fn array_interface_element(interface: &Sig) -> Option<&Sig> {
    let names = ["IEnumerable`1", "ICollection`1", "IList`1", "IReadOnlyCollection`1", "IReadOnlyList`1"];
    names.iter().find_map(|name| interface.argument_of("System.Collections.Generic", name))
}

/// Whether the runtime lets a method with the type parameter `own` override one with `base`, in a class with these arguments.
/// It looks for each constraint as written, and does not ask whether another implies it.
pub fn may_override(own: &GenericParameter, base: &GenericParameter, base_args: &[Sig]) -> bool {
    let promised = base.flags | if base.has(STRUCT) { NEW } else { 0 };
    let is_promised = |it: &Sig| {
        *it == Sig::OBJECT
            || (own.has(STRUCT) && it.unmodified() == it && it.is("System", "ValueType"))
            || base.constraints.iter().any(|other| other.substitute(base_args, &[]) == *it)
    };
    own.flags & !promised & (CLASS | STRUCT | NEW) == 0
        && (own.has(ALLOWS_REF_STRUCT) || !base.has(ALLOWS_REF_STRUCT))
        && own.constraints.iter().all(is_promised)
}
