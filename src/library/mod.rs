//! The public API: the program's jobs, for a Rust program.

mod options;
mod release;
mod timeline;

use std::fmt;
use std::path::Path;

pub use options::Options;
pub use release::{Declaration, Library};
pub use timeline::{Step, Timeline, timeline};

use crate::base::{Error, Result};
use crate::job::{Deployment, Sides};
use crate::policy::Report;
use crate::report::mending::Mending;
use crate::report::{Format, View};

/// What `new` does to callers that were compiled against `old`.
pub fn diff(old: &Library, new: &Library, options: &Options) -> Result<Report> {
    options.job()?.diff(Sides::between(&old.0, &new.0))
}

/// The same, with the places in `callers` that each finding hits.
///
/// ```
/// use dllcompat::{Library, Options};
///
/// let (old, new) = (Library::open("examples/acme/old")?, Library::open("examples/acme/new")?);
/// let plugin = Library::open("examples/acme/plugin")?;
/// let report = dllcompat::diff_with_callers(&old, &new, &[plugin], &Options::default())?;
/// assert!(!report.findings()[0].call_sites().is_empty());
/// # Ok::<(), dllcompat::Error>(())
/// ```
pub fn diff_with_callers(old: &Library, new: &Library, callers: &[Library], options: &Options) -> Result<Report> {
    let callers: Vec<_> = callers.iter().map(|caller| caller.0.clone()).collect();
    options.job()?.diff(Sides { callers: &callers, ..Sides::between(&old.0, &new.0) })
}

/// Which references of `callers` do not link `against` a library. What they were `built_with` also shows stale values.
///
/// ```
/// use dllcompat::{Library, Options};
///
/// let plugin = Library::open("examples/acme/plugin")?;
/// let (old, new) = (Library::open("examples/acme/old")?, Library::open("examples/acme/new")?);
/// assert!(dllcompat::check(&plugin, &old, None, &Options::default())?.passes());
/// assert_eq!(dllcompat::check(&plugin, &new, Some(&old), &Options::default())?.findings().len(), 2);
/// # Ok::<(), dllcompat::Error>(())
/// ```
pub fn check(callers: &Library, against: &Library, built_with: Option<&Library>, options: &Options) -> Result<Report> {
    use std::slice::from_ref;
    let built_with = built_with.map_or(&[][..], |it| from_ref(&it.0));
    options.job()?.check(&Deployment {
        callers: from_ref(&callers.0),
        against: from_ref(&against.0),
        built_with,
        isolation: None,
    })
}

/// Whether the programs and plug-ins in a published folder link with the files beside them.
///
/// ```
/// let folder = tempfile::tempdir()?;
/// std::fs::copy("examples/acme/plugin/Plugin.dll", folder.path().join("Plugin.dll"))?;
/// std::fs::copy("examples/acme/new/Acme.dll", folder.path().join("Acme.dll"))?;
///
/// let report = dllcompat::check_deployment(folder.path(), &dllcompat::Options::default())?;
/// assert!(report.findings()[0].culprit().unwrap().starts_with("Acme.dll"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn check_deployment(folder: impl AsRef<Path>, options: &Options) -> Result<Report> {
    let job = options.job()?;
    let callers = job.context().open_callers(as_text(folder.as_ref())?)?;
    job.check(&Deployment { callers: &callers, against: &[], built_with: &[], isolation: None })
}

/// Whether the packages of a restored project or solution fit together.
///
/// ```
/// let mut options = dllcompat::Options::default();
/// options.suggest = true;
/// let report = dllcompat::check_project("examples/diamond/App", &options)?;
/// assert!(!report.passes());
/// assert_eq!(report.plan().unwrap().files[0].items, [r#"<PackageReference Include="Mailer" Version="1.2.0" />"#]);
/// # Ok::<(), dllcompat::Error>(())
/// ```
pub fn check_project(project: impl AsRef<Path>, options: &Options) -> Result<Report> {
    let (job, input) = (options.job()?, as_text(project.as_ref())?);
    let Some(located) = job.context().locate_projects(input, false)? else {
        return Err(Error::new(input, "it is no project or solution, nor the folder of one"));
    };
    job.judge_projects(job.link_projects(located, options.suggest)?)
}

fn as_text(path: &Path) -> Result<&str> {
    path.to_str().ok_or_else(|| Error::new(path.display(), "its path is not valid Unicode"))
}

/// The declarations of one version that will hurt later.
pub fn lint(library: &Library, options: &Options) -> Result<Report> {
    options.job()?.lint(&library.0)
}

/// The C# that lets callers of `old` run on `new`. Nothing is written to disk.
///
/// ```
/// use dllcompat::{Library, Options};
///
/// let (old, new) = (Library::open("examples/acme/old")?, Library::open("examples/acme/new")?);
/// let mending = dllcompat::fix(&old, &new, &Options::default())?;
/// assert!(mending.is_complete());
/// assert_eq!(mending.files()[0].name, "Acme.Compat.cs");
/// assert_eq!(mending.files()[0].partial_types, ["Acme.Client"]);
/// # Ok::<(), dllcompat::Error>(())
/// ```
pub fn fix(old: &Library, new: &Library, options: &Options) -> Result<Mending> {
    options.job()?.fix(&old.0, &new.0, false)
}

impl Report {
    /// The report as `--format json` prints it, which has every field.
    pub fn to_json(&self) -> String {
        View::plain(self).render(Format::Json)
    }
}

/// The report as the program prints it.
impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&View::plain(self).render(Format::Text))
    }
}
