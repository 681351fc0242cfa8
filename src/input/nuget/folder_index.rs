//! The names in a folder feed, read once for all the packages that a run asks it for.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::base::{Error, PackageId, Result, file};

/// Each map is by name in lower case.
#[derive(Debug, Default)]
pub struct FolderIndex {
    /// A flat feed includes its direct subfolders.
    entries: BTreeMap<String, Vec<PathBuf>>,
    /// What each subfolder holds. In a hierarchical feed, that is a folder for each version.
    subfolders: BTreeMap<String, Vec<PathBuf>>,
    unreadable: Vec<(String, Error)>,
}

impl FolderIndex {
    pub fn read(folder: &Path) -> Result<Self> {
        let (mut index, mut paths) = (Self::default(), file::list(folder)?);
        for subfolder in paths.clone().iter().filter(|path| path.is_dir()) {
            let name = file::name(subfolder).to_lowercase();
            match file::list(subfolder) {
                Ok(inside) => {
                    paths.extend_from_slice(&inside);
                    index.subfolders.entry(name).or_default().extend(inside);
                }
                Err(error) => index.unreadable.push((name, error)),
            }
        }
        for path in paths {
            index.entries.entry(file::name(&path).to_lowercase()).or_default().push(path);
        }
        Ok(index)
    }

    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.entries.values().flatten()
    }

    /// The files that may be packages of this id.
    pub fn candidates(&self, id: &PackageId) -> Result<Vec<PathBuf>> {
        let id = id.lowercase();
        // A folder of another name, such as `lost+found`, need not be readable.
        if let Some((_, error)) = self.unreadable.iter().find(|(name, _)| name.starts_with(&id)) {
            return Err(error.clone());
        }
        let named = self.entries.range(id.clone()..).take_while(|(name, _)| name.starts_with(&id));
        let mut paths: Vec<_> = named.flat_map(|(_, paths)| paths.clone()).collect();
        for version in self.subfolders.get(&id).into_iter().flatten().filter(|path| path.is_dir()) {
            paths.extend(file::list(version)?);
        }
        Ok(paths)
    }
}
