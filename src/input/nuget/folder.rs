//! Folder feeds: flat (`ID.VERSION.nupkg`) and hierarchical (`id/version/id.version.nupkg`).

use std::path::{Path, PathBuf};

use super::feed::{Feed, Listing, Published};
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
    let feed = FolderFeed::new(folder, id, None);
    let published = feed.entries.iter().flatten().filter_map(|path| feed.published(path));
    published.map(|it| (it.version, it.content.into())).collect()
}

/// The id and version that a file name may mean. `Acme.2.1.0.nupkg` could be 1.0 of `Acme.2`.
fn version_in_name(path: &Path, id: &PackageId) -> Option<PackageVersion> {
    let name = file::name(path).to_lowercase();
    let stem = file::stem_with(&name, &["nupkg"]).filter(|stem| !stem.ends_with(".symbols"))?;
    PackageVersion::parse(stem.strip_prefix(&id.lowercase())?.strip_prefix('.')?)
}

impl FolderFeed {
    pub fn new(folder: &Path, id: &PackageId, own_file: Option<&Path>) -> Self {
        Self { id: id.clone(), entries: file::list(folder), own_file: own_file.map(Path::to_owned) }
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

/// With the subfolders that a hierarchical feed has for each version.
fn below(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut entries = file::list(folder)?;
    for subfolder in entries.clone().iter().filter(|path| path.is_dir()) {
        entries.extend(file::list(subfolder)?);
    }
    Ok(entries)
}

impl Feed for FolderFeed {
    fn versions(&self, _: Listing) -> Result<Vec<Published>> {
        let entries = self.entries.as_ref().map_err(Clone::clone)?;
        let mut paths = entries.clone();
        for folder in entries.iter().filter(|path| path.is_dir()) {
            if self.id == *file::name(folder) {
                paths.extend(below(folder)?);
                continue;
            }
            // A flat feed includes its direct subfolders. One of another name, such as `lost+found`, need not be readable.
            match file::list(folder) {
                Ok(inside) => paths.extend(inside),
                Err(error) if file::name(folder).to_lowercase().starts_with(&self.id.lowercase()) => return Err(error),
                Err(_) => {}
            }
        }
        Ok(paths.iter().filter_map(|path| self.published(path)).collect())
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
        self.entries.iter().flatten().filter_map(id).collect()
    }
}
