//! One version of a library: its builds, and which of them a consumer gets.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::nuspec::Nuspec;
use super::{Analyzer, AssemblyFile};
use crate::base::SimpleName;
use crate::base::{Error, Result, text};
use crate::gap::Gaps;
use crate::input::runtime::runtime_fallbacks;
use crate::input::{Framework, PackageVersion};

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Role {
    /// `ref/`: compiled against, never loaded.
    Reference,
    Library,
    /// `runtimes/RID/lib/`: loaded, never compiled against.
    Runtime(String),
}

/// The assemblies of one folder. A placeholder has none.
#[derive(Debug, Clone)]
pub struct Build {
    pub role: Role,
    /// Loose assemblies have none.
    pub framework: Option<Framework>,
    pub files: Vec<Arc<AssemblyFile>>,
}

/// `runtimes/RID/native/NAME`.
#[derive(Debug, Clone)]
pub struct NativeAsset {
    pub runtime: String,
    pub name: String,
    /// Its path in the package.
    pub entry: String,
}

#[derive(Debug, Clone, Default)]
pub struct Release {
    pub label: String,
    pub package: Option<Arc<Nuspec>>,
    pub builds: Vec<Build>,
    pub native_assets: Vec<NativeAsset>,
    pub analyzers: Vec<Analyzer>,
    /// The file or folder that it was read from, with links followed.
    pub path: Option<PathBuf>,
    /// The folder of its only assembly, where that assembly's references may be.
    pub siblings: Option<PathBuf>,
    /// Those of the other packages that were given with it.
    pub package_folders: Vec<PathBuf>,
    /// One assembly that was named outright, and so says nothing of any other.
    pub is_single_file: bool,
    /// A program that was published as a single file.
    pub is_bundle: bool,
    /// Files and folders that were passed over or could not be read.
    pub gaps: Gaps,
}

impl Build {
    pub fn runtime(&self) -> Option<&str> {
        if let Role::Runtime(runtime) = &self.role { Some(runtime) } else { None }
    }
}

impl Release {
    pub const EMPTY: &str = "it holds no .NET assemblies";

    /// The folder that its assemblies lie directly in, if it is no package.
    pub fn folder(&self) -> Option<PathBuf> {
        let is_folder = self.frameworks().is_empty() && self.path.as_ref().is_some_and(|path| path.is_dir());
        if is_folder { Some(self.label.clone().into()) } else { self.siblings.clone() }
    }

    /// Assemblies that are in no package.
    pub fn loose(label: String, files: Vec<Arc<AssemblyFile>>) -> Self {
        Self { label, builds: vec![Build { role: Role::Library, framework: None, files }], ..Self::default() }
    }

    /// Whether a consumer on this runtime gets a native file of this name.
    pub fn has_native_asset(&self, runtime: &str, name: &str) -> bool {
        let fallbacks = runtime_fallbacks(runtime);
        self.native_assets
            .iter()
            .any(|asset| asset.name.eq_ignore_ascii_case(name) && fallbacks.contains(&asset.runtime))
    }

    /// Loose assemblies serve any framework that exists.
    pub fn serves(&self, consumer: &Framework) -> bool {
        let build = self.compile_assets(consumer).filter(|build| !build.files.is_empty());
        build.is_some_and(|build| build.framework.is_some() || consumer.is_known())
    }

    /// Whether the file that would hold this assembly is among those that could not be read.
    pub fn has_unreadable(&self, assembly: &SimpleName) -> bool {
        let stem =
            |problem: &Error| Path::new(problem.subject()).file_stem().map(|it| it.to_string_lossy().into_owned());
        self.gaps.damage().filter_map(stem).any(|stem| *assembly == *stem)
    }

    pub fn refuse_emptiness(self) -> Result<Self> {
        if self.is_empty() { Err(self.emptiness()) } else { Ok(self) }
    }

    pub fn is_empty(&self) -> bool {
        self.files().next().is_none()
    }

    /// Why it has no assembly.
    pub fn emptiness(&self) -> Error {
        self.gaps.damage().next().cloned().unwrap_or_else(|| Error::new(&self.label, Self::EMPTY))
    }

    /// Whether a problem is in one of its assemblies.
    pub fn holds(&self, problem: &Error) -> bool {
        self.files().any(|file| file.label == problem.subject())
    }

    pub fn files(&self) -> impl Iterator<Item = &Arc<AssemblyFile>> + Clone {
        self.builds.iter().flat_map(|build| &build.files)
    }

