use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};
use itertools::Itertools;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::acceptance::Reminder;
use super::bump::{Advice, Bump};
use super::entry::{Entry, Standing};
use super::levels::RuleLevel;
use super::scope::Scope;
use crate::base::{Error, SimpleName};
use crate::finding::{Impact, Origin, Plan, Remedy};
use crate::gap::{Caveat, Gap, Gaps, Told, Unverified};
use crate::input::Release;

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
pub struct Side {
    pub name: Option<String>,
    pub version: Option<String>,
    pub assemblies: usize,
}

/// What `check` makes of one assembly.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum CallerStatus {
    /// Every reference that could be checked binds.
    LinksCleanly,
    /// It links as far as is known, and a change may affect it all the same.
    MayBeAffected,
    /// A rebuild from the same source mends it.
    NeedsRebuild,
    /// Whether a rebuild mends it is not known.
    Fails,
    /// Its source no longer compiles.
    NeedsSourceChanges,
}

/// An assembly that `check` has linked.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Caller {
    /// Its name.
    pub assembly: String,
    /// That of its worst finding.
    pub status: CallerStatus,
}

/// Each finding counts once, under what the gate makes of it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Counts {
    pub failures: usize,
    pub warnings: usize,
    pub accepted: usize,
    pub additions: usize,
    #[serde(default)]
    pub notes: usize,
    /// Of the failures, those that break only implementers and subclasses.
    pub inheritors_only: usize,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum PackageFate {
    #[default]
    Compared,
    New,
    Removed,
}

/// One package of a run that has several.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct PackageRow {
    pub id: String,
    pub state: PackageFate,
    pub old_version: Option<String>,
    pub new_version: Option<String>,
    pub verdict: Verdict,
    pub summary: Counts,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub version: Option<Advice>,
}

/// The findings of one run, judged by a policy.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Report {
    pub(crate) command: Origin,
    pub(crate) verdict: Verdict,
    pub(crate) old: Option<Side>,
    pub(crate) new: Side,
    /// The target frameworks that were looked at.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) frameworks: Vec<String>,
    /// How many packages the restored projects have, where the run is about those.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) packages: Option<usize>,
    /// Where the run compares several packages.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) releases: Vec<PackageRow>,
    #[serde(skip)]
    pub(crate) fate: PackageFate,
    pub(crate) summary: Counts,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) version: Option<Advice>,
    pub(crate) findings: Vec<Entry>,
    pub(crate) unverified: Vec<Unverified>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) plan: Option<Plan>,
    /// What the gate makes of the unverified.
    #[serde(default, skip_serializing_if = "RuleLevel::is_default")]
    pub(crate) unverified_level: RuleLevel,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) caveats: Vec<Caveat>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) callers: Vec<Caller>,
    /// The entries of the configuration that are unused or expired.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) acceptances: Vec<Reminder>,
    /// Where those start in the file that the run has a use for.
    #[serde(skip)]
    pub(crate) used_acceptances: HashSet<usize>,
    /// How many findings the configuration leaves out.
    pub(crate) excluded: usize,
    /// The assembly and the target of each.
    #[serde(skip)]
    pub(crate) left_out: Vec<(SimpleName, String)>,
    /// Input that could not be read.
    pub(crate) problems: Vec<String>,
    /// The same, as errors.
    #[serde(skip)]
    pub(crate) damage: Vec<Error>,
    /// Whether `--semver` would pass every failure.
    #[serde(skip)]
    pub(crate) version_allows_failures: bool,
    /// These name paths, so they are no part of the result.
    #[serde(skip)]
    pub(crate) notes: Vec<String>,
    /// Whether the version decided the verdict.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) semver: bool,
}

impl Side {
    pub fn of(releases: &[&Release]) -> Self {
        let files = releases.iter().flat_map(|release| release.files());
        let assemblies = files.map(|file| &file.identity().name).unique().count();
        match releases {
            [only] => Self { name: only.name(), version: only.version().map(|it| it.to_string()), assemblies },
            _ => Self { name: None, version: None, assemblies },
        }
    }
}

