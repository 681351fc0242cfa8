//! `App.deps.json` and `App.runtimeconfig.json`, from which .NET's host makes the list of what may be loaded.

use std::collections::{BTreeMap, BTreeSet};

use serde::Deserialize;

use crate::input::release::runtime_fallbacks;
use crate::input::store;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct DepsFile {
    runtime_target: Target,
    targets: BTreeMap<String, BTreeMap<String, Package>>,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Target {
    Named { name: String },
    Plain(String),
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Package {
    runtime: BTreeMap<String, Asset>,
    runtime_targets: BTreeMap<String, Asset>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Asset {
    rid: String,
    asset_type: String,
    local_path: Option<String>,
}

pub struct Deps(Vec<Package>);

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
        let (Target::Named { name } | Target::Plain(name)) = &file.runtime_target;
        let packages = file.targets.remove(name).ok_or_else(|| format!("it lacks its target {name}"))?;
        Ok(Self(packages.into_values().collect()))
    }

    /// Those on which it loads other files than on the rest. No browser reads this file.
    pub fn runtimes(&self) -> BTreeSet<&str> {
        let specific = self.0.iter().flat_map(Package::for_some_runtime).map(|(_, asset)| asset.rid.as_str());
        let mut runtimes: BTreeSet<_> =
            specific.filter(|rid| !rid.starts_with("browser") && !rid.starts_with("wasi")).collect();
        if !runtimes.is_empty() {
            runtimes.extend(["unix", "win"]);
        }
        runtimes
    }

    /// The paths that the host offers on a runtime. A package's nearest files replace all its top-level ones.
    pub fn paths(&self, runtime: Option<&str>) -> Vec<String> {
        let fallbacks = runtime.map(runtime_fallbacks).unwrap_or_default();
        let mut paths = Vec::new();
        for package in &self.0 {
            match fallbacks.iter().find(|rid| package.for_some_runtime().any(|(_, asset)| asset.rid == **rid)) {
                Some(nearest) => {
                    let own = package.for_some_runtime().filter(|(_, asset)| asset.rid == *nearest);
                    paths.extend(own.map(|(path, asset)| asset.local_path.as_ref().unwrap_or(path).clone()));
                }
                None => {
                    let all = package.runtime.iter();
                    paths.extend(all.map(|(path, asset)| {
                        asset.local_path.clone().unwrap_or_else(|| store::split(path).1.to_owned())
                    }));
                }
            }
        }
        paths
    }
}

impl Package {
    fn for_some_runtime(&self) -> impl Iterator<Item = (&String, &Asset)> {
        self.runtime_targets.iter().filter(|(_, asset)| asset.asset_type == "runtime")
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
