//! The reports of several packages, as one.

use foldhash::HashSet;
use itertools::Itertools;

use super::acceptance::Lapse;
use super::report::{Counts, PackageRow, Report, Side, Verdict};
use crate::base::Error;
use crate::finding::Origin;

#[derive(Default)]
pub struct ReportSet {
    pub reports: Vec<Report>,
    /// For each package that could not be compared.
    pub problems: Vec<Error>,
}

impl ReportSet {
    pub fn verdict(&self) -> Verdict {
        let of_problems = if self.problems.is_empty() { Verdict::Pass } else { Verdict::Incomplete };
        self.reports.iter().map(|report| report.verdict).fold(of_problems, Verdict::max)
    }

    /// With a row for each package, and the worst verdict.
    pub fn into_report(self) -> Report {
        let mut whole = Report { command: Origin::Diff, verdict: self.verdict(), ..Report::default() };
        whole.problems = self.problems.iter().map(ToString::to_string).collect();
        whole.damage = self.problems;
        for report in self.reports {
            whole.releases.push(PackageRow::of(&report));
            whole.absorb(report);
        }

        // A break in a base class shows in its own package, and in each that inherits it.
        whole.findings.sort_by_key(|finding| finding.standing());
        let mut seen = HashSet::default();
        whole.findings.retain(|it| seen.insert((it.fingerprint.clone(), it.keys.clone())));
        whole.summary = Counts::of(&whole.findings);
        whole.frameworks = whole.frameworks.into_iter().unique().collect();
        whole.notes = whole.notes.into_iter().unique().collect();
        whole.unverified = whole.unverified.into_iter().sorted().dedup().collect();

        // The packages share the acceptances.
        let (used, is_whole) = (&whole.used_acceptances, whole.problems.is_empty());
        whole.acceptances.retain(|it| it.state != Lapse::Unused || (is_whole && !used.contains(&it.offset)));
        whole.acceptances.sort_by_key(|reminder| (reminder.offset, !reminder.spent));
        whole.acceptances.dedup_by_key(|reminder| reminder.offset);
        whole.sort();
        whole
    }
}

impl Report {
    fn absorb(&mut self, part: Self) {
        if let Some(old) = &part.old {
            self.old.get_or_insert_with(Side::default).assemblies += old.assemblies;
        }
        self.new.assemblies += part.new.assemblies;
        self.frameworks.extend(part.frameworks);
        self.findings.extend(part.findings);
        self.unverified.extend(part.unverified);
        self.caveats.extend(part.caveats);
        self.acceptances.extend(part.acceptances);
        self.used_acceptances.extend(part.used_acceptances);
        self.problems.extend(part.problems);
        self.damage.extend(part.damage);
        self.notes.extend(part.notes);
        self.excluded += part.excluded;
        self.semver |= part.semver;
        self.unverified_level = part.unverified_level;
    }
}

impl PackageRow {
    fn of(report: &Report) -> Self {
        Self {
            id: report.new.name.clone().unwrap_or_default(),
            state: report.fate,
            old_version: report.old.as_ref().and_then(|old| old.version.clone()),
            new_version: report.new.version.clone(),
            verdict: report.verdict,
            summary: report.summary,
            version: report.version.clone(),
        }
    }
}
