//! What only makes a compiler or an analyzer warn. `--strict` fails on these too.

use std::collections::BTreeSet;

use super::platforms::Platforms;
use crate::api::{Mark, Marks, Member, Type, Use};
use crate::diff::types::AssemblyPair;
use crate::finding::cause::{Annotation, AssemblyCause, AssemblyChange, MemberCause, TypeCause};
use crate::finding::{Finding, HARMLESS, MemberPair, TypePair};
use crate::syntax::{has_same_nullability, null_states};

/// `[assembly: SupportedOSPlatform("windows")]` is new.
pub fn of_assembly(AssemblyPair { old, new }: AssemblyPair<'_>) -> Option<Finding<'_>> {
    let change = platforms_changed(Platforms::of_assembly(old), Platforms::of_assembly(new), Platforms::default)?;
    Some(Finding::new(
        AssemblyChange { old: Some(old), new: Some(new), cause: AssemblyCause::Annotated(change) },
        HARMLESS,
    ))
}

pub fn of_type(types @ TypePair { old, new }: TypePair<'_>) -> impl Iterator<Item = Finding<'_>> {
    let obsolete = obsolete_changed(old.is_obsolete(), new.is_obsolete(), new.is_obsolete_as_error());
    let platforms = platforms_changed(Platforms::of_type(old), Platforms::of_type(new), || Platforms::around(old));
    let required = requirements_added(old.header().marks, new.header().marks, old);
    let changes = obsolete.into_iter().chain(platforms).chain(required);
    changes.map(move |change| types.finding(TypeCause::Annotated(change), HARMLESS))
}

/// `string Title()` becomes `string? Title()`, or gains `[Obsolete("Use Heading.")]` or `[SupportedOSPlatform("windows")]`.
pub fn of_member(pair @ MemberPair { old, new }: MemberPair<'_>) -> impl Iterator<Item = Finding<'_>> {
    let obsolete = obsolete_changed(old.is_obsolete(), new.is_obsolete(), new.is_obsolete_as_error());
    let platforms =
        platforms_changed(Platforms::of_member(old), Platforms::of_member(new), || Platforms::around(old.owner));
    let is_same = has_same_nullability(old, new) && has_same_null_states(old, new);
    let nullability = if is_same { None } else { Some(Annotation::Nullability) };
    let changes = obsolete
        .into_iter()
        .chain(platforms)
        .chain(nullability)
        .chain(requirements_added(old.marks, new.marks, old.owner));
    changes.map(move |change| pair.finding(MemberCause::Annotated(change), HARMLESS))
}

fn has_same_null_states(old: Member, new: Member) -> bool {
    let has_any = |it: Member| {
        it.params.iter().fold(it.marks | it.result_marks(), |all, it| all | it.marks).has_any(Use::NullState)
    };
    (!has_any(old) && !has_any(new)) || null_states(old).eq(null_states(new))
}

/// As an error, it has a rule of its own.
fn obsolete_changed(was: bool, is: bool, is_error: bool) -> Option<Annotation> {
    match (was, is) {
        (false, true) if !is_error => Some(Annotation::MadeObsolete),
        (true, false) => Some(Annotation::NoLongerObsolete),
        _ => None,
    }
}

/// `[RequiresUnreferencedCode("...")]` is new, and was not on the type before.
fn requirements_added(before: Marks, after: Marks, old_type: Type<'_>) -> impl Iterator<Item = Annotation> {
    let had = move |mark: Mark| before.has(mark) || old_type.has(mark);
    let added = after.that_are(Use::Requirement).filter(move |&mark| !had(mark));
    added.map(move |mark| {
        // Whoever compiles ahead of time trims too.
        let were_warned = mark == Mark::RequiresDynamicCode && had(Mark::RequiresUnreferencedCode);
        Annotation::Required { mark, were_warned }
    })
}

fn platforms_changed(before: Platforms, after: Platforms, around: impl Fn() -> Platforms) -> Option<Annotation> {
    if before == after {
        return None;
    }
    let is_narrower = after.is_narrower_than(&before.within(around()));
    let [before, after]: [BTreeSet<_>; 2] = [before, after].map(|it| it.attributes());
    Some(Annotation::Platforms { before, after, is_narrower })
}
