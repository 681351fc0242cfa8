//! Takes opened inputs through the layers, for the command line, `nightly` and the library alike.

mod check;
mod fix;
mod project;
mod timeline;

use std::slice;
use std::sync::Arc;

use rayon::prelude::*;

use crate::api::{InstalledAssemblies, World};
use crate::base::{Error, Result};
use crate::diff::{self, ReleaseComparison, Shortcuts};
use crate::finding::{Caveat, Findings, Origin, Outcome};
use crate::input::{AssemblyFile, Build, Context, Framework, Release, SearchPath};
use crate::link::{self, Libraries};
use crate::lint;
use crate::policy::{Lapse, Policy, Report, Settings};
use crate::report::dump::{Listing, Selection};

pub struct Job {
    pub context: Context,
    pub policy: Policy,
    /// Empty for all.
    frameworks: Vec<Framework>,
    shortcuts: Shortcuts,
    installed: InstalledAssemblies,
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
        let policy = Policy {
            settings,
            today: today(),
            only_used: false,
            is_partial: !frameworks.is_empty(),
            is_one_of_many: false,
        };
        let frameworks = frameworks.iter().map(|name| Framework::of_project(name)).collect();
        Self { context, policy, frameworks, shortcuts: Shortcuts::On, installed: InstalledAssemblies::default() }
    }

    fn with_internals(&self) -> bool {
        self.policy.settings.include_internals == Some(true)
    }

    fn checks_itself(&self) -> bool {
        self.policy.settings.self_check == Some(true)
    }

    fn options(&self) -> diff::Options {
        diff::Options {
            frameworks: self.frameworks.clone(),
            with_internals: self.with_internals(),
            shortcuts: self.shortcuts,
            patches: Vec::new(),
            installed: self.installed.clone(),
            kept: None,
        }
    }

    /// With no `new`, the builds of `old` are checked against each other.
    pub fn compare(&self, old: &Release, new: Option<&Release>, callers: &[Release]) -> Result<Outcome> {
        self.compare_with(self.options(), old, new, callers)
    }

    fn compare_with(
        &self,
        options: diff::Options,
        old: &Release,
        new: Option<&Release>,
        callers: &[Release],
    ) -> Result<Outcome> {
        let mut outcome = self.compare_surface(old, new, callers, options.clone())?;
        if !self.with_internals() && sees_internals(callers, old) {
            let mut of_internals =
                self.compare_surface(old, new, callers, diff::Options { with_internals: true, ..options })?;
            of_internals.findings.retain(|finding| !finding.call_sites.is_empty());
            outcome.findings.append(&mut of_internals.findings);
        }
        if let Some(new) = new {
            outcome.caveats.extend(mix_up(old, new));
            if self.checks_itself() {
                outcome.append(self.compare(new, None, callers)?);
            }
        }
        Ok(finished(outcome, callers))
    }

    fn compare_surface(
        &self,
        old: &Release,
        new: Option<&Release>,
        callers: &[Release],
        options: diff::Options,
    ) -> Result<Outcome> {
        let comparison = ReleaseComparison::new(old, new, &self.context, &options)?;
        let mut findings = comparison.findings();
        let of_callers = self.add_call_sites(&mut findings, callers, old, new.unwrap_or(old))?;

        let mut outcome = findings.describe();
        comparison.finish(&mut outcome);
        outcome.append(of_callers);
        Ok(outcome)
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

        let mut outcome = link::add_call_sites(findings, &callers.files, &old, &new);
        if let Some(unrelated) = check::unrelated(&callers.files, &old) {
            if self.policy.only_used && unrelated.is_certain {
                return Err(Error::new("--only-used", unrelated.cause));
            }
            outcome.caveats.push(unrelated.caveat());
        }
        if let [first, _, ..] = &self.frameworks[..] {
            let message = format!("The callers were followed on {} alone.", first.name());
            outcome.caveats.push(Caveat::new("callers-on-one-framework", message));
        }
        Ok(outcome)
    }

    pub fn judge_diff(&self, outcome: Outcome, old: &Release, new: Option<&Release>) -> Result<Report> {
        let Some(new) = new else { return self.policy.judge(Origin::Diff, outcome, None, &[old]) };
        let mut report = self.policy.judge(Origin::Diff, outcome, Some(old), &[new])?;

        // An acceptance does not say whether it is for the check of the package against itself.
        let has_unused = report.acceptances.iter().any(|reminder| reminder.state == Lapse::Unused);
        if has_unused
            && !self.checks_itself()
            && let Ok(of_itself) = self.compare(new, None, &[])
        {
            self.policy.keep_acceptances_of(&of_itself.findings, &mut report);
        }
        Ok(report)
    }

    /// All that can be said of a first release.
    pub fn compare_unpublished(&self, new: &Release, callers: &[Release]) -> Result<Outcome> {
        if self.checks_itself() { self.compare(new, None, callers) } else { Ok(finished(Outcome::default(), [new])) }
    }

    pub fn diff(&self, old: &Release, new: Option<&Release>, callers: &[Release]) -> Result<Report> {
        self.judge_diff(self.compare(old, new, callers)?, old, new)
    }

    pub fn lint(&self, release: &Release) -> Result<Report> {
        let mut outcome = Outcome::default();
        for (build, world) in self.surfaces(release)? {
            let mut found = lint::lint(&world, &|rule| self.policy.reports(rule)).describe();
            for finding in &mut found.findings {
                finding.frameworks.extend(build.framework.iter().map(|it| it.name().to_owned()));
            }
            outcome.append(found);
            outcome.frameworks.extend(build.framework.clone());
            outcome.note_world(&world);
        }
        self.policy.judge(Origin::Lint, finished(outcome, [release]), None, &[release])
    }

    /// The declarations of each assembly, and the input that could not be read.
    pub fn list(&self, release: &Release, selection: &Selection) -> Result<(Vec<Listing>, Vec<Error>)> {
        self.list_on(release, &self.frameworks, selection)
    }

    fn list_on(
        &self,
        release: &Release,
        frameworks: &[Framework],
        selection: &Selection,
    ) -> Result<(Vec<Listing>, Vec<Error>)> {
        let (mut listings, mut problems) = (Vec::new(), release.problems.clone());
        for build in release.surfaces(frameworks)? {
            let world = self.world(release, build)?;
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
        world.share(&self.installed);
        if self.with_internals() {
            world.include_internals();
        }
        Ok(world)
    }

    fn loaded<'r>(&self, release: &'r Release, consumer: Option<&Framework>) -> Result<&'r [Arc<AssemblyFile>]> {
        if self.frameworks.first().is_some_and(|asked| !asked.is_known() && !release.serves(asked)) {
            return Err(release.serves_none_of(&self.frameworks));
        }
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

/// Whether the library's `InternalsVisibleTo` names one of the callers.
fn sees_internals(callers: &[Release], library: &Release) -> bool {
    let mut names = library.files().flat_map(|file| file.assemblies_named_by("InternalsVisibleToAttribute"));
    let callers = callers.iter().flat_map(Release::files);
    names.any(|name| callers.clone().any(|caller| caller.identity().name.eq_ignore_ascii_case(&name)))
}

/// Arguments that are valid, and most likely not what was meant.
fn mix_up(old: &Release, new: &Release) -> Option<Caveat> {
    if old.path.is_some() && old.path == new.path {
        return Some(Caveat::new("same-input", "The old and the new version are the same file or folder."));
    }
    let (before, after) = (old.version()?, new.version()?);
    if before <= after {
        return None;
    }
    let message = format!("The old version, {before}, is above the new one, {after}. Are the two swapped?");
    Some(Caveat::new("old-above-new", message))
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
