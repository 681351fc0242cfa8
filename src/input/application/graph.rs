//! The packages of an application, in the versions that NuGet chose, and who asked for each.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use foldhash::HashMap;

use crate::base::PackageId;
use crate::base::SimpleName;
use crate::input::{AssemblyFile, Dependency, Framework, PackageContent, PackageVersion, VersionRange};

#[derive(Debug, Clone, Default)]
pub struct Graph {
    /// The project at its root.
    pub name: String,
    /// What the project itself names, central pins included.
    pub references: Vec<Dependency>,
    pub declared: Declared,
    packages: BTreeMap<PackageId, Package>,
}

/// How a project declares its versions.
#[derive(Debug, Clone, Default)]
pub struct Declared {
    /// They are in `Directory.Packages.props`.
    pub is_central: bool,
    /// A version there holds for the packages that it does not name, too.
    pub pins_transitively: bool,
    /// Those that have a `VersionOverride`.
    pub overridden: Vec<PackageId>,
    /// The versions that its framework has built in, and that a restore leaves out.
    pub pruned: Arc<HashMap<PackageId, VersionRange>>,
}

impl Declared {
    /// Whether a restore leaves the dependency out, as the framework has it built in.
    pub fn prunes(&self, dependency: &Dependency) -> bool {
        self.pruned
            .get(&dependency.id)
            .is_some_and(|pruned| dependency.range.lowest().is_none_or(|it| pruned.allows(it)))
    }
}

#[derive(Debug, Clone)]
pub struct Package {
    pub id: PackageId,
    pub version: PackageVersion,
    /// A project reference, which the user builds.
    pub is_project: bool,
    pub dependencies: Vec<Dependency>,
    /// Its runtime assets.
    pub files: Vec<Arc<AssemblyFile>>,
}

/// The shortest way from the project to each package.
pub struct Paths<'g> {
    graph: &'g Graph,
    /// A package that the project names has no parent.
    parents: HashMap<PackageId, Option<&'g Package>>,
}

impl Package {
    /// As NuGet would put it in a graph. `None` if it does not support the framework.
    pub fn of(content: &PackageContent, framework: &Framework, runtime: Option<&str>) -> Option<Self> {
        let release = content.release();
        let (nuspec, build) = (release.package.as_ref()?, release.runtime_assets(framework, runtime));
        if build.is_none() && !release.builds.is_empty() {
            return None;
        }
        Some(Self {
            id: nuspec.id.clone(),
            version: nuspec.version.clone(),
            is_project: false,
            dependencies: content.dependencies(framework).to_vec(),
            files: build.map(|build| build.files.clone()).unwrap_or_default(),
        })
    }

    /// `Core 2.0.0`. A project's version says nothing.
    pub fn label(&self) -> String {
        if self.is_project { self.id.to_string() } else { format!("{} {}", self.id, self.version) }
    }

    pub fn dependency(&self, id: &PackageId) -> Option<&Dependency> {
        self.dependencies.iter().find(|dependency| dependency.id == *id)
    }
}

impl Graph {
    pub fn new(name: String, references: Vec<Dependency>) -> Self {
        Self { name, references, ..Self::default() }
    }

    /// In place of any other version of it.
    pub fn insert(&mut self, package: Package) {
        self.packages.insert(package.id.clone(), package);
    }

    pub fn get(&self, id: &PackageId) -> Option<&Package> {
        self.packages.get(id)
    }

    pub fn packages(&self) -> impl Iterator<Item = &Package> {
        self.packages.values()
    }

    /// Whether the project itself names the package, or pins it centrally.
    pub fn names_directly(&self, id: &PackageId) -> bool {
        self.references.iter().any(|reference| reference.id == *id)
    }

    /// Each assembly by its name. Of two packages with one assembly, the SDK takes the higher assembly version, and then the
    /// higher file version.
    pub fn assemblies(&self) -> HashMap<SimpleName, (&Package, &Arc<AssemblyFile>)> {
        let mut by_name = HashMap::default();
        for package in self.packages() {
            for file in &package.files {
                let known = by_name.entry(file.identity().name.clone()).or_insert((package, file));
                let rank = |file: &AssemblyFile| (file.identity().version, file.file_version());
                if !Arc::ptr_eq(known.1, file) && rank(known.1) < rank(file) {
                    *known = (package, file);
                }
            }
        }
        by_name
    }

    /// Another package than `winner` that has this assembly, and that `caller` depends on.
    pub fn loser(&self, assembly: &SimpleName, winner: &Package, caller: &Package) -> Option<&Package> {
        let mut asked =
            caller.dependencies.iter().filter_map(|dependency| self.get(&dependency.id)).chain(self.get(&caller.id));
        asked.find(|package| package.id != winner.id && package.files.iter().any(|file| file.name() == assembly))
    }

    /// The shortest chain of dependencies from the project to each package.
    pub fn paths(&self) -> Paths<'_> {
        let mut parents = HashMap::default();
        let mut queue: VecDeque<_> = self.references.iter().map(|reference| (None, reference)).collect();
        while let Some((parent, dependency)) = queue.pop_front() {
            let key = dependency.id.clone();
            if let Some(package) = self.packages.get(&key)
                && !parents.contains_key(&key)
            {
                parents.insert(key, parent);
                queue.extend(package.dependencies.iter().map(|next| (Some(package), next)));
            }
        }
        Paths { graph: self, parents }
    }
}

impl Paths<'_> {
    /// `App`, `Shop 1.0.0`, `Mailer 1.0.0`.
    pub fn to(&self, package: &Package) -> Vec<String> {
        let parent_of = |child: &&Package| *self.parents.get(&child.id)?;
        let mut path: Vec<_> = std::iter::successors(Some(package), parent_of).map(Package::label).collect();
        path.push(self.graph.name.clone());
        path.reverse();
        path
    }

    /// The way through whoever asked for the version that was chosen. Where that is not known, one that avoids `caller`.
    pub fn that_chose(&self, package: &Package, caller: &Package) -> Vec<String> {
        if self.graph.names_directly(&package.id) {
            return self.to(package);
        }
        let mut ways = Vec::new();
        for parent in self.graph.packages() {
            if let Some(dependency) = parent.dependency(&package.id) {
                let asks_for_another = dependency.range.lowest() != Some(&package.version);
                let path = self.to(parent);
                ways.push((asks_for_another, parent.id == caller.id, path.len(), path));
            }
        }
        let mut path = ways.into_iter().min().map_or_else(|| vec![self.graph.name.clone()], |(.., path)| path);
        path.push(package.label());
        path
    }
}
