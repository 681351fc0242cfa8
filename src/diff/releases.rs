//! Compares each pair of builds that comes together in some application.

use std::collections::BTreeSet;
use std::sync::Arc;

use foldhash::HashSet;
use rayon::prelude::*;

use super::comparison::Shortcuts;
use super::kept::KeptWorlds;
use super::order::compare;
use super::rules::{assemblies, packaging};
use crate::api::{Store, World, docid};
use crate::base::{Error, Result};
use crate::finding::{BAKED, BINARY, Builds, Finding, Findings, Outcome, Rule};
use crate::gap::Gap;
use crate::input::pairing::{Asset, Pair, Plan};
use crate::input::{AssemblyFile, Framework, Release};
use crate::mend::{Code, Patch};

type Files = Vec<Arc<AssemblyFile>>;

#[derive(Clone, Default)]
pub struct Options {
    /// Empty for all.
    pub frameworks: Vec<Framework>,
    pub with_internals: bool,
    pub shortcuts: Shortcuts,
    /// The new version is read as if it had the forwarders among these.
    pub patches: Vec<Patch>,
    /// Where the new release is the old one of the next comparison.
    pub kept: Option<Arc<KeptWorlds>>,
    /// The process ends with this comparison, and the system frees its memory at once.
    pub ends_process: bool,
}

/// Holds the assemblies that the findings point into.
pub struct ReleaseComparison<'r> {
    old: &'r Release,
    new: &'r Release,
    package: String,
    plan: Plan<'r>,
    /// One for each pair of the plan.
    worlds: Vec<Worlds>,
    shortcuts: Shortcuts,
    kept: Option<Arc<KeptWorlds>>,
    ends_process: bool,
}

struct Worlds {
    old: World,
    new: World,
    /// What ran in place of `old`, where that was only compiled against.
    loaded_before: Option<World>,
}

impl<'r> ReleaseComparison<'r> {
    /// With no `new`, the builds of `old` are checked against each other.
    pub fn new(old: &'r Release, new: Option<&'r Release>, store: &Store, options: &Options) -> Result<Self> {
        let plan = match new {
            Some(new) => Plan::between(old, new, &options.frameworks)?,
            None => Plan::within(old, &options.frameworks)?,
        };
        let new = new.unwrap_or(old);
        let worlds: Vec<_> = plan.pairs.par_iter().map(|pair| Worlds::of(pair, old, new, store, options)).collect();
        let worlds = worlds.into_iter().collect::<Result<_>>()?;
        let package = old.name().unwrap_or_else(|| "package".into());
        // Which internals of a release count depends on the one before it.
        let kept = if options.with_internals { None } else { options.kept.clone() };
        Ok(Self {
            old,
            new,
            package,
            plan,
            worlds,
            shortcuts: options.shortcuts,
            kept,
            ends_process: options.ends_process,
        })
    }

    /// `add_call_sites` sees the findings before they are put into words.
    pub fn run(self, add_call_sites: impl FnOnce(&mut Findings) -> Result<()>) -> Result<Outcome> {
        let mut findings = self.findings();
        add_call_sites(&mut findings)?;
        let mut outcome = findings.describe(self.worlds.iter().flat_map(Worlds::iter));
        outcome.add_gaps(self.not_compared());
        outcome.frameworks.extend(self.plan.pairs.iter().flat_map(|pair| pair.frameworks.clone()));
        self.finish();
        Ok(outcome)
    }

    fn findings(&self) -> Findings<'_> {
        let mut of_package = Findings::default();
        of_package
            .extend(self.plan.support_changes.iter().map(|change| assemblies::support_changed(&self.package, change)));
        if self.new.package.is_some() {
            self.check_packaging(&mut of_package);
        }
        let mut parts = vec![of_package];
        parts.par_extend(
            self.plan.pairs.par_iter().zip(&self.worlds).map(|(pair, worlds)| self.compare_pair(pair, worlds)),
        );
        Findings::concat(parts)
    }

    fn check_packaging<'w>(&'w self, findings: &mut Findings<'w>) {
        let baseline = if std::ptr::eq(self.old, self.new) { None } else { Some(self.old) };
        for build in &self.new.builds {
            let is_compared = self.plan.pairs.iter().any(|pair| std::ptr::eq(pair.new, build));
            let is_added = self.plan.support_changes.iter().any(|it| Some(&it.framework) == build.framework.as_ref());
            if is_compared || is_added {
                findings.extend(packaging::of_build(build, baseline));
            }
        }
        packaging::native_assets(self.old, self.new, findings);
        packaging::analyzers(&self.package, self.old, self.new, findings);
    }

    fn compare_pair<'w>(&self, pair: &'w Pair, worlds: &'w Worlds) -> Findings<'w> {
        let mut findings = compare(&worlds.old, &worlds.new, self.shortcuts);
        // An assembly whose file is unreadable has not been removed.
        findings.list.retain(|it| it.rule() != Rule::AssemblyRemoved || !self.new.has_unreadable(&it.assembly()));
        if let Some(loaded) = &worlds.loaded_before {
            forgive_what_never_linked(&mut findings, &worlds.old, loaded, self.shortcuts);
        }
        let is_old_framework_built = self.new.builds.iter().any(|build| build.framework == pair.old.framework);
        findings.list.retain_mut(|finding| {
            let spares_compiled_callers = pair.asset == Asset::CompileOnly && finding.impacts.is_superset(BINARY);
            finding.builds = Some(Builds {
                pair,
                old: &worlds.old,
                new: &worlds.new,
                spares_compiled_callers,
                is_old_framework_built,
            });
            narrow(finding, pair)
        });
        findings
    }

    fn not_compared(&self) -> Option<Gap> {
        let mut names = BTreeSet::new();
        for (pair, worlds) in self.plan.pairs.iter().zip(&self.worlds) {
            for (build, world) in [(pair.old, &worlds.old), (pair.new, &worlds.new)] {
                names.extend(build.files.iter().map(|file| file.name()).filter(|name| world.subject(name).is_none()));
            }
        }
        if names.is_empty() { None } else { Some(Gap::NotCompared(names.into_iter().cloned().collect())) }
    }

    fn finish(self) {
        if let Some(kept) = &self.kept {
            let frameworks = self.plan.pairs.iter().map(|pair| pair.frameworks.first().cloned());
            return kept.keep(frameworks.zip(self.worlds.into_iter().map(|worlds| worlds.new)).collect());
        }
        if self.ends_process {
            return std::mem::forget(self.worlds);
        }
        // Freeing the models piece by piece would keep the caller waiting for nothing.
        let worlds = self.worlds;
        rayon::spawn(move || drop(worlds));
    }
}

