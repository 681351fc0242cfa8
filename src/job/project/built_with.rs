//! What one assembly of a package was compiled against: the versions that the package asked for.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use crate::base::PackageId;
use crate::base::SimpleName;
use crate::base::{Result, limits};
use crate::gap::{About, Gap, Gaps};
use crate::input::application::{Application, Graph, Package};
use crate::input::project::{Packages, Version};
use crate::input::{AssemblyFile, Dependency, Framework, PackageVersion};

/// The versions that have been fetched, or could not be.
#[derive(Default)]
pub struct Versions(BTreeMap<(PackageId, PackageVersion), Result<Arc<Version>>>);

/// The part of it that differs from what the caller gets.
#[derive(Default)]
pub struct BuiltWith {
    pub files: Vec<Arc<AssemblyFile>>,
    pub origins: HashMap<SimpleName, Asked>,
    /// The versions that could not be had.
    pub gaps: Gaps,
}

/// A package of the graph, in the version that the caller asked for.
#[derive(Clone)]
pub struct Asked {
    pub id: PackageId,
    pub version: PackageVersion,
}

/// One assembly of a package, in an application.
pub struct PackageAssembly<'a> {
    pub file: &'a AssemblyFile,
    pub package: &'a Package,
    pub graph: &'a Graph,
    pub application: &'a Application,
    /// The package of each assembly that is loaded.
    pub owners: &'a HashMap<SimpleName, &'a Package>,
}

impl Versions {
    pub fn get(&mut self, packages: &Packages, id: &PackageId, version: &PackageVersion) -> Result<Arc<Version>> {
        let key = (id.clone(), version.clone());
        self.0.entry(key).or_insert_with(|| packages.get(id, version).map(Arc::new)).clone()
    }
}

