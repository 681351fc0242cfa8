//! Turns the `[[target]]` entries into comparisons, one for each package that a pattern matches.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use jiff::civil::Date;

use crate::api::Store;
use crate::base::{Error, PackageId, Pattern, Result, file};
use crate::input::{PackageVersion, glob};
use crate::job::{ID, Job, Matched, Opened};
use crate::policy::{self, Config, Declarations, Report, Settings};

pub struct Plan {
    pub targets: Vec<Comparison>,
    /// `--only`. Empty for all.
    only: Vec<Pattern>,
    /// The entries that stand for each package that their pattern matches.
    patterns: Vec<Arc<Definition>>,
    /// The `new` of those that could not be read in full, and so say nothing of the packages that they used to match.
    unreadable: Vec<String>,
}

/// One `[[target]]`, with the policy of the whole file.
struct Definition {
    keys: policy::TargetTable,
    store: Store,
    settings: Settings,
}

pub struct Comparison {
    pub name: String,
    definition: Arc<Definition>,
    found: Option<Matched>,
}

pub struct Checked {
    pub report: Report,
    /// Why there is no baseline, if one was asked for and there is none.
    pub unpublished: Option<Error>,
}

/// What becomes of a target that the last run had, and that does not run tonight.
pub enum NotTonight {
    /// It keeps its last result.
    NotRun,
    /// Its pattern no longer finds it. With the error to show.
    DroppedOut(String),
    Retired,
}

impl Plan {
    /// `flags` override both the file and each target.
    pub fn new(config: &Config, store: &Store, flags: &Settings, only: &[Pattern]) -> Result<Self> {
        let fail = |cause: String| Error::new(config.path.display(), cause);
        let mut plan = Self { targets: Vec::new(), only: only.to_vec(), patterns: Vec::new(), unreadable: Vec::new() };
        for keys in config.targets() {
            let settings = config.settings().overridden_by(keys, config.folder()).overridden_by(flags, Path::new(""));
            let mut store = store.clone();
            store.context.folder = config.folder().to_owned();
            let definition = Arc::new(Definition { keys: keys.clone(), store, settings });
            if keys.old.iter().chain(&keys.name).any(|text| text.contains(ID)) {
                plan.add_matches(definition);
            } else {
                let name = keys
                    .name
                    .clone()
                    .ok_or_else(|| fail(format!("the target with new = \"{}\" needs a name", keys.new)))?;
                plan.targets.push(Comparison { name, definition, found: None });
            }
        }
        if plan.targets.is_empty() {
            return Err(fail("there is no [[target]]; `dllcompat init` writes an example".into()));
        }

        // An explicit target overrides a wildcard one.
        let targets = &mut plan.targets;
        targets.sort_by_cached_key(|target| (target.name.to_lowercase(), target.found.is_some()));
        targets.dedup_by(|later, first| {
            later.name.eq_ignore_ascii_case(&first.name) && first.found.is_none() && later.found.is_some()
        });
        if let Some(pair) = targets.windows(2).find(|pair| pair[0].name.to_lowercase() == pair[1].name.to_lowercase()) {
            return Err(fail(format!("two targets are named {}", pair[0].name)));
        }

        if let Some(unmatched) = only.iter().find(|pattern| !targets.iter().any(|target| pattern.matches(&target.name)))
        {
            return Err(fail(format!("no target matches --only {}", unmatched.as_str())));
        }
        targets.retain(|target| is_among(only, &target.name));
        Ok(plan)
    }

    fn add_matches(&mut self, definition: Arc<Definition>) {
        let keys = &definition.keys;
        let context = &definition.store.context;
        let pattern = context.path(&keys.new);
        let packages = match context.prepare(&keys.new).and_then(|new| glob::packages(&context.path(&new))) {
            Ok(packages) if !packages.is_empty() => under_their_ids(packages),
            Ok(_) => [(keys.new.as_str().into(), Err(Error::new(pattern.display(), "no package matches")))].into(),
            Err(error) => [(keys.new.as_str().into(), Err(error))].into(),
        };
        for found in Matched::all(packages) {
            if found.path.is_err() && (found.id.contains(&keys.new) || file::stem_with(&found.id, &["nupkg"]).is_some())
            {
                self.unreadable.push(keys.new.clone());
            }
            let name = keys.name.as_deref().filter(|name| name.contains(ID)).unwrap_or(ID).replace(ID, &found.id);
            self.targets.push(Comparison { name, definition: definition.clone(), found: Some(found) });
        }
        self.patterns.push(definition);
    }

