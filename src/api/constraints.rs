//! What a type is known to be, and whether that meets a generic constraint.

use std::cell::Cell;

use foldhash::HashSet;

use super::{Access, Answer, GenericParameter, Instance, Kind, Mark, Member, Type, World, docid};
use crate::base::limits;
use crate::metadata::flags::generic::{ALLOWS_REF_STRUCT, CLASS, CONTRAVARIANT, COVARIANT, NEW, STRUCT};
use crate::metadata::{BySpelling, Named, Primitive, Sig, Spelling, TypeName};

const UNKNOWN: Answer = Answer::Unknown(None);

/// A world, and the generic parameters that are in scope.
#[derive(Clone, Copy)]
pub struct Scope<'w> {
    pub world: &'w World,
    pub type_parameters: &'w [GenericParameter],
    pub method_parameters: &'w [GenericParameter],
    depth: usize,
    questions: Option<&'w Questions>,
}

/// Counts the further questions that one has led to.
#[derive(Default)]
struct Questions {
    asked: Cell<usize>,
    is_cut_short: Cell<bool>,
}

/// The part of a constraint that a type argument does not meet.
#[derive(Debug, Clone)]
pub enum Unmet {
    Class,
    Struct,
    New,
    NoRefStruct,
    /// It is an interface, and has no body for a static member of the constraint.
    StaticMember,
    Type(Sig),
}

impl<'w> Scope<'w> {
    /// For code that stands in a type and a method with these type parameters.
    pub fn new(
        world: &'w World,
        type_parameters: &'w [GenericParameter],
        method_parameters: &'w [GenericParameter],
    ) -> Self {
        Self { world, type_parameters, method_parameters, depth: 0, questions: None }
    }

    pub fn in_type(ty: Type<'w>) -> Self {
        Self::new(ty.world, ty.generics(), &[])
    }

    pub fn in_member(member: Member<'w>) -> Self {
        Self::new(member.owner.world, member.owner.generics(), &member.def.generics)
    }

    /// Variance and constraints can send a question round in circles, so each may lead to only so many more.
    fn deeper(self, subject: &Sig, ask: impl FnOnce(Scope) -> Answer) -> Answer {
        let own = Questions::default();
        let questions = self.questions.unwrap_or(&own);
        if questions.asked.get() == limits::QUESTIONS || self.depth == limits::QUESTION_DEPTH {
            questions.is_cut_short.set(true);
            return UNKNOWN;
        }
        questions.asked.set(questions.asked.get() + 1);

        let answer = ask(Scope { depth: self.depth + 1, questions: Some(questions), ..self });
        if own.is_cut_short.get() && matches!(answer, Answer::Unknown(_)) {
            self.note_cut_short(subject);
        }
        answer
    }

    fn note_cut_short(self, subject: &Sig) {
        let assembly = self.world.subjects().first().map(|first| first.name().clone()).unwrap_or_default();
        let (target, assembly) = match (subject.type_name(), self.parameter(subject)) {
            (Some(name), _) => (docid::of_type(name), name.assembly.name.clone()),
            (None, Some(parameter)) => (parameter.name.to_string(), assembly),
            (None, None) => (docid::of_sig(subject), assembly),
        };
        let message = "What it converts to or holds is not known: its constraints or fields nest beyond the limit.";
        self.world.note_skipped(&assembly, target, message);
    }

