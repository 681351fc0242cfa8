//! `[[accept]]` entries: breaks that a team has decided to ship.

use jiff::civil::Date;
use serde::{Deserialize, Deserializer, Serialize, de};

use super::entry::Accepted;
use crate::base::text::Pattern;
use crate::finding::{Description, Rule};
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
    pub assembly: Option<Pattern>,
    pub framework: Option<String>,
    /// The exact new declaration.
    pub new: Option<String>,
}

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

impl Acceptance {
    pub fn is_expired(&self, today: Date) -> bool {
        self.expires.is_some_and(|last| last < today)
    }

    fn covers(&self, framework: &str) -> bool {
        self.framework.as_ref().is_none_or(|own| Framework::parse(own) == Framework::parse(framework))
    }

    /// Whether it names the finding, for at least one of its frameworks.
    pub fn names(&self, finding: &Description) -> bool {
        self.rule == finding.rule
            && (self.target.matches(&finding.target) || self.target.as_str() == finding.target)
            && self.assembly.as_ref().is_none_or(|it| it.matches(&finding.assembly))
            && self.new.as_ref().is_none_or(|new| Some(new) == finding.new.as_ref())
            && (self.framework.is_none() || finding.frameworks.iter().any(|it| self.covers(it)))
    }
}

/// A finding is accepted once entries that name it cover each of its frameworks.
pub fn accept(finding: &Description, naming: &[&Acceptance]) -> Option<Accepted> {
    let is_covered = finding.frameworks.iter().all(|framework| naming.iter().any(|it| it.covers(framework)));
    if !is_covered {
        return None;
    }
    let longest = naming.iter().max_by_key(|it| (it.expires.is_none(), it.expires))?;
    Some(Accepted { reason: longest.reason.clone(), expires: longest.expires })
}
