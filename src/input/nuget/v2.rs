//! NuGet V2: an OData feed, in Atom.

use roxmltree::Node;

use super::feed::Published;
use super::http::{Client, escaped};
use crate::base::limits;
use crate::base::text::{self, element_text, elements};
use crate::input::PackageVersion;

/// A sign-in page answers 200 to anything, and must not pass for a feed without the package.
const NO_FEED: &str = "the answer is neither a NuGet V3 service index nor a V2 feed";

pub struct Page {
    entries: Vec<Published>,
    next: Option<String>,
}

/// `root` is what the feed's own address has answered.
pub fn versions(client: &Client, base: &str, root: Option<&[u8]>, id: &str) -> Result<Vec<Published>, String> {
    let first = format!("{}/FindPackagesById()?id='{}'&semVerLevel=2.0.0", base.trim_end_matches('/'), escaped(id));
    let mut page = match client.document(&first)? {
        Some(body) => Page::parse(&body).ok_or(NO_FEED)?,
        None if root.is_some_and(is_service_document) => return Ok(Vec::new()),
        None => return Err(NO_FEED.into()),
    };

    let mut all = Vec::new();
    for _ in 0..limits::FEED_PAGES {
        all.append(&mut page.entries);
        let Some(next) = page.next else { return Ok(all) };
        let body = client.document(&next)?.ok_or("a page of the package's versions is missing")?;
        page = Page::parse(&body).ok_or(NO_FEED)?;
    }
    Err(format!("the package has more pages of versions than the limit of {}", limits::FEED_PAGES))
}

fn is_service_document(body: &[u8]) -> bool {
    let content = text::decode_xml(body).unwrap_or_default();
    text::xml(&content).is_ok_and(|document| document.root_element().tag_name().name() == "service")
}

impl Page {
    pub fn parse(body: &[u8]) -> Option<Self> {
        let content = text::decode_xml(body).ok()?;
        let document = text::xml(&content).ok()?;
        let feed = document.root_element();
        if feed.tag_name().name() != "feed" {
            return None;
        }
        let next = elements(feed, "link").find(|link| link.attribute("rel") == Some("next"));
        Some(Self {
            entries: elements(feed, "entry").map(entry).collect::<Option<_>>()?,
            next: next.and_then(|link| link.attribute("href")).map(|address| address.replace(' ', "%20")),
        })
    }
}

fn entry(node: Node) -> Option<Published> {
    let properties = elements(node, "properties").next()?;
    // A withdrawn release is dated 1900. Servers fill in `Listed` wrongly, so NuGet's client does not read it.
    let is_withdrawn = element_text(properties, "Published").is_some_and(|date| date.starts_with("1900-"));
    Some(Published {
        version: PackageVersion::parse(&element_text(properties, "Version")?)?,
        is_listed: !is_withdrawn,
        content: elements(node, "content").next()?.attribute("src")?.to_owned(),
    })
}