    /// The declaration of `T`, if `sig` is a type parameter in this scope.
    pub fn parameter(self, sig: &Sig) -> Option<&'w GenericParameter> {
        match *sig {
            Sig::TypeParameter(index) => self.type_parameters.get(index as usize),
            Sig::MethodParameter(index) => self.method_parameters.get(index as usize),
            _ => None,
        }
    }

    fn parameter_has(self, sig: &Sig, flags: u32) -> Answer {
        self.parameter(sig).map_or(UNKNOWN, |parameter| parameter.has(flags).into())
    }

    /// For a type parameter, whether its constraints make it one.
    pub fn is_reference(self, sig: &Sig) -> Answer {
        match sig {
            Sig::Primitive(primitive) => primitive.is_reference().into(),
            Sig::Named(named) => {
                self.world.find(&named.name).map_or(!named.is_value, |ty| !ty.kind().is_value()).into()
            }
            Sig::Vector(_) | Sig::Array(..) => Answer::Yes,
            Sig::TypeParameter(_) | Sig::MethodParameter(_) => {
                Answer::any([self.parameter_has(sig, CLASS), self.has_only_classes_below(sig)])
            }
            _ => Answer::No,
        }
    }

    /// Whether no value type can be its subtype. A `class` constraint does not tell, as an interface meets it.
    fn has_only_classes_below(self, sig: &Sig) -> Answer {
        if let Some(parameter) = self.parameter(sig) {
            let constraints = parameter.constraints.iter().map(Sig::unmodified);
            return self.deeper(sig, |scope| Answer::any(constraints.map(|it| scope.has_only_classes_below(it))));
        }
        if sig.is_object() || sig.is("System", "ValueType") || sig.is("System", "Enum") {
            return Answer::No;
        }
        match sig {
            Sig::Named(named) => match self.world.find(&named.name) {
                Some(ty) => matches!(ty.kind(), Kind::Class | Kind::Delegate).into(),
                None => UNKNOWN,
            },
            Sig::TypeParameter(_) | Sig::MethodParameter(_) => UNKNOWN,
            _ => self.is_reference(sig),
        }
    }

    /// A value type other than `Nullable<T>`.
    fn is_struct(self, sig: &Sig) -> Answer {
        match sig {
            Sig::TypeParameter(_) | Sig::MethodParameter(_) => self.parameter_has(sig, STRUCT),
            Sig::Primitive(_) | Sig::Named(_) if sig.nullable_of().is_none() => self.is_reference(sig).negated(),
            _ => Answer::No,
        }
    }

    pub fn is_ref_struct(self, sig: &Sig) -> bool {
        match sig {
            Sig::Named(named) => self.world.find(&named.name).is_some_and(|ty| ty.has(Mark::IsByRefLike)),
            _ => self.parameter_has(sig, ALLOWS_REF_STRUCT).is_yes(),
        }
    }

    fn has_default_constructor(self, sig: &Sig) -> Answer {
        if sig.is_generic_parameter() {
            return self.parameter_has(sig, NEW | STRUCT);
        }
        if self.is_reference(sig).is_no() || sig.is_object() {
            return Answer::Yes;
        }
        let Some(name) = sig.type_name() else { return Answer::No };
        let Some(ty) = self.world.find(name) else { return UNKNOWN };
        let has_one = ty.named(".ctor").any(|it| it.params.is_empty() && it.access() == Access::Public);
        (has_one && !ty.is_abstract()).into()
    }

    /// Whether a struct holds no reference, however deep.
    pub fn is_unmanaged(self, sig: &Sig) -> Answer {
        match sig.unmodified() {
            Sig::Primitive(primitive) => (!primitive.is_reference() && *primitive != Primitive::TypedReference).into(),
            Sig::Pointer(_) | Sig::FunctionPointer(_) => Answer::Yes,
            Sig::TypeParameter(_) | Sig::MethodParameter(_) => (!self.parameter_has(sig, CLASS).is_yes()).into(),
            Sig::Named(named) if named.is_value => self.deeper(sig, |scope| scope.has_unmanaged_fields(named)),
            _ => Answer::No,
        }
    }

    fn has_unmanaged_fields(self, named: &Named) -> Answer {
        let Some(ty) = self.world.find(&named.name) else { return UNKNOWN };
        let mut seen = HashSet::default();
        let types = ty.instance_fields().into_iter().map(|field| &field.def.sig.returns);
        let distinct = types.filter(|sig| seen.insert(BySpelling(*sig)));
        Answer::all(distinct.map(|sig| self.is_unmanaged(&sig.substitute(&named.args, &[]))))
    }

    /// Whether `from` is `to`, derives from it or implements it, variance included.
    pub fn is_subtype(self, from: &Sig, to: &Sig) -> Answer {
        let is_boxable = !from.is_pointer() && !matches!(from, Sig::ByRef(_));
        if self.world.same_type(from, to) || (to.is_object() && is_boxable) {
            return Answer::Yes;
        }
        self.deeper(from, |scope| scope.is_proper_subtype(from, to))
    }

    fn is_proper_subtype(self, from: &Sig, to: &Sig) -> Answer {
        match (from, to) {
            (Sig::TypeParameter(_) | Sig::MethodParameter(_), _) => {
                let Some(parameter) = self.parameter(from) else { return UNKNOWN };
                if parameter.has(STRUCT) && to.is("System", "ValueType") {
                    return Answer::Yes;
                }
                Answer::any(parameter.constraints.iter().map(|it| self.is_subtype(it.unmodified(), to)))
            }
            (Sig::Vector(from), Sig::Vector(to)) => self.is_variant(from, to),
            (Sig::Array(from, a), Sig::Array(to, b)) if a.rank == b.rank => self.is_variant(from, to),
            (Sig::Vector(element), _) if let Some(wanted) = array_interface_element(to) => {
                self.is_variant(element, wanted)
            }
            (Sig::Vector(_) | Sig::Array(..), _) => {
                self.is_subtype(&Sig::of(TypeName::core("System", "Array"), false, Vec::new()), to)
            }
            (Sig::Primitive(_) | Sig::Named(_), Sig::Named(wanted)) => self.inherits(self.world.instance(from), wanted),
            _ => Answer::No,
        }
    }

    fn inherits(self, start: Instance, wanted: &Named) -> Answer {
        let definition = self.world.find(&wanted.name);
        if definition.is_none_or(Type::is_interface) {
            return Answer::any(
                start.supertypes_toward(&wanted.name).iter().map(|supertype| self.converts_as_is(supertype, wanted)),
            );
        }
        // A known class of another name hides nothing.
        let candidates = start.clone().lineage().filter(|base| base.ty.is_none_or(|ty| ty.name == wanted.name));
        match Answer::any(candidates.map(|base| self.converts_as_is(&base, wanted))) {
            // No class that is not at hand derives from a sealed one.
            Answer::Unknown(Some(_))
                if definition.is_some_and(Type::is_sealed) && start.sig.type_name() != Some(&wanted.name) =>
            {
                Answer::No
            }
            answer => answer,
        }
    }

    /// Whether one of a type's supertypes is the wanted type, or differs from it only as variance allows.
    fn converts_as_is(self, supertype: &Instance, wanted: &Named) -> Answer {
        let Some((name, args)) = supertype.sig.named() else { return UNKNOWN };
        if !self.world.same_name(name, &wanted.name) {
            return match supertype.may_hide(self.world, &wanted.name) {
                Some(missing) => Answer::Unknown(Some(missing)),
                None => Answer::No,
            };
        }
        if self.world.same_type(args, &wanted.args) {
            return Answer::Yes;
        }
        let Some(ty) = supertype.ty else { return Answer::Unknown(supertype.missing_assembly(self.world)) };
        let arguments = itertools::izip!(ty.generics(), args, wanted.args.iter());
        Answer::all(arguments.map(|(parameter, from, to)| self.varies(parameter, from, to)))
    }

    fn varies(self, parameter: &GenericParameter, from: &Sig, to: &Sig) -> Answer {
        if parameter.has(COVARIANT) {
            self.is_variant(from, to)
        } else if parameter.has(CONTRAVARIANT) {
            self.is_variant(to, from)
        } else {
            self.world.same_type(from, to).into()
        }
    }

    /// Identity, or a conversion that keeps the reference.
    pub fn is_variant(self, from: &Sig, to: &Sig) -> Answer {
        if self.world.same_type(from, to) {
            return Answer::Yes;
        }
        Answer::all([self.is_reference(from), self.is_subtype(from, to)])
    }

    /// Whether the compiler accepts a method's type argument.
    pub fn admits(self, parameter: &GenericParameter, argument: &Sig, method_args: &[Sig]) -> Answer {
        if self.unmet(parameter, argument, &[], method_args).is_some() {
            return Answer::No;
        }
        let is_unmanaged = if parameter.is_unmanaged() { self.is_unmanaged(argument) } else { Answer::Yes };
        let constraints = parameter.constraints.iter().map(|it| it.unmodified().substitute(&[], method_args));
        let types = constraints.filter(|constraint| !constraint.is("System", "ValueType"));
        Answer::all(types.map(|constraint| self.is_subtype(argument, &constraint)).chain([is_unmanaged]))
    }

    /// The first thing that the runtime would certainly refuse in `argument`. The two lists fill in the constraints.
    pub fn unmet(
        self,
        parameter: &GenericParameter,
        argument: &Sig,
        type_args: &[Sig],
        method_args: &[Sig],
    ) -> Option<Unmet> {
        if parameter.has(CLASS) && self.is_reference(argument).is_no() {
            return Some(Unmet::Class);
        }
        if parameter.has(STRUCT) && self.is_struct(argument).is_no() {
            return Some(Unmet::Struct);
        }
        if parameter.has(NEW) && !parameter.has(STRUCT) && self.has_default_constructor(argument).is_no() {
            return Some(Unmet::New);
        }
        if !parameter.has(ALLOWS_REF_STRUCT) && self.is_ref_struct(argument) {
            return Some(Unmet::NoRefStruct);
        }

        for constraint in &parameter.constraints {
            let constraint = constraint.unmodified().substitute(type_args, method_args);
            let is_implied = parameter.has(STRUCT) && constraint.is("System", "ValueType");
            if !is_implied && self.is_subtype(argument, &constraint).is_no() {
                return Some(Unmet::Type(constraint));
            }
            let owes_static_member = |sig: &Sig| self.world.instance(sig).ty.is_some_and(Type::owes_static_member);
            if owes_static_member(argument) && owes_static_member(&constraint) {
                return Some(Unmet::StaticMember);
            }
        }
        None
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
    let promised = if base.has(STRUCT) { base.flags | NEW } else { base.flags };
    if own.flags & !promised & (CLASS | STRUCT | NEW) != 0 {
        return false;
    }
    if base.has(ALLOWS_REF_STRUCT) && !own.has(ALLOWS_REF_STRUCT) {
        return false;
    }
    own.constraints.iter().all(|constraint| {
        let is_implied = constraint.is_object() || (own.has(STRUCT) && constraint.is("System", "ValueType"));
        is_implied || base.constraints.iter().any(|it| it.substitute(base_args, &[]).is_spelled_like(constraint))
    })
}

