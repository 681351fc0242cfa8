//! Lets runs take turns at a file or folder.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use same_file::Handle;

use super::{Error, Result, file};

/// Held until it is dropped. The system releases it if the run is killed, and the file that is left stops nobody.
pub struct Lock {
    path: PathBuf,
    _held: Handle,
}

impl Lock {
    /// Waits for whoever holds it.
    pub fn take(path: &Path) -> Result<Self> {
        let held = hold(path).map_err(|error| Error::new(path.display(), format!("cannot lock: {error}")))?;
        Ok(Self { path: path.to_owned(), _held: held })
    }
}

fn hold(path: &Path) -> io::Result<Handle> {
    fs::create_dir_all(file::folder_of(path))?;
    loop {
        // Windows locks no file that is open for appending alone.
        let open = || File::options().read(true).write(true).create(true).truncate(false).open(path);
        let opened = file::patiently(open)?;
        opened.lock()?;
        // Whoever held it before has removed it, and another run may have made a new one.
        let held = Handle::from_file(opened)?;
        if Handle::from_path(path).is_ok_and(|current| current == held) {
            return Ok(held);
        }
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
    }
}
