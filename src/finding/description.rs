//! A finding in words. It outlives the assemblies, and is all that policy and the formats see.

use std::collections::BTreeSet;
use std::sync::Arc;

use enumset::EnumSet;
use itertools::Itertools;
use serde::Deserialize;

use super::subject::{Subject, Target, declared};
use super::{BAKED, BINARY, CallSite, Exception, Impact, Impacts, Location, Mismatch, Origin, Rule, TypePair};
use crate::api::{Item, Member, Type, docid};
use crate::mend::Patch;
use crate::metadata::TypeName;
use crate::syntax::{Names, Style, csharp, il};

/// `docs/report.schema.json` says what each field means.
#[derive(Debug, Clone, Deserialize)]
pub struct Description {
    pub(crate) rule: Rule,
    pub(crate) impacts: Impacts,
    pub(crate) assembly: String,
    /// The type that it is in, as C# names it.
    #[serde(rename = "type", default)]
    pub(crate) owner: Option<String>,
    pub(crate) target: String,
    pub(crate) old: Option<String>,
    pub(crate) new: Option<String>,
    pub(crate) message: String,
    #[serde(default)]
    pub(crate) fix: Option<String>,
    #[serde(default, alias = "exception", deserialize_with = "one_or_several")]
    pub(crate) exceptions: Vec<String>,
    #[serde(default)]
    pub(crate) inheritors_only: bool,
    #[serde(default)]
    pub(crate) frameworks: Vec<String>,
    #[serde(default)]
    pub(crate) runtimes: Vec<String>,
    #[serde(default)]
    pub(crate) location: Option<Location>,
    /// The assembly that `check` found it in.
    #[serde(default)]
    pub(crate) caller: Option<String>,
    #[serde(default)]
    pub(crate) call_sites: Vec<CallSite>,
    #[serde(default)]
    pub(crate) packages: Vec<Mismatch>,
    pub(crate) fingerprint: String,
    #[serde(skip)]
    pub(crate) facts: Facts,
}

/// What a policy may select a finding by, and no report shows.
#[derive(Debug, Clone, Default)]
pub struct Facts {
    pub type_name: Option<Arc<TypeName>>,
    /// On the declaration, on the types around it and on its assembly.
    pub attributes: Vec<Arc<TypeName>>,
    pub was_experimental: bool,
    /// No caller shows whether it is affected.
    pub leaves_no_trace: bool,
    /// Why it may not hold, which makes it a warning.
    pub doubt: Option<&'static str>,
    /// Why no maintainer would act on it, which makes it a note.
    pub triviality: Option<&'static str>,
    /// Its fix holds on .NET Framework too, where that of the same finding in a newer build would not.
    pub has_fix_for_older_framework: bool,
    /// Its consumers now get a build for another framework, and that is why they lose something.
    pub other_build: Option<OtherBuild>,
    /// The new declaration of an inherited member, with no type argument filled in. Acceptances may hold that.
    pub as_declared: Option<String>,
    /// The documentation ID of a renamed member or a moved type, in the new version.
    pub renamed_to: Option<String>,
    pub is_made_obsolete: bool,
    pub remedy: Remedy,
    /// What `fix` writes for it, for each build in which it breaks compiled callers.
    pub patches: Vec<Patch>,
    /// In some build, it breaks compiled callers and has no patch.
    pub lacks_patch: bool,
    /// The fault is in how a file was deployed, whatever package it came from.
    pub is_about_a_file: bool,
    /// The new release does not work in itself, which no version number makes up for.
    pub is_fault_of_new_release: bool,
    /// An id under which ApiCompat reports this finding, and not every finding of its rule.
    pub apicompat_id: Option<&'static str>,
    /// The targets under which ApiCompat reports it, where those differ from ours.
    pub apicompat_targets: BTreeSet<String>,
    /// Of each comparison that found it.
    pub files: BTreeSet<FilePair>,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct OtherBuild {
    /// The sentence that says so, which is part of the message.
    pub cause: String,
    /// `net472 now gets the netstandard2.0 build`.
    pub summary: String,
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

fn one_or_several<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<Vec<String>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged)]
    enum Names {
        One(String),
        Several(Vec<String>),
    }
    Ok(match Names::deserialize(deserializer)? {
        Names::One(name) => vec![name],
        Names::Several(names) => names,
    })
}

