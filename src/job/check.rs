//! `check`: each application among the callers is linked by its own loader's rule.

use itertools::Itertools;

use super::Job;
use super::callers::{Callers, Unrelated, forget_runtimes_if_all, unrelated};
use super::project::name_packages;
use crate::base::{Error, Result};
use crate::diff;
use crate::finding::Outcome;
use crate::gap::{Gap, Gaps};
use crate::input::Release;
use crate::input::application::{Application, Discovery};
use crate::link::{self, Libraries};
use crate::policy::{Report, Scope};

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
                Some(_) => outcome.add_gaps([Gap::CallersUnrelated]),
                None => {}
            }
        }

        for application in &applications {
            outcome.append(self.link(application, &applications, releases, against, built_with)?);
        }
        outcome.add_gaps(rival_copies(&applications));
        outcome.consolidate();
        forget_runtimes_if_all(&mut outcome, &applications);

        let linked: Vec<_> = applications.iter().flat_map(|application| application.callers.clone()).collect();
        let libraries: Vec<_> = against.iter().chain(built_with).collect();
        self.policy.judge(Scope::Deployment { inputs: releases, libraries: &libraries, linked: &linked }, outcome)
    }

    fn applications(
        &self,
        releases: &[Release],
        against: &[Release],
        callers: &Callers,
        outcome: &mut Outcome,
    ) -> Result<Vec<Application>> {
        let discovery = Discovery {
            framework: callers.framework.clone(),
            is_mono: self.policy.settings.mono == Some(true),
            may_use_installed: !self.context().hermetic,
        };
        let mut folders = Vec::new();
        for release in releases {
            folders.push((release, self.loaded(release, self.frameworks.first())?.to_vec()));
        }
        let mut gaps = Gaps::default();
        let applications = discovery.applications(&folders, against, &mut gaps)?;
        outcome.add_gaps(gaps);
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
        new.files = new.files.into_iter().unique_by(|file| file.name().clone()).collect();
        let first_default = new.search_paths.partition_point(|path| !path.is_default());
        new.search_paths.splice(
            first_default..first_default,
            application.shared.iter().map(|it| self.context().folder_of_references(it.clone())),
        );
        if is_whole && application.is_core() {
            drop_what_the_framework_replaces(&mut application, &mut new);
        }

        let old = if built_with.is_empty() { None } else { Some(self.libraries(built_with, &callers)?) };
        let mut outcome = link::check(&new, old.as_ref(), &application);
        if let Some(old) = &old {
            self.weigh_changes(&application, old, &new, &mut outcome);
        }
        for finding in outcome.findings_mut() {
            finding.runtimes.clone_from(&application.runtimes);
        }
        if against.is_empty()
            && let Some(graph) = &application.graph
        {
            name_packages(&mut outcome, graph);
        }
        Ok(outcome)
    }

    fn weigh_changes(&self, application: &Application, old: &Libraries, new: &Libraries, outcome: &mut Outcome) {
        let (before, after) = (old.world(), new.world());
        let mut changes = diff::compare(&before, &after, self.shortcuts);
        changes.list.retain(|change| !change.impacts.is_empty());
        link::add_call_sites(&mut changes, &application.callers, old, new);
        link::weigh_changes(changes.describe([&before, &after]), &application.callers, outcome);
    }
}

/// A self-contained program carries its own framework.
fn drop_what_the_framework_replaces(application: &mut Application, libraries: &mut Libraries) {
    if libraries.files.iter().all(|file| file.identity().name != "System.Private.CoreLib") {
        libraries.files.retain(|file| !application.framework_replaces(file));
        let kept = application.callers.iter().filter(|file| !application.framework_replaces(file)).cloned().collect();
        application.callers = kept;
    }
}

/// Plug-ins that share a process get whichever copy is loaded first.
fn rival_copies(applications: &[Application]) -> Vec<Gap> {
    let loose =
        applications.iter().filter(|application| application.own_files.is_empty()).flat_map(|loose| &loose.callers);
    let by_name =
        loose.map(|file| (file.identity().name.clone(), file.identity().version)).sorted().dedup().into_group_map();
    let rivals = by_name.into_iter().filter(|(_, versions)| versions.len() > 1).sorted();
    rivals
        .map(|(assembly, versions)| Gap::SeveralVersions {
            assembly,
            versions: versions.iter().map(ToString::to_string).collect(),
        })
        .collect()
}
