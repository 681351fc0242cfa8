//! One run's results, and how each finding stands against the run before.

use foldhash::{HashMap, HashSet};
use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use super::targets::Target;
use crate::base::Result;
use crate::base::text::{count, join};
use crate::finding::Finding;
use crate::policy::{Report, Verdict};

const EXPIRY_NOTICE_DAYS: i32 = 14;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    /// It could not be checked.
    Error,
    Fail,
    /// It has never been published, so there is nothing to compare with.
    New,
    Pass,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Record {
    pub name: String,
    /// The `new` of the configuration's entry.
    pub entry: String,
    pub status: Status,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    /// The date of `report`, which is older than the run's if the target failed or was left out.
    pub checked: Date,
    pub report: Option<Report>,
    /// What the run before had, and this one has not.
    pub fixed: Vec<Finding>,
}

#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct Totals {
    pub failures: usize,
    pub new_failures: usize,
    pub warnings: usize,
    pub accepted: usize,
    pub fixed: usize,
    /// Targets that could not be checked.
    pub errors: usize,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Night {
    pub date: Date,
    pub totals: Totals,
    pub targets: Vec<Record>,
}

impl Record {
    pub(super) fn after(earlier: Option<&Self>, target: &Target, result: Result<Option<Report>>, date: Date) -> Self {
        let blank = Self {
            name: target.name.clone(),
            entry: target.entry.clone(),
            status: Status::New,
            error: None,
            checked: date,
            report: None,
            fixed: Vec::new(),
        };
        let carried = |status, error| Self { status, error, ..earlier.map_or(blank.clone(), |it| it.carried_to(date)) };
        let mut report = match result {
            Ok(Some(report)) if report.verdict != Verdict::Incomplete => report,
            Ok(Some(report)) => return carried(Status::Error, Some(report.problems.join("; "))),
            Err(error) => return carried(Status::Error, Some(error.to_string())),
            Ok(None) if earlier.is_some_and(|it| it.findings().next().is_some()) => {
                return carried(
                    Status::Error,
                    Some("the baseline that earlier runs found is no longer published".into()),
                );
            }
            Ok(None) => return blank,
        };
        let before: Vec<_> = earlier.map(|it| it.known_before(date)).unwrap_or_default();
        let first_seen: HashMap<_, _> = before.iter().map(|it| (&it.fingerprint, it.first_seen)).collect();
        for finding in report.findings.iter_mut().filter(|it| it.is_notable()) {
            finding.first_seen = first_seen.get(&finding.fingerprint).copied().flatten().or(Some(date));
        }
        let present: HashSet<_> =
            report.findings.iter().filter(|it| it.is_notable()).map(|it| &it.fingerprint).collect();
        let fixed = before.into_iter().filter(|it| !present.contains(&it.fingerprint)).cloned().collect();
        Self { status: if report.passes() { Status::Pass } else { Status::Fail }, report: Some(report), fixed, ..blank }
    }

    /// The findings that stood before `date`. A record of that very date is undone, as a second run replaces the first.
    fn known_before(&self, date: Date) -> Vec<&Finding> {
        let fixed = self.fixed.iter().filter(|_| self.checked == date);
        self.findings().chain(fixed).filter(|it| it.first_seen < Some(date)).collect()
    }

    pub(super) fn carried_to(&self, date: Date) -> Self {
        Self { fixed: if self.checked == date { self.fixed.clone() } else { Vec::new() }, ..self.clone() }
    }

    /// Without the additions.
    pub fn findings(&self) -> impl Iterator<Item = &Finding> {
        self.report.iter().flat_map(|it| &it.findings).filter(|it| it.is_notable())
    }

    pub fn new_failures(&self, date: Date) -> impl Iterator<Item = &Finding> {
        self.findings().filter(move |it| it.fails() && it.first_seen == Some(date))
    }

