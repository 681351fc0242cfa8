//! The parameters of a method whose signature is unchanged: names, defaults, keywords and annotations.

use crate::api::constraints::Scope;
use crate::api::{Kind, Mark, Marks, Member, Omitted, RefKind, Type, coerce, docid};
use crate::base::text::join;
use crate::diff::members::MemberPair;
use crate::finding::{BAKED, Finding, REBIND, Rule, SOURCE};
use crate::metadata::{Token, Value};
use crate::overload::{Argument, Conversions, span_of};
use crate::syntax::{Names, Style, literal};

pub fn compare(pair: &MemberPair) -> Vec<Finding> {
    let mut findings = names_and_defaults(pair);
    findings.extend(passing_changed(pair).or_else(|| scope_changed(pair)));
    findings
}

/// For a new override, whose declaration callers of `ty` now see in place of the inherited one.
pub fn compare_as_seen_through(ty: Type, pair: &MemberPair) -> Vec<Finding> {
    let retarget = |mut finding: Finding| {
        (finding.assembly, finding.target) = (ty.assembly.name().to_string(), docid::of(&pair.new.item()));
        (finding.owner, finding.facts.type_name) = (Some(Names::full_name(ty)), Some(ty.name.clone()));
        finding.says("The new override takes the place of the inherited declaration.")
    };
    names_and_defaults(pair).into_iter().map(retarget).collect()
}

fn names_and_defaults(pair: &MemberPair) -> Vec<Finding> {
    // An operator's operands can be neither named nor omitted.
    if pair.old.is_operator() {
        return Vec::new();
    }
    match reordered(pair) {
        Some(finding) => vec![finding],
        None => renamed(pair).into_iter().chain(defaults_changed(pair)).collect(),
    }
}

/// The positions at which the name differs.
fn renamed_positions(&MemberPair { old, new }: &MemberPair) -> Vec<usize> {
    let names = old.params.iter().zip(&new.params).take(old.written_parameters()).enumerate();
    names.filter(|(_, (old, new))| old.name != new.name && !old.name.is_empty()).map(|(position, _)| position).collect()
}

fn with_parts(finding: Finding, old: Member, positions: &[usize]) -> Finding {
    positions.iter().fold(finding, |finding, position| finding.part(format!("{}${position}", docid::of_member(old))))
}

fn reordered(pair @ &MemberPair { old, new }: &MemberPair) -> Option<Finding> {
    let positions = renamed_positions(pair);
    // Where the types differ, or a name is simply gone, the old call fails to compile or still means the same.
    let trades_places = |&from: &usize| {
        let to = new.params.iter().position(|it| it.name == old.params[from].name);
        to.is_some_and(|to| old.sig.params.get(to) == old.sig.params.get(from))
            && old.params.iter().any(|it| it.name == new.params[from].name)
    };
    let first = positions.iter().copied().find(trades_places)?;
    let (was, is) = (&old.params[first].name, &new.params[first].name);
    let finding = Finding::changed(Rule::ParametersReordered, BAKED | SOURCE | REBIND, old, new);
    let finding = finding.says(format!(
        "What compiled callers pass as {was} now arrives as {is}, and so do positional arguments after a rebuild."
    ));
    let finding = finding.says("A call that names one of them and not the other no longer compiles.");
    Some(with_parts(finding, old, &positions))
}

fn renamed(pair @ &MemberPair { old, new }: &MemberPair) -> Option<Finding> {
    let positions = Some(renamed_positions(pair)).filter(|it| !it.is_empty())?;
    let names = join(positions.iter().map(|&position| old.params[position].name.as_str()), " or ");
    let finding = Finding::changed(Rule::ParameterRenamed, SOURCE, old, new)
        .says(format!("Calls that pass {names} by name no longer compile."));
    Some(with_parts(finding, old, &positions))
}

/// For a method that replaces another: whether a positional argument now lands in another parameter that takes it.
pub fn shifted(old: Member, new: Member) -> Option<String> {
    let conversions = Conversions::new(Scope::new(new.owner.world, new.owner.generics(), &new.def.generics));
    let has = |member: Member, name: &str| member.params.iter().any(|it| it.name == name);
    let mut pairs = old.parameters().zip(new.parameters()).take(old.written_parameters());
    let takes_all = pairs
        .clone()
        .all(|((_, from), (_, to))| conversions.accepts(&Argument::Value(from.stripped()), &to.stripped()));
    let rest_is_optional =
        new.params.iter().take(new.written_parameters()).skip(old.params.len()).all(|it| it.default.is_some());
    let ((was, _), (is, _)) =
        pairs.find(|((was, _), (is, _))| was.name != is.name && (has(new, &was.name) || has(old, &is.name)))?;
    let surplus_is_optional = old.params.iter().skip(new.params.len()).all(|it| it.default.is_some());
    (takes_all && rest_is_optional && surplus_is_optional)
        .then(|| format!("Once rebuilt, a positional argument for {} silently goes to {}.", was.name, is.name))
}

fn defaults_changed(&MemberPair { old, new }: &MemberPair) -> Option<Finding> {
    let stale: Vec<_> =
        (0..old.written_parameters()).filter_map(|position| stale_default(old, position, new, position)).collect();
    let finding = (!stale.is_empty()).then(|| Finding::changed(Rule::DefaultValueChanged, BAKED, old, new))?;
    let passed = join(stale.iter().map(|(passed, _)| passed), " and ");
    Some(
        finding
            .detail(join(stale.iter().map(|(_, now)| now), ","))
            .says(format!("Compiled callers keep passing {passed} until they are rebuilt.")),
    )
}

