//! Turns what a run found into a report with a verdict.

use jiff::civil::Date;

use super::acceptance::{self, Lapse, Reminder};
use super::bump::{Advice, Bump};
use super::entry::{Accepted, Entry, Level};
use super::exclusion::is_selected;
use super::report::{Counts, Report, Verdict};
use super::ruling::{self, Excuse, Question, Remark, Ruling};
use super::scope::Scope;
use super::settings::Settings;
use super::suppression::Suppressions;
use super::unused::{unused_acceptances, used_acceptances};
use crate::base::{Error, Pattern, Result};
use crate::finding::{Description, Occurrence, Outcome};
use crate::gap::Gap;
use crate::input::Release;

#[derive(Clone)]
pub struct Policy {
    pub settings: Settings,
    pub today: Date,
    /// Only findings that hit a given caller fail the gate.
    pub only_used: bool,
    /// With any, only the findings that match one are reported.
    pub filters: Vec<Pattern>,
    /// Some frameworks or findings were left out, so an acceptance that nothing uses may still be needed.
    pub is_partial: bool,
    /// Other runs share the acceptances, and may use those that this one does not.
    pub is_one_of_many: bool,
}

/// A finding, with a ruling on each of its occurrences.
struct Judged {
    finding: Description,
    rulings: Vec<Ruling>,
}

impl Policy {
    /// Gives each finding its level and acceptance, and the run its verdict.
    pub fn judge(&self, scope: Scope, mut outcome: Outcome) -> Result<Report> {
        let mut report = Report::of(scope);
        report.frameworks = outcome.frameworks.iter().map(|framework| framework.name().to_owned()).collect();
        outcome.consolidate();
        let mut gaps = scope.gaps();
        let mut findings = outcome.into_findings(&mut gaps);
        if !self.is_partial && !self.is_one_of_many {
            report.used_acceptances = used_acceptances(&self.settings, &findings, &gaps);
            report.acceptances = unused_acceptances(&self.settings, scope, &report.used_acceptances, &gaps);
        }

        let is_left_out = |it: &mut Description| !self.settings.reports(it.rule) || !self.settings.exclude.narrow(it);
        report.left_out = findings.extract_if(.., is_left_out).map(|it| (it.assembly, it.target)).collect();
        report.excluded = report.left_out.len();
        if !self.filters.is_empty() {
            let before = findings.len();
            findings.retain(|finding| is_selected(&self.filters, finding));
            gaps.add(Gap::Filtered(before - findings.len()));
        }
        if self.only_used {
            gaps.extend(findings.iter().filter(|it| it.facts.leaves_no_trace).map(Description::untraceable));
        }

        let mut judged = self.rule_on(findings, scope, &mut report.acceptances)?;
        report.acceptances.sort_by_key(|reminder| reminder.offset);
        report.acceptances.dedup_by_key(|reminder| reminder.offset);
        if let Scope::Comparison { old, new, .. } = scope {
            self.judge_version(&mut judged, old, new, &mut report)?;
        }

        report.findings = judged.into_iter().map(Judged::into_entry).collect();
        report.rate_callers(scope.linked(), &gaps);
        report.tell(gaps.told());
        report.unverified.retain(|it| !self.settings.exclude.cover_assembly(&it.assembly));
        report.unverified_level = self.settings.rules.unverified.unwrap_or_default();
        report.summary = Counts::of(&report.findings);
        report.verdict = verdict(&report);
        report.sort();
        Ok(report)
    }

    /// The acceptances that have expired go to `reminders`.
    fn rule_on(&self, findings: Vec<Description>, scope: Scope, reminders: &mut Vec<Reminder>) -> Result<Vec<Judged>> {
        let paths = &self.settings.suppression_files;
        let files = paths.iter().map(|path| Suppressions::read(path)).collect::<Result<Vec<_>>>()?;
        let in_packages = scope.releases().iter().all(|release| release.package.is_some());

        let mut judged = Vec::with_capacity(findings.len());
        for finding in findings {
            let suppressed = files.iter().find_map(|file| file.accept(&finding, in_packages));
            let mut rulings = Vec::with_capacity(finding.occurrences.len());
            for occurrence in &finding.occurrences {
                rulings.push(self.ruling(&finding, occurrence, suppressed.clone(), reminders));
            }
            judged.push(Judged { finding, rulings });
        }
        Ok(judged)
    }

