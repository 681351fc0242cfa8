//! Where inputs and their references are looked for.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, OnceLock};

use super::files::{AssemblyFile, Cache, Release, SearchPath, glob, holds_assemblies, open_bytes, open_even_if_empty};
use super::framework::Framework;
use super::nuget::{FEED_PREFIX, FeedOptions, Fetched};
use super::{Dependencies, Packages};
use crate::base::{Error, PackageId, Result, file, limits};

#[derive(Clone, Default)]
pub struct Context {
    /// What the paths of inputs are relative to. Empty for the working folder.
    pub folder: PathBuf,
    pub feeds: FeedOptions,
    pub references: Vec<PathBuf>,
    /// Leaves out the installed .NET and the global packages folder as references.
    pub hermetic: bool,
    /// For each target framework, a file that lists the references that the compiler had.
    pub reference_lists: Vec<(Framework, PathBuf)>,
    pub cache: Arc<Cache>,
    /// It is made on first use, from the other fields.
    pub packages: Arc<OnceLock<Packages>>,
    pub prepared: Arc<Mutex<Prepared>>,
    pub activity: Option<Activity>,
}

/// By revision and path, where each has been checked out or built in this run.
type Prepared = BTreeMap<(String, PathBuf), Result<PathBuf>>;

/// Shows that something takes a while, until its result is dropped.
type Activity = fn(&str) -> Box<dyn std::any::Any>;

#[derive(Clone)]
pub enum Baseline {
    Found(Box<Release>),
    /// Every source has answered, and none has a version to compare with. The error names them.
    Unpublished(Error),
}

impl Context {
    /// Opens a path, a pattern that the shell did not expand, or `nuget:ID@VERSION`.
    pub fn open(&self, input: &str) -> Result<Release> {
        self.open_even_if_empty(input)?.refuse_emptiness()
    }

    /// A package may have analyzers alone, or only lead to others.
    pub fn open_even_if_empty(&self, input: &str) -> Result<Release> {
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
                Fetched::Package(path) => Release { label: input.to_owned(), ..open_even_if_empty(&path)? },
                Fetched::Unpublished(why) => return Ok(Baseline::Unpublished(why)),
            },
            None if glob::is_pattern(&path) => glob::open(&path)?,
            None => match file::read_if_pipe(&path, limits::FILE_BYTES) {
                Some(bytes) => open_bytes(input, bytes?)?,
                None => open_even_if_empty(&path)?,
            },
        };
        Ok(Baseline::Found(Box::new(release)))
    }

    /// The id of the package that an input means, or the name of its one assembly.
    pub fn id_of(&self, input: &str) -> Result<PackageId> {
        if let Some(request) = input.strip_prefix(FEED_PREFIX) {
            return Ok(request.split_once('@').map_or(request, |(id, _)| id).into());
        }
        let name = self.open_even_if_empty(input)?.name();
        name.map(PackageId::from).ok_or_else(|| Error::new(input, "it is no package, and the other side has several"))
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

    /// Puts the frameworks that an application runs on behind what the user has chosen, and before what is only installed.
    pub fn add_runtime(&self, search_paths: &mut Vec<SearchPath>, folders: &[PathBuf]) {
        let first_default = search_paths.partition_point(|path| !path.is_default());
        let runtime = folders.iter().map(|folder| SearchPath::Runtime(folder.clone(), self.cache.clone()));
        search_paths.splice(first_default..first_default, runtime);
    }

    /// Those of `--reference`, in the order given, then the compiler's.
    pub fn reference_paths(&self, framework: Option<&Framework>) -> Result<Vec<SearchPath>> {
        let mut search_paths = Vec::new();
        for path in &self.references {
            if path.is_dir() && holds_assemblies(path) {
                search_paths.push(self.folder_of_references(path.clone()));
                continue;
            }
            let releases = if glob::is_folder_of_packages(path) {
                let paths = glob::packages(path)?.into_values();
                paths.map(|package| Ok(self.packages().open(&package?)?.release().clone())).collect::<Result<_>>()?
            } else {
                vec![Self { folder: PathBuf::new(), ..self.clone() }.open(&path.to_string_lossy())?]
            };
            let builds = releases.iter().filter_map(|release| release.loaded_by(framework));
            search_paths.push(SearchPath::Files(builds.flat_map(|build| build.files.clone()).collect()));
        }

        let lists = self.reference_lists.iter().map(|(framework, list)| (framework, list));
        if let Some(list) = framework.and_then(|it| Framework::of_project(it.name()).nearest(lists)) {
            let text = file::read_text(list, limits::DOCUMENT_BYTES)?;
            let paths = text.lines().map(str::trim).filter(|line| !line.is_empty());
            search_paths.push(SearchPath::Listed(
                paths.map(|path| file::folder_of(list).join(path)).collect(),
                self.cache.clone(),
            ));
        }
        Ok(search_paths)
    }

    fn packages(&self) -> &Packages {
        self.packages.get_or_init(|| Packages::new(&self.feeds, &self.folder, !self.hermetic))
    }

    /// From the packages beside it, the global packages folder and the sources.
    pub fn dependencies(&self, release: &Release, framework: &Framework) -> Dependencies {
        let own_folder = release.path.iter().filter(|path| path.is_file()).map(|path| file::folder_of(path).to_owned());
        let given = self.references.iter().filter(|path| glob::is_folder_of_packages(path));
        let given = release.package_folders.iter().chain(given);
        Dependencies::of(release, framework, self.packages(), &own_folder.chain(given.cloned()).collect::<Vec<_>>())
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
        if let (Some(_), Some(framework)) = (&release.package, framework) {
            let dependencies = self.dependencies(release, framework);
            search_paths.push(SearchPath::Dependencies(dependencies.compile_assets(framework), dependencies.gaps));
        }
        search_paths.extend(self.reference_paths(framework)?);
        if !self.hermetic {
            search_paths.push(SearchPath::Installed(framework.cloned(), self.cache.clone()));
        }
        Ok(search_paths)
    }
}
