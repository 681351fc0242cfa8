//! What a type is: its name, access, kind and modifiers. This is also where the other rules on a type are called.

use super::{CALLERS, attributes, constants, extensions, generics, hiding, members, obligations, structs, supertypes};
use crate::api::{Kind, Member, Reach, Type};
use crate::diff::Comparison;
use crate::diff::members::{Matching, MemberPair};
use crate::diff::types::TypePair;
use crate::finding::{BINARY, Finding, Outcome, REBIND, Rule, SOURCE, exception};
use crate::syntax::Names;

pub fn lost(old: Type, successor: Option<Type>) -> Finding {
    let Some(new) = successor else {
        return Finding::removed(Rule::TypeRemoved, BINARY | SOURCE, old).throws(CALLERS, exception::TYPE_LOAD);
    };
    let (before, after) = (Names::full_name(old), Names::full_name(new));
    let finding = Finding::changed(Rule::TypeMoved, BINARY | SOURCE.when(before != after), old, new);
    let finding = match () {
        () if old.name == new.name => {
            let fix =
                format!("leave a forwarder in {}: [assembly: TypeForwardedTo(typeof({before}))]", old.assembly.name());
            finding.says(format!("It moved to {}, with no forwarder.", new.assembly.name())).fixed_by(fix)
        }
        () if before == after => finding.says("A namespace became an enclosing type, or the reverse."),
        () => finding.says(format!("It seems to be {after} now.")),
    };
    finding.throws(CALLERS, exception::TYPE_LOAD)
}

pub fn compare<'w>(comparison: &Comparison<'w>, pair: TypePair<'w>, outcome: &mut Outcome) {
    if let Some(finding) = access_reduced(pair).or_else(|| kind_changed(pair)) {
        return outcome.add(finding);
    }
    outcome.extend(attributes::on_type(pair));
    generics::on_type(pair, outcome);
    match pair.old.kind() {
        _ if is_unchanged(pair) => {
            // These also depend on private fields, on nested types, and on where other types now live.
            outcome.extend(structs::compare(pair));
            outcome.extend(extensions::blocks_changed(pair));
            supertypes::compare(pair, outcome);
        }
        Kind::Enum => constants::compare_enums(pair, outcome),
        Kind::Delegate => compare_delegates(comparison, pair, outcome),
        Kind::Class | Kind::Struct | Kind::Interface => {
            let mut matching = Matching::of(pair, outcome);
            outcome.extend(modifiers_changed(pair, &mut matching));
            outcome.extend(record_changed(pair, &mut matching));
            outcome.extend(structs::compare(pair));
            outcome.extend(structs::setters_not_readonly(pair));
            outcome.extend(extensions::blocks_changed(pair));
            supertypes::compare(pair, outcome);
            obligations::compare(comparison, pair, &mut matching, outcome);
            hiding::added(pair, &mut matching, outcome);
            members::compare(comparison, pair, &matching, outcome);
        }
    }
    // A finding on something new is about an experiment if the old type was one.
    if !outcome.findings.is_empty() && pair.old.is_experimental() {
        outcome.findings.iter_mut().for_each(|finding| finding.facts.was_experimental = true);
    }
    for finding in outcome.findings.iter_mut().filter(|it| it.location.is_none() && !it.is_addition()) {
        finding.location = crate::finding::locate(&pair.new.into());
    }
}

/// Most types are, and then their members are never decoded.
fn is_unchanged(pair @ TypePair { old, new }: TypePair) -> bool {
    let (before, after) = (old.header(), new.header());
    (old.flags, before.marks, &before.base, &before.interfaces)
        == (new.flags, after.marks, &after.base, &after.interfaces)
        && old.has_members_of(new)
        && (!old.is_abstract() || obligations::has_same_overrides(pair))
}

fn access_reduced(TypePair { old, new }: TypePair) -> Option<Finding> {
    let finding =
        (new.reach() < old.reach()).then(|| Finding::changed(Rule::TypeAccessReduced, BINARY | SOURCE, old, new))?;
    Some(finding.throws(CALLERS, exception::access(false)).only_inheritors(old.reach() == Reach::Subclasses))
}

fn kind_changed(TypePair { old, new }: TypePair) -> Option<Finding> {
    let finding =
        (old.kind() != new.kind()).then(|| Finding::changed(Rule::TypeKindChanged, BINARY | SOURCE, old, new))?;
    let thrown =
        if old.kind().is_value() && new.kind().is_value() { exception::MISSING_FIELD } else { exception::TYPE_LOAD };
    Some(finding.throws(CALLERS, thrown))
}

