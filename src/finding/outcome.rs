use std::collections::BTreeSet;

use foldhash::HashMap;
use serde::{Deserialize, Serialize};

use super::Finding;
use crate::api::{Item, World, docid};
use crate::base::Error;

/// Something that could not be decided, and so is no break.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Unverified {
    /// The assembly that would decide it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub missing_assembly: Option<String>,
    pub assembly: String,
    pub target: String,
    pub message: String,
}

impl Unverified {
    pub fn new(item: &Item, missing: Option<&str>, message: impl Into<String>) -> Self {
        let assembly = item.owner().assembly.name().to_string();
        Self {
            missing_assembly: missing.map(str::to_owned),
            assembly,
            target: docid::of(item),
            message: message.into(),
        }
    }

    /// For a change that leaves no trace in the callers that it affects.
    pub fn untraceable(finding: &Finding) -> Self {
        let new = finding.new.as_deref().unwrap_or_default();
        let message = format!(
            "It is now `{new}`. Callers keep what they were compiled with, and nothing shows which ones used it."
        );
        Self { missing_assembly: None, assembly: finding.assembly.clone(), target: finding.target.clone(), message }
    }
}

/// All that a run found, before any policy.
#[derive(Debug, Clone, Default)]
pub struct Outcome {
    pub findings: Vec<Finding>,
    pub unverified: BTreeSet<Unverified>,
    pub notes: Vec<String>,
    /// Input that could not be read. With any, there is no verdict.
    pub problems: Vec<Error>,
}

impl Outcome {
    pub fn add(&mut self, mut finding: Finding) {
        finding.finish();
        self.findings.push(finding);
    }

    /// Records that `missing`, an assembly that was not supplied, would tell whether `what` is so.
    pub fn doubt<'w>(&mut self, item: impl Into<Item<'w>>, missing: &str, what: impl AsRef<str>) {
        let message = format!("{} {missing} was not supplied.", what.as_ref());
        self.unverified.insert(Unverified::new(&item.into(), Some(missing), message));
    }

    pub fn is_empty(&self) -> bool {
        self.findings.is_empty() && self.unverified.is_empty() && self.notes.is_empty() && self.problems.is_empty()
    }

    pub fn all(parts: Vec<Self>) -> Self {
        let findings = Vec::with_capacity(parts.iter().map(|it| it.findings.len()).sum());
        parts.into_iter().fold(Self { findings, ..Self::default() }, Self::merged)
    }

    pub fn merged(mut self, other: Self) -> Self {
        if self.findings.capacity() == 0 {
            self.findings = other.findings;
        } else {
            self.findings.extend(other.findings);
        }
        self.unverified.extend(other.unverified);
        self.notes.extend(other.notes);
        self.problems.extend(other.problems);
        self
    }

    /// Takes over the damage that reading a world has met.
    pub fn note_damage(&mut self, world: &World) {
        self.problems.extend(world.problems());
        let mut unreadable: Vec<_> =
            world.unreadable_references().iter().map(|it| format!("a reference is unusable: {it}")).collect();
        unreadable.sort();
        self.notes.extend(unreadable);
    }

    /// Makes one finding of those with one fingerprint: the accessors of a property, or the frameworks of a package.
    pub fn consolidate(&mut self) {
        let mut positions = HashMap::<String, usize>::default();
        let mut unique: Vec<Finding> = Vec::with_capacity(self.findings.len());
        for finding in self.findings.drain(..) {
            let position = *positions.entry(finding.fingerprint.clone()).or_insert(unique.len());
            match unique.get_mut(position) {
                Some(known) => known.absorb(finding),
                None => unique.push(finding),
            }
        }
        self.findings = unique;
        keep_first(&mut self.notes);
        keep_first(&mut self.problems);
    }
}

impl Extend<Finding> for Outcome {
    fn extend<T: IntoIterator<Item = Finding>>(&mut self, findings: T) {
        findings.into_iter().for_each(|finding| self.add(finding));
    }
}

fn keep_first<T: ToString>(items: &mut Vec<T>) {
    let mut seen = BTreeSet::new();
    items.retain(|item| seen.insert(item.to_string()));
}

impl Finding {
    fn absorb(&mut self, mut other: Self) {
        // The worse of the two has the words that matter.
        if other.impacts.worst().is_some_and(|worst| self.impacts.worst().is_none_or(|own| worst < own)) {
            std::mem::swap(self, &mut other);
        }
        // With no runtimes listed, a finding holds on all of them.
        if self.impacts.worst() == other.impacts.worst() && (self.runtimes.is_empty() || other.runtimes.is_empty()) {
            self.runtimes.clear();
            other.runtimes.clear();
        }
        self.impacts |= other.impacts;
        self.inheritors_only &= other.inheritors_only;
        self.frameworks.append(&mut other.frameworks);
        self.runtimes.append(&mut other.runtimes);
        self.call_sites.append(&mut other.call_sites);
        self.facts.parts.append(&mut other.facts.parts);
        self.facts.files.append(&mut other.facts.files);
        keep_first(&mut self.frameworks);
        keep_first(&mut self.runtimes);
    }
}