/// `name = old default` and the new default, where the two differ.
pub fn stale_default(old: Member, from: usize, new: Member, to: usize) -> Option<(String, String)> {
    let ((before, old_type), (after, new_type)) = (old.parameters().nth(from)?, new.parameters().nth(to)?);
    // One side may be a base class's `T`, whose default is the zero of the other's type.
    let normalised = |omitted| match omitted {
        Omitted::Value(value) => Omitted::Value(coerce(coerce(value, old_type), new_type)),
        Omitted::Empty if span_of(new_type).is_some() => Omitted::Value(Value::Null),
        other => other,
    };
    if normalised(old.omitted(before)?) == normalised(new.omitted(after)?) {
        return None;
    }
    let (was, is) = (
        literal::omitted(old, from, Names::in_member(old, Style::Short))?,
        literal::omitted(new, to, Names::in_member(new, Style::Short))?,
    );
    // The same member of a renumbered enum: the enum's own finding says so.
    let is_own_enum = new
        .owner
        .world
        .instance(new_type.referent())
        .ty
        .is_some_and(|ty| ty.kind() == Kind::Enum && ty.world.is_subject(ty.assembly));
    (was != is || !is_own_enum).then(|| (format!("{} = {was}", before.name), is))
}

fn passing_changed(&MemberPair { old, new }: &MemberPair) -> Option<Finding> {
    let mut kinds = old.parameters().zip(new.parameters()).map(|((a, x), (b, y))| (a, a.ref_kind(x), b.ref_kind(y)));
    let (parameter, was, _) = kinds.find(|(_, was, is)| !is.accepts(*was))?;
    let finding = Finding::changed(Rule::ParameterPassingChanged, SOURCE, old, new);
    Some(finding.says(format!(
        "Calls that pass {} with {}no longer compile.",
        parameter.name,
        was.prefix().replace("ref readonly", "in")
    )))
}

fn scope_changed(&MemberPair { old, new }: &MemberPair) -> Option<Finding> {
    let is_scoped = |it: &crate::api::Parameter| it.marks.has(Mark::ScopedRef);
    let (parameter, _) = old
        .params
        .iter()
        .zip(&new.params)
        .find(|(a, b)| is_scoped(a) != is_scoped(b) && a.is_params() == b.is_params())?;
    let scope = Scope::new(new.owner.world, new.owner.generics(), &new.def.generics);
    let writes_ref_struct = |(it, sig): (&crate::api::Parameter, _)| {
        matches!(it.ref_kind(sig), RefKind::Ref | RefKind::Out) && scope.is_ref_struct(sig.referent())
    };
    let may_leak = new.sig.returns.is_by_ref()
        || scope.is_ref_struct(new.sig.returns.referent())
        || new.parameters().any(writes_ref_struct)
        || (new.owner.has(Mark::IsByRefLike)
            && !new.is_static()
            && (new.is_constructor() || !new.owner.has(Mark::IsReadOnly)));
    let finding = (may_leak && (is_scoped(parameter) || old.has_overriders()))
        .then(|| Finding::changed(Rule::ParameterScopeChanged, SOURCE, old, new))?;
    Some(match is_scoped(parameter) {
        true => finding
            .says(format!("Calls that pass stack memory as {} and keep the result no longer compile.", parameter.name)),
        false => finding.says("Overrides no longer compile until they add scoped.").only_inheritors(true),
    })
}

/// Tuple names and `dynamic`, which are attributes beside the signature.
pub fn annotations_changed(&MemberPair { old, new }: &MemberPair) -> Option<Finding> {
    let list = |member: Member, row: Option<(Token, Marks)>, mark| {
        let (token, _) = row.filter(|(_, marks)| marks.has(mark))?;
        Some(match member.owner.arguments_on(token, mark).pop()?.fixed.pop() {
            Some(Value::Array(items)) => items,
            _ => vec![Value::Bool(true)],
        })
    };
    let loses = |before: Option<Vec<Value>>, after: Option<Vec<Value>>| {
        let stated =
            before.into_iter().flatten().enumerate().filter(|(_, it)| !matches!(it, Value::Null | Value::Bool(false)));
        stated.into_iter().any(|(position, value)| after.as_ref().and_then(|it| it.get(position)) != Some(&value))
    };
    let result = |it: Member| if it.is_field() { Some((it.token, it.marks)) } else { it.returned };
    let parameter = |it: Member, position: usize| it.params.get(position).and_then(|it| Some((it.token?, it.marks)));
    let names = |member, row| list(member, row, Mark::TupleElementNames);
    let outputs = old.parameters().enumerate().filter(|(_, (it, sig))| it.ref_kind(sig) == RefKind::Out);
    let mut read = [(result(old), result(new))]
        .into_iter()
        .chain(outputs.map(|(position, _)| (parameter(old, position), parameter(new, position))));
    if read.any(|(before, after)| loses(names(old, before), names(new, after))) {
        return Some(
            Finding::changed(Rule::TupleNamesChanged, SOURCE, old, new)
                .says("Source that reads an element by its old name no longer compiles."),
        );
    }
    let mut all = (0..old.params.len())
        .map(|position| (parameter(old, position), parameter(new, position)))
        .chain([(result(old), result(new))]);
    if all.any(|(before, after)| names(old, before).is_some() && names(old, before) != names(new, after))
        && old.has_overriders()
    {
        let finding = Finding::changed(Rule::TupleNamesChanged, SOURCE, old, new).only_inheritors(true);
        return Some(finding.says("Overrides no longer compile until they use the new names."));
    }
    let finding = loses(list(old, result(old), Mark::Dynamic), list(new, result(new), Mark::Dynamic))
        .then(|| Finding::changed(Rule::DynamicRemoved, SOURCE, old, new))?;
    Some(finding.says("Source that uses a member of the result no longer compiles."))
}
