//! Places where a referenced assembly may be. Nothing is read until a name is asked for.

use std::collections::{BTreeSet, VecDeque};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::nuspec::{Dependency, Nuspec};
use super::open::in_folder;
use super::tree::Tree;
use super::{AssemblyFile, Cache, open_path};
use crate::base::SimpleName;
use crate::base::{Result, file};
use crate::input::{Framework, PackageVersion};

#[derive(Debug, Clone)]
pub enum SearchPath {
    Files(Vec<Arc<AssemblyFile>>),
    Folder(PathBuf, Arc<Cache>),
    /// A package's dependencies, in this global packages folder.
    Dependencies(PathBuf, Arc<Nuspec>, Framework),
    /// The .NET or Mono on this machine.
    Installed(Option<Framework>, Arc<Cache>),
}

#[derive(Debug)]
pub enum ReferenceFile {
    Open(Arc<AssemblyFile>),
    /// Read once, however many worlds ask for it.
    Path(PathBuf, Arc<Cache>),
}

impl SearchPath {
    /// Whether the user did not choose it, so that it may be another version than the one that will be loaded.
    pub fn is_default(&self) -> bool {
        matches!(self, Self::Dependencies(..) | Self::Installed(..))
    }

    /// Assembly names, each with where it is. Of two with one name, the first counts.
    pub fn list(&self) -> Vec<(SimpleName, ReferenceFile)> {
        let opened = |file: &Arc<AssemblyFile>| (file.identity().name.clone(), ReferenceFile::Open(file.clone()));
        match self {
            Self::Files(files) => files.iter().map(opened).collect(),
            Self::Folder(folder, cache) => {
                in_folder(folder).into_iter().map(|(name, it)| (name, ReferenceFile::Path(it, cache.clone()))).collect()
            }
            Self::Dependencies(root, package, framework) => {
                restored(root, package, framework).iter().map(opened).collect()
            }
            Self::Installed(framework, cache) => {
                let listings = cache.installed(framework.as_ref());
                let all = listings.iter().flat_map(|listing| listing.iter().cloned());
                all.map(|(name, path)| (name, ReferenceFile::Path(path, cache.clone()))).collect()
            }
        }
    }
}

impl ReferenceFile {
    /// `None` for a native file.
    pub fn open(&self) -> Result<Option<Arc<AssemblyFile>>> {
        match self {
            Self::Open(file) => Ok(Some(file.clone())),
            Self::Path(path, cache) => cache.open(path),
        }
    }
}

/// The assemblies of every dependency that has been restored, nearest first, each in its lowest fitting version.
fn restored(root: &Path, package: &Nuspec, framework: &Framework) -> Vec<Arc<AssemblyFile>> {
    let mut queue: VecDeque<Dependency> = package.dependencies(framework).iter().cloned().collect();
    let (mut seen, mut files) = (BTreeSet::new(), Vec::new());
    while let Some(Dependency { id, lowest }) = queue.pop_front() {
        if !id.is_valid() || !seen.insert(id.clone()) {
            continue;
        }
        let folders = file::list(&root.join(id.lowercase())).unwrap_or_default();
        let versions = folders.iter().filter_map(|folder| Some((PackageVersion::parse(&file::name(folder))?, folder)));
        let Some((_, folder)) = versions.filter(|(version, _)| Some(version) >= lowest.as_ref()).min() else {
            continue;
        };
        if let Ok(Some(nuspec)) = Nuspec::find(&Tree::Disk(folder.clone())) {
            queue.extend(nuspec.dependencies(framework).iter().cloned());
        }
        if let Ok(release) = open_path(folder) {
            files.extend(release.compile_assets(framework).into_iter().flat_map(|build| build.files.clone()));
        }
    }
    files
}
