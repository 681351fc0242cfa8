//! Runs every configured comparison, remembers the results, and writes them as a static site.

mod chart;
pub mod digest;
mod history;
mod index;
mod night;
mod paths;
mod site;
mod stored;
mod targets;

use std::path::Path;

use jiff::civil::Date;
use rayon::prelude::*;

pub use night::{Night, Record, Status};
pub use targets::Plan;

use crate::base::Result;
use history::History;

pub struct Options<'a> {
    pub site: &'a Path,
    pub date: Date,
    pub keep: Option<usize>,
}

/// What a run leaves for its caller to say.
pub struct Summary {
    pub night: Night,
    /// The names of the targets that ran.
    pub ran: Vec<String>,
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
    // A pattern that could not be read in full says nothing of the packages that it used to match.
    let is_unknown = |it: &Record| {
        plan.is_partial || plan.targets.iter().any(|target| target.is_broken() && target.entry == it.entry)
    };
    let (kept, retired): (Vec<&Record>, Vec<&Record>) = earlier.into_values().partition(|it| is_unknown(it));
    records.extend(
        kept.into_iter().filter(|it| it.report.is_some() || plan.is_partial).map(|it| it.carried_to(options.date)),
    );
    records.sort_by_cached_key(|it| it.name.to_lowercase());

    let night = Night::new(options.date, records);
    site::write(options.site, &history, &night, &retired)?;
    history.prune(options.keep)?;
    Ok(Summary { night, ran: plan.targets.iter().map(|it| it.name.clone()).collect(), notes: history.damaged.clone() })
}
