//! Which of two applicable candidates is better (C# specification, 12.6.4.3 to 12.6.4.7).

use std::cmp::Ordering::{self, Equal, Greater, Less};

use super::conversion::span_of;
use super::{Argument, Candidate, Conversions};
use crate::api::RefKind;
use crate::base::limits;
use crate::metadata::{Primitive, Sig};

/// A candidate in the form in which a call fits it.
pub struct Fit<'f, 'w> {
    pub candidate: &'f Candidate<'w>,
    /// The type that each argument converts to.
    pub targets: Vec<Sig>,
    pub is_expanded: bool,
    /// Whether a lambda goes to a parameter that is declared as no delegate type.
    pub needs_natural_type: bool,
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
    if a.needs_natural_type != b.needs_natural_type {
        return b.needs_natural_type;
    }
    let triples = arguments.iter().zip(&a.targets).zip(&b.targets);
    let by_conversion = dominance(triples.map(|((argument, a), b)| better_conversion(argument, a, b, conversions)));
    // Unlike the specification, the compiler also breaks the tie where each is better for some argument.
    by_conversion.unwrap_or(Equal).then_with(|| tie_break(a, b)) == Greater
}

fn tie_break(a: &Fit, b: &Fit) -> Ordering {
    let prefer = |test: &dyn Fn(&Fit) -> bool| test(a).cmp(&test(b));
    let by_value = || {
        let is_value = |it: &Fit, position| it.candidate.kinds.get(position).is_none_or(|kind| *kind == RefKind::Value);
        dominance((0..a.targets.len()).map(|position| is_value(a, position).cmp(&is_value(b, position))))
            .unwrap_or(Equal)
    };
    let normal_form = prefer(&|it| !it.is_expanded);
    if a.filled() != b.filled() {
        return normal_form.then(prefer(&|it| it.filled() == it.targets.len())).then_with(by_value);
    }
    if a.targets != b.targets {
        return by_value();
    }
    let declared = |it: &Fit| if it.is_expanded { it.candidate.params.len() } else { 0 };
    let as_declared = a.candidate.origin.sig.params.iter().zip(&b.candidate.origin.sig.params).take(a.targets.len());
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
        Argument::Lambda { returns, .. } => {
            prefer(&|it| *returns != Sig::VOID && conversions.delegate(it).is_some_and(|it| it.returns == *returns))
                .then_with(|| better_target(a, b, conversions))
        }
        Argument::Null | Argument::Reference(..) => better_target(a, b, conversions),
    }
}

/// Two delegates, or two tasks, that do not convert to each other are ranked by their results.
fn better_target(a: &Sig, b: &Sig, conversions: &Conversions) -> Ordering {
    let (mut a, mut b) = (a.clone(), b.clone());
    // A delegate may return itself, and each result may multiply the size of its type arguments.
    for _ in 0..limits::NESTING / 8 {
        let order = better_type(&a, &b, conversions);
        if order.is_ne() || a.size().max(b.size()) > limits::NESTING {
            return order;
        }
        let of_tasks = task_result(&a).cloned().zip(task_result(&b).cloned());
        let of_delegates = || Some((conversions.delegate(&a)?.returns, conversions.delegate(&b)?.returns));
        let Some(results) = of_tasks.or_else(of_delegates) else { break };
        (a, b) = results;
    }
    Equal
}

fn task_result(sig: &Sig) -> Option<&Sig> {
    ["Task`1", "ValueTask`1"].iter().find_map(|name| sig.argument_of("System.Threading.Tasks", name))
}

fn better_type(a: &Sig, b: &Sig, conversions: &Conversions) -> Ordering {
    if *a == Sig::VOID || *b == Sig::VOID {
        return (*a != Sig::VOID).cmp(&(*b != Sig::VOID));
    }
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
