//! Decides which findings fail the gate.

use std::collections::BTreeSet;

use foldhash::HashSet;
use jiff::civil::Date;

use super::acceptance::{self, Acceptance, Lapse, Reminder};
use super::bump::{Advice, Bump};
use super::entry::{Decision, Entry, Level};
use super::exclusion::names_type;
use super::report::{Counts, Report, Subject, Verdict};
use super::settings::{RuleLevel, Settings};
use super::suppression::Suppressions;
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
    /// Other runs share the acceptances, and may use those that this one does not.
    pub is_one_of_many: bool,
}

/// What a run was about.
#[derive(Clone, Copy)]
struct Run<'r> {
    command: Origin,
    old: Option<&'r Release>,
    new: &'r [&'r Release],
    /// The assemblies that it did not compare.
    left_out: &'r BTreeSet<String>,
}

impl Run<'_> {
    fn releases(&self) -> impl Iterator<Item = &Release> {
        self.old.into_iter().chain(self.new.iter().copied())
    }

    fn package_and_assembly_names(&self) -> BTreeSet<String> {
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
        let Outcome { mut findings, mut unverified, frameworks, notes, caveats, left_out, problems, .. } = outcome;
        let run = Run { command, old, new, left_out: &left_out };
        let unused =
            if problems.is_empty() { self.unused_acceptances(&findings, &unverified, run) } else { Vec::new() };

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
            frameworks: frameworks.iter().map(|framework| framework.name().to_owned()).collect(),
            notes,
            caveats,
            ..Report::default()
        };
        self.accept(&mut report, run)?;
        report.acceptances.extend(unused);
        report.acceptances.sort_by_key(|reminder| reminder.offset);
        report.acceptances.dedup_by_key(|reminder| reminder.offset);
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
        if self.settings.rules.contains_key(&finding.rule) {
            return decision;
        }
        if finding.is_addition() {
            decision.level = Level::Note;
        } else if let Some(reason) = finding.facts.triviality {
            decision = Decision { level: Level::Note, remark: Some(format!("Only a note: {reason}.")), ..decision };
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
        } else if finding.facts.doubt.is_some() && settings.rules.get(&finding.rule) != Some(&RuleLevel::Deny) {
            finding.facts.doubt
        } else if finding.facts.was_experimental && settings.fail_on_experimental != Some(true) {
            Some("it was experimental")
        } else if finding.inheritors_only && names_type(&settings.not_for_inheritance, finding) {
            Some("the type is not for inheritance")
        } else {
            None
        }
    }

    /// Marks the accepted findings, and lists the acceptances that have expired.
    fn accept(&self, report: &mut Report, run: Run) -> Result<()> {
        let paths = &self.settings.suppression_files;
        let files = paths.iter().map(|path| Suppressions::read(path)).collect::<Result<Vec<_>>>()?;
        let in_packages = run.releases().all(|release| release.package.is_some());

        for finding in &mut report.findings {
            let (mut live, mut last_day) = (Vec::new(), None);
            for entry in self.settings.accept.naming(finding) {
                if entry.get_ref().is_expired(self.today) {
                    last_day = last_day.max(entry.get_ref().expires);
                    report.acceptances.push(Reminder::of(entry, Lapse::Expired));
                } else {
                    live.push(entry.get_ref());
                }
            }
            if finding.decision.level != Level::Note {
                finding.decision.accepted = acceptance::accept(finding, &live)
                    .or_else(|| files.iter().find_map(|file| file.accept(finding, in_packages)));
            }
            if finding.fails()
                && let Some(last_day) = last_day
            {
                finding.decision.remark = Some(format!("Its acceptance expired after {last_day}."));
            }
        }
        Ok(())
    }

    /// Those that the run could have used, and did not. `findings` still has those that the policy leaves out.
    fn unused_acceptances(
        &self,
        findings: &[Description],
        unverified: &BTreeSet<Unverified>,
        run: Run,
    ) -> Vec<Reminder> {
        let has_baseline = run.command != Origin::Diff || run.old.is_some();
        if self.is_partial
            || self.is_one_of_many
            || !has_baseline
            || run.releases().any(|it| !it.skipped_folders.is_empty())
        {
            return Vec::new();
        }
        let accept = &self.settings.accept;
        let undecided = unverified.iter().flat_map(|it| accept.for_target(&it.target));
        let used = findings.iter().flat_map(|finding| accept.naming(finding)).chain(undecided);
        let used: HashSet<_> = used.map(|entry| entry.span().start).collect();

        let names = run.package_and_assembly_names();
        let unused = accept.iter().filter(|entry| !used.contains(&entry.span().start));
        let in_scope = unused.filter(|entry| self.could_use(entry.get_ref(), run, &names));
        in_scope.map(|entry| Reminder::of(entry, Lapse::Unused)).collect()
    }

    fn could_use(&self, acceptance: &Acceptance, run: Run, names: &BTreeSet<String>) -> bool {
        let mut frameworks = run.releases().flat_map(Release::frameworks);
        acceptance.rule.origin() == run.command
            && self.reports(acceptance.rule)
            && names.iter().any(|name| acceptance.covers_assembly(name))
            && !run.left_out.iter().any(|name| acceptance.covers_assembly(name))
            && (acceptance.framework.is_none() || frameworks.any(|it| acceptance.covers(it.name())))
    }

    /// Takes back that an acceptance is unused, if one of these findings needs it.
    pub fn keep_acceptances_of(&self, findings: &[Description], report: &mut Report) {
        let used = findings.iter().flat_map(|finding| self.settings.accept.naming(finding));
        let used: HashSet<_> = used.map(|entry| entry.span().start).collect();
        report.acceptances.retain(|it| it.state != Lapse::Unused || !used.contains(&it.offset));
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
            for finding in report.findings.iter_mut().filter(|it| it.fails() && !it.facts.is_fault_of_new_release) {
                finding.decision.level = Level::Warning;
                finding.decision.remark = Some("Only a warning: the new version allows it.".into());
            }
        }
        Ok(())
    }
}

fn bump_for(finding: &Entry) -> Bump {
    let Decision { level, remark, .. } = &finding.decision;
    let is_excused = finding.is_accepted() || (*level != Level::Error && remark.is_some());
    let is_break = finding.breaks_compiled_callers() || (finding.fails() && !finding.impacts.is_empty());
    if is_break && !is_excused {
        Bump::Major
    } else if finding.rule.is_annotation() && !finding.fails() {
        Bump::Patch
    } else {
        Bump::Minor
    }
}

fn verdict(report: &Report) -> Verdict {
    if !report.problems.is_empty() {
        Verdict::Incomplete
    } else if report.summary.failures > 0 || report.is_version_too_low() {
        Verdict::Fail
    } else {
        Verdict::Pass
    }
}
