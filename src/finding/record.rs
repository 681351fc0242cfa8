//! The finding itself: data that points into the assemblies, and has no words yet.

use super::cause::{AddedCause, AddedMember, Cause, MemberCause, MemberChange, TypeCause, TypeChange};
use super::key::Parts;
use super::subject::{Subject, Target};
use super::{BINARY, CallSite, Description, FilePair, Impacts, MemberPair, OtherBuild, Rule, Trace, TypePair, locate};
use super::{Fix, Occurrence, fingerprint};
use crate::api::Mark;
use crate::api::{Assembly, Item, Member, World};
use crate::base::SimpleName;
use crate::input::pairing::{Asset, Pair};

pub struct Finding<'w> {
    /// With the old and the new element that it is about.
    pub cause: Cause<'w>,
    pub impacts: Impacts,
    /// Whether it breaks only subclasses and implementers.
    pub inheritors_only: bool,
    /// The old release showed it to the compiler alone, so no caller ever ran with it.
    pub never_linked: bool,
    /// The type whose comparison found it.
    pub within: Option<TypePair<'w>>,
    pub builds: Option<Builds<'w>>,
    /// The assembly that `check` found it in.
    pub caller: Option<&'w Assembly>,
    pub call_sites: Vec<CallSite>,
}

/// The two builds whose comparison found it.
#[derive(Clone, Copy)]
pub struct Builds<'w> {
    pub pair: &'w Pair<'w>,
    pub old: &'w World,
    pub new: &'w World,
    /// It would break compiled callers, but the new build is never loaded.
    pub spares_compiled_callers: bool,
    /// Whether the new release still has a build for the old build's framework.
    pub is_old_framework_built: bool,
}

impl<'w> Finding<'w> {
    pub fn new(cause: impl Into<Cause<'w>>, impacts: Impacts) -> Self {
        let cause = cause.into();
        Self {
            cause,
            impacts,
            inheritors_only: false,
            never_linked: false,
            within: None,
            builds: None,
            caller: None,
            call_sites: Vec::new(),
        }
    }

    pub fn added(new: Member<'w>, cause: AddedCause<'w>, impacts: Impacts) -> Self {
        Self::new(AddedMember { new, cause }, impacts)
    }

    /// With these impacts too, where the condition holds.
    pub fn also_if(mut self, condition: bool, impacts: Impacts) -> Self {
        if condition {
            self.impacts |= impacts;
        }
        self
    }

    /// It breaks only those who derive from the type or implement it.
    pub fn for_inheritors(self) -> Self {
        self.for_inheritors_if(true)
    }

    pub fn for_inheritors_if(self, inheritors_only: bool) -> Self {
        Self { inheritors_only, ..self }
    }

    pub fn rule(&self) -> Rule {
        self.cause.explained().rule()
    }

    pub fn trace(&self) -> Trace {
        self.cause.explained().trace()
    }

    pub fn assembly(&self) -> SimpleName {
        self.cause.explained().subject().target.assembly()
    }

    pub fn target(&self) -> String {
        self.cause.explained().subject().target.id()
    }

    pub fn fingerprint(&self) -> String {
        let target = self.cause.explained().subject().target;
        self.fingerprint_of(&target, &target.id())
    }

    fn fingerprint_of(&self, target: &Target, id: &str) -> String {
        fingerprint::of(&self.cause, self.rule(), &target.home(), id, self.caller.map_or("", |caller| caller.name()))
    }

    fn occurrence(&self, subject: &Subject, id: &str) -> Occurrence {
        let caller = self.caller.map(|caller| caller.name().lowercase());
        let key = Parts::default().about(self.rule().id()).about(subject.target.home().lowercase()).about(id);
        let attributes = subject.attribute_types();
        let is_marked = attributes.iter().any(|name| name.is(Mark::Experimental.namespace(), "ExperimentalAttribute"));
        // A finding on something new is about an experiment if the old type was one.
        let is_in_experiment = self.within.is_some_and(|types| types.old.is_experimental());
        Occurrence {
            key: self.cause.explained().identify(key.about(caller)).key(),
            frameworks: Vec::new(),
            impacts: self.impacts,
            inheritors_only: self.inheritors_only,
            attributes,
            was_experimental: (subject.old.is_some() && is_marked) || is_in_experiment,
            doubt: None,
            triviality: None,
            is_fault_of_new_release: false,
        }
    }

