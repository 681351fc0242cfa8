//! COM interfaces, imported or generated. COM knows one by its Guid, and a method by its place in the table.

use itertools::Itertools;

use crate::api::{Mark, Member, RefKind, Type};
use crate::finding::cause::{ComChange, TypeCause};
use crate::finding::{BINARY, Finding, SOURCE, TypePair};
use crate::metadata::Spelling;

pub fn compare(types @ TypePair { old, new }: TypePair<'_>) -> Vec<Finding<'_>> {
    let mut findings = Vec::new();
    if old.is_com_interface() && new.is_com_interface() {
        // Under another Guid it is another interface, which may have any table.
        let change = guid_changed(types).or_else(|| slot_changed(types));
        findings.extend(change.map(|change| types.finding(TypeCause::Com(change), BINARY)));
    }
    if old.is_interface() && old.is_com_import() {
        findings.extend(syntax_lost(types).map(|change| types.finding(TypeCause::Com(change), SOURCE)));
    }
    findings
}

/// `[Guid("...")] interface ICanvas` has another value.
fn guid_changed(TypePair { old, new }: TypePair<'_>) -> Option<ComChange<'_>> {
    let (before, after) = (old.arguments(Mark::Guid)?.text(0)?, new.arguments(Mark::Guid)?.text(0)?);
    if before.eq_ignore_ascii_case(&after) { None } else { Some(ComChange::Guid { before, after }) }
}

/// `int Width(); int Height();` change places, or a method is put in front of them.
fn slot_changed(TypePair { old, new }: TypePair<'_>) -> Option<ComChange<'_>> {
    if !new.has_com_slots() {
        return None;
    }
    let now = slots(new).into_iter().into_group_map_by(|(_, method)| &method.def.name);
    for (before, method) in slots(old).into_iter().filter(|(_, method)| method.owner == old) {
        let mut same_name = now.get(&method.name).into_iter().flatten();
        if let Some(&(after, _)) = same_name.find(|(_, it)| it.sig.is_spelled_like(&method.sig))
            && after != before
        {
            return Some(ComChange::Slot { method, before, after });
        }
    }
    None
}

/// A generated interface continues the table of its base. An imported one repeats its base's methods itself.
fn slots(interface: Type<'_>) -> Vec<(usize, Member<'_>)> {
    let mut levels = vec![interface];
    if !interface.is_com_import() {
        let supertypes = interface.as_instance().supertypes().into_iter().filter_map(|it| it.ty);
        levels = supertypes.filter(|ty| ty.has(Mark::GeneratedComInterface)).collect();
        levels.sort_by_cached_key(|ty| ty.as_instance().supertypes().len());
    }

    let (mut slots, mut next) = (Vec::new(), 0);
    for method in levels.into_iter().flat_map(|ty| ty.all_members().sorted_by_key(|it| it.token)) {
        if let Some(count) = gap(&method.name) {
            next += count;
        } else if method.is_abstract() && !method.is_static() {
            slots.push((next, method));
            next += 1;
        }
    }
    slots
}

/// `_VtblGap1_3` stands for three methods that were left out.
fn gap(name: &str) -> Option<usize> {
    let count = name.strip_prefix("_VtblGap")?.split_once('_').and_then(|(_, count)| count.parse::<u16>().ok());
    Some(count.map_or(1, usize::from))
}

/// `[ComImport, CoClass(typeof(Scanner))] interface IScanner` loses one of the two.
fn syntax_lost(TypePair { old, new }: TypePair<'_>) -> Option<ComChange<'_>> {
    if old.has(Mark::CoClass) && !(new.is_com_import() && new.has(Mark::CoClass)) {
        return Some(ComChange::CannotBeCreated);
    }
    if new.is_com_import() {
        return None;
    }
    old.members().find(|method| method.ref_kinds().contains(&RefKind::Ref)).map(ComChange::NeedsRef)
}
