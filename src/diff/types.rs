//! Finds what became of each old type, as a compiled caller would look for it.

use std::ptr;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use rayon::prelude::*;

use super::comparison::Comparison;
use crate::api::{Assembly, Resolved, Type};
use crate::finding::TypePair;
use crate::finding::cause::TypeMatch;
use crate::mend::Forwarder;
use crate::metadata::{AssemblyName, TypeName};

#[derive(Clone, Copy)]
pub struct AssemblyPair<'w> {
    pub old: &'w Assembly,
    pub new: &'w Assembly,
}

pub enum Fate<'w> {
    Kept(TypePair<'w>),
    /// Only one version has it.
    Unmatched(TypeMatch<'w>),
    ForwardedToAbsent {
        old: Type<'w>,
        missing: AssemblyName,
    },
}

impl<'w> Fate<'w> {
    /// Both versions of a type that is still the same kind of thing to callers.
    pub fn comparable(&self) -> Option<TypePair<'w>> {
        match self {
            Self::Kept(types) if types.old.kind() == types.new.kind() && types.new.is_reachable() => Some(*types),
            _ => None,
        }
    }
}

/// A name that callers of the old version can hold, and the assembly in which they look for it.
struct NamedType<'w> {
    name: &'w Arc<TypeName>,
    assemblies: AssemblyPair<'w>,
    /// Absent behind a forwarder into an assembly that is not at hand.
    old: Option<Type<'w>>,
}

/// The new types that may be the successor of a lost one.
#[derive(Default)]
struct Successors<'w> {
    by_name: HashMap<&'w TypeName, Type<'w>>,
    by_lowercase_stem: HashMap<String, Vec<Type<'w>>>,
}

/// `added` are the assemblies that only the new version has. Their types can be successors, and are not listed.
pub fn match_types<'w>(
    comparison: &Comparison<'w>,
    changed: &[AssemblyPair<'w>],
    added: &[&'w Assembly],
) -> Vec<Fate<'w>> {
    let (entries, newcomers): (Vec<_>, Vec<_>) = rayon::join(
        || changed.par_iter().flat_map_iter(|&pair| entries(comparison, pair)).collect(),
        || changed.par_iter().flat_map_iter(|&pair| newcomers(comparison, pair)).collect(),
    );
    let in_added = added.iter().flat_map(|assembly| comparison.new.exposed_in(assembly)).filter(|ty| ty.is_reachable());
    let successors = Successors::among(newcomers.iter().copied().chain(in_added));
    let mut fates: Vec<_> = entries.par_iter().filter_map(|entry| entry.fate(comparison, &successors)).collect();

    let mut unlisted: HashSet<_> =
        newcomers.iter().filter(|ty| was_elsewhere(comparison, **ty)).map(|ty| ty.id()).collect();
    // A new type speaks for those nested in it.
    let fresh: HashSet<_> = newcomers.iter().map(|ty| ty.id()).filter(|id| !unlisted.contains(id)).collect();
    for fate in &fates {
        if let Fate::Unmatched(TypeMatch::Moved { successor, .. }) = fate {
            unlisted.insert(successor.id());
        }
    }
    for ty in newcomers {
        if !unlisted.contains(&ty.id()) && ty.enclosing().is_none_or(|outer| !fresh.contains(&outer.id())) {
            fates.push(Fate::Unmatched(TypeMatch::Added(ty)));
        }
    }
    fates
}

fn was_elsewhere(comparison: &Comparison, new: Type) -> bool {
    let old = comparison.old;
    old.subjects().iter().any(|assembly| old.defined_in(assembly, &new.name).is_some_and(Type::is_reachable))
}

fn entries<'w>(comparison: &Comparison<'w>, assemblies: AssemblyPair<'w>) -> Vec<NamedType<'w>> {
    let defined = comparison.old.exposed_in(assemblies.old).filter(|ty| ty.is_reachable());
    let mut entries: Vec<_> = defined.map(|ty| NamedType { name: ty.type_name(), assemblies, old: Some(ty) }).collect();
    for name in assemblies.old.forwarders().iter().filter(|name| !stays_in_framework(comparison, assemblies, name)) {
        let old = match comparison.old.resolve_from(assemblies.old, name) {
            Resolved::Found(ty) if ty.assembly.is_default_reference() => None,
            Resolved::Found(ty) if ty.is_reachable() => Some(ty),
            Resolved::Absent(_) => None,
            Resolved::Found(_) | Resolved::Missing(_) => continue,
        };
        entries.push(NamedType { name, assemblies, old });
    }
    entries
}

