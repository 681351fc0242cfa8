//! What one search path holds. It is listed, and each file read, on first use.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use foldhash::HashMap;

use super::Assembly;
use super::assembly::Purpose;
use crate::base::Error;
use crate::base::SimpleName;
use crate::input::{AssemblyFile, ReferenceFile, SearchPath};

pub(super) struct References {
    pub path: SearchPath,
    installed: InstalledAssemblies,
    by_name: OnceLock<HashMap<SimpleName, Reference>>,
}

struct Reference {
    candidate: ReferenceFile,
    /// `None` for a native file.
    loaded: OnceLock<Result<Option<Arc<Assembly>>, Error>>,
}

/// Those of the machine's .NET or Mono, by path. Worlds that share this decode each of them once.
#[derive(Clone, Default)]
pub(super) struct InstalledAssemblies(Arc<Mutex<ByPath>>);

type ByPath = HashMap<(String, Purpose), Arc<Assembly>>;

impl InstalledAssemblies {
    fn get(&self, file: Arc<AssemblyFile>, purpose: Purpose) -> Arc<Assembly> {
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let entry = known.entry((file.label.clone(), purpose));
        entry.or_insert_with(|| Arc::new(Assembly::new(file, purpose))).clone()
    }
}

impl References {
    pub fn new(path: SearchPath, installed: InstalledAssemblies) -> Self {
        Self { path, installed, by_name: OnceLock::new() }
    }

    pub fn get(&self, name: &SimpleName) -> Option<&Assembly> {
        let reference = self.by_name.get_or_init(|| self.list()).get(name)?;
        let loaded = reference.loaded.get_or_init(|| Ok(reference.candidate.open()?.map(|file| self.assembly(file))));
        loaded.as_ref().ok()?.as_deref()
    }

    pub fn is_installed(&self) -> bool {
        matches!(self.path, SearchPath::Installed(..))
    }

    /// Of those that were needed.
    pub fn problems(&self) -> impl Iterator<Item = Error> {
        self.by_name.get().into_iter().flat_map(HashMap::values).filter_map(Reference::problem)
    }

    fn assembly(&self, file: Arc<AssemblyFile>) -> Arc<Assembly> {
        match self.path {
            SearchPath::Installed(..) => self.installed.get(file, Purpose::Installed),
            SearchPath::Runtime(..) => self.installed.get(file, Purpose::Reference),
            SearchPath::Dependencies(..) => Arc::new(Assembly::new(file, Purpose::Dependency)),
            _ => Arc::new(Assembly::new(file, Purpose::Reference)),
        }
    }

    fn list(&self) -> HashMap<SimpleName, Reference> {
        let mut by_name = HashMap::default();
        for (name, candidate) in self.path.list() {
            by_name.entry(name).or_insert(Reference { candidate, loaded: OnceLock::new() });
        }
        by_name
    }
}

impl Reference {
    fn problem(&self) -> Option<Error> {
        match self.loaded.get()? {
            Ok(assembly) => assembly.as_ref()?.damage(),
            Err(error) => Some(error.clone()),
        }
    }
}
