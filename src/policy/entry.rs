//! A finding and the policy's decision on it, as a report holds them.

use std::ops::Deref;

use serde::ser::{SerializeMap, Serializer};
use serde::{Deserialize, Serialize};

use crate::finding::{CallSite, Description, Impact, Key, Location, Occurrence};

/// What a finding means for the gate.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Level {
    /// It fails the gate, unless it is accepted.
    Error,
    /// It is worth a look, and fails nothing.
    Warning,
    /// An addition, or a change that is most likely harmless.
    Note,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Accepted {
    pub reason: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub expires: Option<jiff::civil::Date>,
}

#[derive(Debug, Clone, Deserialize)]
pub struct Decision {
    pub level: Level,
    pub accepted: Option<Accepted>,
    /// Why it has another level than its impacts would give it.
    pub remark: Option<String>,
    /// What `--accept` would have to name.
    #[serde(skip)]
    pub failing: Vec<Occurrence>,
}

/// The level, with accepted findings set apart.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Standing {
    Error,
    Warning,
    Accepted,
    Note,
}

/// One change, broken link or hazard: what it is, whom it breaks and how to fix it.
#[derive(Debug, Clone, Deserialize)]
pub struct Entry {
    #[serde(flatten)]
    pub(crate) description: Description,
    #[serde(flatten)]
    pub(crate) decision: Decision,
    /// Of its occurrences, in order. A history keeps them, and a report does not show them.
    #[serde(skip)]
    pub(crate) keys: Vec<Key>,
}

impl Standing {
    pub fn name(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
            Self::Accepted => "accepted",
            Self::Note => "note",
        }
    }
}

impl Entry {
    /// The rule's id, as `dllcompat explain` takes it.
    pub fn rule(&self) -> &'static str {
        self.rule.id()
    }

    /// Worst first. An addition has none.
    pub fn impacts(&self) -> Vec<Impact> {
        self.impacts.iter().collect()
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
        self.standing() == Standing::Error
    }

    /// Whether it is an error, a warning or a note. An accepted finding keeps its level.
    pub fn level(&self) -> Level {
        self.decision.level
    }

    /// Where it is in the library's source, or for `check` in the caller's. That needs a portable PDB.
    pub fn location(&self) -> Option<&Location> {
        self.location.as_ref()
    }

    /// The assembly that `check` found it in.
    pub fn caller(&self) -> Option<&str> {
        self.caller.as_deref()
    }

    /// For `check`: a sentence on the file to change, or on the cause that it shares with other findings.
    pub fn culprit(&self) -> Option<&str> {
        self.description.culprit.as_ref().map(|culprit| culprit.message.as_str())
    }

    /// The places in that assembly that it hits.
    pub fn call_sites(&self) -> &[CallSite] {
        &self.call_sites
    }

    /// What compiled callers fail with, such as `MissingMethodException`. Several, where that depends on the use.
    pub fn exceptions(&self) -> &[String] {
        &self.exceptions
    }

    /// The target frameworks that it holds for. Empty where the inputs are no packages.
    pub fn frameworks(&self) -> &[String] {
        &self.frameworks
    }

    /// Whether the configuration or a suppression file accepts it.
    pub fn is_accepted(&self) -> bool {
        self.decision.accepted.is_some()
    }

    pub(crate) fn standing(&self) -> Standing {
        match self.decision.level {
            _ if self.is_accepted() => Standing::Accepted,
            Level::Error => Standing::Error,
            Level::Warning => Standing::Warning,
            Level::Note => Standing::Note,
        }
    }

    /// A failure or a warning that nobody has accepted.
    pub(crate) fn is_open(&self) -> bool {
        self.is_notable() && !self.is_accepted()
    }

    /// Whether reports list it without being asked for additions or notes.
    pub(crate) fn is_notable(&self) -> bool {
        self.decision.level != Level::Note
    }
}

#[doc(hidden)]
impl Deref for Entry {
    type Target = Description;

    fn deref(&self) -> &Description {
        &self.description
    }
}

/// A finding of the JSON report, as `docs/report.schema.json` describes it.
impl Serialize for Entry {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("rule", &self.rule)?;
        map.serialize_entry("impacts", &self.impacts)?;
        map.serialize_entry("level", &self.decision.level)?;
        map.serialize_entry("assembly", &self.assembly)?;
        write_if_some(&mut map, "type", &self.owner)?;
        map.serialize_entry("target", &self.target)?;
        map.serialize_entry("old", &self.old)?;
        map.serialize_entry("new", &self.new)?;
        map.serialize_entry("message", self.message())?;
        write_if_some(&mut map, "obsolete", &self.obsolete)?;
        write_if_some(&mut map, "fix", &self.fix())?;

        match self.exceptions.as_slice() {
            [only] => map.serialize_entry("exception", only)?,
            several => write_if_any(&mut map, "exceptions", several)?,
        }
        if self.inheritors_only {
            map.serialize_entry("inheritors_only", &true)?;
        }

        write_if_any(&mut map, "frameworks", &self.frameworks)?;
        write_if_any(&mut map, "runtimes", &self.runtimes)?;
        write_if_some(&mut map, "location", &self.location)?;
        write_if_some(&mut map, "caller", &self.caller)?;
        write_if_any(&mut map, "call_sites", &self.call_sites)?;
        write_if_any(&mut map, "packages", &self.packages)?;
        write_if_some(&mut map, "culprit", &self.culprit)?;
        write_if_any(&mut map, "witnesses", &self.witnesses)?;
        write_if_some(&mut map, "accepted", &self.decision.accepted)?;
        write_if_some(&mut map, "remark", &self.decision.remark)?;
        map.serialize_entry("fingerprint", &self.fingerprint)?;
        map.end()
    }
}

fn write_if_some<M: SerializeMap>(map: &mut M, key: &str, value: &Option<impl Serialize>) -> Result<(), M::Error> {
    match value {
        Some(value) => map.serialize_entry(key, value),
        None => Ok(()),
    }
}

fn write_if_any<M: SerializeMap>(map: &mut M, key: &str, values: &[impl Serialize]) -> Result<(), M::Error> {
    if values.is_empty() { Ok(()) } else { map.serialize_entry(key, values) }
}
