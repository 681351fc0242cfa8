//! Decides which findings fail the gate.

use jiff::civil::Date;

use super::acceptance::{self, Acceptance};
use super::bump::Bump;
use super::suppression::{Setting, Suppressions};
use super::{Advice, Counts, Lapse, Reminder, Report, RuleLevel, Settings, Subject, Verdict};
use crate::base::text::Pattern;
use crate::base::{Error, Result};
use crate::finding::{BAKED, BINARY, Finding, Level, Origin, Outcome, Rule, Unverified};
use crate::input::Release;

pub struct Policy {
    pub settings: Settings,
    pub today: Date,
    /// Only findings that hit a given caller fail the gate.
    pub only_used: bool,
    /// Some frameworks were left out, so an acceptance that nothing uses may still be needed.
    pub is_partial: bool,
}

fn any_matches(patterns: &[Pattern], name: &str) -> bool {
    patterns.iter().any(|pattern| pattern.matches(name))
}

/// Whether a pattern matches the finding's type or one around it, with or without its arity.
fn names_type(patterns: &[Pattern], finding: &Finding) -> bool {
    let names = finding
        .facts
        .type_name
        .iter()
        .filter(|_| !patterns.is_empty())
        .flat_map(|name| name.outward())
        .map(ToString::to_string);
    let without_arity = |name: &str| name.rsplit_once('`').map_or(name, |(stem, _)| stem).to_owned();
    names.into_iter().any(|name| any_matches(patterns, &name) || any_matches(patterns, &without_arity(&name)))
}

impl Subject {
    pub fn of(releases: &[&Release]) -> Self {
        let only = releases.first().filter(|_| releases.len() == 1);
        let names: foldhash::HashSet<_> =
            releases.iter().flat_map(|it| it.files()).map(|file| &file.identity().name).collect();
        Self {
            name: only.and_then(|it| it.name()),
            version: only.and_then(|it| it.version()).map(|it| it.to_string()),
            assemblies: names.len(),
        }
    }
}

impl Policy {
    pub fn reports(&self, rule: Rule) -> bool {
        self.settings.rules.get(&rule).map_or(!rule.is_off_by_default(), |level| *level != RuleLevel::Allow)
    }

    fn excludes(&self, finding: &Finding) -> bool {
        let exclude = &self.settings.exclude;
        let namespace = finding.facts.type_name.as_ref().map(|name| name.outermost().namespace.as_str());
        // A namespace takes those inside it along.
        let is_in_namespace = |name: &str| {
            std::iter::successors(Some(name), |it| Some(it.rsplit_once('.')?.0))
                .any(|it| any_matches(&exclude.namespaces, it))
        };
        let spellings = |name: &crate::metadata::TypeName| {
            [name.to_string(), name.name.to_string()]
                .into_iter()
                .flat_map(|it| [it.trim_end_matches("Attribute").to_owned(), it])
        };
        let attributes = finding.facts.attributes.iter().filter(|_| !exclude.attributes.is_empty());
        !self.reports(finding.rule)
            || any_matches(&exclude.assemblies, &finding.assembly)
            || namespace.is_some_and(is_in_namespace)
            || names_type(&exclude.types, finding)
            || attributes.flat_map(|name| spellings(name)).any(|name| any_matches(&exclude.attributes, &name))
    }

