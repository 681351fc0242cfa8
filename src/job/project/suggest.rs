//! `--suggest`: tries the other versions on the feeds, until the graph links.

use std::collections::BTreeMap;

use foldhash::HashSet;
use itertools::Itertools;

use super::linking::GraphLinker;
use crate::base::PackageId;
use crate::base::{Error, Result, limits};
use crate::finding::{Description, Mismatch, Outcome, Party, Suggestion};
use crate::gap::Gaps;
use crate::input::application::{Application, Graph, Package};
use crate::input::project::Project;
use crate::input::resolver::resolve;
use crate::input::{Offer, PackageContent, PackageVersion, Packages};

const NOT_RESTORED: &str = "It has not been restored";

/// Searches for one pair of packages, in every graph that has both.
struct Search<'s, 'j> {
    caller: &'s Package,
    dependency: &'s Package,
    graphs: Vec<(&'s Application, &'s Graph)>,
    packages: &'s Packages,
    linker: &'s mut GraphLinker<'j>,
    /// The fingerprints of what is broken already.
    known: &'s HashSet<String>,
}

enum Found {
    /// The version, then the project's other references that must be raised with it.
    Versions(Vec<Package>),
    None,
    /// Of those that were tried, as the limit was reached.
    NoneSoFar,
}

pub fn add_suggestions(outcome: &mut Outcome, projects: &[Project], linker: &mut GraphLinker) {
    let known = outcome.findings_mut().map(|finding| finding.fingerprint.clone()).collect();
    let mut made = BTreeMap::new();
    for mismatch in outcome.findings_mut().flat_map(|finding| &mut finding.packages) {
        let pair = (mismatch.caller.clone(), mismatch.dependency.clone());
        let suggestion = made.entry(pair).or_insert_with(|| suggest(mismatch, projects, linker, &known));
        mismatch.suggestion = suggestion.clone();
    }
}

fn suggest(
    pair: &Mismatch,
    projects: &[Project],
    linker: &mut GraphLinker,
    known: &HashSet<String>,
) -> Option<Suggestion> {
    let has = |graph: &Graph, party: &Party| graph.get(&party.id).is_some_and(|it| Party::of(it) == *party);
    let (mut graphs, mut packages) = (Vec::new(), None);
    for project in projects {
        for application in &project.applications {
            let graph = application.graph.as_deref()?;
            if has(graph, &pair.caller) && has(graph, &pair.dependency) {
                graphs.push((application, graph));
                packages = packages.or(Some(&project.packages));
            }
        }
    }

    let (_, first) = *graphs.first()?;
    let (caller, dependency) = (first.get(&pair.caller.id)?, first.get(&pair.dependency.id)?);
    if caller.is_project {
        return None;
    }
    let mut search = Search { caller, dependency, graphs, packages: packages?, linker, known };
    let failed = |error| Suggestion { message: format!("none, as the search failed: {error}"), items: Vec::new() };
    Some(search.run().unwrap_or_else(failed))
}

impl Search<'_, '_> {
    fn run(&mut self) -> Result<Suggestion> {
        let (caller, dependency) = (self.caller, self.dependency);
        let none = match self.raise_caller()? {
            Found::Versions(versions) => {
                let lowest = versions[0].label();
                let message = format!("{lowest} is the lowest version that links in this graph. {NOT_RESTORED}:");
                return Ok(self.with_items(message, &versions));
            }
            Found::None => format!("no later version of {} links in this graph.", caller.id),
            Found::NoneSoFar => format!("none of the next {} versions of {} links.", limits::VERSIONS_TRIED, caller.id),
        };
        if dependency.is_project || dependency.id == caller.id {
            return Ok(self.with_items(none, &[]));
        }

        Ok(match self.replace_dependency()? {
            Found::Versions(versions) => {
                let (highest, downgrade) = (versions[0].label(), self.downgrade(&versions[0]));
                let message = format!(
                    "{none} {highest} is the highest version that works for all its callers{downgrade}. {NOT_RESTORED}:"
                );
                self.with_items(message, &versions)
            }
            Found::None => {
                self.with_items(format!("{none} No version of {} works for all its callers.", dependency.id), &[])
            }
            Found::NoneSoFar => {
                let limit = limits::VERSIONS_TRIED;
                self.with_items(format!("{none} Nor do the highest {limit} versions of {}.", dependency.id), &[])
            }
        })
    }

    fn raise_caller(&mut self) -> Result<Found> {
        let search = self.packages.feeds()?.search(&self.caller.id)?;
        let mut offers = search.offers()?;
        if offers.is_empty() {
            return Err(search.no_such_package());
        }
        offers.retain(|offer| offer.published.version > self.caller.version);
        self.first_that_links(self.caller, offers)
    }