/// How causes write it.
impl Description {
    /// With all that follows from the subject alone.
    pub(super) fn new(rule: Rule, impacts: Impacts, subject: &Subject) -> Self {
        let mut description = Self {
            rule,
            impacts,
            assembly: subject.target.assembly().to_owned(),
            owner: None,
            target: subject.target.id(),
            old: subject.old.as_ref().map(|item| csharp::declaration(item, Style::Short)),
            new: subject.new.as_ref().map(|item| csharp::declaration(item, Style::Short)),
            message: String::new(),
            fix: None,
            exceptions: Vec::new(),
            inheritors_only: false,
            frameworks: Vec::new(),
            runtimes: Vec::new(),
            location: None,
            caller: None,
            call_sites: Vec::new(),
            packages: Vec::new(),
            fingerprint: String::new(),
            facts: Facts::default(),
        };
        match &subject.target {
            Target::Declaration(item) => description.file_under(item.owner(), subject.old.as_ref().unwrap_or(item)),
            Target::MissingMember { owner, .. } => description.file_under(*owner, &Item::Type(*owner)),
            Target::TypeName { name, definition, .. } => {
                description.owner = Some(name.to_string());
                description.facts.type_name = Some(Arc::clone(name));
                description.facts.attributes =
                    definition.map(|ty| Item::Type(ty).attribute_types()).unwrap_or_default();
            }
            Target::Assembly(_) | Target::File { .. } | Target::Framework { .. } => {}
        }
        if matches!(rule, Rule::MemberRenamed | Rule::TypeMoved) {
            description.facts.renamed_to = subject.new.as_ref().map(docid::of);
        }
        description.facts.is_made_obsolete = rule == Rule::ObsoleteErrorAdded;
        description.facts.was_experimental = subject.old.is_some() && description.has_experimental_attribute();
        description
    }

    fn file_under(&mut self, ty: Type, item: &Item) {
        self.owner = Some(Names::full_name(ty));
        self.facts.type_name = Some(ty.name.clone());
        self.facts.attributes = item.attribute_types();
    }

    fn has_experimental_attribute(&self) -> bool {
        self.facts.attributes.iter().any(|name| name.is("System.Diagnostics.CodeAnalysis", "ExperimentalAttribute"))
    }

    /// Adds a sentence to the message.
    pub(super) fn say(&mut self, sentence: impl AsRef<str>) {
        if !self.message.is_empty() {
            self.message.push(' ');
        }
        self.message.push_str(sentence.as_ref());
    }

    /// Says that `who` fail with this exception, or with one of several, by how they use the thing.
    pub(super) fn throws(&mut self, who: impl AsRef<str>, exceptions: impl Into<EnumSet<Exception>>) {
        let names: Vec<_> = exceptions.into().iter().map(|exception| exception.to_string()).collect();
        self.say(format!("{} fail with {}.", who.as_ref(), names.join(" or ")));
        self.exceptions.extend(names);
    }

    /// A plain addition, with the id that ApiCompat's strict mode gives it.
    pub(super) fn added(&mut self, apicompat_id: &'static str) {
        self.say(Self::ADDED);
        self.facts.apicompat_id = Some(apicompat_id);
    }

    pub(super) fn show(&mut self, old: Option<String>, new: Option<String>) {
        (self.old, self.new) = (old, new);
    }

    /// Where the two declarations read alike, spells them more fully until the difference shows.
    pub(super) fn show_apart(&mut self, old: Member, new: Member) {
        if self.old == self.new {
            [self.old, self.new] =
                [old, new].map(|member| Some(csharp::declaration(&declared(member), Style::Qualified)));
        }
        if self.old == self.new {
            [self.old, self.new] = [old, new].map(|member| Some(il::member_declaration(member)));
        }
    }

    /// In place of the rule's own fix.
    pub(super) fn advise(&mut self, fix: impl Into<String>) {
        self.fix = Some(fix.into());
    }

    /// Advises code that `fix` can write, unless C# cannot write one of the patches.
    pub(super) fn mend(&mut self, advice: &str, code: &str, patches: impl IntoIterator<Item = Option<Patch>>) {
        if let Some(patches) = patches.into_iter().collect() {
            self.advise(format!("{advice}: {code}"));
            self.facts.patches = patches;
        }
    }

    pub(super) fn advise_for_older_framework(&mut self, fix: &str) {
        self.advise(fix);
        self.facts.has_fix_for_older_framework = true;
    }

    /// Shows an inherited member as the derived type has it.
    pub(super) fn show_as_inherited(&mut self, subject: &Subject, types: TypePair) {
        if let Some(old) = subject.old.as_ref().and_then(|item| as_inherited(item, types.old)) {
            self.old = Some(old);
        }
        if let Some(new) = subject.new.as_ref().and_then(|item| as_inherited(item, types.new)) {
            self.facts.as_declared = self.new.replace(new);
        }
    }

    /// ApiCompat reports a property as its accessors, and an enum or a record member by member.
    pub(super) fn apicompat_names(&mut self, member: Member) {
        self.facts.apicompat_targets.insert(docid::of_member(member));
    }
}

