//! The worlds in which callers are looked at.

use std::sync::Arc;

use rayon::prelude::*;

use crate::api::{Assembly, Store, World};
use crate::gap::Gaps;
use crate::input::{AssemblyFile, SearchPath};
use crate::platform::Platform;

/// Assemblies that load together, and where their references are.
pub struct Libraries {
    store: Store,
    pub files: Vec<Arc<AssemblyFile>>,
    pub search_paths: Vec<SearchPath>,
    pub platform: Platform,
}

/// A caller, with the libraries that it will load and those that it was built with.
#[derive(Clone, Copy)]
pub struct LoadedCaller<'w> {
    pub assembly: &'w Assembly,
    pub world: &'w World,
    pub built_with: Option<&'w World>,
}

struct Worlds {
    new: World,
    old: Option<World>,
}

impl Libraries {
    pub fn new(
        store: &Store,
        files: Vec<Arc<AssemblyFile>>,
        search_paths: Vec<SearchPath>,
        platform: Platform,
    ) -> Self {
        Self { store: store.clone(), files, search_paths, platform }
    }

    pub fn world(&self) -> World {
        self.world_with(None, &[])
    }

    /// With `first` in front of any library of its name, and the other callers behind.
    fn world_with(&self, first: Option<&Arc<AssemblyFile>>, callers: &[Arc<AssemblyFile>]) -> World {
        let files: Vec<_> = first.into_iter().chain(&self.files).chain(callers).cloned().collect();
        self.store.world(&files, self.search_paths.clone(), self.platform)
    }
}

impl Worlds {
    fn of(
        new: &Libraries,
        old: Option<&Libraries>,
        first: Option<&Arc<AssemblyFile>>,
        callers: &[Arc<AssemblyFile>],
    ) -> Self {
        Self { new: new.world_with(first, callers), old: old.map(|old| old.world_with(first, callers)) }
    }

    fn iter(&self) -> impl Iterator<Item = &World> {
        std::iter::once(&self.new).chain(&self.old)
    }

    /// `None` if its name means another file here.
    fn caller(&self, file: &Arc<AssemblyFile>) -> Option<LoadedCaller<'_>> {
        let name = &file.identity().name;
        if !self.iter().all(|world| world.subject(name).is_some_and(|subject| Arc::ptr_eq(&subject.file, file))) {
            return None;
        }
        Some(LoadedCaller { assembly: self.new.subject(name)?, world: &self.new, built_with: self.old.as_ref() })
    }

    fn gaps(&self) -> Gaps {
        self.iter().flat_map(World::gaps).collect()
    }
}

/// Runs `job` on each caller, in worlds in which its own name means itself.
pub fn for_each_caller<T: Send>(
    callers: &[Arc<AssemblyFile>],
    new: &Libraries,
    old: Option<&Libraries>,
    job: impl Fn(LoadedCaller) -> T + Sync,
) -> (Vec<T>, Gaps) {
    let shared = Worlds::of(new, old, None, callers);
    let runs = callers.par_iter().with_max_len(1).map(|file| {
        if let Some(caller) = shared.caller(file) {
            return (Some(job(caller)), Gaps::default());
        }
        let own = Worlds::of(new, old, Some(file), callers);
        let result = own.caller(file).map(&job);
        (result, own.gaps())
    });

    let (mut results, mut gaps) = (Vec::new(), Gaps::default());
    for (result, own) in runs.collect::<Vec<_>>() {
        results.extend(result);
        gaps.extend(own);
    }
    gaps.extend(shared.gaps());
    rayon::spawn(move || drop(shared));
    (results, gaps)
}
