use serde::{Deserialize, Serialize};

use super::{Advice, Reminder};
use crate::finding::{Finding, Impact, Level, Origin, Unverified};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    #[default]
    Pass,
    Fail,
    /// Some input could not be read.
    Incomplete,
}

/// One side of a run. A folder of several assemblies has no name, and a version only if they agree.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Subject {
    pub name: Option<String>,
    pub version: Option<String>,
    pub assemblies: usize,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum CallerStatus {
    LinksCleanly,
    NeedsRebuild,
    NeedsSourceChanges,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Caller {
    pub assembly: String,
    pub status: CallerStatus,
}

/// Each finding counts once, under what the gate makes of it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Counts {
    pub failures: usize,
    pub warnings: usize,
    pub accepted: usize,
    pub additions: usize,
    /// Of the failures, those that break only implementers and subclasses.
    pub inheritors_only: usize,
}

/// The findings of one run, judged by a policy.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Report {
    pub(crate) command: Origin,
    pub(crate) verdict: Verdict,
    pub(crate) old: Option<Subject>,
    pub(crate) new: Subject,
    pub(crate) summary: Counts,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) version: Option<Advice>,
    pub(crate) findings: Vec<Finding>,
    pub(crate) unverified: Vec<Unverified>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) callers: Vec<Caller>,
    /// The entries of the configuration that are unused or expired.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) acceptances: Vec<Reminder>,
    /// How many findings the configuration leaves out.
    pub(crate) excluded: usize,
    /// Input that could not be read.
    pub(crate) problems: Vec<String>,
    /// These name paths, so they are no part of the result.
    #[serde(skip)]
    pub(crate) notes: Vec<String>,
    /// Whether the version decided the verdict.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) semver: bool,
}

impl Counts {
    pub fn of<'a>(findings: impl IntoIterator<Item = &'a Finding>) -> Self {
        let mut counts = Self::default();
        for finding in findings {
            *match finding.level {
                _ if finding.accepted.is_some() => &mut counts.accepted,
                Level::Error => &mut counts.failures,
                Level::Warning => &mut counts.warnings,
                Level::Note => &mut counts.additions,
            } += 1;
            counts.inheritors_only += usize::from(finding.fails() && finding.inheritors_only);
        }
        counts
    }
}

impl CallerStatus {
    pub fn phrase(self) -> &'static str {
        match self {
            Self::LinksCleanly => "links cleanly",
            Self::NeedsRebuild => "needs a rebuild",
            Self::NeedsSourceChanges => "needs source changes",
        }
    }
}

impl Report {
    /// Grouped by type, worst first.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// Whether all input could be read and nothing fails the gate.
    pub fn passes(&self) -> bool {
        self.verdict == Verdict::Pass
    }

    /// The target and the explanation of each thing that could not be decided.
    pub fn unverified(&self) -> impl Iterator<Item = (&str, &str)> {
        self.unverified.iter().map(|it| (it.target.as_str(), it.message.as_str()))
    }

    /// One line for each input that could not be read, in whole or in part.
    pub fn problems(&self) -> &[String] {
        &self.problems
    }

    /// For a first release, which has nothing to be compared with.
    pub(crate) fn without_baseline(self) -> Self {
        Self { old: Some(Subject { name: Some("no baseline".into()), ..Subject::default() }), ..self }
    }

    /// Gives each of these assemblies the status that its findings call for.
    pub(crate) fn rate_callers(&mut self, names: impl Iterator<Item = String>) {
        let status = |name: &str| {
            let own = self.findings.iter().filter(|it| it.caller.as_deref() == Some(name));
            let needs = |it: &Finding| {
                if it.impacts().contains(&Impact::Source) {
                    CallerStatus::NeedsSourceChanges
                } else {
                    CallerStatus::NeedsRebuild
                }
            };
            own.map(needs).max().unwrap_or(CallerStatus::LinksCleanly)
        };
        self.callers = names.map(|assembly| Caller { status: status(&assembly), assembly }).collect();
    }

    /// Puts the findings of one type together: first the types that callers use, then by the worst finding.
    pub(crate) fn sort(&mut self) {
        let rank = |it: &Finding| {
            (
                it.call_sites.is_empty(),
                !it.fails(),
                it.accepted.is_some(),
                it.impacts.worst().map_or(usize::MAX, |it| it as usize),
            )
        };
        let mut worst = foldhash::HashMap::default();
        for finding in &self.findings {
            let known = worst.entry(finding.group()).or_insert(rank(finding));
            *known = rank(finding).min(*known);
        }
        let mut order: Vec<_> = (0..self.findings.len()).collect();
        order.sort_by_cached_key(|&position| {
            let it = &self.findings[position];
            (worst.get(&it.group()).copied(), it.group(), rank(it), &it.target, it.rule, &it.fingerprint)
        });
        let mut slots: Vec<_> = std::mem::take(&mut self.findings).into_iter().map(Some).collect();
        self.findings = order.into_iter().filter_map(|position| slots[position].take()).collect();
    }
}
