//! A finding in words. It outlives the assemblies, and is all that policy and the formats see.

use std::sync::Arc;

use enumset::EnumSet;
use serde::{Deserialize, Serialize};

use super::facts::Facts;
use super::subject::{Subject, Target, declared};
use super::{
    BAKED, BINARY, CallSite, Exception, Impact, Impacts, Location, Mismatch, Origin, REBIND, Rule, SOURCE, TypePair,
};
use super::{Culprit, Doubt, Fix, Message, Occurrence, Triviality};
use crate::api::{Item, Member, Type, docid};
use crate::base::SimpleName;
use crate::gap::{About, Gap};
use crate::input::Framework;
use crate::mend::Patch;
use crate::syntax::literal;
use crate::syntax::{Names, Style, csharp, il};

pub(super) const STILL_COMPILES: &str = "A plain use of it still compiles.";

/// `docs/report.schema.json` says what each field means.
#[derive(Debug, Clone, Deserialize)]
pub struct Description {
    pub(crate) rule: Rule,
    pub(crate) impacts: Impacts,
    pub(crate) assembly: SimpleName,
    /// The type that it is in, as C# names it.
    #[serde(rename = "type", default)]
    pub(crate) owner: Option<String>,
    pub(crate) target: String,
    pub(crate) old: Option<String>,
    pub(crate) new: Option<String>,
    pub(crate) message: Message,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) obsolete: Option<String>,
    #[serde(default)]
    pub(crate) fix: Option<Fix>,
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
    pub(crate) caller: Option<SimpleName>,
    #[serde(default)]
    pub(crate) call_sites: Vec<CallSite>,
    #[serde(default)]
    pub(crate) packages: Vec<Mismatch>,
    #[serde(default)]
    pub(crate) culprit: Option<Culprit>,
    #[serde(default)]
    pub(crate) witnesses: Vec<WitnessCode>,
    pub(crate) fingerprint: String,
    /// None in a finding that was stored.
    #[serde(skip)]
    pub(crate) occurrences: Vec<Occurrence>,
    #[serde(skip)]
    pub(crate) facts: Box<Facts>,
}

