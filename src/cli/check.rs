use super::console::Console;
use super::options::{Gate, Inputs, open_all, open_callers};
use super::output::Output;
use crate::base::Result;
use crate::policy::{Settings, Verdict};

/// Which compiled callers break, and where
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  dllcompat check plugins --against new/Acme.dll --built-with old/Acme.dll
  dllcompat check bin/Release/net8.0/publish")]
pub struct Arguments {
    /// The compiled callers
    #[arg(required = true)]
    callers: Vec<String>,
    /// The libraries that they will load [default: each other]
    #[arg(long, value_name = "NEW")]
    against: Vec<String>,
    /// The libraries that they were compiled against, to find stale values and lost assemblies
    #[arg(long, value_name = "OLD")]
    built_with: Vec<String>,
    /// They run on Mono or Unity, which take any version and do not check access from unsafe code
    #[arg(long)]
    mono: bool,
    #[command(flatten)]
    gate: Gate,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    inputs: Inputs,
}

impl Arguments {
    pub fn run(self, console: &Console) -> Result<Verdict> {
        let config = self.gate.config(false)?;
        let job =
            self.inputs.job(&config, &Settings { mono: self.mono.then_some(true), ..self.gate.settings(&config) });
        self.output.check(&config, &job.policy.settings)?;
        let report = job.check(
            &open_callers(&job, &self.callers)?,
            &open_all(&job, &self.against)?,
            &open_all(&job, &self.built_with)?,
        )?;
        self.output.deliver(&report, false, console)
    }
}