    /// `entry` is the `new` of the entry that it came from.
    pub fn absence_of(&self, name: &str, entry: &str) -> NotTonight {
        if !is_among(&self.only, name) {
            return NotTonight::NotRun;
        }
        // A pattern that found nothing, or a damaged file, was a target under its own name.
        let is_package = !name.contains(entry) && !name.to_lowercase().contains(".nupkg");
        let Some(definition) = self.patterns.iter().find(|definition| definition.keys.new == entry) else {
            return NotTonight::Retired;
        };
        if !is_package || definition.keys.retired.iter().any(|pattern| pattern.matches(name)) {
            return NotTonight::Retired;
        }
        if self.unreadable.iter().any(|unreadable| unreadable == entry) {
            return NotTonight::NotRun;
        }
        NotTonight::DroppedOut(format!(
            "{entry} no longer finds it; if it is retired, add retired = [\"{name}\"] to that [[target]]"
        ))
    }
}

fn is_among(only: &[Pattern], name: &str) -> bool {
    only.is_empty() || only.iter().any(|pattern| pattern.matches(name))
}

impl Comparison {
    /// The `new` of the entry that it comes from.
    pub fn entry(&self) -> &str {
        &self.definition.keys.new
    }

    pub fn run(&self, date: Date) -> Result<Checked> {
        let mut job = self.job();
        job.policy.today = date;
        let opened = self.open(&job)?;
        Ok(Checked { report: job.diff(opened.sides())?, unpublished: opened.published_sides().err() })
    }

    /// It is opened again, as few nights need it and a thousand baselines would not fit in memory.
    pub fn baseline(&self) -> Option<Declarations> {
        let job = self.job();
        Some(job.declarations(self.open(&job).ok()?.pair().ok()?.0))
    }

    fn job(&self) -> Job {
        let Definition { keys, store, settings } = &*self.definition;
        let mut job = Job::new(store.clone(), settings.clone(), &keys.frameworks);
        job.hide_downloads();
        job.policy.is_one_of_many = true;
        job
    }

    fn open(&self, job: &Job) -> Result<Opened> {
        let keys = &self.definition.keys;
        let old = keys.old.as_deref().map(|old| job.context().prepare_old(old, &keys.new)).transpose()?;
        let opened = match &self.found {
            Some(found) => job.open_matched(old.as_deref(), found, &keys.callers)?,
            None => {
                let new = job.context().prepare(&keys.new)?;
                job.open_sides(old.as_deref(), || job.context().open_even_if_empty(&new), &keys.callers)?
                    .refuse_emptiness()?
            }
        };
        Ok(opened)
    }
}

/// A package that cannot be read may be the newest of the id that its file's name starts with.
fn under_their_ids(packages: BTreeMap<PackageId, Result<PathBuf>>) -> BTreeMap<PackageId, Result<PathBuf>> {
    let (mut readable, damaged): (BTreeMap<_, _>, BTreeMap<_, _>) =
        packages.into_iter().partition(|(_, path)| path.is_ok());
    for (file_name, problem) in damaged {
        readable.insert(id_in_name(&file_name).map_or(file_name.clone(), PackageId::from), problem);
    }
    readable
}

/// `Billing` of `Billing.1.1.0.nupkg`.
fn id_in_name(file_name: &str) -> Option<&str> {
    let stem = file::stem_with(file_name, &["nupkg"])?;
    let mut cuts = stem.match_indices('.').map(|(at, _)| (&stem[..at], &stem[at + 1..]));
    cuts.find(|(_, version)| PackageVersion::parse(version).is_some()).map(|(id, _)| id)
}
