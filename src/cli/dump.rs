use std::path::{Path, PathBuf};
use std::time::Duration;

use super::console::Console;
use super::options::Inputs;
use crate::base::Pattern;
use crate::base::text::inert;
use crate::base::{Result, file, limits};
use crate::policy::Verdict;
use crate::report::dump::{self, Format, Selection};

/// Print the public and protected API, in a stable order
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  dllcompat dump Acme.dll --filter 'Client.Send*'
  dllcompat dump Acme.dll --check Acme.api.txt")]
pub struct Arguments {
    /// An assembly, folder or package
    input: String,
    /// C# declarations, IL signatures, documentation IDs, or JSON
    #[arg(long, default_value = "csharp")]
    format: Format,
    /// Only the types and members whose name matches
    #[arg(long = "filter", value_name = "GLOB")]
    filters: Vec<Pattern>,
    /// Non-public types and members too
    #[arg(long)]
    all: bool,
    /// Print a unified diff against a committed dump, and fail if there is one
    #[arg(long, value_name = "FILE")]
    check: Option<PathBuf>,
    #[command(flatten)]
    inputs: Inputs,
}

impl Arguments {
    pub fn run(self, console: &Console) -> Result<Verdict> {
        let job = self.inputs.plain_job();
        let release = job.context().open(&self.input)?;
        let selection = Selection { format: self.format, all: self.all, filters: self.filters };
        let (listings, gaps) = job.list(&release, &selection)?;
        let is_complete = console.tell_gaps(&gaps);
        if !selection.filters.is_empty() && listings.is_empty() {
            console.note("no type or member matches --filter");
        }
        let text = dump::render(&listings, self.format);
        let mut shown = self.check.as_deref().map(|path| difference(path, &text)).transpose()?;
        // A committed dump stays valid if it gives the framework's enums as numbers.
        if let (Some(path), Some(shown)) = (&self.check, &mut shown)
            && !shown.is_empty()
        {
            let (listings, _the_same_gaps) = job.list_without_table(&release, &selection)?;
            let with_numbers = difference(path, &dump::render(&listings, self.format))?;
            if with_numbers.len() < shown.len() {
                *shown = with_numbers;
            }
        }
        console.print(shown.as_ref().unwrap_or(&text))?;
        Ok(match shown {
            _ if !is_complete => Verdict::Incomplete,
            Some(difference) if !difference.is_empty() => Verdict::Fail,
            _ => Verdict::Pass,
        })
    }
}

/// Editors add and strip blanks at the ends of lines and files, so those do not count.
fn difference(path: &Path, current: &str) -> Result<String> {
    let tidy = |text: &str| text.trim().lines().map(|line| format!("{}\n", inert(line.trim_end()))).collect::<String>();
    let (committed, current) = (tidy(&file::read_text(path, limits::TEXT_BYTES)?), tidy(current));
    let diff = similar::TextDiff::configure().timeout(Duration::from_secs(10)).diff_lines(&committed, &current);
    Ok(diff.unified_diff().header(&path.display().to_string(), "current").to_string())
}
