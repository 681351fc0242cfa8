//! Which projects must name a package, for it to get another version.

use std::collections::{BTreeMap, BTreeSet};

use crate::base::PackageId;
use crate::input::PackageVersion;
use crate::input::application::{Application, Graph};
use crate::input::project::Project;

/// The packages that a plan changes.
pub type Versions = BTreeMap<PackageId, PackageVersion>;

/// One framework of one project.
pub struct Target<'t> {
    pub project: &'t Project,
    pub application: &'t Application,
    pub graph: &'t Graph,
}

impl<'t> Target<'t> {
    pub fn all(projects: &'t [Project]) -> Vec<Self> {
        let applications = projects.iter().flat_map(|project| project.applications.iter().map(move |it| (project, it)));
        applications
            .filter_map(|(project, application)| {
                Some(Self { project, application, graph: application.graph.as_deref()? })
            })
            .collect()
    }

    /// As other projects know it.
    pub fn id(&self) -> PackageId {
        self.graph.name.as_str().into()
    }

    /// Itself and the projects that it refers to, as far as they name this package.
    fn projects_naming(&self, id: &PackageId) -> BTreeSet<PackageId> {
        let referenced = self.graph.packages().filter(|it| it.is_project && it.dependency(id).is_some());
        let own = if self.graph.names_directly(id) { Some(self.id()) } else { None };
        referenced.map(|project| project.id.clone()).chain(own).collect()
    }

    /// Whether `Directory.Packages.props` gives it the version of this package.
    pub fn is_central_for(&self, id: &PackageId) -> bool {
        self.graph.declared.is_central && !self.graph.declared.overridden.contains(id)
    }
}

/// The projects whose reference to the package changes, or that get one. `failing` are the targets that need the change.
pub fn declarers(id: &PackageId, failing: &[&Target], all: &[Target]) -> BTreeSet<PackageId> {
    let mut projects: BTreeSet<_> = failing.iter().flat_map(|target| target.projects_naming(id)).collect();
    // A reference that pins it flows on to the projects above.
    let unnamed: Vec<_> = failing.iter().filter(|target| target.projects_naming(id).is_empty()).collect();
    let has_it = unnamed.iter().any(|target| target.graph.get(id).is_some());
    let unnamed: Vec<_> = unnamed.into_iter().filter(|target| !has_it || target.graph.get(id).is_some()).collect();
    let is_lowest = |target: &Target| !unnamed.iter().any(|below| target.graph.get(&below.id()).is_some());
    projects.extend(unnamed.iter().filter(|target| is_lowest(target)).map(|target| target.id()));

    loop {
        let before = projects.len();
        let is_changed = |target: &Target| {
            projects.contains(&target.id()) || projects.iter().any(|it| target.graph.get(it).is_some())
        };
        let changes_centrally = all.iter().any(|target| is_changed(target) && target.is_central_for(id));
        let mut more = BTreeSet::new();
        for target in all {
            let shares_version = changes_centrally && target.is_central_for(id);
            // With a lower version of its own, a project above would be a downgrade.
            if shares_version || is_changed(target) {
                more.extend(target.projects_naming(id).into_iter().filter(|it| shares_version || *it == target.id()));
            }
            if shares_version && target.graph.declared.pins_transitively && target.graph.get(id).is_some() {
                more.insert(target.id());
            }
        }
        projects.extend(more);
        if projects.len() == before {
            return projects;
        }
    }
}
