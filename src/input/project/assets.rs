//! `project.assets.json`, formats 3 and 4.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::Deserialize;
use serde::de::{Deserializer, IgnoredAny, MapAccess, Visitor};

use crate::input::application::Declared;
use crate::input::application::target::FrameworkTarget;
use crate::input::runtime::RuntimeGraph;
use crate::input::{Dependency, Framework, VersionRange};

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Assets {
    version: u32,
    /// By `FRAMEWORK` or `FRAMEWORK/RUNTIME`. In format 4, the project's own name stands for the framework.
    pub targets: BTreeMap<String, FrameworkTarget>,
    /// By `ID/VERSION`.
    pub libraries: BTreeMap<String, LibraryOrigin>,
    /// The first that has a package counts.
    #[serde(deserialize_with = "keys_in_order")]
    pub package_folders: Vec<String>,
    /// `Core >= 2.0.0`, for packages and projects alike.
    project_file_dependency_groups: BTreeMap<String, Vec<String>>,
    central_transitive_dependency_groups: BTreeMap<String, BTreeMap<String, IgnoredAny>>,
    project: Specification,
    logs: Vec<Log>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct LibraryOrigin {
    r#type: String,
    /// Of a package below a package folder, or of a project from this one's folder.
    pub path: String,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Specification {
    restore: Restore,
    frameworks: BTreeMap<String, ProjectFramework>,
    runtimes: BTreeMap<String, IgnoredAny>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Restore {
    project_name: String,
    project_path: String,
    central_package_versions_management_enabled: bool,
    #[serde(rename = "CentralPackageTransitivePinningEnabled")]
    pins_transitively: bool,
    sources: BTreeMap<String, IgnoredAny>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct ProjectFramework {
    framework: Option<String>,
    framework_references: BTreeMap<String, IgnoredAny>,
    dependencies: BTreeMap<String, Reference>,
    packages_to_prune: BTreeMap<String, String>,
    runtime_identifier_graph_path: String,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Reference {
    version_override: Option<IgnoredAny>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Log {
    code: String,
    level: String,
    message: String,
}

fn keys_in_order<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<String>, D::Error> {
    struct Keys;
    impl<'de> Visitor<'de> for Keys {
        type Value = Vec<String>;

        fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
            formatter.write_str("an object")
        }

        fn visit_map<M: MapAccess<'de>>(self, mut map: M) -> Result<Vec<String>, M::Error> {
            let mut keys = Vec::new();
            while let Some((key, IgnoredAny)) = map.next_entry()? {
                keys.push(key);
            }
            Ok(keys)
        }
    }
    deserializer.deserialize_map(Keys)
}

impl LibraryOrigin {
    pub fn is_project(&self) -> bool {
        self.r#type != "package"
    }
}

impl Assets {
    pub fn parse(text: &str) -> Result<Self, String> {
        let assets: Self =
            serde_json::from_str(text).map_err(|error| format!("{error}; `dotnet restore` writes the file anew"))?;
        if !matches!(assets.version, 3 | 4) {
            return Err(format!("it has format {}, and only 3 and 4 are known; run `dotnet restore`", assets.version));
        }
        // A restore that fails still writes the file, with part of the graph.
        if let Some(log) = assets.logs.iter().find(|log| log.level.eq_ignore_ascii_case("error")) {
            let message = log.message.lines().next().unwrap_or_default().trim_end_matches('.');
            return Err(format!("the restore failed ({}: {message}); mend that and run `dotnet restore`", log.code));
        }
        if assets.targets.is_empty() {
            return Err("it has no targets; run `dotnet restore`".into());
        }
        Ok(assets)
    }

    pub fn project_name(&self) -> &str {
        &self.project.restore.project_name
    }

    pub fn project_path(&self) -> &str {
        &self.project.restore.project_path
    }

    pub fn declared(&self, name: &str) -> Declared {
        let (restore, own) = (&self.project.restore, self.for_framework(&self.project.frameworks, name));
        let references = own.into_iter().flat_map(|it| &it.dependencies);
        let pruned = own.into_iter().flat_map(|it| &it.packages_to_prune);
        Declared {
            is_central: restore.central_package_versions_management_enabled,
            pins_transitively: restore.pins_transitively,
            overridden: references
                .filter(|(_, it)| it.version_override.is_some())
                .map(|(id, _)| id.as_str().into())
                .collect(),
            pruned: Arc::new(pruned.map(|(id, range)| (id.as_str().into(), VersionRange::parse(range))).collect()),
        }
    }

    pub fn sources(&self) -> impl Iterator<Item = &String> {
        self.project.restore.sources.keys()
    }

    /// With one `RuntimeIdentifier`, the target that has none is in no build.
    pub fn has_one_runtime(&self) -> bool {
        self.project.runtimes.len() == 1 && self.targets.keys().any(|key| key.contains('/'))
    }

    pub fn runtime_graph(&self, name: &str) -> RuntimeGraph {
        match self.for_framework(&self.project.frameworks, name).map(|it| it.runtime_identifier_graph_path.as_str()) {
            Some("") | None => RuntimeGraph::of(Some(&self.framework(name))),
            Some(path) if path.ends_with("PortableRuntimeIdentifierGraph.json") => RuntimeGraph::Portable,
            Some(_) => RuntimeGraph::Full,
        }
    }

    /// `name` is a target's key without its runtime.
    pub fn framework(&self, name: &str) -> Framework {
        let stated = self.project.frameworks.get(name).and_then(|it| it.framework.as_deref());
        Framework::of_project(stated.unwrap_or(name))
    }

    /// `Microsoft.AspNetCore.App` and the like, which the project names or a package brings.
    pub fn shared_frameworks<'a>(&'a self, name: &str, target: &'a FrameworkTarget) -> Vec<&'a String> {
        let own = self.for_framework(&self.project.frameworks, name).map(|it| it.framework_references.keys());
        own.into_iter().flatten().chain(target.0.values().flat_map(|library| &library.framework_references)).collect()
    }

    /// What the project names or pins. It gets just the version that it asks for, so that is left out.
    pub fn references(&self, name: &str) -> Vec<Dependency> {
        let named = self.for_framework(&self.project_file_dependency_groups, name).into_iter().flatten();
        let pinned = self.for_framework(&self.central_transitive_dependency_groups, name).map(BTreeMap::keys);
        let ids = named.chain(pinned.into_iter().flatten()).filter_map(|line| line.split([' ', '(', '[']).next());
        ids.map(|id| Dependency::new(id, "")).collect()
    }

    /// Format 3 spells one framework in several ways.
    fn for_framework<'a, T>(&self, section: &'a BTreeMap<String, T>, name: &str) -> Option<&'a T> {
        if let Some(exact) = section.get(name) {
            return Some(exact);
        }
        section.iter().find(|(key, _)| self.framework(key) == self.framework(name)).map(|(_, value)| value)
    }
}
