//! Defaults, constants and argument lists, each looked at alone.

use super::warn;
use crate::api::{Kind, Member, Omitted, Type};
use crate::base::text::join;
use crate::finding::{Finding, Rule};
use crate::metadata::{Convention, Value};
use crate::syntax::{Names, Style, literal};

pub fn lint(ty: Type, is_on: &dyn Fn(Rule) -> bool) -> Vec<Finding> {
    let has_default = |it: &Member| it.params.iter().any(|it| it.default.is_some());
    let is_explicit = |it: &Member| {
        it.reach() == crate::api::Reach::Nobody
            && ty.explicit_overrides().iter().any(|explicit| explicit.body == it.token)
    };
    let explicit = ty.virtuals().filter(has_default).filter(is_explicit);
    let mut findings: Vec<_> = explicit
        .map(|it| {
            warn(
                Rule::DefaultNeverUsed,
                it,
                "An explicit implementation is called only through its interface, whose defaults apply.",
            )
        })
        .collect();
    for member in ty.members().filter(|it| it.is_reachable() && !it.is_runtime_detail()) {
        if has_default(&member) && member.is_operator() {
            findings.push(warn(Rule::DefaultNeverUsed, member, "An operator's operands cannot be omitted."));
        } else if has_default(&member) && member.accessor.is_some() && member.written_parameters() == 1 {
            findings.push(warn(Rule::DefaultNeverUsed, member, "An indexer's only argument cannot be omitted."));
        }
        if member.sig.convention == Convention::Vararg {
            findings.push(warn(
                Rule::VarargMethod,
                member,
                "Most .NET languages cannot call it, and outside Windows .NET cannot run it.",
            ));
        }
        findings.extend(is_on(Rule::ValueBakedIntoCallers).then(|| baked(member)).flatten());
    }
    findings
}

fn is_zero(value: &Value) -> bool {
    matches!(value, Value::Null | Value::Missing | Value::Single(0) | Value::Double(0))
        || value.integer() == Some(0)
        || matches!(value, Value::Decimal(number) if number.digits == 0)
}

fn baked(member: Member) -> Option<Finding> {
    if let Some(value) = member.constant.as_ref().filter(|_| member.owner.kind() != Kind::Enum) {
        return Some(warn(
            Rule::ValueBakedIntoCallers,
            member,
            format!("Callers hold a copy of {}.", literal::plain(value)),
        ));
    }
    let names = Names::in_member(member, Style::Short);
    let stated = member
        .params
        .iter()
        .enumerate()
        .filter(|(_, it)| matches!(member.omitted(it), Some(Omitted::Value(value)) if !is_zero(&value)));
    let list = join(
        stated
            .filter_map(|(position, it)| Some(format!("{} = {}", it.name, literal::omitted(member, position, names)?))),
        " and ",
    );
    (!list.is_empty()).then(|| {
        warn(Rule::ValueBakedIntoCallers, member, format!("Calls that omit the argument hold a copy of {list}."))
    })
}
