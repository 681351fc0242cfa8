//! Which builds of two releases, or of one, come together in some consumer's application.

use std::collections::BTreeSet;
use std::{ptr, slice};

use super::{Build, Release, platform_of};
use crate::base::{Error, Result};
use crate::input::Framework;
use crate::platform::Platform;

/// What the new build of a pair is to a consumer that was compiled against the old one.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Asset {
    CompileAndRuntime,
    CompileOnly,
    RuntimeOnly,
    /// Another build of the same release, loaded in its place.
    Replacement,
}

#[derive(Debug)]
pub struct Pair<'r> {
    pub old: &'r Build,
    pub new: &'r Build,
    /// What ran in place of `old`, where that was only compiled against.
    pub loaded_before: Option<&'r Build>,
    pub asset: Asset,
    /// Those of the consumers that get this pair.
    pub frameworks: Vec<Framework>,
    /// What both builds are used on, whatever the old one was built for.
    pub platform: Platform,
    /// Empty where the pair holds whatever the runtime.
    pub runtimes: Vec<String>,
}

/// How a package's support of a target framework changed.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Support {
    Added,
    Dropped,
    /// It now gets a placeholder.
    Emptied,
    /// There is nothing left to load on this runtime, or on one with no build of its own.
    NotLoadable(Option<String>),
}

#[derive(Debug)]
pub struct SupportChange {
    pub framework: Framework,
    pub support: Support,
}

#[derive(Debug, Default)]
pub struct Plan<'r> {
    pub pairs: Vec<Pair<'r>>,
    pub support_changes: Vec<SupportChange>,
}

/// A placeholder is no build to compare.
fn filled(build: Option<&Build>) -> Option<&Build> {
    build.filter(|build| !build.files.is_empty())
}

/// `None`, which stands for every other runtime, then each that has builds of its own.
fn runtimes<'r>(releases: &[&'r Release]) -> Vec<Option<&'r str>> {
    let named: BTreeSet<_> = releases.iter().flat_map(|release| release.runtimes()).collect();
    std::iter::once(None).chain(named.into_iter().map(Some)).collect()
}

/// The older frameworks that `consumer` can use directly. What holds between neighbours holds along the whole chain.
fn next_older<'f>(consumer: &Framework, frameworks: &[&'f Framework]) -> Vec<&'f Framework> {
    let older: Vec<_> = frameworks.iter().copied().filter(|it| *it != consumer && consumer.can_use(it)).collect();
    older.iter().copied().filter(|it| !older.iter().any(|other| other != it && other.can_use(it))).collect()
}

impl<'r> Pair<'r> {
    fn new(old: &'r Build, new: &'r Build, asset: Asset, platform: Platform) -> Self {
        Self { old, new, loaded_before: None, asset, frameworks: Vec::new(), platform, runtimes: Vec::new() }
    }

    /// Source meets other extension methods on each platform. Compiled code does not.
    fn is_compared_like(&self, other: &Self) -> bool {
        let is_compiled_against = matches!(self.asset, Asset::CompileAndRuntime | Asset::CompileOnly);
        ptr::eq(self.old, other.old)
            && ptr::eq(self.new, other.new)
            && self.asset == other.asset
            && (!is_compiled_against || self.platform.profile_below() == other.platform.profile_below())
    }
}

impl<'r> Plan<'r> {
    /// What each consumer compiled against then, with what it gets now.
    pub fn between(old: &'r Release, new: &'r Release, only: &[Framework]) -> Result<Self> {
        if let Some(unserved) = only.iter().find(|consumer| !old.serves(consumer) && !new.serves(consumer))
            && !old.is_empty()
        {
            return Err(old.serves_none_of(slice::from_ref(unserved)));
        }
        let mut plan = Self::default();
        let (old_frameworks, new_frameworks) = (old.frameworks(), new.frameworks());
        let has_no_api = old.is_empty() || new.is_empty();
        if !has_no_api && (old_frameworks.is_empty() || new_frameworks.is_empty()) {
            let loose = if new_frameworks.is_empty() { new } else { old };
            let declared = loose.files().find_map(|file| file.framework.clone());
            let consumers = if only.is_empty() { vec![declared.as_ref()] } else { only.iter().map(Some).collect() };
            for consumer in consumers {
                let (old, new) = (Self::only_build(old, consumer, only)?, Self::only_build(new, consumer, only)?);
                let platform = platform_of(if only.is_empty() { None } else { consumer }, &new.files);
                plan.insert(Pair::new(old, new, Asset::CompileAndRuntime, platform));
            }
            return Ok(plan);
        }

        let all: BTreeSet<_> = old_frameworks.into_iter().chain(new_frameworks).collect();
        for consumer in if only.is_empty() { all } else { only.iter().collect() } {
            plan.add_consumer(consumer, old, new);
        }
        for pair in &mut plan.pairs {
            let runtime = pair.runtimes.first().map(String::as_str);
            let loaded = pair.frameworks.first().and_then(|consumer| filled(old.runtime_assets(consumer, runtime)));
            pair.loaded_before = loaded.filter(|build| !ptr::eq(*build, pair.old));
        }
        if !has_no_api && plan.pairs.is_empty() && plan.support_changes.is_empty() {
            return Err(old.serves_none_of(only));
        }
        Ok(plan)
    }

