//! What every kind of source offers.

use std::io::Read;
use std::path::PathBuf;

use crate::base::Result;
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
    /// Replaces the whole `NuGet.config` chain.
    pub config_file: Option<PathBuf>,
    pub offline: bool,
    pub progress: Option<Progress>,
}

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
