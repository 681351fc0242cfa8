//! Takes opened inputs through the layers, for the command line, `nightly` and the library alike.

use std::path::Path;
use std::slice;
use std::sync::Arc;

use rayon::prelude::*;

use crate::api::World;
use crate::base::{Error, Result};
use crate::diff::{self, ReleaseComparison, Shortcuts};
use crate::finding::{Findings, Origin, Outcome};
use crate::input::redirects::Redirects;
use crate::input::{AssemblyFile, Build, Context, Framework, Release, SearchPath};
use crate::link::{self, Libraries};
use crate::lint;
use crate::policy::{Policy, Report, Settings};
use crate::report::dump::{Listing, Selection};

pub struct Job {
    pub context: Context,
    pub policy: Policy,
    /// Empty for all.
    frameworks: Vec<Framework>,
    shortcuts: Shortcuts,
}

/// Compiled callers, and the framework of the application that they run in.
struct Callers {
    files: Vec<Arc<AssemblyFile>>,
    framework: Option<Framework>,
}

impl Callers {
    /// A plug-in's folder often holds a copy of the library, which is no caller of itself unless there is no other.
    fn without_copies_of(&self, libraries: &[Release]) -> Vec<Arc<AssemblyFile>> {
        let mut others = self.files.clone();
        others.retain(|file| !libraries.iter().flat_map(Release::files).any(|it| it.has_same_metadata(file)));
        if others.is_empty() { self.files.clone() } else { others }
    }
}

/// In UTC, so that every machine of a team agrees on when an acceptance expires.
pub fn today() -> jiff::civil::Date {
    jiff::tz::Offset::UTC.to_datetime(jiff::Timestamp::now()).date()
}

impl Job {
    pub fn new(mut context: Context, settings: Settings, frameworks: &[String]) -> Self {
        context.references.extend_from_slice(&settings.references);
        let policy = Policy { settings, today: today(), only_used: false, is_partial: !frameworks.is_empty() };
        let frameworks = frameworks.iter().map(|name| Framework::parse(name)).collect();
        Self { context, policy, frameworks, shortcuts: Shortcuts::On }
    }

    fn with_internals(&self) -> bool {
        self.policy.settings.include_internals == Some(true)
    }

    /// With no `new`, the builds of `old` are checked against each other.
    pub fn compare(&self, old: &Release, new: Option<&Release>, callers: &[Release]) -> Result<Outcome> {
        let options = diff::Options {
            frameworks: self.frameworks.clone(),
            with_internals: self.with_internals(),
            shortcuts: self.shortcuts,
        };
        let comparison = ReleaseComparison::new(old, new, &self.context, &options)?;
        let mut findings = comparison.findings();
        let of_callers = self.add_call_sites(&mut findings, callers, old, new.unwrap_or(old))?;

        let mut outcome = findings.describe();
        comparison.finish(&mut outcome);
        outcome.append(of_callers);
        Ok(finished(outcome, callers))
    }

    /// Returns what could not be read or followed in the callers.
    fn add_call_sites(
        &self,
        findings: &mut Findings,
        callers: &[Release],
        old: &Release,
        new: &Release,
    ) -> Result<Outcome> {
        if callers.is_empty() {
            return Ok(Outcome::default());
        }
        let mut callers = self.callers(callers)?;
        callers.files = callers.without_copies_of(slice::from_ref(old));
        let old = self.libraries(slice::from_ref(old), &callers)?;
        let new = self.libraries(slice::from_ref(new), &callers)?;
        Ok(link::add_call_sites(findings, &callers.files, &old, &new))
    }

    pub fn judge_diff(&self, outcome: Outcome, old: &Release, new: Option<&Release>) -> Result<Report> {
        self.policy.judge(Origin::Diff, outcome, new.and(Some(old)), &[new.unwrap_or(old)])
    }

    pub fn diff(&self, old: &Release, new: Option<&Release>, callers: &[Release]) -> Result<Report> {
        self.judge_diff(self.compare(old, new, callers)?, old, new)
    }

    /// With nothing to link `against`, the callers link with each other.
    pub fn check(&self, releases: &[Release], against: &[Release], built_with: &[Release]) -> Result<Report> {
        let callers = self.callers(releases)?;
        let old = if built_with.is_empty() { None } else { Some(self.libraries(built_with, &callers)?) };
        let new = self.libraries(if against.is_empty() { releases } else { against }, &callers)?;
        let files = callers.without_copies_of(built_with);

        let mut outcome = link::check(&files, &new, old.as_ref(), &redirects(releases.iter().chain(against))?);
        if let Some(old) = &old {
            let (old, new) = (old.world(), new.world());
            outcome.unverified.extend(link::untraceable(&diff::compare(&old, &new, self.shortcuts)));
        }

        let outcome = finished(outcome, releases.iter().chain(against).chain(built_with));
        let mut report = self.policy.judge(Origin::Check, outcome, None, &releases.iter().collect::<Vec<_>>())?;
        report.rate_callers(files.iter().map(|file| file.identity().name.to_string()));
        Ok(report)
    }

