//! `SITE/history/`: a file for each run. Every file holds all that the next run needs, so older ones can go.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use jiff::civil::Date;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::night::{Night, Totals};
use crate::base::file::{self, Staged};
use crate::base::{Error, OrBlame, Result, limits};

const FORMAT_VERSION: u64 = 1;

#[derive(Serialize)]
struct Stored<T> {
    format_version: u64,
    #[serde(flatten)]
    night: T,
}

/// What the trend needs of a run.
#[derive(Debug, Clone, Copy, Deserialize)]
pub struct Point {
    format_version: u64,
    pub date: Date,
    pub totals: Totals,
}

pub struct History {
    /// Held until the run ends. The system releases it if the run is killed.
    _lock: File,
    folder: PathBuf,
    date: Date,
    /// The readable files, oldest first.
    runs: Vec<(Point, PathBuf)>,
    /// The last run on or before the date.
    pub latest: Option<Night>,
    pub damaged: Vec<String>,
}

/// The outer error refuses the whole history, and the inner one this file alone.
fn read_point(path: &Path) -> Result<Result<Point>> {
    #[derive(Deserialize)]
    struct Versioned {
        format_version: u64,
    }
    let text = match file::read_text(path, limits::TEXT_BYTES) {
        Ok(text) => text,
        Err(damage) => return Ok(Err(damage)),
    };
    let point = serde_json::from_str::<Point>(&text);
    let version = point
        .as_ref()
        .map(|it| it.format_version)
        .or_else(|_| serde_json::from_str(&text).map(|it: Versioned| it.format_version));
    match version {
        Ok(version) if version > FORMAT_VERSION => Err(Error::new(
            path.display(),
            format!(
                "its format version is {version}, and this dllcompat reads version {FORMAT_VERSION}; nothing was written"
            ),
        )),
        _ => Ok(point.or_blame(path.display())),
    }
}

fn lock(site: &Path) -> std::io::Result<File> {
    fs::create_dir_all(site.join("history"))?;
    let lock = File::options().create(true).append(true).open(site.join(".lock"))?;
    lock.lock().map(|()| lock)
}

impl History {
    /// Waits for any other run on this site.
    pub fn open(site: &Path, date: Date) -> Result<Self> {
        let (_lock, folder) = (lock(site).or_blame(site.display())?, site.join("history"));
        let paths: Vec<_> =
            file::list(&folder)?.into_iter().filter(|path| path.extension().is_some_and(|it| it == "json")).collect();
        let points: Vec<_> = paths.par_iter().map(|path| read_point(path)).collect();
        let mut history = Self { _lock, folder, date, runs: Vec::new(), latest: None, damaged: Vec::new() };
        for (point, path) in points.into_iter().zip(paths) {
            match point? {
                Ok(point) => history.runs.push((point, path)),
                Err(damage) => history.set_aside(&damage),
            }
        }
        history.runs.sort_by_key(|(point, _)| point.date);
        while let Some(position) =
            history.runs.iter().rposition(|(point, _)| point.date <= date).filter(|_| history.latest.is_none())
        {
            let path = &history.runs[position].1;
            match file::read_text(path, limits::TEXT_BYTES)
                .and_then(|text| serde_json::from_str(&text).or_blame(path.display()))
            {
                Ok(night) => history.latest = Some(night),
                Err(damage) => {
                    history.set_aside(&damage);
                    history.runs.remove(position);
                }
            }
        }
        Ok(history)
    }

    fn set_aside(&mut self, damage: &Error) {
        self.damaged.push(format!("a history file is damaged, and is left in place: {damage}"));
    }

    /// The earlier runs, and then this one.
    pub fn trend(&self, night: &Night) -> Vec<Point> {
        let earlier = self.runs.iter().map(|(point, _)| *point).filter(|point| point.date < night.date);
        earlier.chain([Point { format_version: FORMAT_VERSION, date: night.date, totals: night.totals }]).collect()
    }

    /// Additions are only counted, as they are most of a report and have no state.
    pub fn stage(&self, night: &Night) -> Result<Staged> {
        let mut stored = night.clone();
        stored
            .targets
            .iter_mut()
            .filter_map(|it| it.report.as_mut())
            .for_each(|report| report.findings.retain(|it| it.is_notable()));
        let same_date = self.runs.iter().rfind(|(point, _)| point.date == self.date).map(|(_, path)| path.clone());
        // A damaged file may have the name.
        let names = [format!("{}.json", self.date)]
            .into_iter()
            .chain((2..).map(|number| format!("{}.{number}.json", self.date)));
        let path = same_date
            .or_else(|| names.map(|name| self.folder.join(name)).find(|path| path.symlink_metadata().is_err()))
            .unwrap_or_default();
        let json =
            serde_json::to_vec(&Stored { format_version: FORMAT_VERSION, night: stored }).or_blame(path.display())?;
        Staged::new(&path, &json)
    }

    /// Keeps the newest runs, this one always among them.
    pub fn prune(&self, keep: Option<usize>) -> Result<()> {
        let others = self.runs.iter().rev().filter(|(point, _)| point.date != self.date);
        let surplus = others
            .skip(keep.map_or(usize::MAX, |keep| keep.saturating_sub(1)))
            .filter(|(point, _)| point.date < self.date);
        surplus.into_iter().try_for_each(|(_, path)| fs::remove_file(path).or_blame(path.display()))
    }
}
