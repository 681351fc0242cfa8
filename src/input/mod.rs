//! What the user typed, turned into sets of assemblies: files and archives, NuGet, applications and projects.

pub mod application;
mod context;
mod files;
mod framework;
mod nuget;
pub mod project;
mod runtime;
mod series;
mod version;

pub use context::{Baseline, Context};
#[cfg(fuzzing)]
pub use files::bundle;
pub use files::{
    AssemblyFile, Build, Cache, Dependency, NativeAsset, ReferenceFile, Release, Role, SearchPath, SourceLine, glob,
    open_bytes, open_path, pairing, platform_of,
};
pub use framework::Framework;
#[cfg(fuzzing)]
pub use nuget::fuzz as fuzz_feed;
pub use nuget::{FeedOptions, Feeds, Offer};
pub use series::{Range, Series, SeriesPackage};
pub use version::PackageVersion;
