//! `diff` of one pair, or of a repository's packages in one run.

use std::collections::BTreeMap;
use std::path::PathBuf;

use itertools::Itertools;
use rayon::prelude::*;

use super::Job;
use super::sides::{Opened, OpenedOld};
use crate::base::{Error, ErrorKind, PackageId, Result, file};
use crate::diff;
use crate::finding::Outcome;
use crate::input::{Baseline, Context, Release, glob, open_even_if_empty};
use crate::policy::{Report, ReportSet, Scope};

/// In an old version, it stands for each of the new packages.
pub const ID: &str = "{id}";

/// Each by its id, or why it cannot be read.
type PackagePaths = BTreeMap<PackageId, Result<PathBuf>>;

/// What the user typed.
pub struct DiffInputs<'i> {
    /// `None` to check `new` against itself.
    pub old: Option<&'i str>,
    pub new: &'i str,
    pub callers: &'i [String],
    pub allows_unpublished: bool,
}

/// The two versions of one library, or of each package.
#[derive(Clone)]
pub enum Pairs<T> {
    One(Box<T>),
    Several { pairs: Vec<Result<T>>, removed: Vec<Result<Release>> },
}

/// What was found, before any policy.
pub type Compared = Pairs<(Opened, Outcome)>;

/// One of the packages that a folder or a pattern led to.
pub struct Matched {
    pub id: PackageId,
    /// Or why it led to none.
    pub path: Result<PathBuf>,
    /// Those of all that it led to. They serve as each other's dependencies.
    folders: Vec<PathBuf>,
}

impl Matched {
    pub fn all(packages: PackagePaths) -> Vec<Self> {
        let folders: Vec<_> =
            packages.values().flatten().map(|path| file::folder_of(path).to_owned()).unique().collect();
        packages.into_iter().map(|(id, path)| Self { id, path, folders: folders.clone() }).collect()
    }

    fn open(&self) -> Result<Release> {
        Ok(Release { package_folders: self.folders.clone(), ..open_even_if_empty(&self.path.clone()?)? })
    }
}

impl Job {
    /// With its id in place of `{id}` in `old`.
    pub fn open_matched(&self, old: Option<&str>, new: &Matched, callers: &[String]) -> Result<Opened> {
        let old = old.map(|old| old.replace(ID, &new.id));
        let Some(packages) = old.as_deref().map(|old| self.several(old)).transpose()?.flatten() else {
            return self.open_sides(old.as_deref(), || new.open(), callers);
        };
        self.open_pair(&Matched::all(packages), new, callers)
    }

    fn open_pair(&self, old: &[Matched], new: &Matched, callers: &[String]) -> Result<Opened> {
        let before = old.iter().find(|it| it.id == new.id).map(Matched::open).transpose()?;
        Ok(Opened {
            old: before.map_or(OpenedOld::Absent, found),
            new: new.open()?,
            callers: self.open_callers(callers)?,
        })
    }

    fn several(&self, input: &str) -> Result<Option<PackagePaths>> {
        if Context::is_in_a_feed(input) { Ok(None) } else { glob::several_packages(&self.context().path(input)) }
    }

    /// Each package that has assemblies, or the one release that the input is.
    pub fn open_each(&self, input: &str) -> Result<Vec<Release>> {
        let path = self.context().prepare(input)?;
        let Some(packages) = self.several(&path)? else { return Ok(vec![self.context().open(&path)?]) };
        let mut releases: Vec<_> = Matched::all(packages).iter().map(Matched::open).try_collect()?;
        releases.retain(|release| !release.is_empty() || !release.gaps.is_empty());
        if releases.is_empty() { Err(Error::new(input, Release::EMPTY)) } else { Ok(releases) }
    }

    /// Comparing is apart from judging, as `--accept` judges one result twice.
    /// The process must end soon after, as the memory of a single comparison is left to the system.
    pub fn compare_inputs(&self, inputs: &DiffInputs) -> Result<Compared> {
        Ok(match self.open_inputs(inputs)? {
            Pairs::One(opened) => {
                let options = diff::Options { ends_process: true, ..self.options() };
                Pairs::One(Box::new(self.with_outcome(*opened, &options)?))
            }
            Pairs::Several { pairs, removed } => {
                let pairs = pairs.into_par_iter().map(|opened| self.with_outcome(opened?, &self.options())).collect();
                Pairs::Several { pairs, removed }
            }
        })
    }

    /// Packs, fetches and pairs what the user typed.
    pub fn open_inputs(&self, inputs: &DiffInputs) -> Result<Pairs<Opened>> {
        let context = self.context();
        match inputs.old.map(|old| context.prepare_old(old, inputs.new)).transpose() {
            Err(why) if why.kind() == ErrorKind::NotPublished && inputs.allows_unpublished => {
                self.first_release(inputs, &why)
            }
            old => {
                let (old, new) = (old?, context.prepare(inputs.new)?);
                self.open_paths(&DiffInputs { old: old.as_deref(), new: &new, ..*inputs })
            }
        }
    }

