//! What only makes a compiler warn: nullability, `Obsolete` and the platform attributes. `--strict` fails on these too.

use std::collections::BTreeSet;

use crate::api::{Mark, Marks, Member, Type};
use crate::diff::types::AssemblyPair;
use crate::finding::cause::{Annotation, AssemblyCause, AssemblyChange, MemberCause, TypeCause};
use crate::finding::{Finding, HARMLESS, MemberPair, TypePair};
use crate::metadata::{Module, Table, Token};
use crate::syntax::has_same_nullability;
use crate::syntax::null_states;

const PLATFORMS: [Mark; 3] = [Mark::SupportedOSPlatform, Mark::UnsupportedOSPlatform, Mark::ObsoletedOSPlatform];

/// `[assembly: SupportedOSPlatform("windows")]` is new.
pub fn of_assembly(AssemblyPair { old, new }: AssemblyPair<'_>) -> Option<Finding<'_>> {
    let [before, after] = [old, new].map(|assembly| platforms(&assembly.file.manifest, [Table::Assembly.row(1)]));
    if before == after {
        return None;
    }
    let cause = AssemblyCause::Annotated(Annotation::Platforms { before, after });
    Some(Finding::new(AssemblyChange { old: Some(old), new: Some(new), cause }, HARMLESS))
}

pub fn of_type(types @ TypePair { old, new }: TypePair<'_>) -> impl Iterator<Item = Finding<'_>> {
    let obsolete = obsolete_changed(old.is_obsolete(), new.is_obsolete(), new.is_obsolete_as_error());
    let of = |ty: Type| {
        if has_any(ty.header().marks, &PLATFORMS) { platforms(&ty.module, [ty.token]) } else { BTreeSet::new() }
    };
    let changes = obsolete.into_iter().chain(platforms_changed(of(old), of(new)));
    changes.map(move |change| types.finding(TypeCause::Annotated(change), HARMLESS))
}

/// `string Title()` becomes `string? Title()`, or gains `[Obsolete("Use Heading.")]` or `[SupportedOSPlatform("windows")]`.
pub fn of_member(pair @ MemberPair { old, new }: MemberPair<'_>) -> impl Iterator<Item = Finding<'_>> {
    let obsolete = obsolete_changed(old.is_obsolete(), new.is_obsolete(), new.is_obsolete_as_error());
    let platforms = platforms_changed(platforms_of(old), platforms_of(new));
    let is_same = has_same_nullability(old, new) && null_states(old).eq(null_states(new));
    let nullability = if is_same { None } else { Some(Annotation::Nullability) };
    let changes = obsolete.into_iter().chain(platforms).chain(nullability);
    changes.map(move |change| pair.finding(MemberCause::Annotated(change), HARMLESS))
}

/// As an error, it has a rule of its own.
fn obsolete_changed(was: bool, is: bool, is_error: bool) -> Option<Annotation> {
    match (was, is) {
        (false, true) if !is_error => Some(Annotation::MadeObsolete),
        (true, false) => Some(Annotation::NoLongerObsolete),
        _ => None,
    }
}

fn has_any(marks: Marks, wanted: &[Mark]) -> bool {
    wanted.iter().any(|&mark| marks.has(mark))
}

fn platforms_changed(before: BTreeSet<String>, after: BTreeSet<String>) -> Option<Annotation> {
    if before == after { None } else { Some(Annotation::Platforms { before, after }) }
}

fn platforms_of(member: Member) -> BTreeSet<String> {
    if !has_any(member.marks, &PLATFORMS) {
        return BTreeSet::new();
    }
    platforms(&member.owner.module, [member.token].into_iter().chain(member.accessor.map(|accessor| accessor.of)))
}

/// `SupportedOSPlatform("windows")`, for each such attribute on these rows.
fn platforms(module: &Module, owners: impl IntoIterator<Item = Token>) -> BTreeSet<String> {
    let mut applied = BTreeSet::new();
    for owner in owners {
        for mark in PLATFORMS {
            let uses = mark.read(module, owner).unwrap_or_default();
            applied.extend(uses.iter().map(|it| format!("{}({:?})", mark.name(), it.text(0).unwrap_or_default())));
        }
    }
    applied
}
