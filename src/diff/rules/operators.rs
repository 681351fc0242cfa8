//! Expressions that mean one thing with an operator or constructor and another without it.

use crate::api::constraints::Scope;
use crate::api::{Kind, Member, Type};
use crate::diff::types::TypePair;
use crate::finding::{Finding, REBIND, Rule};
use crate::metadata::{Primitive, Sig, TypeName};
use crate::overload::Conversions;
use crate::syntax::csharp::operator_symbol;

fn is_struct_default_constructor(member: Member) -> bool {
    member.is_constructor() && member.params.is_empty() && member.owner.kind() == Kind::Struct
}

/// `==` between two references of a class that inherits no such operator.
fn replaces_reference_equality(member: Member, without: Type) -> bool {
    let takes_itself = member.sig.params.iter().all(|it| *it == member.owner.as_sig());
    let has_another = || {
        without
            .as_instance()
            .lineage()
            .filter_map(|it| it.ty)
            .flat_map(|ty| ty.named(&member.name))
            .any(|it| it.sig.params.first() == it.sig.params.last())
    };
    member.is_operator()
        && matches!(&*member.name, "op_Equality" | "op_Inequality")
        && without.kind() == Kind::Class
        && takes_itself
        && !has_another()
}

/// The operator of `ty` that an expression uses when `special`, a checked or compound one, is not there.
fn plain_operator<'w>(special: Member, ty: Type<'w>) -> Option<Member<'w>> {
    let name = special.name.strip_prefix("op_").filter(|_| special.is_operator())?;
    if let Some(unchecked) = name.strip_prefix("Checked") {
        return ty.named(&format!("op_{unchecked}")).find(|it| it.sig == special.sig);
    }
    let binary = name.strip_suffix("Assignment")?.replace("Multiplication", "Multiply");
    let operands: Vec<Sig> = [ty.as_sig()].into_iter().chain(special.sig.params.iter().cloned()).collect();
    ty.named(&format!("op_{binary}")).find(|it| it.sig.params == operands)
}

/// Whether the same operands had a built-in operator, through a conversion or as text. One of a pair speaks for both.
fn replaces_built_in(member: Member, without: Type) -> bool {
    let Some(name) = member.name.strip_prefix("op_").filter(|_| member.is_operator()) else { return false };
    let conversions = Conversions::new(Scope::new(without.world, without.generics(), &[]));
    let operands = || member.sig.params.iter().map(Sig::referent);
    let all_convert = |to: &Sig| operands().all(|it| conversions.is_implicit(it, to));
    let are_numbers = || {
        let decimal = Sig::of(TypeName::core("System", "Decimal"), true, Vec::new());
        [Sig::Primitive(Primitive::Double), decimal].iter().any(all_convert)
    };
    let are_joined = || operands().any(|it| conversions.is_implicit(it, &Sig::STRING)) && all_convert(&Sig::OBJECT);
    let had_built_in = match name {
        "Addition" => are_numbers() || are_joined(),
        "Equality" => are_numbers() || all_convert(&Sig::STRING),
        "Subtraction" | "Multiply" | "Division" | "Modulus" | "UnaryNegation" | "LessThan" | "LessThanOrEqual" => {
            are_numbers()
        }
        _ => false,
    };
    // An operator that was there may have taken them, and then overload resolution tells.
    had_built_in
        && without.as_instance().lineage().filter_map(|it| it.ty).all(|ty| ty.named(&member.name).next().is_none())
}

pub fn added<'w>(types: TypePair<'w>, new: Member<'w>) -> Option<Finding> {
    if is_struct_default_constructor(new) {
        let finding = Finding::added(Rule::StructConstructorAdded, REBIND, new);
        return Some(finding.says(format!(
            "new {}() gave a zeroed value, and once rebuilt runs the constructor.",
            types.new.name.stem_and_arity().0
        )));
    }
    let sentence = if new.name == "op_Equality" && replaces_reference_equality(new, types.old) {
        "a == b compared references, and once rebuilt calls the operator.".to_owned()
    } else if replaces_built_in(new, types.old) {
        "These operands had a built-in operator, and once rebuilt use this one.".to_owned()
    } else {
        let plain = plain_operator(new, types.old)?;
        let symbol = |it: Member| operator_symbol(&it.name).unwrap_or_else(|| "conversion".into());
        format!("Expressions that used operator {} use operator {} once rebuilt.", symbol(plain), symbol(new))
    };
    Some(Finding::added(Rule::OperatorTakesOver, REBIND, new).says(sentence))
}

/// What source that used a lost operator or constructor silently does instead.
pub fn fallback(types: TypePair, old: Member) -> Option<String> {
    if is_struct_default_constructor(old) {
        return Some("Rebuilt callers silently get a zeroed value.".into());
    }
    if replaces_reference_equality(old, types.new) {
        return Some("Rebuilt callers silently compare references.".into());
    }
    let symbol = operator_symbol(&plain_operator(old, types.new)?.name).unwrap_or_else(|| "conversion".into());
    Some(format!("Rebuilt callers silently use operator {symbol}."))
}