    /// The revision does not have the path yet.
    fn first_release(&self, inputs: &DiffInputs, why: &Error) -> Result<Pairs<Opened>> {
        let open = |new| {
            let old = OpenedOld::Baseline(Baseline::Unpublished(why.clone()));
            Ok(Opened { old, new, callers: self.open_callers(inputs.callers)? })
        };
        Ok(match self.open_each(inputs.new)?.into_iter().map(open).exactly_one() {
            Ok(only) => Pairs::One(Box::new(only?)),
            Err(pairs) => Pairs::Several { pairs: pairs.collect(), removed: Vec::new() },
        })
    }

    fn open_paths(&self, inputs: &DiffInputs) -> Result<Pairs<Opened>> {
        let several = |input| self.several(input);
        let template = inputs.old.filter(|old| old.contains(ID));
        let old = if let (Some(old), None) = (inputs.old, template) { several(old)? } else { None };
        match (old, several(inputs.new)?) {
            (Some(old), Some(new)) => Ok(self.open_sets(&Matched::all(old), &Matched::all(new), inputs.callers)),
            (None, Some(new)) if template.is_some() || inputs.old.is_none() => {
                self.open_each_pair(&Matched::all(new), inputs)
            }
            (old, new) => self.open_one(inputs, old, new),
        }
    }

    /// Where one side has several packages, the other side's id says which is meant.
    fn open_one(
        &self,
        inputs: &DiffInputs,
        old: Option<PackagePaths>,
        new: Option<PackagePaths>,
    ) -> Result<Pairs<Opened>> {
        let open = |input: &str| self.context().open_even_if_empty(input);
        let opened = match (inputs.old, old, new) {
            (Some(input), Some(old), _) => {
                let new = open(inputs.new)?;
                let old = with_id(input, old, &new.name().unwrap_or_default().into())?;
                Opened { old: found(old), new, callers: self.open_callers(inputs.callers)? }
            }
            (Some(input), None, Some(new)) => {
                let id = self.context().id_of(input)?;
                let new = with_id(inputs.new, new, &id)?;
                self.open_sides(Some(input), || Ok(new), inputs.callers)?
            }
            (Some(template), None, None) if template.contains(ID) => {
                let new = open(inputs.new)?;
                let id = new.name().ok_or_else(|| Error::new(inputs.new, format!("it has no one name for {ID}")))?;
                self.open_sides(Some(&template.replace(ID, &id)), || Ok(new), inputs.callers)?
            }
            (old, ..) => self.open_sides(old, || open(inputs.new), inputs.callers)?,
        };
        let opened = opened.refuse_emptiness()?;
        if !inputs.allows_unpublished {
            opened.published_sides()?;
        }
        Ok(Pairs::One(Box::new(opened)))
    }

    /// Each package against what `{id}` makes of the old version, or against itself.
    fn open_each_pair(&self, new: &[Matched], inputs: &DiffInputs) -> Result<Pairs<Opened>> {
        let pairs: Vec<_> =
            new.par_iter().map(|package| self.open_matched(inputs.old, package, inputs.callers)).collect();

        // One new package is no surprise. If none has been published, the source is most likely wrong.
        let unpublished = pairs.iter().map(|pair| pair.as_ref().ok()?.published_sides().err());
        match unpublished.collect::<Option<Vec<_>>>().and_then(|all| all.into_iter().next()) {
            Some(why) if !inputs.allows_unpublished => Err(why),
            _ => Ok(Pairs::Several { pairs, removed: Vec::new() }),
        }
    }

    fn open_sets(&self, old: &[Matched], new: &[Matched], callers: &[String]) -> Pairs<Opened> {
        let pairs = new.par_iter().map(|package| self.open_pair(old, package, callers)).collect();
        // A file that cannot be read may be any package, so then none is known to be gone.
        let is_whole = new.iter().all(|package| package.path.is_ok());
        let gone =
            old.iter().filter(|it| (is_whole || it.path.is_err()) && new.iter().all(|package| package.id != it.id));
        Pairs::Several { pairs, removed: gone.map(Matched::open).collect() }
    }

    fn with_outcome(&self, opened: Opened, options: &diff::Options) -> Result<(Opened, Outcome)> {
        let outcome = self.compare_for_release(opened.sides(), options)?;
        Ok((opened, outcome))
    }

    /// One report, also for several packages.
    pub fn judge_compared(&self, compared: Compared) -> Result<Report> {
        let judge = |(opened, outcome): (Opened, Outcome)| self.judge_diff(opened.sides(), outcome);
        let (pairs, removed) = match compared {
            Compared::One(pair) => return judge(*pair),
            Compared::Several { pairs, removed } => (pairs, removed),
        };

        let of_pairs = pairs.into_iter().map(|pair| judge(pair?));
        let (reports, problems) =
            of_pairs.chain(removed.into_iter().map(|old| self.judge_removed(&old?))).partition_result();
        Ok(ReportSet { reports, problems }.into_report())
    }

    pub(super) fn judge_removed(&self, old: &Release) -> Result<Report> {
        self.policy.judge(Scope::RemovedPackage(old), diff::package_removed(old))
    }
}

fn found(old: Release) -> OpenedOld {
    OpenedOld::Baseline(Baseline::Found(Box::new(old)))
}

fn with_id(input: &str, packages: PackagePaths, id: &PackageId) -> Result<Release> {
    let all = Matched::all(packages);
    match all.iter().find(|package| package.id == *id) {
        Some(package) => package.open(),
        None => Err(Error::new(input, format!("it has no package {id}"))),
    }
}
