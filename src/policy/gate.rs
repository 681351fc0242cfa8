//! Decides which findings fail the gate.

use jiff::civil::Date;

use super::acceptance::{self, Acceptance, Lapse, Reminder};
use super::bump::{Advice, Bump};
use super::entry::{Decision, Entry, Level};
use super::exclusion::names_type;
use super::report::{Counts, Report, Subject, Verdict};
use super::settings::{RuleLevel, Settings};
use super::suppression::{Setting, Suppressions};
use crate::base::{Error, Result};
use crate::finding::{BAKED, BINARY, Description, Origin, Outcome, Rule, Unverified};
use crate::input::Release;

pub struct Policy {
    pub settings: Settings,
    pub today: Date,
    /// Only findings that hit a given caller fail the gate.
    pub only_used: bool,
    /// Some frameworks were left out, so an acceptance that nothing uses may still be needed.
    pub is_partial: bool,
}

/// What a run was about.
#[derive(Clone, Copy)]
struct Run<'r> {
    command: Origin,
    old: Option<&'r Release>,
    new: &'r [&'r Release],
}

impl Run<'_> {
    fn releases(&self) -> impl Iterator<Item = &Release> {
        self.old.into_iter().chain(self.new.iter().copied())
    }

    fn package_and_assembly_names(&self) -> Vec<String> {
        let assemblies = self.releases().flat_map(Release::files).map(|file| file.identity().name.to_string());
        self.releases().filter_map(Release::name).chain(assemblies).collect()
    }
}

impl Policy {
    pub fn reports(&self, rule: Rule) -> bool {
        match self.settings.rules.get(&rule) {
            Some(level) => *level != RuleLevel::Allow,
            None => !rule.is_off_by_default(),
        }
    }

    /// `old` is absent where there is nothing to compare with, and `new` holds what the run is about.
    pub fn judge(&self, command: Origin, outcome: Outcome, old: Option<&Release>, new: &[&Release]) -> Result<Report> {
        let Outcome { mut findings, mut unverified, notes, problems } = outcome;
        let found = findings.len();
        findings.retain(|finding| self.reports(finding.rule) && !self.settings.exclude.cover(finding));
        unverified.retain(|it| !self.settings.exclude.cover_assembly(&it.assembly));
        if self.only_used {
            unverified.extend(findings.iter().filter(|it| it.facts.leaves_no_trace).map(Unverified::untraceable));
        }

        let mut report = Report {
            command,
            old: old.map(|release| Subject::of(&[release])),
            new: Subject::of(new),
            excluded: found - findings.len(),
            problems: problems.iter().map(ToString::to_string).collect(),
            unverified: unverified.into_iter().collect(),
            findings: findings.into_iter().map(|it| Entry { decision: self.decide(&it), description: it }).collect(),
            notes,
            ..Report::default()
        };
        self.accept(&mut report, Run { command, old, new })?;
        if let (Origin::Diff, Some(old), [new]) = (command, old, new) {
            self.judge_version(&mut report, old, new)?;
        }

        report.summary = Counts::of(&report.findings);
        report.verdict = verdict(&report);
        report.sort();
        Ok(report)
    }

    fn decide(&self, finding: &Description) -> Decision {
        let mut decision = Decision { level: Level::Warning, accepted: None, remark: None };
        if self.would_fail(finding) {
            match self.excuse(finding) {
                Some(excuse) => decision.remark = Some(format!("Only a warning: {excuse}.")),
                None => return Decision { level: Level::Error, ..decision },
            }
        }
        if finding.is_addition() && !self.settings.rules.contains_key(&finding.rule) {
            decision.level = Level::Note;
        }
        decision
    }

    fn would_fail(&self, finding: &Description) -> bool {
        let settings = &self.settings;
        let is_strict = settings.strict == Some(true) && finding.rule.origin() != Origin::Lint;
        let is_denied = settings.rules.get(&finding.rule) == Some(&RuleLevel::Deny);
        is_strict || is_denied || finding.has_any(settings.fail_on.map_or(BINARY | BAKED, |it| it.0))
    }

