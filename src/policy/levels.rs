//! The `[rules]` table.

use std::collections::BTreeMap;
use std::ops::{Deref, DerefMut};

use serde::{Deserialize, Serialize};

use crate::finding::Rule;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum RuleLevel {
    Deny,
    #[default]
    Warn,
    Allow,
}

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(from = "BTreeMap<RuleKey, RuleLevel>")]
pub struct RuleLevels {
    rules: BTreeMap<Rule, RuleLevel>,
    /// Of the changes that could not be decided.
    pub unverified: Option<RuleLevel>,
}

/// `None` is `unverified`.
#[derive(PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(try_from = "String")]
struct RuleKey(Option<Rule>);

impl RuleLevel {
    pub fn is_default(&self) -> bool {
        *self == Self::default()
    }
}

impl RuleLevels {
    pub const UNVERIFIED: &str = "unverified";
}

impl TryFrom<String> for RuleKey {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        Ok(Self(if name == RuleLevels::UNVERIFIED { None } else { Some(name.parse()?) }))
    }
}

impl From<BTreeMap<RuleKey, RuleLevel>> for RuleLevels {
    fn from(table: BTreeMap<RuleKey, RuleLevel>) -> Self {
        let unverified = table.get(&RuleKey(None)).copied();
        Self {
            rules: table.into_iter().filter_map(|(RuleKey(rule), level)| Some((rule?, level))).collect(),
            unverified,
        }
    }
}

impl Deref for RuleLevels {
    type Target = BTreeMap<Rule, RuleLevel>;

    fn deref(&self) -> &Self::Target {
        &self.rules
    }
}

impl DerefMut for RuleLevels {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.rules
    }
}
