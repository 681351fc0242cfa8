use std::collections::BTreeSet;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Impact, Impacts, Origin, Rule};
use crate::metadata::TypeName;

/// What a finding means for the gate.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Level {
    Error,
    Warning,
    #[default]
    Note,
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Location {
    pub file: String,
    pub line: u32,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Accepted {
    pub reason: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub expires: Option<jiff::civil::Date>,
}

/// A place in a compiled caller.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct CallSite {
    pub assembly: String,
    /// The method that the programmer wrote, or else the declaration.
    pub method: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub il_offset: Option<u32>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub location: Option<Location>,
}

/// One change, broken link or hazard: what it is, whom it breaks and how to fix it.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Finding {
    pub(crate) rule: Rule,
    pub(crate) impacts: Impacts,
    pub(crate) level: Level,
    pub(crate) assembly: String,
    /// The type that it is in, as C# names it.
    #[serde(rename = "type", default, skip_serializing_if = "Option::is_none")]
    pub(crate) owner: Option<String>,
    pub(crate) target: String,
    pub(crate) old: Option<String>,
    pub(crate) new: Option<String>,
    pub(crate) message: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) fix: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) exception: Option<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) inheritors_only: bool,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) frameworks: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) runtimes: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) location: Option<Location>,
    /// The assembly that `check` found it in.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) caller: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) call_sites: Vec<CallSite>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) accepted: Option<Accepted>,
    /// Why the policy gave it another level than its impacts would.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) remark: Option<String>,
    /// The date of the nightly run that first reported it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) first_seen: Option<jiff::civil::Date>,
    pub(crate) fingerprint: String,
    #[serde(skip)]
    pub(crate) facts: Facts,
}

/// What merging and the policy need to know, and no report shows.
#[derive(Debug, Clone, Default)]
pub struct Facts {
    /// Tells apart findings with one rule and target, such as a default that became 6 and one that became 7.
    pub detail: String,
    pub type_name: Option<Arc<TypeName>>,
    pub attributes: Vec<Arc<TypeName>>,
    pub was_experimental: bool,
    /// No caller shows whether it is affected.
    pub is_traceless: bool,
    /// The targets under which ApiCompat reports it, where those differ from ours.
    pub parts: BTreeSet<String>,
    /// The old and new file of each comparison that found it, as paths inside their packages.
    pub files: BTreeSet<(String, String)>,
}

impl Finding {
    /// The whole message of a plain addition.
    pub(crate) const ADDED: &str = "Added.";

    /// The rule's id, as `dllcompat explain` takes it.
    pub fn rule(&self) -> &'static str {
        self.rule.id()
    }

    /// Worst first. An addition has none.
    pub fn impacts(&self) -> Vec<Impact> {
        self.impacts.into()
    }

    /// The name of the library's assembly.
    pub fn assembly(&self) -> &str {
        &self.assembly
    }

    /// The documentation ID of the old element, or of the new one where there is no old one.
    pub fn target(&self) -> &str {
        &self.target
    }

    /// The declaration before the change.
    pub fn old_declaration(&self) -> Option<&str> {
        self.old.as_deref()
    }

    /// The declaration after the change.
    pub fn new_declaration(&self) -> Option<&str> {
        self.new.as_deref()
    }

    /// Whom it breaks, and what they will see.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The smallest change that mends it.
    pub fn fix(&self) -> Option<&str> {
        self.fix.as_deref()
    }

    /// The same for one change on every run and machine.
    pub fn fingerprint(&self) -> &str {
        &self.fingerprint
    }

    /// Whether it fails the gate.
    pub fn fails(&self) -> bool {
        self.level == Level::Error && self.accepted.is_none()
    }

    pub(crate) fn is_addition(&self) -> bool {
        self.rule.is_addition()
    }

    /// Whether reports list it without being asked for additions.
    pub(crate) fn is_notable(&self) -> bool {
        !self.is_addition() || self.level != Level::Note
    }

    /// Its worst impact, or what it is instead.
    pub(crate) fn label(&self) -> &'static str {
        self.impacts.worst().map_or(if self.is_addition() { "added" } else { "lint" }, Impact::name)
    }

    /// The one declaration to show, where there are not two versions of it to set against each other.
    pub(crate) fn unchanged_declaration(&self) -> Option<&str> {
        let stands_alone = self.old.is_none() && self.rule.origin() != Origin::Diff;
        self.new.as_deref().filter(|_| stands_alone || self.old == self.new)
    }

    /// The file to blame where no source line is known.
    pub(crate) fn file_name(&self) -> String {
        format!("{}.dll", self.caller.as_ref().unwrap_or(&self.assembly))
    }

    /// Reports list the findings of one caller, assembly and type together.
    pub(crate) fn group(&self) -> (Option<&str>, &str, &str) {
        (self.caller.as_deref(), &self.assembly, self.heading())
    }

    /// The type that it is in, or else its target.
    pub(crate) fn heading(&self) -> &str {
        self.owner.as_deref().unwrap_or(&self.target)
    }
}