/// `None` unless the member comes from a generic base of this type.
fn as_inherited(item: &Item, derived: Type) -> Option<String> {
    let owner = item.owner();
    if owner == derived || owner.generics().is_empty() || item.members().is_empty() {
        return None;
    }
    let base = derived.as_instance().supertypes().into_iter().find(|supertype| supertype.ty == Some(owner))?;
    let arguments: Vec<_> = base.args().iter().map(|it| Names::in_type(derived, Style::Short).of(it)).collect();
    Some(csharp::declaration_as_inherited(item, Style::Short, &arguments))
}

/// How policy and the formats read it.
impl Description {
    /// The whole message of a plain addition.
    pub(crate) const ADDED: &str = "Added.";

    pub(crate) fn is_addition(&self) -> bool {
        self.rule.is_addition()
    }

    /// Whether `fix` mends it in every build.
    pub(crate) fn is_mendable(&self) -> bool {
        !self.facts.patches.is_empty() && !self.facts.lacks_patch
    }

    pub(crate) fn worst_impact(&self) -> Option<Impact> {
        self.impacts.iter().next()
    }

    pub(crate) fn has_any(&self, impacts: Impacts) -> bool {
        !self.impacts.is_disjoint(impacts)
    }

    pub(crate) fn breaks_compiled_callers(&self) -> bool {
        self.has_any(BINARY | BAKED)
    }

    /// Its worst impact, or what it is instead.
    pub(crate) fn label(&self) -> &'static str {
        match self.worst_impact() {
            Some(impact) => impact.name(),
            None if self.is_addition() => "added",
            None if self.rule.origin() == Origin::Lint => "lint",
            None => "changed",
        }
    }

    /// The one declaration to show, where there are not two versions of it to set against each other.
    pub(crate) fn unchanged_declaration(&self) -> Option<&str> {
        let stands_alone = self.old.is_none() && self.rule.origin() != Origin::Diff;
        if stands_alone || self.old == self.new { self.new.as_deref() } else { None }
    }

    /// The file to blame where no source line is known.
    pub(crate) fn file_name(&self) -> String {
        format!("{}.dll", self.caller.as_ref().unwrap_or(&self.assembly))
    }

    pub(crate) fn group(&self) -> Group<'_> {
        Group { caller: self.caller.as_deref(), assembly: &self.assembly, heading: self.heading() }
    }

    /// The type that it is in, or else its target.
    pub(crate) fn heading(&self) -> &str {
        self.owner.as_deref().unwrap_or(&self.target)
    }

    /// Lowest for the worst impact, then for a warning, then for a change in the source as against another build.
    fn precedence(&self) -> (bool, Option<Impact>, bool, bool) {
        (
            self.impacts.is_empty(),
            self.worst_impact(),
            self.facts.triviality.is_some(),
            self.facts.other_build.is_some(),
        )
    }

    /// Takes in another of the same fingerprint: the other accessor of a property, or the same change in another build.
    pub(super) fn absorb(&mut self, mut other: Self) {
        // The worse of the two has the words that matter.
        if other.precedence() < self.precedence() {
            std::mem::swap(self, &mut other);
        }
        if other.facts.has_fix_for_older_framework && self.facts.other_build.is_none() {
            self.fix = other.fix.take();
        }
        // With no runtimes listed, a finding holds on all of them.
        if self.worst_impact() == other.worst_impact() && (self.runtimes.is_empty() || other.runtimes.is_empty()) {
            self.runtimes.clear();
            other.runtimes.clear();
        }

        self.impacts |= other.impacts;
        self.inheritors_only &= other.inheritors_only;
        self.frameworks = self.frameworks.drain(..).chain(other.frameworks).unique().collect();
        self.runtimes = self.runtimes.drain(..).chain(other.runtimes).unique().collect();
        self.call_sites = self.call_sites.drain(..).merge(other.call_sites).dedup().collect();
        other.packages.retain(|mismatch| !self.packages.contains(mismatch));
        self.packages.append(&mut other.packages);
        self.facts.apicompat_targets.append(&mut other.facts.apicompat_targets);
        self.facts.is_fault_of_new_release |= other.facts.is_fault_of_new_release;
        self.facts.doubt = self.facts.doubt.and(other.facts.doubt);
        self.facts.triviality = other.facts.triviality.and(self.facts.triviality);
        self.facts.patches.append(&mut other.facts.patches);
        self.facts.lacks_patch |= other.facts.lacks_patch;
        self.facts.files.append(&mut other.facts.files);
    }
}

/// Reports list the findings of one caller, assembly and type together.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Group<'a> {
    caller: Option<&'a str>,
    assembly: &'a str,
    heading: &'a str,
}
