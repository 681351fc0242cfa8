use super::console::Console;
use super::options::{Gate, Inputs, Review};
use super::output::Output;
use crate::base::{Error, Result};
use crate::input::application::Isolation;
use crate::input::project::Located;
use crate::job::{Deployment, Edit, Job};
use crate::policy::{Report, Settings, Verdict};
use crate::report::Detail;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  dllcompat check App/App.csproj --suggest
  dllcompat check bin/Release/net8.0/publish
  dllcompat check plugins --against new/Acme.dll --built-with old/Acme.dll")]
pub struct Arguments {
    /// A restored project or solution, a published folder, or compiled callers
    #[arg(required = true)]
    callers: Vec<String>,
    /// The libraries that the callers will load [default: the callers' own folders]
    #[arg(long, value_name = "NEW")]
    against: Vec<String>,
    /// The libraries that the callers were compiled against, to find stale values and lost assemblies
    #[arg(long, value_name = "OLD")]
    built_with: Vec<String>,
    /// For a project, look on the feeds for the fewest changes of version that make it link
    #[arg(long, conflicts_with_all = ["against", "built_with"])]
    suggest: bool,
    /// List every broken reference, and not only the culprits
    #[arg(long)]
    all: bool,
    /// Link as Mono and Unity do: any version loads, and unsafe code skips access checks
    #[arg(long)]
    mono: bool,
    /// How the host loads its plug-ins [default: what its code tells]
    #[arg(long, value_name = "HOW")]
    plugins: Option<Isolation>,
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
        let flags = Settings { mono: self.mono.then_some(true), ..self.gate.settings(&config) };
        let mut job = self.inputs.job(&config, &flags);
        self.review.narrow(&mut job);
        self.output.check(&config, &job.policy.settings)?;

        let conclude = |judge: &dyn Fn(&Job) -> Result<Report>| match self.review.accept.as_deref() {
            Some(reason) => {
                job.judge_and_edit(judge, &Edit { config: &config, flags: &flags, prunes: false, reason: Some(reason) })
            }
            None => judge(&job),
        };
        let report = if let Some(projects) = self.projects(&job)? {
            let checked = job.link_projects(projects, self.suggest)?;
            conclude(&|job| job.judge_projects(checked.clone()))?
        } else {
            let deployment = Deployment {
                callers: &job.open_callers(&self.callers)?,
                against: &job.open_all(&self.against)?,
                built_with: &job.open_all(&self.built_with)?,
                isolation: self.plugins,
            };
            let checked = job.link_deployment(&deployment)?;
            conclude(&|job| job.judge_checked(&deployment, checked.clone()))?
        };
        self.output.deliver(&report, Detail { every_member: self.all, ..Detail::default() }, console)
    }

    /// `None` where the inputs are assemblies.
    fn projects(&self, job: &Job) -> Result<Option<Located>> {
        let has_libraries = !self.against.is_empty() || !self.built_with.is_empty();
        let (mut all, mut other) = (Located::default(), None);
        for input in &self.callers {
            match job.context().locate_projects(input, has_libraries)? {
                Some(located) => all.append(located),
                None => other = Some(input),
            }
        }

        match other {
            Some(input) if self.suggest => Err(Error::new(input, "--suggest takes a project or a solution")),
            Some(_) if all.projects.is_empty() => Ok(None),
            Some(input) => Err(Error::new(input, "it is no project; check projects and assemblies in two runs")),
            None if has_libraries => {
                let cause =
                    "a project's restore says what it loads; for --against and --built-with, name its build output";
                Err(Error::new(&self.callers[0], cause))
            }
            None => Ok(Some(all)),
        }
    }
}
