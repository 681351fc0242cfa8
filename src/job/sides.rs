//! From what the user typed to the two versions that are compared. Every baseline is found here.

use super::Job;
use crate::base::{Error, Result};
use crate::input::{Baseline, Context, Release};
use crate::policy::Scope;

/// The inputs of a comparison.
#[derive(Clone)]
pub struct Opened {
    pub(super) old: OpenedOld,
    pub(super) new: Release,
    pub(super) callers: Vec<Release>,
}

#[derive(Clone)]
pub(super) enum OpenedOld {
    Baseline(Baseline),
    Itself,
    /// The old set of packages lacks it.
    Absent,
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
    /// With where it was looked for, unless it is plainly new.
    Unpublished(Option<&'r Error>),
}

impl Job {
    /// The two sides are opened at once, unless the new version decides which baseline a feed gives.
    pub fn open_sides(
        &self,
        old: Option<&str>,
        open_new: impl FnOnce() -> Result<Release> + Send,
        callers: &[String],
    ) -> Result<Opened> {
        let (old, new) = match old {
            None => (OpenedOld::Itself, open_new()?),
            Some(old) if Context::is_in_a_feed(old) => {
                let new = open_new()?;
                (OpenedOld::Baseline(self.context().open_baseline(old, Some(&new))?), new)
            }
            Some(old) => {
                let (old, new) = rayon::join(|| self.context().open_baseline(old, None), open_new);
                (OpenedOld::Baseline(old?), new?)
            }
        };
        Ok(Opened { old, new, callers: self.open_callers(callers)? })
    }
}

impl Opened {
    pub fn sides(&self) -> Sides<'_> {
        let old = match &self.old {
            OpenedOld::Baseline(Baseline::Found(old)) => Old::Release(old),
            OpenedOld::Baseline(Baseline::Unpublished(why)) => Old::Unpublished(Some(why)),
            OpenedOld::Absent => Old::Unpublished(None),
            OpenedOld::Itself => Old::Itself,
        };
        Sides { old, new: &self.new, callers: &self.callers }
    }

    /// For a job that needs two versions.
    pub fn pair(&self) -> Result<(&Release, &Release)> {
        match self.published_sides()?.old {
            Old::Release(old) if old.is_empty() => Err(old.emptiness()),
            Old::Release(old) => Ok((old, &self.new)),
            Old::Itself | Old::Unpublished(_) => {
                Err(Error::new(&self.new.label, "there is nothing to compare it with"))
            }
        }
    }

    /// Its sides, where a package that has never been published is an error.
    pub fn published_sides(&self) -> Result<Sides<'_>> {
        match self.sides().old {
            Old::Unpublished(Some(why)) => Err(why.clone()),
            Old::Unpublished(None) | Old::Release(_) | Old::Itself => Ok(self.sides()),
        }
    }

    /// A package that is named alone must have something to compare: assemblies, or else analyzers.
    pub fn refuse_emptiness(self) -> Result<Self> {
        let first = if let Old::Release(old) = self.sides().old { old } else { &self.new };
        let has_analyzers_alone = first.is_empty() && !first.analyzers.is_empty();
        let empty = [first, &self.new].into_iter().find(|release| release.is_empty());
        match empty.map(Release::emptiness) {
            Some(error) if !has_analyzers_alone => Err(error),
            _ => Ok(self),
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
