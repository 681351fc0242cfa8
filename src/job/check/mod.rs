//! `check`: each application among the callers is linked by its own loader's rule.

mod culprits;
mod reuse;

use std::sync::Arc;

use itertools::Itertools;

use super::Job;
use super::callers::{Callers, Distinct, Unrelated, forget_runtimes_if_all, unrelated};
use super::project::name_packages;
use crate::base::{Error, Result};
use crate::diff;
use crate::finding::{Doubt, Outcome, Rule};
use crate::gap::{Gap, Gaps};
use crate::input::application::{Application, Discovery, Isolation};
use crate::input::{AssemblyFile, Release, SearchPath};
use crate::link::{self, Libraries};
use crate::policy::{Report, Scope};
use reuse::Linked;

pub struct Deployment<'r> {
    pub callers: &'r [Release],
    /// With none, the callers link with each other.
    pub against: &'r [Release],
    pub built_with: &'r [Release],
    pub isolation: Option<Isolation>,
}

/// What linking has found, before any policy.
#[derive(Clone)]
pub struct Checked {
    outcome: Outcome,
    linked: Vec<Arc<AssemblyFile>>,
}

impl Job {
    pub fn check(&self, deployment: &Deployment) -> Result<Report> {
        self.judge_checked(deployment, self.link_deployment(deployment)?)
    }

    pub fn judge_checked(&self, deployment: &Deployment, Checked { outcome, linked }: Checked) -> Result<Report> {
        let libraries: Vec<_> = deployment.against.iter().chain(deployment.built_with).collect();
        self.policy
            .judge(Scope::Deployment { inputs: deployment.callers, libraries: &libraries, linked: &linked }, outcome)
    }

    /// Linking is apart from judging, as `--accept` judges one result twice.
    pub fn link_deployment(&self, deployment: &Deployment) -> Result<Checked> {
        let Deployment { against, built_with, .. } = *deployment;
        if self.frameworks.len() > 1 {
            return Err(Error::new("--framework", "check takes one, as callers run on one"));
        }
        let callers = self.callers(deployment.callers)?;
        let mut outcome = Outcome::default();
        let mut applications = self.applications(deployment, &callers, &mut outcome)?;

        // A copy of the old library, in a plug-in's folder, is no caller of the new one.
        let wanted = callers.without_copies_of(built_with);
        if wanted.len() < callers.files.len() {
            let copies = Distinct::of(built_with.iter().flat_map(Release::files));
            for application in &mut applications {
                application.callers.retain(|file| !copies.has(file));
            }
        }
        if !against.is_empty() {
            let mut library = self.libraries(against, &callers)?;
            library.files.extend(self.libraries(built_with, &callers)?.files);
            // A host also gives its runtime, and may find its plug-ins by reflection alone.
            let has_host = applications.iter().any(|application| application.in_host.is_some());
            match unrelated(&wanted, &library) {
                Some(Unrelated { cause, is_certain: true, is_swapped }) if is_swapped || !has_host => {
                    return Err(Error::new(&against[0].label, cause));
                }
                Some(_) => outcome.add_gaps([Gap::CallersUnrelated]),
                None => {}
            }
        }

        let mut earlier = Vec::new();
        for application in &applications {
            outcome.append(self.link(application, deployment, &mut earlier)?);
        }
        outcome.add_gaps(rival_copies(&applications));
        outcome.consolidate();
        forget_runtimes_if_all(&mut outcome, &applications);
        if self.frameworks.is_empty() {
            for finding in outcome.findings_mut().filter(|finding| finding.rule == Rule::MemberAlwaysThrows) {
                finding.doubt(Doubt::MayNeverRun);
            }
        }
        Ok(Checked {
            outcome,
            linked: applications.iter().flat_map(|application| application.callers.clone()).collect(),
        })
    }

    fn applications(
        &self,
        deployment: &Deployment,
        callers: &Callers,
        outcome: &mut Outcome,
    ) -> Result<Vec<Application>> {
        let discovery = Discovery {
            framework: callers.framework.clone(),
            asked: self.frameworks.first(),
            is_mono: self.policy.settings.mono == Some(true),
            isolation: deployment.isolation,
            may_use_installed: !self.context().hermetic,
            cache: &self.context().cache,
        };
        let mut folders = Vec::new();
        for release in deployment.callers {
            folders.push((release, self.loaded(release, self.frameworks.first())?.to_vec()));
        }
        let mut gaps = Gaps::default();
        let applications = discovery.applications(&folders, deployment.against, &mut gaps)?;
        outcome.add_gaps(gaps);
        Ok(applications)
    }

    fn link<'a>(
        &self,
        application: &'a Application,
        deployment: &Deployment,
        earlier: &mut Vec<Linked<'a>>,
    ) -> Result<Outcome> {
        let Deployment { against, built_with, .. } = *deployment;
        let callers = Callers {
            files: application.callers.clone(),
            framework: self.frameworks.first().or(application.framework.as_ref()).cloned(),
        };
        let mut new = self.libraries(if against.is_empty() { deployment.callers } else { against }, &callers)?;
        let given = if against.is_empty() { &[][..] } else { &new.files };
        let in_order = application.own_files.iter().chain(given).chain(&application.later_files);
        new.files = in_order.unique_by(|file| file.name()).cloned().collect();
        self.context().add_runtime(&mut new.search_paths, &application.shared);

        let mut outcome = if built_with.is_empty() {
            reuse::link(application, &new, earlier)
        } else {
            let old = self.libraries(built_with, &callers)?;
            let mut outcome = link::check(&new, Some(&old), application);
            self.weigh_changes(application, &old, &new, &mut outcome);
            outcome
        };
        outcome.append(link::lost_program(application));
        outcome.append(link_framework(application, &new));

        for finding in outcome.findings_mut() {
            finding.runtimes.clone_from(&application.runtimes);
        }
        culprits::blame_altered_files(&mut outcome, application);
        if against.is_empty()
            && let Some(graph) = &application.graph
        {
            name_packages(&mut outcome, graph);
        }
        culprits::blame_the_rest(&mut outcome, &new.files, !against.is_empty());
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

/// Where a program brings a higher version of one of the framework's assemblies, the others call that one too.
fn link_framework(application: &Application, libraries: &Libraries) -> Outcome {
    let replaced = application.replaced_in_framework();
    if replaced.is_empty() || !application.is_deployed {
        return Outcome::default();
    }
    let runtime = libraries.search_paths.iter().filter(|path| matches!(path, SearchPath::Runtime(..)));
    let others = runtime.flat_map(SearchPath::list).filter(|(name, _)| !replaced.contains(name));
    let files = others.filter_map(|(_, file)| file.open().ok()?);
    let callers: Vec<_> = files.filter(|file| file.reference_names().any(|name| replaced.contains(&name))).collect();

    let (outcomes, _) = link::check_one_by_one(&callers, libraries, None, application);
    let findings = outcomes.into_iter().flat_map(|outcome| outcome.into_findings(&mut Gaps::default()));
    Outcome::of(findings.filter(|finding| replaced.contains(&finding.assembly)).collect())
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