/// Whether both versions forward it to the framework, which then need not be opened.
fn stays_in_framework(comparison: &Comparison, assemblies: AssemblyPair, forwarded: &TypeName) -> bool {
    comparison.old.is_unsupplied_framework(&forwarded.assembly)
        && assemblies.new.forwarded_to(forwarded).is_some_and(|target| comparison.new.is_unsupplied_framework(target))
}

fn newcomers<'w>(comparison: &Comparison<'w>, assemblies: AssemblyPair<'w>) -> Vec<Type<'w>> {
    let reachable = comparison.new.exposed_in(assemblies.new).filter(|ty| ty.is_reachable());
    let newcomers = reachable.filter(|ty| match comparison.old.resolve_from(assemblies.old, &ty.name) {
        Resolved::Found(old) => !old.is_reachable() || !ptr::eq(old.assembly, assemblies.old),
        Resolved::Missing(_) => true,
        Resolved::Absent(_) => false,
    });
    newcomers.collect()
}

impl<'w> Successors<'w> {
    fn among(types: impl Iterator<Item = Type<'w>>) -> Self {
        let mut successors = Self::default();
        for ty in types {
            successors.by_name.entry(ty.type_name()).or_insert(ty);
            successors.by_lowercase_stem.entry(ty.name.stem().to_lowercase()).or_default().push(ty);
        }
        successors
    }

    /// The type of the same full name, or else the only one of that simple name.
    fn of(&self, lost: Type) -> Option<Type<'w>> {
        if let Some(same) = self.by_name.get(&*lost.name) {
            return Some(*same);
        }
        match self.by_lowercase_stem.get(&lost.name.stem().to_lowercase())?[..] {
            [only] if only.kind() == lost.kind() => Some(only),
            _ => None,
        }
    }
}

impl<'w> NamedType<'w> {
    /// `None` where there is nothing to say, or another entry says it.
    fn fate(&self, comparison: &Comparison<'w>, successors: &Successors<'w>) -> Option<Fate<'w>> {
        if self.lost_enclosing_type(comparison) {
            return None;
        }
        match comparison.new.resolve_from(self.assemblies.new, self.name) {
            Resolved::Missing(lacking) if self.was_forwarded() && ptr::eq(lacking, self.assemblies.new) => {
                let (assembly, name, definition) = (self.assemblies.old, self.name, self.old);
                let forwarder = Forwarder::find(comparison.old, comparison.new, lacking, name);
                Some(Fate::Unmatched(TypeMatch::ForwarderRemoved { assembly, name, definition, forwarder }))
            }
            Resolved::Missing(lacking) if !self.is_compared_at_home(comparison, None) => {
                let old = self.old?;
                let forwarder = Forwarder::find(comparison.old, comparison.new, lacking, self.name);
                Some(Fate::Unmatched(match forwarder.map(|it| it.to).or_else(|| successors.of(old)) {
                    Some(successor) => TypeMatch::Moved { old, successor, forwarder },
                    None => TypeMatch::Removed(old),
                }))
            }
            Resolved::Found(new) if !self.is_compared_at_home(comparison, Some(new)) => {
                Some(Fate::Kept(TypePair { old: self.old?, new }))
            }
            Resolved::Absent(missing) if !self.was_forwarded() => {
                Some(Fate::ForwardedToAbsent { old: self.old?, missing })
            }
            Resolved::Missing(_) | Resolved::Found(_) | Resolved::Absent(_) => None,
        }
    }

    fn was_forwarded(&self) -> bool {
        self.old.is_none_or(|old| !ptr::eq(old.assembly, self.assemblies.old))
    }

    /// The type around it speaks for a nested one.
    fn lost_enclosing_type(&self, comparison: &Comparison) -> bool {
        let mut old_outer = self.old;
        for outer in self.name.outward().skip(1) {
            old_outer = old_outer.and_then(Type::enclosing);
            let Some(new_outer) = comparison.new.resolve_from(self.assemblies.new, outer).found() else { return true };
            if old_outer.is_some_and(|old| new_outer.reach() < old.reach()) {
                return true;
            }
        }
        false
    }

    /// A forwarded type is compared in the assembly that defined it, unless that assembly no longer leads to it.
    fn is_compared_at_home(&self, comparison: &Comparison, found: Option<Type>) -> bool {
        let Some(old) = self.old else { return false };
        if !self.was_forwarded() {
            return false;
        }
        if !old.assembly.is_subject() {
            return found.is_none_or(|new| !new.assembly.is_subject());
        }
        let Some(home) = comparison.new.subject(old.assembly.name()) else { return false };
        found.is_none() || comparison.new.resolve_from(home, self.name).found() == found
    }
}
