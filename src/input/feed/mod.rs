//! `nuget:ID@VERSION`: finds a package in the global packages folder or in the configured sources.

#[cfg_attr(not(feature = "http"), allow(dead_code))]
mod config;
mod folder;
#[cfg(feature = "http")]
mod http;
#[cfg(feature = "http")]
mod login;
#[cfg(feature = "http")]
mod remote;
#[cfg(feature = "http")]
mod v2;
#[cfg(feature = "http")]
mod v3;
mod wanted;

use std::io::Read;
use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::{PackageVersion, Release, nuspec};
use crate::base::{Error, OrBlame, Result, text};
use config::{Config, Source};
use wanted::Wanted;

/// Wraps a download to show its progress: the package's name, its size if known, and its bytes.
pub type Progress = fn(&str, Option<u64>, Box<dyn Read>) -> Box<dyn Read>;

#[derive(Debug, Clone, Default)]
#[cfg_attr(not(feature = "http"), allow(dead_code))]
pub struct FeedOptions {
    /// Replaces the sources of the `NuGet.config` chain.
    pub sources: Vec<String>,
    pub offline: bool,
    pub progress: Option<Progress>,
}

pub enum Fetched {
    Package(PathBuf),
    Unpublished(Error),
}

/// One version of the package, in one source.
struct Published {
    version: PackageVersion,
    /// A withdrawn release is found only by its number.
    is_listed: bool,
    /// An address or a path.
    content: String,
}

/// What one source has of one package.
trait Feed {
    fn versions(&self) -> Result<Vec<Published>>;
    /// The package as a local file, if it is one already.
    fn local(&self, version: &PackageVersion) -> Option<PathBuf>;
    fn fetch(&self, published: &Published) -> Result<PathBuf>;
    /// The ids of other packages, where the feed can list them.
    fn ids(&self) -> Vec<String> {
        Vec::new()
    }
}

struct Search<'s> {
    label: String,
    id: &'s str,
    sources: Vec<Source>,
    feeds: Vec<Box<dyn Feed>>,
}

impl FeedOptions {
    pub(super) fn global_packages(&self, folder: &Path) -> Option<PathBuf> {
        Config::load(folder).unwrap_or_default().global_packages()
    }

    /// `new` is what it will be compared with, and is never its own baseline.
    pub(super) fn fetch(&self, request: &str, folder: &Path, new: Option<&Release>) -> Result<Fetched> {
        let label = format!("nuget:{request}");
        let (id, version) = request.split_once('@').unwrap_or((request, "latest"));
        if !nuspec::is_valid_id(id) {
            return Err(Error::new(label, format!("`{id}` is not a valid package id")));
        }
        let wanted = Wanted::parse(version, new.and_then(Release::version)).or_blame(&label)?;
        let config = Config::load(folder)?;
        if let (Wanted::Exact(version), Some(root)) = (&wanted, config.global_packages())
            && let Some(path) = folder::restored(&root, id, version)
        {
            return Ok(Fetched::Package(path));
        }

        let sources = config.sources_for(id, &self.sources).or_blame(&label)?;
        let own_file = new.and_then(|release| release.path.as_deref());
        let feeds = sources.iter().map(|source| self.feed(source, id, own_file)).collect::<Result<_>>()?;
        let search = Search { label, id, sources, feeds };
        match &wanted {
            Wanted::Exact(version) => search.exact(version).map(Fetched::Package),
            Wanted::Floating(_) | Wanted::Previous(_) => search.choose(&wanted),
        }
    }

    fn feed(&self, source: &Source, id: &str, own_file: Option<&Path>) -> Result<Box<dyn Feed>> {
        if !source.is_remote() {
            return Ok(Box::new(folder::FolderFeed::new(&source.address, id, own_file)));
        }
        #[cfg(feature = "http")]
        return Ok(Box::new(remote::RemoteFeed::new(source, id, self)?));
        #[cfg(not(feature = "http"))]
        Err(Error::new(source.label(), "this build reads folder feeds only: it lacks the `http` feature"))
    }
}

impl Search<'_> {
    /// One source that has the version is enough, whatever the others answer.
    fn exact(&self, version: &PackageVersion) -> Result<PathBuf> {
        if let Some(path) = self.feeds.iter().find_map(|feed| feed.local(version)) {
            return Ok(path);
        }
        let (mut others, mut refusal) = (Vec::new(), None);
        for feed in &self.feeds {
            match feed.versions() {
                Ok(all) => match all.iter().find(|published| published.version == *version) {
                    Some(published) => return feed.fetch(published),
                    None => others.extend(all.into_iter().map(|published| published.version)),
                },
                Err(error) => refusal = refusal.or(Some(error)),
            }
        }
        if let Some(refusal) = refusal {
            return Err(refusal);
        }
        if others.is_empty() {
            return Err(self.no_such_package());
        }

        others.sort();
        others.dedup();
        let place = others.partition_point(|other| other < version);
        let nearest = others.iter().take(place + 2).skip(place.saturating_sub(2)).join(", ");
        Err(Error::new(&self.label, format!("no such version; the nearest are {nearest}")))
    }

    /// Every source must answer, as any of them may have the version that is meant.
    fn choose(&self, wanted: &Wanted) -> Result<Fetched> {
        let mut all = Vec::new();
        for feed in &self.feeds {
            all.extend(feed.versions()?.into_iter().map(|published| (published, feed)));
        }
        if all.is_empty() {
            return Ok(Fetched::Unpublished(self.no_such_package()));
        }

        all.retain(|(published, _)| published.is_listed);
        let versions = all.iter().map(|(published, _)| &published.version);
        let picked = wanted.pick(versions.clone());
        if let Some((published, feed)) = all.iter().find(|(published, _)| Some(&published.version) == picked) {
            return feed.fetch(published).map(Fetched::Package);
        }
        let cause = match versions.clone().max() {
            None => format!("every version in {} is unlisted", self.source_names()),
            Some(highest) if versions.clone().all(PackageVersion::is_prerelease) => {
                format!("it has no stable version in {}; @latest-prerelease is {highest}", self.source_names())
            }
            Some(highest) => format!("no listed version in {} matches; the highest is {highest}", self.source_names()),
        };
        Ok(Fetched::Unpublished(Error::new(&self.label, cause)))
    }

    fn source_names(&self) -> String {
        self.sources.iter().map(Source::label).join(", ")
    }

    fn no_such_package(&self) -> Error {
        let ids: Vec<_> = self.feeds.iter().flat_map(|feed| feed.ids()).collect();
        let others = ids.iter().map(String::as_str).filter(|id| !id.eq_ignore_ascii_case(self.id));
        let nearest = text::nearest(self.id, others).map(|id| format!("; the nearest is {id}")).unwrap_or_default();
        Error::new(&self.label, format!("no such package in {}{nearest}", self.source_names()))
    }
}

/// Every parser of feeds, on any bytes.
#[cfg(fuzzing)]
pub fn fuzz(bytes: &[u8]) {
    drop(Wanted::parse(&String::from_utf8_lossy(bytes), None));
    #[cfg(feature = "http")]
    {
        v3::fuzz(bytes);
        drop(v2::Page::parse(bytes));
    }
}
