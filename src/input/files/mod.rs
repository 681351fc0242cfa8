//! Files, folders, packages and bundles, and the releases that they hold.

mod analyzer;
pub mod archive;
mod assembly_file;
pub mod bundle;
mod cache;
pub mod glob;
pub mod installed;
pub mod layout;
pub mod msbuild;
pub mod nuspec;
mod open;
pub mod pairing;
mod release;
mod search_path;
mod symbols;
pub mod tree;

pub use analyzer::Analyzer;
pub use assembly_file::{AssemblyFile, native_library_name, platform_of};
pub use cache::Cache;
pub use nuspec::Dependency;
pub use open::{holds_assemblies, open_assembly, open_bytes, open_even_if_empty, open_path};
pub use release::{Build, NativeAsset, Release, Role};
pub use search_path::{ReferenceFile, SearchPath};
pub use symbols::SourceLine;
