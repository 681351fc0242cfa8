//! Turns the `[[target]]` entries into comparisons, one for each package that a pattern matches.

use std::path::Path;

use jiff::civil::Date;

use crate::base::text::Pattern;
use crate::base::{Error, Result};
use crate::input::{Context, glob, open_path};
use crate::job::Job;
use crate::policy::{Config, Report, Settings};

const ID: &str = "{id}";

pub struct Plan {
    pub targets: Vec<Target>,
    /// Whether some configured targets are left out.
    pub is_partial: bool,
}

pub struct Target {
    pub name: String,
    /// The `new` of the entry that it comes from.
    pub entry: String,
    definition: crate::policy::Target,
    /// The package that a pattern led to, or why it led to none.
    package: Option<Result<std::path::PathBuf>>,
    context: Context,
    settings: Settings,
}

impl Plan {
    /// `flags` override both the file and each target.
    pub fn new(config: &Config, context: &Context, flags: &Settings, only: &[Pattern]) -> Result<Self> {
        let fail = |cause: String| Error::new(config.path.display(), cause);
        let context = Context { folder: config.folder().to_owned(), ..context.clone() };
        let mut targets = Vec::new();
        for definition in config.targets() {
            let settings =
                config.settings().overridden_by(definition, config.folder()).overridden_by(flags, Path::new(""));
            let target = |name: String, id: &str, package| {
                let definition = crate::policy::Target {
                    old: definition.old.as_ref().map(|old| old.replace(ID, id)),
                    ..definition.clone()
                };
                Target {
                    name,
                    entry: definition.new.clone(),
                    definition,
                    package,
                    context: context.clone(),
                    settings: settings.clone(),
                }
            };
            let name = definition.name.clone();
            if !definition.old.iter().chain(&name).any(|it| it.contains(ID)) {
                targets.push(target(
                    name.ok_or_else(|| fail(format!("the target with new = \"{}\" needs a name", definition.new)))?,
                    ID,
                    None,
                ));
                continue;
            }
            let pattern = context.path(&definition.new);
            let found = glob::packages(&pattern).and_then(|it| {
                if it.is_empty() { Err(Error::new(pattern.display(), "no package matches")) } else { Ok(it) }
            });
            for (id, package) in found.unwrap_or_else(|error| [(definition.new.clone(), Err(error))].into()) {
                targets.push(target(
                    name.as_ref().filter(|it| it.contains(ID)).map_or(id.clone(), |it| it.replace(ID, &id)),
                    &id,
                    Some(package),
                ));
            }
        }
        // An entry that names a package takes the place of what a pattern says of it.
        targets.sort_by_cached_key(|it| (it.name.to_lowercase(), it.package.is_some()));
        targets.dedup_by(|later, first| {
            later.name.eq_ignore_ascii_case(&first.name) && first.package.is_none() && later.package.is_some()
        });
        if let Some(pair) = targets.windows(2).find(|pair| pair[0].name.to_lowercase() == pair[1].name.to_lowercase()) {
            return Err(fail(format!("two targets are named {}", pair[0].name)));
        }
        targets.retain(|it| only.is_empty() || only.iter().any(|pattern| pattern.matches(&it.name)));
        if targets.is_empty() {
            return Err(fail(
                if only.is_empty() {
                    "there is no [[target]]; `dllcompat init` writes an example"
                } else {
                    "no target matches --only"
                }
                .into(),
            ));
        }
        Ok(Self { targets, is_partial: !only.is_empty() })
    }
}

impl Target {
    pub fn is_broken(&self) -> bool {
        matches!(self.package, Some(Err(_)))
    }

    /// `None` for a package that has never been published.
    pub fn run(&self, date: Date) -> Result<Option<Report>> {
        let mut job = Job::new(self.context.clone(), self.settings.clone(), &self.definition.frameworks);
        job.policy.today = date;
        let new =
            self.package.clone().map_or_else(|| job.context.open(&self.definition.new), |path| open_path(&path?))?;
        let callers = self.definition.callers.iter().map(|it| job.context.open(it)).collect::<Result<Vec<_>>>()?;
        match self.definition.old.as_ref().map(|old| job.context.open_if_published(old)).transpose()? {
            Some(Ok(old)) => job.diff(&old, Some(&new), &callers).map(Some),
            Some(Err(_unpublished)) => Ok(None),
            None => job.diff(&new, None, &callers).map(Some),
        }
    }
}