/// A C# file that compiles against the old version, and shows the impact against the new one.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct WitnessCode {
    pub impact: Impact,
    code: String,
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
    pub(super) fn new(
        rule: Rule,
        subject: &Subject,
        target: String,
        fingerprint: String,
        occurrence: Occurrence,
    ) -> Self {
        let mut description = Self {
            rule,
            impacts: occurrence.impacts,
            assembly: subject.target.assembly(),
            owner: None,
            target,
            old: subject.old.as_ref().map(|item| csharp::declaration(item, Style::Short)),
            new: subject.new.as_ref().map(|item| csharp::declaration(item, Style::Short)),
            message: Message::default(),
            obsolete: None,
            fix: None,
            exceptions: Vec::new(),
            inheritors_only: occurrence.inheritors_only,
            frameworks: Vec::new(),
            runtimes: Vec::new(),
            location: None,
            caller: None,
            call_sites: Vec::new(),
            packages: Vec::new(),
            culprit: None,
            witnesses: Vec::new(),
            fingerprint,
            occurrences: vec![occurrence],
            facts: Box::default(),
        };
        match &subject.target {
            Target::Declaration(item) => description.file_under(item.owner()),
            Target::MissingMember { owner, .. } => description.file_under(*owner),
            Target::TypeName { name, .. } => {
                description.owner = Some(name.to_string());
                description.facts.type_name = Some(Arc::clone(name));
            }
            Target::Assembly(_) | Target::File { .. } | Target::Framework { .. } => {}
        }
        if matches!(rule, Rule::MemberRenamed | Rule::TypeMoved) {
            description.facts.renamed_to = subject.new.as_ref().map(docid::of);
        }
        if matches!(rule, Rule::MemberMoved | Rule::TypeMoved) {
            description.facts.new_home =
                subject.old.as_ref().zip(subject.new.as_ref()).map(|(old, new)| new_home(old, new));
        }
        if !rule.is_addition() {
            description.obsolete = subject.new.iter().chain(&subject.old).find_map(Item::obsolete_message);
        }
        description.facts.is_made_obsolete = rule == Rule::ObsoleteErrorAdded;
        description
    }

    fn file_under(&mut self, ty: Type) {
        self.owner = Some(Names::full_name(ty));
        self.facts.type_name = Some(ty.name.clone());
        self.facts.assembly_version = Some(ty.assembly.identity().version);
    }

    /// Adds a sentence to the message.
    pub(super) fn say(&mut self, sentence: impl AsRef<str>) {
        self.message.add(sentence.as_ref());
    }

    /// Says that `who` fail with this exception, or with one of several, by how they use the thing.
    pub(super) fn throws(&mut self, who: impl AsRef<str>, exceptions: impl Into<EnumSet<Exception>>) {
        let names: Vec<_> = exceptions.into().iter().map(|exception| exception.to_string()).collect();
        self.say(format!("{} fail with {}.", who.as_ref(), names.join(" or ")));
        self.exceptions.extend(names);
    }

    pub(super) fn witness(&mut self, impact: Impact, code: String) {
        if self.impacts.contains(impact) {
            self.witnesses.push(WitnessCode { impact, code });
        }
    }

    /// A plain addition, with the id that ApiCompat's strict mode gives it.
    pub(super) fn added(&mut self, apicompat_id: &'static str) {
        self.plain_addition();
        self.facts.apicompat.id = Some(apicompat_id);
    }

    pub(super) fn plain_addition(&mut self) {
        self.say("Added.");
        self.facts.is_plain_addition = true;
    }

    /// In place of what has been said, which was about compiled callers.
    pub(super) fn say_instead(&mut self, sentences: &[&str]) {
        self.message = Message::default();
        self.exceptions.clear();
        for sentence in sentences {
            self.say(sentence);
        }
    }

    pub(super) fn hold_for<'f>(&mut self, frameworks: impl IntoIterator<Item = &'f Framework>) {
        let frameworks: Vec<_> = frameworks.into_iter().cloned().collect();
        self.frameworks = frameworks.iter().map(|framework| framework.name().to_owned()).collect();
        for occurrence in &mut self.occurrences {
            occurrence.frameworks.clone_from(&frameworks);
        }
    }

    /// Marks it as in doubt on every framework.
    pub fn doubt(&mut self, doubt: Doubt) {
        for occurrence in &mut self.occurrences {
            occurrence.doubt = Some(doubt);
        }
    }

    pub(super) fn trivial(&mut self, triviality: Triviality) {
        for occurrence in &mut self.occurrences {
            occurrence.triviality = Some(triviality);
        }
    }

    pub(super) fn fault_of_new_release(&mut self) {
        for occurrence in &mut self.occurrences {
            occurrence.is_fault_of_new_release = true;
        }
    }

    /// For a reference that fails in the package itself, so that its author must act and not whoever deploys it.
    pub fn blame_on_package(&mut self, fix: &str) {
        self.advise(fix);
        self.fault_of_new_release();
    }

    /// For a finding of `check`, from the change that causes it.
    pub fn take_rebuild_impacts(&mut self, of_change: Impacts) {
        let of_rebuild = SOURCE | REBIND;
        self.impacts = (self.impacts - of_rebuild) | (of_change & of_rebuild);
        for occurrence in &mut self.occurrences {
            occurrence.impacts = self.impacts;
        }
        self.message.remove(STILL_COMPILES);
        if self.has_any(SOURCE) {
            self.say("A rebuild may not be enough, as some uses of it no longer compile.");
        } else if self.has_any(REBIND) {
            self.say("Its uses still compile, and may then mean something else.");
        } else if self.has_any(BINARY) {
            self.say("Its uses still compile.");
        }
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
        self.fix = Some(Fix::from(fix.into()));
    }

    pub(super) fn advise_code(&mut self, advice: &str, code: &str) {
        self.fix = Some(Fix::with_code(advice, code));
    }

    /// Advises code that `fix` can write, unless C# cannot write one of the patches.
    pub(super) fn mend(&mut self, advice: &str, code: &str, patches: impl IntoIterator<Item = Option<Patch>>) {
        if let Some(patches) = patches.into_iter().collect() {
            self.advise_code(advice, code);
            self.facts.patches = patches;
            // Most findings have one, and room for four would double their size.
            self.facts.patches.shrink_to_fit();
        }
    }

    pub(super) fn advise_for_older_framework(&mut self, fix: &str) {
        let mut fix = Fix::from(fix.to_owned());
        fix.suits_older_frameworks = true;
        self.fix = Some(fix);
    }

    /// Shows an inherited member as the derived type has it.
    pub(super) fn show_as_inherited(&mut self, subject: &Subject, types: TypePair) {
        if let Some(old) = subject.old.as_ref().and_then(|item| as_inherited(item, types.old)) {
            self.old = Some(old);
        }
        if let Some(new) = subject.new.as_ref().and_then(|item| as_inherited(item, types.new)) {
            self.facts.other_spellings.extend(self.new.replace(new));
        }
    }

    /// An acceptance without a key may have been written where a referenced enum's members were not known.
    pub(super) fn add_spelling_with_numbers(&mut self, subject: &Subject) {
        let (Some(new), Some(item)) = (&self.new, &subject.new) else { return };
        let mut numbered = new.clone();
        for (name, number) in item.members().iter().flat_map(|member| literal::referenced_enum_values(*member)) {
            numbered = numbered.replacen(&format!(" = {name}"), &format!(" = {number}"), 1);
        }
        if numbered != *new {
            self.facts.other_spellings.push(numbered);
        }
    }

    /// ApiCompat reports a property as its accessors, and an enum or a record member by member.
    pub(super) fn apicompat_names(&mut self, member: Member) {
        self.facts.apicompat.targets.insert(docid::of_member(member));
    }
}

