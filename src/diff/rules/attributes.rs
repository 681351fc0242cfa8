//! Attributes that the compiler enforces or acts on.

use std::collections::BTreeSet;

use crate::api::{Mark, Marks, Member, Reach, Role, Type, Use};
use crate::diff::members::Matching;
use crate::finding::cause::{AddedCause, MemberCause, TypeCause};
use crate::finding::{BAKED, BINARY, Finding, MemberPair, SOURCE, TypePair};
use crate::metadata::attribute::Arguments;
use crate::metadata::{Value, flags};

struct AttributeUsage {
    targets: i128,
    allows_multiple: bool,
}

pub fn of_type(types @ TypePair { old, new }: TypePair<'_>) -> Vec<Finding<'_>> {
    let mut findings = Vec::new();
    if new.is_obsolete_as_error() && !old.is_obsolete_as_error() {
        findings.push(types.finding(TypeCause::MadeObsoleteError, SOURCE));
    }
    if let Some(mark) = new_opt_in(old.header().marks, new.header().marks) {
        findings.push(types.finding(TypeCause::MadeExperimental(mark), SOURCE));
    }
    if new.has(Mark::CompilerFeatureRequired) {
        let [before, after] = [old, new].map(|ty| ty.arguments_on(ty.token, Mark::CompilerFeatureRequired));
        findings
            .extend(feature_required(&before, &after).map(|it| types.finding(TypeCause::FeatureRequired(it), SOURCE)));
    }
    findings.extend(required_inherited(types));
    findings.extend(usage_narrowed(types));
    findings.extend(compiler_attributes_removed(types));
    findings
}

pub fn of_member(pair @ MemberPair { old, new }: MemberPair<'_>) -> Vec<Finding<'_>> {
    // The compiler reads these from the method that an override overrides.
    if old.is_override() || new.is_override() {
        return Vec::new();
    }
    let mut findings = Vec::new();
    if new.is_obsolete_as_error() && !old.is_obsolete_as_error() {
        findings.push(pair.finding(MemberCause::MadeObsoleteError, SOURCE));
    }
    if let Some(mark) = new_opt_in(old.marks, new.marks) {
        findings.push(pair.finding(MemberCause::MadeExperimental(mark), SOURCE));
    }
    let [before, after] = [old, new].map(|member| member.all_arguments(Mark::CompilerFeatureRequired));
    findings.extend(feature_required(&before, &after).map(|it| pair.finding(MemberCause::FeatureRequired(it), SOURCE)));
    findings.extend(made_required(pair));
    findings.extend(sets_required_members_changed(pair));
    findings.extend(conditional_changed(pair));
    findings.extend(unmanaged_callers_changed(pair));
    findings
}

/// `[Experimental("ACME1")]` or `[RequiresPreviewFeatures]` is new.
fn new_opt_in(before: Marks, after: Marks) -> Option<Mark> {
    after.that_are(Use::OptIn).find(|&mark| !before.has(mark))
}

/// `static int OnFrame(int frame)` gains or loses `[UnmanagedCallersOnly]`.
fn unmanaged_callers_changed(pair @ MemberPair { old, new }: MemberPair<'_>) -> Option<Finding<'_>> {
    if old.marks.has(Mark::UnmanagedCallersOnly) == new.marks.has(Mark::UnmanagedCallersOnly) {
        return None;
    }
    Some(pair.finding(MemberCause::UnmanagedCallersChanged, BINARY | SOURCE))
}

/// An attribute class has `override int Seconds => 5;`, and no setter of its own. The compiler takes the inherited
/// one for `[Slow(Seconds = 20)]`, but the runtime asks only the nearest property.
pub fn setters_hidden(TypePair { old, new }: TypePair<'_>) -> Vec<Finding<'_>> {
    let mut findings = Vec::new();
    if !new.derives_from_system("Attribute") {
        return findings;
    }
    for getter in new.members().filter(|it| it.role() == Some(Role::Get) && it.is_override()) {
        if getter.params.is_empty()
            && !is_public_setter_beside(getter)
            && is_public_setter_beside(getter.first_declaration())
            && old.known_lineage().find_map(|ty| ty.named(&getter.name).next()).is_some_and(is_public_setter_beside)
        {
            findings.push(Finding::added(getter, AddedCause::HidesSetter, BINARY));
        }
    }
    findings
}

fn is_public_setter_beside(getter: Member) -> bool {
    getter.item().members().iter().any(|it| it.role() == Some(Role::Set) && it.reach() == Reach::Everyone)
}

/// `[CompilerFeatureRequired("...")]` is new, and a compiler that does not know the feature refuses the declaration.
pub fn feature_required(before: &[Arguments], after: &[Arguments]) -> Option<String> {
    // The rules on ref structs, required members and closed classes speak for theirs.
    let others = after.iter().filter(|it| !it.is_feature_of_a_keyword());
    let required = others.filter(|it| it.named("IsOptional") != Some(&Value::Bool(true)));
    let is_new = |feature: &String| !before.iter().any(|it| it.text(0).as_ref() == Some(feature));
    required.filter_map(|it| it.text(0)).find(is_new)
}

/// `class Invoice` gains a base class with `required string Tenant`.
fn required_inherited(types @ TypePair { old, new }: TypePair<'_>) -> Option<Finding<'_>> {
    if old.header().base_is_spelled_like(new.header()) || old.is_abstract() || !leaves_members_to_callers(old, new) {
        return None;
    }
    let was_required = |member: &Member| {
        old.known_lineage().flat_map(|ty| ty.named(&member.name)).any(|known| known.marks.has(Mark::RequiredMember))
    };
    let bases = new.known_lineage().skip(1).filter(|base| !old.known_lineage().any(|known| known.name == base.name));
    let member = bases.flat_map(Type::members).find(|it| it.marks.has(Mark::RequiredMember) && !was_required(it))?;
    Some(types.finding(TypeCause::RequiredInherited(member), SOURCE))
}

/// `[CollectionBuilder(...)] class Bag` loses the attribute, so `Bag bag = [1, 2]` no longer compiles.
fn compiler_attributes_removed(types: TypePair<'_>) -> impl Iterator<Item = Finding<'_>> {
    let marks = [Mark::AsyncMethodBuilder, Mark::CollectionBuilder, Mark::InterpolatedStringHandler, Mark::Union];
    let removed = marks.into_iter().filter(move |&mark| types.old.has(mark) && !types.new.has(mark));
    removed.map(move |mark| types.finding(TypeCause::CompilerAttributeRemoved(mark), SOURCE))
}

/// `[AttributeUsage(AttributeTargets.All)]` becomes `[AttributeUsage(AttributeTargets.Class)]`.
fn usage_narrowed(types @ TypePair { old, new }: TypePair<'_>) -> Option<Finding<'_>> {
    if !old.has(Mark::AttributeUsage) && !new.has(Mark::AttributeUsage) {
        return None;
    }
    let (before, after) = (usage(old)?, usage(new)?);
    let loses_targets = before.targets & !after.targets & flags::ALL_ATTRIBUTE_TARGETS != 0;
    let loses_multiple = before.allows_multiple && !after.allows_multiple;
    if !loses_targets && !loses_multiple {
        return None;
    }
    Some(types.finding(TypeCause::AttributeUsageNarrowed { loses_targets }, SOURCE))
}

fn usage(attribute: Type) -> Option<AttributeUsage> {
    for level in attribute.as_instance().lineage() {
        if level.sig.is("System", "Attribute") {
            return Some(AttributeUsage { targets: flags::ALL_ATTRIBUTE_TARGETS, allows_multiple: false });
        }
        if let Some(usage) = level.ty?.arguments(Mark::AttributeUsage) {
            let allows_multiple = usage.named("AllowMultiple") == Some(&Value::Bool(true));
            return Some(AttributeUsage { targets: usage.integer(0)?, allows_multiple });
        }
    }
    None
}

/// `string Name { get; set; }` becomes `required`, so `new Person()` no longer compiles.
fn made_required(pair @ MemberPair { old, new }: MemberPair<'_>) -> Option<Finding<'_>> {
    let is_made_required = new.marks.has(Mark::RequiredMember) && !old.marks.has(Mark::RequiredMember);
    if !is_made_required || !leaves_members_to_callers(old.owner, new.owner) {
        return None;
    }
    Some(pair.finding(MemberCause::MadeRequired, SOURCE))
}

/// `required string Name { get; set; }` is new.
pub fn required_added<'w>(types: TypePair<'w>, matching: &mut Matching<'w>) -> Vec<Finding<'w>> {
    let added = matching.added.iter().copied().filter(|new| new.marks.has(Mark::RequiredMember));
    let required: Vec<_> = added.filter(|new| !new.is_override() && new.is_reachable()).collect();
    if required.is_empty() || !leaves_members_to_callers(types.old, types.new) {
        return Vec::new();
    }
    let mut findings = Vec::new();
    for new in required {
        matching.mark_reported(new);
        // `{ get; }` becomes `required { get; init; }`, which the getter's rule reports.
        let accessors = new.item();
        if !matching.kept.iter().any(|pair| accessors.members().contains(&pair.new)) {
            findings.push(Finding::added(new, AddedCause::Required, SOURCE));
        }
    }
    findings
}

/// Whether callers had a constructor that does not set the required members.
fn leaves_members_to_callers(old: Type, new: Type) -> bool {
    let mut kept = old.named(".ctor").flat_map(|before| new.spelled(".ctor", &before.def.sig));
    old.kind().is_value() || kept.any(|constructor| !constructor.marks.has(Mark::SetsRequiredMembers))
}

/// `[SetsRequiredMembers] Person(string name)` gains or loses the attribute.
fn sets_required_members_changed(pair @ MemberPair { old, new }: MemberPair<'_>) -> Option<Finding<'_>> {
    match (old.marks.has(Mark::SetsRequiredMembers), new.marks.has(Mark::SetsRequiredMembers)) {
        (true, false) if new.owner.known_lineage().any(|ty| ty.has(Mark::RequiredMember)) => {
            Some(pair.finding(MemberCause::SetsRequiredMembersRemoved, SOURCE))
        }
        (false, true) if !old.owner.is_sealed() => {
            Some(pair.finding(MemberCause::SetsRequiredMembersAdded, SOURCE).for_inheritors())
        }
        _ => None,
    }
}

/// `void Trace()` becomes `[Conditional("DEBUG")] void Trace()`.
fn conditional_changed(pair: MemberPair<'_>) -> Option<Finding<'_>> {
    let (before, after) = (conditional_symbols(pair.old), conditional_symbols(pair.new));
    if before == after {
        return None;
    }
    Some(pair.finding(MemberCause::ConditionalChanged { before, after }, BAKED))
}

fn conditional_symbols(method: Member) -> BTreeSet<String> {
    method.all_arguments(Mark::Conditional).iter().filter_map(|attribute| attribute.text(0)).collect()
}
