use serde_json::json;

use super::console::Console;
use super::options::Inputs;
use crate::base::{OrBlame, Result, text};
use crate::gap::Gap;
use crate::metadata::Table;
use crate::policy::Verdict;
use crate::report::inspect::{Overview, Rows};
use crate::report::json;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  dllcompat inspect Acme.dll
  dllcompat inspect Acme.dll --table MemberRef")]
pub struct Arguments {
    /// An assembly, folder or package
    input: String,
    /// List the decoded rows of one metadata table
    #[arg(long, value_name = "NAME", value_parser = table)]
    table: Option<Table>,
    /// Text or JSON
    #[arg(long, default_value = "text")]
    format: Format,
    #[command(flatten)]
    inputs: Inputs,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    Text,
    Json,
}

fn table(name: &str) -> Result<Table, String> {
    let tables = Table::ALL.iter().copied();
    tables
        .clone()
        .find(|it| it.name().eq_ignore_ascii_case(name))
        .ok_or_else(|| text::unknown("table", name, tables.map(Table::name)))
}

impl Arguments {
    pub fn run(self, console: &Console) -> Result<Verdict> {
        let job = self.inputs.plain_job();
        let release = job.context().open(&self.input)?;
        // Every file is shown, those that only run too, unless a framework is asked for.
        let worlds: Vec<_> = if self.inputs.frameworks.is_empty() {
            release.builds.iter().map(|build| job.world(&release, build)).collect::<Result<_>>()?
        } else {
            job.surfaces(&release)?.into_iter().map(|(_, world)| world).collect()
        };

        let (mut texts, mut values, mut gaps) = (Vec::new(), Vec::new(), release.gaps.clone());
        for (world, assembly) in worlds.iter().flat_map(|world| world.subjects().iter().map(move |it| (world, it))) {
            match (self.table.map(|table| Rows::of(world, assembly, table)), self.format) {
                (Some(rows), Format::Text) => texts.push(rows.as_text()),
                (Some(rows), Format::Json) => values.push(rows.as_json()),
                (None, format) => match Overview::of(assembly).or_blame(&assembly.file.label) {
                    Ok(facts) if format == Format::Text => texts.push(facts.as_text()),
                    Ok(facts) => values.push(json!(facts)),
                    Err(problem) => gaps.add(Gap::Damage(problem)),
                },
            }
        }
        gaps.extend(worlds.iter().flat_map(|world| world.gaps()));
        let is_complete = console.tell_gaps(&gaps);
        console.print(&if self.format == Format::Json {
            json::versioned(&json!({ "assemblies": values }))
        } else {
            texts.join("\n")
        })?;
        Ok(if is_complete { Verdict::Pass } else { Verdict::Incomplete })
    }
}
