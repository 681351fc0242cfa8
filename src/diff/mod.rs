//! Old API and new API to findings: matching here, and one family of rules a file in `rules`.

mod members;
mod releases;
mod rules;
mod successors;
mod types;

use std::sync::OnceLock;

use rayon::prelude::*;

pub use releases::{Options, compare_releases};
pub use rules::parameters::stale_default;

use crate::api::{Assembly, World};
use crate::finding::Outcome;
use crate::overload::Extensions;

/// Two worlds, and what is worked out once for both.
struct Comparison<'w> {
    old: &'w World,
    new: &'w World,
    extensions: OnceLock<(Extensions<'w>, Extensions<'w>)>,
}

impl<'w> Comparison<'w> {
    fn extensions(&self) -> &(Extensions<'w>, Extensions<'w>) {
        self.extensions.get_or_init(|| (Extensions::of(self.old), Extensions::of(self.new)))
    }
}

/// What loading `new` does to code that was compiled against `old`.
pub fn compare(old: &World, new: &World) -> Outcome {
    let comparison = Comparison { old, new, extensions: OnceLock::new() };
    let mut outcome = Outcome::default();
    let mut changed: Vec<(&Assembly, &Assembly)> = Vec::new();
    for before in old.subjects() {
        match new.subject(before.name()) {
            Some(after) => {
                rules::assemblies::compare(before, after, &mut outcome);
                changed.extend((!before.file.has_same_metadata(&after.file)).then_some((before, after)));
            }
            None => outcome.extend(rules::assemblies::removed(before, old)),
        }
    }
    let is_paired = |after: &&Assembly| {
        old.subjects().iter().any(|it| new.subject(it.name()).is_some_and(|it| std::ptr::eq(it, *after)))
    };
    let added: Vec<_> = new.subjects().iter().filter(|after| !is_paired(after)).collect();
    outcome.extend(added.iter().map(|after| rules::assemblies::added(after)));

    let sides: Vec<_> = changed.iter().flat_map(|&(before, after)| [(old, before), (new, after)]).collect();
    sides.into_par_iter().for_each(|(world, assembly)| {
        world.verify_bases(assembly);
        // Here the two sides load their references at once. Later, one thread would wait for the other to do both.
        world.types_of(assembly).filter(|ty| ty.is_exposed()).for_each(|ty| _ = ty.as_instance().base());
    });
    outcome = outcome.merged(types::compare(&comparison, &changed, &added));
    outcome.note_damage(old);
    outcome.note_damage(new);
    outcome
}
