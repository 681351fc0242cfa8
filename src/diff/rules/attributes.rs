//! Attributes that the compiler enforces or acts on.

use std::collections::BTreeSet;

use crate::api::{Item, Mark, Member, Reach, Type};
use crate::base::text::join;
use crate::diff::members::MemberPair;
use crate::diff::types::TypePair;
use crate::finding::{BAKED, Finding, Rule, SOURCE};
use crate::metadata::attribute::Arguments;
use crate::metadata::{Value, flags};

pub fn on_type(pair @ TypePair { old, new }: TypePair) -> Vec<Finding> {
    let changed = |rule| Finding::changed(rule, SOURCE, old, new);
    let mut findings = Vec::from_iter(refused(
        [old, new].map(|it| (it.arguments(Mark::Obsolete), it.has(Mark::Experimental))),
        changed,
    ));
    findings.extend(usage_narrowed(pair));
    let syntaxes = [
        (Mark::AsyncMethodBuilder, "Async methods that return it"),
        (Mark::CollectionBuilder, "Collection expressions of it"),
        (Mark::InterpolatedStringHandler, "Interpolated strings that convert to it"),
    ];
    for (mark, syntax) in syntaxes.into_iter().filter(|(mark, _)| old.has(*mark) && !new.has(*mark)) {
        findings.push(
            changed(Rule::CompilerAttributeRemoved).detail(mark.name()).says(format!("{syntax} no longer compile.")),
        );
    }
    findings
}

pub fn on_member(pair @ &MemberPair { old, new }: &MemberPair) -> Vec<Finding> {
    // The compiler reads these from the method that an override overrides.
    if old.is_override() || new.is_override() {
        return Vec::new();
    }
    let sides = [old, new].map(|it| (it.arguments(Mark::Obsolete), it.marks.has(Mark::Experimental)));
    let made_required = (new.marks.has(Mark::RequiredMember)
        && !old.marks.has(Mark::RequiredMember)
        && can_omit_members(old.owner, new.owner))
    .then(|| required(Finding::changed(Rule::RequiredMemberAdded, SOURCE, old, new)));
    let refusal = refused(sides, |rule| Finding::changed(rule, SOURCE, old, new));
    [refusal, made_required, sets_required_changed(pair), conditional_changed(pair)].into_iter().flatten().collect()
}

/// Each side: its `Obsolete` attribute, and whether it is experimental.
fn refused([old, new]: [(Option<Arguments>, bool); 2], changed: impl Fn(Rule) -> Finding) -> Option<Finding> {
    // Without a message, the compiler only warns.
    let is_error = |obsolete: &Option<Arguments>| {
        obsolete.as_ref().is_some_and(|it| it.text(0).is_some() && it.integer(1) == Some(1) && !it.is_compiler_guard())
    };
    if is_error(&new.0) && !is_error(&old.0) {
        return Some(changed(Rule::ObsoleteErrorAdded).says("Source that uses it no longer compiles."));
    }
    (new.1 && !old.1)
        .then(|| changed(Rule::ExperimentalAdded).says("Source that uses it no longer compiles until it opts in."))
}

/// Where an attribute may be applied, and whether more than once.
fn usage(ty: Type) -> Option<(i128, bool)> {
    for level in ty.as_instance().lineage() {
        if level.sig.is("System", "Attribute") {
            return Some((flags::ALL_ATTRIBUTE_TARGETS, false));
        }
        if let Some(usage) = level.ty?.arguments(Mark::AttributeUsage) {
            return Some((usage.integer(0)?, usage.named("AllowMultiple") == Some(&Value::Bool(true))));
        }
    }
    None
}

fn usage_narrowed(TypePair { old, new }: TypePair) -> Option<Finding> {
    if !old.has(Mark::AttributeUsage) && !new.has(Mark::AttributeUsage) {
        return None;
    }
    let ((old_targets, was_repeatable), (new_targets, is_repeatable)) = (usage(old)?, usage(new)?);
    let (loses_targets, loses_repeats) =
        (old_targets & !new_targets & flags::ALL_ATTRIBUTE_TARGETS != 0, was_repeatable && !is_repeatable);
    let finding =
        (loses_targets || loses_repeats).then(|| Finding::changed(Rule::AttributeUsageNarrowed, SOURCE, old, new))?;
    Some(finding.says(format!(
        "Source that applies it {} no longer compiles.",
        if loses_targets { "elsewhere" } else { "twice" }
    )))
}

/// Whether callers had a constructor that now leaves required members to them.
fn can_omit_members(old: Type, new: Type) -> bool {
    let leaves_them =
        |before: Member| new.spelled(".ctor", &before.sig).any(|it| !it.marks.has(Mark::SetsRequiredMembers));
    old.kind().is_value() || old.named(".ctor").any(leaves_them)
}

fn required(finding: Finding) -> Finding {
    finding.says("Source that creates the type without setting it no longer compiles.")
}

pub fn required_added(types: TypePair, new: Member) -> Option<Finding> {
    let is_required = new.marks.has(Mark::RequiredMember) && can_omit_members(types.old, types.new);
    is_required.then(|| required(Finding::added(Rule::RequiredMemberAdded, SOURCE, new)))
}

fn sets_required_changed(&MemberPair { old, new }: &MemberPair) -> Option<Finding> {
    let changed = || Finding::changed(Rule::SetsRequiredMembersChanged, SOURCE, old, new);
    let has_required =
        || new.owner.as_instance().lineage().filter_map(|it| it.ty).any(|ty| Item::Type(ty).has(Mark::RequiredMember));
    match (old.marks.has(Mark::SetsRequiredMembers), new.marks.has(Mark::SetsRequiredMembers)) {
        (true, false) if has_required() => {
            Some(changed().says("Source that relies on it to set the required members no longer compiles."))
        }
        (false, true) if !old.owner.is_sealed() && old.reach() > Reach::Nobody => Some(
            changed()
                .only_inheritors(true)
                .says("A subclass's constructor that chains to it no longer compiles without the attribute."),
        ),
        _ => None,
    }
}

fn conditional_changed(&MemberPair { old, new }: &MemberPair) -> Option<Finding> {
    let symbols =
        |it: Member| it.all_arguments(Mark::Conditional).iter().filter_map(|it| it.text(0)).collect::<BTreeSet<_>>();
    let (before, after) = (symbols(old), symbols(new));
    let finding = (before != after).then(|| Finding::changed(Rule::ConditionalChanged, BAKED, old, new))?;
    let kept =
        if before.is_empty() { "always".to_owned() } else { format!("only if {} was defined", join(&before, " or ")) };
    Some(
        finding
            .detail(join(&after, ","))
            .says(format!("Until they are rebuilt, compiled callers make the call {kept}.")),
    )
}