    /// `2 new, 1 fixed`, of failures and warnings alike.
    pub fn change(&self, date: Date) -> String {
        let new = self.findings().filter(|it| it.accepted.is_none() && it.first_seen == Some(date)).count();
        join(
            [(new, "new"), (self.fixed.len(), "fixed")]
                .iter()
                .filter(|(number, _)| *number > 0)
                .map(|(number, word)| format!("{number} {word}")),
            ", ",
        )
    }

    /// `major (2.0.0)`.
    pub fn bump(&self) -> String {
        let Some(advice) = self.report.as_ref().and_then(|it| it.version.as_ref()) else { return String::new() };
        format!("{}{}", advice.bump.name(), advice.next.as_ref().map(|it| format!(" ({it})")).unwrap_or_default())
    }

    /// Why its result is not tonight's.
    pub fn caveat(&self, date: Date) -> Option<String> {
        let age =
            self.report.as_ref().map(|_| format!(" The findings are those of {}.", self.checked)).unwrap_or_default();
        match (&self.error, self.status) {
            (Some(error), _) => Some(format!("It could not be checked: {}.{age}", error.trim_end_matches('.'))),
            (None, Status::New) => Some("It has never been published, so there is nothing to compare with.".into()),
            (None, _) => (self.checked != date).then(|| format!("It was not run on {date}.{age}")),
        }
    }
}

impl Status {
    pub fn word(self) -> &'static str {
        match self {
            Self::Error => "not checked",
            Self::Fail => "breaking",
            Self::New => "new",
            Self::Pass => "compatible",
        }
    }
}

impl Night {
    pub(super) fn new(date: Date, targets: Vec<Record>) -> Self {
        let mut totals = Totals::default();
        for record in &targets {
            let counts = record.report.as_ref().map(|it| it.summary).unwrap_or_default();
            totals.failures += counts.failures;
            totals.warnings += counts.warnings;
            totals.accepted += counts.accepted;
            totals.new_failures += record.new_failures(date).count();
            totals.fixed += record.fixed.len();
            totals.errors += usize::from(record.status == Status::Error);
        }
        Self { date, totals, targets }
    }

    pub fn verdict(&self) -> Verdict {
        match self.targets.iter().map(|it| it.status).min() {
            Some(Status::Error) => Verdict::Incomplete,
            Some(Status::Fail) => Verdict::Fail,
            _ => Verdict::Pass,
        }
    }

    pub fn headline(&self) -> String {
        let Totals { failures, new_failures, fixed, errors, .. } = self.totals;
        let parts = [
            Some(if new_failures == 0 { "No new breaks".into() } else { count(new_failures, "new break") }),
            (failures > new_failures).then(|| format!("{} still open", failures - new_failures)),
            (fixed > 0).then(|| format!("{fixed} fixed")),
        ];
        let failing = self.targets.iter().filter(|it| it.status == Status::Fail).count();
        let unchecked = if errors > 0 { format!(", and {errors} could not be checked") } else { String::new() };
        format!(
            "{}. {failing} of {} {} the gate{unchecked}.",
            join(parts.into_iter().flatten(), ", "),
            count(self.targets.len(), "target"),
            if failing == 1 { "fails" } else { "fail" }
        )
    }

    /// Those with new breaks first, then by status.
    pub fn worst_first(&self) -> Vec<&Record> {
        let mut records: Vec<_> = self.targets.iter().collect();
        records.sort_by_cached_key(|it| (it.new_failures(self.date).next().is_none(), it.status));
        records
    }

    /// A line for each acceptance that runs out within two weeks.
    pub fn expiring(&self) -> Vec<String> {
        let accepted = self.targets.iter().flat_map(|record| {
            record.findings().filter_map(move |it| Some((it.accepted.as_ref()?.expires?, record, it)))
        });
        let mut soon: Vec<_> =
            accepted.filter(|(last, ..)| (*last - self.date).get_days() <= EXPIRY_NOTICE_DAYS).collect();
        soon.sort_by_key(|(last, ..)| *last);
        soon.into_iter()
            .map(|(last, record, it)| {
                format!("{}: the acceptance of {} {} expires after {last}.", record.name, it.rule(), it.target)
            })
            .collect()
    }
}
