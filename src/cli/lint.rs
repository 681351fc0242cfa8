use super::console::Console;
use super::options::{Gate, Inputs};
use super::output::Output;
use crate::base::Result;
use crate::policy::Verdict;
use crate::report::Detail;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  dllcompat lint Acme.dll
  dllcompat lint Acme.2.0.0.nupkg --deny all --warn value-baked-into-callers")]
pub struct Arguments {
    /// An assembly, folder or package
    input: String,
    /// List notes (findings that are most likely harmless), which are otherwise only counted
    #[arg(long)]
    notes: bool,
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
        let job = self.inputs.job(&config, &self.gate.settings(&config));
        self.output.check(&config, &job.policy.settings)?;
        self.output.deliver(&job.lint_input(&self.input)?, Detail { notes: self.notes, ..Detail::default() }, console)
    }
}
