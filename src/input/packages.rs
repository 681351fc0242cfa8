//! Any version of any package: from folders of packages, from where it was restored, or else from the feeds.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::files::layout;
use super::nuget::{Restored, versions_in_folder};
use super::resolver::Met;
use super::{AssemblyFile, Dependency, FeedOptions, Feeds, Framework, PackageVersion, Release};
use crate::base::{Error, ErrorKind, PackageId, Result, file};

/// So many opened packages are kept for those who ask again.
const MOST_KEPT: usize = 256;

pub struct Packages {
    /// Laid out as the global packages folder is.
    restored: Vec<PathBuf>,
    may_use_global: bool,
    options: FeedOptions,
    /// Where `NuGet.config` is looked for.
    folder: PathBuf,
    feeds: OnceLock<Result<Feeds>>,
    opened: Opened,
}

/// By path. The projects of a solution share them.
pub type Opened = Arc<Mutex<BTreeMap<PathBuf, Result<Arc<PackageContent>>>>>;

/// One version of a package. It may have no assemblies, and only lead to others.
pub struct PackageContent(Release);

impl Packages {
    pub(super) fn of_project(restored: Vec<PathBuf>, options: &FeedOptions, folder: &Path, opened: &Opened) -> Self {
        Self { restored, opened: opened.clone(), ..Self::new(options, folder, true) }
    }

    pub(super) fn new(options: &FeedOptions, folder: &Path, may_use_global: bool) -> Self {
        let (restored, feeds, opened) = Default::default();
        Self { restored, may_use_global, options: options.clone(), folder: folder.to_owned(), feeds, opened }
    }

    /// As against a version that no source has, or that `--offline` forbids asking for.
    pub fn is_failure(&self, error: &Error) -> bool {
        error.kind() == ErrorKind::Configuration || (error.kind() == ErrorKind::Feed && !self.options.offline)
    }

    pub fn feeds(&self) -> Result<&Feeds> {
        self.feeds.get_or_init(|| Feeds::open(&self.options, &self.folder)).as_ref().map_err(Clone::clone)
    }

    /// The global packages folder comes last, for an assets file that was written on another machine.
    fn restored_folders(&self) -> impl Iterator<Item = PathBuf> {
        let global = || if self.may_use_global { self.feeds().ok()?.global_packages() } else { None };
        self.restored.iter().cloned().chain(std::iter::once_with(global).flatten())
    }

    pub(super) fn restored_file(&self, relative: &Path) -> Option<PathBuf> {
        self.restored_folders().map(|folder| folder.join(relative)).find(|path| path.is_file())
    }

    pub fn get(&self, id: &PackageId, version: &PackageVersion) -> Result<Arc<PackageContent>> {
        let restored = self.restored_folders().find_map(|folder| Restored::find(&folder, id, version));
        self.open(&Restored::or_fetch(restored, || self.feeds()?.search(id)?.exact(version))?)
    }

    /// The lowest version that a dependency takes. `beside` are folders of packages, which come first.
    pub fn lowest(&self, dependency: &Dependency, beside: &[PathBuf]) -> Result<Arc<PackageContent>> {
        let Dependency { id, range } = dependency;
        let mut local: Vec<_> = beside.iter().flat_map(|folder| versions_in_folder(folder, id)).collect();
        let mut failure = None;
        if let Some(lowest) = range.lowest() {
            let exact = local.iter().find(|(version, _)| version == lowest);
            match exact.map_or_else(|| self.get(id, lowest), |(_, path)| self.open(path)) {
                Err(error) if error.kind() != ErrorKind::Damaged => failure = Some(error),
                found => return found,
            }
        }

        // A restore takes the next version where the lowest was never published.
        local.extend(self.restored_folders().flat_map(|folder| Restored::all(&folder, id)));
        let local = local.into_iter().filter(|(version, _)| range.takes(version)).min_by(|a, b| a.0.cmp(&b.0));
        let offers = self.feeds().and_then(|feeds| feeds.search(id)?.offers());
        let offer = offers.iter().flatten().find(|offer| range.takes(&offer.published.version));
        match (local, offer) {
            (Some((version, _)), Some(offer)) if offer.published.version < version => self.open(&offer.fetch()?),
            (Some((_, path)), _) => self.open(&path),
            (None, Some(offer)) => self.open(&offer.fetch()?),
            (None, None) => Err(failure.or(offers.as_ref().err().cloned()).unwrap_or_else(|| {
                Error::of_kind(ErrorKind::NotPublished, id, format!("no source has a version in {range}"))
            })),
        }
    }

    /// A package that was opened lately is not read again.
    pub fn open(&self, path: &Path) -> Result<Arc<PackageContent>> {
        let (key, opened) = (file::resolved(path), || self.opened.lock().unwrap_or_else(PoisonError::into_inner));
        if let Some(known) = opened().get(&key) {
            return known.clone();
        }
        let content = PackageContent::open(path).map(Arc::new);
        let mut opened = opened();
        if opened.len() == MOST_KEPT {
            opened.clear();
        }
        opened.entry(key).or_insert(content).clone()
    }
}

impl PackageContent {
    fn open(path: &Path) -> Result<Self> {
        let release = layout::read_package(path)?;
        release.gaps.refuse_damage()?;
        match release.package {
            Some(_) => Ok(Self(release)),
            None => Err(Error::damaged(path.display(), "not a NuGet package: it has no .nuspec")),
        }
    }

    pub fn release(&self) -> &Release {
        &self.0
    }

    pub fn dependencies(&self, framework: &Framework) -> &[Dependency] {
        self.0.package.as_ref().map_or(&[], |nuspec| nuspec.dependencies(framework))
    }

    pub fn compile_assets(&self, framework: &Framework) -> &[Arc<AssemblyFile>] {
        self.0.compile_assets(framework).map_or(&[], |build| &build.files)
    }

    /// For the resolver.
    pub fn meets<T>(&self, framework: &Framework, item: T) -> Option<Met<T>> {
        Some(Met { version: self.0.version()?, dependencies: self.dependencies(framework).to_vec(), item })
    }
}
