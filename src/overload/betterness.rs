//! Which of two applicable candidates is better (C# specification, 12.6.4.3 to 12.6.4.7).

use std::cmp::Ordering::{self, Equal, Greater, Less};

use super::conversion::span_of;
use super::{Argument, Candidate, Conversions};
use crate::api::RefKind;
use crate::metadata::{Primitive, Sig};

/// A candidate in the form in which a call fits it.
pub struct Fit<'f, 'w> {
    pub candidate: &'f Candidate<'w>,
    /// The type that each argument converts to.
    pub targets: Vec<Sig>,
    pub is_expanded: bool,
}

impl Fit<'_, '_> {
    /// How many parameters the call fills, with arguments or defaults.
    fn filled(&self) -> usize {
        (self.candidate.params.len() - usize::from(self.is_expanded)).max(self.targets.len())
    }
}

/// `Greater` if some are and none is less, and the reverse. `None` if there are both.
fn dominance(orders: impl Iterator<Item = Ordering>) -> Option<Ordering> {
    orders.filter(|order| order.is_ne()).try_fold(Equal, |all, order| (all == Equal || all == order).then_some(order))
}

pub fn is_better(a: &Fit, b: &Fit, arguments: &[Argument], conversions: &Conversions) -> bool {
    let triples = arguments.iter().zip(&a.targets).zip(&b.targets);
    let by_conversion = dominance(triples.map(|((argument, a), b)| better_conversion(argument, a, b, conversions)));
    by_conversion.is_some_and(|order| order.then_with(|| tie_break(a, b)) == Greater)
}

fn tie_break(a: &Fit, b: &Fit) -> Ordering {
    let prefer = |test: &dyn Fn(&Fit) -> bool| test(a).cmp(&test(b));
    let by_value = || {
        let kinds = a.candidate.kinds.iter().zip(&b.candidate.kinds).take(a.targets.len());
        dominance(kinds.map(|(a, b)| (*a == RefKind::Value).cmp(&(*b == RefKind::Value)))).unwrap_or(Equal)
    };
    let normal_form = prefer(&|it| !it.is_expanded);
    if a.filled() != b.filled() {
        return normal_form.then(prefer(&|it| it.filled() == it.targets.len())).then_with(by_value);
    }
    if a.targets != b.targets {
        return by_value();
    }
    let declared = |it: &Fit| if it.is_expanded { it.candidate.params.len() } else { 0 };
    let as_declared = a.candidate.origin.sig.params.iter().zip(&b.candidate.origin.sig.params);
    // Of two params collections, a read-only span beats a span, which beats the rest.
    let collection = |it: &Fit| {
        it.candidate.params.last().filter(|_| it.is_expanded).and_then(span_of).map(|(_, read_only)| read_only)
    };
    prefer(&|it| it.candidate.member.sig.arity == 0)
        .then(normal_form)
        .then(declared(a).cmp(&declared(b)))
        .then_with(|| dominance(as_declared.map(|(a, b)| specificity(a, b))).unwrap_or(Equal))
        .then_with(by_value)
        .then_with(|| collection(a).cmp(&collection(b)))
}

/// Any type is more specific than a type parameter.
fn specificity(a: &Sig, b: &Sig) -> Ordering {
    let is_concrete = |it: &Sig| !matches!(it, Sig::TypeParameter(_) | Sig::MethodParameter(_));
    let (a, b) = (a.referent(), b.referent());
    is_concrete(a)
        .cmp(&is_concrete(b))
        .then_with(|| dominance(a.parts().zip(b.parts()).map(|(a, b)| specificity(a, b))).unwrap_or(Equal))
}

fn better_conversion(argument: &Argument, a: &Sig, b: &Sig, conversions: &Conversions) -> Ordering {
    if a == b {
        return Equal;
    }
    let prefer = |test: &dyn Fn(&Sig) -> bool| test(a).cmp(&test(b));
    match argument {
        Argument::Value(ty) => prefer(&|it| it == ty)
            .then_with(|| prefer(&|it| conversions.is_span(ty, it)))
            .then_with(|| better_target(a, b, conversions)),
        Argument::Lambda { returns, .. } => match conversions.delegate(a).zip(conversions.delegate(b)) {
            Some((x, y)) if (x.returns == Sig::VOID) != (y.returns == Sig::VOID) => {
                (y.returns == Sig::VOID).cmp(&(x.returns == Sig::VOID))
            }
            Some((x, y)) if x.returns != y.returns => {
                better_conversion(&Argument::Value(returns.clone()), &x.returns, &y.returns, conversions)
            }
            _ => better_target(a, b, conversions),
        },
        Argument::Null | Argument::Reference(..) => better_target(a, b, conversions),
    }
}

fn better_target(a: &Sig, b: &Sig, conversions: &Conversions) -> Ordering {
    match (span_of(a), span_of(b)) {
        (Some((x, true)), Some((y, false))) if x == y => return Greater,
        (Some((x, false)), Some((y, true))) if x == y => return Less,
        _ => {}
    }
    let is_signed = |sig: &Sig| {
        use Primitive::*;
        match sig.nullable_of().unwrap_or(sig) {
            Sig::Primitive(SByte | Int16 | Int32 | Int64 | IntPtr) => Some(true),
            Sig::Primitive(Byte | UInt16 | UInt32 | UInt64 | UIntPtr) => Some(false),
            _ => None,
        }
    };
    let signed_first = || is_signed(a).zip(is_signed(b)).map_or(Equal, |(a, b)| a.cmp(&b));
    conversions.is_implicit(a, b).cmp(&conversions.is_implicit(b, a)).then_with(signed_first)
}
