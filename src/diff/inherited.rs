//! The types of other assemblies that the library's own inherit. Their members are part of what its callers use.

use foldhash::HashSet;
use itertools::Itertools;

use super::comparison::Comparison;
use crate::api::{Assembly, Type};
use crate::base::limits;
use crate::finding::TypePair;
use crate::metadata::Sig;
use crate::platform::is_framework_assembly;

/// Both versions of each such type, where the new library comes with another version of its assembly.
pub fn changed_supertypes<'w>(comparison: &Comparison<'w>) -> Vec<TypePair<'w>> {
    let (old, new) = (comparison.old, comparison.new);
    let has_changed = |before: &Assembly| {
        new.assembly(before.name()).is_some_and(|after| !before.file.has_same_metadata(&after.file))
    };
    let referenced = old.subjects().iter().flat_map(|subject| subject.file.reference_names()).unique();
    let mut packages =
        referenced.filter(|name| !is_framework_assembly(name, None)).filter_map(|name| old.assembly(&name));
    if !packages.any(|assembly| is_foreign(assembly) && (has_changed(assembly) || assembly.is_dependency())) {
        return Vec::new();
    }

    let mut pairs: Vec<TypePair> = Vec::new();
    let mut paired = HashSet::default();
    for ty in old.exposed_types().filter(|ty| ty.is_reachable()) {
        let mut open = foreign_supertypes(ty);
        open.retain(|it| it.is_exposed() && !paired.contains(&it.id()));
        if open.is_empty() {
            continue;
        }
        let Some(successor) = new.resolve(&ty.name).found() else { continue };
        let kept = foreign_supertypes(successor);
        for before in open {
            if let Some(&after) = kept.iter().find(|it| it.name == before.name) {
                paired.insert(before.id());
                pairs.push(TypePair { old: before, new: after });
            }
        }
    }
    pairs.retain(|pair| !pair.old.assembly.file.has_same_metadata(&pair.new.assembly.file));
    pairs
}

fn is_foreign(assembly: &Assembly) -> bool {
    !assembly.is_subject() && !assembly.is_default_reference()
}

/// Type arguments play no part, and the framework inherits from no library, so neither is looked at.
fn foreign_supertypes(ty: Type<'_>) -> Vec<Type<'_>> {
    let (world, mut all) = (ty.world, vec![ty]);
    let (mut seen, mut position) = (HashSet::default(), 0);
    while let Some(&current) = all.get(position)
        && position < limits::SUPERTYPES
    {
        let names = current.header().supertypes().filter_map(Sig::type_name);
        for supertype in names.filter(|it| !world.is_unsupplied_framework(&it.assembly)).filter_map(|it| world.find(it))
        {
            if seen.insert(supertype.id()) {
                all.push(supertype);
            }
        }
        position += 1;
    }
    all.retain(|it| is_foreign(it.assembly));
    all
}
