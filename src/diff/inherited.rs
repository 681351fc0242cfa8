//! The types of other assemblies that the library's own inherit. Their members are part of what its callers use.

use itertools::Itertools;

use super::comparison::Comparison;
use crate::api::{Assembly, Type};
use crate::finding::TypePair;
use crate::platform::is_framework_assembly;

/// Both versions of each such type, where the new library comes with another version of its assembly.
pub fn changed_supertypes<'w>(comparison: &Comparison<'w>) -> Vec<TypePair<'w>> {
    let (old, new) = (comparison.old, comparison.new);
    let is_foreign = |assembly: &Assembly| !assembly.is_subject() && !assembly.is_default_reference();
    let has_changed = |before: &Assembly| {
        new.assembly(before.name()).is_some_and(|after| !before.file.has_same_metadata(&after.file))
    };
    let referenced = old.subjects().iter().flat_map(|subject| subject.file.reference_names()).unique();
    let mut packages =
        referenced.filter(|name| !is_framework_assembly(name, None)).filter_map(|name| old.assembly(&name));
    if !packages.any(|assembly| is_foreign(assembly) && (has_changed(assembly) || assembly.is_dependency())) {
        return Vec::new();
    }

    let mut pairs = Vec::new();
    for ty in old.exposed_types().filter(|ty| ty.is_reachable()) {
        let Some(successor) = new.resolve(&ty.name).found() else { continue };
        let kept: Vec<_> = supertypes(successor).collect();
        for before in supertypes(ty).filter(|it| is_foreign(it.assembly) && it.is_exposed()) {
            let after = kept.iter().find(|it| it.name == before.name && is_foreign(it.assembly));
            pairs.extend(after.map(|&new| TypePair { old: before, new }));
        }
    }
    let distinct = pairs.into_iter().unique_by(|pair| pair.old.id());
    distinct.filter(|pair| !pair.old.assembly.file.has_same_metadata(&pair.new.assembly.file)).collect()
}

fn supertypes(ty: Type<'_>) -> impl Iterator<Item = Type<'_>> {
    ty.as_instance().supertypes().into_iter().filter_map(|supertype| supertype.ty)
}
