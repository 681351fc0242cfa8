//! Calls that show what a change to a family of overloads does.

use std::cmp::Reverse;

use itertools::Itertools;

use crate::api::{Member, Type};
use crate::finding::Triviality;
use crate::finding::key::Parts;
use crate::finding::{BAKED, Description, Impacts, REBIND, Rule, SOURCE, StaleDefault};
use crate::metadata::{Primitive, Sig};
use crate::overload::{Argument, Call, is_formattable};
use crate::syntax::{Names, Style, csharp};

pub enum Witness<'w> {
    Call(Box<ChangedCall<'w>>),
    /// Any call that omits an argument, and goes to a new overload with another default for it.
    DefaultMoved(StaleDefault<'w>),
}

pub struct ChangedCall<'w> {
    pub call: Call,
    /// The type whose type parameters the call may name.
    pub scope: Type<'w>,
    pub was: Member<'w>,
    pub now: Rebinding<'w>,
    /// The old and the new result, where source cannot take the new one for the old.
    pub results: Option<(Sig, Sig)>,
    pub triviality: Option<Triviality>,
    /// It would be trivial, but the loader cannot tell the old assembly from the one that has the overload.
    pub is_under_one_identity: bool,
}

/// What becomes of a call once it is rebuilt.
#[derive(Clone, Copy)]
pub enum Rebinding<'w> {
    Fails,
    AmbiguousWith(Member<'w>),
    BindsTo(Member<'w>),
}

impl Witness<'_> {
    pub fn impacts(&self) -> Impacts {
        match self {
            Self::Call(changed) => match changed.now {
                Rebinding::Fails | Rebinding::AmbiguousWith(_) => SOURCE,
                Rebinding::BindsTo(_) if changed.results.is_some() => SOURCE | REBIND,
                Rebinding::BindsTo(_) => REBIND,
            },
            Self::DefaultMoved(_) => BAKED,
        }
    }

    /// Of two with the same impacts, the higher shows them better: one that matters, and then one without `null`.
    pub fn weight(&self) -> u8 {
        match self {
            Self::Call(changed) => {
                2 * u8::from(self.reason_to_ignore().is_none()) + u8::from(!changed.call.passes_null())
            }
            Self::DefaultMoved(_) => Self::HIGHEST_WEIGHT,
        }
    }

    pub const HIGHEST_WEIGHT: u8 = 3;

    /// Whether `other` shows nothing more.
    pub fn covers(&self, other: &Self) -> bool {
        self.impacts().is_superset(other.impacts()) && self.weight() >= other.weight()
    }

    /// Whether it would make a finding more than a note.
    pub fn matters(&self) -> bool {
        self.reason_to_ignore().is_none()
    }

    /// For one that may not hold. It leads up to the name of the assembly that would tell.
    pub fn as_question(&self) -> String {
        let call = match self {
            Self::Call(changed) => changed.call.show(changed.was, Names::in_type(changed.scope, Style::Short)),
            Self::DefaultMoved(_) => "a call that omits an argument".into(),
        };
        format!("What {call} binds to may have changed, but")
    }

    fn reason_to_ignore(&self) -> Option<Triviality> {
        let Self::Call(changed) = self else { return None };
        if changed.is_under_one_identity { None } else { changed.triviality }
    }

    fn explain(&self, text: &mut Description) {
        match self {
            Self::Call(changed) => changed.explain(text),
            Self::DefaultMoved(stale) => {
                text.say(format!("Compiled callers keep passing {}.", stale.old_argument()));
                let (overload, value) = (beside(stale.new, stale.old), stale.new_value());
                text.say(format!("Rebuilt ones call {overload}, where it is {value}."));
            }
        }
    }
}

