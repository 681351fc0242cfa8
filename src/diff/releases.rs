//! Compares each pair of builds that meets in some application, and merges what is found.

use std::sync::Arc;

use rayon::prelude::*;

use super::rules;
use crate::api::World;
use crate::base::{Error, Result};
use crate::finding::{BAKED, BINARY, Finding, Outcome, Rule};
use crate::input::pairing::{Meeting, Pair, Plan};
use crate::input::{AssemblyFile, Context, Framework, Release};

#[derive(Debug, Clone, Default)]
pub struct Options {
    /// Empty for all.
    pub frameworks: Vec<Framework>,
    pub with_internals: bool,
}

/// The assemblies of one pair of builds, with their references.
struct Worlds {
    old: World,
    new: World,
    entries: [Vec<Arc<AssemblyFile>>; 2],
}

/// With no `new`, the builds of `old` are checked against each other.
pub fn compare_releases(old: &Release, new: Option<&Release>, context: &Context, options: &Options) -> Result<Outcome> {
    let plan = match new {
        Some(new) => Plan::between(old, new, &options.frameworks)?,
        None => Plan::within(old, &options.frameworks)?,
    };
    let new = new.unwrap_or(old);
    let compare = |pair: &Pair| {
        let worlds = Worlds::of(pair, old, new, context, options)?;
        let mut outcome = super::compare(&worlds.old, &worlds.new);
        outcome.findings.retain_mut(|finding| narrow(finding, pair));
        outcome.findings.iter_mut().for_each(|finding| label(finding, pair, &worlds));
        // Freeing two models piece by piece would keep the caller waiting for nothing.
        rayon::spawn(move || drop(worlds));
        Ok(outcome)
    };
    let outcomes: Vec<Result<Outcome>> = plan.pairs.par_iter().map(compare).collect();

    let mut all = Outcome::default();
    for release in [old, new] {
        all.notes.extend(release.notes.iter().cloned());
        all.problems.extend(release.problems.iter().cloned());
    }
    let name = old.name().unwrap_or_else(|| "package".into());
    all.extend(plan.services.iter().map(|(framework, service)| rules::assemblies::service(&name, framework, service)));
    let mut all = outcomes.into_iter().try_fold(all, |all, outcome| outcome.map(|it| all.merged(it)))?;
    // An assembly whose file is unreadable has not been removed.
    all.findings.retain(|it| it.rule != Rule::AssemblyRemoved || !new.has_unreadable(&it.assembly));
    all.consolidate();
    all.findings.iter_mut().for_each(|finding| finding.frameworks.sort_by_key(|name| Framework::parse(name)));
    Ok(all)
}

impl Worlds {
    fn of(pair: &Pair, old: &Release, new: &Release, context: &Context, options: &Options) -> Result<Self> {
        let (mut before, mut after) = (pair.old.files.clone(), pair.new.files.clone());
        let is_among = |file: &AssemblyFile, others: &[Arc<AssemblyFile>]| {
            others.iter().any(|it| it.identity().name.eq_ignore_ascii_case(&file.identity().name))
        };
        // Two single files are each other's versions whatever their names. One is compared with its namesake alone.
        let are_single = old.is_single_file() && new.is_single_file();
        if new.is_single_file() && !are_single {
            before.retain(|file| is_among(file, &after));
        } else if old.is_single_file() && !are_single {
            after.retain(|file| is_among(file, &before));
        }
        if !are_single && pair.frameworks.is_empty() && !before.iter().any(|file| is_among(file, &after)) {
            let unshared =
                || Error::new(&new.label, format!("nothing to compare: it shares no assembly name with {}", old.label));
            return Err(old.problems.iter().chain(&new.problems).next().cloned().unwrap_or_else(unshared));
        }
        let world = |release, files: &[Arc<AssemblyFile>], build: &crate::input::Build| {
            let mut shelves = context.shelves(release, files, pair.frameworks.first())?;
            shelves.insert(0, crate::input::Shelf::Files(build.files.clone()));
            Ok::<_, Error>(World::new(files, shelves, options.with_internals))
        };
        let old = world(old, &before, pair.old)?;
        let mut new = world(new, &after, pair.new)?.with_internals_of(&old);
        if let Some(former) = before.first().filter(|_| are_single) {
            new = new.also_named(&former.identity().name);
        }
        Ok(Self { old, new, entries: [before, after] })
    }
}

/// Keeps the impacts that this meeting of two builds can have.
fn narrow(finding: &mut Finding, pair: &Pair) -> bool {
    // A build for one runtime is meant for its processor.
    if finding.rule == Rule::AssemblyProcessorRequired && !pair.runtimes.is_empty() {
        return false;
    }
    match pair.meeting {
        Meeting::CompilesAndLoads => return true,
        Meeting::Compiles if !finding.impacts.intersects(BINARY) => return true,
        Meeting::Compiles => {
            finding.impacts = finding.impacts.without(BINARY);
            finding.message =
                "Only the reference assembly changed: compiled callers run on, but rebuilding them may fail.".into();
            finding.exception = None;
        }
        Meeting::Loads => finding.impacts = finding.impacts & BINARY,
        Meeting::Replaces => finding.impacts = finding.impacts & (BINARY | BAKED),
    }
    !finding.impacts.is_empty()
}

fn label(finding: &mut Finding, pair: &Pair, worlds: &Worlds) {
    finding.frameworks = pair.frameworks.iter().map(|it| it.name().to_owned()).collect();
    finding.runtimes.clone_from(&pair.runtimes);
    let [old, new] = worlds.entries.each_ref().map(|files| {
        let namesake = files.iter().find(|file| file.identity().name.eq_ignore_ascii_case(&finding.assembly));
        namesake.or(files.first().filter(|_| files.len() == 1)).map(|file| file.entry.clone()).unwrap_or_default()
    });
    if pair.meeting == Meeting::Replaces {
        finding.message += &format!(" They were compiled against {old}, and {new} is loaded in its place.");
    }
    finding.facts.files.insert((old, new));
}
