//! Implicit conversions. Where a definition is not at hand, none is claimed.

use std::cell::RefCell;

use foldhash::HashMap;

use super::Argument;
use crate::api::Kind;
use crate::api::constraints::Scope;
use crate::metadata::{MethodSig, Primitive, Sig};

pub struct Conversions<'w> {
    pub scope: Scope<'w>,
    known: RefCell<HashMap<(Sig, Sig), bool>>,
}

/// The element type of `Span<T>` or `ReadOnlySpan<T>`, and whether it is the read-only one.
pub fn span_of(sig: &Sig) -> Option<(&Sig, bool)> {
    let span = sig.argument_of("System", "Span`1").map(|element| (element, false));
    span.or_else(|| sig.argument_of("System", "ReadOnlySpan`1").map(|element| (element, true)))
}

/// The element type of an array or of a collection with one type argument.
pub fn element_of(sig: &Sig) -> Option<&Sig> {
    match sig {
        Sig::Vector(element) => Some(element),
        Sig::Named(named) if named.args.len() == 1 => named.args.first(),
        _ => None,
    }
}

pub fn is_numeric(sig: &Sig) -> bool {
    widens(&Sig::Primitive(Primitive::Byte), sig) || matches!(sig, Sig::Primitive(Primitive::Byte | Primitive::SByte))
}

fn widens(from: &Sig, to: &Sig) -> bool {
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
        Single => return *to == Sig::Primitive(Double),
        _ => return false,
    };
    matches!(to, Sig::Primitive(to) if wider.contains(to) || matches!(to, Single | Double))
        || to.is("System", "Decimal")
}

impl<'w> Conversions<'w> {
    pub fn new(scope: Scope<'w>) -> Self {
        Self { scope, known: RefCell::default() }
    }

    pub fn accepts(&self, argument: &Argument, to: &Sig) -> bool {
        match argument {
            Argument::Value(from) => self.is_implicit(from, to),
            Argument::Reference(_, from) => from == to,
            Argument::Null => {
                self.takes_null(to) || self.operators(to, None).iter().any(|(from, _)| self.takes_null(from))
            }
            Argument::Lambda { params, returns } => match self.delegate(to) {
                Some(invoke) => {
                    let gives_result = || *returns != Sig::VOID && self.is_implicit(returns, &invoke.returns);
                    invoke.params == *params && (invoke.returns == Sig::VOID || gives_result())
                }
                None => *to == Sig::OBJECT || to.is("System", "Delegate") || to.is("System", "MulticastDelegate"),
            },
        }
    }

    pub fn takes_null(&self, to: &Sig) -> bool {
        self.scope.is_reference(to) == Some(true)
            || to.nullable_of().is_some()
            || matches!(to, Sig::Pointer(_) | Sig::FunctionPointer(_))
    }

    /// The signature of a delegate type, or of the delegate in an expression tree type.
    pub fn delegate(&self, sig: &Sig) -> Option<MethodSig> {
        let sig = sig.argument_of("System.Linq.Expressions", "Expression`1").unwrap_or(sig);
        let Sig::Named(named) = sig else { return None };
        let ty = self.scope.world.find(&named.name).filter(|ty| ty.kind() == Kind::Delegate)?;
        Some(ty.named("Invoke").next()?.sig.substitute(&named.args, &[]).stripped())
    }

    pub fn is_implicit(&self, from: &Sig, to: &Sig) -> bool {
        if from == to {
            return true;
        }
        let key = (from.clone(), to.clone());
        if let Some(&known) = self.known.borrow().get(&key) {
            return known;
        }
        let is_user_defined = || self.operators(to, Some(from)).iter().any(|(takes, _)| self.is_standard(from, takes));
        let converts = self.is_standard(from, to) || is_user_defined();
        self.known.borrow_mut().insert(key, converts);
        converts
    }

    fn is_standard(&self, from: &Sig, to: &Sig) -> bool {
        let lifted = to.nullable_of().is_some_and(|inner| {
            let from = from.nullable_of().unwrap_or(from);
            from == inner || widens(from, inner)
        });
        let is_void_pointer =
            matches!((from, to), (Sig::Pointer(_) | Sig::FunctionPointer(_), Sig::Pointer(it)) if **it == Sig::VOID);
        widens(from, to) || lifted || is_void_pointer || self.fits_receiver(from, to)
    }

    /// The conversions that an extension's receiver may take: identity, reference, boxing and span.
    pub fn fits_receiver(&self, from: &Sig, to: &Sig) -> bool {
        if from == to || self.is_span(from, to) {
            return true;
        }
        let may_be_supertype = match to {
            Sig::Named(named) => !named.is_value,
            Sig::Primitive(_) => *to == Sig::OBJECT,
            _ => true,
        };
        may_be_supertype
            && !self.scope.is_ref_struct(from)
            && self.scope.is_subtype(from.nullable_of().unwrap_or(from), to) == Some(true)
    }

    /// The span conversions of C# 14.
    pub fn is_span(&self, from: &Sig, to: &Sig) -> bool {
        let Some((wanted, is_read_only)) = span_of(to) else { return false };
        let is_covariant = |element| is_read_only && self.scope.is_variant(element, wanted) == Some(true);
        match (from, span_of(from)) {
            (Sig::Vector(element), _) => **element == *wanted || is_covariant(element),
            (_, Some((element, _))) => is_covariant(element),
            _ => *from == Sig::STRING && is_read_only && *wanted == Sig::Primitive(Primitive::Char),
        }
    }

    /// The implicit operators of either type that lead to `to`: what each takes and gives.
    fn operators(&self, to: &Sig, from: Option<&Sig>) -> Vec<(Sig, Sig)> {
        // No operator converts to or from an interface or `object`, and the built-in types' are standard conversions.
        let is_excluded = |sig: &Sig| {
            *sig == Sig::OBJECT
                || matches!(sig, Sig::Named(it) if self.scope.world.find(&it.name).is_some_and(|ty| ty.is_interface()))
        };
        let mut operators = Vec::new();
        for owner in from.into_iter().chain([to]).map(|it| it.nullable_of().unwrap_or(it)) {
            let Sig::Named(named) = owner else { continue };
            let declared = self.scope.world.find(&named.name).into_iter().flat_map(|ty| ty.named("op_Implicit"));
            for sig in declared.map(|operator| operator.sig.substitute(&named.args, &[])) {
                operators.extend(sig.params.first().map(|takes| (takes.referent().clone(), sig.returns.clone())));
            }
        }
        operators
            .retain(|(_, gives)| self.is_standard(gives, to) && !is_excluded(to) && !from.is_some_and(is_excluded));
        operators
    }
}
