//! Where inputs and their references are looked for.

use std::path::PathBuf;
use std::sync::Arc;

use super::files::{AssemblyFile, Cache, Release, SearchPath, glob, holds_assemblies, open_path};
use super::framework::Framework;
use super::nuget::{FEED_PREFIX, FeedOptions, Fetched};
use crate::base::{Error, Result};

#[derive(Debug, Clone, Default)]
pub struct Context {
    /// What the paths of inputs are relative to. Empty for the working folder.
    pub folder: PathBuf,
    pub feeds: FeedOptions,
    pub references: Vec<PathBuf>,
    /// Leaves out the installed .NET and the global packages folder as references.
    pub hermetic: bool,
    pub cache: Arc<Cache>,
}

pub enum Baseline {
    Found(Box<Release>),
    /// Every source has answered, and none has a version to compare with. The error names them.
    Unpublished(Error),
}

impl Context {
    /// Opens a path, a pattern that the shell did not expand, or `nuget:ID@VERSION`.
    pub fn open(&self, input: &str) -> Result<Release> {
        match self.open_baseline(input, None)? {
            Baseline::Found(release) => Ok(*release),
            Baseline::Unpublished(why) => Err(why),
        }
    }

    /// The same for the version that `new` is compared with.
    pub fn open_baseline(&self, input: &str, new: Option<&Release>) -> Result<Baseline> {
        let path = self.path(input);
        let release = match input.strip_prefix(FEED_PREFIX) {
            Some(request) => match self.feeds.fetch(request, &self.folder, new)? {
                Fetched::Package(path) => Release { label: input.to_owned(), ..open_path(&path)? },
                Fetched::Unpublished(why) => return Ok(Baseline::Unpublished(why)),
            },
            None if glob::is_pattern(&path) => glob::open(&path)?,
            None => open_path(&path)?,
        };
        Ok(Baseline::Found(Box::new(release)))
    }

    /// Whether the version that this input means may depend on the one that it is compared with.
    pub fn is_in_a_feed(input: &str) -> bool {
        input.starts_with(FEED_PREFIX)
    }

    /// A path that was written on Windows is found elsewhere too.
    pub fn path(&self, input: &str) -> PathBuf {
        let exact = self.folder.join(input);
        if exact.exists() { exact } else { self.folder.join(input.replace('\\', std::path::MAIN_SEPARATOR_STR)) }
    }

    pub fn folder_of_references(&self, folder: PathBuf) -> SearchPath {
        SearchPath::Folder(folder, self.cache.clone())
    }

    /// Those of `--reference`, in the order given.
    fn reference_paths(&self, framework: Option<&Framework>) -> Result<Vec<SearchPath>> {
        let search_path = |path: &PathBuf| {
            if path.is_dir() && holds_assemblies(path) {
                return Ok(self.folder_of_references(path.clone()));
            }
            let release = Self { folder: PathBuf::new(), ..self.clone() }.open(&path.to_string_lossy())?;
            Ok(SearchPath::Files(release.loaded_by(framework).map(|build| build.files.clone()).unwrap_or_default()))
        };
        self.references.iter().map(search_path).collect()
    }

    /// Everywhere that the assemblies which `files` name may be, most trusted first.
    pub fn search_paths(
        &self,
        release: &Release,
        files: &[Arc<AssemblyFile>],
        on: Option<&Framework>,
    ) -> Result<Vec<SearchPath>> {
        let declared = files.first().and_then(|file| file.framework.clone());
        let framework = on.or(declared.as_ref());
        let mut search_paths = Vec::from_iter(release.siblings.clone().map(|folder| self.folder_of_references(folder)));
        search_paths.extend(self.reference_paths(framework)?);
        if self.hermetic {
            return Ok(search_paths);
        }
        if let (Some(package), Some(framework)) = (&release.package, framework) {
            let folder = self.cache.global_packages(&self.folder, || self.feeds.global_packages(&self.folder));
            search_paths
                .extend(folder.map(|folder| SearchPath::Dependencies(folder, package.clone(), framework.clone())));
        }
        search_paths.push(SearchPath::Installed(framework.cloned(), self.cache.clone()));
        Ok(search_paths)
    }
}
