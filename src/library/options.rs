use std::path::{Path, PathBuf};

use crate::api::Store;
use crate::base::Result;
use crate::finding::Impact;
use crate::input::{Context, FeedOptions};
use crate::job::Job;
use crate::policy::{Config, FailOn, Settings};

/// Where assemblies are looked for, and what fails the gate. Each field is the command line's flag of that name.
///
/// ```
/// use dllcompat::{Library, Options};
///
/// let (old, new) = (Library::open("examples/acme/old")?, Library::open("examples/acme/new")?);
/// let mut options = Options::default();
/// assert!(!dllcompat::diff(&old, &new, &options)?.passes());
/// options.fail_on = Some(Vec::new());
/// assert!(dllcompat::diff(&old, &new, &options)?.passes());
/// # Ok::<(), dllcompat::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// Files, folders or packages with assemblies that the inputs refer to.
    pub references: Vec<PathBuf>,
    /// Use neither an installed .NET nor the global packages folder as references.
    pub no_default_references: bool,
    /// Target frameworks, such as `net8.0`, to narrow packages to. Empty for all.
    pub frameworks: Vec<String>,
    /// The impacts that fail the gate. With `None` the configuration decides, and else they are `binary` and `baked`.
    pub fail_on: Option<Vec<Impact>>,
    /// Also cover the internals that `InternalsVisibleTo` shows.
    pub include_internals: bool,
    /// A `dllcompat.toml`, which the other fields override. None is looked for.
    pub config: Option<PathBuf>,
    /// Feeds for `nuget:ID@VERSION`, in place of the sources of `NuGet.config`: addresses, folders or names.
    pub sources: Vec<String>,
    /// Ask no remote feed.
    pub offline: bool,
    /// For [`check_project`](crate::check_project): look on the feeds for versions with which every package links.
    pub suggest: bool,
    /// For [`timeline`](crate::timeline()): prereleases too.
    pub prerelease: bool,
}

impl Options {
    pub(super) fn context(&self) -> Context {
        Context {
            feeds: FeedOptions { sources: self.sources.clone(), offline: self.offline, ..FeedOptions::default() },
            references: self.references.clone(),
            hermetic: self.no_default_references,
            ..Context::default()
        }
    }

    pub(super) fn job(&self) -> Result<Job> {
        let config = match &self.config {
            Some(path) => Config::read(path)?,
            None => Config::default(),
        };
        let own = Settings {
            fail_on: self.fail_on.as_ref().map(|impacts| FailOn(impacts.iter().copied().collect())),
            include_internals: self.include_internals.then_some(true),
            ..Settings::default()
        };
        Ok(Job::new(Store::new(self.context()), config.settings().overridden_by(&own, Path::new("")), &self.frameworks))
    }
}
