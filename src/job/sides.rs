//! From what the user typed to the two versions that are compared. Every baseline is found here.

use super::Job;
use crate::base::{Error, Result};
use crate::input::{Baseline, Context, Release};
use crate::policy::Scope;

/// The inputs of a comparison.
pub struct Opened {
    /// `None` for a package that is checked against itself.
    baseline: Option<Baseline>,
    new: Release,
    callers: Vec<Release>,
}

#[derive(Clone, Copy)]
pub struct Sides<'r> {
    pub old: Old<'r>,
    pub new: &'r Release,
    pub callers: &'r [Release],
}

/// What the new version is held against.
#[derive(Clone, Copy)]
pub enum Old<'r> {
    Release(&'r Release),
    Itself,
    /// With where it was looked for.
    Unpublished(&'r Error),
}

impl Job {
    pub fn open_sides(
        &self,
        old: Option<&str>,
        open_new: impl FnOnce() -> Result<Release> + Send,
        callers: &[String],
    ) -> Result<Opened> {
        let (baseline, new) = match old {
            None => (None, open_new()?),
            Some(old) if Context::is_in_a_feed(old) => {
                let new = open_new()?;
                (Some(self.context().open_baseline(old, Some(&new))?), new)
            }
            Some(old) => {
                let (old, new) = rayon::join(|| self.context().open_baseline(old, None), open_new);
                (Some(old?), new?)
            }
        };
        Ok(Opened { baseline, new, callers: self.open_callers(callers)? })
    }
}

impl Opened {
    pub fn sides(&self) -> Sides<'_> {
        let old = match &self.baseline {
            Some(Baseline::Found(old)) => Old::Release(old),
            Some(Baseline::Unpublished(why)) => Old::Unpublished(why),
            None => Old::Itself,
        };
        Sides { old, new: &self.new, callers: &self.callers }
    }

    /// For a job that needs two versions.
    pub fn pair(&self) -> Result<(&Release, &Release)> {
        match self.published_sides()?.old {
            Old::Release(old) => Ok((old, &self.new)),
            Old::Itself | Old::Unpublished(_) => {
                Err(Error::new(&self.new.label, "there is nothing to compare it with"))
            }
        }
    }

    /// Its sides, where a package that has never been published is an error.
    pub fn published_sides(&self) -> Result<Sides<'_>> {
        match &self.baseline {
            Some(Baseline::Unpublished(why)) => Err(why.clone()),
            Some(Baseline::Found(_)) | None => Ok(self.sides()),
        }
    }
}

impl<'r> Sides<'r> {
    pub fn between(old: &'r Release, new: &'r Release) -> Self {
        Self { old: Old::Release(old), new, callers: &[] }
    }

    pub(super) fn scope(self) -> Scope<'r> {
        let Self { old, new, callers } = self;
        match old {
            Old::Release(old) => Scope::Comparison { old, new, callers },
            Old::Itself => Scope::SelfCheck { package: new, callers },
            Old::Unpublished(why) => Scope::FirstRelease { new, callers, why },
        }
    }
}
