//! Links one graph. What an earlier graph of the run has linked against the same files is not linked again.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::built_with::{Asked, BuiltWith, PackageAssembly};
use crate::api::Store;
use crate::base::SimpleName;
use crate::base::{Result, few_at_a_time};
use crate::finding::{Mismatch, Outcome};
use crate::gap::Gap;
use crate::input::Packages;
use crate::input::application::{Application, Graph, Package, Paths};
use crate::input::{AssemblyFile, Release, SearchPath};
use crate::job::Job;
use crate::link::{self, Libraries};
use crate::platform::Platform;

pub struct GraphLinker<'j> {
    job: &'j Job,
    linked: HashMap<Surroundings, Linked>,
    /// A number for each file, by its label.
    numbers: HashMap<String, usize>,
}

/// All that decides how a caller links.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Surroundings {
    framework: Option<String>,
    platform: Platform,
    /// The caller, then every file that its references lead to.
    files: Vec<usize>,
}

struct Linked {
    outcome: Outcome,
    origins: HashMap<SimpleName, Asked>,
}

impl<'j> GraphLinker<'j> {
    pub fn new(job: &'j Job) -> Self {
        Self { job, linked: HashMap::default(), numbers: HashMap::default() }
    }

    pub fn link(&mut self, application: &Application, packages: &Packages) -> Result<Outcome> {
        let mut outcome = Outcome::default();
        let Some(graph) = &application.graph else { return Ok(outcome) };
        let surroundings = self.surroundings(application);
        if !surroundings.iter().all(|it| self.linked.contains_key(it)) {
            self.link_the_new(application, graph, packages, &surroundings)?;
        }

        let mut blame = None;
        for linked in surroundings.iter().filter_map(|it| self.linked.get(it)) {
            let mut own = linked.outcome.clone();
            if own.findings_mut().next().is_some() {
                blame.get_or_insert_with(|| Blame::new(graph)).add_to(&mut own, &linked.origins);
            }
            outcome.append(own);
        }
        for finding in outcome.findings_mut() {
            finding.runtimes.clone_from(&application.runtimes);
        }
        outcome.hold_for(application.framework.as_ref());
        outcome.add_gaps(application.unbuilt_projects.iter().cloned().map(Gap::UnbuiltProject));
        Ok(outcome)
    }

    fn link_the_new(
        &mut self,
        application: &Application,
        graph: &Graph,
        packages: &Packages,
        surroundings: &[Surroundings],
    ) -> Result<()> {
        let files = &application.own_files;
        let context = self.job.context();
        let mut search_paths = context.search_paths(&Release::default(), files, application.framework.as_ref())?;
        context.add_runtime(&mut search_paths, &application.shared);
        let owners = owners_of(files, graph);
        let fresh = files.iter().zip(surroundings).filter(|(_, surroundings)| !self.linked.contains_key(surroundings));
        let fresh: Vec<_> =
            fresh.filter_map(|(file, surroundings)| Some((file, *owners.get(file.name())?, surroundings))).collect();
        let built_with = few_at_a_time(&fresh, |&(file, package, _)| {
            PackageAssembly { file, package, graph, application, owners: &owners }.built_with(packages)
        });
        let with_old = |(&(file, ..), built_with): (&(&Arc<AssemblyFile>, _, _), _)| {
            (file.clone(), old_libraries(file, built_with, application, &self.job.store))
        };
        let callers: Vec<_> = fresh.iter().zip(&built_with).map(with_old).collect();

        let outcomes = link::check_each(
            &Libraries::new(&self.job.store, files.clone(), search_paths, application.platform),
            &callers,
            application,
        );
        for (mut outcome, (.., surroundings), built_with) in itertools::izip!(outcomes, fresh, built_with) {
            outcome.add_gaps(built_with.gaps);
            self.linked.insert(surroundings.clone(), Linked { outcome, origins: built_with.origins });
        }
        Ok(())
    }

