//! `nuget:ID@VERSION`: finds a package in the global packages folder or in the configured sources.

#[cfg_attr(not(feature = "http"), allow(dead_code))]
mod config;
mod folder;
#[cfg(feature = "http")]
mod http;
#[cfg(feature = "http")]
mod v3;

use std::io::Read;
use std::path::{Path, PathBuf};

use super::{PackageVersion, nuspec};
use crate::base::{Error, Result, text};
use config::{Config, Source};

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

trait Feed {
    fn versions(&self, id: &str) -> Result<Vec<PackageVersion>>;
    /// The package as a local file, if it is one already.
    fn local(&self, id: &str, version: &PackageVersion) -> Option<PathBuf>;
    fn fetch(&self, id: &str, version: &PackageVersion) -> Result<PathBuf>;
    /// The ids of other packages, where the feed can list them.
    fn ids(&self) -> Vec<String> {
        Vec::new()
    }
}

enum Wanted {
    Latest { prerelease: bool },
    Exact(PackageVersion),
}

impl FeedOptions {
    pub(super) fn global_packages(&self, folder: &Path) -> Option<PathBuf> {
        Config::load(folder).unwrap_or_default().global_packages()
    }

    /// The path of the package. The inner error says that it has no published version to compare with.
    pub(super) fn fetch(&self, request: &str, folder: &Path) -> Result<Result<PathBuf>> {
        let fail = |cause: String| Error::new(format!("nuget:{request}"), cause);
        let (id, wanted) = parse(request).map_err(fail)?;
        let config = Config::load(folder)?;
        if let (Wanted::Exact(version), Some(root)) = (&wanted, config.global_packages())
            && let Some(path) = folder::restored(&root, id, version)
        {
            return Ok(Ok(path));
        }
        let sources = config.sources_for(id, &self.sources).map_err(fail)?;
        let feeds = sources.iter().map(|source| self.feed(source)).collect::<Result<Vec<_>>>()?;
        if let Wanted::Exact(version) = &wanted
            && let Some(path) = feeds.iter().find_map(|feed| feed.local(id, version))
        {
            return Ok(Ok(path));
        }

        let mut published = Vec::new();
        for feed in &feeds {
            let versions = feed.versions(id)?;
            if let Wanted::Exact(version) = &wanted
                && versions.contains(version)
            {
                return feed.fetch(id, version).map(Ok);
            }
            published.extend(versions.into_iter().map(|version| (version, feed)));
        }
        published.sort_by(|(a, _), (b, _)| a.cmp(b));
        published.dedup_by(|(a, _), (b, _)| a == b);
        let Some((newest, _)) = published.last() else {
            let ids: Vec<_> = feeds.iter().flat_map(|feed| feed.ids()).collect();
            let nearest = text::nearest(id, ids.iter().map(String::as_str)).map(|id| format!("; the nearest is {id}"));
            let names = text::join(sources.iter().map(Source::label), ", ");
            return Ok(Err(fail(format!("no such package in {names}{}", nearest.unwrap_or_default()))));
        };
        match wanted {
            Wanted::Latest { prerelease } => {
                match published.iter().rfind(|(it, _)| prerelease || !it.is_prerelease()) {
                    Some((version, feed)) => feed.fetch(id, version).map(Ok),
                    None => Ok(Err(fail(format!("it has no stable version; @latest-prerelease is {newest}")))),
                }
            }
            Wanted::Exact(version) => {
                let place = published.partition_point(|(it, _)| *it < version);
                let nearest =
                    published.iter().take(place + 2).skip(place.saturating_sub(2)).map(|(it, _)| it.to_string());
                Err(fail(format!("no such version; the nearest are {}", text::join(nearest, ", "))))
            }
        }
    }

    fn feed(&self, source: &Source) -> Result<Box<dyn Feed>> {
        match source.is_remote() {
            false => Ok(Box::new(folder::FolderFeed::new(&source.address)?)),
            #[cfg(feature = "http")]
            true => Ok(Box::new(v3::HttpFeed::new(source, self)?)),
            #[cfg(not(feature = "http"))]
            true => Err(Error::new(source.label(), "this build reads folder feeds only: it lacks the `http` feature")),
        }
    }
}

fn parse(request: &str) -> Result<(&str, Wanted), String> {
    let (id, version) = request.split_once('@').unwrap_or((request, "latest"));
    if !nuspec::is_valid_id(id) {
        return Err(format!("`{id}` is not a valid package id"));
    }
    let wanted = match &*version.to_lowercase() {
        "latest" => Wanted::Latest { prerelease: false },
        "latest-prerelease" => Wanted::Latest { prerelease: true },
        _ => Wanted::Exact(
            PackageVersion::parse(version)
                .ok_or(format!("`{version}` is not a version, `latest` or `latest-prerelease`"))?,
        ),
    };
    Ok((id, wanted))
}
