//! Turns the `[[target]]` entries into comparisons, one for each package that a pattern matches.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use jiff::civil::Date;

use crate::base::{Error, Pattern, Result};
use crate::input::{Baseline, Context, glob, open_path};
use crate::job::Job;
use crate::policy::{self, Config, Report, Settings};

const ID: &str = "{id}";

pub struct Plan {
    pub targets: Vec<Target>,
    /// `--only`. Empty for all.
    only: Vec<Pattern>,
    /// The entries that stand for each package that their pattern matches.
    patterns: Vec<Arc<Definition>>,
    /// The `new` of those that could not be read in full, and so say nothing of the packages that they used to match.
    unreadable: Vec<String>,
}

/// One `[[target]]`, with the policy of the whole file.
struct Definition {
    keys: policy::Target,
    context: Context,
    settings: Settings,
}

pub struct Target {
    pub name: String,
    definition: Arc<Definition>,
    found: Option<Found>,
}

/// A package that a pattern led to.
struct Found {
    id: String,
    /// Or why it led to none.
    path: Result<PathBuf>,
}

pub enum Checked {
    Report(Box<Report>),
    /// With what can be said of it alone.
    Unpublished {
        report: Box<Report>,
        why: Error,
    },
}

/// What becomes of a target that the last run had, and that does not run tonight.
pub enum Absence {
    /// It keeps its last result.
    NotRun,
    /// Its pattern no longer finds it. With the error to show.
    DroppedOut(String),
    Retired,
}

impl Plan {
    /// `flags` override both the file and each target.
    pub fn new(config: &Config, context: &Context, flags: &Settings, only: &[Pattern]) -> Result<Self> {
        let fail = |cause: String| Error::new(config.path.display(), cause);
        let mut plan = Self { targets: Vec::new(), only: only.to_vec(), patterns: Vec::new(), unreadable: Vec::new() };
        for keys in config.targets() {
            let settings = config.settings().overridden_by(keys, config.folder()).overridden_by(flags, Path::new(""));
            let context = Context { folder: config.folder().to_owned(), ..context.clone() };
            let definition = Arc::new(Definition { keys: keys.clone(), context, settings });
            if keys.old.iter().chain(&keys.name).any(|text| text.contains(ID)) {
                plan.add_matches(definition);
            } else {
                let name = keys
                    .name
                    .clone()
                    .ok_or_else(|| fail(format!("the target with new = \"{}\" needs a name", keys.new)))?;
                plan.targets.push(Target { name, definition, found: None });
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
        let pattern = definition.context.path(&keys.new);
        let packages = match glob::packages(&pattern) {
            Ok(packages) if !packages.is_empty() => packages,
            Ok(_) => [(keys.new.clone(), Err(Error::new(pattern.display(), "no package matches")))].into(),
            Err(error) => [(keys.new.clone(), Err(error))].into(),
        };
        for (id, path) in packages {
            if path.is_err() {
                self.unreadable.push(keys.new.clone());
            }
            let name = keys.name.as_deref().filter(|name| name.contains(ID)).unwrap_or(ID).replace(ID, &id);
            self.targets.push(Target { name, definition: definition.clone(), found: Some(Found { id, path }) });
        }
        self.patterns.push(definition);
    }

    /// `entry` is the `new` of the entry that it came from.
    pub fn absence_of(&self, name: &str, entry: &str) -> Absence {
        if !is_among(&self.only, name) {
            return Absence::NotRun;
        }
        // A pattern that found nothing, or a damaged file, was a target under its own name.
        let is_package = !name.contains(entry) && !name.to_lowercase().contains(".nupkg");
        let Some(definition) = self.patterns.iter().find(|definition| definition.keys.new == entry) else {
            return Absence::Retired;
        };
        if !is_package || definition.keys.retired.iter().any(|pattern| pattern.matches(name)) {
            return Absence::Retired;
        }
        if self.unreadable.iter().any(|unreadable| unreadable == entry) {
            return Absence::NotRun;
        }
        Absence::DroppedOut(format!(
            "{entry} no longer finds it; if it is retired, add retired = [\"{name}\"] to that [[target]]"
        ))
    }
}

fn is_among(only: &[Pattern], name: &str) -> bool {
    only.is_empty() || only.iter().any(|pattern| pattern.matches(name))
}

impl Target {
    /// The `new` of the entry that it comes from.
    pub fn entry(&self) -> &str {
        &self.definition.keys.new
    }

    pub fn run(&self, date: Date) -> Result<Checked> {
        let Definition { keys, context, settings } = &*self.definition;
        let mut job = Job::new(context.clone(), settings.clone(), &keys.frameworks);
        job.policy.today = date;
        job.policy.is_one_of_many = true;

        let (new, id) = match &self.found {
            Some(Found { id, path }) => (open_path(&path.clone()?)?, id.as_str()),
            None => (job.context.open(&keys.new)?, ID),
        };
        let callers =
            keys.callers.iter().map(|input| job.context.open_callers(input)).collect::<Result<Vec<_>>>()?.concat();
        let Some(old) = &keys.old else { return Ok(Checked::Report(Box::new(job.diff(&new, None, &callers)?))) };
        Ok(match job.context.open_baseline(&old.replace(ID, id), Some(&new))? {
            Baseline::Found(old) => Checked::Report(Box::new(job.diff(&old, Some(&new), &callers)?)),
            Baseline::Unpublished(why) => {
                let of_itself = job.judge_diff(job.compare_unpublished(&new, &callers)?, &new, None)?;
                Checked::Unpublished { report: Box::new(of_itself.without_baseline(&why)), why }
            }
        })
    }
}
