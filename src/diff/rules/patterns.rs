//! Members and attributes that the compiler looks for by pattern, so that source uses them without naming them.

use crate::api::Answer;
use crate::api::constraints::Scope;
use crate::api::{Bound, Instance, Kind, Mark, Member, Reach, Role, Type};
use crate::finding::cause::{AddedCause, MemberCause, Pattern, TypeCause};
use crate::finding::{Finding, MemberPair, REBIND, SOURCE, TypePair};
use crate::metadata::{Primitive, Sig, Value};
use crate::overload::decide;

const COLLECTIONS: &str = "System.Collections.Generic";
/// The interface that `foreach` and `await foreach` fall back on, and the method that they look for first.
const SEQUENCES: [(&str, &str); 2] = [("IEnumerable`1", "GetEnumerator"), ("IAsyncEnumerable`1", "GetAsyncEnumerator")];

pub fn of_type(types: TypePair<'_>) -> Vec<Finding<'_>> {
    let mut findings = Vec::from_iter(builder_added(types));
    if !types.old.header().supertypes_are_spelled_like(types.new.header()) {
        findings.extend(enumerator_made_disposable(types));
        findings.extend(second_element_type(types));
    }
    findings
}

pub fn added<'w>(types: TypePair<'w>, new: Member<'w>) -> Option<Finding<'w>> {
    if new.is_static() || new.reach() < Reach::Everyone {
        return None;
    }
    enumerator_added(types.old, new).or_else(|| range_indexer_added(types.old, new))
}

/// The public instance members of this name that a value of the type has, nearest first.
fn offered<'w>(ty: Instance<'w>, name: &str) -> Vec<Bound<'w>> {
    let levels = if ty.is_interface() { ty.supertypes() } else { ty.lineage().collect() };
    let mut offered = Vec::new();
    for level in levels {
        let Some(ty) = level.ty else { continue };
        let public = ty.named(name).filter(|member| !member.is_static() && member.reach() == Reach::Everyone);
        offered.extend(public.map(|member| level.bind(member)));
    }
    offered
}

fn has_method(ty: Type, name: &str, is_fit: impl Fn(&[Sig]) -> bool) -> bool {
    offered(ty.as_instance(), name).iter().any(|method| is_fit(&method.sig.params))
}

fn are_ints(params: &[Sig], count: usize) -> bool {
    params.len() == count && params.iter().all(|param| param.is_primitive(Primitive::Int32))
}

/// `T` of each `IEnumerable<T>`, or of its like, that the type implements.
fn elements(ty: Type, interface: &str) -> Vec<Sig> {
    ty.as_instance().supertypes().iter().filter_map(|it| it.sig.argument_of(COLLECTIONS, interface)).cloned().collect()
}

