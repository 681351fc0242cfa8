//! Findings, together with the gaps that were met on the way to them.

use std::collections::BTreeSet;

use foldhash::HashMap;
use rayon::prelude::*;

use super::{Description, Finding};
use crate::api::{Item, World, docid};
use crate::gap::{About, Gap, Gaps};
use crate::input::Framework;
use crate::metadata::AssemblyName;

/// What rules have found so far.
#[derive(Default)]
#[must_use]
pub struct Findings<'w> {
    pub list: Vec<Finding<'w>>,
    gaps: Gaps,
}

impl<'w> Findings<'w> {
    pub fn of(list: Vec<Finding<'w>>) -> Self {
        Self { list, gaps: Gaps::default() }
    }

    /// Takes one finding, an `Option` or a list.
    pub fn extend(&mut self, findings: impl IntoIterator<Item = Finding<'w>>) {
        self.list.extend(findings);
    }

    pub fn add(&mut self, finding: Finding<'w>) {
        self.list.push(finding);
    }

    pub fn add_gaps(&mut self, gaps: impl IntoIterator<Item = Gap>) {
        self.gaps.extend(gaps);
    }

    /// Records that `missing`, an assembly that was not supplied, would answer the question.
    pub fn add_unverified(&mut self, item: impl Into<Item<'w>>, missing: &AssemblyName, question: impl Into<String>) {
        let item = item.into();
        let about = About { assembly: item.owner().assembly.name().clone(), target: docid::of(&item) };
        self.gaps.add(Gap::NeedsAssembly { about, missing: missing.name.clone(), question: question.into() });
    }

    pub fn is_empty(&self) -> bool {
        self.list.is_empty() && self.gaps.is_empty()
    }

    pub fn concat(parts: Vec<Self>) -> Self {
        let mut all = Self::of(Vec::with_capacity(parts.iter().map(|part| part.list.len()).sum()));
        for part in parts {
            all.list.extend(part.list);
            all.gaps.extend(part.gaps);
        }
        all
    }

    /// `worlds` are those that the findings point into. Describing reads them too, so their gaps are taken last.
    pub fn describe(self, worlds: impl IntoIterator<Item = &'w World>) -> Outcome {
        let findings = self.list.into_par_iter().map(|finding| finding.describe()).collect();
        let mut gaps = self.gaps;
        gaps.extend(worlds.into_iter().flat_map(World::gaps));
        Outcome { findings, gaps, frameworks: BTreeSet::new() }
    }
}

/// All that a run found, in words, before any policy. Whoever takes the findings must take the gaps too.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Outcome {
    findings: Vec<Description>,
    gaps: Gaps,
    /// The target frameworks that were looked at.
    pub frameworks: BTreeSet<Framework>,
}

impl Outcome {
    pub fn of(findings: Vec<Description>) -> Self {
        Self { findings, ..Self::default() }
    }

    pub fn append(&mut self, other: Self) {
        if self.findings.is_empty() {
            self.findings = other.findings;
        } else {
            self.findings.extend(other.findings);
        }
        self.gaps.extend(other.gaps);
        self.frameworks.extend(other.frameworks);
    }

    pub fn add_gaps(&mut self, gaps: impl IntoIterator<Item = Gap>) {
        self.gaps.extend(gaps);
    }

    pub fn findings_mut(&mut self) -> impl Iterator<Item = &mut Description> {
        self.findings.iter_mut()
    }

    pub fn retain(&mut self, keeps: impl FnMut(&Description) -> bool) {
        self.findings.retain(keeps);
    }

    /// Says that all of it is about the consumers on one framework.
    pub fn hold_for(&mut self, framework: Option<&Framework>) {
        let Some(framework) = framework else { return };
        for finding in &mut self.findings {
            finding.hold_for([framework]);
        }
        self.frameworks.insert(framework.clone());
    }

    /// Its gaps go to `gaps`.
    pub fn into_findings(self, gaps: &mut Gaps) -> Vec<Description> {
        gaps.extend(self.gaps);
        self.findings
    }

    /// Makes one finding of those with one fingerprint.
    pub fn consolidate(&mut self) {
        let mut positions = HashMap::<String, usize>::default();
        let mut is_repeated = |finding: &mut Description| {
            let next = positions.len();
            *positions.entry(finding.fingerprint.clone()).or_insert(next) != next
        };
        let repeated: Vec<_> = self.findings.extract_if(.., &mut is_repeated).collect();
        for finding in repeated {
            self.findings[positions[&finding.fingerprint]].absorb(finding);
        }
        for finding in self.findings.iter_mut().filter(|finding| finding.frameworks.len() > 1) {
            finding.frameworks.sort_by_cached_key(|name| Framework::parse(name));
        }
    }
}
