//! `--suggest`: the fewest changes of version after which every project restores and links.

mod edits;
mod search;
mod trial;
mod words;

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashMap;

use super::linking::GraphLinker;
use crate::base::{PackageId, Result};
use crate::finding::{Mismatch, Outcome, Plan};
use crate::input::project::Project;
use edits::{Target, Versions};
use search::Found;
use trial::Trials;

/// `None` where no package is at fault.
pub fn make(outcome: &mut Outcome, projects: &[Project], linker: &mut GraphLinker) -> Option<Plan> {
    let targets = Target::all(projects);
    let plan = match search_all(&targets, linker) {
        Ok(None) => return None,
        Ok(Some((found, mut trials))) => {
            let mismatches: Vec<&Mismatch> = outcome.findings_mut().flat_map(|finding| &finding.packages).collect();
            words::plan(&found, &mut trials, &mismatches)
        }
        Err(error) => Plan { message: format!("none, as the search failed: {error}"), ..Plan::default() },
    };
    for mismatch in outcome.findings_mut().flat_map(|finding| &mut finding.packages) {
        mismatch.suggestion = Some(plan.as_suggestion());
    }
    Some(plan)
}

/// Packages that have nothing to do with each other are searched apart, and their plans are then tried together.
fn search_all<'t>(targets: &'t [Target<'t>], linker: &mut GraphLinker) -> Result<Option<(Found, Trials<'t>)>> {
    let mut whole = Trials::new(targets, None, linker)?;
    if whole.present.is_empty() {
        return Ok(None);
    }
    let mut merged = Found { versions: Versions::new(), left: Vec::new(), is_cut_short: false };
    for group in groups(targets, &whole) {
        let found = search::run(&mut Trials::new(targets, Some(group), linker)?, linker)?;
        merged.versions.extend(found.versions);
        merged.left.extend(found.left);
        merged.is_cut_short |= found.is_cut_short;
    }
    // A new version may depend on a package of another group.
    if !whole.problems(&merged.versions, linker)?.iter().all(|problem| merged.left.contains(problem)) {
        merged = search::run(&mut whole, linker)?;
    }
    Ok(Some((merged, whole)))
}

/// The packages that dependencies or references connect, for each such group that has a problem.
fn groups(targets: &[Target], whole: &Trials) -> Vec<BTreeSet<PackageId>> {
    let mut neighbours = HashMap::<&PackageId, Vec<&PackageId>>::default();
    for target in targets {
        let owners = target.graph.assemblies();
        for package in target.graph.packages().filter(|package| !package.is_project) {
            let used =
                package.files.iter().flat_map(|file| file.reference_names()).filter_map(|name| owners.get(&name));
            let same_names = package.files.iter().filter_map(|file| owners.get(file.name()));
            let declared = package.dependencies.iter().filter_map(|dependency| target.graph.get(&dependency.id));
            for other in used.chain(same_names).map(|(owner, _)| *owner).chain(declared) {
                neighbours.entry(&package.id).or_default().push(&other.id);
                neighbours.entry(&other.id).or_default().push(&package.id);
            }
        }
    }

    let mut by_first = BTreeMap::new();
    for problem in &whole.present {
        let (mut group, mut pending) = (BTreeSet::new(), vec![&problem.asker]);
        while let Some(id) = pending.pop() {
            if group.insert(id.clone()) {
                pending.extend(neighbours.get(id).into_iter().flatten());
            }
        }
        by_first.insert(group.first().cloned(), group);
    }
    by_first.into_values().collect()
}
