//! NuGet V3: the service index, the flat list of versions, and the registrations, which alone tell what is listed.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::feed::{Listing, Published};
use super::http::{Client, escaped};
use crate::base::PackageId;
use crate::base::{limits, text};
use crate::input::PackageVersion;

/// Best first. The older ones leave out SemVer 2 versions.
const REGISTRATIONS: [&str; 6] = [
    "RegistrationsBaseUrl/3.6.0",
    "RegistrationsBaseUrl/Versioned",
    "RegistrationsBaseUrl/3.4.0",
    "RegistrationsBaseUrl/3.0.0-rc",
    "RegistrationsBaseUrl/3.0.0-beta",
    "RegistrationsBaseUrl",
];

#[derive(Deserialize)]
pub struct ServiceIndex {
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

#[derive(Deserialize)]
struct Registration {
    items: Vec<Page>,
}

#[derive(Deserialize)]
struct Page {
    #[serde(rename = "@id", default)]
    address: String,
    /// Absent where the page has to be fetched.
    items: Option<Vec<Leaf>>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Leaf {
    package_content: Option<String>,
    catalog_entry: CatalogEntry,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct CatalogEntry {
    version: String,
    listed: Option<bool>,
    published: Option<String>,
    package_content: Option<String>,
}

pub fn package_path(id: &PackageId, version: &PackageVersion) -> String {
    let (id, version) = (id.lowercase(), version.lowercase());
    format!("{id}/{version}/{id}.{version}.nupkg")
}

fn parse<T: DeserializeOwned>(body: &[u8]) -> Option<T> {
    serde_json::from_str(&text::decode(body).ok()?).ok()
}

fn get<T: DeserializeOwned>(client: &Client, address: &str, what: &str) -> Result<Option<T>, String> {
    let Some(body) = client.document(address)? else { return Ok(None) };
    parse(&body).map(Some).ok_or(format!("the answer is not a NuGet V3 {what}"))
}

impl ServiceIndex {
    pub fn parse(body: &[u8]) -> Option<Self> {
        parse(body)
    }

    fn resource(&self, kind: &str) -> Option<&str> {
        let found = self.resources.iter().find(|it| it.kind.to_string().contains(&format!("\"{kind}\"")))?;
        Some(found.address.trim_end_matches('/'))
    }

    pub fn versions(&self, client: &Client, id: &PackageId, listing: Listing) -> Result<Vec<Published>, String> {
        let flat = self.resource("PackageBaseAddress/3.0.0");
        let registrations = REGISTRATIONS.iter().find_map(|kind| self.resource(kind));
        if flat.is_none() && registrations.is_none() {
            return Err("the service index has neither a PackageBaseAddress nor a RegistrationsBaseUrl".into());
        }
        let index = format!("{}/index.json", escaped(&id.lowercase()));

        let mut all = BTreeMap::new();
        if let Some(base) = flat {
            let list: Option<VersionList> = get(client, &format!("{base}/{index}"), "version list")?;
            for version in list.iter().flat_map(|list| &list.versions).filter_map(|text| PackageVersion::parse(text)) {
                let content = format!("{base}/{}", escaped(&package_path(id, &version)));
                all.insert(version.clone(), Published { version, is_listed: true, content });
            }
        }
        if let Some(base) = registrations
            && (listing == Listing::Needed || flat.is_none())
        {
            for registered in leaves(client, &format!("{base}/{index}"))?.into_iter().filter_map(Leaf::published) {
                let is_listed = registered.is_listed;
                all.entry(registered.version.clone()).or_insert(registered).is_listed = is_listed;
            }
        }
        Ok(all.into_values().collect())
    }
}

fn leaves(client: &Client, address: &str) -> Result<Vec<Leaf>, String> {
    let Some(Registration { items: pages }) = get(client, address, "registration")? else { return Ok(Vec::new()) };
    if pages.len() > limits::FEED_PAGES {
        return Err(format!("the package has more pages of versions than the limit of {}", limits::FEED_PAGES));
    }
    let mut leaves = Vec::new();
    for page in pages {
        let items = match page.items {
            Some(inline) => Some(inline),
            None => get::<Page>(client, &page.address, "registration page")?.and_then(|fetched| fetched.items),
        };
        leaves.extend(items.ok_or("a page of the package's versions is missing")?);
    }
    Ok(leaves)
}

impl Leaf {
    fn published(self) -> Option<Published> {
        let entry = self.catalog_entry;
        let is_withdrawn = entry.published.is_some_and(|date| date.starts_with("1900-"));
        Some(Published {
            version: PackageVersion::parse(&entry.version)?,
            is_listed: entry.listed.unwrap_or(!is_withdrawn),
            content: self.package_content.or(entry.package_content).unwrap_or_default(),
        })
    }
}

/// Every parser of this file, on any bytes.
#[cfg(fuzzing)]
pub fn fuzz(bytes: &[u8]) {
    drop((ServiceIndex::parse(bytes), parse::<VersionList>(bytes)));
    let pages = parse::<Registration>(bytes).into_iter().flat_map(|registration| registration.items);
    pages.flat_map(|page| page.items).flatten().filter_map(Leaf::published).for_each(drop);
}
