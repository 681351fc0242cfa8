//! Writes the site. Every file is complete on disk before the first is replaced, so a full disk changes nothing.

use std::fs;
use std::path::Path;

use rayon::prelude::*;

use super::history::History;
use super::night::{Night, Record};
use super::paths::{badge_of, page_of};
use super::{digest, index};
use crate::base::Result;
use crate::base::file::{self, STAGED_PREFIX, Staged};
use crate::report::html;

fn target_page(record: &Record, night: &Night) -> String {
    let Some(report) = &record.report else { return index::empty_page(record, night) };
    let tonight = html::Night {
        name: &record.name,
        date: night.date,
        gone: &record.gone,
        state_of: &|finding| record.state_of(finding, night.date),
        caveat: record.caveat(night.date),
    };
    html::render(report, Some(&tonight))
}

pub fn write(site: &Path, history: &History, night: &Night, retired: &[&Record]) -> Result<()> {
    remove_leftovers(site);
    let stage = |name: &str, content: String| Staged::new(&site.join(name), content.as_bytes());
    let of_target =
        |it: &Record| [stage(&page_of(it), target_page(it, night)), stage(&badge_of(it), digest::badge(it))];
    let pages: Vec<_> = night.targets.par_iter().flat_map_iter(of_target).collect::<Result<_>>()?;
    let summaries = [
        stage("report.json", digest::json(night))?,
        stage("summary.md", digest::markdown(night))?,
        stage("junit.xml", digest::junit(night))?,
        // Last, so that it never links to a page that is not there yet.
        stage("index.html", index::render(night, &history.trend(night), &history.damaged))?,
    ];
    [history.stage(night)?].into_iter().chain(pages).chain(summaries).try_for_each(Staged::commit)?;
    for name in retired.iter().flat_map(|it| [page_of(it), badge_of(it)]) {
        let _ = fs::remove_file(site.join(name));
    }
    Ok(())
}

/// What a killed run had staged.
fn remove_leftovers(site: &Path) {
    let entries = ["", "history", "targets", "badges"]
        .into_iter()
        .flat_map(|folder| file::list(&site.join(folder)).unwrap_or_default());
    for path in entries.filter(|path| file::name(path).starts_with(STAGED_PREFIX)) {
        let _ = fs::remove_file(path);
    }
}
