//! Expressions that mean one thing with an operator or constructor and another without it.

use crate::api::constraints::Scope;
use crate::api::{Kind, Member, Type};
use crate::finding::cause::{AddedCause, Fallback, TypeCause};
use crate::finding::{Finding, REBIND, TypePair};
use crate::metadata::Spelling;
use crate::overload::Conversions;

pub fn added<'w>(types: TypePair<'w>, new: Member<'w>) -> Option<Finding<'w>> {
    let cause = if is_struct_default_constructor(new) {
        AddedCause::StructConstructor
    } else if new.name == "op_Equality" && replaces_reference_equality(new, types.old) {
        AddedCause::ReplacesReferenceEquality
    } else {
        AddedCause::ReplacesOperator { plain: plain_operator(new, types.old)? }
    };
    Some(Finding::added(new, cause, REBIND))
}

/// `class Address` gains a base class with `operator ==`.
pub fn inherited(types @ TypePair { old, new }: TypePair<'_>) -> Option<Finding<'_>> {
    if old.header().base_is_spelled_like(new.header()) {
        return None;
    }
    let mut operators = new.known_lineage().skip(1).flat_map(|base| base.named("op_Equality"));
    let operator = operators.find(|operator| replaces_reference_equality(*operator, old))?;
    // An operator of its own has a finding of its own, and a record's is part of being one.
    if new.named("op_Equality").any(takes_two_of_a_kind) {
        return None;
    }
    Some(types.finding(TypeCause::EqualityInherited(operator), REBIND))
}

/// What source that used a lost operator or constructor silently does instead.
pub fn fallback<'w>(types: TypePair<'w>, old: Member<'w>) -> Option<Fallback<'w>> {
    if is_struct_default_constructor(old) {
        Some(Fallback::ZeroedValue)
    } else if replaces_reference_equality(old, types.new) {
        Some(Fallback::ReferenceEquality)
    } else if is_standard_conversion(old, types.new) {
        Some(Fallback::BuiltIn)
    } else {
        plain_operator(old, types.new).map(Fallback::Operator)
    }
}

/// `implicit operator Shape(Circle c)` is gone, as `Circle` now derives from `Shape`.
fn is_standard_conversion(operator: Member, without: Type) -> bool {
    let ([from], to) = (&operator.sig.params[..], &operator.sig.returns) else { return false };
    operator.is_conversion() && Conversions::new(Scope::in_type(without)).is_standard(from.referent(), to)
}

/// `new Size()` compiles with or without `public Size()`.
fn is_struct_default_constructor(member: Member) -> bool {
    member.is_constructor() && member.params.is_empty() && member.owner.kind() == Kind::Struct
}

/// `a == b` compiles for any class. `without` is the version that lacks the operator.
fn replaces_reference_equality(operator: Member, without: Type) -> bool {
    if !operator.is_operator()
        || !matches!(&*operator.name, "op_Equality" | "op_Inequality")
        || without.kind() != Kind::Class
    {
        return false;
    }
    let own = operator.owner.as_sig();
    let mut others = without.known_lineage().flat_map(|ty| ty.named(&operator.name));
    operator.sig.params.iter().all(|param| param.is_spelled_like(&own)) && !others.any(takes_two_of_a_kind)
}

fn takes_two_of_a_kind(operator: Member) -> bool {
    matches!(&operator.sig.params[..], [left, right] if left.is_spelled_like(right))
}

/// `checked(a + b)` and `a += b` use `operator +` of `ty` where it lacks `special`, the checked or compound operator.
fn plain_operator<'w>(special: Member, ty: Type<'w>) -> Option<Member<'w>> {
    if !special.is_operator() {
        return None;
    }
    if let Some(name) = special.name.strip_prefix("op_Checked") {
        return ty.named(&format!("op_{name}")).find(|plain| plain.sig.is_spelled_like(&special.sig));
    }
    let name = special.name.strip_suffix("Assignment")?.replace("Multiplication", "Multiply");
    let operands = [&[ty.as_sig()], &special.sig.params[..]].concat();
    ty.named(&name).find(|plain| plain.sig.params.is_spelled_like(&operands))
}

/// Whether another finding tells that it takes over from a predefined operator. Of `<` and `>`, one speaks for both.
pub fn is_told_elsewhere(operator: Member, without: Type) -> bool {
    matches!(&*operator.name, "op_Inequality" | "op_GreaterThan" | "op_GreaterThanOrEqual")
        || replaces_reference_equality(operator, without)
}