impl Counts {
    pub fn of<'a>(findings: impl IntoIterator<Item = &'a Entry>) -> Self {
        let mut counts = Self::default();
        for finding in findings {
            match finding.standing() {
                Standing::Error => counts.failures += 1,
                Standing::Warning => counts.warnings += 1,
                Standing::Accepted => counts.accepted += 1,
                Standing::Note if finding.is_addition() => counts.additions += 1,
                Standing::Note => counts.notes += 1,
            }
            counts.inheritors_only += usize::from(finding.fails() && finding.inheritors_only);
        }
        counts
    }
}

impl CallerStatus {
    fn after(finding: &Entry) -> Self {
        if finding.is_doubted() {
            return Self::MayBeAffected;
        }
        match finding.facts.remedy {
            Remedy::Rebuild => Self::NeedsRebuild,
            Remedy::Unknown | Remedy::Deployment => Self::Fails,
            Remedy::SourceChanges => Self::NeedsSourceChanges,
        }
    }

    pub(crate) fn phrase(self) -> &'static str {
        match self {
            Self::LinksCleanly => "links cleanly",
            Self::MayBeAffected => "links, but may be affected",
            Self::Fails => "fails",
            Self::NeedsRebuild => "needs a rebuild",
            Self::NeedsSourceChanges => "needs source changes",
        }
    }
}

impl Report {
    /// With nothing found yet.
    pub(super) fn of(scope: Scope) -> Self {
        let mut report = Self { command: scope.command(), ..Self::default() };
        match scope {
            Scope::Comparison { old, new, .. } => (report.old, report.new) = (Some(Side::of(&[old])), Side::of(&[new])),
            Scope::FirstRelease { new, .. } => {
                report.old = Some(Side { name: Some("no baseline".into()), ..Side::default() });
                (report.new, report.fate) = (Side::of(&[new]), PackageFate::New);
            }
            Scope::RemovedPackage(old) => {
                (report.old, report.fate) = (Some(Side::of(&[old])), PackageFate::Removed);
                report.new.name = old.name();
            }
            Scope::SelfCheck { .. } | Scope::Lint(_) | Scope::Deployment { .. } => {
                report.new = Side::of(&scope.releases())
            }
            Scope::Projects { name, packages, assemblies } => {
                report.new = Side { name: Some(name.to_owned()), version: None, ..Side::of(&[assemblies]) };
                report.packages = Some(packages);
            }
        }
        report
    }

