//! `check`: each application among the callers is linked by its own loader's rule.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use itertools::Itertools;

use super::project::name_packages;
use super::{Callers, Job, finished};
use crate::api::Mark;
use crate::base::{Error, Result};
use crate::diff;
use crate::finding::{Caveat, Origin, Outcome};
use crate::input::application::{Application, Discovery};
use crate::input::{AssemblyFile, Framework, Release};
use crate::link::{self, Libraries};
use crate::policy::Report;

/// No caller refers to the library, so they pass whatever becomes of it.
pub struct Unrelated {
    pub cause: &'static str,
    /// A caller that uses only constants, or calls that the compiler leaves out, has no reference either.
    pub is_certain: bool,
}

impl Unrelated {
    pub fn caveat(&self) -> Caveat {
        Caveat::new("callers-unrelated", "None of the callers refers to an assembly of the library.")
    }
}

pub fn unrelated(callers: &[Arc<AssemblyFile>], library: &Libraries) -> Option<Unrelated> {
    let refer = |from: &[Arc<AssemblyFile>], to: &[Arc<AssemblyFile>]| {
        to.iter().any(|to| from.iter().any(|from| from.refers_to(&to.identity().name)))
    };
    if refer(callers, &library.files) {
        return None;
    }
    if refer(&library.files, callers) {
        return Some(Unrelated {
            cause: "the library refers to the callers, and not they to it: are the two swapped?",
            is_certain: true,
        });
    }
    let world = library.world();
    let types = world.subjects().iter().flat_map(|assembly| world.types_of(assembly)).filter(|ty| ty.is_exposed());
    let is_certain =
        !types.flat_map(|ty| ty.members()).any(|it| it.constant.is_some() || it.marks.has(Mark::Conditional));
    Some(Unrelated { cause: "no caller refers to an assembly of the library, so nothing would be checked", is_certain })
}

impl Job {
    /// With nothing to link `against`, the callers link with each other.
    pub fn check(&self, releases: &[Release], against: &[Release], built_with: &[Release]) -> Result<Report> {
        if self.frameworks.len() > 1 {
            return Err(Error::new("--framework", "check takes one, as callers run on one"));
        }
        let callers = self.callers(releases)?;
        let mut outcome = Outcome::default();
        let mut applications = self.applications(releases, against, &callers, &mut outcome)?;

        // A copy of the old library, in a plug-in's folder, is no caller of the new one.
        let wanted = callers.without_copies_of(built_with);
        for application in &mut applications {
            application.callers.retain(|file| {
                !callers.files.iter().any(|it| it.has_same_metadata(file))
                    || wanted.iter().any(|it| it.has_same_metadata(file))
            });
        }
        if !against.is_empty() {
            let mut library = self.libraries(against, &callers)?;
            library.files.extend(self.libraries(built_with, &callers)?.files);
            match unrelated(&wanted, &library) {
                Some(Unrelated { cause, is_certain: true }) => return Err(Error::new(&against[0].label, cause)),
                other => outcome.caveats.extend(other.map(|unrelated| unrelated.caveat())),
            }
        }

        for application in &applications {
            outcome.append(self.link(application, &applications, releases, against, built_with)?);
        }
        let loaded: Vec<_> = applications.iter().flat_map(|it| &it.callers).collect();
        outcome.caveats.extend(rival_copies(&applications));
        let inputs: Vec<_> = releases.iter().map(|release| without_folders_of(release, &loaded)).collect();
        let mut outcome = finished(outcome, inputs.iter().chain(against).chain(built_with));

        forget_runtimes_if_all(&mut outcome, &applications);
        let doubted = std::mem::take(&mut outcome.doubted_callers);
        let mut report = self.policy.judge(Origin::Check, outcome, None, &releases.iter().collect::<Vec<_>>())?;
        report.rate_callers(loaded.iter().map(|file| file.identity().name.to_string()), &doubted);
        Ok(report)
    }

    fn applications(
        &self,
        releases: &[Release],
        against: &[Release],
        callers: &Callers,
        outcome: &mut Outcome,
    ) -> Result<Vec<Application>> {
        let mut discovery = Discovery {
            framework: callers.framework.clone(),
            is_mono: self.policy.settings.mono == Some(true),
            may_use_installed: !self.context.hermetic,
            problems: Vec::new(),
        };
        let mut folders = Vec::new();
        for release in releases {
            folders.push((release, self.loaded(release, self.frameworks.first())?.to_vec()));
        }
        let applications = discovery.applications(&folders, against)?;
        outcome.problems.append(&mut discovery.problems);
        let shared = applications.iter().flat_map(|application| &application.shared);
        outcome.notes.extend(shared.map(|folder| format!("the installed framework in {} is used", folder.display())));
        Ok(applications)
    }

