use super::console::{self, Console};
use super::options::{Gate, Inputs};
use super::output::Output;
use crate::base::{Pattern, Result};
use crate::input::{PackageVersion, Range, Series};
use crate::policy::{Settings, Verdict};
use crate::report::timeline::{self, Format};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  dllcompat timeline nuget:Acme --from 3.0.0
  dllcompat timeline nuget:Acme --filter Client.Connect
  dllcompat timeline 'git:v*' src/Acme
  dllcompat timeline 'releases/*.nupkg' --output html=timeline.html

Exit status: 0 every release was compared, 1 --semver fails on one, 2 one could not be read.")]
pub struct Arguments {
    /// nuget:ID, package files, patterns, or folders of packages; or git:PATTERN of tags, and a path
    #[arg(required = true, value_name = "PACKAGE")]
    packages: Vec<String>,
    /// The first version to look at
    #[arg(long, value_name = "VERSION", value_parser = version)]
    from: Option<PackageVersion>,
    /// The last version to look at
    #[arg(long, value_name = "VERSION", value_parser = version)]
    to: Option<PackageVersion>,
    /// Prereleases too
    #[arg(long)]
    prerelease: bool,
    /// Show when the matching types and members were added, changed and removed
    #[arg(long = "filter", value_name = "GLOB")]
    filters: Vec<Pattern>,
    /// Fail if a release's version was too low for its changes
    #[arg(long)]
    semver: bool,
    #[command(flatten)]
    gate: Gate,
    #[command(flatten)]
    output: Output<Format>,
    #[command(flatten)]
    inputs: Inputs,
}

fn version(text: &str) -> Result<PackageVersion, &'static str> {
    PackageVersion::parse(text).ok_or("it is no version, such as 1.4.0")
}

impl Arguments {
    pub fn run(self, console: &Console) -> Result<Verdict> {
        let config = self.gate.config(false)?;
        let flags = Settings { semver: self.semver.then_some(true), ..self.gate.settings(&config) };
        let mut job = self.inputs.job(&config, &flags);
        job.policy.is_one_of_many = true;
        job.hide_downloads();
        self.output.check(&config, &job.policy.settings)?;

        let range = Range { from: self.from, to: self.to, with_prereleases: self.prerelease };
        let mut series = Series::find(job.context(), &self.packages, &range)?;
        let bar = console::progress("{bar:40} {pos}/{len} releases {msg}", Some(series.packages.len() as u64));
        bar.set_message("fetched");
        series.download(&|| bar.inc(1))?;
        bar.reset();
        bar.set_message("compared");
        let timeline = job.timeline(&series, &self.filters, &|| bar.inc(1))?;
        drop(bar);

        console.tell(&timeline.notes, &timeline.problems);
        self.output.write(&|format, with_colour| timeline::render(&timeline, format, with_colour), console)?;
        Ok(timeline.verdict())
    }
}
