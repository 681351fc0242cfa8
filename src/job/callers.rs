//! Compiled callers, and the libraries that they meet: what `check` and `diff --callers` share.

use std::collections::BTreeSet;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use itertools::Itertools;
use rayon::prelude::*;

use super::Job;
use crate::api::Mark;
use crate::base::{Result, SimpleName};
use crate::finding::Outcome;
use crate::input::application::Application;
use crate::input::platform_of;
use crate::input::{AssemblyFile, Framework, Release, SearchPath};
use crate::link::Libraries;

/// Compiled callers, and the framework of the application that they run in.
pub struct Callers {
    pub files: Vec<Arc<AssemblyFile>>,
    pub framework: Option<Framework>,
}

/// A set of files, in which two with the same metadata are one.
#[derive(Default)]
pub struct Distinct<'f>(HashMap<&'f SimpleName, Vec<&'f AssemblyFile>>);

impl<'f> Distinct<'f> {
    pub fn of(files: impl Iterator<Item = &'f Arc<AssemblyFile>>) -> Self {
        let mut distinct = Self::default();
        for file in files {
            distinct.add(file);
        }
        distinct
    }

    pub fn has(&self, file: &AssemblyFile) -> bool {
        self.0.get(file.name()).into_iter().flatten().any(|known| known.has_same_metadata(file))
    }

    /// Whether it is new.
    fn add(&mut self, file: &'f AssemblyFile) -> bool {
        let is_new = !self.has(file);
        if is_new {
            self.0.entry(file.name()).or_default().push(file);
        }
        is_new
    }
}

impl Callers {
    /// A plug-in's folder often holds a copy of the library, which is no caller of itself unless there is no other.
    pub fn without_copies_of(&self, libraries: &[Release]) -> Vec<Arc<AssemblyFile>> {
        let (mut others, copies) = (self.files.clone(), Distinct::of(libraries.iter().flat_map(Release::files)));
        others.retain(|file| !copies.has(file));
        if others.is_empty() { self.files.clone() } else { others }
    }
}

impl Job {
    /// In parallel. Of several errors, the first input's is given.
    pub fn open_all(&self, inputs: &[String]) -> Result<Vec<Release>> {
        inputs.par_iter().map(|input| self.context().open(input)).collect::<Vec<_>>().into_iter().collect()
    }

    /// The same, with the plug-ins in their subfolders.
    pub fn open_callers(&self, inputs: &[String]) -> Result<Vec<Release>> {
        let opened: Vec<_> = inputs.par_iter().map(|input| self.context().open_callers(input)).collect();
        opened.into_iter().flatten_ok().collect()
    }

    pub(super) fn loaded<'r>(
        &self,
        release: &'r Release,
        consumer: Option<&Framework>,
    ) -> Result<&'r [Arc<AssemblyFile>]> {
        if self.frameworks.first().is_some_and(|asked| !asked.is_known() && !release.serves(asked)) {
            return Err(release.serves_none_of(&self.frameworks));
        }
        let mut build = release.loaded_by(consumer).filter(|build| !build.files.is_empty());
        if build.is_none() && self.frameworks.is_empty() {
            build = release.loaded_by(None);
        }
        Ok(&build.ok_or_else(|| release.serves_none_of(&self.frameworks))?.files)
    }

    /// Unless a framework is asked for, they run on the highest that they name.
    pub(super) fn callers(&self, releases: &[Release]) -> Result<Callers> {
        let (mut files, mut seen) = (Vec::new(), Distinct::default());
        for release in releases {
            files.extend(self.loaded(release, self.frameworks.first())?.iter().filter(|file| seen.add(file)).cloned());
        }
        let declared = files.iter().filter_map(|file| file.framework.as_ref());
        let highest = declared.max_by_key(|&it| (it.core_major().is_some() || it.is_desktop(), it));
        Ok(Callers { framework: self.frameworks.first().or(highest).cloned(), files })
    }

    pub(super) fn libraries(&self, releases: &[Release], callers: &Callers) -> Result<Libraries> {
        let consumer = callers.framework.as_ref();
        let mut libraries = Libraries::new(&self.store, Vec::new(), Vec::new(), platform_of(consumer, &callers.files));
        for release in releases {
            libraries.files.extend_from_slice(self.loaded(release, consumer)?);
            libraries.search_paths.extend(self.context().search_paths(release, &callers.files, consumer)?);
        }
        libraries.search_paths.sort_by_key(SearchPath::is_default);
        Ok(libraries)
    }
}

/// No caller refers to the library, so they pass whatever becomes of it.
pub struct Unrelated {
    pub cause: &'static str,
    /// A caller that uses only constants, or calls that the compiler leaves out, has no reference either.
    pub is_certain: bool,
    pub is_swapped: bool,
}

pub fn unrelated(callers: &[Arc<AssemblyFile>], library: &Libraries) -> Option<Unrelated> {
    let refer = |from: &[Arc<AssemblyFile>], to: &[Arc<AssemblyFile>]| {
        let names: HashSet<_> = to.iter().map(|file| file.name()).collect();
        from.iter().flat_map(|file| file.reference_names()).any(|name| names.contains(&name))
    };
    if refer(callers, &library.files) {
        return None;
    }
    if refer(&library.files, callers) {
        return Some(Unrelated {
            cause: "the library refers to the callers, and not they to it: are the two swapped?",
            is_certain: true,
            is_swapped: true,
        });
    }
    let world = library.world();
    let types = world.exposed_types();
    let is_certain =
        !types.flat_map(|ty| ty.members()).any(|it| it.constant.is_some() || it.marks.has(Mark::Conditional));
    Some(Unrelated {
        cause: "no caller refers to an assembly of the library, so nothing would be checked",
        is_certain,
        is_swapped: false,
    })
}

/// A finding lists its runtimes only where it does not hold on all.
pub fn forget_runtimes_if_all<'a>(outcome: &mut Outcome, applications: impl IntoIterator<Item = &'a Application>) {
    let runtimes: BTreeSet<_> = applications.into_iter().flat_map(|application| &application.runtimes).collect();
    for finding in outcome.findings_mut().filter(|finding| finding.runtimes.len() == runtimes.len()) {
        finding.runtimes.clear();
    }
}
