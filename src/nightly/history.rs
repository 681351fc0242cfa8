//! `SITE/history/`: a file for each run. Every file holds all that the next run needs, so older ones can go.

use std::fs;
use std::path::{Path, PathBuf};

use jiff::civil::Date;
use rayon::prelude::*;
use serde::Deserialize;

use super::night::{Night, Totals};
use super::stored::{self, FORMAT_VERSION};
use crate::base::file::{self, Staged};
use crate::base::{Error, Lock, OrBlame, Result, limits};

/// A longer pause between two runs may be a clock that jumped.
const LONGEST_PAUSE_DAYS: i32 = 31;

/// What the trend needs of a run.
#[derive(Debug, Clone, Copy, Deserialize)]
pub struct Point {
    format_version: u64,
    pub date: Date,
    pub totals: Totals,
}

pub struct History {
    _lock: Lock,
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

fn read_night(path: &Path) -> Result<Night> {
    stored::read(&file::read_text(path, limits::TEXT_BYTES)?).or_blame(path.display())
}

impl History {
    /// Waits for any other run on this site.
    pub fn open(site: &Path, date: Date) -> Result<Self> {
        let folder = site.join("history");
        fs::create_dir_all(&folder).or_blame(site.display())?;
        let _lock = Lock::take(&site.join(".lock"))?;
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
        history.latest = history.read_latest();
        Ok(history)
    }

    fn read_latest(&mut self) -> Option<Night> {
        loop {
            let position = self.runs.iter().rposition(|(point, _)| point.date <= self.date)?;
            match read_night(&self.runs[position].1) {
                Ok(night) => return Some(night),
                Err(damage) => self.set_aside(&damage),
            }
            self.runs.remove(position);
        }
    }

    fn set_aside(&mut self, damage: &Error) {
        self.damaged.push(format!("a history file is damaged, and is left in place: {damage}"));
    }

    /// The earlier runs, and then this one.
    pub fn trend(&self, night: &Night) -> Vec<Point> {
        let earlier = self.runs.iter().map(|(point, _)| *point).filter(|point| point.date < night.date);
        earlier.chain([Point { format_version: FORMAT_VERSION, date: night.date, totals: night.totals }]).collect()
    }

    /// A second run of one date replaces the first.
    pub fn stage(&self, night: &Night) -> Result<Staged> {
        let path = match self.runs.iter().rfind(|(point, _)| point.date == self.date) {
            Some((_, path)) => path.clone(),
            None => self.unused_path(),
        };
        Staged::new(&path, &stored::write(night).or_blame(path.display())?)
    }

    /// A damaged file may have the date's name.
    fn unused_path(&self) -> PathBuf {
        let mut path = self.folder.join(format!("{}.json", self.date));
        let mut number = 1;
        while path.symlink_metadata().is_ok() {
            number += 1;
            path = self.folder.join(format!("{}.{number}.json", self.date));
        }
        path
    }

    /// Keeps this run and the newest before it. Returns what it has left alone because of its date.
    pub fn prune(&self, keep: usize) -> Result<Option<String>> {
        let earlier = self.runs.iter().rev().filter(|(point, _)| point.date < self.date);
        if earlier.clone().count() < keep {
            return Ok(None);
        }
        let mut later_date = self.date;
        for (position, (point, path)) in earlier.enumerate() {
            let is_surplus = position + 1 >= keep;
            if (later_date - point.date).get_days() > LONGEST_PAUSE_DAYS {
                return Ok(Some(format!(
                    "--keep leaves the runs up to {} alone: the next is of {later_date}, so the clock may have jumped; if it has not, delete them",
                    point.date
                )));
            }
            if is_surplus {
                fs::remove_file(path).or_blame(path.display())?;
            }
            later_date = point.date;
        }
        Ok(None)
    }

    /// A note if some run is later than this one.
    pub fn note_of_later_runs(&self) -> Option<String> {
        let (last, _) = self.runs.last().filter(|(point, _)| point.date > self.date)?;
        Some(format!(
            "the history has a run of {}, after this one, which is passed over: is the clock right?",
            last.date
        ))
    }
}
