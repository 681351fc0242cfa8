//! Where a run keeps files: a temporary folder that goes with it, and the cache that stays.

use std::env;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use tempfile::TempDir;

use super::file::variable;
use super::{OrBlame, Result};

/// Its folders are deleted with its last clone.
#[derive(Debug, Clone, Default)]
pub struct Scratch(Arc<Mutex<Vec<TempDir>>>);

impl Scratch {
    pub fn new_folder(&self) -> Result<PathBuf> {
        let folder = tempfile::Builder::new().prefix("dllcompat-").tempdir().or_blame(env::temp_dir().display())?;
        let path = std::path::absolute(folder.path()).or_blame(folder.path().display())?;
        self.0.lock().unwrap_or_else(PoisonError::into_inner).push(folder);
        Ok(path)
    }
}

/// It may not exist, and may not be writable.
pub fn cache_folder() -> Option<PathBuf> {
    if let Some(chosen) = variable("DLLCOMPAT_CACHE") {
        return Some(chosen);
    }
    let user = variable("XDG_CACHE_HOME").or_else(|| variable("LOCALAPPDATA"));
    Some(user.or_else(|| Some(env::home_dir()?.join(".cache")))?.join("dllcompat"))
}
