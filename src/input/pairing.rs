//! Which builds of two releases, or of one, meet in some consumer's application.

use std::collections::BTreeSet;
use std::ptr;

use super::{Build, Framework, Release};
use crate::base::{Error, Result};

/// What the second build of a pair is to a consumer of the first.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Meeting {
    CompilesAndLoads,
    Compiles,
    Loads,
    /// Another build of the same release, loaded in its place.
    Replaces,
}

#[derive(Debug)]
pub struct Pair<'r> {
    pub old: &'r Build,
    pub new: &'r Build,
    pub meeting: Meeting,
    pub frameworks: Vec<Framework>,
    /// Empty where the pair holds whatever the runtime.
    pub runtimes: Vec<String>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Service {
    Added,
    Dropped,
    /// It now gets a placeholder.
    Emptied,
    /// There is nothing left to load on this runtime, or on one with no build of its own.
    NotLoadable(Option<String>),
}

#[derive(Debug, Default)]
pub struct Plan<'r> {
    pub pairs: Vec<Pair<'r>>,
    pub services: Vec<(Framework, Service)>,
}

fn filled(build: Option<&Build>) -> Option<&Build> {
    build.filter(|build| !build.files.is_empty())
}

fn runtimes<'r>(releases: &[&'r Release]) -> Vec<Option<&'r str>> {
    let named: BTreeSet<_> = releases.iter().flat_map(|release| release.runtimes()).collect();
    std::iter::once(None).chain(named.into_iter().map(Some)).collect()
}

impl<'r> Plan<'r> {
    /// What each consumer compiled against then, with what it gets now.
    pub fn between(old: &'r Release, new: &'r Release, only: &[Framework]) -> Result<Self> {
        let mut plan = Self::default();
        let (old_frameworks, new_frameworks) = (old.frameworks(), new.frameworks());
        if old_frameworks.is_empty() || new_frameworks.is_empty() {
            let declared = |release: &Release| release.files().find_map(|file| file.framework.clone());
            let loose = if new_frameworks.is_empty() { new } else { old };
            let consumers = if only.is_empty() { Vec::from_iter(declared(loose)) } else { only.to_vec() };
            let (old, new) = (Self::only_build(old, &consumers, only)?, Self::only_build(new, &consumers, only)?);
            plan.add(old, new, Meeting::CompilesAndLoads, None, None);
            return Ok(plan);
        }
        let all: BTreeSet<_> = old_frameworks.into_iter().chain(new_frameworks).collect();
        for consumer in if only.is_empty() { all } else { only.iter().collect() } {
            plan.serve(consumer, old, new);
        }
        if plan.pairs.is_empty() && plan.services.is_empty() {
            return Err(old.serves_none_of(only));
        }
        Ok(plan)
    }

    /// The build that meets loose assemblies.
    fn only_build(release: &'r Release, consumers: &[Framework], asked: &[Framework]) -> Result<&'r Build> {
        let fitting = consumers.first().and_then(|consumer| filled(release.compile_assets(consumer)));
        match (fitting, &release.surfaces(asked)?[..]) {
            (Some(build), _) | (None, &[build]) => Ok(build),
            _ => Err(release.serves_none_of(consumers)),
        }
    }

    fn serve(&mut self, consumer: &Framework, old: &'r Release, new: &'r Release) {
        let (before, after) = (filled(old.compile_assets(consumer)), new.compile_assets(consumer));
        let (before, after) = match (before, filled(after)) {
            (Some(before), Some(after)) => (before, after),
            (None, None) => return,
            (None, Some(_)) => return self.services.push((consumer.clone(), Service::Added)),
            (Some(_), None) => {
                let service = if after.is_some() { Service::Emptied } else { Service::Dropped };
                return self.services.push((consumer.clone(), service));
            }
        };
        let portable = filled(new.runtime_assets(consumer, None));
        let meeting =
            if portable.is_some_and(|it| ptr::eq(it, after)) { Meeting::CompilesAndLoads } else { Meeting::Compiles };
        self.add(before, after, meeting, Some(consumer), None);
        for runtime in runtimes(&[old, new]) {
            match filled(new.runtime_assets(consumer, runtime)) {
                Some(loaded) if ptr::eq(loaded, after) => {}
                Some(loaded) if runtime.is_some() && portable.is_some_and(|it| ptr::eq(it, loaded)) => {}
                Some(loaded) => self.add(before, loaded, Meeting::Loads, Some(consumer), runtime),
                None if filled(old.runtime_assets(consumer, runtime)).is_some() => {
                    self.services.push((consumer.clone(), Service::NotLoadable(runtime.map(str::to_owned))));
                }
                None => {}
            }
        }
    }

    /// Each build against those that an application may load in its place.
    pub fn within(release: &'r Release, only: &[Framework]) -> Result<Self> {
        let frameworks = release.frameworks();
        if frameworks.is_empty() {
            let cause = "one input is checked against itself only if it is a package or has a folder per framework";
            return Err(Error::new(&release.label, format!("{cause}; give OLD and NEW")));
        }
        let mut plan = Self::default();
        for consumer in if only.is_empty() { frameworks.clone() } else { only.iter().collect() } {
            let older: Vec<_> = frameworks.iter().filter(|it| **it != consumer && consumer.can_use(it)).collect();
            // What holds between neighbours holds along the whole chain.
            let nearest = older.iter().filter(|it| !older.iter().any(|other| other != *it && other.can_use(it)));
            for compiled_for in std::iter::once(consumer).chain(nearest.map(|it| **it)) {
                let Some(compiled) = filled(release.compile_assets(compiled_for)) else { continue };
                for runtime in runtimes(&[release]) {
                    if let Some(loaded) = filled(release.runtime_assets(consumer, runtime)) {
                        plan.add(compiled, loaded, Meeting::Replaces, Some(consumer), runtime);
                    }
                }
            }
        }
        if plan.pairs.is_empty() { Err(release.serves_none_of(only)) } else { Ok(plan) }
    }

    fn add(&mut self, old: &'r Build, new: &'r Build, meeting: Meeting, on: Option<&Framework>, runtime: Option<&str>) {
        let is_same = |pair: &&mut Pair| ptr::eq(pair.old, old) && ptr::eq(pair.new, new) && pair.meeting == meeting;
        let runtimes = Vec::from_iter(runtime.map(str::to_owned));
        let Some(pair) = self.pairs.iter_mut().find(is_same) else {
            return self.pairs.push(Pair { old, new, meeting, frameworks: Vec::from_iter(on.cloned()), runtimes });
        };
        pair.frameworks.extend(on.filter(|it| !pair.frameworks.contains(it)).cloned());
        if runtimes.is_empty() || pair.runtimes.is_empty() {
            pair.runtimes.clear();
        } else if !pair.runtimes.iter().any(|known| runtimes.contains(known)) {
            pair.runtimes.extend(runtimes);
        }
    }
}
