//! One run's results, and how each finding stands against the run before.

use foldhash::HashMap;
use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use super::fate;
use super::sequels::{FindingId, Sequels};
use super::targets::{Checked, Comparison};
use crate::base::Result;
use crate::base::text::{count, join};
use crate::policy::{Entry, Report, Verdict};
use crate::report::html::{Fate, State};
use crate::report::summary;

const EXPIRY_NOTICE_DAYS: i32 = 14;
/// In the headline. The table has them all.
const MOST_RELEASES_NAMED: usize = 3;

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
    pub gone: Vec<(Fate, Entry)>,
    /// Additions have none.
    pub dates: HashMap<FindingId, Dates>,
    /// Since when the version has been too low, where it decides.
    pub too_low_since: Option<Date>,
}

#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct Dates {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub first_seen: Option<Date>,
    /// Later than `first_seen` where an acceptance has expired, or a warning has become a failure.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub failing_since: Option<Date>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub accepted_since: Option<Date>,
}

/// A finding as the history and the site's JSON hold it.
#[derive(Serialize, Deserialize)]
pub struct Dated<F> {
    #[serde(flatten)]
    pub finding: F,
    #[serde(flatten)]
    pub dates: Dates,
}

#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct Totals {
    pub failures: usize,
    pub new_failures: usize,
    pub warnings: usize,
    pub accepted: usize,
    pub fixed: usize,
    /// Findings whose change is now in the baseline.
    #[serde(default)]
    pub released: usize,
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
    pub(super) fn after(earlier: Option<&Self>, target: &Comparison, result: Result<Checked>, date: Date) -> Self {
        let blank = Self {
            name: target.name.clone(),
            entry: target.entry().to_owned(),
            status: Status::New,
            error: None,
            checked: date,
            report: None,
            gone: Vec::new(),
            dates: HashMap::default(),
            too_low_since: None,
        };
        let earlier = earlier.unwrap_or(&blank);
        let had_baseline = earlier.report.as_ref().is_some_and(|it| it.old.is_some() && !it.lacks_baseline());
        let report = match result {
            Err(error) => return earlier.unchecked(error.to_string(), date),
            Ok(Checked { unpublished: Some(why), .. }) if had_baseline => {
                return earlier
                    .unchecked(format!("the baseline that earlier runs found is no longer published: {why}"), date);
            }
            Ok(checked) => checked.report,
        };
        if report.verdict == Verdict::Incomplete {
            return earlier.unchecked(report.problems.join("; "), date);
        }
        blank.clone().with_report(report, earlier, target)
    }

    /// Its findings stand as they were.
    pub(super) fn unchecked(&self, error: String, date: Date) -> Self {
        Self { status: Status::Error, error: Some(error), ..self.carried_to(date) }
    }

    fn with_report(mut self, report: Report, earlier: &Self, target: &Comparison) -> Self {
        let tonight = self.checked;
        let known = earlier.known_before(tonight);
        let sequels = Sequels::between(&known, &report.findings);
        for finding in report.findings.iter().filter(|finding| finding.is_notable()) {
            let was = sequels.earlier(finding).map(|known| earlier.dates_of(known)).unwrap_or_default();
            let failing_since = if finding.fails() { was.failing_since.or(Some(tonight)) } else { None };
            let accepted_since = if finding.is_accepted() { was.accepted_since.or(Some(tonight)) } else { None };
            let dates = Dates { first_seen: was.first_seen.or(Some(tonight)), failing_since, accepted_since };
            self.dates.insert(FindingId::of(finding), dates);
        }
        let gone: Vec<_> = known.iter().copied().filter(|finding| sequels.is_gone(finding)).collect();
        let fresh: Vec<_> =
            report.findings.iter().filter(|it| it.is_notable() && sequels.earlier(it).is_none()).collect();
        let fates =
            earlier.report.as_ref().map(|before| fate::of_each(&gone, &fresh, before, &report, || target.baseline()));
        // A second run of one date no longer has the report of the night before.
        let told: HashMap<_, _> = earlier.gone.iter().map(|(fate, finding)| (FindingId::of(finding), *fate)).collect();
        for (finding, fate) in gone.into_iter().zip(fates.unwrap_or_default()) {
            let was_released = told.get(&FindingId::of(finding)) == Some(&Fate::Released);
            let fate = if was_released && fate == Fate::Fixed { Fate::Released } else { fate };
            self.dates.insert(FindingId::of(finding), earlier.dates_of(finding));
            self.gone.push((fate, finding.clone()));
        }

        if report.is_version_too_low() {
            self.too_low_since = earlier.too_low_since.or(Some(tonight));
        }
        if !report.passes() {
            self.status = Status::Fail;
        } else if !report.lacks_baseline() {
            self.status = Status::Pass;
        }
        Self { report: Some(report), ..self }
    }

    pub fn count_gone(&self, wanted: Fate) -> usize {
        self.gone.iter().filter(|(fate, _)| *fate == wanted).count()
    }

    /// With the true reason, where it fails.
    pub fn status_word(&self) -> &'static str {
        let report = self.report.as_ref();
        match self.status {
            Status::Error => "not checked",
            Status::Fail if self.findings().any(|it| it.fails() && !it.impacts.is_empty()) => "breaking",
            Status::Fail if report.is_some_and(Report::is_version_too_low) => "version too low",
            Status::Fail if report.is_some_and(Report::fails_as_undecided) => "unverified",
            Status::Fail => "failing",
            Status::New => "new",
            Status::Pass => "compatible",
        }
    }

    fn newly_accepted(&self, date: Date) -> usize {
        self.findings().filter(|it| self.dates_of(it).accepted_since == Some(date)).count()
    }

    pub fn dates_of(&self, finding: &Entry) -> Dates {
        self.dates.get(&FindingId::of(finding)).copied().unwrap_or_default()
    }

    /// Whether something fails the gate that did not in the run before.
    pub fn starts_to_fail(&self, date: Date) -> bool {
        self.too_low_since == Some(date) || self.new_failures(date).next().is_some()
    }

    /// Of a finding in its report.
    pub fn state_of(&self, finding: &Entry, tonight: Date) -> Option<State> {
        if finding.is_accepted() {
            return Some(State::Accepted);
        }
        if !finding.is_notable() {
            return None;
        }
        let Dates { first_seen, failing_since, .. } = self.dates_of(finding);
        let since = first_seen?;
        Some(if since == tonight || failing_since == Some(tonight) { State::New } else { State::Open { since } })
    }

    /// The findings that stood before `date`. A record of that very date is undone, as a second run replaces the first.
    fn known_before(&self, date: Date) -> Vec<&Entry> {
        let mut known: Vec<_> = self.findings().collect();
        if self.checked == date {
            known.extend(self.gone.iter().map(|(_, finding)| finding));
        }
        known.retain(|finding| self.dates_of(finding).first_seen < Some(date));
        known
    }

    pub(super) fn carried_to(&self, date: Date) -> Self {
        Self { gone: if self.checked == date { self.gone.clone() } else { Vec::new() }, ..self.clone() }
    }

    /// Without the additions and notes.
    pub fn findings(&self) -> impl Iterator<Item = &Entry> {
        self.report.iter().flat_map(|it| &it.findings).filter(|it| it.is_notable())
    }

    pub fn new_failures(&self, date: Date) -> impl Iterator<Item = &Entry> {
        self.findings().filter(move |it| it.fails() && self.dates_of(it).failing_since == Some(date))
    }

    /// `2 new, 1 fixed`, of failures and warnings alike.
    pub fn change(&self, date: Date) -> String {
        let dates = self.findings().filter(|finding| !finding.is_accepted()).map(|finding| self.dates_of(finding));
        let new = dates.filter(|it| it.first_seen == Some(date) || it.failing_since == Some(date)).count();
        let gone = Fate::ALL.map(|fate| (self.count_gone(fate), fate.phrase()));
        let all = [(new, "new"), (self.newly_accepted(date), "accepted")].into_iter().chain(gone);
        join(all.filter(|(number, _)| *number > 0).map(|(number, word)| format!("{number} {word}")), ", ")
    }

    /// `Acme 2.0.0 was released with 3 breaks.`
    fn news_of_release(&self) -> Option<String> {
        let breaks = self.gone.iter().filter(|(fate, it)| *fate == Fate::Released && !it.impacts.is_empty()).count();
        let version =
            self.report.as_ref()?.old.as_ref()?.version.as_ref().map(|it| format!(" {it}")).unwrap_or_default();
        if breaks == 0 {
            None
        } else {
            Some(format!("{}{version} was released with {}.", self.name, count(breaks, "break")))
        }
    }

    /// `major (2.0.0)`.
    pub fn bump(&self) -> String {
        let Some(advice) = self.report.as_ref().and_then(|it| it.version.as_ref()) else { return String::new() };
        let baseline = self.report.as_ref().and_then(|it| it.old.as_ref()?.version.as_deref());
        if baseline.is_some_and(summary::is_prerelease) {
            return summary::AFTER_PRERELEASE.into();
        }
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

impl Night {
    pub(super) fn new(date: Date, targets: Vec<Record>) -> Self {
        let mut totals = Totals::default();
        for record in &targets {
            let counts = record.report.as_ref().map(|it| it.summary).unwrap_or_default();
            totals.failures += counts.failures;
            totals.warnings += counts.warnings;
            totals.accepted += counts.accepted;
            totals.new_failures += record.new_failures(date).count();
            totals.fixed += record.count_gone(Fate::Fixed);
            totals.released += record.count_gone(Fate::Released);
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
        let total = |of: &dyn Fn(&Record) -> usize| self.targets.iter().map(of).sum::<usize>();
        let accepted = total(&|it| it.newly_accepted(self.date));
        let left_out = total(&|it| it.count_gone(Fate::Unchecked));
        for (number, word) in [(accepted, "accepted"), (fixed, "fixed"), (left_out, Fate::Unchecked.phrase())] {
            if number > 0 {
                parts.push(format!("{number} {word}"));
            }
        }
        let released: String = self
            .targets
            .iter()
            .filter_map(Record::news_of_release)
            .take(MOST_RELEASES_NAMED)
            .map(|it| it + " ")
            .collect();

        let failing = self.targets.iter().filter(|it| it.status == Status::Fail).count();
        let unchecked = if errors > 0 { format!(", and {errors} could not be checked") } else { String::new() };
        format!(
            "{released}{}. {failing} of {} {} the gate{unchecked}.",
            parts.join(", "),
            count(self.targets.len(), "target"),
            if failing == 1 { "fails" } else { "fail" }
        )
    }

    /// Those with new breaks first, then by status.
    pub fn worst_first(&self) -> Vec<&Record> {
        let mut records: Vec<_> = self.targets.iter().collect();
        records.sort_by_cached_key(|it| (!it.starts_to_fail(self.date), it.status));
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
