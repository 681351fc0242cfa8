//! Chooses one version of each package, as a restore does.
//!
//! Each dependency gets the lowest version that it allows. A package's own dependency overrules those of the packages
//! below it. Of the demands that remain the highest wins, and what only a loser needed is left out.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::{Dependency, PackageVersion};
use crate::base::{PackageId, limits};

/// The version that meets one dependency. `item` is whatever the caller has of it.
#[derive(Clone)]
pub struct Met<T> {
    pub version: PackageVersion,
    pub dependencies: Vec<Dependency>,
    pub item: T,
}

pub struct Chosen<T> {
    pub id: PackageId,
    pub met: Met<T>,
    /// The position of the package that leads to it. `None` for one of the roots.
    pub parent: Option<usize>,
}

pub struct Resolution<T> {
    /// Nearest first.
    pub packages: Vec<Chosen<T>>,
    /// It has more packages than the limit.
    pub is_cut_short: bool,
}

/// `meet` gives `None` for a dependency that is passed over. It is asked once for each id and range.
pub fn resolve<T: Clone>(roots: &[Dependency], meet: impl FnMut(&Dependency) -> Option<Met<T>>) -> Resolution<T> {
    resolve_up_to(limits::DEPENDENCIES_RESOLVED, roots, meet)
}

/// It stops asking `meet` after `limit` distinct dependencies, and says so in the result.
pub fn resolve_up_to<T: Clone>(
    limit: usize,
    roots: &[Dependency],
    mut meet: impl FnMut(&Dependency) -> Option<Met<T>>,
) -> Resolution<T> {
    let mut answers = BTreeMap::new();
    let mut is_cut_short = false;
    let mut meet_once = |dependency: &Dependency| {
        let key = (dependency.id.clone(), dependency.range.to_string());
        if !answers.contains_key(&key) && answers.len() == limit {
            is_cut_short = true;
            return None;
        }
        answers.entry(key).or_insert_with(|| meet(dependency)).clone()
    };

    // A version that wins has other dependencies than the one that was met first, so the walk is repeated until it settles.
    let mut winners = BTreeMap::new();
    let mut packages = Vec::new();
    for _ in 0..limits::RESOLVER_ROUNDS {
        let highest;
        (packages, highest) = walk(roots, &winners, &mut meet_once);
        if packages.iter().all(|it| highest.get(&it.id).is_some_and(|met: &Met<T>| met.version == it.met.version)) {
            return Resolution { packages, is_cut_short };
        }
        winners = highest;
    }
    Resolution { packages, is_cut_short: true }
}

/// The graph under `winners`, and the highest demand in it for each package.
fn walk<T: Clone>(
    roots: &[Dependency],
    winners: &BTreeMap<PackageId, Met<T>>,
    meet: &mut impl FnMut(&Dependency) -> Option<Met<T>>,
) -> (Vec<Chosen<T>>, BTreeMap<PackageId, Met<T>>) {
    let (mut packages, mut highest) = (Vec::<Chosen<T>>::new(), BTreeMap::<PackageId, Met<T>>::new());
    let mut queue: VecDeque<_> = roots.iter().map(|root| (root.clone(), None)).collect();
    let named: BTreeSet<_> = roots.iter().map(|root| &root.id).collect();
    while let Some((dependency, parent)) = queue.pop_front() {
        if is_overruled(&dependency.id, parent, &named, &packages) {
            continue;
        }
        let Some(met) = meet(&dependency) else { continue };
        let id = dependency.id;
        match highest.get(&id) {
            Some(known) if known.version >= met.version => continue,
            Some(_) => {}
            None => {
                let met = winners.get(&id).unwrap_or(&met).clone();
                queue.extend(met.dependencies.iter().map(|next| (next.clone(), Some(packages.len()))));
                packages.push(Chosen { id: id.clone(), met, parent });
            }
        }
        highest.insert(id, met);
    }
    (packages, highest)
}

/// Whether a package above `asker`, or the project, names `id` itself.
fn is_overruled<T>(id: &PackageId, asker: Option<usize>, roots: &BTreeSet<&PackageId>, packages: &[Chosen<T>]) -> bool {
    let Some(asker) = asker else { return false };
    let above = std::iter::successors(packages[asker].parent, |&position| packages[position].parent);
    let mut named = above.flat_map(|position| &packages[position].met.dependencies);
    roots.contains(id) || named.any(|dependency| dependency.id == *id)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `A 1: C 2, D 1` is version 1 of A, with its dependencies.
    const FEED: [&str; 10] = [
        "A 1: C 1",
        "B 1: C 2",
        "C 1: Old 1",
        "C 2: New 1",
        "Old 1:",
        "New 1:",
        "Pin 1: B 1, C 1",
        "Ring 1: Round 1",
        "Round 1: Ring 1",
        "Gap 3:",
    ];

    fn dependencies(list: &str) -> Vec<Dependency> {
        list.split(',')
            .filter_map(|it| it.trim().split_once(' '))
            .map(|(id, range)| Dependency::new(id, range))
            .collect()
    }

    fn lowest_in_feed(dependency: &Dependency) -> Option<Met<()>> {
        FEED.into_iter().find_map(|line| {
            let (name, list) = line.split_once(':')?;
            let (id, version) = name.split_once(' ')?;
            let met = Met { version: PackageVersion::parse(version)?, dependencies: dependencies(list), item: () };
            if dependency.id == id && dependency.range.takes(&met.version) { Some(met) } else { None }
        })
    }

    #[test]
    fn chooses_as_nuget_does() {
        for (roots, expected) in [
            ("A 1", "A1 C1 Old1"),
            ("A 1, B 1", "A1 B1 C2 New1"),
            ("B 1, C 1", "B1 C1 Old1"),
            ("Pin 1", "Pin1 B1 C1 Old1"),
            ("Ring 1", "Ring1 Round1"),
            ("Gap 1", "Gap3"),
        ] {
            let resolution = resolve(&dependencies(roots), lowest_in_feed);
            let chosen = resolution.packages.iter().map(|it| format!("{}{}", it.id, it.met.version.numbers[0]));
            assert_eq!(chosen.collect::<Vec<_>>().join(" "), expected, "{roots}");
            assert!(!resolution.is_cut_short);
        }
    }
}
