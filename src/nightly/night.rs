//! One run's results, and how each finding stands against the run before.

use foldhash::{HashMap, HashSet};
use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use super::targets::Target;
use crate::base::Result;
use crate::base::text::{count, join};
use crate::policy::{Entry, Report, Verdict};
use crate::report::html::State;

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

#[derive(Debug, Clone)]
pub struct Record {
    pub name: String,
    /// The `new` of the configuration's entry.
    pub entry: String,
    pub status: Status,
    pub error: Option<String>,
    /// The date of `report`, which is older than the run's if the target failed or was left out.
    pub checked: Date,
    pub report: Option<Report>,
    /// What the run before had, and this one has not.
    pub fixed: Vec<Entry>,
    /// The date of the run that first reported each finding, by its fingerprint. Additions have none.
    pub first_seen: HashMap<String, Date>,
}

/// A finding as the history and the site's JSON hold it.
#[derive(Serialize, Deserialize)]
pub struct Dated<F> {
    #[serde(flatten)]
    pub finding: F,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub first_seen: Option<Date>,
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

#[derive(Debug, Clone)]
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
            first_seen: HashMap::default(),
        };
        let earlier = earlier.unwrap_or(&blank);
        let error = match result {
            Ok(Some(report)) if report.verdict == Verdict::Incomplete => report.problems.join("; "),
            Ok(Some(report)) => return blank.clone().with_report(report, earlier),
            Ok(None) if earlier.findings().next().is_none() => return blank,
            Ok(None) => "the baseline that earlier runs found is no longer published".into(),
            Err(error) => error.to_string(),
        };
        Self { status: Status::Error, error: Some(error), ..earlier.carried_to(date) }
    }

    fn with_report(mut self, report: Report, earlier: &Self) -> Self {
        let date = self.checked;
        self.status = if report.passes() { Status::Pass } else { Status::Fail };
        self.report = Some(report);
        let present: HashSet<_> = self.findings().map(|finding| finding.fingerprint.clone()).collect();

        for finding in earlier.known_before(date) {
            self.first_seen.extend(earlier.first_seen(finding).map(|day| (finding.fingerprint.clone(), day)));
            if !present.contains(&finding.fingerprint) {
                self.fixed.push(finding.clone());
            }
        }
        for fingerprint in present {
            self.first_seen.entry(fingerprint).or_insert(date);
        }
        self
    }

    pub fn first_seen(&self, finding: &Entry) -> Option<Date> {
        self.first_seen.get(&finding.fingerprint).copied()
    }

    pub fn dated<'f>(&self, finding: &'f Entry) -> Dated<&'f Entry> {
        Dated { finding, first_seen: self.first_seen(finding) }
    }

    /// Of a finding in its report.
    pub fn state_of(&self, finding: &Entry, tonight: Date) -> Option<State> {
        if finding.is_accepted() {
            return Some(State::Accepted);
        }
        if !finding.is_notable() {
            return None;
        }
        let since = self.first_seen(finding)?;
        Some(if since == tonight { State::New } else { State::Open { since } })
    }

    /// The findings that stood before `date`. A record of that very date is undone, as a second run replaces the first.
    fn known_before(&self, date: Date) -> Vec<&Entry> {
        let mut known: Vec<_> = self.findings().collect();
        if self.checked == date {
            known.extend(&self.fixed);
        }
        known.retain(|finding| self.first_seen(finding) < Some(date));
        known
    }

    pub(super) fn carried_to(&self, date: Date) -> Self {
        Self { fixed: if self.checked == date { self.fixed.clone() } else { Vec::new() }, ..self.clone() }
    }

    /// Without the additions.
    pub fn findings(&self) -> impl Iterator<Item = &Entry> {
        self.report.iter().flat_map(|it| &it.findings).filter(|it| it.is_notable())
    }

    pub fn new_failures(&self, date: Date) -> impl Iterator<Item = &Entry> {
        self.findings().filter(move |it| it.fails() && self.first_seen(it) == Some(date))
    }

    /// `2 new, 1 fixed`, of failures and warnings alike.
    pub fn change(&self, date: Date) -> String {
        let new = self.findings().filter(|it| !it.is_accepted() && self.first_seen(it) == Some(date)).count();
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
            (None, _) if self.checked != date => Some(format!("It was not run on {date}.{age}")),
            (None, _) => None,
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
        let mut parts = vec![if new_failures == 0 { "No new breaks".into() } else { count(new_failures, "new break") }];
        if failures > new_failures {
            parts.push(format!("{} still open", failures - new_failures));
        }
        if fixed > 0 {
            parts.push(format!("{fixed} fixed"));
        }

        let failing = self.targets.iter().filter(|it| it.status == Status::Fail).count();
        let unchecked = if errors > 0 { format!(", and {errors} could not be checked") } else { String::new() };
        format!(
            "{}. {failing} of {} {} the gate{unchecked}.",
            parts.join(", "),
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
            record.findings().filter_map(move |it| Some((it.decision.accepted.as_ref()?.expires?, record, it)))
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