    pub fn lint(&self, release: &Release) -> Result<Report> {
        let mut outcome = Outcome::default();
        for (build, world) in self.surfaces(release)? {
            let mut found = lint::lint(&world, &|rule| self.policy.reports(rule)).describe();
            for finding in &mut found.findings {
                finding.frameworks.extend(build.framework.iter().map(|it| it.name().to_owned()));
            }
            outcome.append(found);
            outcome.note_world(&world);
        }
        self.policy.judge(Origin::Lint, finished(outcome, [release]), None, &[release])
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
        let builds = release.surfaces(&self.frameworks)?;
        builds.into_iter().map(|build| Ok((build, self.world(release, build)?))).collect()
    }

    pub fn world(&self, release: &Release, build: &Build) -> Result<World> {
        let search_paths = self.context.search_paths(release, &build.files, build.framework.as_ref())?;
        let mut world = World::new(&build.files, search_paths);
        if self.with_internals() {
            world.include_internals();
        }
        Ok(world)
    }

    fn loaded<'r>(&self, release: &'r Release, consumer: Option<&Framework>) -> Result<&'r [Arc<AssemblyFile>]> {
        let mut build = release.loaded_by(consumer).filter(|build| !build.files.is_empty());
        if build.is_none() && self.frameworks.is_empty() {
            build = release.loaded_by(None);
        }
        Ok(&build.ok_or_else(|| release.serves_none_of(&self.frameworks))?.files)
    }

    /// Unless a framework is asked for, they run on the highest that they name.
    fn callers(&self, releases: &[Release]) -> Result<Callers> {
        let mut files: Vec<Arc<AssemblyFile>> = Vec::new();
        for release in releases {
            let mut fresh = self.loaded(release, self.frameworks.first())?.to_vec();
            fresh.retain(|file| !files.iter().any(|known| known.has_same_metadata(file)));
            files.append(&mut fresh);
        }
        let declared = files.iter().filter_map(|file| file.framework.as_ref());
        let highest = declared.max_by_key(|&it| (it.core_major().is_some() || it.is_desktop(), it));
        Ok(Callers { framework: self.frameworks.first().or(highest).cloned(), files })
    }

    fn libraries(&self, releases: &[Release], callers: &Callers) -> Result<Libraries> {
        let consumer = callers.framework.as_ref();
        let mut libraries = Libraries::default();
        for release in releases {
            libraries.files.extend_from_slice(self.loaded(release, consumer)?);
            libraries.search_paths.extend(self.context.search_paths(release, &callers.files, consumer)?);
        }
        libraries.search_paths.sort_by_key(SearchPath::is_default);
        Ok(libraries)
    }
}

/// The binding redirects of the folders that these are in.
fn redirects<'r>(releases: impl Iterator<Item = &'r Release>) -> Result<Redirects> {
    let mut redirects = Redirects::default();
    for release in releases {
        let path = Path::new(&release.label);
        if path.is_dir() {
            redirects.read_folder(path)?;
        } else if let Some(folder) = &release.siblings {
            redirects.read_folder(folder)?;
        }
    }
    Ok(redirects)
}

fn finished<'r>(mut outcome: Outcome, inputs: impl IntoIterator<Item = &'r Release>) -> Outcome {
    for release in inputs {
        outcome.note_input(release);
    }
    outcome.consolidate();
    outcome
}

#[cfg(test)]
mod tests {
    use std::fs::File;

    use super::*;
    use crate::base::file;
    use crate::input::open_path;

    fn report(shortcuts: Shortcuts, old: &Release, new: &Release) -> serde_json::Value {
        let job = Job::new(Context { hermetic: true, ..Context::default() }, Settings::default(), &[]);
        serde_json::json!(Job { shortcuts, ..job }.diff(old, Some(new), &[]).unwrap())
    }

    /// With the shortcuts off, every rule also sees every member that has not changed.
    #[test]
    fn no_finding_depends_on_a_shortcut() {
        let mut cases = 0;
        for group in file::list("testdata/cases".as_ref()).unwrap() {
            let folder = tempfile::tempdir().unwrap();
            let zip = File::open(format!("testdata/built/{}.zip", file::name(&group))).unwrap();
            zip::ZipArchive::new(zip).unwrap().extract(&folder).unwrap();

            for case in file::list(folder.path()).unwrap() {
                let [old, new] = ["old", "new"].map(|side| open_path(&case.join(side)).unwrap());
                for (old, new) in [(&old, &new), (&new, &old), (&new, &new)] {
                    assert_eq!(report(Shortcuts::Off, old, new), report(Shortcuts::On, old, new), "{}", case.display());
                }
                cases += 1;
            }
        }
        assert!(cases > 700);
    }
}
