use std::num::NonZeroUsize;
use std::path::PathBuf;

use super::console::{self, Console};
use super::options::{Gate, Sources};
use crate::api::Store;
use crate::base::Pattern;
use crate::base::Result;
use crate::base::text::inert;
use crate::nightly::{self, Night, Options, Plan, Record, Status, Summary, digest};
use crate::policy::Verdict;
use crate::report::table;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  dllcompat nightly --out site
  dllcompat nightly --out site --new-only --keep 90")]
pub struct Arguments {
    /// The folder of the site and its history
    #[arg(long, value_name = "SITE")]
    out: PathBuf,
    /// Fail only on what did not fail in the run before
    #[arg(long)]
    new_only: bool,
    /// Run only the targets whose name matches, and keep the others' last results
    #[arg(long, value_name = "GLOB")]
    only: Vec<Pattern>,
    /// Keep only the newest N runs in the history
    #[arg(long, value_name = "N")]
    keep: Option<NonZeroUsize>,
    /// The date of the run [default: today, in UTC]
    #[arg(long, value_name = "YYYY-MM-DD")]
    date: Option<jiff::civil::Date>,
    #[command(flatten)]
    gate: Gate,
    #[command(flatten)]
    sources: Sources,
}

impl Arguments {
    pub fn run(self, console: &Console) -> Result<Verdict> {
        let config = self.gate.config(false)?;
        let store = Store::new(self.sources.context());
        let plan = Plan::new(&config, &store, &self.gate.settings(&config), &self.only)?;
        let options = Options {
            site: &self.out,
            date: self.date.unwrap_or_else(crate::job::today),
            keep: self.keep.map(NonZeroUsize::get),
        };
        let bar = console::progress("{bar:40} {pos}/{len} targets", Some(plan.targets.len() as u64));
        let Summary { night, ran, notes } = nightly::run(&plan, &options, &|| bar.inc(1))?;
        drop(bar);

        let ran: Vec<_> = night.worst_first().into_iter().filter(|it| ran.contains(&it.name)).collect();
        let errors: Vec<_> = ran.iter().filter_map(|it| Some(format!("{}: {}", it.name, it.error.as_ref()?))).collect();
        console.tell(&notes, &errors);
        for record in ran.iter().filter(|record| record.error.is_none()) {
            for caveat in record.report.iter().flat_map(|report| &report.caveats) {
                console.warning(format!("{}: {}", record.name, caveat.message));
            }
        }
        let rows: Vec<_> = ran.iter().map(|it| digest::row(it, &night)).collect();
        let expiring: String = night.expiring().iter().map(|line| format!("{}\n", inert(line))).collect();
        console.print(&format!(
            "{}\n{expiring}{}\n",
            table::render(&digest::COLUMNS, &rows),
            inert(&night.headline())
        ))?;
        console.note(format!("the report is {}", self.out.join("index.html").display()));
        Ok(ran.iter().map(|record| self.verdict(record, &night)).max().unwrap_or_default())
    }

    fn verdict(&self, record: &Record, night: &Night) -> Verdict {
        match record.status {
            Status::Error => Verdict::Incomplete,
            Status::Fail if !self.new_only || record.starts_to_fail(night.date) => Verdict::Fail,
            Status::Fail | Status::New | Status::Pass => Verdict::Pass,
        }
    }
}
