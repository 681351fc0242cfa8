//! Runs every configured comparison, remembers the results, and writes them as a static site.

mod chart;
pub mod digest;
mod fate;
mod history;
mod index;
mod night;
mod paths;
mod sequels;
mod site;
mod stored;
mod targets;

use std::path::Path;

use foldhash::HashSet;
use jiff::civil::Date;
use rayon::prelude::*;

pub use night::{Night, Record, Status};
pub use targets::Plan;

use crate::base::Result;
use history::History;
use targets::NotTonight;

pub struct Options<'a> {
    pub site: &'a Path,
    pub date: Date,
    pub keep: Option<usize>,
}

/// What a run leaves for its caller to say.
pub struct Summary {
    pub night: Night,
    /// The names of the targets that ran, or should have.
    pub ran: HashSet<String>,
    pub notes: Vec<String>,
}

/// `on_done` is called as each target finishes.
pub fn run(plan: &Plan, options: &Options, on_done: &(dyn Fn() + Sync)) -> Result<Summary> {
    let results = plan.targets.par_iter().with_max_len(1).map(|target| target.run(options.date));
    let results: Vec<_> = results.inspect(|_| on_done()).collect();

    // From here to the end no other run reads or writes the site.
    let history = History::open(options.site, options.date)?;
    let mut earlier = history
        .latest
        .iter()
        .flat_map(|night| &night.targets)
        .map(|it| (it.name.to_lowercase(), it))
        .collect::<foldhash::HashMap<_, _>>();
    let mut records = Vec::new();
    for (target, result) in plan.targets.iter().zip(results) {
        records.push(Record::after(earlier.remove(&target.name.to_lowercase()), target, result, options.date));
    }
    let mut ran: HashSet<_> = records.iter().map(|record| record.name.clone()).collect();
    let mut notes = history.damaged.clone();
    for report in records.iter().filter(|record| record.error.is_none()).flat_map(|record| &record.report) {
        notes.extend_from_slice(&report.notes);
    }

    let mut retired = Vec::new();
    for record in earlier.into_values() {
        match plan.absence_of(&record.name, &record.entry) {
            NotTonight::NotRun => records.push(record.carried_to(options.date)),
            NotTonight::Retired => retired.push(record),
            NotTonight::DroppedOut(error) => {
                ran.insert(record.name.clone());
                records.push(record.unchecked(error, options.date));
            }
        }
    }
    records.sort_by_cached_key(|it| it.name.to_lowercase());

    let night = Night::new(options.date, records);
    site::write(options.site, &history, &night, &retired)?;
    notes.extend(history.note_of_later_runs());
    if let Some(keep) = options.keep {
        notes.extend(history.prune(keep)?);
    }
    Ok(Summary { night, ran, notes })
}
