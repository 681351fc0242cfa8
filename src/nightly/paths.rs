//! Where a target's files are in the site.

use sha1::{Digest, Sha1};

use super::night::Record;
use crate::base::text;

/// A file name that is safe on every system, and that no other target's name leads to.
fn slug(name: &str) -> String {
    const DEVICES: [&str; 6] = ["con", "prn", "aux", "nul", "com", "lpt"];
    let name = name.to_lowercase();
    let kept: String = name
        .chars()
        .take(80)
        .map(|c| if c.is_ascii_alphanumeric() || matches!(c, '.' | '-') { c } else { '-' })
        .collect();
    let kept = kept.replace("..", "--");
    let safe = kept.trim_matches(['.', '-']);
    let is_device =
        DEVICES.contains(&safe.split('.').next().unwrap_or_default().trim_end_matches(|c: char| c.is_ascii_digit()));
    if safe == name && !is_device && !safe.is_empty() {
        name
    } else {
        format!("t{}_{safe}", text::hex(&Sha1::digest(&name)[..4]))
    }
}

pub fn page_of(record: &Record) -> String {
    format!("targets/{}.html", slug(&record.name))
}

pub fn badge_of(record: &Record) -> String {
    format!("badges/{}.svg", slug(&record.name))
}
