//! Folder feeds: flat (`ID.VERSION.nupkg`) and hierarchical (`id/version/id.version.nupkg`).

use std::path::{Path, PathBuf};

use super::feed::{Feed, Published};
use crate::base::PackageId;
use crate::base::{Result, file};
use crate::input::PackageVersion;
use crate::input::files::archive;

pub struct FolderFeed {
    id: PackageId,
    entries: Result<Vec<PathBuf>>,
    /// The package that is being checked, as the pack folder is often a source.
    own_file: Option<PathBuf>,
}

/// A package in the global packages folder, as an archive or else unpacked.
pub fn restored(root: &Path, id: &PackageId, version: &PackageVersion) -> Option<PathBuf> {
    let (id, version) = (id.lowercase(), version.lowercase());
    let folder = root.join(&id).join(&version);
    let archive = folder.join(format!("{id}.{version}.nupkg"));
    if archive.is_file() { Some(archive) } else { folder.join(format!("{id}.nuspec")).is_file().then_some(folder) }
}

/// The id and version that a file name may mean. `Acme.2.1.0.nupkg` could be 1.0 of `Acme.2`.
fn version_in_name(path: &Path, id: &PackageId) -> Option<PackageVersion> {
    let name = file::name(path).to_lowercase();
    let stem = file::stem_with(&name, &["nupkg"]).filter(|stem| !stem.ends_with(".symbols"))?;
    PackageVersion::parse(stem.strip_prefix(&id.lowercase())?.strip_prefix('.')?)
}

impl FolderFeed {
    pub fn new(address: &str, id: &PackageId, own_file: Option<&Path>) -> Self {
        Self { id: id.clone(), entries: file::list(Path::new(address)), own_file: own_file.map(Path::to_owned) }
    }

    fn published(&self, path: &Path) -> Option<Published> {
        let version = version_in_name(path, &self.id)?;
        // The manifest settles whose package it is. A damaged one stays listed, so that opening it says so.
        let is_anothers = archive::nuspec(path).is_ok_and(|nuspec| nuspec.id != self.id);
        if is_anothers || self.own_file == Some(file::resolved(path)) {
            return None;
        }
        Some(Published { version, is_listed: true, content: path.display().to_string() })
    }
}

fn entries_of(folders: &[&PathBuf]) -> Vec<PathBuf> {
    folders.iter().flat_map(|folder| file::list(folder).unwrap_or_default()).collect()
}

impl Feed for FolderFeed {
    fn versions(&self) -> Result<Vec<Published>> {
        let entries = self.entries.as_ref().map_err(Clone::clone)?;
        let own_folders: Vec<_> = entries.iter().filter(|it| self.id == *file::name(it)).collect();
        let in_own_folders = entries_of(&own_folders);
        let in_version_folders = entries_of(&in_own_folders.iter().collect::<Vec<_>>());
        let paths = entries.iter().chain(&in_own_folders).chain(&in_version_folders);
        Ok(paths.filter_map(|path| self.published(path)).collect())
    }

    fn local(&self, version: &PackageVersion) -> Option<PathBuf> {
        Some(self.versions().ok()?.into_iter().find(|published| published.version == *version)?.content.into())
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
        self.entries.iter().flatten().filter_map(id).collect()
    }
}
