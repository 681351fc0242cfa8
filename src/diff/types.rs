//! Finds what became of each old type, as a compiled caller would look for it.

use foldhash::{HashMap, HashSet};
use rayon::prelude::*;

use super::{Comparison, rules};
use crate::api::{Assembly, Resolved, Type, World};
use crate::finding::{Finding, HARMLESS, Outcome, Rule};
use crate::metadata::TypeName;

/// Types differ so much in cost that threads must be able to share out small batches.
const BATCH: usize = 16;

#[derive(Clone, Copy)]
pub struct TypePair<'w> {
    pub old: Type<'w>,
    pub new: Type<'w>,
}

/// A name that callers of the old version can hold, and the assemblies in which they look for it.
struct Entry<'w> {
    name: &'w TypeName,
    before: &'w Assembly,
    after: &'w Assembly,
    /// Absent behind a forwarder into an assembly that is not at hand.
    old: Option<Type<'w>>,
}

pub fn compare<'w>(
    comparison: &Comparison<'w>,
    changed: &[(&'w Assembly, &'w Assembly)],
    added: &[&'w Assembly],
) -> Outcome {
    let (old, new) = (comparison.old, comparison.new);
    let entries: Vec<_> = changed.par_iter().flat_map_iter(|&(before, after)| entries(old, before, after)).collect();
    let newcomers: Vec<_> =
        changed.par_iter().flat_map_iter(|&(before, after)| newcomers(comparison, before, after)).collect();

    let mut namesakes = HashMap::<String, Vec<Type>>::default();
    for ty in
        newcomers.iter().copied().chain(added.iter().flat_map(|it| new.types_of(it)).filter(|ty| ty.is_reachable()))
    {
        namesakes.entry(ty.name.stem_and_arity().0.to_lowercase()).or_default().push(ty);
    }
    let successor = |lost: Type| {
        let namesakes = namesakes.get(&lost.name.stem_and_arity().0.to_lowercase())?;
        let only = namesakes.first().filter(|it| namesakes.len() == 1 && it.kind() == lost.kind());
        namesakes.iter().take(64).find(|it| it.name == lost.name).or(only).copied()
    };
    let followed = entries.par_iter().with_max_len(BATCH).map(|entry| follow(comparison, entry, &successor));
    let (mut outcomes, successors): (Vec<_>, Vec<_>) = followed.filter(|(outcome, _)| !outcome.is_empty()).unzip();
    let successors: HashSet<_> = successors.into_iter().flatten().map(Type::id).collect();

    let was_elsewhere =
        |ty: &Type| old.subjects().iter().any(|it| old.defined_in(it, &ty.name).is_some_and(Type::is_reachable));
    let fresh: HashSet<_> = newcomers.iter().map(|ty| ty.id()).collect();
    let is_listed = |ty: &&Type| {
        !successors.contains(&ty.id())
            && ty.enclosing().is_none_or(|it| !fresh.contains(&it.id()) || was_elsewhere(&it))
            && !was_elsewhere(ty)
    };
    outcomes.par_extend(newcomers.par_iter().with_max_len(BATCH).filter(is_listed).map(|&ty| addition(comparison, ty)));
    Outcome::all(outcomes)
}

fn entries<'w>(world: &'w World, before: &'w Assembly, after: &'w Assembly) -> Vec<Entry<'w>> {
    let defined = world.types_of(before).filter(|ty| ty.is_reachable()).map(|ty| (ty.type_name(), Some(ty)));
    let forwarded = before.forwarders().iter().filter_map(|name| match world.resolve_from(before, name) {
        Resolved::Found(ty) if ty.assembly.is_stand_in => Some((&**name, None)),
        Resolved::Found(ty) => ty.is_reachable().then_some((&**name, Some(ty))),
        Resolved::Absent(_) => Some((&**name, None)),
        Resolved::Missing(_) => None,
    });
    defined.chain(forwarded).map(|(name, old)| Entry { name, before, after, old }).collect()
}

fn newcomers<'w>(comparison: &Comparison<'w>, before: &'w Assembly, after: &'w Assembly) -> Vec<Type<'w>> {
    let is_new = |ty: &Type| match comparison.old.resolve_from(before, &ty.name) {
        Resolved::Found(old) => !old.is_reachable() || !std::ptr::eq(old.assembly, before),
        Resolved::Missing(_) => true,
        Resolved::Absent(_) => false,
    };
    comparison.new.types_of(after).filter(|ty| ty.is_reachable() && is_new(ty)).collect()
}

fn addition<'w>(comparison: &Comparison<'w>, ty: Type<'w>) -> Outcome {
    let mut outcome = Outcome::default();
    outcome.add(Finding::added(Rule::TypeAdded, HARMLESS, ty));
    rules::overloads::new_extensions(comparison, ty, &mut outcome);
    outcome
}

/// The findings on one entry, and the new type that was taken for its successor.
fn follow<'w>(
    comparison: &Comparison<'w>,
    entry: &Entry<'w>,
    successor: &(dyn Fn(Type) -> Option<Type<'w>> + Sync),
) -> (Outcome, Option<Type<'w>>) {
    let (mut outcome, mut taken) = (Outcome::default(), None);
    let (name, new) = (entry.name, comparison.new);
    let is_lost = |old: Option<Type>, name: &TypeName| match new.resolve_from(entry.after, name) {
        Resolved::Found(new) => old.is_some_and(|old| new.reach() < old.reach()),
        _ => true,
    };
    // The type around it speaks for a nested one.
    let mut old_outer = entry.old;
    if name.outward().skip(1).any(|outer| {
        old_outer = old_outer.and_then(Type::enclosing);
        is_lost(old_outer, outer)
    }) {
        return (outcome, None);
    }
    let defined_here = entry.old.filter(|old| std::ptr::eq(old.assembly, entry.before));
    // A forwarded type is compared where it was defined, unless that assembly no longer leads to it.
    let is_covered = |found: Option<Type>| {
        let home =
            entry.old.filter(|_| defined_here.is_none()).map(|old| (old.assembly, new.subject(old.assembly.name())));
        match home {
            Some((home, _)) if !comparison.old.is_subject(home) => found.is_none_or(|it| !new.is_subject(it.assembly)),
            Some((_, Some(after))) => {
                found.is_none_or(|it| matches!(new.resolve_from(after, name), Resolved::Found(same) if same == it))
            }
            _ => false,
        }
    };
    match (new.resolve_from(entry.after, name), entry.old) {
        (Resolved::Missing(lacking), _) if defined_here.is_none() && std::ptr::eq(lacking, entry.after) => {
            outcome.add(rules::assemblies::forwarder_removed(entry.before, name, entry.old));
        }
        (Resolved::Found(new), Some(old)) if !is_covered(Some(new)) => {
            rules::types::compare(comparison, TypePair { old, new }, &mut outcome)
        }
        (Resolved::Missing(_), Some(old)) if !is_covered(None) => {
            taken = successor(old);
            outcome.add(rules::types::lost(old, taken));
        }
        (Resolved::Absent(missing), Some(old)) if defined_here.is_some() => {
            outcome.doubt(old, &missing, "It is now forwarded, and its members are not compared:");
        }
        _ => {}
    }
    (outcome, taken)
}
