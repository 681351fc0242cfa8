//! A feed over HTTP, of either protocol, and the cache of its downloads.

use std::path::PathBuf;
use std::sync::PoisonError;

use sha1::{Digest, Sha1};

use super::config::Source;
use super::feed::{Answer, Feed, FeedOptions, Listing, Published};
use super::http::Client;
use super::{v2, v3};
use crate::base::PackageId;
use crate::base::{Error, ErrorKind, OrBlame, Result, cache_folder, file, limits, text};
use crate::input::PackageVersion;
use crate::input::files::archive;

pub struct RemoteFeed {
    source: Source,
    id: PackageId,
    options: FeedOptions,
    client: Client,
    cache: PathBuf,
}

impl RemoteFeed {
    pub fn new(source: &Source, id: &PackageId, options: &FeedOptions) -> Result<Self> {
        let root = cache_folder().map_or_else(|| options.scratch.new_folder(), Ok)?;
        // Two feeds may hold different packages under one id and version.
        let cache = root.join("packages").join(text::hex(&Sha1::digest(source.label())[..8]));
        let client = Client::new(source, id).or_blame(source.label())?;
        Ok(Self { source: source.clone(), id: id.clone(), options: options.clone(), client, cache })
    }

    fn ask(&self, listing: Listing) -> Result<Vec<Published>, String> {
        if self.options.offline {
            return Err(
                "--offline forbids asking the feed; only an exact version that was downloaded before works".into()
            );
        }
        let root = self.root()?;
        if let Some(index) = root.as_deref().and_then(v3::ServiceIndex::parse) {
            return index.versions(&self.client, &self.id, listing);
        }
        if !self.source.label().to_lowercase().ends_with(".json") {
            return v2::versions(&self.client, &self.source.address, root.as_deref(), &self.id);
        }
        Err(if root.is_some() {
            "the answer is not a NuGet V3 service index"
        } else {
            "there is no service index (404)"
        }
        .into())
    }

    fn root(&self) -> Answer {
        let address = &self.source.address;
        let mut known = self.options.answers.roots.lock().unwrap_or_else(PoisonError::into_inner);
        known.entry(address.clone()).or_insert_with(|| self.client.document(address)).clone()
    }

    fn unless_given_up<T>(&self, ask: impl FnOnce() -> Result<T, String>) -> Result<T, String> {
        let outages = || self.options.answers.outages.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(cause) = outages().get(&self.source.address) {
            return Err(cause.clone());
        }
        match ask() {
            Err(cause) if self.client.has_given_up() => {
                Err(outages().entry(self.source.address.clone()).or_insert(cause).clone())
            }
            answer => answer,
        }
    }

    fn cached(&self, version: &PackageVersion) -> PathBuf {
        self.cache.join(v3::package_path(&self.id, version))
    }
}

impl Feed for RemoteFeed {
    fn versions(&self, listing: Listing) -> Result<Vec<Published>> {
        self.unless_given_up(|| self.ask(listing)).or_blame_as(ErrorKind::Feed, self.source.label())
    }

    fn local(&self, version: &PackageVersion) -> Option<PathBuf> {
        let path = self.cached(version);
        if path.is_file() { Some(path) } else { None }
    }

    fn fetch(&self, published: &Published) -> Result<PathBuf> {
        let path = self.cached(&published.version);
        if path.is_file() {
            return Ok(path);
        }
        let (label, name) = (self.source.label(), format!("{} {}", self.id, published.version));
        let show = |size, body| match self.options.progress {
            Some(progress) => progress(&name, size, body),
            None => body,
        };
        let Some(body) = self
            .unless_given_up(|| self.client.get(&published.content, limits::UNPACKED_BYTES, &show))
            .or_blame_as(ErrorKind::Feed, &label)?
        else {
            return Err(Error::of_kind(
                ErrorKind::Feed,
                label,
                format!("{name} is listed but cannot be downloaded (404)"),
            ));
        };
        let refused =
            |cause: String| Err(Error::of_kind(ErrorKind::Feed, &label, format!("the download of {name} {cause}")));
        match archive::verified(&body, &name) {
            None => return refused("is not a whole package".into()),
            Some(nuspec) if nuspec.id != self.id || nuspec.version != published.version => {
                return refused(format!("is {} {}", nuspec.id, nuspec.version));
            }
            Some(_) => {}
        }
        if file::write(&path, &body).is_ok() {
            return Ok(path);
        }
        // A cache that cannot be written only costs time.
        let path = self.options.scratch.new_folder()?.join(file::name(&path));
        file::write(&path, &body)?;
        Ok(path)
    }
}