    /// Why a finding that would fail the gate does not.
    fn excuse(&self, finding: &Description) -> Option<&'static str> {
        let settings = &self.settings;
        if self.only_used && finding.call_sites.is_empty() {
            Some("none of the given callers is known to use it")
        } else if settings.strict == Some(true) {
            None
        } else if settings.rules.get(&finding.rule) == Some(&RuleLevel::Warn) {
            Some("the rule is set to warn")
        } else if finding.facts.was_experimental && settings.fail_on_experimental != Some(true) {
            Some("it was experimental")
        } else if finding.inheritors_only && names_type(&settings.not_for_inheritance, finding) {
            Some("the type is not for inheritance")
        } else {
            None
        }
    }

    /// Marks the accepted findings, and lists the acceptances that are unused or expired.
    fn accept(&self, report: &mut Report, run: Run) -> Result<()> {
        let paths = &self.settings.suppression_files;
        let files = paths.iter().map(|path| Suppressions::read(path)).collect::<Result<Vec<_>>>()?;
        let in_packages = run.releases().all(|release| release.package.is_some());
        let setting = Setting { in_packages, is_self_check: run.old.is_none() };

        let mut is_used = vec![false; self.settings.accept.len()];
        for finding in &mut report.findings {
            let mut naming = Vec::new();
            for (position, acceptance) in self.settings.accept.iter().enumerate() {
                if acceptance.get_ref().names(finding) {
                    is_used[position] = true;
                    naming.push(acceptance.get_ref());
                }
            }
            let (expired, live): (Vec<_>, Vec<_>) = naming.into_iter().partition(|it| it.is_expired(self.today));

            if finding.decision.level != Level::Note {
                finding.decision.accepted = acceptance::accept(finding, &live)
                    .or_else(|| files.iter().find_map(|file| file.accept(finding, setting)));
            }
            if finding.fails()
                && let Some(last) = expired.iter().filter_map(|it| it.expires).max()
            {
                finding.decision.remark = Some(format!("Its acceptance expired after {last}."));
            }
        }
        report.acceptances = self.reminders(&is_used, report, run);
        Ok(())
    }

    fn reminders(&self, is_used: &[bool], report: &Report, run: Run) -> Vec<Reminder> {
        let has_baseline = run.command != Origin::Diff || run.old.is_some();
        let is_whole_run = !self.is_partial && report.problems.is_empty() && has_baseline;
        let names = run.package_and_assembly_names();

        let mut reminders = Vec::new();
        for (spanned, &is_used) in self.settings.accept.iter().zip(is_used) {
            let acceptance = spanned.get_ref();
            let state = if is_used && acceptance.is_expired(self.today) {
                Lapse::Expired
            } else if !is_used && is_whole_run && could_be_used(acceptance, run.command, &names) {
                Lapse::Unused
            } else {
                continue;
            };
            let target = acceptance.target.as_str().to_owned();
            reminders.push(Reminder { state, rule: acceptance.rule, target, offset: spanned.span().start });
        }
        reminders
    }

    fn judge_version(&self, report: &mut Report, old: &Release, new: &Release) -> Result<()> {
        let needed = report.findings.iter().map(bump_for).max().unwrap_or(Bump::Patch);
        let advice = Advice::new(needed, old.version().as_ref(), new.version().as_ref());
        let sufficient = advice.sufficient;
        report.version = Some(advice);
        report.semver = self.settings.semver == Some(true);
        if !report.semver {
            return Ok(());
        }

        let Some(is_sufficient) = sufficient else {
            let unversioned = if old.version().is_none() { old } else { new };
            return Err(Error::new(&unversioned.label, "--semver needs one version, and its assemblies have several"));
        };
        if is_sufficient {
            for finding in report.findings.iter_mut().filter(|finding| finding.fails()) {
                finding.decision.level = Level::Warning;
                finding.decision.remark = Some("Only a warning: the new version allows it.".into());
            }
        }
        Ok(())
    }
}

fn could_be_used(acceptance: &Acceptance, command: Origin, names: &[String]) -> bool {
    acceptance.rule.origin() == command
        && acceptance.assembly.as_ref().is_none_or(|pattern| names.iter().any(|name| pattern.matches(name)))
}

fn bump_for(finding: &Entry) -> Bump {
    let Decision { level, remark, .. } = &finding.decision;
    let is_excused = finding.is_accepted() || (*level != Level::Error && remark.is_some());
    let is_break = finding.has_any(BINARY | BAKED) || (finding.fails() && !finding.impacts.is_empty());
    if is_break && !is_excused { Bump::Major } else { Bump::Minor }
}

fn verdict(report: &Report) -> Verdict {
    let is_too_low = report.semver && report.version.as_ref().is_some_and(|advice| advice.sufficient == Some(false));
    if !report.problems.is_empty() {
        Verdict::Incomplete
    } else if report.summary.failures > 0 || is_too_low {
        Verdict::Fail
    } else {
        Verdict::Pass
    }
}
