//! `App.deps.json` and `App.runtimeconfig.json`, from which .NET's host makes the list of what may be loaded.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::Deserialize;

use super::graph::{Graph, Package};
use super::listing::Listed;
use super::runtime::Demand;
use super::target::{FrameworkTarget, LibraryAsset, TargetLibrary, split_key};
use crate::input::files::installed::RollForward;
use crate::input::files::tree;
use crate::input::{AssemblyFile, Dependency, Framework, PackageVersion};
use crate::metadata::Version;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct DepsFile {
    runtime_target: TargetName,
    targets: BTreeMap<String, FrameworkTarget>,
    #[serde(default)]
    libraries: BTreeMap<String, LibraryOrigin>,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum TargetName {
    Named { name: String },
    Plain(String),
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct LibraryOrigin {
    r#type: String,
}

pub struct Offer<'d> {
    /// The key of its library.
    pub library: &'d str,
    pub path: String,
    pub listed: Listed,
}

pub struct Deps {
    /// It was published for a runtime of Windows, where the names of files have no case.
    pub is_for_windows: bool,
    pub target: FrameworkTarget,
    libraries: BTreeMap<String, LibraryOrigin>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct RuntimeConfig {
    framework: Option<SharedFramework>,
    frameworks: Vec<SharedFramework>,
    /// Those that a self-contained program carries.
    included_frameworks: Vec<SharedFramework>,
    roll_forward: String,
    /// What `rollForward` has replaced: 0 for no other minor version, and 2 for any major one.
    roll_forward_on_no_candidate_fx: Option<u8>,
    config_properties: BTreeMap<String, serde_json::Value>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct SharedFramework {
    name: String,
    version: String,
    #[serde(default)]
    roll_forward: String,
}

impl Deps {
    pub fn parse(text: &str) -> Result<Self, String> {
        let mut file: DepsFile = serde_json::from_str(&without_comments(text)).map_err(|error| error.to_string())?;
        let (TargetName::Named { name } | TargetName::Plain(name)) = &file.runtime_target;
        let target = file.targets.remove(name).ok_or_else(|| format!("it lacks its target {name}"))?;
        Ok(Self { is_for_windows: name.contains("/win"), target, libraries: file.libraries })
    }

    /// The files that the host offers on a runtime.
    pub fn offers(&self, runtime: Option<&str>) -> Vec<Offer<'_>> {
        let mut offers = Vec::new();
        for (library, files) in &self.target.0 {
            for (path, asset) in files.assets(runtime) {
                let listed = Listed {
                    assembly_version: Version::parse(&asset.assembly_version),
                    file_version: Version::parse(&asset.file_version),
                    framework: path.rsplit('/').nth(1).map(Framework::parse),
                };
                offers.push(Offer { library, path: deployed_path(path, asset), listed });
            }
        }
        offers
    }

    /// Of every runtime.
    pub fn native_paths(&self) -> impl Iterator<Item = String> {
        self.target.0.values().flat_map(TargetLibrary::native_assets).map(|(path, asset)| deployed_path(path, asset))
    }

    /// `files` are by the key of their library. The file does not tell which version a package asked for.
    pub fn graph(&self, main: &Arc<AssemblyFile>, mut files: BTreeMap<&str, Vec<Arc<AssemblyFile>>>) -> Graph {
        let mut graph = Graph::new(main.identity().name.to_string(), Vec::new());
        for (key, library) in &self.target.0 {
            let Some((id, version)) = split_key(key) else { continue };
            let dependencies = library.dependencies.keys().map(|id| Dependency::new(id, "")).collect();
            let files = files.remove(key.as_str()).unwrap_or_default();
            if files.iter().any(|file| Arc::ptr_eq(file, main)) {
                graph.references = dependencies;
                continue;
            }
            let is_project = self.libraries.get(key).is_none_or(|origin| origin.r#type != "package");
            graph.insert(Package { id: id.into(), version, is_project, dependencies, files });
        }
        graph
    }
}

/// Publishing puts `lib/net8.0/Core.dll` at the top, and leaves `runtimes/` as it is.
fn deployed_path(path: &str, asset: &LibraryAsset) -> String {
    match &asset.local_path {
        Some(local) => local.clone(),
        None if asset.is_for_one_runtime() => path.to_owned(),
        None => tree::split(path).1.to_owned(),
    }
}

impl RuntimeConfig {
    pub fn parse(text: &str) -> Result<Self, String> {
        #[derive(Deserialize)]
        #[serde(rename_all = "camelCase")]
        struct File {
            #[serde(default)]
            runtime_options: RuntimeConfig,
        }
        serde_json::from_str(&without_comments(text))
            .map(|file: File| file.runtime_options)
            .map_err(|error| error.to_string())
    }

    fn shared(&self) -> impl Iterator<Item = &SharedFramework> {
        self.framework.iter().chain(&self.frameworks)
    }

    pub fn uses_full_runtime_graph(&self) -> bool {
        self.config_properties
            .get("System.Runtime.Loader.UseRidGraph")
            .is_some_and(|value| *value == true || *value == "true")
    }

    pub fn shared_names(&self) -> Vec<&str> {
        self.shared().map(|framework| framework.name.as_str()).collect()
    }

    /// `None` if it names no version of .NET.
    pub fn demand(&self) -> Option<Demand<'_>> {
        let first = self.shared().chain(&self.included_frameworks).next()?;
        let stated = RollForward::parse(&first.roll_forward).or(RollForward::parse(&self.roll_forward));
        Some(Demand {
            shared: if self.included_frameworks.is_empty() { Some(self.shared_names()) } else { None },
            lowest: PackageVersion::parse(&first.version)?,
            roll_forward: stated.unwrap_or(match self.roll_forward_on_no_candidate_fx {
                Some(0) => RollForward::LatestPatch,
                Some(2) => RollForward::Major,
                _ => RollForward::Minor,
            }),
        })
    }
}

/// People edit these files, and the host allows comments in them.
fn without_comments(text: &str) -> String {
    let (mut plain, mut rest, mut in_string) = (String::new(), text, false);
    while let Some(character) = rest.chars().next() {
        let comment_end =
            [("//", "\n"), ("/*", "*/")].into_iter().find(|(start, _)| !in_string && rest.starts_with(start));
        if let Some((_, end)) = comment_end {
            rest = rest[2..].split_once(end).map_or("", |(_, after)| after);
            continue;
        }
        in_string ^= character == '"';
        let length = rest.chars().take(if character == '\\' { 2 } else { 1 }).map(char::len_utf8).sum();
        plain.push_str(&rest[..length]);
        rest = &rest[length..];
    }
    plain
}
