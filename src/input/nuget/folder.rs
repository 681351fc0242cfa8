//! Folder feeds: flat (`ID.VERSION.nupkg`) and hierarchical (`id/version/id.version.nupkg`).

use std::path::{Path, PathBuf};
use std::sync::{Arc, PoisonError};

use super::feed::{Answers, Feed, Listing, Published};
use super::folder_index::FolderIndex;
use crate::base::PackageId;
use crate::base::{Result, file};
use crate::input::PackageVersion;
use crate::input::files::archive;

pub struct FolderFeed {
    id: PackageId,
    index: Result<Arc<FolderIndex>>,
    /// The package that is being checked, as the pack folder is often a source.
    own_file: Option<PathBuf>,
}

/// A package in a folder that a restore has filled.
pub struct Restored {
    /// Its archive, or else its folder.
    path: PathBuf,
    /// NuGet writes `.nupkg.metadata` last. Without it, the restore may have been ended midway.
    is_whole: bool,
}

impl Restored {
    pub fn find(root: &Path, id: &PackageId, version: &PackageVersion) -> Option<Self> {
        let (name, version) = (id.lowercase(), version.lowercase());
        let folder = root.join(&name).join(&version);
        let (archive, is_whole) =
            (folder.join(format!("{name}.{version}.nupkg")), folder.join(".nupkg.metadata").is_file());
        if !id.is_valid() {
            None
        } else if archive.is_file() {
            Some(Self { path: archive, is_whole })
        } else if folder.join(format!("{name}.nuspec")).is_file() {
            Some(Self { path: folder, is_whole })
        } else {
            None
        }
    }

    pub fn all(root: &Path, id: &PackageId) -> Vec<(PackageVersion, PathBuf)> {
        let folders =
            if id.is_valid() { file::list(&root.join(id.lowercase())).unwrap_or_default() } else { Vec::new() };
        let versions = folders.iter().filter_map(|folder| PackageVersion::parse(&file::name(folder)));
        versions.filter_map(|version| Some((version.clone(), Self::find(root, id, &version)?.path))).collect()
    }

    /// One that may be half unpacked is taken only where no source has it.
    pub fn or_fetch(restored: Option<Self>, fetch: impl FnOnce() -> Result<PathBuf>) -> Result<PathBuf> {
        match restored {
            Some(Self { path, is_whole: true }) => Ok(path),
            Some(Self { path, is_whole: false }) => fetch().or(Ok(path)),
            None => fetch(),
        }
    }
}

/// The packages of this id that lie directly in a folder.
pub fn versions_in_folder(folder: &Path, id: &PackageId) -> Vec<(PackageVersion, PathBuf)> {
    let published = file::list(folder).unwrap_or_default().into_iter().filter_map(|path| published(&path, id));
    published.map(|it| (it.version, it.content.into())).collect()
}

/// The id and version that a file name may mean. `Acme.2.1.0.nupkg` could be 1.0 of `Acme.2`.
fn version_in_name(path: &Path, id: &PackageId) -> Option<PackageVersion> {
    let name = file::name(path).to_lowercase();
    let stem = file::stem_with(&name, &["nupkg"]).filter(|stem| !stem.ends_with(".symbols"))?;
    PackageVersion::parse(stem.strip_prefix(&id.lowercase())?.strip_prefix('.')?)
}

fn published(path: &Path, id: &PackageId) -> Option<Published> {
    let version = version_in_name(path, id)?;
    // The manifest settles whose package it is. A damaged one stays listed, so that opening it says so.
    if archive::nuspec(path).is_ok_and(|nuspec| nuspec.id != *id) {
        return None;
    }
    Some(Published { version, is_listed: true, content: path.display().to_string() })
}

impl FolderFeed {
    pub fn new(folder: &Path, id: &PackageId, own_file: Option<&Path>, answers: &Answers) -> Self {
        let mut known = answers.folders.lock().unwrap_or_else(PoisonError::into_inner);
        let index = known.entry(folder.to_owned()).or_insert_with(|| FolderIndex::read(folder).map(Arc::new)).clone();
        Self { id: id.clone(), index, own_file: own_file.map(Path::to_owned) }
    }
}

impl Feed for FolderFeed {
    fn versions(&self, _: Listing) -> Result<Vec<Published>> {
        let mut paths = self.index.clone()?.candidates(&self.id)?;
        paths.retain(|path| self.own_file != Some(file::resolved(path)));
        Ok(paths.iter().filter_map(|path| published(path, &self.id)).collect())
    }

    fn local(&self, version: &PackageVersion) -> Option<PathBuf> {
        Some(
            self.versions(Listing::NotNeeded)
                .ok()?
                .into_iter()
                .find(|published| published.version == *version)?
                .content
                .into(),
        )
    }

    fn fetch(&self, published: &Published) -> Result<PathBuf> {
        Ok(published.content.clone().into())
    }

    fn ids(&self) -> Vec<String> {
        let id = |path: &PathBuf| {
            let name = file::name(path);
            let Some(stem) = file::stem_with(&name, &["nupkg"]) else { return path.is_dir().then_some(name) };
            let mut prefixes = stem.match_indices('.').filter_map(|(at, _)| stem.get(..at));
            prefixes.find(|id| version_in_name(path, &PackageId::from(*id)).is_some()).map(str::to_owned)
        };
        self.index.iter().flat_map(|index| index.paths()).filter_map(id).collect()
    }
}
