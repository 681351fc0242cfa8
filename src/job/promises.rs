//! A package promises to work with the lowest versions that its `.nuspec` allows, and with nothing else but its framework.

use foldhash::HashSet;
use itertools::Itertools;

use super::Job;
use crate::base::{Result, SimpleName};
use crate::finding::{Outcome, Rule};
use crate::gap::{Gap, Gaps};
use crate::input::application::{Absence, Application, Loader};
use crate::input::{Build, Dependencies, Framework, Release};
use crate::link::{self, Libraries};
use crate::platform::{is_framework_assembly, is_in_asp_net_core};

impl Job {
    /// With a baseline, what was already wrong in it is no change.
    pub(super) fn broken_promises(&self, new: &Release, baseline: Option<&Release>) -> Result<Outcome> {
        let mut outcome = Outcome::default();
        if new.package.is_none() {
            return Ok(outcome);
        }
        let consumers = if self.frameworks.is_empty() { new.frameworks() } else { self.frameworks.iter().collect() };
        for consumer in consumers {
            let mut found = self.link_with_lowest(new, consumer)?;
            if let Some(old) = baseline
                && found.findings_mut().next().is_some()
            {
                // What could not be had for the baseline says nothing of the new version.
                let before = self.link_with_lowest(old, consumer)?.into_findings(&mut Gaps::default());
                let known: HashSet<_> = before.iter().map(|finding| &finding.fingerprint).collect();
                found.retain(|finding| !known.contains(&finding.fingerprint));
            }
            outcome.append(found);
        }
        Ok(outcome)
    }

    fn link_with_lowest(&self, release: &Release, consumer: &Framework) -> Result<Outcome> {
        let (Some(build), Some(platform)) = (release.runtime_assets(consumer, None), consumer.platform()) else {
            return Ok(Outcome::default());
        };
        let wanted: Vec<_> = foreign_references(build).filter(|name| !platform.has(name)).collect();
        if wanted.is_empty() {
            return Ok(Outcome::default());
        }

        let dependencies = self.context().dependencies(release, consumer);
        let brought = dependencies.runtime_assets(consumer);
        let undeclared: Vec<_> =
            wanted.into_iter().filter(|name| is_undeclared(name, release, consumer, &dependencies)).collect();
        // All that it wants is the framework's after all, as a facade is.
        if brought.is_empty() && undeclared.is_empty() && dependencies.gaps.is_empty() {
            return Ok(Outcome::default());
        }

        let files = [build.files.clone(), brought].concat();
        let application = Application {
            loader: if consumer.is_desktop() { Loader::Redirecting } else { Loader::Core },
            callers: build.files.clone(),
            absences: undeclared.into_iter().map(|name| (name, Absence::NotDeclared)).collect(),
            is_restored: true,
            platform,
            ..Application::default()
        };
        // A sibling that is not packed yet is among the compiler's references.
        let stand_ins =
            if dependencies.lacks_some { self.context().reference_paths(Some(consumer))? } else { Vec::new() };
        let linked = link::check(&Libraries::new(&self.store, files, stand_ins, platform), None, &application);

        let mut gaps = Gaps::default();
        let mut findings = linked.into_findings(&mut gaps);
        for finding in &mut findings {
            finding.blame_on_package(if finding.rule == Rule::AssemblyMissing {
                "declare the package that has it as a dependency, or pack it"
            } else {
                "raise the lowest version that the package allows of its dependency"
            });
        }
        let is_owed = |name: &SimpleName| dependencies.lacks_some && !is_framework_assembly(name, None);
        let mut outcome = Outcome::of(findings);
        outcome
            .add_gaps(gaps.into_iter().filter(|gap| !matches!(gap, Gap::AssemblyNotSupplied(name) if !is_owed(name))));
        outcome.add_gaps(dependencies.gaps);
        outcome.hold_for(Some(consumer));
        Ok(outcome)
    }
}

fn foreign_references(build: &Build) -> impl Iterator<Item = SimpleName> {
    let names = build.files.iter().flat_map(|file| file.reference_names()).unique();
    names.filter(|name| build.files.iter().all(|file| file.name() != name))
}

/// For an assembly that no dependency turns out to have. False wherever something else may bring it.
fn is_undeclared(name: &SimpleName, release: &Release, consumer: &Framework, dependencies: &Dependencies) -> bool {
    let mut nuspecs = dependencies.releases().chain([release]).filter_map(|it| it.package.as_ref());
    let is_shared = is_in_asp_net_core(name) || is_framework_assembly(name, None);
    let may_be_facade =
        is_framework_assembly(name, None) && (dependencies.has_framework_parts || consumer.core_major().is_none());
    let may_be_shared = is_shared && nuspecs.any(|nuspec| nuspec.has_framework_references);
    let may_be_brought = dependencies.lacks_some || may_be_facade || may_be_shared;
    consumer.has_known_assemblies() && !may_be_brought
}
