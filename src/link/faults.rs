//! Collects what does not link in one caller: each fault once, with every place that hits it.

use std::collections::BTreeSet;

use foldhash::HashMap;

use super::place::Place;
use crate::api::Assembly;
use crate::finding::{Finding, Outcome, Rule, Unverified};

#[derive(Debug, Clone, Copy)]
pub struct Fault(usize);

pub struct Faults<'w> {
    caller: &'w Assembly,
    found: Vec<(Finding, Vec<Place<'w>>)>,
    known: HashMap<(Rule, String, String), Fault>,
    unverified: BTreeSet<Unverified>,
}

impl<'w> Faults<'w> {
    pub fn new(caller: &'w Assembly) -> Self {
        Self { caller, found: Vec::new(), known: HashMap::default(), unverified: BTreeSet::new() }
    }

    /// A fault that is reported once some place hits it.
    pub fn note(&mut self, finding: Finding) -> Fault {
        *self.known.entry((finding.rule, finding.target.clone(), finding.facts.detail.clone())).or_insert_with(|| {
            self.found.push((finding, Vec::new()));
            Fault(self.found.len() - 1)
        })
    }

    pub fn hit(&mut self, fault: Fault, place: Place<'w>) {
        let (finding, places) = &mut self.found[fault.0];
        // A whole assembly is used in too many places to list, so the types that use it stand for them.
        let is_on_assembly = finding.rule == Rule::AssemblyTooOld;
        let place = if is_on_assembly { Place { ty: place.ty, ..Place::default() } } else { place };
        if !is_on_assembly || places.last().is_none_or(|last| last.ty != place.ty) {
            places.push(place);
        }
    }

    pub fn add(&mut self, finding: Finding, place: Place<'w>) {
        let fault = self.note(finding);
        self.hit(fault, place);
    }

    /// Records that `missing` was needed. Once for an assembly is enough, so `target` is the assembly unless more is known.
    pub fn doubt(&mut self, missing: &str, target: Option<String>) {
        let (assembly, message) = match &target {
            Some(_) => (
                self.caller.name().to_string(),
                format!("It is not in its type, and may be in a base class, but {missing} was not supplied."),
            ),
            None => (missing.to_owned(), format!("References into {missing} are not checked, as it was not supplied.")),
        };
        let target = target.unwrap_or_else(|| missing.to_owned());
        self.unverified.insert(Unverified { missing_assembly: Some(missing.to_owned()), assembly, target, message });
    }

    pub fn into_outcome(self) -> Outcome {
        let mut outcome = Outcome { unverified: self.unverified, ..Outcome::default() };
        for (mut finding, places) in self.found.into_iter().filter(|(_, places)| !places.is_empty()) {
            finding.call_sites = call_sites(places, self.caller);
            finding.location = finding.call_sites.iter().find_map(|site| site.location.clone());
            finding.caller = Some(self.caller.name().to_string());
            outcome.add(finding);
        }
        outcome
    }
}

/// In order. A declaration is left out where its code is listed.
pub fn call_sites(places: Vec<Place>, caller: &Assembly) -> Vec<crate::finding::CallSite> {
    let mut sites: Vec<_> = places.into_iter().map(|place| place.call_site(caller)).collect();
    sites.sort();
    sites.dedup();
    let in_code: foldhash::HashSet<_> =
        sites.iter().filter(|it| it.il_offset.is_some()).map(|it| it.method.clone()).collect();
    sites.retain(|it| it.il_offset.is_some() || !in_code.contains(&it.method));
    sites
}