    /// In order, and empty for loose assemblies.
    pub fn frameworks(&self) -> Vec<&Framework> {
        let mut frameworks: Vec<_> = self.builds.iter().filter_map(|build| build.framework.as_ref()).collect();
        frameworks.sort();
        frameworks.dedup();
        frameworks
    }

    pub fn runtimes(&self) -> impl Iterator<Item = &str> {
        self.builds.iter().filter_map(Build::runtime)
    }

    /// The package's id, or the name of the only assembly.
    pub fn name(&self) -> Option<String> {
        let only = || unanimous(self.files().map(|file| file.identity().name.to_string()));
        self.package.as_ref().map(|package| package.id.to_string()).or_else(only)
    }

    /// The package's version, else the informational or assembly version on which all the assemblies agree.
    pub fn version(&self) -> Option<PackageVersion> {
        match &self.package {
            Some(package) => Some(package.version.clone()),
            None => unanimous(self.files().map(|file| file.product_version()))?.cloned(),
        }
    }

    fn nearest(&self, consumer: &Framework, fits: impl Fn(&Role) -> bool) -> Option<&Build> {
        let builds = self.builds.iter().filter(|build| fits(&build.role));
        let offered = builds.clone().filter_map(|build| Some((build.framework.as_ref()?, build)));
        consumer.nearest(offered).or_else(|| builds.clone().find(|build| build.framework.is_none()))
    }

    /// What a consumer compiles against: any compatible `ref/` beats a nearer `lib/`.
    pub fn compile_assets(&self, consumer: &Framework) -> Option<&Build> {
        self.nearest(consumer, |role| *role == Role::Reference)
            .or_else(|| self.nearest(consumer, |role| *role == Role::Library))
    }

    /// What a consumer loads: a build for its runtime beats a nearer `lib/`.
    pub fn runtime_assets(&self, consumer: &Framework, runtime: Option<&str>) -> Option<&Build> {
        let fallbacks: Vec<_> =
            runtime.map(runtime_fallbacks).unwrap_or_default().into_iter().map(Role::Runtime).collect();
        let specific = self.nearest(consumer, |role| fallbacks.contains(role)).and_then(|nearest| {
            let with_role =
                |role: &Role| self.builds.iter().find(|it| it.role == *role && it.framework == nearest.framework);
            fallbacks.iter().find_map(with_role)
        });
        specific.or_else(|| self.nearest(consumer, |role| *role == Role::Library))
    }

    /// The one build that stands for the release on a framework, or with none on its newest.
    pub fn loaded_by(&self, consumer: Option<&Framework>) -> Option<&Build> {
        let newest =
            self.builds.iter().filter(|build| !build.files.is_empty()).filter_map(|it| it.framework.as_ref()).max();
        match consumer.or(newest) {
            Some(consumer) => self.runtime_assets(consumer, None).or_else(|| self.compile_assets(consumer)),
            None => self.builds.first(),
        }
    }

    /// The builds that consumers compile against: all of them, or those of the frameworks asked for.
    pub fn surfaces(&self, only: &[Framework]) -> Result<Vec<&Build>> {
        if let Some(unserved) = only.iter().find(|consumer| !self.serves(consumer)) {
            return Err(self.serves_none_of(std::slice::from_ref(unserved)));
        }
        let consumers = if only.is_empty() { self.frameworks() } else { only.iter().collect() };
        if consumers.is_empty() {
            return Ok(self.builds.iter().collect());
        }
        let mut builds: Vec<&Build> = Vec::new();
        for build in consumers.into_iter().filter_map(|consumer| self.compile_assets(consumer)) {
            if !build.files.is_empty() && !builds.iter().any(|known| std::ptr::eq(*known, build)) {
                builds.push(build);
            }
        }
        if builds.is_empty() { Err(self.serves_none_of(only)) } else { Ok(builds) }
    }

    /// The error for frameworks that it has no build for. It names those that it has.
    pub fn serves_none_of(&self, consumers: &[Framework]) -> Error {
        let offered = text::join(self.frameworks().iter().map(|it| it.name()), ", ");
        let asked = text::join(consumers.iter().map(Framework::name), ", ");
        let asked = if asked.is_empty() { "any consumer to compile against" } else { &asked };
        if offered.is_empty() {
            return Error::new(&self.label, format!("{asked} is no target framework (see --framework)"));
        }
        Error::new(&self.label, format!("no assemblies for {asked}; it has builds for {offered} (see --framework)"))
    }
}

fn unanimous<T: PartialEq>(mut items: impl Iterator<Item = T>) -> Option<T> {
    let first = items.next()?;
    if items.all(|item| item == first) { Some(first) } else { None }
}
