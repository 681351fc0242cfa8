//! Defaults, constants and argument lists, each looked at alone.

use itertools::Itertools;

use crate::api::{Kind, Member, Omitted, Reach, Type};
use crate::finding::cause::{Hazard, HazardCause};
use crate::metadata::Value;

pub fn lint(ty: Type<'_>) -> Vec<Hazard<'_>> {
    let mut hazards = Vec::new();
    for member in ty.virtuals().filter(|method| has_default(*method) && is_explicit_implementation(*method)) {
        hazards.push(Hazard { member, cause: HazardCause::DefaultOnExplicitImplementation });
    }
    for member in ty.members().filter(|it| it.is_reachable() && !it.is_runtime_detail()) {
        let causes = [unusable_default(member), vararg(member), baked(member)];
        hazards.extend(causes.into_iter().flatten().map(|cause| Hazard { member, cause }));
    }
    hazards
}

fn has_default(method: Member) -> bool {
    method.params.iter().any(|parameter| parameter.default.is_some())
}

/// `void IJob.Run(int count = 1)`.
fn is_explicit_implementation(method: Member) -> bool {
    method.reach() == Reach::Nobody
        && method.owner.explicit_overrides().iter().any(|explicit| explicit.body == method.token)
}

/// `operator +(Money a, Money b = null)`, or `this[int index = 0]`.
fn unusable_default(member: Member<'_>) -> Option<HazardCause<'_>> {
    if !has_default(member) {
        None
    } else if member.is_operator() {
        Some(HazardCause::DefaultOnOperator)
    } else if member.accessor.is_some() && member.written_parameters() == 1 {
        Some(HazardCause::DefaultOnOnlyIndex)
    } else {
        None
    }
}

/// `void Log(__arglist)`.
fn vararg(member: Member<'_>) -> Option<HazardCause<'_>> {
    if member.sig.is_vararg() { Some(HazardCause::Vararg) } else { None }
}

/// `const int Port = 80`, or `Connect(int retries = 5)`.
fn baked(member: Member<'_>) -> Option<HazardCause<'_>> {
    if member.constant.is_some() && member.owner.kind() != Kind::Enum {
        return Some(HazardCause::ConstantBaked);
    }
    let stated = member
        .params
        .iter()
        .positions(|it| matches!(member.omitted(it), Some(Omitted::Value(value)) if !is_zero(&value)));
    let positions: Vec<_> = stated.collect();
    if positions.is_empty() { None } else { Some(HazardCause::DefaultsBaked { positions }) }
}

fn is_zero(value: &Value) -> bool {
    matches!(value, Value::Null | Value::Missing | Value::Single(0) | Value::Double(0))
        || value.integer() == Some(0)
        || matches!(value, Value::Decimal(number) if number.digits == 0)
}
