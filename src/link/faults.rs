//! Collects what does not link in one caller: each fault once, with every place that hits it.

use foldhash::{HashMap, HashSet};

use super::place::{Place, call_sites};
use crate::api::Assembly;
use crate::base::SimpleName;
use crate::finding::cause::{Cause, LinkFault, LoadFault};
use crate::finding::{BINARY, Exception, Finding, Findings, Impacts};
use crate::gap::{About, Gap};

#[derive(Debug, Clone, Copy)]
pub struct Fault(usize);

struct Noted<'w> {
    finding: Finding<'w>,
    places: Vec<Place<'w>>,
}

pub struct Faults<'w> {
    caller: &'w Assembly,
    noted: Vec<Noted<'w>>,
    by_fingerprint: HashMap<String, Fault>,
    gaps: HashSet<Gap>,
    /// Whether it uses an assembly that was not supplied, and is not the framework's.
    pub lacks_dependency: bool,
    pub dry_run: Option<DryRun>,
}

/// A check that only asks whether anything would be hit. Nothing is recorded during it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum DryRun {
    Clean,
    Hit,
}

impl<'w> Faults<'w> {
    pub fn new(caller: &'w Assembly) -> Self {
        Self {
            caller,
            noted: Vec::new(),
            by_fingerprint: HashMap::default(),
            gaps: HashSet::default(),
            lacks_dependency: false,
            dry_run: None,
        }
    }

    /// A fault that is reported once some place hits it.
    pub fn note(&mut self, fault: impl Into<Cause<'w>>, impacts: Impacts) -> Fault {
        let finding = Finding { caller: Some(self.caller), ..Finding::new(fault, impacts) };
        let fault = *self.by_fingerprint.entry(finding.fingerprint()).or_insert_with(|| {
            self.noted.push(Noted { finding, places: Vec::new() });
            Fault(self.noted.len() - 1)
        });
        // One missing member may stop one type from compiling, and not another.
        self.noted[fault.0].finding.impacts |= impacts;
        fault
    }

    pub fn hit(&mut self, fault: Fault, place: Place<'w>) {
        self.hit_throwing(fault, place, Exception::TypeLoad);
    }

    /// `exception` is what this place throws if the fault is a missing type.
    pub fn hit_throwing(&mut self, fault: Fault, mut place: Place<'w>, exception: Exception) {
        if self.hits_dry_run() {
            return;
        }
        let Noted { finding, places } = &mut self.noted[fault.0];
        match &mut finding.cause {
            Cause::LinkFault(LinkFault::TypeMissing { thrown, .. }) => *thrown |= exception,
            // A whole assembly is used in too many places to list, so the types that use it stand for them.
            Cause::LoadFault(
                LoadFault::Refused { .. }
                | LoadFault::RuntimeTooOld { .. }
                | LoadFault::Missing { absence: Some(_), .. },
            ) => {
                if places.last().is_some_and(|last| last.ty == place.ty) {
                    return;
                }
                place = Place { ty: place.ty, ..Place::default() };
            }
            _ => {}
        }
        places.push(place);
    }

    pub fn add(&mut self, fault: LinkFault<'w>, impacts: Impacts, place: Place<'w>) {
        if !self.hits_dry_run() {
            let fault = self.note(fault, impacts);
            self.hit(fault, place);
        }
    }

    /// For a fault of the whole caller, which no one place hits.
    pub fn add_whole(&mut self, fault: LoadFault<'w>) {
        let fault = self.note(fault, BINARY);
        self.hit(fault, Place::default());
    }

    /// Notes a hit on the dry run, and tells whether one is under way.
    pub fn hits_dry_run(&mut self) -> bool {
        if self.dry_run.is_some() {
            self.dry_run = Some(DryRun::Hit);
        }
        self.dry_run.is_some()
    }

    pub fn assembly_not_supplied(&mut self, missing: &SimpleName) {
        self.gaps.insert(Gap::AssemblyNotSupplied(missing.clone()));
    }

    pub fn needs_assembly(&mut self, missing: &SimpleName, member_id: String, question: &str) {
        self.gaps.insert(Gap::NeedsAssembly {
            about: About { assembly: self.caller.name().clone(), target: member_id },
            missing: missing.clone(),
            question: question.into(),
        });
    }

    pub fn into_findings(self) -> Findings<'w> {
        let mut findings = Findings::default();
        findings.add_gaps(self.gaps);
        if self.lacks_dependency {
            findings.add_gaps([Gap::CallerInDoubt(self.caller.name().clone())]);
        }
        for Noted { finding, places } in self.noted {
            if !places.is_empty() {
                findings.add(Finding { call_sites: call_sites(places, self.caller), ..finding });
            }
        }
        findings
    }
}
