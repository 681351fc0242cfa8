//! The reports of a package's releases, each against the one before it.

use super::bump::Bump;
use super::report::{Report, Verdict};
use crate::input::PackageVersion;

#[derive(Debug, Default)]
pub struct Timeline {
    pub package: String,
    pub steps: Vec<Step>,
    /// The patterns of `--filter`. With any, the steps hold only what they match.
    pub filters: Vec<String>,
    /// What they match in the first release.
    pub at_start: Vec<Present>,
    /// Releases that could not be read. The steps lead across them.
    pub problems: Vec<String>,
    pub notes: Vec<String>,
}

#[derive(Debug)]
pub struct Present {
    /// Its documentation ID.
    pub id: String,
    /// Empty for a type that is not nested.
    pub owner: String,
    pub declaration: String,
}

#[derive(Debug)]
pub struct Step {
    pub old: PackageVersion,
    pub new: PackageVersion,
    pub report: Report,
}

impl Step {
    /// The highest number that rose. `None` from a prerelease to another, or to its release.
    pub fn bump(&self) -> Option<Bump> {
        let mut numbers = self.old.numbers.iter().zip(self.new.numbers);
        match numbers.position(|(old, new)| *old != new)? {
            0 => Some(Bump::Major),
            1 => Some(Bump::Minor),
            _ => Some(Bump::Patch),
        }
    }

    pub fn is_version_too_low(&self) -> bool {
        self.report.is_version_sufficient() == Some(false)
    }

    /// It broke callers, and its version did not warn them.
    pub fn breaks_promise(&self) -> bool {
        let mut failures = self.report.findings.iter().filter(|finding| finding.fails());
        self.is_version_too_low() && failures.any(|finding| finding.breaks_compiled_callers())
    }

    /// A break in the past fails nothing, unless versions are judged.
    pub fn verdict(&self) -> Verdict {
        if self.report.verdict == Verdict::Fail && !self.report.semver { Verdict::Pass } else { self.report.verdict }
    }
}

impl Timeline {
    /// There are filters, and no release has anything that they match.
    pub fn is_without_match(&self) -> bool {
        let has_findings = self.steps.iter().any(|step| !step.report.findings.is_empty());
        !self.filters.is_empty() && self.at_start.is_empty() && !has_findings
    }

    pub fn verdict(&self) -> Verdict {
        if !self.problems.is_empty() {
            return Verdict::Incomplete;
        }
        self.steps.iter().map(Step::verdict).max().unwrap_or_default()
    }
}
