//! `--accept` and `--prune`: one run, judged again after each edit of the configuration.

use std::path::Path;

use super::Job;
use crate::base::Result;
use crate::base::text::count;
use crate::policy::{Config, Report, Settings, edit};

pub struct Edit<'e> {
    pub config: &'e Config,
    /// They override the configuration, before and after.
    pub flags: &'e Settings,
    pub prunes: bool,
    /// With one, every failure is accepted.
    pub reason: Option<&'e str>,
}

/// Judges what the run has found, under a job's policy.
type Judge<'j> = &'j dyn Fn(&Job) -> Result<Report>;

impl Job {
    /// The report is that of the configuration as it is left.
    pub fn judge_and_edit(&self, judge: Judge, edit: &Edit) -> Result<Report> {
        let mut report = judge(self)?;
        let path = edit.config.path.display();
        if !report.problems.is_empty() {
            report.notes.push(format!("{path} is left as it is, as some input could not be read"));
            return Ok(report);
        }

        let (_lock, mut config) = edit.config.lock()?;
        let mut notes = Vec::new();
        if edit.prunes && !report.caveats.is_empty() {
            notes.push(format!("removed nothing from {path}, as the run has a warning about what it looked at"));
        } else if edit.prunes {
            let removed;
            (config, removed) = edit::prune(&config, &self.judge_under(&config, edit, judge)?)?;
            notes.push(format!("removed {} from {path}", count(removed, "acceptance")));
        }
        if let Some(reason) = edit.reason {
            let added;
            let before = self.judge_under(&config, edit, judge)?;
            (config, added) = edit::accept(&config, &before, reason, !self.frameworks.is_empty())?;
            notes.push(format!("added {} to {path}", count(added, "acceptance")));
        }

        let mut report = self.judge_under(&config, edit, judge)?;
        report.notes.extend(notes);
        Ok(report)
    }

    fn judge_under(&self, config: &Config, edit: &Edit, judge: Judge) -> Result<Report> {
        let mut job = self.clone();
        job.policy.settings = config.settings().overridden_by(edit.flags, Path::new(""));
        judge(&job)
    }
}