    fn link(
        &self,
        application: &Application,
        all: &[Application],
        releases: &[Release],
        against: &[Release],
        built_with: &[Release],
    ) -> Result<Outcome> {
        let mut application = application.clone();
        let callers = Callers {
            files: application.callers.clone(),
            framework: self.frameworks.first().or(application.framework.as_ref()).cloned(),
        };
        let mut new = self.libraries(if against.is_empty() { releases } else { against }, &callers)?;
        let is_whole = application.is_deployed && !application.own_files.is_empty();
        if against.is_empty() {
            new.files.clear();
        }
        if !is_whole {
            // Its own folder first, then the highest copy of any other.
            let others = all
                .iter()
                .flat_map(|it| &it.callers)
                .sorted_by_key(|file| (std::cmp::Reverse(file.identity().version), &file.label));
            new.files.extend(application.callers.iter().chain(others).cloned());
        }
        new.files.splice(0..0, application.own_files.iter().cloned());
        new.files = new.files.into_iter().unique_by(|file| file.identity().name.to_lowercase()).collect();
        let first_default = new.search_paths.partition_point(|path| !path.is_default());
        new.search_paths.splice(
            first_default..first_default,
            application.shared.iter().map(|it| self.context.folder_of_references(it.clone())),
        );
        if is_whole && application.is_core() {
            drop_what_the_framework_replaces(&mut application, &mut new);
        }

        let old = if built_with.is_empty() { None } else { Some(self.libraries(built_with, &callers)?) };
        let mut outcome = link::check(&new, old.as_ref(), &application);
        if let Some(old) = &old {
            self.weigh_changes(&application, old, &new, &mut outcome);
        }
        for finding in &mut outcome.findings {
            finding.runtimes.clone_from(&application.runtimes);
        }
        if against.is_empty()
            && let Some(graph) = &application.graph
        {
            name_packages(&mut outcome.findings, graph);
        }
        Ok(outcome)
    }

    fn weigh_changes(&self, application: &Application, old: &Libraries, new: &Libraries, outcome: &mut Outcome) {
        let (before, after) = (old.world(), new.world());
        let mut changes = diff::compare(&before, &after, self.shortcuts);
        changes.list.retain(|change| !change.impacts.is_empty());
        link::add_call_sites(&mut changes, &application.callers, old, new);
        let changes = changes.describe().findings;
        for caller in &application.callers {
            link::weigh_changes(&changes, &caller.identity().name, outcome);
        }
    }
}

/// A finding lists its runtimes only where it does not hold on all.
pub fn forget_runtimes_if_all<'a>(outcome: &mut Outcome, applications: impl IntoIterator<Item = &'a Application>) {
    let runtimes: BTreeSet<_> = applications.into_iter().flat_map(|application| &application.runtimes).collect();
    for finding in outcome.findings.iter_mut().filter(|finding| finding.runtimes.len() == runtimes.len()) {
        finding.runtimes.clear();
    }
}

/// Of a program's copy of an assembly and its framework's, the host takes the higher.
fn drop_what_the_framework_replaces(application: &mut Application, libraries: &mut Libraries) {
    let framework = Libraries { files: Vec::new(), search_paths: libraries.search_paths.clone() }.world();
    let major = application.framework.as_ref().and_then(Framework::core_major).unwrap_or(0);
    let is_self_contained = libraries.files.iter().any(|file| file.identity().name == "System.Private.CoreLib");
    let is_replaced = |file: &Arc<AssemblyFile>| {
        let own = file.identity();
        let is_frameworks = own.assembly_name().is_framework;
        match framework.references(&own.name).find(|copy| !copy.is_default_reference()) {
            Some(copy)
                if is_frameworks || application.shared.iter().any(|it| Path::new(&copy.file.label).starts_with(it)) =>
            {
                copy.identity().version > own.version
            }
            // From .NET 5 on, a framework's assemblies have its major version.
            _ => is_frameworks && major >= 5 && u32::from(own.version.0[0]) < major,
        }
    };
    if !is_self_contained {
        libraries.files.retain(|file| !is_replaced(file));
        let kept = application.callers.iter().filter(|file| !is_replaced(file)).cloned().collect();
        application.callers = kept;
    }
}

/// Plug-ins that share a process get whichever copy is loaded first.
fn rival_copies(applications: &[Application]) -> Vec<Caveat> {
    let loose =
        applications.iter().filter(|application| application.own_files.is_empty()).flat_map(|loose| &loose.callers);
    let by_name =
        loose.map(|file| (file.identity().name.clone(), file.identity().version)).sorted().dedup().into_group_map();
    let rivals = by_name.into_iter().filter(|(_, versions)| versions.len() > 1).sorted();
    let caveat = |(name, versions): (_, Vec<_>)| {
        let versions = versions.iter().join(", ");
        let message = format!(
            "The callers carry {name} in versions {versions}. Each folder is checked with its own, but a host may load only one."
        );
        Caveat::new("several-versions", message)
    };
    rivals.map(caveat).collect()
}

/// A subfolder that was read after all is not skipped.
fn without_folders_of(release: &Release, loaded: &[&Arc<AssemblyFile>]) -> Release {
    let mut release = release.clone();
    release.other_folders.retain(|folder| !loaded.iter().any(|file| Path::new(&file.label).starts_with(folder)));
    release
}
