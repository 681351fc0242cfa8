//! The finding itself: data that points into the assemblies, and has no words yet.

use sha1::{Digest, Sha1};

use super::cause::{AddedCause, AddedMember, Cause, MemberCause, MemberChange, TypeCause, TypeChange};
use super::{CallSite, Description, FilePair, Impacts, MemberPair, Rule, Trace, TypePair, locate};
use crate::api::{Assembly, Member, World};
use crate::base::text;
use crate::input::pairing::{Asset, Pair};

pub struct Finding<'w> {
    /// With the old and the new element that it is about.
    pub cause: Cause<'w>,
    pub impacts: Impacts,
    /// Whether it breaks only subclasses and implementers.
    pub inheritors_only: bool,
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
}

impl<'w> Finding<'w> {
    pub fn new(cause: impl Into<Cause<'w>>, impacts: Impacts) -> Self {
        let cause = cause.into();
        Self {
            cause,
            impacts,
            inheritors_only: false,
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

    pub fn assembly(&self) -> &str {
        self.cause.explained().subject().target.assembly()
    }

    /// Users store it, so what it is made of never changes. No message enters it.
    pub fn fingerprint(&self) -> String {
        let target = self.cause.explained().subject().target;
        self.fingerprint_of(target.assembly(), &target.id())
    }

    fn fingerprint_of(&self, assembly: &str, target: &str) -> String {
        let caller = self.caller.map_or("", |caller| caller.name());
        let identity = [self.rule().id(), assembly, target, &self.cause.explained().key(), caller].join("\0");
        text::hex(&Sha1::digest(identity)[..8])
    }

    pub fn describe(&self) -> Description {
        let cause = self.cause.explained();
        let (rule, subject) = (cause.rule(), cause.subject());
        let mut description = Description::new(rule, self.impacts, &subject);
        cause.explain(&mut description);
        description.fingerprint = self.fingerprint_of(&description.assembly, &description.target);
        description.inheritors_only = self.inheritors_only;
        description.call_sites.clone_from(&self.call_sites);
        if let Some(builds) = self.builds {
            builds.add_to(&mut description);
        }
        // Something new is not worth reading the symbols for.
        if rule.is_addition() {
            description.location = subject.old.and(subject.new).as_ref().and_then(locate);
            return description;
        }

        description.fix.get_or_insert_with(|| rule.fix().to_owned());
        description.facts.leaves_no_trace = matches!(cause.trace(), Trace::Incomplete(_));
        // A finding on something new is about an experiment if the old type was one.
        description.facts.was_experimental |= self.within.is_some_and(|types| types.old.is_experimental());
        if let Some(caller) = self.caller {
            description.caller = Some(caller.name().to_string());
            description.location = self.call_sites.iter().find_map(|site| site.location.clone());
        } else {
            // Removed members are located at their type.
            description.location = subject.new.as_ref().and_then(locate).or_else(|| locate(&self.within?.new.into()));
        }
        description
    }
}

impl<'w> TypePair<'w> {
    pub fn finding(self, cause: TypeCause<'w>, impacts: Impacts) -> Finding<'w> {
        Finding::new(TypeChange { old: self.old, new: self.new, cause }, impacts)
    }
}

impl<'w> MemberPair<'w> {
    pub fn finding(self, cause: MemberCause<'w>, impacts: Impacts) -> Finding<'w> {
        Finding::new(MemberChange { old: self.old, new: self.new, cause, is_new_override: false }, impacts)
    }
}

impl Builds<'_> {
    fn add_to(self, description: &mut Description) {
        description.frameworks = self.pair.frameworks.iter().map(|framework| framework.name().to_owned()).collect();
        description.runtimes.clone_from(&self.pair.runtimes);
        if self.spares_compiled_callers {
            description.message =
                "Only the reference assembly changed: compiled callers run on, but rebuilding them may fail.".into();
            description.exceptions.clear();
        }

        let (old, new) = (path_in(self.old, &description.assembly), path_in(self.new, &description.assembly));
        let is_self_check = self.pair.asset == Asset::Replacement;
        if is_self_check {
            description.facts.is_fault_of_new_release = true;
            description.say(format!("They were compiled against {old}, and {new} is loaded in its place."));
        }
        description.facts.files.insert(FilePair { old, new, is_self_check });
    }
}

/// Of the assembly with this name, or else of the only one.
fn path_in(world: &World, assembly: &str) -> String {
    match (world.subject(assembly), world.subjects()) {
        (Some(subject), _) | (None, [subject]) => subject.file.entry.clone(),
        (None, _) => String::new(),
    }
}
