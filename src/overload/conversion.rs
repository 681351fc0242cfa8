//! Implicit conversions. Where a definition is not at hand, `guess` says what is assumed.

use std::cell::RefCell;
use std::hash::{BuildHasher, Hash, Hasher};

use foldhash::HashMap;

use super::Argument;
use super::guess::{Assume, Guesses};
use super::inference::sequence_element;
use crate::api::constraints::Scope;
use crate::api::{Answer, Instance, Kind, Mark, Member, Parameter, Reach, RefKind, Type};
use crate::metadata::{AssemblyName, BySpelling, MethodSig, Primitive, Sig, Spelling};

const COLLECTIONS: &str = "System.Collections.Generic";

pub struct Conversions<'w> {
    pub scope: Scope<'w>,
    known: RefCell<HashMap<Question, bool>>,
    /// By the type of a parameter, what callers write for it.
    arguments: RefCell<HashMap<Question, Vec<Argument>>>,
    guesses: Guesses,
}

/// Types of one spelling may differ in their assembly, so the assemblies are part of the question.
#[derive(PartialEq, Eq, Hash)]
struct Question {
    spellings: [BySpelling<Sig>; 2],
    /// A hash of their names, in order.
    assemblies: u64,
}

/// `Span<T>` or `ReadOnlySpan<T>`.
#[derive(Clone, Copy)]
pub struct Span<'s> {
    pub element: &'s Sig,
    pub is_read_only: bool,
}

/// A user-defined implicit conversion.
struct Operator {
    takes: Sig,
    gives: Sig,
}

impl Question {
    fn new(from: &Sig, to: &Sig) -> Self {
        let mut assemblies = foldhash::quality::FixedState::default().build_hasher();
        for sig in [from, to] {
            sig.for_each_name(&mut |name| name.assembly.name.hash(&mut assemblies));
        }
        Self { spellings: [BySpelling(from.clone()), BySpelling(to.clone())], assemblies: assemblies.finish() }
    }
}

impl<'s> Span<'s> {
    pub fn of(sig: &'s Sig) -> Option<Self> {
        if let Some(element) = sig.argument_of("System", "Span`1") {
            return Some(Self { element, is_read_only: false });
        }
        Some(Self { element: sig.argument_of("System", "ReadOnlySpan`1")?, is_read_only: true })
    }

    /// Whether it holds the very elements of an array, a string or another span of this type.
    pub fn is_view_of(self, sig: &Sig) -> bool {
        let element = match sig {
            Sig::Vector(element) => element,
            Sig::Primitive(Primitive::String) => &Sig::Primitive(Primitive::Char),
            _ if let Some(element) = sequence_element(sig) => element,
            _ => return false,
        };
        element.is_spelled_like(self.element)
    }
}

/// The element type of an array or of a collection with one type argument.
pub fn element_of(sig: &Sig) -> Option<&Sig> {
    match sig {
        Sig::Vector(element) => Some(element),
        Sig::Named(named) if named.args.len() == 1 => named.args.first(),
        _ => None,
    }
}

/// Whether an interpolated string that goes there keeps its values apart from its text.
pub fn is_formattable(sig: &Sig) -> bool {
    sig.is("System", "FormattableString") || sig.is("System", "IFormattable")
}

pub fn is_numeric(sig: &Sig) -> bool {
    widens(&Sig::Primitive(Primitive::Byte), sig) || matches!(sig, Sig::Primitive(Primitive::Byte | Primitive::SByte))
}

pub fn widens(from: &Sig, to: &Sig) -> bool {
    use Primitive::*;
    let Sig::Primitive(from) = from else { return false };
    let wider: &[Primitive] = match from {
        SByte => &[Int16, Int32, Int64, IntPtr],
        Byte => &[Int16, UInt16, Int32, UInt32, Int64, UInt64, IntPtr, UIntPtr],
        Int16 => &[Int32, Int64, IntPtr],
        UInt16 => &[Int32, UInt32, Int64, UInt64, IntPtr, UIntPtr],
        Char => &[UInt16, Int32, UInt32, Int64, UInt64, IntPtr, UIntPtr],
        Int32 => &[Int64, IntPtr],
        UInt32 => &[Int64, UInt64, UIntPtr],
        IntPtr => &[Int64],
        UIntPtr => &[UInt64],
        Int64 | UInt64 => &[],
        Single => return to.is_primitive(Double),
        _ => return false,
    };
    matches!(to, Sig::Primitive(to) if wider.contains(to) || matches!(to, Single | Double))
        || to.is("System", "Decimal")
}

impl<'w> Conversions<'w> {
    pub fn new(scope: Scope<'w>) -> Self {
        Self::assuming(scope, Assume::Nothing)
    }