    /// Of each of the application's files, in their order.
    fn surroundings(&mut self, application: &Application) -> Vec<Surroundings> {
        let files = &application.own_files;
        let positions: HashMap<_, _> = files.iter().map(|file| file.name().clone()).zip(0..).collect();
        let (mut numbers, mut references) = (Vec::new(), Vec::<Vec<usize>>::new());
        for file in files {
            let next = self.numbers.len();
            numbers.push(*self.numbers.entry(file.label.clone()).or_insert(next));
            references.push(file.reference_names().filter_map(|it| positions.get(&it)).copied().collect());
        }

        let of_file = |start| Surroundings {
            framework: application.framework.as_ref().map(|it| it.name().to_owned()),
            platform: application.platform,
            files: reached_from(start, &references).into_iter().map(|position| numbers[position]).collect(),
        };
        (0..files.len()).map(of_file).collect()
    }
}

fn reached_from(start: usize, references: &[Vec<usize>]) -> Vec<usize> {
    let (mut reached, mut pending) = (Vec::new(), vec![start]);
    let mut seen = HashSet::default();
    while let Some(position) = pending.pop() {
        if seen.insert(position) {
            reached.push(position);
            pending.extend(&references[position]);
        }
    }
    reached
}

/// The package of each of these files, by assembly name.
fn owners_of<'g>(files: &[Arc<AssemblyFile>], graph: &'g Graph) -> HashMap<SimpleName, &'g Package> {
    let loaded: HashSet<_> = files.iter().map(|file| file.name().clone()).collect();
    let assemblies = graph.assemblies().into_iter().filter(|(name, _)| loaded.contains(name));
    assemblies.map(|(name, (package, _))| (name, package)).collect()
}

/// `None` where the caller gets just what it asked for.
fn old_libraries(
    caller: &Arc<AssemblyFile>,
    old: &BuiltWith,
    application: &Application,
    store: &Store,
) -> Option<Libraries> {
    if old.files.is_empty() {
        return None;
    }
    let files = std::iter::once(caller).chain(&old.files).cloned().collect();
    Some(Libraries::new(store, files, vec![SearchPath::Files(application.own_files.clone())], application.platform))
}

/// For a published folder, whose `deps.json` does not tell what was asked for. The user's own code is left as it is.
pub fn name_packages(outcome: &mut Outcome, graph: &Graph) {
    if outcome.findings_mut().next().is_some() {
        Blame::new(graph).add_to(outcome, &HashMap::default());
    }
}

/// Says which two packages each finding is about, with advice that their user can follow.
struct Blame<'g> {
    graph: &'g Graph,
    assemblies: HashMap<SimpleName, (&'g Package, &'g Arc<AssemblyFile>)>,
    paths: Paths<'g>,
}

impl<'g> Blame<'g> {
    fn new(graph: &'g Graph) -> Self {
        Self { graph, assemblies: graph.assemblies(), paths: graph.paths() }
    }

    fn add_to(&self, outcome: &mut Outcome, origins: &HashMap<SimpleName, Asked>) {
        let Self { graph, assemblies, paths } = self;
        let owner = |assembly: &SimpleName| assemblies.get(assembly).map(|(package, _)| *package);
        for finding in outcome.findings_mut().filter(|finding| !finding.facts.is_about_a_file) {
            let origin = origins.get(&finding.assembly);
            let dependency = owner(&finding.assembly).or_else(|| graph.get(&origin?.id));
            let Some((caller, dependency)) = finding.caller.as_ref().and_then(owner).zip(dependency) else { continue };

            let fetched = origin.filter(|origin| origin.id == dependency.id).map(|origin| &origin.version);
            let asked = fetched.or_else(|| caller.dependency(&dependency.id)?.range.lowest());
            if caller.is_project && (asked.is_none() || dependency.is_project) {
                continue;
            }
            let mut mismatch = Mismatch::new(caller, dependency, asked, paths);
            if let Some(loser) = graph.loser(&finding.assembly, dependency, caller) {
                mismatch = mismatch.with_loser(loser, &finding.assembly);
            }
            finding.fix = Some(mismatch.fix.clone().into());
            finding.packages.push(mismatch);
            finding.culprit = None;
        }
    }
}
