//! Any version of any package, as one project can get it: from its package folders, or else from its feeds.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use crate::base::PackageId;
use crate::base::Result;
use crate::input::application::Package;
use crate::input::files::layout;
use crate::input::{AssemblyFile, Dependency, FeedOptions, Feeds, Framework, PackageVersion, Release};

pub struct Packages {
    folders: Vec<PathBuf>,
    options: FeedOptions,
    /// Where `NuGet.config` is looked for.
    project_folder: PathBuf,
    feeds: OnceLock<Result<Feeds>>,
}

/// One version of a package. It may have no assemblies, and only lead to others.
pub struct Version(Release);

impl Packages {
    pub(super) fn new(folders: Vec<PathBuf>, options: &FeedOptions, project_folder: &Path) -> Self {
        Self { folders, options: options.clone(), project_folder: project_folder.to_owned(), feeds: OnceLock::new() }
    }

    pub fn feeds(&self) -> Result<&Feeds> {
        self.feeds.get_or_init(|| Feeds::open(&self.options, &self.project_folder)).as_ref().map_err(Clone::clone)
    }

    /// The global packages folder comes last, for an assets file that was written on another machine.
    pub(super) fn restored_file(&self, relative: &Path) -> Option<PathBuf> {
        if let Some(path) = self.folders.iter().map(|folder| folder.join(relative)).find(|path| path.is_file()) {
            return Some(path);
        }
        let path = self.feeds().ok()?.global_packages()?.join(relative);
        if path.is_file() { Some(path) } else { None }
    }

    pub fn get(&self, id: &PackageId, version: &PackageVersion) -> Result<Version> {
        let lowercase = id.lowercase();
        let nuspec = Path::new(&lowercase).join(version.lowercase()).join(format!("{lowercase}.nuspec"));
        if id.is_valid()
            && let Some(path) = self.restored_file(&nuspec)
        {
            return Version::open(crate::base::file::folder_of(&path));
        }
        Version::open(&self.feeds()?.search(id)?.exact(version)?)
    }
}

impl Version {
    pub fn open(path: &Path) -> Result<Self> {
        let release = layout::read_package(path)?;
        release.gaps.refuse_damage()?;
        Ok(Self(release))
    }

    pub fn dependencies(&self, framework: &Framework) -> &[Dependency] {
        self.0.package.as_ref().map_or(&[], |nuspec| nuspec.dependencies(framework))
    }

    pub fn compile_assets(&self, framework: &Framework) -> &[Arc<AssemblyFile>] {
        self.0.compile_assets(framework).map_or(&[], |build| &build.files)
    }

    /// As NuGet would put it in a graph. `None` if it does not support the framework.
    pub fn in_graph(&self, framework: &Framework, runtime: Option<&str>) -> Option<Package> {
        let nuspec = self.0.package.as_ref()?;
        let build = self.0.runtime_assets(framework, runtime);
        if build.is_none() && !self.0.builds.is_empty() {
            return None;
        }
        Some(Package {
            id: nuspec.id.clone(),
            version: nuspec.version.clone(),
            is_project: false,
            dependencies: self.dependencies(framework).to_vec(),
            files: build.map(|build| build.files.clone()).unwrap_or_default(),
        })
    }
}