#[cfg(test)]
mod tests {
    use crate::api::Answer;
    use crate::api::testing::{scope, ty, world};

    fn word(answer: &Answer) -> &'static str {
        match answer {
            Answer::Yes => "yes",
            Answer::No => "no",
            Answer::Unknown(_) => "unknown",
        }
    }

    #[test]
    fn subtypes_follow_bases_interfaces_and_variance() {
        let world = world();
        for (from, to, expected) in [
            ("Dog", "Animal", "yes"),
            ("Animal", "Dog", "no"),
            ("Puppy", "IPet", "yes"),
            ("Kennel", "Box<Dog>", "yes"),
            ("Kennel", "Box<Animal>", "no"),
            ("List<Dog>", "IEnumerable<Animal>", "yes"),
            ("int[]", "IEnumerable<object>", "no"),
            ("Action<Animal>", "Action<Dog>", "yes"),
            ("Action<Dog>", "Action<Animal>", "no"),
            ("Dog[]", "Animal[]", "yes"),
            ("int[]", "long[]", "no"),
            ("Absent", "object", "yes"),
            ("Absent", "IEnumerable<int>", "unknown"),
        ] {
            assert_eq!(word(&scope(&world).is_subtype(&ty(from), &ty(to))), expected, "{from} to {to}");
        }
    }

    #[test]
    fn a_struct_is_unmanaged_if_its_fields_are() {
        let world = world();
        for (name, expected) in [("int", "yes"), ("Meters", "yes"), ("Label", "no"), ("string", "no"), ("int[]", "no")]
        {
            assert_eq!(word(&scope(&world).is_unmanaged(&ty(name))), expected, "{name}");
        }
    }
}