    fn ruling(
        &self,
        finding: &Description,
        occurrence: &Occurrence,
        suppressed: Option<Accepted>,
        reminders: &mut Vec<Reminder>,
    ) -> Ruling {
        let (mut live, mut last_day) = (Vec::new(), None);
        for entry in self.settings.accept.naming(finding, occurrence) {
            if entry.get_ref().is_expired(self.today) {
                last_day = last_day.max(entry.get_ref().expires);
                reminders.push(Reminder::of(entry, Lapse::Expired));
            } else {
                live.push(entry.get_ref());
            }
        }

        let question = Question { finding, occurrence, settings: &self.settings, only_used: self.only_used };
        let mut ruling = question.ruling(acceptance::accept(occurrence, &live).or(suppressed));
        if !ruling.fails() {
            return ruling;
        }
        if let Some(last_day) = last_day {
            ruling.remark = Some(Remark::AcceptanceExpired(last_day));
        } else if self.settings.accept.has_other_values_of(finding, occurrence) {
            ruling.remark = Some(Remark::AcceptedWithOtherValues);
        }
        ruling
    }

    fn judge_version(&self, judged: &mut [Judged], old: &Release, new: &Release, report: &mut Report) -> Result<()> {
        let (before, after) = (old.version(), new.version());
        let needed = judged.iter().flat_map(|it| &it.rulings).map(|ruling| ruling.bump).max().unwrap_or(Bump::Patch);
        let advice = Advice::new(needed, before.as_ref(), after.as_ref());
        report.semver = self.settings.semver == Some(true);
        if report.semver && advice.sufficient.is_none() {
            let unversioned = if before.is_none() { old } else { new };
            return Err(Error::new(&unversioned.label, "--semver needs one version, and its assemblies have several"));
        }

        if advice.sufficient == Some(true) {
            let is_major = Advice::new(Bump::Major, before.as_ref(), after.as_ref()).sufficient == Some(true);
            let mut allows_all = true;
            for Judged { finding, rulings } in judged {
                if is_major && let Some(fix) = &mut finding.fix {
                    fix.stop_waiting_for_major_release();
                }
                for (occurrence, ruling) in finding.occurrences.iter().zip(rulings).filter(|(_, it)| it.fails()) {
                    allows_all &= allow_by_version(occurrence, ruling, is_major, report.semver);
                }
            }
            report.version_allows_failures = allows_all;
        }
        report.version = Some(advice);
        Ok(())
    }
}

/// Whether a version that is high enough makes up for a failure. The ruling changes only if the version `decides`.
fn allow_by_version(occurrence: &Occurrence, ruling: &mut Ruling, is_major: bool, decides: bool) -> bool {
    if occurrence.is_fault_of_new_release {
        return false;
    }
    let is_allowed = is_major || occurrence.impacts.is_empty();
    if decides && is_allowed {
        (ruling.level, ruling.remark) = (Level::Warning, Some(Remark::Excused(Excuse::VersionAllows)));
    } else if decides {
        ruling.remark = Some(Remark::OnlyMajorVersionAllows);
    }
    is_allowed
}

impl Judged {
    fn into_entry(self) -> Entry {
        let mut keys: Vec<_> = self.finding.occurrences.iter().map(|occurrence| occurrence.key).collect();
        keys.sort();
        keys.dedup();
        Entry { decision: ruling::decision(&self.finding.occurrences, &self.rulings), description: self.finding, keys }
    }
}

fn verdict(report: &Report) -> Verdict {
    if !report.problems.is_empty() {
        Verdict::Incomplete
    } else if report.summary.failures > 0 || report.is_version_too_low() || report.fails_as_undecided() {
        Verdict::Fail
    } else {
        Verdict::Pass
    }
}