    pub fn assuming(scope: Scope<'w>, assume: Assume) -> Self {
        Self { scope, known: RefCell::default(), arguments: RefCell::default(), guesses: Guesses::new(assume) }
    }

    /// Each overload is tried against many others, and the arguments for its parameters are made up once.
    pub(super) fn remember_arguments(&self, ty: &Sig, make_up: impl FnOnce() -> Vec<Argument>) -> Vec<Argument> {
        let question = Question::new(ty, &Sig::OBJECT);
        if let Some(known) = self.arguments.borrow().get(&question) {
            return known.clone();
        }
        let arguments = make_up();
        self.arguments.borrow_mut().insert(question, arguments.clone());
        arguments
    }

    /// An assembly for lack of which some conversion had to be guessed.
    pub fn missing_assembly(&self) -> Option<&AssemblyName> {
        self.guesses.missing()
    }

    /// An answer about base classes and interfaces, with a guess where it is unknown.
    pub fn believes(&self, answer: Answer) -> bool {
        self.guesses.believes(answer, Assume::Inheritance)
    }

    /// Whether a definition is not at hand, and is assumed to bring whatever is wanted of it.
    pub(super) fn assumes_anything_of(&self, instance: &Instance) -> bool {
        let missing = instance.missing_assembly(self.scope.world);
        missing.is_some() && self.guesses.believes(Answer::Unknown(missing), Assume::Anything)
    }

    pub fn is_identity(&self, from: &Sig, to: &Sig) -> bool {
        self.scope.world.same_type(from, to)
    }

    /// Whether an argument may be written for a parameter. An interpolated string needs no `ref` for its handler.
    pub fn passes(&self, argument: &Argument, kind: RefKind, to: &Sig) -> bool {
        let is_for_handler = matches!(argument, Argument::Interpolated) && kind == RefKind::Ref && self.is_handler(to);
        is_for_handler || (kind.accepts(argument.kind()) && self.accepts(argument, to))
    }

    /// Whether it is marked `InterpolatedStringHandler`.
    pub fn is_handler(&self, sig: &Sig) -> bool {
        let Sig::Named(named) = sig else { return false };
        self.scope.world.find(&named.name).is_some_and(|ty| ty.has(Mark::InterpolatedStringHandler))
    }

    /// Whether the argument converts to the type, however the parameter is passed.
    pub fn accepts(&self, argument: &Argument, to: &Sig) -> bool {
        match argument {
            Argument::Value(from) => self.is_implicit(from, to),
            Argument::Reference(_, from) => self.is_identity(from, to),
            Argument::OutVar | Argument::New => true,
            Argument::Collection(element) => match self.collection_element(to) {
                Some(wanted) => self.is_implicit(element, &wanted),
                None => self.assumes_anything_of(&self.scope.world.instance(to)),
            },
            Argument::Interpolated => is_formattable(to) || self.is_handler(to) || self.is_implicit(&Sig::STRING, to),
            Argument::Null => {
                self.takes_null(to) || self.operators(None, to).iter().any(|it| self.takes_null(&it.takes))
            }
            Argument::Lambda { params, returns } => self.accepts_lambda(params, returns, to),
        }
    }

    /// `new()` fits any parameter, and only then does the compiler look for a constructor.
    pub fn can_complete(&self, argument: &Argument, to: &Sig) -> bool {
        match argument {
            Argument::New => self.believes(self.can_create(to.without_nullable())),
            // Its `Add` returns a copy, so the compiler refuses the versions that have no builder.
            Argument::Collection(_) if to.argument_of("System.Collections.Immutable", "ImmutableArray`1").is_some() => {
                self.scope.world.instance(to).ty.is_some_and(|ty| ty.has(Mark::CollectionBuilder))
            }
            _ => true,
        }
    }

    pub(super) fn can_create(&self, sig: &Sig) -> Answer {
        let instance = self.scope.world.instance(sig);
        match instance.ty {
            _ if sig.is_pointer() || matches!(sig, Sig::Vector(_) | Sig::Array(..)) => Answer::No,
            _ if self.scope.is_reference(sig).is_no() => Answer::Yes,
            Some(ty) => {
                let needs_nothing = |it: Member| it.params.iter().all(Parameter::is_omissible);
                ty.named(".ctor").any(|it| it.reach() == Reach::Everyone && needs_nothing(it)).into()
            }
            None => Answer::Unknown(instance.missing_assembly(self.scope.world)),
        }
    }