    /// The build that is compared with loose assemblies.
    fn only_build(release: &'r Release, consumer: Option<&Framework>, asked: &[Framework]) -> Result<&'r Build> {
        let fitting = consumer.and_then(|consumer| filled(release.compile_assets(consumer)));
        match (fitting, &release.surfaces(asked)?[..]) {
            (Some(build), _) | (None, &[build]) => Ok(build),
            _ => Err(release.serves_none_of(consumer.cloned().as_slice())),
        }
    }

    fn add_consumer(&mut self, consumer: &Framework, old: &'r Release, new: &'r Release) {
        let offered = new.compile_assets(consumer);
        let (before, after) = match (filled(old.compile_assets(consumer)), filled(offered)) {
            (Some(before), Some(after)) => (before, after),
            (None, None) => return,
            (None, Some(_)) => return self.change_support(consumer, Support::Added),
            (Some(_), None) if offered.is_some() => return self.change_support(consumer, Support::Emptied),
            (Some(_), None) => return self.change_support(consumer, Support::Dropped),
        };

        let portable = filled(new.runtime_assets(consumer, None));
        let is_portable = |build| portable.is_some_and(|it| ptr::eq(it, build));
        let asset = if is_portable(after) { Asset::CompileAndRuntime } else { Asset::CompileOnly };
        self.add(before, after, asset, consumer, None);
        for runtime in runtimes(&[old, new]) {
            match filled(new.runtime_assets(consumer, runtime)) {
                Some(loaded) if ptr::eq(loaded, after) || (runtime.is_some() && is_portable(loaded)) => {}
                Some(loaded) => self.add(before, loaded, Asset::RuntimeOnly, consumer, runtime),
                None if filled(old.runtime_assets(consumer, runtime)).is_some() => {
                    self.change_support(consumer, Support::NotLoadable(runtime.map(str::to_owned)));
                }
                None => {}
            }
        }
    }

    fn change_support(&mut self, framework: &Framework, support: Support) {
        self.support_changes.push(SupportChange { framework: framework.clone(), support });
    }

    /// Each build against those that an application may load in its place.
    pub fn within(release: &'r Release, only: &[Framework]) -> Result<Self> {
        let frameworks = release.frameworks();
        if release.is_empty() {
            return Ok(Self::default());
        }
        if frameworks.is_empty() {
            let cause = "one input is checked against itself only if it is a package or has a folder per framework";
            return Err(Error::new(&release.label, format!("{cause}; give OLD and NEW")));
        }

        if let Some(unserved) = only.iter().find(|consumer| !release.serves(consumer)) {
            return Err(release.serves_none_of(slice::from_ref(unserved)));
        }

        let mut plan = Self::default();
        for consumer in if only.is_empty() { frameworks.clone() } else { only.iter().collect() } {
            for compiled_for in std::iter::once(consumer).chain(next_older(consumer, &frameworks)) {
                let Some(compiled) = filled(release.compile_assets(compiled_for)) else { continue };
                for runtime in runtimes(&[release]) {
                    if let Some(loaded) = filled(release.runtime_assets(consumer, runtime)) {
                        plan.add(compiled, loaded, Asset::Replacement, consumer, runtime);
                    }
                }
            }
        }
        if plan.pairs.is_empty() { Err(release.serves_none_of(only)) } else { Ok(plan) }
    }

    /// The pair that is compared like `pair`, which is added if there is none.
    fn insert(&mut self, pair: Pair<'r>) -> &mut Pair<'r> {
        let position = self.pairs.iter().position(|known| known.is_compared_like(&pair)).unwrap_or(self.pairs.len());
        if position == self.pairs.len() {
            self.pairs.push(pair);
        }
        &mut self.pairs[position]
    }

    fn add(&mut self, old: &'r Build, new: &'r Build, asset: Asset, consumer: &Framework, runtime: Option<&str>) {
        let mut fresh = Pair::new(old, new, asset, platform_of(Some(consumer), &new.files));
        fresh.runtimes.extend(runtime.map(str::to_owned));
        let pair = self.insert(fresh);
        if !pair.frameworks.contains(consumer) {
            pair.frameworks.push(consumer.clone());
        }
        match runtime {
            None => pair.runtimes.clear(),
            Some(runtime) if pair.runtimes.is_empty() || pair.runtimes.iter().any(|known| known == runtime) => {}
            Some(runtime) => pair.runtimes.push(runtime.to_owned()),
        }
    }
}
