//! Tries all plans of one change, then of two, and so on. Each further change is to a package that a problem points at.

use std::collections::BTreeSet;

use foldhash::HashMap;
use itertools::Itertools;

use super::edits::Versions;
use super::trial::{Problem, Trials};
use crate::base::{PackageId, Result, few_at_a_time, limits};
use crate::input::{Offer, PackageVersion};
use crate::job::project::linking::GraphLinker;

/// With more problems than this, one is solved at a time.
const MOST_PROBLEMS_AT_ONCE: usize = 3;
/// Of a round with more plans than the first number, only the most promising are carried on.
const WIDE_ROUND: usize = 300;
const MOST_PROMISING: usize = 8;

#[derive(Clone)]
pub struct Found {
    pub versions: Versions,
    /// What is still wrong with them. The projects have each of these problems now too.
    pub left: Vec<Problem>,
    /// Not every plan was tried.
    pub is_cut_short: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Direction {
    Up,
    Both,
}

struct Search<'s, 't> {
    trials: &'s mut Trials<'t>,
    offers: HashMap<PackageId, Vec<Offer>>,
    best: Found,
}

pub fn run(trials: &mut Trials, linker: &mut GraphLinker) -> Result<Found> {
    let best = Found { versions: Versions::new(), left: trials.present.clone(), is_cut_short: false };
    let mut search = Search { trials, offers: HashMap::default(), best };
    for direction in [Direction::Up, Direction::Both] {
        if !search.best.left.is_empty() {
            search.rounds(direction, linker)?;
        }
    }
    Ok(search.best)
}

impl Search<'_, '_> {
    fn rounds(&mut self, direction: Direction, linker: &mut GraphLinker) -> Result<()> {
        let mut round = vec![(Versions::new(), self.trials.present.clone())];
        let mut tried = BTreeSet::new();
        while !round.is_empty() {
            let mut next = Vec::new();
            for (versions, problems) in &round {
                for id in suspects(problems).into_iter().filter(|id| !versions.contains_key(id)) {
                    let candidates = self.candidates(id, direction)?;
                    for (position, version) in candidates.iter().enumerate() {
                        let mut changed = versions.clone();
                        changed.insert(id.clone(), version.clone());
                        if tried.len() == limits::PLANS_TRIED {
                            self.best.is_cut_short = true;
                            return Ok(());
                        } else if !tried.insert(changed.clone()) {
                            continue;
                        }
                        if versions.is_empty() {
                            self.download_ahead(id, &candidates, position);
                        }
                        let problems = self.trials.problems(&changed, linker)?;
                        self.keep_if_better(&changed, &problems);
                        if problems.is_empty() {
                            return Ok(());
                        }
                        next.push((changed, problems));
                    }
                }
            }
            // A restore that fails hides what would not link.
            next.sort_by_key(|(_, problems)| (problems.iter().any(|it| it.stops_restore), problems.len()));
            if next.len() > WIDE_ROUND {
                next.truncate(MOST_PROMISING);
                self.best.is_cut_short = true;
            }
            round = next;
        }
        Ok(())
    }

    fn keep_if_better(&mut self, versions: &Versions, problems: &[Problem]) {
        if problems.len() < self.best.left.len() && problems.iter().all(|it| self.trials.present.contains(it)) {
            (self.best.versions, self.best.left) = (versions.clone(), problems.to_vec());
        }
    }

    /// The higher versions from the lowest up, and then the lower ones from the highest down.
    fn candidates(&mut self, id: &PackageId, direction: Direction) -> Result<Vec<PackageVersion>> {
        let failing = &self.trials.failing;
        if !self.offers.contains_key(id) {
            self.offers.insert(id.clone(), failing[0].project.packages.feeds()?.search(id)?.offers()?);
        }
        let present = failing.iter().filter_map(|target| target.graph.get(id)).map(|package| &package.version).min();
        let takes_prereleases = present.is_some_and(PackageVersion::is_prerelease);
        let listed =
            self.offers[id].iter().filter(|offer| offer.published.is_listed).map(|offer| &offer.published.version);
        // Its present version counts too: named, that may end a downgrade, or keep another package's choice away.
        let (higher, lower): (Vec<_>, Vec<_>) =
            listed.filter(|it| takes_prereleases || !it.is_prerelease()).partition(|it| Some(*it) >= present);
        let lower = if direction == Direction::Both { lower } else { Vec::new() };
        self.best.is_cut_short |= higher.len().max(lower.len()) > limits::VERSIONS_TRIED;
        let (higher, lower) =
            (higher.into_iter().take(limits::VERSIONS_TRIED), lower.into_iter().rev().take(limits::VERSIONS_TRIED));
        Ok(higher.chain(lower).cloned().collect())
    }

    /// A download that fails here is tried again when its version is, and is reported there.
    fn download_ahead(&self, id: &PackageId, candidates: &[PackageVersion], position: usize) {
        if position % limits::DOWNLOADS_AT_ONCE == 1 {
            let ahead = &candidates[position..candidates.len().min(position + limits::DOWNLOADS_AT_ONCE)];
            let offers: Vec<_> =
                self.offers[id].iter().filter(|offer| ahead.contains(&offer.published.version)).collect();
            few_at_a_time(&offers, |offer| offer.fetch().ok());
        }
    }
}

fn suspects(problems: &[Problem]) -> Vec<&PackageId> {
    let count = if problems.len() > MOST_PROBLEMS_AT_ONCE { 1 } else { problems.len() };
    problems[..count].iter().flat_map(|problem| &problem.suspects).unique().collect()
}
