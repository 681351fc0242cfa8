//! The keys of `dllcompat.toml` that set a policy. A target repeats them, and flags override them.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use serde::de::{self, Deserialize, Deserializer};

use super::acceptance::Acceptances;
use super::exclusion::Exclusions;
use super::levels::{RuleLevel, RuleLevels};
use crate::base::Pattern;
use crate::base::text;
use crate::finding::{BAKED, BINARY, HARMLESS, Impact, Impacts, Rule};

/// The impacts that fail the gate.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct FailOn(pub Impacts);

/// Declares a table with keys of its own besides the settings. Serde cannot flatten and still refuse unknown keys.
macro_rules! with_settings {
    ($(#[$doc:meta])* $name:ident { $($(#[$attribute:meta])* $field:ident: $ty:ty,)* }) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Default, serde::Deserialize)]
        #[serde(rename_all = "kebab-case", deny_unknown_fields)]
        pub struct $name {
            $($(#[$attribute])* pub $field: $ty,)*
            pub fail_on: Option<FailOn>,
            pub strict: Option<bool>,
            pub semver: Option<bool>,
            pub self_check: Option<bool>,
            pub include_internals: Option<bool>,
            pub mono: Option<bool>,
            pub fail_on_experimental: Option<bool>,
            #[serde(default)]
            pub not_for_inheritance: Vec<Pattern>,
            #[serde(default)]
            pub api_attributes: Vec<Pattern>,
            #[serde(default)]
            pub references: Vec<PathBuf>,
            #[serde(default)]
            pub suppression_files: Vec<PathBuf>,
            #[serde(default)]
            pub exclude: Exclusions,
            #[serde(default)]
            pub rules: RuleLevels,
            #[serde(default)]
            pub accept: Acceptances,
        }

        impl Overrides for $name {
            fn apply_to(&self, settings: &mut Settings, folder: &Path) {
                if let Some(fail_on) = self.fail_on {
                    settings.set_fail_on(fail_on);
                }
                settings.strict = self.strict.or(settings.strict);
                settings.is_strict_lifted &= self.strict.is_none();
                settings.semver = self.semver.or(settings.semver);
                settings.self_check = self.self_check.or(settings.self_check);
                settings.mono = self.mono.or(settings.mono);
                settings.include_internals = self.include_internals.or(settings.include_internals);
                settings.fail_on_experimental = self.fail_on_experimental.or(settings.fail_on_experimental);
                settings.not_for_inheritance.extend_from_slice(&self.not_for_inheritance);
                settings.api_attributes.extend_from_slice(&self.api_attributes);
                settings.references.extend(self.references.iter().map(|path| portable(folder, path)));
                settings.suppression_files.extend(self.suppression_files.iter().map(|path| portable(folder, path)));
                settings.exclude.add(&self.exclude);
                settings.rules.extend(self.rules.iter());
                settings.rules.unverified = self.rules.unverified.or(settings.rules.unverified);
                settings.lifted_rules.retain(|rule| !self.rules.contains_key(rule));
                settings.accept.add(&self.accept);
            }
        }
    };
}

pub trait Overrides {
    /// Sets the values that this table has, and adds its lists. Its paths start at `folder`.
    fn apply_to(&self, settings: &mut Settings, folder: &Path);
}

with_settings! {
    /// A policy, from any number of tables and flags.
    Settings {
        #[serde(skip)]
        is_strict_lifted: bool,
        #[serde(skip)]
        lifted_rules: BTreeSet<Rule>,
    }
}

with_settings! {
    /// One comparison of `nightly`.
    TargetTable {
        name: Option<String>,
        old: Option<String>,
        new: String,
        #[serde(default)]
        callers: Vec<String>,
        #[serde(default)]
        frameworks: Vec<String>,
        /// The packages that its pattern no longer has to find.
        #[serde(default)]
        retired: Vec<Pattern>,
    }
}

with_settings! {
    /// The whole file.
    Document {
        #[serde(rename = "version")]
        _version: Option<u32>,
        #[serde(default)]
        target: Vec<TargetTable>,
    }
}

/// A file written on Windows is read elsewhere too.
fn portable(folder: &Path, path: &Path) -> PathBuf {
    folder.join(path.to_string_lossy().replace('\\', std::path::MAIN_SEPARATOR_STR))
}

impl Settings {
    pub fn overridden_by(mut self, other: &impl Overrides, folder: &Path) -> Self {
        other.apply_to(&mut self, folder);
        self
    }

    /// It lifts an earlier `strict`, and `none` lifts earlier denied rules too.
    fn set_fail_on(&mut self, fail_on: FailOn) {
        self.fail_on = Some(fail_on);
        self.is_strict_lifted = true;
        if fail_on.0.is_empty() {
            self.lifted_rules.extend(self.rules.keys());
            self.rules.unverified.take_if(|level| *level == RuleLevel::Deny);
        }
    }

    /// False for a rule that is allowed, or that is off and was not turned on.
    pub fn reports(&self, rule: Rule) -> bool {
        match self.rules.get(&rule) {
            Some(level) => *level != RuleLevel::Allow,
            None => !rule.is_off_by_default(),
        }
    }

    pub(super) fn is_strict(&self) -> bool {
        self.strict == Some(true) && !self.is_strict_lifted
    }

    pub(super) fn denies(&self, rule: Rule) -> bool {
        self.rules.get(&rule) == Some(&RuleLevel::Deny) && !self.lifted_rules.contains(&rule)
    }

    pub(super) fn failing_impacts(&self) -> Impacts {
        self.fail_on.map_or(BINARY | BAKED, |it| it.0)
    }
}

impl FromStr for FailOn {
    type Err = String;

    fn from_str(list: &str) -> Result<Self, String> {
        let mut impacts = HARMLESS;
        for name in list.split(',').map(str::trim).filter(|name| *name != "none") {
            let Some(impact) = Impact::ALL.into_iter().find(|impact| impact.name() == name) else {
                return Err(text::unknown("impact", name, Impact::ALL.map(Impact::name).into_iter().chain(["none"])));
            };
            impacts.insert(impact);
        }
        Ok(Self(impacts))
    }
}

/// A list of impacts, or one text as the flag takes it.
impl<'de> Deserialize<'de> for FailOn {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Visitor;

        impl<'de> de::Visitor<'de> for Visitor {
            type Value = FailOn;

            fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
                f.write_str("a list of impacts")
            }

            fn visit_str<E: de::Error>(self, text: &str) -> Result<FailOn, E> {
                text.parse().map_err(E::custom)
            }

            fn visit_seq<A: de::SeqAccess<'de>>(self, mut list: A) -> Result<FailOn, A::Error> {
                let mut all = HARMLESS;
                while let Some(FailOn(impacts)) = list.next_element()? {
                    all |= impacts;
                }
                Ok(FailOn(all))
            }
        }

        deserializer.deserialize_any(Visitor)
    }
}

impl<'de> Deserialize<'de> for Pattern {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(de::Error::custom)
    }
}
