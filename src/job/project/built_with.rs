//! What one assembly of a package was compiled against: the versions that the package asked for.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use crate::base::Error;
use crate::base::PackageId;
use crate::base::SimpleName;
use crate::gap::{About, Gap, Gaps};
use crate::input::application::{Application, Graph, Package};
use crate::input::resolver::{Chosen, Met, resolve};
use crate::input::{AssemblyFile, Dependency, Framework, PackageContent, PackageVersion, Packages};

/// The part of it that differs from what the caller gets.
#[derive(Default)]
pub struct BuiltWith {
    pub files: Vec<Arc<AssemblyFile>>,
    pub origins: HashMap<SimpleName, Asked>,
    /// The versions that could not be had.
    pub gaps: Gaps,
}

/// The version of a dependency that the caller was built with.
#[derive(Clone)]
enum Built {
    AsChosen,
    Other(Arc<PackageContent>),
    NotHad(Error),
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

impl PackageAssembly<'_> {
    /// Resolves the caller's own dependencies, as NuGet did for its author.
    pub fn built_with(&self, packages: &Packages) -> BuiltWith {
        let mut built_with = BuiltWith::default();
        let Some(framework) = self.file.framework.as_ref().or(self.application.framework.as_ref()) else {
            return built_with;
        };
        let relevant = self.relevant_packages();
        let resolution = resolve(&self.package.dependencies, |it| self.meet(it, &relevant, framework, packages));
        if resolution.is_cut_short {
            let about = About::package(&self.package.id, self.package.label());
            built_with.gaps.add(Gap::Limit { about, skipped: "Not all of its dependencies were followed.".into() });
        }

        let all = &resolution.packages;
        for package in all {
            match &package.met.item {
                Built::AsChosen => {}
                Built::Other(old) => {
                    self.add_files(&package.id, old, self.blamed(package, all), framework, &mut built_with)
                }
                Built::NotHad(why) => {
                    let version = package.met.version.to_string();
                    let unavailable = if packages.is_failure(why) { Gap::FeedFailed } else { Gap::PackageUnavailable };
                    built_with
                        .gaps
                        .extend([unavailable(why.clone()), Gap::VersionNotHad { id: package.id.clone(), version }]);
                }
            }
        }
        built_with
    }

    /// A dependency with no lower bound says nothing of what was compiled against.
    fn meet(
        &self,
        dependency: &Dependency,
        relevant: &HashSet<PackageId>,
        framework: &Framework,
        packages: &Packages,
    ) -> Option<Met<Built>> {
        let (id, version) = (&dependency.id, dependency.range.lowest()?.clone());
        let chosen = self.graph.get(id);
        if !(relevant.contains(id) || (chosen.is_none() && self.lacks(&id.as_str().into()))) {
            return None;
        }
        if let Some(chosen) = chosen.filter(|chosen| chosen.is_project || chosen.version == version) {
            return Some(Met { version, dependencies: chosen.dependencies.clone(), item: Built::AsChosen });
        }
        Some(match packages.get(id, &version) {
            Ok(old) => Met { version, dependencies: old.dependencies(framework).to_vec(), item: Built::Other(old) },
            Err(why) => Met { version, dependencies: Vec::new(), item: Built::NotHad(why) },
        })
    }

    /// A package that has left the graph is blamed on the one that used to bring it.
    fn blamed(&self, package: &Chosen<Built>, all: &[Chosen<Built>]) -> Asked {
        let version = package.met.version.clone();
        if let Some(chosen) = self.graph.get(&package.id) {
            return Asked { id: chosen.id.clone(), version };
        }
        match package.parent.map(|position| &all[position]) {
            Some(parent) if matches!(parent.met.item, Built::Other(_)) => self.blamed(parent, all),
            _ => Asked { id: package.id.clone(), version },
        }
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
        old: &PackageContent,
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
