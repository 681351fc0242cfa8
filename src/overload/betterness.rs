//! Which of two applicable candidates is better (C# specification, 12.6.4.3 to 12.6.4.7).

use std::cmp::Ordering::{self, Equal, Greater};

use itertools::izip;

use super::{Argument, Candidate, Conversions, Span};
use crate::api::RefKind;
use crate::api::constraints::array_interface_element;
use crate::base::limits;
use crate::metadata::{Primitive, Sig};

/// A candidate in the form in which a call fits it.
pub struct Fit<'f, 'w> {
    pub candidate: &'f Candidate<'w>,
    /// The parameter that each argument goes to, and the type that it converts to.
    pub positions: Vec<usize>,
    pub targets: Vec<Sig>,
    pub type_arguments: Vec<Sig>,
    pub is_expanded: bool,
    /// Whether a lambda goes to a parameter that is declared as no delegate type.
    pub needs_natural_type: bool,
}

/// The kinds of `params` collection, worst first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Collection {
    Other,
    Span,
    ReadOnlySpan,
}

impl Fit<'_, '_> {
    pub fn result(&self) -> Sig {
        self.candidate.returns.substitute(&[], &self.type_arguments)
    }

    /// How many parameters the call fills, with arguments or defaults.
    fn filled(&self) -> usize {
        let declared = self.candidate.params.len();
        let has_no_elements = self.is_expanded && self.positions.iter().all(|position| position + 1 < declared);
        (declared - usize::from(has_no_elements)).max(self.targets.len())
    }

    fn uses_defaults(&self) -> bool {
        self.filled() > self.targets.len()
    }

    fn declared_count_if_expanded(&self) -> usize {
        if self.is_expanded { self.candidate.params.len() } else { 0 }
    }

    /// The type of each argument's parameter, before any type argument is filled in.
    fn as_declared(&self) -> impl Iterator<Item = &Sig> {
        let declared = &self.candidate.origin.sig.params;
        self.positions.iter().filter_map(|&position| declared.get(position).or(declared.last()))
    }

    fn passes_by_value(&self, argument: usize) -> bool {
        self.candidate.kind_at(self.positions[argument]) == RefKind::Value
    }

    fn collection(&self) -> Collection {
        match self.candidate.params.last().and_then(Span::of) {
            Some(span) if self.is_expanded && span.is_read_only => Collection::ReadOnlySpan,
            Some(_) if self.is_expanded => Collection::Span,
            _ => Collection::Other,
        }
    }
}

/// `Greater` if only `a` passes the test, and `Less` if only `b` does.
fn prefer<T: ?Sized>(a: &T, b: &T, test: impl Fn(&T) -> bool) -> Ordering {
    test(a).cmp(&test(b))
}

/// `Greater` if some are and none is less, and the reverse.
fn dominance(orders: impl Iterator<Item = Ordering>) -> Ordering {
    let mut overall = Equal;
    for order in orders.filter(|order| order.is_ne()) {
        if overall == order.reverse() {
            return Equal;
        }
        overall = order;
    }
    overall
}

pub fn is_better(a: &Fit, b: &Fit, arguments: &[Argument], conversions: &Conversions) -> bool {
    if a.needs_natural_type != b.needs_natural_type {
        return b.needs_natural_type;
    }
    let orders =
        izip!(arguments, &a.targets, &b.targets).map(|(given, a, b)| better_conversion(given, a, b, conversions));
    // Unlike the specification, the compiler also breaks the tie where each is better for some argument.
    dominance(orders).then_with(|| tie_break(a, b, conversions)) == Greater
}

fn tie_break(a: &Fit, b: &Fit, conversions: &Conversions) -> Ordering {
    let normal_form = b.is_expanded.cmp(&a.is_expanded);
    if a.filled() != b.filled() {
        return normal_form.then(b.uses_defaults().cmp(&a.uses_defaults())).then_with(|| passes_by_value(a, b));
    }
    if !conversions.scope.world.same_type(&a.targets, &b.targets) {
        return passes_by_value(a, b);
    }

    let as_declared = a.as_declared().zip(b.as_declared());
    prefer(a.candidate, b.candidate, |candidate| candidate.member.sig.arity == 0)
        .then(normal_form)
        .then(a.declared_count_if_expanded().cmp(&b.declared_count_if_expanded()))
        .then_with(|| dominance(as_declared.map(|(a, b)| specificity(a, b))))
        .then_with(|| passes_by_value(a, b))
        .then_with(|| kind_of_collection(a, b, conversions))
        .then_with(|| narrower_collection(a, b, conversions))
}

/// `params ReadOnlySpan<int>` beats `params int[]`, and not `params object[]`.
fn kind_of_collection(a: &Fit, b: &Fit, conversions: &Conversions) -> Ordering {
    let [first, second] = [a, b].map(|fit| Some(fit.candidate.expansion()?.substitute(&[], &fit.type_arguments)));
    match first.zip(second) {
        Some((first, second)) if conversions.is_identity(&first, &second) => a.collection().cmp(&b.collection()),
        _ => Equal,
    }
}

