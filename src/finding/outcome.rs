use std::collections::BTreeSet;

use foldhash::HashMap;
use itertools::Itertools;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{Description, Finding};
use crate::api::{Item, Skipped, World, docid};
use crate::base::Error;
use crate::input::application::Package;
use crate::input::{Framework, PackageVersion, Release};
use crate::metadata::AssemblyName;

/// Something that could not be decided, and so is no break.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Unverified {
    /// The assembly that would decide it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub missing_assembly: Option<String>,
    pub assembly: String,
    pub target: String,
    pub message: String,
}

impl Unverified {
    /// For a change that leaves no trace in the callers that it affects.
    pub fn untraceable(finding: &Description) -> Self {
        let new = finding.new.as_deref().unwrap_or_default();
        let message = format!(
            "It is now `{new}`. Callers keep what they were compiled with, and nothing shows which ones used it."
        );
        Self { missing_assembly: None, assembly: finding.assembly.clone(), target: finding.target.clone(), message }
    }

    pub fn unbuilt_project(name: &str) -> Self {
        Self::of_package(name, name.to_owned(), "No build of this project was found, so its code is not checked.")
    }

    pub fn version_not_had(id: &str, version: &PackageVersion) -> Self {
        let message = "This version could not be had, so stale defaults and enum values are not looked for in the \
                       packages that were built against it.";
        Self::of_package(id, format!("{id} {version}"), message)
    }

    pub fn not_built_against(caller: &Package, id: &str, version: &PackageVersion) -> Self {
        let message = format!(
            "It asks for {id} {version} and was built against a later one, so stale defaults and enum values are not looked for."
        );
        Self::of_package(&caller.id, caller.label(), &message)
    }

    fn of_package(id: &str, target: String, message: &str) -> Self {
        Self { missing_assembly: None, assembly: id.to_owned(), target, message: message.to_owned() }
    }

    /// Whether it stands for every reference into an assembly that was not supplied.
    pub fn is_whole_assembly(&self) -> bool {
        self.missing_assembly.as_ref() == Some(&self.target)
    }
}

/// A reason to doubt that the run looked at what the user meant. It changes no verdict.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Caveat {
    pub code: String,
    pub message: String,
}

impl Caveat {
    pub fn new(code: &str, message: impl Into<String>) -> Self {
        Self { code: code.to_owned(), message: message.into() }
    }
}

/// What rules have found so far.
#[derive(Default)]
pub struct Findings<'w> {
    pub list: Vec<Finding<'w>>,
    pub unverified: BTreeSet<Unverified>,
}

impl<'w> Findings<'w> {
    /// Takes one finding, an `Option` or a list.
    pub fn extend(&mut self, findings: impl IntoIterator<Item = Finding<'w>>) {
        self.list.extend(findings);
    }

    pub fn add(&mut self, finding: Finding<'w>) {
        self.list.push(finding);
    }

    /// Records that `missing`, an assembly that was not supplied, would tell whether `what` is so.
    pub fn add_unverified(&mut self, item: impl Into<Item<'w>>, missing: &AssemblyName, what: impl AsRef<str>) {
        let item = item.into();
        self.unverified.insert(Unverified {
            missing_assembly: Some(missing.to_string()),
            assembly: item.owner().assembly.name().to_string(),
            target: docid::of(&item),
            message: format!("{} {missing} was not supplied.", what.as_ref()),
        });
    }

    pub fn is_empty(&self) -> bool {
        self.list.is_empty() && self.unverified.is_empty()
    }

    pub fn concat(parts: Vec<Self>) -> Self {
        let list = Vec::with_capacity(parts.iter().map(|part| part.list.len()).sum());
        let mut all = Self { list, unverified: BTreeSet::new() };
        for part in parts {
            all.list.extend(part.list);
            all.unverified.extend(part.unverified);
        }
        all
    }

    pub fn describe(self) -> Outcome {
        let findings = self.list.into_par_iter().map(|finding| finding.describe()).collect();
        Outcome { findings, unverified: self.unverified, ..Outcome::default() }
    }
}

/// All that a run found, in words, before any policy.
#[derive(Debug, Clone, Default)]
pub struct Outcome {
    pub findings: Vec<Description>,
    pub unverified: BTreeSet<Unverified>,
    /// The target frameworks that were looked at.
    pub frameworks: BTreeSet<Framework>,
    pub notes: Vec<String>,
    pub caveats: Vec<Caveat>,
    /// Callers that link, as far as is known, and may be affected all the same.
    pub doubted_callers: BTreeSet<String>,
    /// Assemblies of the inputs that were compared with nothing, as the other input is a single file.
    pub left_out: BTreeSet<String>,
    /// Input that could not be read. With any, there is no verdict.
    pub problems: Vec<Error>,
}

impl Outcome {
    pub fn append(&mut self, other: Self) {
        self.findings.extend(other.findings);
        self.unverified.extend(other.unverified);
        self.frameworks.extend(other.frameworks);
        self.notes.extend(other.notes);
        self.caveats.extend(other.caveats);
        self.doubted_callers.extend(other.doubted_callers);
        self.left_out.extend(other.left_out);
        self.problems.extend(other.problems);
    }

    /// Takes over what opening an input has skipped or failed to read.
    pub fn note_input(&mut self, release: &Release) {
        self.notes.extend_from_slice(&release.notes);
        self.notes.extend(release.other_folders.iter().map(|it| format!("{it}: skipped a subfolder with assemblies")));
        for folder in &release.skipped_folders {
            let message =
                format!("{folder} was not looked at, as assemblies lie beside it. Give it as an input of its own.");
            self.caveats.push(Caveat::new("folder-skipped", message));
        }
        for folder in &release.unsearched_folders {
            let message = format!(
                "The subfolders of {folder} were not looked at, as they lie too deep. Give it as an input of its own."
            );
            self.caveats.push(Caveat::new("folder-skipped", message));
        }
        self.problems.extend_from_slice(&release.problems);
    }

    /// Takes over the damage and the limits that reading a world has met. Describing reads it too, so this comes last.
    pub fn note_world(&mut self, world: &World) {
        self.problems.extend(world.problems());
        let unreadable = world.unreadable_references().into_iter().map(|it| format!("a reference is unusable: {it}"));
        self.notes.extend(unreadable.sorted());
        for Skipped { assembly, target, message } in world.skipped() {
            self.unverified.insert(Unverified { missing_assembly: None, assembly, target, message });
        }
    }

    /// Makes one finding of those with one fingerprint, and says each note and problem once.
    pub fn consolidate(&mut self) {
        let mut positions = HashMap::<String, usize>::default();
        let mut unique: Vec<Description> = Vec::with_capacity(self.findings.len());
        for finding in self.findings.drain(..) {
            let position = *positions.entry(finding.fingerprint.clone()).or_insert(unique.len());
            match unique.get_mut(position) {
                Some(known) => known.absorb(finding),
                None => unique.push(finding),
            }
        }
        for finding in unique.iter_mut().filter(|finding| finding.frameworks.len() > 1) {
            finding.frameworks.sort_by_cached_key(|name| Framework::parse(name));
        }
        self.findings = unique;
        self.notes = self.notes.drain(..).unique().collect();
        self.caveats = self.caveats.drain(..).unique().collect();
        self.problems = self.problems.drain(..).unique_by(Error::to_string).collect();
    }
}
