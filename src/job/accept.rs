//! `diff --accept` and `--prune`: one comparison, judged again after each edit of the configuration.

use std::path::Path;

use super::{Job, Sides};
use crate::base::Result;
use crate::base::text::count;
use crate::finding::Outcome;
use crate::policy::{Config, Report, Settings, edit};

pub struct Edit<'e> {
    pub config: &'e Config,
    /// They override the configuration, before and after.
    pub flags: &'e Settings,
    pub prunes: bool,
    /// With one, every failure is accepted.
    pub reason: Option<&'e str>,
}

impl Job {
    /// The report is that of the configuration as it is left.
    pub fn diff_and_edit(&self, sides: Sides, edit: &Edit) -> Result<Report> {
        let outcome = self.compare(sides, &self.options())?;
        let mut report = self.judge_diff(sides, outcome.clone())?;
        let path = edit.config.path.display();
        if !report.problems.is_empty() {
            report.notes.push(format!("{path} is left as it is, as some input could not be read"));
            return Ok(report);
        }

        let (_lock, mut config) = edit.config.lock()?;
        let mut notes = Vec::new();
        if edit.prunes {
            let removed;
            (config, removed) = edit::prune(&config, &self.judge_under(&config, edit, sides, &outcome)?)?;
            notes.push(format!("removed {} from {path}", count(removed, "acceptance")));
        }
        if let Some(reason) = edit.reason {
            let added;
            let before = self.judge_under(&config, edit, sides, &outcome)?;
            (config, added) = edit::accept(&config, &before, reason, !self.frameworks.is_empty())?;
            notes.push(format!("added {} to {path}", count(added, "acceptance")));
        }

        let mut report = self.judge_under(&config, edit, sides, &outcome)?;
        report.notes.extend(notes);
        Ok(report)
    }

    fn judge_under(&self, config: &Config, edit: &Edit, sides: Sides, outcome: &Outcome) -> Result<Report> {
        let mut job = self.clone();
        job.policy.settings = config.settings().overridden_by(edit.flags, Path::new(""));
        job.judge_diff(sides, outcome.clone())
    }
}
