use std::path::PathBuf;

use super::console::Console;
use super::options::{Gate, Inputs, Output, open_all};
use crate::base::Result;
use crate::base::text::count;
use crate::finding::{Origin, Outcome};
use crate::policy::{Settings, Verdict, edit};

/// What changed between two versions, whom it breaks, and how to fix it
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  dllcompat diff old/Acme.dll new/Acme.dll
  dllcompat diff nuget:Acme@latest bin/Release/Acme.2.0.0.nupkg --semver
  dllcompat diff Acme.2.0.0.nupkg")]
pub struct Arguments {
    /// The version that callers were compiled against; alone, a package to check against itself
    old: String,
    /// The version that they will load
    new: Option<String>,
    /// List additions, which are otherwise only counted
    #[arg(long)]
    additions: bool,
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
        let mut config = self.gate.config(self.accept.is_some())?;
        let (strict, semver, suppression_files) =
            (self.strict.then_some(true), self.semver.then_some(true), self.suppression_files.clone());
        let flags = Settings { strict, semver, suppression_files, ..self.gate.settings(&config) };
        let job_for = |config: &_| {
            let mut job = self.inputs.job(config, &flags);
            job.policy.only_used = self.only_used;
            job
        };
        let job = job_for(&config);
        let (old, new) = rayon::join(
            || job.context.open_if_published(&self.old),
            || self.new.as_ref().map(|new| job.context.open(new)).transpose(),
        );
        let (old, new) = match (old?, new) {
            (Err(unpublished), Ok(Some(new))) if self.allow_unpublished => {
                console.note(format!("there is no baseline: {unpublished}"));
                return self.output.deliver(
                    &job.policy.judge(Origin::Diff, Outcome::default(), None, &[&new])?.without_baseline(),
                    false,
                    console,
                );
            }
            (old, new) => (old?, new?),
        };
        let outcome = job.compare(&old, new.as_ref(), &open_all(&job, &self.callers)?)?;
        if self.accept.is_none() && !self.prune {
            return self.output.deliver(&job.judge_diff(outcome, &old, new.as_ref())?, self.additions, console);
        }

        let judge = |config: &_| job_for(config).judge_diff(outcome.clone(), &old, new.as_ref());
        let is_complete = outcome.problems.is_empty();
        if self.prune && is_complete {
            let removed;
            (config, removed) = edit::prune(&config, &judge(&config)?)?;
            console.note(format!("removed {} from {}", count(removed, "acceptance"), config.path.display()));
        }
        if is_complete && let Some(reason) = &self.accept {
            let added;
            (config, added) = edit::accept(&config, &judge(&config)?, reason)?;
            console.note(format!("added {} to {}", count(added, "acceptance"), config.path.display()));
        }
        self.output.deliver(&judge(&config)?, self.additions, console)
    }
}
