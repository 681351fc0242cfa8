//! What later layers need to know of a finding, and the JSON report leaves out.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::input::Framework;
use crate::mend::Patch;
use crate::metadata::{TypeName, Version};

/// Those that may differ between builds, and bear on the gate, are in each `Occurrence`.
#[derive(Debug, Clone, Default)]
pub struct Facts {
    pub type_name: Option<Arc<TypeName>>,
    /// Of the assembly that declares its target.
    pub assembly_version: Option<Version>,
    /// Its message would only say that it was added.
    pub is_plain_addition: bool,
    /// The declarations inside a new type, those of a nested type indented.
    pub new_members: Vec<String>,
    /// No caller shows whether it is affected.
    pub leaves_no_trace: bool,
    pub other_build: Option<OtherBuild>,
    /// How an acceptance without a key may have spelled the new declaration.
    pub other_spellings: Vec<String>,
    /// The documentation ID of a renamed member or a moved type, in the new version.
    pub renamed_to: Option<String>,
    /// Where a member or type has moved to.
    pub new_home: Option<String>,
    pub is_made_obsolete: bool,
    pub remedy: Remedy,
    /// The fault is in how a file was deployed, whatever package it came from.
    pub is_about_a_file: bool,
    /// What `fix` writes for it, for each build in which it breaks compiled callers.
    pub patches: Vec<Patch>,
    /// In some build, it breaks compiled callers and has no patch.
    pub lacks_patch: bool,
    pub apicompat: InApiCompat,
}

/// How a suppression file of ApiCompat names a finding.
#[derive(Debug, Clone, Default)]
pub struct InApiCompat {
    /// One that is this finding's, and not that of every finding of its rule.
    pub id: Option<&'static str>,
    /// Where those differ from ours.
    pub targets: BTreeSet<String>,
    /// Of each comparison that found it.
    pub files: BTreeSet<FilePair>,
}

/// Consumers now get a build for another framework, and that is why they lose something.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct OtherBuild {
    pub consumers: Vec<Framework>,
    pub before: Framework,
    pub after: Framework,
}

impl OtherBuild {
    /// `net472 now gets the netstandard2.0 build`.
    pub fn summary(&self) -> String {
        format!("{} now gets the {} build", self.consumer_names(), self.after.name())
    }

    pub(super) fn sentence(&self) -> String {
        let (before, after) = (self.before.name(), self.after.name());
        format!("Consumers on {} got the {before} build, and now get the {after} build.", self.consumer_names())
    }

    fn consumer_names(&self) -> String {
        crate::base::text::join(self.consumers.iter().map(Framework::name), ", ")
    }
}

/// What mends a caller that does not link.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Remedy {
    /// A rebuild, if its source still compiles, which is not known.
    #[default]
    Unknown,
    Rebuild,
    SourceChanges,
    /// Another file or configuration.
    Deployment,
}

/// Paths inside their packages or folders.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct FilePair {
    pub old: String,
    pub new: String,
    /// Both are of the new release.
    pub is_self_check: bool,
}
