//! `[[accept]]` entries: breaks that a team has decided to ship.

use std::sync::Arc;

use itertools::Itertools;
use jiff::civil::Date;
use serde::{Deserialize, Deserializer, Serialize, de};
use toml::Spanned;

use super::entry::Accepted;
use super::released::{Declarations, names_declaration};
use crate::base::SimpleName;
use crate::base::{Pattern, PatternIndex, file};
use crate::finding::{Description, Key, Occurrence, Rule};
use crate::input::Framework;

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Acceptance {
    pub rule: Rule,
    pub target: Pattern,
    pub reason: String,
    /// The last day on which it holds.
    #[serde(default, deserialize_with = "date")]
    pub expires: Option<Date>,
    #[serde(default, deserialize_with = "assembly_name")]
    assembly: Option<Pattern>,
    pub framework: Option<String>,
    /// The exact new declaration. Beside a key, it is only for the reader.
    new: Option<String>,
    /// Several, where a change has its own in each accessor or build.
    #[serde(default, rename = "key", deserialize_with = "keys")]
    keys: Vec<Key>,
}

/// The entries of one table of the file. Every target of `nightly` shares those at its top.
#[derive(Debug)]
struct Table {
    entries: Vec<Spanned<Acceptance>>,
    targets: PatternIndex,
}

#[derive(Debug, Clone, Default)]
pub struct Acceptances(Vec<Arc<Table>>);

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Lapse {
    Unused,
    Expired,
}

/// An entry that no longer accepts anything.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Reminder {
    pub state: Lapse,
    pub rule: Rule,
    pub target: String,
    /// It is unused because its change has been released.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub spent: bool,
    /// Where the entry starts in the file.
    #[serde(skip)]
    pub offset: usize,
}

/// A TOML date, or the same in quotes.
fn date<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Date>, D::Error> {
    let text = match toml::Value::deserialize(deserializer)? {
        toml::Value::String(text) => text,
        other => other.to_string(),
    };
    text.trim().parse().map(Some).map_err(|_| de::Error::custom(format!("`{text}` is not a date such as 2030-01-31")))
}

/// One, or a list of at least one.
fn keys<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<Key>, D::Error> {
    let values = match toml::Value::deserialize(deserializer)? {
        toml::Value::Array(values) if !values.is_empty() => values,
        other => vec![other],
    };
    let texts = values.iter().map(|value| value.as_str().map_or_else(|| value.to_string(), str::to_owned));
    texts.map(|text| text.parse().map_err(de::Error::custom)).collect()
}

/// Assemblies are paired in any case, and people write their file's name.
fn assembly_name<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Pattern>, D::Error> {
    let name = String::deserialize(deserializer)?.to_lowercase();
    Pattern::new(file::stem_with(&name, &["dll", "exe"]).unwrap_or(&name)).map(Some).map_err(de::Error::custom)
}

impl<'de> Deserialize<'de> for Acceptances {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let entries = Vec::<Spanned<Acceptance>>::deserialize(deserializer)?;
        let targets: Vec<_> = entries.iter().map(|entry| &entry.get_ref().target).collect();
        let targets = PatternIndex::new(&targets).map_err(de::Error::custom)?;
        Ok(Self(vec![Arc::new(Table { entries, targets })]))
    }
}

impl Acceptances {
    pub fn add(&mut self, other: &Self) {
        self.0.extend_from_slice(&other.0);
    }

    pub fn iter(&self) -> impl Iterator<Item = &Spanned<Acceptance>> {
        self.0.iter().flat_map(|table| &table.entries)
    }

    pub fn for_target<'a>(&'a self, target: &str) -> impl Iterator<Item = &'a Spanned<Acceptance>> {
        let candidates =
            self.0.iter().flat_map(move |table| table.targets.candidates(target).map(|at| &table.entries[at]));
        candidates.filter(move |entry| entry.get_ref().target.matches(target))
    }

    /// Those that name the occurrence, for at least one of its frameworks.
    pub fn naming<'a>(&'a self, finding: &Description, occurrence: &Occurrence) -> Vec<&'a Spanned<Acceptance>> {
        self.for_target(&finding.target).filter(|entry| entry.get_ref().fits(finding, occurrence)).collect()
    }

    /// Whether the same kind of change to the same declaration was accepted with other values.
    pub fn has_other_values_of(&self, finding: &Description, occurrence: &Occurrence) -> bool {
        let mut keys = self.for_target(&finding.target).flat_map(|entry| &entry.get_ref().keys);
        keys.any(|key| key.has_subject_of(occurrence.key) && *key != occurrence.key)
    }
}

impl Reminder {
    pub fn of(entry: &Spanned<Acceptance>, state: Lapse) -> Self {
        let Acceptance { rule, target, .. } = entry.get_ref();
        Self { state, spent: false, rule: *rule, target: target.as_str().to_owned(), offset: entry.span().start }
    }
}

impl Acceptance {
    pub fn covers_assembly(&self, name: &SimpleName) -> bool {
        let name = name.lowercase();
        self.assembly.as_ref().is_none_or(|own| own.matches(file::stem_with(&name, &["dll", "exe"]).unwrap_or(&name)))
    }

    /// A change that leaves a new declaration is known by that, and a loss by the absence of its target.
    pub fn is_released_in(&self, baseline: &Declarations) -> bool {
        if let Some(new) = &self.new {
            return baseline.below("").any(|form| is_same_declaration(new, form));
        }
        self.rule.is_loss()
            && names_declaration(self.target.as_str())
            && !baseline.ids().any(|id| self.target.matches(id))
    }

    pub fn is_expired(&self, today: Date) -> bool {
        self.expires.is_some_and(|last| last < today)
    }

    pub fn covers(&self, framework: &Framework) -> bool {
        self.framework.as_ref().is_none_or(|own| Framework::of_project(own) == Framework::of_project(framework.name()))
    }

    fn fits(&self, finding: &Description, occurrence: &Occurrence) -> bool {
        let is_named = if self.keys.is_empty() {
            self.covers_assembly(&finding.assembly) && self.shows_declaration_of(finding)
        } else {
            self.keys.contains(&occurrence.key)
        };
        let is_for_it = self.framework.is_none() || occurrence.frameworks.iter().any(|it| self.covers(it));
        self.rule == finding.rule && is_named && is_for_it
    }

    fn shows_declaration_of(&self, finding: &Description) -> bool {
        let Some(new) = &self.new else { return true };
        finding.new.iter().chain(&finding.facts.other_spellings).any(|spelling| is_same_declaration(new, spelling))
    }
}

/// The order of a type parameter's constraints does not count.
fn is_same_declaration(first: &str, second: &str) -> bool {
    fn parts(declaration: &str) -> Vec<Vec<&str>> {
        let mut clauses = declaration.split(" where ");
        let head = Vec::from_iter(clauses.next());
        let words = |clause| str::split(clause, [' ', ',']).sorted().collect();
        std::iter::once(head).chain(clauses.map(words)).collect()
    }
    first == second || parts(first) == parts(second)
}

/// An occurrence is accepted once entries that name it cover each of its frameworks.
pub fn accept(occurrence: &Occurrence, naming: &[&Acceptance]) -> Option<Accepted> {
    let is_covered = occurrence.frameworks.iter().all(|framework| naming.iter().any(|it| it.covers(framework)));
    if !is_covered {
        return None;
    }
    let longest = naming.iter().max_by_key(|it| (it.expires.is_none(), it.expires))?;
    Some(Accepted { reason: longest.reason.clone(), expires: longest.expires })
}
