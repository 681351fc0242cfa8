//! What the user typed, turned into sets of assemblies: files and archives, NuGet, revisions, applications and projects.

pub mod application;
mod context;
mod dependencies;
mod files;
mod framework;
mod nuget;
mod packages;
pub mod project;
mod range;
pub mod resolver;
mod runtime;
mod series;
mod sources;
mod version;

pub use context::{Baseline, Context};
pub use dependencies::Dependencies;
#[cfg(fuzzing)]
pub use files::bundle;
pub use files::{
    Analyzer, AssemblyFile, Build, Cache, Dependency, NativeAsset, ReferenceFile, Release, Role, SearchPath,
    SourceLine, glob, native_library_name, open_bytes, open_even_if_empty, open_path, pairing, platform_of,
};
pub use framework::Framework;
#[cfg(fuzzing)]
pub use nuget::fuzz as fuzz_feed;
pub use nuget::{FeedOptions, Feeds, Offer};
pub use packages::{Opened, PackageContent, Packages};
pub use range::VersionRange;
pub use series::{Range, Series, SeriesPackage};
pub use version::PackageVersion;