impl PackageAssembly<'_> {
    /// Restores the caller's own dependencies as NuGet did for its author: what it names wins, and else the highest.
    pub fn built_with(&self, packages: &Packages, versions: &mut Versions) -> BuiltWith {
        let mut built_with = BuiltWith::default();
        let Some(framework) = self.file.framework.as_ref().or(self.application.framework.as_ref()) else {
            return built_with;
        };
        let relevant = self.relevant_packages();
        let mut found = BTreeMap::<PackageId, (PackageVersion, Option<(Arc<Version>, Asked)>)>::new();
        let mut queue: VecDeque<(Dependency, Option<Asked>)> =
            self.package.dependencies.iter().map(|dependency| (dependency.clone(), None)).collect();
        let mut fetched = 0;

        while let Some((Dependency { id, lowest: Some(version) }, parent)) = next_with_version(&mut queue) {
            let (key, chosen) = (id.clone(), self.graph.get(&id));
            let is_settled = found.get(&key).is_some_and(|(known, _)| *known >= version || self.names(&id));
            if is_settled || !(relevant.contains(&key) || (chosen.is_none() && self.lacks(&id.as_str().into()))) {
                continue;
            }
            if let Some(chosen) = chosen.filter(|chosen| chosen.is_project || chosen.version == version) {
                queue.extend(chosen.dependencies.iter().map(|next| (next.clone(), None)));
                found.insert(key, (version, None));
                continue;
            }

            // A package that has left the graph is blamed on the one that used to bring it.
            let own = Asked { id: chosen.map_or(id, |chosen| chosen.id.clone()), version: version.clone() };
            let origin = if chosen.is_none() { parent.unwrap_or(own.clone()) } else { own.clone() };
            fetched += 1;
            let old =
                if fetched > limits::DEPENDENCIES_FETCHED { None } else { built_with.fetch(&own, packages, versions) };
            match &old {
                Some(old) => {
                    queue.extend(old.dependencies(framework).iter().map(|it| (it.clone(), Some(origin.clone()))))
                }
                None => built_with.note_gap(&own),
            }
            found.insert(key, (version, old.map(|old| (old, origin))));
        }

        for (key, (_, old)) in found {
            if let Some((old, origin)) = old {
                self.add_files(&key, &old, origin, framework, &mut built_with);
            }
        }
        built_with
    }

    fn names(&self, id: &PackageId) -> bool {
        self.package.dependency(id).is_some()
    }

    /// Whether it refers to an assembly that neither the graph nor the framework has.
    fn lacks(&self, assembly: &SimpleName) -> bool {
        self.file.refers_to(assembly) && !self.owners.contains_key(assembly) && !self.application.platform.has(assembly)
    }

    /// Those whose assemblies it refers to, and those that lead to them. No other is downloaded.
    fn relevant_packages(&self) -> HashSet<PackageId> {
        let below = self.packages_below();
        if self.file.reference_names().any(|name| self.lacks(&name)) {
            return below.iter().map(|package| package.id.clone()).collect();
        }
        let used = self.file.reference_names().filter_map(|name| self.owners.get(&name));
        let mut relevant: HashSet<_> = used.map(|package| package.id.clone()).collect();
        // What it names itself needs no way to it.
        let mut hidden: HashSet<_> = relevant.iter().filter(|id| !self.names(id)).cloned().collect();
        loop {
            let leads_there = |package: &&&Package| {
                !hidden.contains(&package.id) && package.dependencies.iter().any(|next| hidden.contains(&next.id))
            };
            let Some(parent) = below.iter().find(leads_there) else { break };
            hidden.insert(parent.id.clone());
        }
        relevant.extend(hidden);
        relevant
    }

    fn packages_below(&self) -> Vec<&Package> {
        let (mut below, mut seen, mut pending) = (Vec::new(), HashSet::default(), vec![self.package]);
        while let Some(package) = pending.pop() {
            for next in package.dependencies.iter().filter_map(|dependency| self.graph.get(&dependency.id)) {
                if seen.insert(&next.id) {
                    below.push(next);
                    pending.push(next);
                }
            }
        }
        below
    }

    fn add_files(
        &self,
        id: &PackageId,
        old: &Version,
        origin: Asked,
        framework: &Framework,
        built_with: &mut BuiltWith,
    ) {
        // Where its runtime assets are excluded, a host supplies them.
        if self.graph.get(id).is_some_and(|chosen| chosen.files.is_empty()) {
            return;
        }
        for file in old.compile_assets(framework) {
            let identity = file.identity();
            let name = identity.name.clone();
            if !self.owners.contains_key(&name) && self.application.platform.has(&name) {
                continue;
            }
            // A package may ask for less than it was compiled against.
            if self.file.reference_to(&name).is_some_and(|reference| reference.version > identity.version) {
                let caller = About::package(&self.package.id, self.package.label());
                built_with.gaps.add(Gap::NotBuiltAgainst {
                    caller,
                    id: origin.id.clone(),
                    version: origin.version.to_string(),
                });
                continue;
            }
            built_with.files.push(file.clone());
            built_with.origins.insert(name, origin.clone());
        }
    }
}

/// A dependency with no lower bound says nothing of what was compiled against.
fn next_with_version<T>(queue: &mut VecDeque<(Dependency, T)>) -> Option<(Dependency, T)> {
    std::iter::from_fn(|| queue.pop_front()).find(|(dependency, _)| dependency.lowest.is_some())
}

impl BuiltWith {
    fn fetch(&mut self, asked: &Asked, packages: &Packages, versions: &mut Versions) -> Option<Arc<Version>> {
        match versions.get(packages, &asked.id, &asked.version) {
            Ok(version) => Some(version),
            Err(error) => {
                self.gaps.add(Gap::PackageUnavailable(error));
                None
            }
        }
    }

    fn note_gap(&mut self, asked: &Asked) {
        self.gaps.add(Gap::VersionNotHad { id: asked.id.clone(), version: asked.version.to_string() });
    }
}
