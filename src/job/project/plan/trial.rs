//! Restores and links the projects as they would be with some other versions.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use foldhash::HashMap;
use itertools::Itertools;

use super::edits::{Target, Versions, declarers};
use crate::base::{Error, ErrorKind, PackageId, Result, limits};
use crate::gap::Gaps;
use crate::input::Dependency;
use crate::input::application::{Graph, Package};
use crate::input::resolver::{Met, resolve_up_to};
use crate::job::project::linking::GraphLinker;

/// A package does not get what it needs of another: to restore, or to link.
#[derive(Clone)]
pub struct Problem {
    pub asker: PackageId,
    /// The asker itself, where it does not fit .NET.
    pub asked: PackageId,
    pub stops_restore: bool,
    /// Those whose versions bear on it: each of the two, followed by the packages that lead to it.
    pub suspects: Vec<PackageId>,
}

impl PartialEq for Problem {
    fn eq(&self, other: &Self) -> bool {
        (&self.asker, &self.asked, self.stops_restore) == (&other.asker, &other.asked, other.stops_restore)
    }
}

pub struct Trials<'t> {
    pub targets: &'t [Target<'t>],
    /// The packages that are looked at. `None` for all.
    group: Option<BTreeSet<PackageId>>,
    /// With no change.
    pub present: Vec<Problem>,
    pub failing: Vec<&'t Target<'t>>,
    /// By a package, and the projects that are edited anyway.
    declarers: HashMap<(PackageId, BTreeSet<PackageId>), Rc<BTreeSet<PackageId>>>,
    /// By the position of a target, an id and a range: the version that a restore takes, if it can take any.
    met: BTreeMap<(usize, PackageId, String), Option<Package>>,
}

/// For each package that changes, the projects that name it then.
type Named = BTreeMap<PackageId, (Dependency, Rc<BTreeSet<PackageId>>)>;