impl Worlds {
    fn iter(&self) -> impl Iterator<Item = &World> {
        [&self.old, &self.new].into_iter().chain(&self.loaded_before)
    }

    fn of(pair: &Pair, old: &Release, new: &Release, store: &Store, options: &Options) -> Result<Self> {
        let (mut before, mut after) = (pair.old.files.clone(), pair.new.files.clone());
        // Two single DLLs are each other's versions whatever their names.
        // If one input is a single DLL, it is compared only with the assembly of the same name.
        let are_single = old.is_single_file && new.is_single_file;
        if !are_single && new.is_single_file {
            before.retain(|file| has_same_name(file, &after));
        } else if !are_single && old.is_single_file {
            after.retain(|file| has_same_name(file, &before));
        }
        if !are_single && pair.frameworks.is_empty() && !before.iter().any(|file| has_same_name(file, &after)) {
            let unshared =
                Error::new(&new.label, format!("nothing to compare: it shares no assembly name with {}", old.label));
            return Err(old.gaps.damage().chain(new.gaps.damage()).next().cloned().unwrap_or(unshared));
        }

        let (framework, platform) = (pair.frameworks.first(), pair.platform);
        let mut old = match options.kept.as_ref().and_then(|kept| kept.take(&before, framework, platform)) {
            Some(decoded) => decoded,
            None => store.world_of(old, pair.old, &before, framework, platform)?,
        };
        let mut new = store.world_of(new, pair.new, &after, framework, platform)?;
        if options.with_internals {
            old.include_internals();
            new.include_internals_like(&old);
        }
        for patch in options.patches.iter().filter(|patch| patch.framework == pair.new.framework) {
            if let Code::Forwarder { name, .. } = &patch.code {
                new.add_forwarder(&patch.assembly, name);
            }
        }
        if are_single && let Some(former) = before.first() {
            new.add_former_name(&former.identity().name);
        }
        let loaded_before = pair.loaded_before.map(|build| store.world(&build.files, old.search_paths(), platform));
        Ok(Self { old, new, loaded_before })
    }
}

fn has_same_name(file: &AssemblyFile, others: &Files) -> bool {
    others.iter().any(|other| other.identity().name == file.identity().name)
}

/// What the old `ref/` showed and the old `lib/` lacked has never worked, so no compiled caller can lose it.
fn forgive_what_never_linked(findings: &mut Findings, compiled_against: &World, loaded: &World, shortcuts: Shortcuts) {
    if !findings.list.iter().any(|finding| finding.impacts.is_superset(BINARY)) {
        return;
    }
    let faults = compare(compiled_against, loaded, shortcuts).list;
    let unlinked: HashSet<_> = faults.iter().filter(|fault| fault.rule().is_loss()).map(Finding::target).collect();
    findings.list.retain_mut(|finding| {
        let in_unlinked_type = finding.within.is_some_and(|types| unlinked.contains(&docid::of_type(&types.old.name)));
        if !finding.impacts.is_superset(BINARY) || !(in_unlinked_type || unlinked.contains(&finding.target())) {
            return true;
        }
        finding.impacts -= BINARY;
        finding.never_linked = true;
        !finding.impacts.is_empty()
    });
}

/// Keeps the impacts that this pair of builds can have, and tells whether the finding stays.
fn narrow(finding: &mut Finding, pair: &Pair) -> bool {
    // A build for one runtime is meant for its processor.
    if !pair.runtimes.is_empty() && finding.rule() == Rule::AssemblyProcessorRequired {
        return false;
    }
    match pair.asset {
        Asset::CompileAndRuntime => return true,
        Asset::CompileOnly if finding.impacts.is_empty() => return true,
        Asset::CompileOnly => finding.impacts -= BINARY,
        Asset::RuntimeOnly => finding.impacts &= BINARY,
        Asset::Replacement => finding.impacts &= BINARY | BAKED,
    }
    !finding.impacts.is_empty()
}
