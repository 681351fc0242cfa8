//! A tree of named files, on disk or in memory. Names use `/`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::base::{Result, file, limits};
use crate::metadata::Source;

#[derive(Debug)]
pub enum Tree {
    Disk(PathBuf),
    Memory(Memory),
}

#[derive(Debug, Default)]
pub struct Memory {
    pub label: String,
    /// A `.snupkg` that may hold this package's PDBs.
    pub symbol_package: Option<PathBuf>,
    /// By lower-case name, with the name as written.
    entries: BTreeMap<String, (String, Content)>,
    unpacked: u64,
}

/// A file that is no API is listed without it.
type Content = Option<Source>;

#[derive(Debug, Default)]
pub struct FolderListing {
    pub files: Vec<String>,
    pub folders: Vec<String>,
}

pub fn child(folder: &str, name: &str) -> String {
    if folder.is_empty() { name.to_owned() } else { format!("{folder}/{name}") }
}

/// The folder and the file name.
pub fn split(entry: &str) -> (&str, &str) {
    entry.rsplit_once('/').unwrap_or(("", entry))
}

impl Memory {
    pub fn new(label: String, symbol_package: Option<PathBuf>) -> Self {
        Self { label, symbol_package, ..Self::default() }
    }

    pub fn add(&mut self, name: String, content: Content) {
        self.entries.insert(name.to_lowercase(), (name, content));
    }

    /// Refuses an entry by its declared sizes, before any of it is unpacked.
    pub fn admit(&mut self, size: u64, packed: u64) -> Result<(), String> {
        self.unpacked = self.unpacked.saturating_add(size);
        if size > limits::ENTRY_BYTES {
            Err(file::too_large(limits::ENTRY_BYTES).to_string())
        } else if size > limits::MIB && size / packed.max(1) > limits::COMPRESSION_RATIO {
            Err(format!("it expands more than the limit of {} times", limits::COMPRESSION_RATIO))
        } else if self.unpacked > limits::UNPACKED_BYTES {
            Err(format!("unpacked, the entries are {}", file::too_large(limits::UNPACKED_BYTES)))
        } else {
            Ok(())
        }
    }
}

impl Tree {
    /// How messages name an entry.
    pub fn label(&self, entry: &str) -> String {
        match self {
            Self::Disk(root) => root.join(entry).display().to_string(),
            Self::Memory(memory) => child(&memory.label, entry),
        }
    }

    pub fn source(&self, entry: &str) -> Option<Source> {
        match self {
            Self::Disk(root) => {
                let path = root.join(entry);
                if path.symlink_metadata().is_ok() {
                    Some(Source::File(path))
                } else {
                    not_unicode(&path).map(Source::File)
                }
            }
            Self::Memory(memory) => memory.entries.get(&entry.to_lowercase())?.1.clone(),
        }
    }

    /// The same for a name from `list`, which need not be looked for again.
    pub fn listed_source(&self, entry: &str) -> Option<Source> {
        match self {
            Self::Disk(root) if !entry.contains(char::REPLACEMENT_CHARACTER) => Some(Source::File(root.join(entry))),
            _ => self.source(entry),
        }
    }

    /// The names directly in a folder.
    pub fn list(&self, folder: &str) -> Result<FolderListing> {
        let mut listing = FolderListing::default();
        match self {
            Self::Disk(root) => {
                for (name, entry) in file::entries(&if folder.is_empty() { root.clone() } else { root.join(folder) })? {
                    let names = if file::is_folder(&entry) { &mut listing.folders } else { &mut listing.files };
                    names.push(name.to_string_lossy().into_owned());
                }
            }
            Self::Memory(memory) => {
                let prefix = child(folder, "").to_lowercase();
                let inside = memory.entries.range(prefix.clone()..).take_while(|(key, _)| key.starts_with(&prefix));
                for (_, (name, _)) in inside {
                    let mut parts = name.split('/').skip(prefix.matches('/').count());
                    match (parts.next().unwrap_or_default(), parts.next()) {
                        (name, None) => listing.files.push(name.to_owned()),
                        (name, _) if listing.folders.last().is_some_and(|last| last.eq_ignore_ascii_case(name)) => {}
                        (name, _) => listing.folders.push(name.to_owned()),
                    }
                }
            }
        }
        Ok(listing)
    }
}

/// A listing spells a name that is not Unicode with replacement characters, and this finds its file again.
fn not_unicode(spelled: &Path) -> Option<PathBuf> {
    let name = file::name(spelled);
    if !name.contains(char::REPLACEMENT_CHARACTER) {
        return None;
    }
    file::list(file::folder_of(spelled)).ok()?.into_iter().find(|path| file::name(path) == name)
}

impl FolderListing {
    pub fn folder(&self, name: &str) -> Option<&str> {
        self.folders.iter().map(String::as_str).find(|folder| folder.eq_ignore_ascii_case(name))
    }
}
