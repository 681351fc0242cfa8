//! Bounded reads and atomic writes.

use std::ffi::OsString;
use std::fs::{self, DirEntry, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::{Error, OrBlame, Result, limits, text};

/// Opens a regular file. A pipe or a device could block for ever.
pub fn open(path: &Path) -> io::Result<(File, u64)> {
    let metadata = fs::metadata(path)?;
    if !metadata.is_file() {
        return Err(io::Error::other("not a regular file"));
    }
    Ok((File::open(path)?, metadata.len()))
}

pub fn too_large(limit: u64) -> io::Error {
    io::Error::new(io::ErrorKind::FileTooLarge, format!("larger than the limit of {} MiB", limit / limits::MIB))
}

/// Reads to the end, and fails rather than hold more than `limit` bytes.
pub fn read_at_most(reader: impl io::Read, limit: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    io::Read::read_to_end(&mut reader.take(limit + 1), &mut bytes)?;
    if bytes.len() as u64 > limit { Err(too_large(limit)) } else { Ok(bytes) }
}

pub fn read(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let attempt = || open(path).and_then(|(_, size)| if size > limit { Err(too_large(limit)) } else { fs::read(path) });
    patiently(attempt).map_err(|error| Error::io(path.display(), error))
}

/// Only for a path that the user named, as it waits for a writer.
pub fn read_if_pipe(path: &Path, limit: u64) -> Option<Result<Vec<u8>>> {
    #[cfg(unix)]
    let is_pipe = fs::metadata(path).is_ok_and(|it| std::os::unix::fs::FileTypeExt::is_fifo(&it.file_type()));
    #[cfg(not(unix))]
    let is_pipe = path.starts_with(r"\\.\pipe");
    if !is_pipe {
        return None;
    }
    Some(File::open(path).and_then(|pipe| read_at_most(pipe, limit)).map_err(|error| Error::io(path.display(), error)))
}

/// Where a file would be named, `-` is standard output.
pub fn is_standard_output(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub fn read_text(path: &Path, limit: u64) -> Result<String> {
    text::decode(&read(path, limit)?).or_blame(path.display())
}

pub fn read_xml(path: &Path) -> Result<String> {
    text::decode_xml(&read(path, limits::DOCUMENT_BYTES)?).or_blame(path.display())
}

/// Fails where `Vec::with_capacity` would end the process.
pub fn buffer(length: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(length as usize).map_err(|_| io::Error::from(io::ErrorKind::OutOfMemory))?;
    Ok(bytes)
}

/// One spelling for all that lead to a file, whether or not it exists yet.
pub fn resolved(path: &Path) -> PathBuf {
    if let Ok(existing) = fs::canonicalize(or_here(path)) {
        return existing;
    }
    match path.file_name() {
        Some(name) => resolved(folder_of(path)).join(name),
        None => path.to_owned(),
    }
}

/// Windows refuses to replace or reopen a file while a reader or a virus scanner has it open, mostly for a moment.
pub fn patiently<T>(attempt: impl Fn() -> io::Result<T>) -> io::Result<T> {
    const ACCESS_DENIED: i32 = 5;
    const SHARING_VIOLATION: i32 = 32;
    for _ in 0..40 {
        match attempt() {
            Err(error) if cfg!(windows) && matches!(error.raw_os_error(), Some(ACCESS_DENIED | SHARING_VIOLATION)) => {
                std::thread::sleep(std::time::Duration::from_millis(50));
            }
            result => return result,
        }
    }
    attempt()
}

/// A folder's entries in a stable order.
pub fn list(folder: &Path) -> Result<Vec<PathBuf>> {
    Ok(entries(folder)?.into_iter().map(|(name, _)| folder.join(name)).collect())
}

/// The same, each under its name. Names sort far faster than paths do.
pub fn entries(folder: &Path) -> Result<Vec<(OsString, DirEntry)>> {
    let named = |entry: io::Result<DirEntry>| entry.map(|entry| (entry.file_name(), entry));
    let entries = fs::read_dir(or_here(folder)).and_then(|entries| entries.map(named).collect());
    let mut entries: Vec<_> = entries.map_err(|error| Error::io(folder.display(), error))?;
    entries.sort_unstable_by(|(a, _), (b, _)| a.cmp(b));
    Ok(entries)
}

/// The listing says so, unless it is a link.
pub fn is_folder(entry: &DirEntry) -> bool {
    match entry.file_type() {
        Ok(kind) if !kind.is_symlink() => kind.is_dir(),
        _ => entry.path().is_dir(),
    }
}

pub fn name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new(""))
}

fn or_here(folder: &Path) -> &Path {
    if folder.as_os_str().is_empty() { Path::new(".") } else { folder }
}

/// The name before the extension, if that is one of `extensions` in any case.
pub fn stem_with<'a>(name: &'a str, extensions: &[&str]) -> Option<&'a str> {
    let (stem, extension) = name.rsplit_once('.')?;
    if extensions.iter().any(|wanted| extension.eq_ignore_ascii_case(wanted)) { Some(stem) } else { None }
}

/// A file's new content, complete on disk beside it, that has not replaced it yet.
pub struct Staged {
    temporary: tempfile::TempPath,
    path: PathBuf,
}

/// How the name of a staged file starts.
pub const STAGED_PREFIX: &str = ".dllcompat-";

impl Staged {
    pub fn new(path: &Path, content: &[u8]) -> Result<Self> {
        Self::write(path, content).map_err(|error| Error::new(path.display(), format!("cannot write: {error}")))
    }

    fn write(path: &Path, content: &[u8]) -> io::Result<Self> {
        // A link is written through, not replaced.
        let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let existing = fs::metadata(&path).ok();
        if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
            return Err(io::Error::other("not a regular file"));
        }
        let folder = or_here(folder_of(&path));
        fs::create_dir_all(folder)?;
        // File::create_new gives the usual permissions, where a temporary file would be private.
        let mut file = tempfile::Builder::new().prefix(STAGED_PREFIX).make_in(folder, |at| File::create_new(at))?;
        file.as_file_mut().write_all(content)?;
        if let Some(metadata) = existing {
            file.as_file().set_permissions(metadata.permissions())?;
        }
        file.as_file().sync_data()?;
        Ok(Self { temporary: file.into_temp_path(), path })
    }

    pub fn commit(self) -> Result<()> {
        // Unlike `TempPath::persist`, this takes long paths on Windows.
        let replaced = patiently(|| fs::rename(&self.temporary, &self.path));
        replaced.map_err(|error| Error::new(self.path.display(), format!("cannot write: {error}")))
    }
}

/// Replaces a file so that a reader sees the old content or the new, never a part.
pub fn write(path: &Path, content: &[u8]) -> Result<()> {
    Staged::new(path, content)?.commit()
}

/// A path from the environment, unless it is empty.
pub fn variable(name: &str) -> Option<PathBuf> {
    std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from)
}
