use super::Options;
use crate::base::Result;
use crate::input::{Range, Series};
use crate::policy::Report;

/// A package's releases, each compared with the one before it.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Timeline {
    /// The package's id.
    pub package: String,
    /// Oldest first.
    pub steps: Vec<Step>,
    /// One line for each release that could not be read. The steps skip those.
    pub problems: Vec<String>,
}

/// One release against the one before it.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Step {
    /// The earlier version.
    pub old: String,
    /// The later version.
    pub new: String,
    /// What [`diff`](crate::diff()) says of the two.
    pub report: Report,
}

/// The history of `nuget:ID`, or of the package files in a folder or a pattern.
///
/// ```
/// let timeline = dllcompat::timeline("examples/releases", &dllcompat::Options::default())?;
/// let first_break = timeline.steps.iter().find(|step| !step.report.passes()).unwrap();
/// assert_eq!(first_break.new, "1.5.0");
/// # Ok::<(), dllcompat::Error>(())
/// ```
pub fn timeline(package: &str, options: &Options) -> Result<Timeline> {
    let mut job = options.job()?;
    job.policy.is_one_of_many = true;
    let range = Range { with_prereleases: options.prerelease, ..Range::default() };
    let mut series = Series::find(job.context(), &[package.to_owned()], &range)?;
    series.download(&|| ())?;

    let found = job.timeline(&series, &[], &|| ())?;
    let steps =
        found.steps.into_iter().map(|it| Step { old: it.old.to_string(), new: it.new.to_string(), report: it.report });
    Ok(Timeline { package: found.package, steps: steps.collect(), problems: found.problems })
}
