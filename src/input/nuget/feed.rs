//! What every kind of source offers.

use std::io::Read;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use foldhash::HashMap;

use super::folder_index::FolderIndex;
use crate::base::Result;
use crate::base::Scratch;
use crate::input::PackageVersion;

/// Wraps a download to show its progress: the package's name, its size if known, and its bytes.
pub type Progress = fn(&str, Option<u64>, Box<dyn Read>) -> Box<dyn Read>;

#[derive(Debug, Clone, Default)]
#[cfg_attr(not(feature = "http"), allow(dead_code))]
pub struct FeedOptions {
    /// Replaces the sources of the `NuGet.config` chain.
    pub sources: Vec<String>,
    /// Asked beside the others.
    pub added_sources: Vec<String>,
    /// Those that a restore used. A project may name more than its `NuGet.config` chain has.
    pub restore_sources: Vec<String>,
    /// Replaces the whole `NuGet.config` chain.
    pub config_file: Option<PathBuf>,
    pub offline: bool,
    pub progress: Option<Progress>,
    pub answers: Answers,
    pub scratch: Scratch,
}

/// What each source has answered in this run, so that one which is down is waited for once. A clone shares them.
#[derive(Debug, Clone, Default)]
#[cfg_attr(not(feature = "http"), allow(dead_code))]
pub struct Answers {
    /// At its own address.
    pub(super) roots: Arc<Mutex<HashMap<String, Answer>>>,
    pub(super) folders: Arc<Mutex<HashMap<PathBuf, Result<Arc<FolderIndex>>>>>,
    /// Why it was given up.
    pub(super) outages: Arc<Mutex<HashMap<String, String>>>,
}

pub(super) type Answer = Result<Option<Vec<u8>>, String>;

/// One version of a package, in one source.
#[derive(Clone)]
pub struct Published {
    pub version: PackageVersion,
    /// A withdrawn release is found only by its number.
    pub is_listed: bool,
    /// An address or a path.
    pub(super) content: String,
}

/// Whether it matters which versions are listed. A V3 feed tells that in documents of their own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Listing {
    Needed,
    NotNeeded,
}

/// What one source has of one package.
pub trait Feed: Send + Sync {
    fn versions(&self, listing: Listing) -> Result<Vec<Published>>;
    /// The package as a local file, if it is one already.
    fn local(&self, version: &PackageVersion) -> Option<PathBuf>;
    fn fetch(&self, published: &Published) -> Result<PathBuf>;
    /// The ids of other packages, where the feed can list them.
    fn ids(&self) -> Vec<String> {
        Vec::new()
    }
}
