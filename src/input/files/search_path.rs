//! Places where a referenced assembly may be. Nothing is read until a name is asked for.

use std::path::PathBuf;
use std::sync::Arc;

use super::open::in_folder;
use super::{AssemblyFile, Cache};
use crate::base::{Result, SimpleName};
use crate::gap::Gaps;
use crate::input::Framework;

#[derive(Debug, Clone)]
pub enum SearchPath {
    Files(Vec<Arc<AssemblyFile>>),
    Folder(PathBuf, Arc<Cache>),
    /// Those of a package's dependencies, and what could not be had of them.
    Dependencies(Vec<Arc<AssemblyFile>>, Gaps),
    /// The files that a compiler was given, each named after its assembly.
    Listed(Vec<PathBuf>, Arc<Cache>),
    /// A shared framework that an application is known to run on.
    Runtime(PathBuf, Arc<Cache>),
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
        matches!(self, Self::Installed(..))
    }

    /// Assembly names, each with where it is. Of two with one name, the first counts.
    pub fn list(&self) -> Vec<(SimpleName, ReferenceFile)> {
        let opened = |file: &Arc<AssemblyFile>| (file.identity().name.clone(), ReferenceFile::Open(file.clone()));
        match self {
            Self::Files(files) | Self::Dependencies(files, _) => files.iter().map(opened).collect(),
            Self::Folder(folder, cache) => {
                in_folder(folder).into_iter().map(|(name, it)| (name, ReferenceFile::Path(it, cache.clone()))).collect()
            }
            Self::Listed(paths, cache) => {
                let named = paths.iter().filter_map(|path| Some((path.file_stem()?.to_str()?.into(), path)));
                named.map(|(name, path)| (name, ReferenceFile::Path(path.clone(), cache.clone()))).collect()
            }
            Self::Runtime(folder, cache) => cache
                .listing(folder)
                .iter()
                .map(|(name, it)| (name.clone(), ReferenceFile::Path(it.clone(), cache.clone())))
                .collect(),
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