impl<'t> Trials<'t> {
    pub fn new(
        targets: &'t [Target<'t>],
        group: Option<BTreeSet<PackageId>>,
        linker: &mut GraphLinker,
    ) -> Result<Self> {
        let (present, failing, declarers, met) = Default::default();
        let mut trials = Self { targets, group, present, failing, declarers, met };
        for target in targets {
            let problems = link(target, trials.present_graph(target), linker)?;
            if !problems.is_empty() {
                trials.failing.push(target);
            }
            add_new(&mut trials.present, problems);
        }
        Ok(trials)
    }

    fn covers(&self, id: &PackageId) -> bool {
        self.group.as_ref().is_none_or(|group| group.contains(id))
    }

    /// A project's own code is compiled again, so it is left out.
    fn present_graph(&self, target: &Target) -> Graph {
        let mut graph = Graph::new(target.graph.name.clone(), Vec::new());
        let packages: Vec<_> = match &self.group {
            Some(group) => group.iter().filter_map(|id| target.graph.get(id)).collect(),
            None => target.graph.packages().filter(|package| !package.is_project).collect(),
        };
        for package in packages {
            graph.insert(package.clone());
        }
        graph
    }

    /// The projects that name each changed package. One change may make another needed in a project that links now.
    pub fn named(&mut self, versions: &Versions) -> Named {
        let edited: BTreeSet<_> =
            versions.keys().flat_map(|id| (*self.declarers(id, &BTreeSet::new())).clone()).collect();
        let mut named = Named::new();
        for (id, version) in versions {
            named.insert(id.clone(), (Dependency::new(id, &version.to_string()), self.declarers(id, &edited)));
        }
        named
    }

    fn declarers(&mut self, id: &PackageId, edited: &BTreeSet<PackageId>) -> Rc<BTreeSet<PackageId>> {
        let find = || {
            let others = self.targets.iter().filter(|it| edited.contains(&it.id()) && it.graph.get(id).is_some());
            let needing: Vec<_> = self.failing.iter().copied().chain(others).collect();
            Rc::new(declarers(id, &needing, self.targets))
        };
        self.declarers.entry((id.clone(), edited.clone())).or_insert_with(find).clone()
    }

    /// What is wrong with these versions. Where a restore fails, nothing is linked.
    pub fn problems(&mut self, versions: &Versions, linker: &mut GraphLinker) -> Result<Vec<Problem>> {
        let named = self.named(versions);
        let mut all = Vec::new();
        for (position, target) in self.targets.iter().enumerate() {
            let is_edited = |project: &PackageId| *project == target.id() || target.graph.get(project).is_some();
            let problems = if named.values().any(|(_, projects)| projects.iter().any(is_edited)) {
                match self.restore(position, &named)? {
                    Ok(graph) => link(target, graph, linker)?,
                    Err(problems) => problems,
                }
            } else if self.failing.iter().any(|failing| std::ptr::eq(*failing, target)) {
                link(target, self.present_graph(target), linker)?
            } else {
                continue;
            };
            add_new(&mut all, problems);
        }
        Ok(all)
    }

    /// What a project asks for once it is edited.
    fn edited(
        &self,
        project: &PackageId,
        dependencies: Vec<Dependency>,
        named: &Named,
        target: &Target,
    ) -> Vec<Dependency> {
        let changed = named.values().filter(|(_, projects)| projects.contains(project)).map(|(it, _)| it.clone());
        let is_kept = |it: &Dependency| self.covers(&it.id) || target.graph.get(&it.id).is_some_and(|it| it.is_project);
        changed.chain(dependencies.into_iter().filter(is_kept)).unique_by(|it| it.id.clone()).collect()
    }

    fn restore(&mut self, position: usize, named: &Named) -> Result<Result<Graph, Vec<Problem>>> {
        let target = &self.targets[position];
        let is_wanted = |id: &PackageId| self.covers(id) || target.graph.get(id).is_some_and(|it| it.is_project);
        let present =
            target.graph.references.iter().filter(|it| is_wanted(&it.id)).filter_map(|it| target.graph.get(&it.id));
        let references = present.map(|it| Dependency::new(&it.id, &it.version.to_string())).collect();
        let roots = self.edited(&target.id(), references, named, target);

        // A version is fetched only once it has won, and then the graph is resolved again.
        loop {
            let resolution = resolve_up_to(limits::DEPENDENCIES_PLANNED, &roots, |it| self.meet(position, it, named));
            if resolution.is_cut_short {
                return Err(Error::new(&target.graph.name, "its graph is larger than the limit"));
            }
            let (mut graph, mut problems, mut unfetched) =
                (Graph::new(target.graph.name.clone(), roots.clone()), Vec::new(), Vec::new());
            for chosen in &resolution.packages {
                match &chosen.met.item {
                    Item::Had(package) => graph.insert(package.clone()),
                    Item::NotFetched(dependency) => unfetched.push(dependency.clone()),
                    Item::Unavailable => {
                        problems.push((chosen.parent.map_or(&chosen.id, |at| &resolution.packages[at].id), &chosen.id))
                    }
                }
            }
            if unfetched.is_empty() {
                problems.extend(unmet_demands(&graph, target.graph));
                let problems: Vec<_> =
                    problems.into_iter().map(|(asker, asked)| problem(asker, asked, true, &graph)).collect();
                return Ok(if problems.is_empty() { Ok(graph) } else { Err(problems) });
            }
            for dependency in unfetched {
                self.met.insert(
                    (position, dependency.id.clone(), dependency.range.to_string()),
                    fetch(target, &dependency)?,
                );
            }
        }
    }

    fn meet(&self, position: usize, dependency: &Dependency, named: &Named) -> Option<Met<Item>> {
        let target = &self.targets[position];
        let had = |package: Package| Met {
            version: package.version.clone(),
            dependencies: package.dependencies.clone(),
            item: Item::Had(package),
        };
        match target.graph.get(&dependency.id) {
            Some(project) if project.is_project => {
                let dependencies = self.edited(&project.id, project.dependencies.clone(), named, target);
                return Some(had(Package { dependencies, files: Vec::new(), ..project.clone() }));
            }
            Some(present) if dependency.range.lowest() == Some(&present.version) => return Some(had(present.clone())),
            _ if target.graph.declared.prunes(dependency) => return None,
            _ => {}
        }
        let without = |item| Met {
            version: dependency.range.lowest().cloned().unwrap_or_default(),
            dependencies: Vec::new(),
            item,
        };
        Some(match self.met.get(&(position, dependency.id.clone(), dependency.range.to_string())) {
            Some(Some(package)) => had(package.clone()),
            Some(None) => without(Item::Unavailable),
            None => without(Item::NotFetched(dependency.clone())),
        })
    }
}

