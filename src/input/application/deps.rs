//! `App.deps.json` and `App.runtimeconfig.json`, from which .NET's host makes the list of what may be loaded.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::Deserialize;

use super::graph::{Graph, Package};
use super::target::{FrameworkTarget, LibraryAsset, split_key};
use crate::input::files::tree;
use crate::input::{AssemblyFile, Dependency};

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

pub struct Deps {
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
}

#[derive(Deserialize)]
pub struct SharedFramework {
    pub name: String,
    pub version: String,
}

impl Deps {
    pub fn parse(text: &str) -> Result<Self, String> {
        let mut file: DepsFile = serde_json::from_str(&without_comments(text)).map_err(|error| error.to_string())?;
        let (TargetName::Named { name } | TargetName::Plain(name)) = &file.runtime_target;
        let target = file.targets.remove(name).ok_or_else(|| format!("it lacks its target {name}"))?;
        Ok(Self { target, libraries: file.libraries })
    }

    /// The paths that the host offers on a runtime, each with the key of its library.
    pub fn paths(&self, runtime: Option<&str>) -> Vec<(&str, String)> {
        let mut paths = Vec::new();
        for (key, library) in &self.target.0 {
            for (path, asset) in library.assets(runtime) {
                paths.push((key.as_str(), deployed_path(path, asset)));
            }
        }
        paths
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

    pub fn shared(&self) -> impl Iterator<Item = &SharedFramework> {
        self.framework.iter().chain(&self.frameworks)
    }

    /// The version of .NET that it asks for, or carries.
    pub fn version(&self) -> Option<&str> {
        Some(&self.shared().chain(&self.included_frameworks).next()?.version)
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