/// Of a member its type, and of a type its namespace or its assembly.
fn new_home(old: &Item, new: &Item) -> String {
    let (before, after) = (old.owner(), new.owner());
    match (new, after.enclosing()) {
        (Item::Type(_), _) if before.name == after.name => format!("{}.dll", after.assembly.name()),
        (Item::Type(_), Some(outer)) => Names::full_name(outer),
        (Item::Type(_), None) => format!("namespace {}", after.name.namespace),
        _ => Names::full_name(after),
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
    pub(crate) fn is_addition(&self) -> bool {
        self.rule.is_addition()
    }

    /// A plain addition needs no words.
    pub(crate) fn shown_message(&self) -> Option<&str> {
        if self.facts.is_plain_addition { None } else { Some(&self.message) }
    }

    /// The text of `[Obsolete]`, unless a declaration that is shown has it.
    pub(crate) fn obsolete_sentence(&self) -> Option<String> {
        let is_shown = self.old.iter().chain(&self.new).any(|declaration| declaration.contains("[Obsolete("));
        if is_shown { None } else { Some(format!("Obsolete: \"{}\"", self.obsolete.as_ref()?)) }
    }

    pub(crate) fn is_doubted(&self) -> bool {
        self.occurrences.iter().all(|occurrence| occurrence.doubt.is_some())
    }

    pub(crate) fn about(&self) -> About {
        About { assembly: self.assembly.clone(), target: self.target.clone() }
    }

    /// For a change that leaves no trace in the callers that it affects.
    pub(crate) fn untraceable(&self) -> Gap {
        Gap::Untraceable { about: self.about(), new: self.new.clone().unwrap_or_default() }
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
}

/// Reports list the findings of one caller, assembly and type together.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Group<'a> {
    caller: Option<&'a str>,
    assembly: &'a str,
    heading: &'a str,
}
