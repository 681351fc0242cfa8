//! The releases of one package, from its feeds or from package files.

use std::path::{Path, PathBuf};

use itertools::Itertools;
use rayon::prelude::*;

use super::nuget::{FEED_PREFIX, Feeds, Offer};
use super::sources::GIT_PREFIX;
use crate::base::PackageId;
use crate::base::text::some_of;
use crate::base::{Error, OrBlame, Result, file};
use crate::gap::{Gap, Gaps};
use crate::input::files::msbuild::BuildFile;
use crate::input::files::{Release, archive, glob, open_path};
use crate::input::{Context, PackageVersion};

/// Enough to hide a feed's latency, and few enough to be polite to it.
const DOWNLOADS_AT_ONCE: usize = 4;

/// Which versions count. Both ends are included.
#[derive(Debug, Clone, Default)]
pub struct Range {
    pub from: Option<PackageVersion>,
    pub to: Option<PackageVersion>,
    pub with_prereleases: bool,
}

/// At least two versions, lowest first.
pub struct Series {
    pub id: PackageId,
    pub packages: Vec<SeriesPackage>,
    /// Prereleases, and files whose version is not known, as they could not be read.
    pub gaps: Gaps,
}

pub struct SeriesPackage {
    id: PackageId,
    version: PackageVersion,
    origin: Location,
}

enum Location {
    File(PathBuf),
    Feed(Offer),
    Downloaded(Result<PathBuf>),
    Tag { context: Box<Context>, name: String, path: String },
}

impl Range {
    fn spans(&self, version: &PackageVersion) -> bool {
        self.from.as_ref().is_none_or(|from| version >= from) && self.to.as_ref().is_none_or(|to| version <= to)
    }
}

impl Series {
    /// Each input is `nuget:ID`, a package file, a pattern, or a folder of packages. Or they are `git:PATTERN` and a path.
    pub fn find(context: &Context, inputs: &[String], range: &Range) -> Result<Self> {
        let (mut packages, mut gaps) = (Vec::new(), Gaps::default());
        let mut remaining = inputs.iter();
        while let Some(input) = remaining.next() {
            if let Some(pattern) = input.strip_prefix(GIT_PREFIX) {
                let path =
                    remaining.next().ok_or("a path must follow, as in: timeline 'git:v*' src/Acme").or_blame(input)?;
                packages.extend(tagged(context, pattern, path)?);
                continue;
            }
            if let Some(id) = input.strip_prefix(FEED_PREFIX) {
                packages.extend(published(context, &id.into())?);
                continue;
            }
            let read: Vec<_> = files(&context.path(input))?.into_par_iter().map(SeriesPackage::of_file).collect();
            for package in read {
                match package {
                    Ok(package) => packages.push(package),
                    Err(problem) => gaps.add(Gap::Damage(problem)),
                }
            }
        }

        let ids: Vec<_> = packages.iter().map(|it| it.id.clone()).unique().collect();
        let id = match &ids[..] {
            [only] => only.clone(),
            [] => {
                gaps.refuse_damage()?;
                return Err(Error::new(some_of(inputs), "it has no listed release"));
            }
            _ => return Err(Error::new(some_of(&ids), "these are different packages, and a timeline is of one")),
        };
        let mut series = Self { id, packages, gaps };
        series.narrow(range)?;
        Ok(series)
    }

    fn narrow(&mut self, range: &Range) -> Result<()> {
        // Of two with one version, a file comes before a feed, and a package before its symbols.
        self.packages.sort_by_key(|package| (package.version.clone(), !package.is_plain_file()));
        self.packages.dedup_by(|later, earlier| later.version == earlier.version);
        self.packages.retain(|package| range.spans(&package.version));

        let prereleases = self.packages.iter().filter(|package| package.version.is_prerelease()).count();
        if prereleases > 0 && !range.with_prereleases {
            self.packages.retain(|package| !package.version.is_prerelease());
            self.gaps.add(Gap::PrereleasesSkipped(prereleases));
        }

        let found = match &self.packages[..] {
            [] => "none".to_owned(),
            [only] => format!("only {}", only.version),
            _ => return Ok(()),
        };
        self.gaps.refuse_damage()?;
        let within = if range.from.is_some() || range.to.is_some() { " between --from and --to" } else { "" };
        let hints: String = self.gaps.told().notes.iter().map(|note| format!("; {note}")).collect();
        Err(Error::new(&self.id, format!("a timeline needs two releases, and there is {found}{within}{hints}")))
    }

