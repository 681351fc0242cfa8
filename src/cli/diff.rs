use std::path::PathBuf;

use super::console::Console;
use super::options::{Gate, Inputs, open_callers};
use super::output::Output;
use crate::base::Result;
use crate::base::text::count;
use crate::input::Baseline;
use crate::job::Job;
use crate::policy::{Config, Report, Settings, Verdict, edit};
use crate::report::Detail;

/// What changed between two versions, whom it breaks, and how to fix it
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  dllcompat diff old/Acme.dll new/Acme.dll
  dllcompat diff nuget:Acme@previous bin/Release/Acme.2.0.0.nupkg --semver
  dllcompat diff Acme.2.0.0.nupkg")]
pub struct Arguments {
    /// The version that callers were compiled against; alone, a package to check against itself
    old: String,
    /// The version that they will load
    new: Option<String>,
    /// List additions, which are otherwise only counted
    #[arg(long)]
    additions: bool,
    /// List notes (findings that are most likely harmless), which are otherwise only counted
    #[arg(long)]
    notes: bool,
    /// Compiled callers, whose call sites are added to each finding
    #[arg(long, value_name = "PATH")]
    callers: Vec<String>,
    /// Let only findings that hit one of the callers fail the gate
    #[arg(long, requires = "callers")]
    only_used: bool,
    /// Fail on any change, additions included
    #[arg(long)]
    strict: bool,
    /// Pass if the new version is high enough for the changes, and fail if it is not
    #[arg(long, requires = "new")]
    semver: bool,
    /// Also check the builds of NEW against each other
    #[arg(long, requires = "new")]
    self_check: bool,
    /// Pass if OLD is a package that has never been published
    #[arg(long, requires = "new")]
    allow_unpublished: bool,
    /// An ApiCompat CompatibilitySuppressions.xml to honour
    #[arg(long = "suppression-file", value_name = "FILE")]
    suppression_files: Vec<PathBuf>,
    /// Accept the current failures in the configuration, with this reason
    #[arg(long, value_name = "REASON", value_parser = reason)]
    accept: Option<String>,
    /// Remove the acceptances that nothing uses from the configuration
    #[arg(long, requires = "new", conflicts_with = "frameworks")]
    prune: bool,
    #[command(flatten)]
    gate: Gate,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    inputs: Inputs,
}

fn reason(text: &str) -> Result<String, &'static str> {
    if text.trim().is_empty() { Err("an acceptance needs a reason") } else { Ok(text.to_owned()) }
}

impl Arguments {
    pub fn run(self, console: &Console) -> Result<Verdict> {
        let config = self.gate.config(self.accept.is_some())?;
        let mut job = self.job(&config);
        self.output.check(&config, &job.policy.settings)?;

        let (baseline, new) = match &self.new {
            Some(new) => job.context.open_pair(&self.old, new).map(|(old, new)| (old, Some(new)))?,
            None => (job.context.open_baseline(&self.old, None)?, None),
        };
        let callers = open_callers(&job, &self.callers)?;
        let (outcome, old, new, unpublished) = match (baseline, new) {
            (Baseline::Found(old), new) => (job.compare(&old, new.as_ref(), &callers)?, *old, new, None),
            (Baseline::Unpublished(why), Some(new)) if self.allow_unpublished => {
                (job.compare_unpublished(&new, &callers)?, new, None, Some(why))
            }
            (Baseline::Unpublished(why), _) => return Err(why),
        };

        if (self.accept.is_some() || self.prune) && !outcome.problems.is_empty() {
            console.note(format!("{} is left as it is, as some input could not be read", config.path.display()));
        } else if self.accept.is_some() || self.prune {
            let judge = |config: &Config| self.job(config).judge_diff(outcome.clone(), &old, new.as_ref());
            job = self.job(&self.edit(&config, &judge, console)?);
        }

        let mut report = job.judge_diff(outcome, &old, new.as_ref())?;
        if let Some(why) = unpublished {
            report = report.without_baseline(&why);
        }
        self.output.deliver(
            &report,
            Detail { additions: self.additions, notes: self.notes, ..Detail::default() },
            console,
        )
    }

    fn job(&self, config: &Config) -> Job {
        let flags = Settings {
            strict: self.strict.then_some(true),
            semver: self.semver.then_some(true),
            self_check: self.self_check.then_some(true),
            suppression_files: self.suppression_files.clone(),
            ..self.gate.settings(config)
        };
        let mut job = self.inputs.job(config, &flags);
        job.policy.only_used = self.only_used;
        job
    }

    /// `--prune` and `--accept`. Returns the configuration as it now is.
    fn edit(&self, config: &Config, judge: &dyn Fn(&Config) -> Result<Report>, console: &Console) -> Result<Config> {
        let (_lock, mut config) = config.lock()?;
        if self.prune {
            let removed;
            (config, removed) = edit::prune(&config, &judge(&config)?)?;
            console.note(format!("removed {} from {}", count(removed, "acceptance"), config.path.display()));
        }
        if let Some(reason) = &self.accept {
            let added;
            (config, added) = edit::accept(&config, &judge(&config)?, reason, !self.inputs.frameworks.is_empty())?;
            console.note(format!("added {} to {}", count(added, "acceptance"), config.path.display()));
        }
        Ok(config)
    }
}
