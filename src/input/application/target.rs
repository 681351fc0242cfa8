//! A target of `project.assets.json` or of `App.deps.json`: the libraries of one framework, and their files.

use std::collections::{BTreeMap, BTreeSet};

use serde::Deserialize;

use crate::input::PackageVersion;
use crate::input::runtime::{RuntimeGraph, runtime_fallbacks};

/// By `ID/VERSION`.
#[derive(Deserialize)]
pub struct FrameworkTarget(pub BTreeMap<String, TargetLibrary>);

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct TargetLibrary {
    /// What a project reference is built for.
    pub framework: Option<String>,
    /// What it asked for in an assets file, and what it got in a `deps.json`.
    pub dependencies: BTreeMap<String, String>,
    pub framework_references: Vec<String>,
    runtime: BTreeMap<String, LibraryAsset>,
    runtime_targets: BTreeMap<String, LibraryAsset>,
    native: BTreeMap<String, LibraryAsset>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct LibraryAsset {
    rid: String,
    asset_type: String,
    pub local_path: Option<String>,
    pub assembly_version: String,
    pub file_version: String,
}

/// The id and the version in `Core/2.0.0`.
pub fn split_key(key: &str) -> Option<(&str, PackageVersion)> {
    let (id, version) = key.split_once('/')?;
    Some((id, PackageVersion::parse(version)?))
}

impl FrameworkTarget {
    /// The runtimes, grouped by the files that they load. One empty group if all load the same.
    pub fn runtime_groups(&self, graph: RuntimeGraph) -> Vec<Vec<String>> {
        let mut groups: Vec<(Vec<&String>, Vec<String>)> = Vec::new();
        for runtime in self.runtimes().into_iter().filter(|runtime| graph.has(runtime)) {
            let assets = self.0.values().flat_map(|library| library.assets(Some(runtime)));
            let paths: Vec<_> = assets.map(|(path, _)| path).collect();
            match groups.iter_mut().find(|(known, _)| *known == paths) {
                Some((_, runtimes)) => runtimes.push(runtime.to_owned()),
                None => groups.push((paths, vec![runtime.to_owned()])),
            }
        }
        if groups.is_empty() { vec![Vec::new()] } else { groups.into_iter().map(|(_, runtimes)| runtimes).collect() }
    }

    /// Those on which it loads other files than on the rest. No browser chooses among them as it runs.
    fn runtimes(&self) -> BTreeSet<&str> {
        let specific = self.0.values().flat_map(TargetLibrary::for_some_runtime).map(|(_, asset)| asset.rid.as_str());
        let mut runtimes: BTreeSet<_> =
            specific.filter(|rid| !rid.starts_with("browser") && !rid.starts_with("wasi")).collect();
        if !runtimes.is_empty() {
            runtimes.extend(["unix", "win"]);
        }
        runtimes
    }
}

impl TargetLibrary {
    /// What the host offers on a runtime. The nearest files under `runtimes/` replace all the others.
    pub fn assets(&self, runtime: Option<&str>) -> Vec<(&String, &LibraryAsset)> {
        if !self.runtime_targets.is_empty() {
            for fallback in runtime.map(runtime_fallbacks).unwrap_or_default() {
                let nearest: Vec<_> = self.for_some_runtime().filter(|(_, asset)| asset.rid == fallback).collect();
                if !nearest.is_empty() {
                    return nearest;
                }
            }
        }
        self.runtime.iter().collect()
    }

    /// For every runtime.
    pub fn native_assets(&self) -> impl Iterator<Item = (&String, &LibraryAsset)> {
        self.native.iter().chain(self.runtime_targets.iter().filter(|(_, asset)| asset.asset_type == "native"))
    }

    fn for_some_runtime(&self) -> impl Iterator<Item = (&String, &LibraryAsset)> {
        self.runtime_targets.iter().filter(|(_, asset)| asset.asset_type == "runtime")
    }
}

impl LibraryAsset {
    pub fn is_for_one_runtime(&self) -> bool {
        !self.rid.is_empty()
    }
}
