use std::mem::ManuallyDrop;
use std::path::PathBuf;

use super::console::Console;
use super::options::{Gate, Inputs, Review};
use super::output::Output;
use crate::base::Result;
use crate::job::{DiffInputs, Edit};
use crate::policy::{Settings, Verdict};
use crate::report::Detail;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  dllcompat diff old/Acme.dll new/Acme.dll
  dllcompat diff git:main... src/Acme
  dllcompat diff nuget:Acme@previous bin/Release/Acme.2.0.0.nupkg --semver
  dllcompat diff 'nuget:{id}@previous' artifacts
  dllcompat diff Acme.2.0.0.nupkg")]
pub struct Arguments {
    /// The version that callers were compiled against; alone, a package to check against itself
    old: String,
    /// The version that they will load, or a folder or pattern of packages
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
    /// Remove the acceptances that are spent or unused from the configuration
    #[arg(long, requires = "new", conflicts_with_all = ["frameworks", "filters"])]
    prune: bool,
    #[command(flatten)]
    review: Review,
    #[command(flatten)]
    gate: Gate,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    inputs: Inputs,
}

impl Arguments {
    pub fn run(self, console: &Console) -> Result<Verdict> {
        let config = self.gate.config(self.review.accept.is_some())?;
        let flags = Settings {
            strict: self.strict.then_some(true),
            semver: self.semver.then_some(true),
            self_check: self.self_check.then_some(true),
            suppression_files: self.suppression_files.clone(),
            ..self.gate.settings(&config)
        };
        let mut job = self.inputs.job(&config, &flags);
        job.policy.only_used = self.only_used;
        self.review.narrow(&mut job);
        self.output.check(&config, &job.policy.settings)?;

        let (old, new) = match &self.new {
            Some(new) => (Some(self.old.as_str()), new),
            None => (None, &self.old),
        };
        let inputs = DiffInputs { old, new, callers: &self.callers, allows_unpublished: self.allow_unpublished };
        let compared = job.compare_inputs(&inputs)?;
        let report = if self.review.accept.is_some() || self.prune {
            let edit =
                Edit { config: &config, flags: &flags, prunes: self.prune, reason: self.review.accept.as_deref() };
            job.judge_and_edit(&|job| job.judge_compared(compared.clone()), &edit)?
        } else {
            job.judge_compared(compared)?
        };
        // The process ends here, and the system frees a large report faster.
        let report = ManuallyDrop::new(report);
        let detail = Detail { additions: self.additions, notes: self.notes, ..Detail::default() };
        self.output.deliver(&report, detail, console)
    }
}
