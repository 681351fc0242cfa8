//! Takes opened inputs through the layers, for the command line, `nightly` and the library alike.

use std::path::Path;
use std::sync::Arc;

use rayon::prelude::*;

use crate::api::World;
use crate::base::{Error, Result};
use crate::finding::{Origin, Outcome};
use crate::input::redirects::Redirects;
use crate::input::{AssemblyFile, Build, Context, Framework, Release, Shelf};
use crate::link::{self, Libraries};
use crate::policy::{Policy, Report, Settings};
use crate::report::dump::{Listing, Selection};
use crate::{diff, lint};

pub struct Job {
    pub context: Context,
    pub policy: Policy,
    /// Empty for all.
    frameworks: Vec<Framework>,
}

/// In UTC, so that every machine of a team agrees on when an acceptance expires.
pub fn today() -> jiff::civil::Date {
    jiff::tz::Offset::UTC.to_datetime(jiff::Timestamp::now()).date()
}

impl Job {
    pub fn new(mut context: Context, settings: Settings, frameworks: &[String]) -> Self {
        context.references.extend_from_slice(&settings.references);
        let policy = Policy { settings, today: today(), only_used: false, is_partial: !frameworks.is_empty() };
        Self { context, policy, frameworks: frameworks.iter().map(|name| Framework::parse(name)).collect() }
    }

    fn with_internals(&self) -> bool {
        self.policy.settings.include_internals == Some(true)
    }

    /// With no `new`, the builds of `old` are checked against each other.
    pub fn compare(&self, old: &Release, new: Option<&Release>, callers: &[Release]) -> Result<Outcome> {
        let options = diff::Options { frameworks: self.frameworks.clone(), with_internals: self.with_internals() };
        let mut outcome = diff::compare_releases(old, new, &self.context, &options)?;
        if !callers.is_empty() {
            let (files, consumer) = self.callers(callers)?;
            // A plug-in's folder often holds a copy of the library, which is no caller of itself.
            let is_library =
                |file: &Arc<AssemblyFile>| old.files().any(|it| Arc::ptr_eq(it, file) || it.has_same_metadata(file));
            let files: Vec<_> =
                files.iter().filter(|file| !is_library(file) || files.iter().all(is_library)).cloned().collect();
            let libraries = |release| self.libraries(std::slice::from_ref(release), &files, consumer.as_ref());
            link::add_call_sites(&mut outcome, &files, &libraries(old)?, &libraries(new.unwrap_or(old))?);
            note_inputs(&mut outcome, callers);
        }
        Ok(outcome)
    }

    pub fn judge_diff(&self, outcome: Outcome, old: &Release, new: Option<&Release>) -> Result<Report> {
        self.policy.judge(Origin::Diff, outcome, new.and(Some(old)), &[new.unwrap_or(old)])
    }

    pub fn diff(&self, old: &Release, new: Option<&Release>, callers: &[Release]) -> Result<Report> {
        self.judge_diff(self.compare(old, new, callers)?, old, new)
    }

    /// With nothing to link `against`, the callers link with each other.
    pub fn check(&self, callers: &[Release], against: &[Release], built_with: &[Release]) -> Result<Report> {
        let (mut files, consumer) = self.callers(callers)?;
        let libraries = |releases| self.libraries(releases, &files, consumer.as_ref());
        let old = if built_with.is_empty() { None } else { Some(libraries(built_with)?) };
        let new = libraries(if against.is_empty() { callers } else { against })?;
        // Nor is a copy of the old library, in a plug-in's folder, a caller of the new one.
        let is_old_library =
            |file: &Arc<AssemblyFile>| built_with.iter().flat_map(Release::files).any(|it| it.has_same_metadata(file));
        if !files.iter().all(is_old_library) {
            files.retain(|file| !is_old_library(file));
        }
        let mut redirects = Redirects::default();
        for release in callers.iter().chain(against) {
            let folder = Some(Path::new(&release.label)).filter(|path| path.is_dir()).or(release.siblings.as_deref());
            folder.map_or(Ok(()), |folder| redirects.read_folder(folder))?;
        }
        let mut outcome = link::check(&files, &new, old.as_ref(), &redirects);
        [callers, against, built_with].into_iter().for_each(|releases| note_inputs(&mut outcome, releases));
        let mut report = self.policy.judge(Origin::Check, outcome, None, &callers.iter().collect::<Vec<_>>())?;
        report.rate_callers(files.iter().map(|file| file.identity().name.to_string()));
        Ok(report)
    }