    /// Puts it into words, which outlive the assemblies.
    pub fn describe(&self) -> Description {
        let cause = self.cause.explained();
        let (rule, subject) = (cause.rule(), cause.subject());
        let id = subject.target.id();
        let (fingerprint, occurrence) = (self.fingerprint_of(&subject.target, &id), self.occurrence(&subject, &id));
        let mut description = Description::new(rule, &subject, id, fingerprint, occurrence);
        if let Some(types) = self.within {
            description.show_as_inherited(&subject, types);
        }
        cause.explain(&mut description);
        description.call_sites.clone_from(&self.call_sites);
        if self.never_linked {
            description.say_instead(&["Source that uses it no longer compiles.", "It never ran, as only ref/ had it."]);
        }
        if let Some(builds) = self.builds {
            builds.add_to(&mut description);
        }
        // Something new is not worth reading the symbols for.
        if rule.is_addition() {
            description.location = subject.old.and(subject.new).as_ref().and_then(locate);
            return description;
        }
        description.add_spelling_with_numbers(&subject);

        description.fix = Some(self.fix(description.fix.take(), &subject, description.facts.other_build.is_some()));
        description.facts.leaves_no_trace = matches!(cause.trace(), Trace::Incomplete(_));
        if let Some(caller) = self.caller {
            description.caller = Some(caller.name().clone());
            description.location = self.call_sites.iter().find_map(|site| site.location.clone());
        } else {
            // Removed members are located at their type.
            description.location = subject.new.as_ref().and_then(locate).or_else(|| locate(&self.within?.new.into()));
        }
        description
    }
}

impl Finding<'_> {
    /// `own` is the cause's advice, where that is not the rule's.
    fn fix(&self, own: Option<Fix>, subject: &Subject, is_of_other_build: bool) -> Fix {
        let was_obsolete = subject.old.as_ref().is_some_and(Item::is_obsolete);
        let mut fix = own.unwrap_or_else(|| self.rule().fix_for(was_obsolete));
        if self.inheritors_only && self.impacts.is_superset(BINARY) && !is_of_other_build && fix.code().is_none() {
            fix.add_advice("; or, if users do not inherit from the type, list it under not-for-inheritance");
        }
        fix
    }
}

impl<'w> TypePair<'w> {
    pub fn finding(self, cause: TypeCause<'w>, impacts: Impacts) -> Finding<'w> {
        Finding::new(TypeChange { old: self.old, new: self.new, cause }, impacts)
    }
}

impl<'w> MemberPair<'w> {
    /// Whether a method that was its class's own is now a base class's.
    pub fn has_moved_up(self) -> bool {
        let Self { old, new } = self;
        old.owner.name != new.owner.name && old.is_resolved_by_arguments() && !old.is_override() && !new.is_override()
    }

    pub fn finding(self, cause: MemberCause<'w>, impacts: Impacts) -> Finding<'w> {
        Finding::new(MemberChange { old: self.old, new: self.new, cause, is_new_override: false }, impacts)
    }
}

impl Builds<'_> {
    fn add_to(self, description: &mut Description) {
        description.hold_for(&self.pair.frameworks);
        description.runtimes.clone_from(&self.pair.runtimes);
        if self.spares_compiled_callers {
            description.say_instead(&[
                "Only the reference assembly changed: compiled callers run on, but rebuilding them may fail.",
            ]);
        }

        self.place_patches(description);
        if !description.impacts.is_empty() {
            self.explain_other_build(description);
        }
        let (old, new) = (path_in(self.old, &description.assembly), path_in(self.new, &description.assembly));
        let is_self_check = self.pair.asset == Asset::Replacement;
        if is_self_check {
            description.fault_of_new_release();
            description.say(format!("They were compiled against {old}, and {new} is loaded in its place."));
        }
        description.facts.apicompat.files.insert(FilePair { old, new, is_self_check });
    }

    /// `fix` mends what a new release does to compiled callers, and nothing else.
    fn place_patches(self, description: &mut Description) {
        let is_binary = description.has_any(BINARY);
        let facts = &mut description.facts;
        if !is_binary || self.pair.asset == Asset::Replacement {
            facts.patches.clear();
        }
        facts.lacks_patch = is_binary && facts.patches.is_empty();
        for patch in &mut facts.patches {
            patch.framework.clone_from(&self.pair.new.framework);
        }
    }

    /// Where the same finding also holds between two builds for one framework, that one's words are taken.
    fn explain_other_build(self, description: &mut Description) {
        let (Some(before), Some(after)) = (&self.pair.old.framework, &self.pair.new.framework) else { return };
        if before == after || !matches!(self.pair.asset, Asset::CompileAndRuntime | Asset::CompileOnly) {
            return;
        }
        let other =
            OtherBuild { consumers: self.pair.frameworks.clone(), before: before.clone(), after: after.clone() };
        let (before, after) = (before.name(), after.name());
        description.message.add_in_front(other.sentence());
        let mend = format!("give the {after} build what the {before} build had");
        description.advise(if self.is_old_framework_built {
            mend
        } else {
            format!("keep {before} in TargetFrameworks, or {mend}")
        });
        description.facts.other_build = Some(other);
    }
}

/// Of the assembly with this name, or else of the only one.
fn path_in(world: &World, assembly: &SimpleName) -> String {
    match (world.subject(assembly), world.subjects()) {
        (Some(subject), _) | (None, [subject]) => subject.file.entry.clone(),
        (None, _) => String::new(),
    }
}
