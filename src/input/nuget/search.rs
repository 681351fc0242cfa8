//! `nuget:ID@VERSION`: finds a package in the global packages folder or in the configured sources.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use itertools::Itertools;

use super::config::{Config, Source};
use super::feed::{Feed, FeedOptions, Listing, Published};
use super::folder::{FolderFeed, Restored};
#[cfg(feature = "http")]
use super::remote;
use super::wanted::Wanted;
use crate::base::PackageId;
use crate::base::{Error, ErrorKind, OrBlame, Result, text};
use crate::input::PackageVersion;
use crate::input::files::Release;

pub const FEED_PREFIX: &str = "nuget:";

pub enum Fetched {
    Package(PathBuf),
    Unpublished(Error),
}

/// The sources that apply in one folder.
pub struct Feeds {
    options: FeedOptions,
    config: Config,
}

/// One package, in every source that may have it.
pub struct Search {
    label: String,
    id: PackageId,
    sources: Vec<Source>,
    feeds: Vec<Arc<dyn Feed>>,
}

/// A version, and the source to fetch it from.
pub struct Offer {
    pub published: Published,
    feed: Arc<dyn Feed>,
}

impl FeedOptions {
    /// `new` is what it will be compared with, and is its own baseline only if nothing else has the exact version asked for.
    pub fn fetch(&self, request: &str, folder: &Path, new: Option<&Release>) -> Result<Fetched> {
        let label = format!("nuget:{request}");
        let (id, version) = request.split_once('@').unwrap_or((request, "latest"));
        let id = &PackageId::from(id);
        check_id(id).or_blame(&label)?;
        let wanted = Wanted::parse(version, new.and_then(Release::version)).or_blame(&label)?;
        let feeds = Feeds::open(self, folder)?;
        let search = |own_file| feeds.search_without(label.clone(), id, own_file);
        let own_file = new.and_then(|release| release.path.as_deref());
        let Wanted::Exact(version) = &wanted else { return search(own_file)?.choose(&wanted) };

        let from_sources = || {
            let found = search(own_file)?.exact(version);
            let is_missing = found.as_ref().is_err_and(|error| error.kind() == ErrorKind::NotPublished);
            if is_missing && new.and_then(Release::version).as_ref() == Some(version) {
                return search(None)?.exact(version);
            }
            found
        };
        let restored = feeds.global_packages().and_then(|root| Restored::find(&root, id, version));
        Restored::or_fetch(restored, from_sources).map(Fetched::Package)
    }
}

/// An id becomes part of a path and of an address.
fn check_id(id: &PackageId) -> Result<(), String> {
    if id.is_valid() { Ok(()) } else { Err(format!("`{id}` is not a valid package id")) }
}

impl Feeds {
    pub fn open(options: &FeedOptions, folder: &Path) -> Result<Self> {
        Ok(Self { options: options.clone(), config: Config::load(folder, options.config_file.as_deref())? })
    }

    pub fn global_packages(&self) -> Option<PathBuf> {
        self.config.global_packages()
    }

    pub fn search(&self, id: &PackageId) -> Result<Search> {
        self.search_without(format!("nuget:{id}"), id, None)
    }

    fn search_without(&self, label: String, id: &PackageId, own_file: Option<&Path>) -> Result<Search> {
        check_id(id).or_blame(&label)?;
        let mut added = self.options.added_sources.clone();
        if self.options.sources.is_empty() {
            added.extend(self.options.restore_sources.iter().filter(|it| !self.config.has_source(it)).cloned());
        }
        let sources = self.config.sources_for(id, &self.options.sources, &added).or_blame(&label)?;
        let feeds = sources.iter().map(|source| self.feed(source, id, own_file)).collect::<Result<_>>()?;
        Ok(Search { label, id: id.clone(), sources, feeds })
    }

    fn feed(&self, source: &Source, id: &PackageId, own_file: Option<&Path>) -> Result<Arc<dyn Feed>> {
        if !source.is_remote() {
            return Ok(Arc::new(FolderFeed::new(Path::new(&source.address), id, own_file, &self.options.answers)));
        }
        #[cfg(feature = "http")]
        return Ok(Arc::new(remote::RemoteFeed::new(source, id, &self.options)?));
        #[cfg(not(feature = "http"))]
        Err(Error::new(source.label(), "this build reads folder feeds only: it lacks the `http` feature"))
    }
}

impl Offer {
    pub fn fetch(&self) -> Result<PathBuf> {
        self.feed.fetch(&self.published)
    }
}

impl Search {
    /// Lowest first, each version once. Every source must answer, as any of them may have a version that matters.
    pub fn offers(&self) -> Result<Vec<Offer>> {
        let mut all = Vec::new();
        for feed in &self.feeds {
            all.extend(
                feed.versions(Listing::Needed)?.into_iter().map(|published| Offer { published, feed: feed.clone() }),
            );
        }
        all.sort_by_key(|offer| (offer.published.version.clone(), !offer.published.is_listed));
        all.dedup_by(|later, earlier| later.published.version == earlier.published.version);
        Ok(all)
    }

    /// One source that has the version is enough, whatever the others answer.
    pub fn exact(&self, version: &PackageVersion) -> Result<PathBuf> {
        if let Some(path) = self.feeds.iter().find_map(|feed| feed.local(version)) {
            return Ok(path);
        }
        let (mut others, mut refusal) = (Vec::new(), None);
        for feed in &self.feeds {
            match feed.versions(Listing::NotNeeded) {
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
        Err(Error::of_kind(ErrorKind::NotPublished, &self.label, format!("no such version; the nearest are {nearest}")))
    }

    fn choose(&self, wanted: &Wanted) -> Result<Fetched> {
        let mut all = self.offers()?;
        if all.is_empty() {
            return Ok(Fetched::Unpublished(self.no_such_package()));
        }

        all.retain(|offer| offer.published.is_listed);
        let versions = all.iter().map(|offer| &offer.published.version);
        let picked = wanted.pick(versions.clone());
        if let Some(offer) = all.iter().find(|offer| Some(&offer.published.version) == picked) {
            return offer.fetch().map(Fetched::Package);
        }
        let cause = match versions.clone().max() {
            None => format!("every version in {} is unlisted", self.source_names()),
            Some(highest) if versions.clone().all(PackageVersion::is_prerelease) => {
                format!("it has no stable version in {}; @latest-prerelease is {highest}", self.source_names())
            }
            Some(highest) => format!("no listed version in {} matches; the highest is {highest}", self.source_names()),
        };
        Ok(Fetched::Unpublished(Error::of_kind(ErrorKind::NotPublished, &self.label, cause)))
    }

    fn source_names(&self) -> String {
        self.sources.iter().map(Source::label).join(", ")
    }

    pub fn no_such_package(&self) -> Error {
        let ids: Vec<_> = self.feeds.iter().flat_map(|feed| feed.ids()).collect();
        let others = ids.iter().map(String::as_str).filter(|id| self.id != *id);
        let nearest = text::nearest(&self.id, others).map(|id| format!("; the nearest is {id}")).unwrap_or_default();
        Error::of_kind(
            ErrorKind::NotPublished,
            &self.label,
            format!("no such package in {}{nearest}", self.source_names()),
        )
    }
}
