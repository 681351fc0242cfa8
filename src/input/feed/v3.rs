//! NuGet V3 feeds: the service index, the package base address, and a cache of downloads.

use std::cell::OnceCell;
use std::env;
use std::path::PathBuf;

use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use serde::Deserialize;
use sha1::{Digest, Sha1};

use super::config::Source;
use super::http::Client;
use super::{Feed, FeedOptions};
use crate::base::{Error, OrBlame, Result, file, limits, text};
use crate::input::PackageVersion;

/// A valid id needs escaping only beyond ASCII.
const NOT_ASCII: &AsciiSet = CONTROLS;

pub struct HttpFeed {
    source: Source,
    options: FeedOptions,
    client: Client,
    cache: PathBuf,
    base_address: OnceCell<Result<String>>,
}

#[derive(Deserialize)]
struct ServiceIndex {
    resources: Vec<Resource>,
}

#[derive(Deserialize)]
struct Resource {
    #[serde(rename = "@id")]
    address: String,
    /// One name, or on some servers a list.
    #[serde(rename = "@type")]
    kind: serde_json::Value,
}

#[derive(Deserialize)]
struct VersionList {
    versions: Vec<String>,
}

fn cache_root() -> Option<PathBuf> {
    let variable = |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let user = || {
        variable("XDG_CACHE_HOME")
            .or_else(|| variable("LOCALAPPDATA"))
            .or_else(|| Some(env::home_dir()?.join(".cache")))
    };
    variable("DLLCOMPAT_CACHE").or_else(|| Some(user()?.join("dllcompat")))
}

impl HttpFeed {
    pub fn new(source: &Source, options: &FeedOptions) -> Result<Self> {
        let root =
            cache_root().ok_or_else(|| Error::new(source.label(), "set DLLCOMPAT_CACHE to a folder for downloads"))?;
        // Two feeds may hold different packages under one id and version.
        let cache = root.join("packages").join(text::hex(&Sha1::digest(source.label())[..8]));
        let (client, base_address) = (Client::new(source), OnceCell::new());
        Ok(Self { source: source.clone(), options: options.clone(), client, cache, base_address })
    }

    fn fail(&self, cause: impl std::fmt::Display) -> Error {
        Error::new(self.source.label(), cause)
    }

    fn json<T: serde::de::DeserializeOwned>(&self, address: &str, what: &str) -> Result<Option<T>> {
        if self.options.offline {
            return Err(
                self.fail("--offline forbids asking the feed; only an exact version that was downloaded before works")
            );
        }
        let body = self.client.get(address, limits::DOCUMENT_BYTES, &|_, body| body).or_blame(self.source.label())?;
        let parse = |body: Vec<u8>| serde_json::from_str(&text::decode(&body).ok()?).ok();
        body.map(|body| parse(body).ok_or_else(|| self.fail(format!("the answer is not a NuGet V3 {what}"))))
            .transpose()
    }

    fn address(&self, path: &str) -> Result<String> {
        let find = || {
            let index: Option<ServiceIndex> = self.json(&self.source.address, "service index")?;
            let mut resources =
                index.ok_or_else(|| self.fail("there is no service index (404)"))?.resources.into_iter();
            let resource =
                resources.find(|resource| resource.kind.to_string().contains("\"PackageBaseAddress/3.0.0\""));
            resource.map(|it| it.address).ok_or_else(|| self.fail("the service index has no PackageBaseAddress"))
        };
        let base = self.base_address.get_or_init(find).clone()?;
        Ok(format!("{}/{}", base.trim_end_matches('/'), utf8_percent_encode(path, NOT_ASCII)))
    }
}

fn package_path(id: &str, version: &PackageVersion) -> String {
    let (id, version) = (id.to_lowercase(), version.lowercase());
    format!("{id}/{version}/{id}.{version}.nupkg")
}

impl Feed for HttpFeed {
    fn versions(&self, id: &str) -> Result<Vec<PackageVersion>> {
        let list: Option<VersionList> =
            self.json(&self.address(&format!("{}/index.json", id.to_lowercase()))?, "version list")?;
        Ok(list.iter().flat_map(|list| &list.versions).filter_map(|version| PackageVersion::parse(version)).collect())
    }

    fn local(&self, id: &str, version: &PackageVersion) -> Option<PathBuf> {
        Some(self.cache.join(package_path(id, version))).filter(|path| path.is_file())
    }

    fn fetch(&self, id: &str, version: &PackageVersion) -> Result<PathBuf> {
        if let Some(cached) = self.local(id, version) {
            return Ok(cached);
        }
        let (name, path) = (format!("{id} {version}"), package_path(id, version));
        let show = |size, body| match self.options.progress {
            Some(progress) => progress(&name, size, body),
            None => body,
        };
        let body =
            self.client.get(&self.address(&path)?, limits::UNPACKED_BYTES, &show).or_blame(self.source.label())?;
        let body = body.ok_or_else(|| self.fail(format!("{name} is listed but cannot be downloaded (404)")))?;
        if zip::ZipArchive::new(std::io::Cursor::new(&body)).is_err() {
            return Err(self.fail(format!("the download of {name} is not a whole package")));
        }
        file::write(&self.cache.join(&path), &body)?;
        Ok(self.cache.join(path))
    }
}