/// Each of these speaks for the members that it takes with it.
fn modifiers_changed<'w>(TypePair { old, new }: TypePair<'w>, matching: &mut Matching<'w>) -> Option<Finding> {
    let mut cover = |is_covered: &dyn Fn(Member) -> bool| {
        matching.lost.retain(|it| !is_covered(it.old));
        matching.kept.retain(|it| !is_covered(it.old));
    };
    if new.is_static() && !old.is_static() {
        let had_instances = old.members().any(|it| !it.is_static() && it.is_reachable());
        cover(&|it| !it.is_static() || it.reach() < Reach::Everyone);
        let finding = Finding::changed(Rule::TypeMadeStatic, BINARY.when(had_instances) | SOURCE, old, new);
        let finding = if had_instances {
            finding.says("Compiled callers that create it, derive from it or use an instance fail.")
        } else {
            finding
        };
        return Some(finding.says("Source can no longer use it as a type argument or as a variable's type."));
    }
    if new.is_sealed() && !old.is_sealed() && old.shares_protected() {
        cover(&|it| it.reach() < Reach::Everyone);
        let finding = Finding::changed(Rule::TypeSealed, BINARY | SOURCE, old, new);
        return Some(finding.throws(super::heirs(old), exception::TYPE_LOAD).only_inheritors(true));
    }
    if new.is_abstract() && !old.is_abstract() && old.named(".ctor").any(|it| it.reach() == Reach::Everyone) {
        matching.kept.retain(|it| !it.old.is_constructor() || it.new.reach() == Reach::Nobody);
        let finding = Finding::changed(Rule::TypeMadeAbstract, BINARY | SOURCE, old, new);
        return Some(finding.throws("Compiled callers that create it", exception::INVALID_OPERATION));
    }
    None
}

fn record_changed<'w>(TypePair { old, new }: TypePair<'w>, matching: &mut Matching<'w>) -> Option<Finding> {
    if matching.lost.is_empty() && matching.added.is_empty() {
        return None;
    }
    let gains_equality = matching.added.iter().any(|it| it.name == "op_Equality");
    matching.added.retain(|it| !it.is_record_detail() || it.name == "Deconstruct");
    match (old.is_record(), new.is_record()) {
        (true, false) => {
            let generated: Vec<_> = matching.lost.extract_if(.., |it| it.old.is_record_detail()).collect();
            matching.kept.retain(|it| !it.old.is_record_detail());
            let rebinds = old.kind() == Kind::Class && generated.iter().any(|it| it.old.name == "op_Equality");
            let finding = (!generated.is_empty())
                .then(|| Finding::changed(Rule::RecordMadeClass, BINARY | SOURCE | REBIND.when(rebinds), old, new))?;
            let finding =
                generated.iter().fold(finding, |finding, it| finding.part(crate::api::docid::of_member(it.old)));
            let finding = finding.throws("Compiled callers that use its generated members", exception::missing(false));
            Some(finding.says(if rebinds { "Once rebuilt, == compares references." } else { "" }))
        }
        (false, true) if old.kind() == Kind::Class && (old.is_open() || gains_equality) => {
            let finding = Finding::changed(
                Rule::ClassMadeRecord,
                SOURCE.when(old.is_open()) | REBIND.when(gains_equality),
                old,
                new,
            );
            let finding =
                finding.says(if old.is_open() { "A class that derives from it no longer compiles." } else { "" });
            Some(finding.says(if gains_equality {
                "Compiled callers compare references with ==, and rebuilt ones compare values."
            } else {
                ""
            }))
        }
        (true, true) => record_parameters_changed(old, matching),
        _ => None,
    }
}

/// The primary constructor and `Deconstruct` change together.
fn record_parameters_changed<'w>(old: Type<'w>, matching: &mut Matching<'w>) -> Option<Finding> {
    let types = |member: Member| member.sig.params.iter().map(|it| it.referent().clone()).collect::<Vec<_>>();
    let deconstruct = matching.lost.iter().find(|it| it.old.name == "Deconstruct")?.old;
    let constructor = matching.lost.iter().find(|it| it.old.is_constructor() && types(it.old) == types(deconstruct))?;
    let (before, after) = (constructor.old, constructor.successor?);
    matching.lost.retain(|it| it.old != before && it.old != deconstruct);
    let mut finding = Finding::changed(Rule::RecordParametersChanged, BINARY | SOURCE, before, after);
    finding.target = crate::api::docid::of_type(&old.name);
    let finding =
        [before, deconstruct].into_iter().fold(finding, |finding, it| finding.part(crate::api::docid::of_member(it)));
    Some(finding.throws("Compiled callers that create or deconstruct it", exception::missing(false)))
}

fn compare_delegates<'w>(comparison: &Comparison<'w>, pair: TypePair<'w>, outcome: &mut Outcome) {
    let Some((old, new)) = pair.old.named("Invoke").next().zip(pair.new.named("Invoke").next()) else { return };
    if old.sig == new.sig && pair.new.world.same_signature(&old.sig, &new.sig) != Ok(false) {
        let matching = Matching { kept: vec![MemberPair { old, new }], ..Matching::default() };
        return members::compare(comparison, pair, &matching, outcome);
    }
    let finding = Finding::changed(Rule::DelegateSignatureChanged, BINARY | SOURCE, old, new).spelled_apart(old, new);
    let finding = finding
        .part(crate::api::docid::of_member(old))
        .throws("Compiled callers that invoke it", exception::missing(false));
    outcome.add(finding.says("Compiled handlers are called with the wrong arguments."));
}