    /// Why a finding that would fail the gate does not.
    fn excuse(&self, finding: &Finding) -> Option<&'static str> {
        let settings = &self.settings;
        match () {
            () if self.only_used && finding.call_sites.is_empty() => {
                Some("none of the given callers is known to use it")
            }
            () if settings.strict == Some(true) => None,
            () if settings.rules.get(&finding.rule) == Some(&RuleLevel::Warn) => Some("the rule is set to warn"),
            () if finding.facts.was_experimental && settings.fail_on_experimental != Some(true) => {
                Some("it was experimental")
            }
            () if finding.inheritors_only && names_type(&settings.not_for_inheritance, finding) => {
                Some("the type is not for inheritance")
            }
            () => None,
        }
    }

    fn set_level(&self, finding: &mut Finding) {
        let fail_on = self.settings.fail_on.map_or(BINARY | BAKED, |it| it.0);
        let stated = self.settings.rules.get(&finding.rule);
        let is_strict = self.settings.strict == Some(true) && finding.rule.origin() != Origin::Lint;
        let would_fail = is_strict || stated == Some(&RuleLevel::Deny) || finding.impacts.intersects(fail_on);
        finding.remark = self.excuse(finding).filter(|_| would_fail).map(|excuse| format!("Only a warning: {excuse}."));
        finding.level = match () {
            () if would_fail && finding.remark.is_none() => Level::Error,
            () if finding.is_addition() && stated.is_none() => Level::Note,
            () => Level::Warning,
        };
    }

    /// `old` is absent where there is nothing to compare with, and `new` holds what the run is about.
    pub fn judge(
        &self,
        command: Origin,
        mut outcome: Outcome,
        old: Option<&Release>,
        new: &[&Release],
    ) -> Result<Report> {
        let found = outcome.findings.len();
        outcome.findings.retain(|finding| !self.excludes(finding));
        outcome.findings.iter_mut().for_each(|finding| self.set_level(finding));
        outcome.unverified.retain(|it| !any_matches(&self.settings.exclude.assemblies, &it.assembly));
        let traceless = outcome.findings.iter().filter(|it| self.only_used && it.facts.is_traceless);
        outcome.unverified.extend(traceless.map(Unverified::untraceable));

        let releases = || old.into_iter().chain(new.iter().copied());
        let setting = Setting { in_packages: releases().all(|it| it.package.is_some()), is_self_check: old.is_none() };
        let acceptances = self.accept(&mut outcome.findings, setting)?;
        let is_in_scope = |it: &Acceptance| {
            let names = || {
                releases()
                    .flat_map(|it| it.name().into_iter().chain(it.files().map(|file| file.identity().name.to_string())))
            };
            let is_whole_run =
                !self.is_partial && outcome.problems.is_empty() && (command != Origin::Diff || old.is_some());
            is_whole_run
                && it.rule.origin() == command
                && it.assembly.as_ref().is_none_or(|pattern| names().any(|name| pattern.matches(&name)))
        };
        let mut report = Report {
            command,
            old: old.map(|it| Subject::of(&[it])),
            new: Subject::of(new),
            acceptances: acceptances
                .into_iter()
                .filter(|(entry, it)| it.state == Lapse::Expired || is_in_scope(entry))
                .map(|(_, it)| it)
                .collect(),
            excluded: found - outcome.findings.len(),
            problems: outcome.problems.iter().map(ToString::to_string).collect(),
            unverified: outcome.unverified.into_iter().collect(),
            findings: outcome.findings,
            notes: outcome.notes,
            ..Report::default()
        };
        if let (Origin::Diff, Some(old), [new]) = (command, old, new) {
            self.judge_version(&mut report, old, new)?;
        }
        report.summary = Counts::of(&report.findings);
        let is_too_low = report.semver && report.version.as_ref().is_some_and(|it| it.sufficient == Some(false));
        report.verdict = match () {
            () if !report.problems.is_empty() => Verdict::Incomplete,
            () if report.summary.failures > 0 || is_too_low => Verdict::Fail,
            () => Verdict::Pass,
        };
        report.sort();
        Ok(report)
    }

    /// Marks the accepted findings, and returns the entries that accepted none.
    fn accept(&self, findings: &mut [Finding], setting: Setting) -> Result<Vec<(&Acceptance, Reminder)>> {
        let files =
            self.settings.suppression_files.iter().map(|path| Suppressions::read(path)).collect::<Result<Vec<_>>>()?;
        let entries = &self.settings.accept;
        let mut is_used = vec![false; entries.len()];
        for finding in findings.iter_mut() {
            let naming = entries.iter().zip(&mut is_used).filter(|(entry, _)| entry.get_ref().names(finding));
            let naming = naming.map(|(entry, is_used)| (*is_used = true, entry.get_ref()).1);
            let (expired, live): (Vec<_>, Vec<_>) = naming.partition(|entry| entry.is_expired(self.today));
            if finding.level != Level::Note {
                finding.accepted = acceptance::accept(finding, &live)
                    .or_else(|| files.iter().find_map(|file| file.accept(finding, setting)));
            }
            if let Some(last) = expired.iter().filter_map(|it| it.expires).max().filter(|_| finding.fails()) {
                finding.remark = Some(format!("Its acceptance expired after {last}."));
            }
        }
        let lapsed = entries.iter().zip(is_used).filter_map(|(spanned, is_used)| {
            let entry = spanned.get_ref();
            let state = if is_used { entry.is_expired(self.today).then_some(Lapse::Expired)? } else { Lapse::Unused };
            Some((
                entry,
                Reminder {
                    state,
                    rule: entry.rule,
                    target: entry.target.as_str().to_owned(),
                    offset: spanned.span().start,
                },
            ))
        });
        Ok(lapsed.collect())
    }

    fn judge_version(&self, report: &mut Report, old: &Release, new: &Release) -> Result<()> {
        let is_break = |it: &Finding| {
            let is_excused = it.accepted.is_some() || (it.level != Level::Error && it.remark.is_some());
            !is_excused && (it.impacts.intersects(BINARY | BAKED) || (it.fails() && !it.impacts.is_empty()))
        };
        let needed = report
            .findings
            .iter()
            .map(|it| if is_break(it) { Bump::Major } else { Bump::Minor })
            .max()
            .unwrap_or(Bump::Patch);
        let advice = Advice::new(needed, old.version().as_ref(), new.version().as_ref());
        report.semver = self.settings.semver == Some(true);
        if report.semver {
            let unversioned = if old.version().is_none() { old } else { new };
            let sufficient = advice.sufficient.ok_or_else(|| {
                Error::new(&unversioned.label, "--semver needs one version, and its assemblies have several")
            })?;
            for finding in report.findings.iter_mut().filter(|it| sufficient && it.fails()) {
                (finding.level, finding.remark) =
                    (Level::Warning, Some("Only a warning: the new version allows it.".into()));
            }
        }
        report.version = Some(advice);
        Ok(())
    }
}