    /// What the elements of a collection expression of this type are.
    pub fn collection_element(&self, sig: &Sig) -> Option<Sig> {
        match sig.without_nullable() {
            Sig::Vector(element) => Some((**element).clone()),
            sig if let Some(element) = sequence_element(sig) => Some(element.clone()),
            sig @ Sig::Named(_) => {
                let instance = self.scope.world.instance(sig);
                let has_add =
                    |ty: Type| ty.known_lineage().any(|level| level.named("Add").any(|add| add.params.len() == 1));
                instance
                    .ty
                    .filter(|ty| ty.has(Mark::CollectionBuilder) || (has_add(*ty) && self.can_create(sig).is_yes()))?;
                let supertypes = instance.supertypes();
                let typed = supertypes.iter().find_map(|it| it.sig.argument_of(COLLECTIONS, "IEnumerable`1"));
                let is_untyped = supertypes.iter().any(|it| it.sig.is("System.Collections", "IEnumerable"));
                typed.cloned().or(is_untyped.then_some(Sig::OBJECT))
            }
            _ => None,
        }
    }

    fn accepts_lambda(&self, params: &[Sig], returns: &Sig, to: &Sig) -> bool {
        let Some(invoke) = self.delegate(to) else {
            let takes_any = to.is_object() || to.is("System", "Delegate") || to.is("System", "MulticastDelegate");
            return takes_any || self.assumes_anything_of(&self.scope.world.instance(to));
        };
        if !self.scope.world.same_type(params, &invoke.params) {
            return false;
        }
        invoke.returns.is_void() || (!returns.is_void() && self.is_implicit(returns, &invoke.returns))
    }

    pub fn takes_null(&self, to: &Sig) -> bool {
        self.scope.is_reference(to).is_yes() || to.nullable_of().is_some() || to.is_pointer()
    }

    /// The signature of a delegate type, or of the delegate in an expression tree type.
    pub fn delegate(&self, sig: &Sig) -> Option<MethodSig> {
        let (invoke, arguments) = self.invoke_method(sig)?;
        Some(invoke.sig.map(|ty| ty.substitute(arguments, &[]).stripped()))
    }

    pub fn is_delegate(&self, sig: &Sig) -> bool {
        self.invoke_method(sig).is_some()
    }