    pub fn lint(&self, release: &Release) -> Result<Report> {
        let mut outcome = Outcome::default();
        for (build, world) in self.surfaces(release)? {
            let mut found = lint::lint(&world, &|rule| self.policy.reports(rule));
            found
                .findings
                .iter_mut()
                .for_each(|it| it.frameworks.extend(build.framework.iter().map(|it| it.name().to_owned())));
            outcome = outcome.merged(found);
        }
        note_inputs(&mut outcome, std::slice::from_ref(release));
        self.policy.judge(Origin::Lint, outcome, None, &[release])
    }

    /// The declarations of each assembly, and the input that could not be read.
    pub fn list(&self, release: &Release, selection: &Selection) -> Result<(Vec<Listing>, Vec<Error>)> {
        let (mut listings, mut problems) = (Vec::new(), release.problems.clone());
        for (build, world) in self.surfaces(release)? {
            let framework = build.framework.as_ref().map(Framework::name);
            listings
                .par_extend(world.subjects().par_iter().map(|assembly| selection.list(&world, assembly, framework)));
            problems.extend(world.problems());
        }
        listings.retain(|it| selection.filters.is_empty() || !it.types.is_empty() || !it.forwarders.is_empty());
        Ok((listings, problems))
    }

    /// Each build that consumers compile against, with its references.
    pub fn surfaces<'r>(&self, release: &'r Release) -> Result<Vec<(&'r Build, World)>> {
        let world = |build: &'r Build| {
            let shelves = self.context.shelves(release, &build.files, build.framework.as_ref())?;
            Ok((build, World::new(&build.files, shelves, self.with_internals())))
        };
        release.surfaces(&self.frameworks)?.into_iter().map(world).collect()
    }

    fn loaded<'r>(&self, release: &'r Release, consumer: Option<&Framework>) -> Result<&'r [Arc<AssemblyFile>]> {
        let fallback = || release.loaded_by(None).filter(|_| self.frameworks.is_empty());
        let build = release.loaded_by(consumer).filter(|it| !it.files.is_empty()).or_else(fallback);
        build.map(|it| &it.files[..]).ok_or_else(|| release.serves_none_of(&self.frameworks))
    }

    /// The callers' assemblies, and the framework of the application that they run in: the highest that they name.
    fn callers(&self, releases: &[Release]) -> Result<(Vec<Arc<AssemblyFile>>, Option<Framework>)> {
        let mut files: Vec<Arc<AssemblyFile>> = Vec::new();
        for release in releases {
            let fresh = self
                .loaded(release, self.frameworks.first())?
                .iter()
                .filter(|file| !files.iter().any(|it| it.has_same_metadata(file)));
            files.extend(fresh.cloned().collect::<Vec<_>>());
        }
        let rank = |it: &Framework| (it.core_major().is_some() || it.is_desktop(), it.clone());
        let declared = files.iter().filter_map(|file| file.framework.clone()).max_by_key(rank);
        Ok((files, self.frameworks.first().cloned().or(declared)))
    }

    fn libraries(
        &self,
        releases: &[Release],
        callers: &[Arc<AssemblyFile>],
        consumer: Option<&Framework>,
    ) -> Result<Libraries> {
        let mut libraries = Libraries::default();
        for release in releases {
            libraries.files.extend_from_slice(self.loaded(release, consumer)?);
            libraries.shelves.extend(self.context.shelves(release, callers, consumer)?);
        }
        libraries.shelves.sort_by_key(Shelf::is_default);
        Ok(libraries)
    }
}

fn note_inputs(outcome: &mut Outcome, releases: &[Release]) {
    for release in releases {
        outcome.notes.extend_from_slice(&release.notes);
        outcome.problems.extend_from_slice(&release.problems);
    }
    outcome.consolidate();
}
