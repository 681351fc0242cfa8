//! The findings of `check` as one paragraph for each file to change.

use std::cmp::Reverse;

use itertools::Itertools;

use super::packages::effects;
use super::summary;
use crate::base::text::{count, some_of};
use crate::finding::{Culprit, Remedy, Rule};
use crate::policy::{Entry, Report};

pub struct Case<'r> {
    culprit: &'r Culprit,
    pub findings: Vec<&'r Entry>,
}

/// Those that fail the gate come first, and among them the longest.
pub fn cases(report: &Report) -> Vec<Case<'_>> {
    let blamed = report.findings.iter().filter_map(|finding| Some((finding.culprit.as_ref()?, finding)));
    let groups = blamed.into_group_map_by(|(culprit, finding)| (finding.standing(), &culprit.message));
    let sorted =
        groups.into_iter().sorted_by_key(|((standing, message), all)| (*standing, Reverse(all.len()), *message));
    sorted.map(|(_, all)| Case { culprit: all[0].0, findings: all.into_iter().map(|(_, it)| it).collect() }).collect()
}

impl Case<'_> {
    pub fn headline(&self) -> String {
        let mut runtimes = self.findings.iter().flat_map(|it| &it.runtimes).unique();
        if self.findings.iter().any(|finding| finding.runtimes.is_empty()) {
            return self.culprit.message.clone();
        }
        format!("{} (on {})", self.culprit.message, runtimes.join(", "))
    }

    /// Whether no member is ever looked up.
    pub fn is_about_loading(&self) -> bool {
        self.findings.iter().all(|finding| finding.facts.remedy == Remedy::Deployment)
    }

    /// What they are about, where the headline does not say it.
    pub fn targets(&self) -> Option<String> {
        if self.culprit.file.is_some() {
            return None;
        }
        let shown = self
            .findings
            .iter()
            .map(|it| if it.owner.is_some() { it.new.as_ref().unwrap_or(&it.target) } else { &it.target });
        Some(some_of(&shown.unique().collect::<Vec<_>>()))
    }

    /// What follows from it, as counts.
    pub fn sentences(&self) -> Vec<String> {
        let mut sentences = Vec::from_iter(self.targets());
        let callers: Vec<_> = self.findings.iter().filter_map(|it| it.caller.as_ref()).unique().collect();
        let mut exceptions = self.findings.iter().flat_map(|it| &it.exceptions).unique();
        match &self.findings[..] {
            [only] if callers.is_empty() || only.rule == Rule::ContractLoadedTwice => {
                sentences.push(only.message.split_after(1).1.to_owned());
            }
            _ if self.is_about_loading() => {
                let verb = if callers.len() == 1 { "fails" } else { "fail" };
                sentences.push(format!("{} {verb} with {}", some_of(&callers), exceptions.join(" or ")));
            }
            _ => {
                sentences.extend(effects(&self.findings));
                sentences.push(format!("in {}: {}", count(callers.len(), "assembly"), some_of(&callers)));
            }
        }
        sentences.extend(self.findings.iter().filter_map(|finding| summary::disposition(finding)).unique());
        sentences
    }

    /// The one that most of its findings have.
    pub fn fix(&self) -> Option<&str> {
        let fixes = self.findings.iter().filter(|it| !it.is_accepted()).filter_map(|it| it.fix()).counts();
        fixes.into_iter().max_by_key(|&(fix, count)| (count, fix)).map(|(fix, _)| fix)
    }
}