    /// With the delegate's type arguments.
    fn invoke_method<'s>(&self, sig: &'s Sig) -> Option<(Member<'w>, &'s [Sig])> {
        let sig = sig.argument_of("System.Linq.Expressions", "Expression`1").unwrap_or(sig);
        let Sig::Named(named) = sig else { return None };
        let ty = self.scope.world.find(&named.name).filter(|ty| ty.kind() == Kind::Delegate)?;
        Some((ty.named("Invoke").next()?, &named.args))
    }

    /// By a standard conversion or by an `implicit operator`.
    pub fn is_implicit(&self, from: &Sig, to: &Sig) -> bool {
        if self.is_identity(from, to) {
            return true;
        }
        if let (Sig::Primitive(_), Sig::Primitive(_)) = (from, to) {
            return self.is_standard(from, to);
        }
        let question = Question::new(from, to);
        if let Some(&known) = self.known.borrow().get(&question) {
            return known;
        }
        let assumed_before = self.guesses.assumed.get();
        let mut converts = self.is_standard(from, to)
            || self.operators(Some(from), to).iter().any(|operator| self.reaches_operator(from, &operator.takes, to))
            || self.assumes_operator(from, to);
        // Two types hardly ever convert both ways, so no guess says that they do.
        if self.guesses.assumed.get() > assumed_before
            && self.known.borrow().get(&Question::new(to, from)) == Some(&true)
        {
            converts = false;
        }
        self.known.borrow_mut().insert(question, converts);
        converts
    }

    /// An operator from a struct also converts its `T?`, to a type that can be null.
    fn reaches_operator(&self, from: &Sig, takes: &Sig, to: &Sig) -> bool {
        let is_lifted = |inner| self.takes_null(to) && self.is_standard(inner, takes);
        self.is_standard(from, takes) || from.nullable_of().is_some_and(is_lifted)
    }

    fn assumes_operator(&self, from: &Sig, to: &Sig) -> bool {
        let named = [from, to].map(Sig::without_nullable).into_iter().filter(|sig| matches!(sig, Sig::Named(_)));
        let Some(unknown) = named.map(|sig| self.scope.world.instance(sig)).find(|it| it.ty.is_none()) else {
            return false;
        };
        !self.bars_operators(from) && !self.bars_operators(to) && self.assumes_anything_of(&unknown)
    }

    /// C# specification, 10.4.2.
    pub fn is_standard(&self, from: &Sig, to: &Sig) -> bool {
        if let Some(inner) = to.nullable_of() {
            let from = from.without_nullable();
            if self.is_identity(from, inner) || self.widens(from, inner) {
                return true;
            }
        }
        let is_to_void_pointer = from.is_pointer() && matches!(to, Sig::Pointer(target) if target.is_void());
        self.widens(from, to) || is_to_void_pointer || self.fits_receiver(from, to) || self.is_between_tuples(from, to)
    }

    /// `IntPtr` is a number only since .NET 7, which shows where the framework itself is at hand.
    fn widens(&self, from: &Sig, to: &Sig) -> bool {
        let is_no_number = |sig: &Sig| {
            let is_native = matches!(sig, Sig::Primitive(Primitive::IntPtr | Primitive::UIntPtr));
            let lacks_arithmetic = |ty: Type| ty.assembly.is_subject() && ty.named("Max").next().is_none();
            is_native && self.scope.world.instance(sig).ty.is_some_and(lacks_arithmetic)
        };
        widens(from, to) && !is_no_number(from) && !is_no_number(to)
    }

    fn is_between_tuples(&self, from: &Sig, to: &Sig) -> bool {
        if from.nullable_of().is_some() && to.nullable_of().is_none() {
            return false;
        }
        let (from, to) = (from.without_nullable().tuple_elements(), to.without_nullable().tuple_elements());
        from.len() > 1 && from.len() == to.len() && from.iter().zip(to).all(|(from, to)| self.is_standard(from, to))
    }

    /// The types that its own implicit operators turn into it.
    pub fn sources_of(&self, to: &Sig) -> Vec<Sig> {
        self.operators(None, to).into_iter().map(|operator| operator.takes).collect()
    }

    /// The conversions that an extension's receiver may take: identity, reference, boxing and span.
    pub fn fits_receiver(&self, from: &Sig, to: &Sig) -> bool {
        if self.is_identity(from, to) || self.is_span(from, to) {
            return true;
        }
        let may_be_supertype = match to {
            Sig::Named(named) => !named.is_value,
            Sig::Primitive(_) => to.is_object(),
            _ => true,
        };
        may_be_supertype
            && !self.scope.is_ref_struct(from)
            && self.believes(self.scope.is_subtype(from.without_nullable(), to))
    }

    /// The span conversions of C# 14.
    pub fn is_span(&self, from: &Sig, to: &Sig) -> bool {
        let Some(wanted) = Span::of(to) else { return false };
        let element = match (from, Span::of(from)) {
            (Sig::Vector(element), _) if self.is_identity(element, wanted.element) => return true,
            (Sig::Vector(element), _) => element,
            (_, Some(span)) => span.element,
            (Sig::Primitive(Primitive::String), _) => &Sig::Primitive(Primitive::Char),
            _ => return false,
        };
        wanted.is_read_only && self.believes(self.scope.is_variant(element, wanted.element))
    }

    /// The implicit operators of `to`, of `from` and of its base classes, that lead to `to`. The literal `null` has no type.
    fn operators(&self, from: Option<&Sig>, to: &Sig) -> Vec<Operator> {
        // Those of the built-in types are standard conversions.
        let declaring = |sig: &Sig| match sig.without_nullable() {
            named @ Sig::Named(_) => Some(self.scope.world.instance(named)),
            _ => None,
        };
        let of_source = from.and_then(declaring).into_iter().flat_map(|source| source.lineage_with("op_Implicit"));
        let mut operators = Vec::new();
        for owner in of_source.chain(declaring(to)) {
            for method in owner.ty.into_iter().flat_map(|ty| ty.named("op_Implicit")) {
                let sig = method.sig.substitute(owner.args(), &[]);
                if let Some(takes) = sig.params.first() {
                    operators.push(Operator { takes: takes.referent().clone(), gives: sig.returns });
                }
            }
        }
        if operators.is_empty() || from.into_iter().chain([to]).any(|sig| self.bars_operators(sig)) {
            return Vec::new();
        }
        operators.retain(|operator| self.is_standard(&operator.gives, to));
        operators
    }

    /// No operator converts to or from an interface or `object`.
    fn bars_operators(&self, sig: &Sig) -> bool {
        sig.is_object() || self.scope.world.instance(sig).is_interface()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::api::testing::{scope, ty, world};

    #[test]
    fn implicit_conversions_are_those_of_csharp() {
        let world = world();
        let conversions = Conversions::new(scope(&world));
        for (from, to, expected) in [
            ("int", "long", true),
            ("long", "int", false),
            ("int", "uint", false),
            ("byte", "double", true),
            ("int", "long?", true),
            ("int?", "int", false),
            ("int", "object", true),
            ("Span<int>", "object", false),
            ("Dog[]", "IList<Animal>", true),
            ("int[]", "ReadOnlySpan<int>", true),
            ("ReadOnlySpan<int>", "Span<int>", false),
            ("int", "Meters", true),
            ("Meters", "double", false),
            ("Absent", "Animal", false),
        ] {
            assert_eq!(conversions.is_implicit(&ty(from), &ty(to)), expected, "{from} to {to}");
        }
    }
}