#[derive(Clone)]
enum Item {
    Had(Package),
    NotFetched(Dependency),
    /// It was never published, or has nothing for the framework.
    Unavailable,
}

fn fetch(target: &Target, dependency: &Dependency) -> Result<Option<Package>> {
    let content = match target.project.packages.lowest(dependency, &[]) {
        Err(error) if matches!(error.kind(), ErrorKind::NotPublished | ErrorKind::Damaged) => return Ok(None),
        other => other?,
    };
    let runtime = target.application.runtimes.first().map(String::as_str);
    let package = target.application.framework.as_ref().and_then(|framework| Package::of(&content, framework, runtime));
    Ok(package.filter(|package| package.id == dependency.id))
}

/// Each is a downgrade (NU1605), or a version above an upper bound (NU1107, NU1608). Those that the project has now do not count.
fn unmet_demands<'g>(graph: &'g Graph, present: &Graph) -> Vec<(&'g PackageId, &'g PackageId)> {
    let is_as_now = |package: &Package| present.get(&package.id).is_some_and(|it| it.version == package.version);
    let mut unmet = Vec::new();
    for asker in graph.packages() {
        for demand in &asker.dependencies {
            let Some(chosen) = graph.get(&demand.id).filter(|it| !it.is_project && !demand.range.allows(&it.version))
            else {
                continue;
            };
            let was_unmet = is_as_now(chosen)
                && is_as_now(asker)
                && present
                    .get(&asker.id)
                    .and_then(|it| it.dependency(&demand.id))
                    .is_some_and(|it| it.range == demand.range);
            if !was_unmet {
                unmet.push((&asker.id, &chosen.id));
            }
        }
    }
    unmet
}

fn link(target: &Target, graph: Graph, linker: &mut GraphLinker) -> Result<Vec<Problem>> {
    let mut gaps = Gaps::default();
    let findings =
        linker.link(&target.application.with_graph(graph.clone()), &target.project.packages)?.into_findings(&mut gaps);
    gaps.refuse_damage()?;

    let owners = graph.assemblies();
    let mut pairs = BTreeSet::new();
    for finding in &findings {
        let Some((caller, _)) = finding.caller.as_ref().and_then(|name| owners.get(name)) else { continue };
        pairs.insert((&caller.id, finding.packages.first().map_or(&caller.id, |pair| &pair.dependency.id)));
    }
    Ok(pairs.into_iter().map(|(asker, asked)| problem(asker, asked, false, &graph)).collect())
}

fn problem(asker: &PackageId, asked: &PackageId, stops_restore: bool, graph: &Graph) -> Problem {
    let mut suspects = Vec::new();
    for start in [asker, asked] {
        let mut next = suspects.len();
        if !suspects.contains(start) {
            suspects.push(start.clone());
        }
        while let Some(id) = suspects.get(next).cloned() {
            let above: Vec<_> =
                graph.packages().filter(|it| it.dependency(&id).is_some() && !suspects.contains(&it.id)).collect();
            suspects.extend(above.into_iter().map(|package| package.id.clone()));
            next += 1;
        }
    }
    suspects.retain(|id| graph.get(id).is_some_and(|package| !package.is_project));
    Problem { asker: asker.clone(), asked: asked.clone(), stops_restore, suspects }
}

fn add_new(all: &mut Vec<Problem>, problems: Vec<Problem>) {
    for problem in problems {
        match all.iter_mut().find(|known| **known == problem) {
            Some(known) => known.suspects = known.suspects.drain(..).chain(problem.suspects).unique().collect(),
            None => all.push(problem),
        }
    }
}
