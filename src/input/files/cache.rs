//! What several parts of one run would otherwise each read again.

use std::hash::Hash;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError, Weak};

use foldhash::HashMap;

use super::open::{in_folder, open_assembly};
use super::{AssemblyFile, installed};
use crate::base::Result;
use crate::base::SimpleName;
use crate::input::Framework;

/// Assembly names, each with its file.
pub type Listing = Arc<Vec<(SimpleName, PathBuf)>>;

#[derive(Debug, Default)]
pub struct Cache {
    /// A file is kept only while something uses it, or a nightly run would hold those of all its targets.
    files: Mutex<HashMap<PathBuf, Weak<AssemblyFile>>>,
    installed_folders: Memo<Option<String>, Vec<PathBuf>>,
    listings: Memo<PathBuf, Listing>,
}

#[derive(Debug)]
struct Memo<K, V>(Mutex<HashMap<K, V>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: Eq + Hash, V: Clone> Memo<K, V> {
    /// No thread waits for another's work, so two may do the same. The first result is kept.
    fn get(&self, key: K, compute: impl FnOnce() -> V) -> V {
        let known = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(value) = known().get(&key) {
            return value.clone();
        }
        let value = compute();
        known().entry(key).or_insert(value).clone()
    }
}

impl Cache {
    /// `None` for a native file.
    pub fn open(&self, path: &Path) -> Result<Option<Arc<AssemblyFile>>> {
        let known = || self.files.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(file) = known().get(path).and_then(Weak::upgrade) {
            return Ok(Some(file));
        }
        let Some(file) = open_assembly(path)? else { return Ok(None) };
        known().insert(path.to_owned(), Arc::downgrade(&file));
        Ok(Some(file))
    }

    /// The assemblies of the installed .NET or Mono that suits a framework, folder by folder.
    pub(super) fn installed(&self, framework: Option<&Framework>) -> Vec<Listing> {
        let name = framework.map(|framework| framework.name().to_owned());
        let folders = self.installed_folders.get(name, || installed::folders(framework));
        folders.iter().map(|folder| self.listing(folder)).collect()
    }

    /// Of a folder that does not change during the run.
    pub(super) fn listing(&self, folder: &Path) -> Listing {
        self.listings.get(folder.to_owned(), || Arc::new(in_folder(folder)))
    }
}