impl ChangedCall<'_> {
    fn explain(&self, text: &mut Description) {
        let (was, names) = (self.was, Names::in_type(self.scope, Style::Short));
        let call = self.call.show(was, names);
        let (Rebinding::AmbiguousWith(other) | Rebinding::BindsTo(other)) = self.now else {
            return text.say(format!("{call} no longer compiles."));
        };
        let (before, after) = (self.overload(was, other), self.overload(other, was));
        // A priority ranks only the methods of one class.
        if was.owner.assembly.is_built_in() && was.is_extension() {
            text.advise(match self.now {
                Rebinding::BindsTo(_) => "make sure that it does what the framework's does, or give it another name",
                _ => "give it another name, or leave it out of the builds for frameworks that have the other",
            });
        }
        if matches!(self.now, Rebinding::AmbiguousWith(_)) {
            return text.say(format!("{call} bound to {before} and is now ambiguous with {after}."));
        }

        text.say(format!("{call} bound to {before} and now binds to {after}."));
        if let Some((old, new)) = &self.results {
            text.say(format!(
                "That gives {}, so source that uses the {} no longer compiles.",
                names.of(new),
                names.of(old)
            ));
        }
        if self.loses_parameters(other) {
            text.say("The values are now pasted into the text: if that is SQL, this is SQL injection.");
            text.advise("give the string overload another name, as EF Core does with FromSqlRaw");
        }
        if self.is_under_one_identity {
            let version = other.owner.assembly.identity().version;
            text.say(format!(
                "The assembly is still version {version}, so a rebuilt caller fails with MissingMethodException wherever \
                 an older copy is loaded, as from the GAC."
            ));
            text.advise("raise AssemblyVersion, or give the overload another name");
        }
    }

    /// With the type arguments that the receiver gives an inherited method.
    fn overload(&self, member: Member, other: Member) -> String {
        let supertypes = member.owner.world.instance(&self.call.receiver).supertypes();
        let inherited = supertypes.iter().skip(1).find(|supertype| supertype.ty == Some(member.owner));
        let names = Names::in_type(self.scope, Style::Short);
        let arguments: Vec<_> = inherited.iter().flat_map(|it| it.args()).map(|argument| names.of(argument)).collect();
        let brief = csharp::brief_as_inherited(member, &arguments);
        if member.owner.name == other.owner.name { brief } else { format!("{}.{brief}", qualifier(member, other)) }
    }

    /// `Execute($"... {id}")` went to a `FormattableString`, and now goes to a `string`.
    fn loses_parameters(&self, winner: Member) -> bool {
        let mut types = self.was.sig.params.iter().zip(&winner.sig.params);
        self.call.arguments.iter().any(|argument| matches!(argument, Argument::Interpolated))
            && types.any(|(before, after)| is_formattable(before) && after.is_primitive(Primitive::String))
    }
}

/// A finding whose calls are all trivial is a note.
pub(super) fn explain(witnesses: &[Witness], text: &mut Description) {
    for witness in witnesses.iter().sorted_by_key(|witness| Reverse(witness.weight())) {
        witness.explain(text);
    }
    if witnesses.iter().all(|witness| witness.reason_to_ignore().is_some())
        && let Some(reason) = witnesses.first().and_then(Witness::reason_to_ignore)
    {
        text.trivial(reason);
    }
}

/// Which calls are found depends on the references. What a call may leave out of `new` does not.
pub(super) fn identify(witnesses: &[Witness], new: Member, key: Parts) -> Parts {
    let mut key = key.values(new.params.iter().map(|it| (it.default.is_some(), it.is_params()))).value(new.priority());
    for witness in witnesses {
        match witness {
            Witness::Call(_) => {}
            Witness::DefaultMoved(stale) => key = key.value(stale),
        }
    }
    key
}

/// The rule that names the cause of these calls' fate. `old` is the method's own old version, if it has one.
pub(super) fn rule(witnesses: &[Witness], old: Option<Member>, new: Member) -> Rule {
    let mut parameters = old.into_iter().flat_map(|old| old.def.params.iter()).zip(&new.params);
    if witnesses.iter().any(|witness| witness.impacts() == BAKED) {
        Rule::DefaultValueChanged
    } else if parameters.clone().any(|(before, after)| before.default.is_some() && after.default.is_none()) {
        Rule::DefaultRemoved
    } else if parameters.any(|(before, after)| before.is_params() && !after.is_params()) {
        Rule::ParamsRemoved
    } else if witnesses.iter().any(|witness| witness.impacts().is_superset(REBIND)) {
        Rule::OverloadTakesCalls
    } else {
        Rule::OverloadMakesCallsAmbiguous
    }
}

/// With its type's name, where that is not the other's.
pub(super) fn beside(member: Member, other: Member) -> String {
    let brief = csharp::brief(member);
    if member.owner.name == other.owner.name { brief } else { format!("{}.{brief}", qualifier(member, other)) }
}

/// With the namespace, where only that tells the two types apart.
fn qualifier(member: Member, other: Member) -> String {
    let stem = member.owner.name.stem();
    if stem == other.owner.name.stem() { Names::full_name(member.owner) } else { stem.to_owned() }
}