    /// Grouped by type, worst first.
    pub fn findings(&self) -> &[Entry] {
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

    /// Reasons to doubt that the run looked at what was meant, such as two inputs that are one file.
    pub fn caveats(&self) -> &[Caveat] {
        &self.caveats
    }

    /// Whether it passes without having looked at everything. [`Self::caveats`] and [`Self::unverified`] say why.
    ///
    /// ```
    /// let library = dllcompat::Library::open("examples/acme/old")?;
    /// let report = dllcompat::diff(&library, &library, &dllcompat::Options::default())?;
    /// assert!(report.passes() && report.is_in_doubt());
    /// assert_eq!(report.caveats()[0].code, "same-input");
    /// # Ok::<(), dllcompat::Error>(())
    /// ```
    pub fn is_in_doubt(&self) -> bool {
        self.passes() && (!self.caveats.is_empty() || self.undecided().next().is_some())
    }

    /// The changes of version that [`Options::suggest`](crate::Options::suggest) asked for.
    pub fn plan(&self) -> Option<&Plan> {
        self.plan.as_ref()
    }

    /// One line for each input that could not be read, in whole or in part.
    pub fn problems(&self) -> &[String] {
        &self.problems
    }

    /// The version bump that the changes need. Only `diff` has one.
    pub fn bump(&self) -> Option<Bump> {
        Some(self.version.as_ref()?.bump)
    }

    /// The lowest version that has that bump, where the old version is known.
    pub fn next_version(&self) -> Option<&str> {
        self.version.as_ref()?.next.as_deref()
    }

    /// Whether the new version is high enough, where both are known.
    pub fn is_version_sufficient(&self) -> Option<bool> {
        self.version.as_ref()?.sufficient
    }

    /// Each assembly that `check` has linked, in order of name.
    pub fn callers(&self) -> &[Caller] {
        &self.callers
    }

    pub(crate) fn without_findings(&self) -> Self {
        Self { findings: Vec::new(), ..self.clone() }
    }

    pub(crate) fn has_nothing_to_tell(&self) -> bool {
        self.findings.is_empty()
            && self.unverified.is_empty()
            && self.caveats.is_empty()
            && self.problems.is_empty()
            && self.acceptances.is_empty()
            && self.excluded == 0
    }

    pub(crate) fn lacks_baseline(&self) -> bool {
        self.old.as_ref().is_some_and(|old| old.assemblies == 0 && old.version.is_none()) && self.releases.is_empty()
    }

    /// Whether the version decides, and fails the gate.
    pub(crate) fn is_version_too_low(&self) -> bool {
        let mut advice = self.version.iter().chain(self.releases.iter().flat_map(|package| &package.version));
        self.semver && advice.any(|it| it.sufficient == Some(false))
    }

    /// What was not decided and is someone's to act on.
    pub(crate) fn undecided(&self) -> impl Iterator<Item = &Unverified> {
        self.unverified.iter().filter(|it| self.is_undecided(it))
    }

    pub(crate) fn is_undecided(&self, unverified: &Unverified) -> bool {
        self.unverified_level != RuleLevel::Allow && !unverified.lacks_only_framework()
    }

    pub(crate) fn fails_as_undecided(&self) -> bool {
        self.unverified_level == RuleLevel::Deny && self.undecided().next().is_some()
    }

    pub(super) fn tell(&mut self, Told { problems, caveats, unverified, notes }: Told) {
        self.problems = problems.iter().map(ToString::to_string).collect();
        (self.damage, self.caveats, self.unverified, self.notes) = (problems, caveats, unverified, notes);
    }

    /// Gives each of these assemblies the status that its findings call for.
    pub(super) fn rate_callers(&mut self, names: Vec<&SimpleName>, gaps: &Gaps) {
        let mut statuses: BTreeMap<_, _> = names.into_iter().map(|name| (name, CallerStatus::LinksCleanly)).collect();
        let mut worsen = |name: &SimpleName, needed: CallerStatus| {
            if let Some(status) = statuses.get_mut(name) {
                *status = needed.max(*status);
            }
        };
        for gap in gaps.iter() {
            if let Gap::CallerInDoubt(name) = gap {
                worsen(name, CallerStatus::MayBeAffected);
            }
        }
        for finding in &self.findings {
            if let Some(name) = &finding.caller {
                worsen(name, CallerStatus::after(finding));
            }
        }
        self.callers =
            statuses.into_iter().map(|(name, status)| Caller { assembly: name.to_string(), status }).collect();
    }

    /// Puts the findings of one type together: first the types that callers use, then by the worst finding.
    pub(crate) fn sort(&mut self) {
        let mut worst = HashMap::default();
        for finding in &self.findings {
            let known = worst.entry(finding.group()).or_insert(finding.rank());
            *known = finding.rank().min(*known);
        }

        // The keys borrow from the findings, so positions are sorted and the findings moved after.
        let mut order = Vec::from_iter(0..self.findings.len());
        order.par_sort_by_cached_key(|&position| {
            let it = &self.findings[position];
            (worst.get(&it.group()).copied(), it.group(), it.rank(), &it.target, it.rule, &it.fingerprint)
        });
        rearrange(&mut self.findings, order);
    }
}

/// Moves the item at `order[n]` to `n`, in place, as a second list of findings would be large.
fn rearrange<T>(items: &mut [T], mut order: Vec<usize>) {
    for start in 0..order.len() {
        let mut position = start;
        // Each item that is in its place points at itself.
        loop {
            let source = std::mem::replace(&mut order[position], position);
            if source == start {
                break;
            }
            items.swap(position, source);
            position = source;
        }
    }
}

/// The lowest comes first in a report.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rank {
    is_unused: bool,
    standing: Standing,
    is_harmless: bool,
    worst_impact: Option<Impact>,
}

impl Entry {
    pub(crate) fn rank(&self) -> Rank {
        Rank {
            is_unused: self.call_sites.is_empty(),
            standing: self.standing(),
            is_harmless: self.impacts.is_empty(),
            worst_impact: self.worst_impact(),
        }
    }
}