/// `class Route : List<string>` gains `[CollectionBuilder]`, which takes `Route route = ["a"]` from `Add`.
fn builder_added(types @ TypePair { old, new }: TypePair<'_>) -> Option<Finding<'_>> {
    if old.has(Mark::CollectionBuilder) || !new.has(Mark::CollectionBuilder) || old.is_abstract() {
        return None;
    }
    let needs_no_arguments =
        |method: Member| method.reach() == Reach::Everyone && method.params.iter().all(|it| it.is_omissible());
    let can_be_created = old.kind() == Kind::Struct || old.named(".ctor").any(needs_no_arguments);
    // A base class that is not at hand is taken to be a collection, as the type has a builder now.
    let can_be_filled = has_method(old, "Add", |_| true) || old.missing_base_assembly().is_some();
    if !can_be_created || !can_be_filled {
        return None;
    }
    Some(types.finding(TypeCause::PatternChanged(Pattern::CollectionBuilder), REBIND))
}

/// `struct Cursor { MoveNext(); Current }` gains `IDisposable`. A loop over a class that is not sealed asks as it runs.
fn enumerator_made_disposable(types @ TypePair { old, new }: TypePair<'_>) -> Option<Finding<'_>> {
    let is_disposable = |ty: Type| ty.as_instance().supertypes().iter().any(|it| it.sig.is("System", "IDisposable"));
    let was_disposed =
        is_disposable(old) || (old.has(Mark::IsByRefLike) && has_method(old, "Dispose", <[_]>::is_empty));
    let is_enumerator = has_method(old, "MoveNext", <[_]>::is_empty) && has_method(old, "get_Current", <[_]>::is_empty);
    if !old.is_sealed() || !is_enumerator || was_disposed || !is_disposable(new) {
        return None;
    }
    let is_typed = |it: &Sig| it.argument_of("System.Collections.Generic", "IEnumerator`1").is_some();
    let is_incidental = new.header().interfaces.iter().any(is_typed) && !has_method(new, "Dispose", <[_]>::is_empty);
    Some(types.finding(TypeCause::PatternChanged(Pattern::EnumeratorDisposed { is_incidental }), REBIND))
}

/// `class Headers : IEnumerable<string>` gains `IEnumerable<Header>`, so `headers.Count()` cannot infer its type.
fn second_element_type(types @ TypePair { old, new }: TypePair<'_>) -> Option<Finding<'_>> {
    let has_second =
        |(interface, _): &(&str, &str)| elements(old, interface).len() == 1 && elements(new, interface).len() > 1;
    if !SEQUENCES.iter().any(has_second) {
        return None;
    }
    Some(types.finding(TypeCause::PatternChanged(Pattern::SecondElementType), SOURCE))
}

/// `Enumerator GetEnumerator()` is new, takes `foreach` from `IEnumerable<string>`, and yields something else.
fn enumerator_added<'w>(old: Type<'w>, new: Member<'w>) -> Option<Finding<'w>> {
    let (interface, name) = SEQUENCES.into_iter().find(|(_, name)| new.name == *name)?;
    if !new.params.iter().all(|parameter| parameter.is_omissible())
        || (!old.is_interface() && has_method(old, name, |_| true))
    {
        return None;
    }
    let [before] = <[Sig; 1]>::try_from(elements(old, interface)).ok()?;
    let current = offered(new.owner.world.instance(&new.sig.returns), "get_Current").into_iter().next()?;
    let after = current.sig.returns.referent().stripped();
    let converts = decide(Scope::in_member(new), |conversions| conversions.is_implicit(&after, &before));
    if let Answer::Unknown(Some(missing)) = &converts {
        new.item().note_needs(missing, "It gives foreach another element, which may not convert to the old one, but");
    }
    if !converts.is_no() {
        return None;
    }
    Some(Finding::added(new, AddedCause::TakesPattern(Pattern::OtherElement { before, after }), SOURCE))
}

/// `this[Range]` is new beside `Length` and `Slice`, or `this[Index]` beside `Length` and `this[int]`.
fn range_indexer_added<'w>(old: Type<'w>, new: Member<'w>) -> Option<Finding<'w>> {
    let [index] = &new.sig.params[..] else { return None };
    if new.role() != Some(Role::Get) {
        return None;
    }
    let (pattern, used_before, count) = if index.is("System", "Range") {
        (Pattern::Range, "Slice", 2)
    } else if index.is("System", "Index") {
        (Pattern::Index, new.name.as_str(), 1)
    } else {
        return None;
    };

    let is_countable = ["get_Length", "get_Count"].iter().any(|name| has_method(old, name, <[_]>::is_empty));
    if !is_countable || !has_method(old, used_before, |params| are_ints(params, count)) {
        return None;
    }
    Some(Finding::added(new, AddedCause::TakesPattern(pattern), REBIND))
}

/// `Trace(TraceText text)` gains `[InterpolatedStringHandlerArgument("")]`, which picks another of its constructors.
pub fn handler_arguments_changed(pair @ MemberPair { old, new }: MemberPair<'_>) -> Option<Finding<'_>> {
    let mut positions = 0..old.params.len().min(new.params.len());
    if positions.all(|position| handler_arguments(old, position) == handler_arguments(new, position)) {
        return None;
    }
    Some(pair.finding(MemberCause::PatternChanged(Pattern::HandlerArguments), REBIND))
}

/// By position, so that a parameter may be renamed. `None` is the receiver.
fn handler_arguments(method: Member, position: usize) -> Vec<Option<usize>> {
    let (parameter, mark) = (&method.params[position], Mark::InterpolatedStringHandlerArgument);
    if !parameter.marks.has(mark) {
        return Vec::new();
    }
    let Some(token) = parameter.token else { return Vec::new() };
    let names = match method.owner.arguments_on(token, mark).pop().and_then(|mut it| it.fixed.pop()) {
        Some(Value::Array(names)) => names,
        single => Vec::from_iter(single),
    };
    names.iter().filter_map(Value::text).map(|name| method.params.iter().position(|it| it.name == name)).collect()
}