    /// From the chosen version down to the one that the caller asked for, or after a downgrade the other way.
    fn replace_dependency(&mut self) -> Result<Found> {
        let search = self.packages.feeds()?.search(&self.dependency.id)?;
        let chosen = &self.dependency.version;
        let asked = self.caller.dependency(&self.dependency.id).and_then(|it| it.range.lowest());
        let is_worth_trying = |version: &PackageVersion| match asked {
            Some(asked) if asked >= chosen => version >= asked && version != chosen,
            _ => version < chosen && Some(version) >= asked,
        };
        let mut offers = search.offers()?;
        if offers.is_empty() {
            return Err(search.no_such_package());
        }
        offers.retain(|offer| is_worth_trying(&offer.published.version));
        offers.reverse();
        self.first_that_links(self.dependency, offers)
    }

    fn first_that_links(&mut self, present: &Package, mut offers: Vec<Offer>) -> Result<Found> {
        let takes_prereleases = present.version.is_prerelease();
        offers.retain(|it| it.published.is_listed && (takes_prereleases || !it.published.version.is_prerelease()));
        for offer in offers.iter().take(limits::VERSIONS_TRIED) {
            if let Some(versions) = self.try_in_every_graph(&*self.packages.open(&offer.fetch()?)?)? {
                return Ok(Found::Versions(versions));
            }
        }
        Ok(if offers.len() > limits::VERSIONS_TRIED { Found::NoneSoFar } else { Found::None })
    }

    /// What the project must name for this version, if every graph links with it.
    fn try_in_every_graph(&mut self, version: &PackageContent) -> Result<Option<Vec<Package>>> {
        let mut named = Vec::new();
        for (application, graph) in self.graphs.clone() {
            let Some(changed) = self.changes_for(version, application, graph)? else { return Ok(None) };
            let mut changed_graph = graph.clone();
            for package in &changed {
                changed_graph.insert(package.clone());
            }
            let mut gaps = Gaps::default();
            let findings =
                self.linker.link(&application.with_graph(changed_graph), self.packages)?.into_findings(&mut gaps);
            gaps.refuse_damage()?;
            if findings.iter().any(|finding| self.counts_against(finding, &changed[0].id)) {
                return Ok(None);
            }
            let (tried, raised) = changed.split_at(1);
            named.extend(tried.iter().chain(raised.iter().filter(|it| graph.names_directly(&it.id))).cloned());
        }
        Ok(Some(named.into_iter().unique_by(|package| package.id.clone()).collect()))
    }

    /// Anything new does, and anything that is left of the package that is being tried.
    fn counts_against(&self, finding: &Description, tried: &PackageId) -> bool {
        let is_about_it = |pair: &Mismatch| {
            let party = if *tried == self.caller.id { &pair.caller } else { &pair.dependency };
            party.id == *tried
        };
        !self.known.contains(&finding.fingerprint) || finding.packages.iter().any(is_about_it)
    }

    /// The version, then each dependency that a restore would add or raise for it. `None` if one lacks the framework.
    fn changes_for(
        &mut self,
        version: &PackageContent,
        application: &Application,
        graph: &Graph,
    ) -> Result<Option<Vec<Package>>> {
        let Some(framework) = &application.framework else { return Ok(None) };
        let runtime = application.runtimes.first().map(String::as_str);
        let Some(tried) = Package::of(version, framework, runtime) else { return Ok(None) };

        // What the graph has in a version that is high enough stays.
        let mut failure = None;
        let resolution = resolve(&tried.dependencies, |dependency| {
            if graph
                .get(&dependency.id)
                .is_some_and(|it| it.is_project || !dependency.range.needs_more_than(&it.version))
            {
                return None;
            }
            let content = self.packages.lowest(dependency, &[]).map_err(|error| failure = Some(error)).ok()?;
            content.meets(framework, Package::of(&content, framework, runtime))
        });
        if resolution.is_cut_short {
            let cause = format!("it changes more packages than the limit of {}", limits::DEPENDENCIES_RESOLVED);
            return Err(Error::new(tried.label(), cause));
        }
        let raised = resolution.packages.into_iter().map(|chosen| chosen.met.item);
        failure.map_or_else(|| Ok(std::iter::once(Some(tried)).chain(raised).collect()), Err)
    }

    /// NuGet refuses a version below what some package asks for, unless it is told not to.
    fn downgrade(&self, lowered: &Package) -> String {
        let asks_for_more = |package: &&Package| {
            package.dependency(&lowered.id).is_some_and(|it| it.range.lowest() > Some(&lowered.version))
        };
        match self.graphs.iter().flat_map(|(_, graph)| graph.packages()).find(asks_for_more) {
            Some(package) => format!(", though {} asks for more, so NuGet will report NU1605", package.label()),
            None => String::new(),
        }
    }

    fn with_items(&self, message: String, packages: &[Package]) -> Suggestion {
        let mut items = Vec::new();
        for Package { id, version, .. } in packages {
            let (_, graph) = self.graphs[0];
            if !graph.is_central {
                items.push(format!(r#"<PackageReference Include="{id}" Version="{version}" />"#));
                continue;
            }
            items.push(format!(r#"<PackageVersion Include="{id}" Version="{version}" />"#));
            if !graph.names_directly(id) {
                items.push(format!(r#"<PackageReference Include="{id}" />"#));
            }
        }
        Suggestion { message, items }
    }
}
