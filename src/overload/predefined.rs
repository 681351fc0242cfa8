//! The operators that the language itself has (C# specification, 12.10 and 12.12), and those that it lifts to `T?`.

use super::candidate::Level;
use super::{Argument, Call, Candidate, Conversions};
use crate::api::constraints::Scope;
use crate::api::{Member, World};
use crate::metadata::{Primitive, Sig, TypeName};

const BOOL: Sig = Sig::Primitive(Primitive::Boolean);
const COMPARISONS: [&str; 6] =
    ["op_Equality", "op_Inequality", "op_LessThan", "op_GreaterThan", "op_LessThanOrEqual", "op_GreaterThanOrEqual"];

/// `decimal` declares each of them, so its declaration stands for those of every type.
pub fn is_predefined(member: Member) -> bool {
    member.is_operator() && member.owner.name.is("System", "Decimal") && !member.owner.assembly.is_subject()
}

/// A call gets one of these only if no operator of its operands' types fits.
pub fn operators<'w>(name: &str, call: &Call, world: &'w World) -> Vec<Candidate<'w>> {
    let declared = world.instance(&Sig::decimal()).ty.and_then(|decimal| decimal.named(name).next());
    let Some(member) = declared.filter(|it| is_predefined(*it) && !matches!(name, "op_Increment" | "op_Decrement"))
    else {
        return Vec::new();
    };
    let operator = |params: Vec<Sig>, result: &Sig| {
        let returns = if COMPARISONS.contains(&name) { BOOL } else { result.clone() };
        Candidate { params, returns, level: Level::Predefined, ..Candidate::declared(member) }
    };

    use Primitive::{Double, Int32, Int64, Single, UInt32, UInt64};
    let mut types: Vec<_> = [Int32, UInt32, Int64, UInt64, Single, Double].map(Sig::Primitive).into();
    types.push(Sig::decimal());
    if matches!(name, "op_Equality" | "op_Inequality") {
        if let Some(are_related) = compares_references(call, world) {
            return if are_related { vec![operator(vec![Sig::OBJECT; 2], &BOOL)] } else { Vec::new() };
        }
        types.extend([BOOL, Sig::STRING]);
    }
    let mut operators: Vec<_> = types.iter().map(|ty| operator(vec![ty.clone(); member.params.len()], ty)).collect();
    if name == "op_Addition" {
        let texts = [[Sig::STRING, Sig::STRING], [Sig::STRING, Sig::OBJECT], [Sig::OBJECT, Sig::STRING]];
        operators.extend(texts.map(|params| operator(params.into(), &Sig::STRING)));
    }
    operators
}

/// `None` unless `a == b` could only compare references. Then whether one of the two can be the other.
fn compares_references(call: &Call, world: &World) -> Option<bool> {
    let scope = Scope::new(world, &[], &[]);
    let types: Vec<_> = call.arguments.iter().filter_map(Argument::ty).collect();
    if !types.iter().all(|ty| scope.is_reference(ty).is_yes() && !ty.is_primitive(Primitive::String)) {
        return None;
    }
    let [a, b] = types[..] else { return Some(true) };
    let has_interface = world.instance(a).is_interface() || world.instance(b).is_interface();
    Some(has_interface || scope.is_subtype(a, b).is_yes() || scope.is_subtype(b, a).is_yes())
}

/// `Money? + Money?` has the operator of `Money + Money`. Only a call with a nullable operand needs it.
pub fn lifted<'w>(operators: &[Candidate<'w>], call: &Call, world: &'w World) -> Vec<Candidate<'w>> {
    if call.arguments.iter().all(|operand| operand.ty().is_some_and(|ty| ty.nullable_of().is_none())) {
        return Vec::new();
    }
    let conversions = Conversions::new(Scope::new(world, &[], &[]));
    let mut lifted = Vec::new();
    for operator in operators {
        let is_comparison = COMPARISONS.contains(&&*operator.member.name);
        let has_result = if is_comparison {
            operator.returns.is_primitive(Primitive::Boolean)
        } else {
            !conversions.takes_null(&operator.returns)
        };
        if has_result && !operator.params.iter().any(|ty| conversions.takes_null(ty)) {
            let returns = if is_comparison { BOOL } else { nullable(&operator.returns) };
            lifted.push(Candidate {
                params: operator.params.iter().map(nullable).collect(),
                returns,
                ..operator.clone()
            });
        }
    }
    lifted
}

pub(super) fn nullable(ty: &Sig) -> Sig {
    Sig::of(TypeName::core("System", "Nullable`1"), true, vec![ty.clone()])
}