    /// Into the cache on disk. A download that fails is an error when its package is opened.
    pub fn download(&mut self, on_done: &(dyn Fn() + Sync)) -> Result<()> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(DOWNLOADS_AT_ONCE).build().or_blame(&self.id)?;
        pool.install(|| {
            self.packages.par_iter_mut().with_max_len(1).for_each(|package| {
                if let Location::Feed(offer) = &package.origin {
                    package.origin = Location::Downloaded(offer.fetch());
                }
                on_done();
            });
        });
        Ok(())
    }
}

impl SeriesPackage {
    fn of_file(path: PathBuf) -> Result<Self> {
        let nuspec = archive::nuspec(&path)?;
        Ok(Self { id: nuspec.id, version: nuspec.version, origin: Location::File(path) })
    }

    fn is_plain_file(&self) -> bool {
        matches!(&self.origin, Location::File(path) if glob::is_package(path))
    }

    pub fn version(&self) -> &PackageVersion {
        &self.version
    }

    /// A release with an unreadable file is an error, as whatever that file held would seem to come and go.
    pub fn open(&self) -> Result<Release> {
        let release = match &self.origin {
            Location::File(path) => open_path(path)?,
            Location::Feed(offer) => open_path(&offer.fetch()?)?,
            Location::Downloaded(path) => open_path(&path.clone()?)?,
            Location::Tag { context, name, path } => {
                context.open(&context.prepare_old(&format!("{GIT_PREFIX}refs/tags/{name}"), path)?)?
            }
        };
        release.gaps.refuse_damage()?;
        Ok(release)
    }
}

/// The version of `v1.2.0` and of `acme/1.2` is what follows the prefix. A tag with none is no release.
fn tagged(context: &Context, pattern: &str, path: &str) -> Result<Vec<SeriesPackage>> {
    let path_on_disk = file::resolved(&context.path(path));
    let name = file::name(&path_on_disk);
    let has_extension = BuildFile::of(&path_on_disk).is_some() || file::stem_with(&name, &["dll"]).is_some();
    let id = PackageId::from(match name.rsplit_once('.') {
        Some((stem, _)) if has_extension => stem,
        _ => &name,
    });
    let mut packages = Vec::new();
    for name in context.tags(pattern, path)? {
        let starts = name.match_indices(|c: char| c.is_ascii_digit()).map(|(at, _)| &name[at..]);
        // `log4net-2.1` is not the prerelease `4net-2.1`, nor `s3-2.1` a prerelease of version 3.
        let has_dot_first =
            |rest: &&str| rest.trim_start_matches(|c: char| c.is_ascii_digit()).chars().next().is_none_or(|c| c == '.');
        if let Some(version) = starts.filter(has_dot_first).find_map(PackageVersion::parse) {
            let origin = Location::Tag { context: Box::new(context.clone()), name, path: path.to_owned() };
            packages.push(SeriesPackage { id: id.clone(), version, origin });
        }
    }
    if packages.is_empty() {
        return Err(Error::new(
            format!("{GIT_PREFIX}{pattern}"),
            "no tag with a version matches; `git fetch --tags` may bring them",
        ));
    }
    Ok(packages)
}

/// A withdrawn version is no part of the history.
fn published(context: &Context, id: &PackageId) -> Result<Vec<SeriesPackage>> {
    if id.contains('@') {
        return Err(Error::new(format!("{FEED_PREFIX}{id}"), "give the id alone; --from and --to choose the versions"));
    }
    let search = Feeds::open(&context.feeds, &context.folder)?.search(id)?;
    let mut offers = search.offers()?;
    if offers.is_empty() {
        return Err(search.no_such_package());
    }
    offers.retain(|offer| offer.published.is_listed);
    let package = |offer: Offer| SeriesPackage {
        id: id.clone(),
        version: offer.published.version.clone(),
        origin: Location::Feed(offer),
    };
    Ok(offers.into_iter().map(package).collect())
}

fn files(path: &Path) -> Result<Vec<PathBuf>> {
    let mut paths = if glob::is_pattern(path) {
        glob::expand(path)?
    } else if path.is_dir() {
        file::list(path)?
    } else {
        file::open(path).map_err(|error| Error::io(path.display(), error))?;
        return Ok(vec![path.to_owned()]);
    };
    paths.retain(|path| glob::is_package(path));
    if paths.is_empty() { Err(Error::new(path.display(), "there is no .nupkg file")) } else { Ok(paths) }
}
