//! What the user typed, turned into sets of assemblies: files, folders, packages, bundles and feeds.

pub mod application;
mod archive;
mod assembly_file;
pub mod bundle;
mod cache;
mod feed;
mod framework;
pub mod glob;
mod installed;
mod layout;
mod nuspec;
pub mod pairing;
pub mod project;
mod release;
mod search_path;
mod series;
mod store;
mod symbols;
mod version;

use std::io::Cursor;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use assembly_file::AssemblyFile;
pub use cache::Cache;
#[cfg(fuzzing)]
pub use feed::fuzz as fuzz_feed;
pub use feed::{FeedOptions, Feeds, Offer};
pub use framework::Framework;
pub use nuspec::Dependency;
pub use release::{Build, NativeAsset, Release, Role};
pub use search_path::{Candidate, SearchPath};
pub use series::{Package as SeriesPackage, Range, Series};
pub use symbols::SourceLine;
pub use version::PackageVersion;

use crate::base::{Error, Result, file, limits};
use crate::metadata::{self, Module, Source};
use feed::Fetched;
use store::{Memory, Store};

/// Where inputs and their references are looked for.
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

const FEED_PREFIX: &str = "nuget:";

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

    /// Both at once, unless the baseline is chosen by the new version.
    pub fn open_pair(&self, old: &str, new: &str) -> Result<(Baseline, Release)> {
        if old.starts_with(FEED_PREFIX) {
            let new = self.open(new)?;
            return Ok((self.open_baseline(old, Some(&new))?, new));
        }
        let (old, new) = rayon::join(|| self.open_baseline(old, None), || self.open(new));
        Ok((old?, new?))
    }

    /// A path that was written on Windows is found elsewhere too.
    pub fn path(&self, input: &str) -> PathBuf {
        let exact = self.folder.join(input);
        if exact.exists() { exact } else { self.folder.join(input.replace('\\', std::path::MAIN_SEPARATOR_STR)) }
    }

    /// Those of `--reference`, in the order given.
    fn reference_paths(&self, framework: Option<&Framework>) -> Result<Vec<SearchPath>> {
        let search_path = |path: &PathBuf| {
            if path.is_dir() && search_path::holds_assemblies(path) {
                return Ok(SearchPath::Folder(path.clone()));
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
        let mut search_paths = Vec::from_iter(release.siblings.clone().map(SearchPath::Folder));
        search_paths.extend(self.reference_paths(framework)?);
        if self.hermetic {
            return Ok(search_paths);
        }
        if let (Some(package), Some(framework)) = (&release.package, framework) {
            let folder = self.cache.global_packages(&self.feeds, &self.folder);
            search_paths
                .extend(folder.map(|folder| SearchPath::Dependencies(folder, package.clone(), framework.clone())));
        }
        search_paths.push(SearchPath::Installed(framework.cloned(), self.cache.clone()));
        Ok(search_paths)
    }
}

/// Opens whatever is at a path, by its content.
pub fn open_path(path: &Path) -> Result<Release> {
    Ok(Release { path: Some(file::resolved(path)), ..read(path)? })
}

fn read(path: &Path) -> Result<Release> {
    let label = path.display().to_string();
    if path.is_dir() {
        return layout::read(Store::Disk(path.to_owned()), label);
    }
    let (mut opened, _) = file::open(path).map_err(|error| Error::io(&label, error))?;
    if archive::is_zip(&mut opened) {
        return layout::read(archive::unpack(path)?, label);
    }
    match Module::read(Source::File(path.to_owned())) {
        Ok(module) => {
            let store = Arc::new(Store::Disk(file::folder_of(path).to_owned()));
            let assembly = AssemblyFile::join(module, &store, &file::name(path))?;
            Ok(Release {
                siblings: Some(file::folder_of(path).to_owned()),
                is_single_file: true,
                ..Release::loose(label, vec![assembly])
            })
        }
        Err(cause @ (metadata::Error::Native | metadata::Error::NotPe)) => {
            match bundle::unpack(&file::read(path, limits::FILE_BYTES)?, &label)? {
                Some(store) => layout::read(store, label),
                None => Err(Error::damaged(label, format!("{cause}{}", launcher_hint(path, &cause)))),
            }
        }
        Err(cause) => Err(Error::damaged(label, cause)),
    }
}

fn launcher_hint(path: &Path, cause: &metadata::Error) -> String {
    let name = file::name(path);
    let library = path.with_file_name(format!("{}.dll", file::stem_with(&name, &["exe"]).unwrap_or(&name)));
    if *cause == metadata::Error::Native && Module::read(Source::File(library.clone())).is_ok() {
        return format!("; it is a launcher, and its managed code is in {}", library.display());
    }
    String::new()
}

/// An assembly, a package, a zip or a bundle that is no file. `name` is how messages call it.
pub fn open_bytes(name: &str, bytes: Vec<u8>) -> Result<Release> {
    if archive::is_zip(&mut &bytes[..]) {
        return layout::read(archive::unpack_from(Cursor::new(bytes), name.to_owned(), None)?, name.to_owned());
    }
    let bytes = Arc::new(bytes);
    match Module::read(Source::Memory(bytes.clone())) {
        Ok(module) => {
            let assembly = AssemblyFile::join(module, &Arc::new(Store::Memory(Memory::default())), name)?;
            Ok(Release { is_single_file: true, ..Release::loose(name.to_owned(), vec![assembly]) })
        }
        Err(cause) => match bundle::unpack(&bytes, name)? {
            Some(store) => layout::read(store, name.to_owned()),
            None => Err(Error::damaged(name, cause)),
        },
    }
}