/// `params string[]` beats `params object[]`, even with no element to tell them apart. Two spans tie.
fn narrower_collection(a: &Fit, b: &Fit, conversions: &Conversions) -> Ordering {
    let collection = |fit: &Fit| Some(fit.candidate.params.last()?.substitute(&[], &fit.type_arguments));
    match (collection(a), collection(b)) {
        (Some(first), Some(second))
            if a.is_expanded && b.is_expanded && Span::of(&first).and(Span::of(&second)).is_none() =>
        {
            conversions.is_implicit(&first, &second).cmp(&conversions.is_implicit(&second, &first))
        }
        _ => Equal,
    }
}

/// `M(int)` beats `M(in int)`.
fn passes_by_value(a: &Fit, b: &Fit) -> Ordering {
    dominance((0..a.targets.len()).map(|argument| prefer(a, b, |fit| fit.passes_by_value(argument))))
}

/// Any type is more specific than a type parameter.
fn specificity(a: &Sig, b: &Sig) -> Ordering {
    let (a, b) = (a.referent(), b.referent());
    prefer(a, b, |ty| !ty.is_generic_parameter())
        .then_with(|| dominance(a.parts().zip(b.parts()).map(|(a, b)| specificity(a, b))))
}

fn better_conversion(argument: &Argument, a: &Sig, b: &Sig, conversions: &Conversions) -> Ordering {
    if conversions.is_identity(a, b) {
        return Equal;
    }
    let by_argument = match argument {
        Argument::Value(ty) => prefer(a, b, |target| conversions.is_identity(ty, target))
            .then_with(|| prefer(a, b, |target| conversions.is_span(ty, target))),
        Argument::OutVar => return Equal,
        Argument::Collection(element) => return better_collection(element, a, b, conversions),
        Argument::Interpolated => prefer(a, b, |target| conversions.is_handler(target))
            .then_with(|| prefer(a, b, |target| target.is_primitive(Primitive::String))),
        Argument::Lambda { returns, .. } if !returns.is_void() => prefer(a, b, |target| {
            conversions.delegate(target).is_some_and(|invoke| conversions.is_identity(returns, &invoke.returns))
        }),
        Argument::Lambda { .. } | Argument::Null | Argument::New | Argument::Reference(..) => Equal,
    };
    by_argument.then_with(|| better_target(a, b, 0, conversions))
}

/// For `[x]`, as of C# 13.
fn better_collection(element: &Sig, a: &Sig, b: &Sig, conversions: &Conversions) -> Ordering {
    let (Some(first), Some(second)) = (conversions.collection_element(a), conversions.collection_element(b)) else {
        return Equal;
    };
    let narrower = match (Span::of(a), Span::of(b)) {
        (None, None) => conversions.is_implicit(a, b).cmp(&conversions.is_implicit(b, a)),
        _ => Equal,
    };
    if narrower.is_ne() || !conversions.is_identity(&first, &second) {
        return narrower
            .then_with(|| better_conversion(&Argument::Value(element.clone()), &first, &second, conversions));
    }
    let rank = |ty: &Sig| match Span::of(ty) {
        Some(span) if span.is_read_only => Some(Collection::ReadOnlySpan),
        Some(_) => Some(Collection::Span),
        None if matches!(ty, Sig::Vector(_)) || array_interface_element(ty).is_some() => Some(Collection::Other),
        None => None,
    };
    rank(a).zip(rank(b)).map_or(Equal, |(a, b)| a.cmp(&b))
}

/// Two delegates, or two tasks, that do not convert to each other are ranked by their results.
fn better_target(a: &Sig, b: &Sig, depth: usize, conversions: &Conversions) -> Ordering {
    let order = better_type(a, b, conversions);
    // A delegate may return itself, and each result may multiply the size of its type arguments. Neither is then better.
    if order.is_ne() || depth == limits::QUESTION_DEPTH || a.size().max(b.size()) > limits::NESTING {
        return order;
    }
    if let (Some(a), Some(b)) = (task_result(a), task_result(b)) {
        return better_target(a, b, depth + 1, conversions);
    }
    match (conversions.delegate(a), conversions.delegate(b)) {
        (Some(a), Some(b)) => better_target(&a.returns, &b.returns, depth + 1, conversions),
        _ => Equal,
    }
}

fn task_result(sig: &Sig) -> Option<&Sig> {
    ["Task`1", "ValueTask`1"].iter().find_map(|name| sig.argument_of("System.Threading.Tasks", name))
}

fn better_type(a: &Sig, b: &Sig, conversions: &Conversions) -> Ordering {
    if a.is_void() || b.is_void() {
        return prefer(a, b, |ty| !ty.is_void());
    }
    if let (Some(a), Some(b)) = (Span::of(a), Span::of(b))
        && conversions.is_identity(a.element, b.element)
    {
        return a.is_read_only.cmp(&b.is_read_only);
    }
    let narrower = conversions.is_implicit(a, b).cmp(&conversions.is_implicit(b, a));
    narrower.then((is_signed(a) && is_unsigned(b)).cmp(&(is_signed(b) && is_unsigned(a))))
}

fn is_signed(sig: &Sig) -> bool {
    use Primitive::*;
    matches!(sig.without_nullable(), Sig::Primitive(SByte | Int16 | Int32 | Int64 | IntPtr))
}

fn is_unsigned(sig: &Sig) -> bool {
    use Primitive::*;
    matches!(sig.without_nullable(), Sig::Primitive(Byte | UInt16 | UInt32 | UInt64 | UIntPtr))
}
