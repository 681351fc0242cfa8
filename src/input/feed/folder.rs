//! Folder feeds: flat (`ID.VERSION.nupkg`) and hierarchical (`id/version/id.version.nupkg`).

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::Feed;
use crate::base::{Error, Result, file};
use crate::input::{PackageVersion, archive};

pub struct FolderFeed {
    label: String,
    entries: Vec<PathBuf>,
}

/// A package in the global packages folder, as an archive or else unpacked.
pub fn restored(root: &Path, id: &str, version: &PackageVersion) -> Option<PathBuf> {
    let (id, version) = (id.to_lowercase(), version.lowercase());
    let folder = root.join(&id).join(&version);
    let archive = folder.join(format!("{id}.{version}.nupkg"));
    if archive.is_file() { Some(archive) } else { folder.join(format!("{id}.nuspec")).is_file().then_some(folder) }
}

/// The id and version that a file name may mean. `Acme.2.1.0.nupkg` could be 1.0 of `Acme.2`.
fn version_in_name(path: &Path, id: &str) -> Option<PackageVersion> {
    let name = file::name(path).to_lowercase();
    let stem = file::stem_with(&name, &["nupkg"]).filter(|stem| !stem.ends_with(".symbols"))?;
    PackageVersion::parse(stem.strip_prefix(&id.to_lowercase())?.strip_prefix('.')?)
}

impl FolderFeed {
    pub fn new(address: &str) -> Result<Self> {
        Ok(Self { label: address.to_owned(), entries: file::list(Path::new(address))? })
    }

    fn packages(&self, id: &str) -> BTreeMap<PackageVersion, PathBuf> {
        let inside = |folder: &PathBuf| file::list(folder).unwrap_or_default();
        let in_own_folder: Vec<_> =
            self.entries.iter().filter(|it| file::name(it).eq_ignore_ascii_case(id)).flat_map(inside).collect();
        let in_version_folders: Vec<_> = in_own_folder.iter().flat_map(inside).collect();
        let paths = self.entries.iter().chain(&in_own_folder).chain(&in_version_folders);
        // The manifest settles whose package it is. A damaged one stays listed, so that opening it says so.
        let is_ours = |path: &Path| archive::nuspec(path).map_or(true, |nuspec| nuspec.id.eq_ignore_ascii_case(id));
        paths
            .filter_map(|path| Some((version_in_name(path, id)?, path.clone())))
            .filter(|(_, path)| is_ours(path))
            .collect()
    }
}

impl Feed for FolderFeed {
    fn versions(&self, id: &str) -> Result<Vec<PackageVersion>> {
        Ok(self.packages(id).into_keys().collect())
    }

    fn local(&self, id: &str, version: &PackageVersion) -> Option<PathBuf> {
        self.packages(id).remove(version)
    }

    fn fetch(&self, id: &str, version: &PackageVersion) -> Result<PathBuf> {
        self.local(id, version).ok_or_else(|| Error::new(&self.label, format!("{id} {version} has gone")))
    }

    fn ids(&self) -> Vec<String> {
        let id = |path: &PathBuf| {
            let name = file::name(path);
            let Some(stem) = file::stem_with(&name, &["nupkg"]) else { return path.is_dir().then_some(name) };
            let mut prefixes = stem.match_indices('.').filter_map(|(at, _)| stem.get(..at));
            prefixes.find(|id| version_in_name(path, id).is_some()).map(str::to_owned)
        };
        self.entries.iter().filter_map(id).collect()
    }
}
