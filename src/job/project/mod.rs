//! `check App.csproj`: links the packages of restored projects against the versions that NuGet chose.

mod built_with;
mod linking;
mod plan;

use itertools::Itertools;

use super::Job;
use super::callers::forget_runtimes_if_all;
use crate::base::text::count;
use crate::base::{Error, Result};
use crate::finding::{Outcome, Plan};
use crate::gap::{Gap, Gaps};
use crate::input::project::{Located, Project};
use crate::input::{Framework, Opened, Release};
use crate::policy::{Report, Scope};
use linking::GraphLinker;
pub use linking::name_packages;

/// What linking has found, before any policy.
#[derive(Clone)]
pub struct CheckedProjects {
    name: String,
    packages: usize,
    assemblies: Release,
    outcome: Outcome,
    plan: Option<Plan>,
}

impl Job {
    /// With `suggests`, other versions are tried until every package fits.
    pub fn link_projects(&self, located: Located, suggests: bool) -> Result<CheckedProjects> {
        let mut outcome = Outcome::default();
        let projects = self.read_projects(located, &mut outcome)?;
        let mut linker = GraphLinker::new(self);
        for project in &projects {
            for application in &project.applications {
                outcome.append(linker.link(application, &project.packages)?);
            }
        }
        outcome.consolidate();
        let plan = if suggests { plan::make(&mut outcome, &projects, &mut linker) } else { None };

        let applications: Vec<_> = projects.iter().flat_map(|project| &project.applications).collect();
        forget_runtimes_if_all(&mut outcome, applications.iter().copied());
        let files = applications.iter().flat_map(|application| &application.callers).unique_by(|file| &file.label);
        let everything = Release::loose(String::new(), files.cloned().collect());
        let graphs = applications.iter().filter_map(|application| application.graph.as_deref());
        let packages = graphs.flat_map(|graph| graph.packages()).filter(|package| !package.is_project);
        let packages = packages.map(|package| package.label()).unique().count();
        let name = match &projects[..] {
            [only] => only.name.clone(),
            several => count(several.len(), "project"),
        };
        Ok(CheckedProjects { name, packages, assemblies: everything, outcome, plan })
    }

    pub fn judge_projects(
        &self,
        CheckedProjects { name, packages, assemblies, outcome, plan }: CheckedProjects,
    ) -> Result<Report> {
        let report = self.policy.judge(Scope::Projects { name: &name, packages, assemblies: &assemblies }, outcome)?;
        Ok(Report { plan, ..report })
    }

    /// One project that cannot be read does not stop the others.
    fn read_projects(&self, located: Located, outcome: &mut Outcome) -> Result<Vec<Project>> {
        let (mut projects, mut gaps) = (Vec::new(), Gaps::default());
        let opened = Opened::default();
        for place in &located.projects {
            match Project::read(place, &self.frameworks, self.context(), &opened) {
                Ok(project) => projects.push(project),
                Err(problem) => gaps.add(Gap::Damage(problem)),
            }
        }
        if projects.is_empty() {
            gaps.refuse_damage()?;
        }
        if let Some(unused) = self.frameworks.iter().find(|asked| !projects.iter().any(|it| it.targets(asked))) {
            let targeted = projects.iter().flat_map(|project| &project.frameworks).map(|(_, it)| Framework::name(it));
            let cause = format!("no project targets {}, only {}", unused.name(), targeted.unique().join(", "));
            return Err(Error::new("--framework", cause));
        }

        gaps.extend(projects.iter().filter_map(|project| project.newer_file.clone()).map(Gap::RestoreOutdated));
        if !located.skipped.is_empty() {
            gaps.add(Gap::ProjectsSkipped(located.skipped));
        }
        if !located.not_built.is_empty() {
            gaps.add(Gap::ProjectsNotBuilt(located.not_built));
        }
        outcome.add_gaps(gaps);
        projects.retain(|project| !project.applications.is_empty());
        Ok(projects)
    }
}
