//! The `CompatibilitySuppressions.xml` files of Microsoft's ApiCompat, honoured as they are.

use std::path::Path;

use foldhash::HashMap;

use super::entry::Accepted;
use crate::base::text::{self, element_text, elements, untrimmed_text};
use crate::base::{ErrorKind, OrBlame, Result, file};
use crate::finding::{Description, FilePair, Rule};
use crate::input::Framework;

#[derive(Debug)]
struct Suppression {
    id: Option<String>,
    /// What follows the documentation ID in the target: `$0`, ``` ``0:class ``` or `:[T:Attribute]`.
    suffix: String,
    left: Option<String>,
    right: Option<String>,
    is_baseline: bool,
}

#[derive(Debug)]
pub struct Suppressions {
    name: String,
    /// By target, in lower case and without its suffix. A pair-wide entry has none.
    entries: HashMap<String, Vec<Suppression>>,
}

fn split_suffix(target: &str) -> (&str, &str) {
    let is_number = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let attribute = target.find(":[");
    let constraint = target
        .match_indices("``")
        .map(|(at, _)| at)
        .find(|&at| target[at + 2..].split_once(':').is_some_and(|(number, _)| is_number(number)));
    let (id, _) = target.split_at(attribute.into_iter().chain(constraint).min().unwrap_or(target.len()));
    target.split_at(id.rsplit_once('$').filter(|(_, number)| is_number(number)).map_or(id.len(), |(id, _)| id.len()))
}

/// PKV006 spells a framework long or short, and PKV007 adds a runtime.
fn key(id: Option<&str>, target: &str) -> String {
    match id {
        Some("PKV007") => key(Some("PKV006"), target.split_once('-').map_or(target, |(framework, _)| framework)),
        Some(id) if id.starts_with("PKV") => Framework::parse(target).canonical_name(),
        _ => target.to_lowercase(),
    }
}

impl Suppressions {
    pub fn read(path: &Path) -> Result<Self> {
        let content = file::read_xml(path)?;
        Ok(Self {
            name: file::name(path),
            entries: parse(&content).or_blame_as(ErrorKind::Configuration, path.display())?,
        })
    }

    /// `in_packages`, paths are compared whole. Otherwise only file names count.
    pub fn accept(&self, finding: &Description, in_packages: bool) -> Option<Accepted> {
        let files = &finding.facts.apicompat.files;
        let is_accepted = if files.is_empty() {
            self.covers(finding, &|entry| entry.left.is_none() && entry.right.is_none())
        } else {
            files.iter().all(|pair| self.covers(finding, &|entry| entry.is_for(pair, in_packages)))
        };
        if is_accepted {
            Some(Accepted { reason: format!("suppressed in {}", self.name), expires: None })
        } else {
            None
        }
    }

    fn covers(&self, finding: &Description, applies: &dyn Fn(&Suppression) -> bool) -> bool {
        let mut ids = finding.rule.apicompat().to_vec();
        ids.extend(finding.facts.apicompat.id);
        // An entry for a whole pair cannot have meant what ApiCompat does not report.
        let has_id = |entry: &Suppression| entry.id.as_deref().map_or(!ids.is_empty(), |id| ids.contains(&id));
        let has_entry = |target: &str| {
            let (id, suffix) = split_suffix(target);
            let key = key((finding.rule == Rule::FrameworkRemoved).then_some("PKV006"), id);
            self.entries
                .get(&key)
                .into_iter()
                .flatten()
                .any(|entry| has_id(entry) && applies(entry) && (suffix.is_empty() || entry.suffix == suffix))
        };
        let parts = &finding.facts.apicompat.targets;
        let has_numbered_parts = parts.iter().any(|part| !split_suffix(part).1.is_empty());
        has_entry("")
            || (!has_numbered_parts && has_entry(&finding.target))
            || (!parts.is_empty() && parts.iter().all(|part| has_entry(part)))
    }
}

impl Suppression {
    fn is_for(&self, pair: &FilePair, in_packages: bool) -> bool {
        // Loose files may stand in for either kind of comparison between packages.
        let is_of_other_kind = if pair.is_self_check { self.is_baseline } else { in_packages && !self.is_baseline };
        if is_of_other_kind {
            return false;
        }
        is_path(&self.left, &pair.old, in_packages) && is_path(&self.right, &pair.new, in_packages)
    }
}

fn is_path(wanted: &Option<String>, path: &str, in_packages: bool) -> bool {
    let name = |path: &str| path.rsplit('/').next().unwrap_or_default().to_lowercase();
    wanted.as_deref().is_none_or(|wanted| match in_packages {
        _ if path.is_empty() => true,
        true => wanted.eq_ignore_ascii_case(path),
        // Two folders are named without a file.
        false => name(wanted) == name(path) || file::stem_with(wanted, &["dll", "exe", "winmd"]).is_none(),
    })
}

fn parse(content: &str) -> Result<HashMap<String, Vec<Suppression>>, String> {
    let document = text::xml(content)?;
    let root = document.root_element();
    if !["Suppressions", "ArrayOfSuppression"].contains(&root.tag_name().name()) {
        return Err("not a suppression file: its root is not <Suppressions>".into());
    }
    let mut entries = HashMap::<_, Vec<_>>::default();
    for node in elements(root, "Suppression") {
        let id = element_text(node, "DiagnosticId").map(|id| id.to_uppercase());
        let [left, right] = ["Left", "Right"].map(|name| element_text(node, name).map(|path| path.replace('\\', "/")));
        let target = untrimmed_text(node, "Target").unwrap_or_default();
        let (target, suffix) = split_suffix(&target);
        let is_baseline = element_text(node, "IsBaselineSuppression").is_some_and(|it| it.eq_ignore_ascii_case("true"));
        // ApiCompat matches an id with a target, a pair, or an id with a pair, with or without a target.
        let is_usable = match (&left, &right) {
            (Some(_), Some(_)) => id.is_some() || target.is_empty(),
            (None, None) => id.is_some() && !target.is_empty(),
            _ => false,
        };
        if is_usable {
            entries.entry(key(id.as_deref(), target)).or_default().push(Suppression {
                id,
                suffix: suffix.to_owned(),
                left,
                right,
                is_baseline,
            });
        }
    }
    Ok(entries)
}
