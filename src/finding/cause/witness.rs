//! Source that shows what a change does to the callers that are rebuilt.

use std::cmp::Reverse;

use itertools::Itertools;

use crate::api::{Member, Reach};
use crate::finding::key::Parts;
use crate::finding::{Description, Impact, Impacts, Rule, StaleDefault, Triviality};
use crate::metadata::{Primitive, Sig};
use crate::overload::{Argument, Form, Use, is_formattable, is_predefined};
use crate::syntax::{Names, Style, csharp};

const BUILT_IN: &str = "a built-in operator";

pub enum Witness<'w> {
    Use(Box<ChangedUse<'w>>),
    /// Any call that omits an argument, and goes to a new overload with another default for it.
    DefaultMoved(StaleDefault<'w>),
}

pub struct ChangedUse<'w> {
    pub usage: Use<'w>,
    pub now: Rebinding<'w>,
    pub triviality: Option<Triviality>,
    /// It would be trivial, but the loader cannot tell the old assembly from the one that has the overload.
    pub is_under_one_identity: bool,
}

/// What becomes of a use once it is rebuilt.
#[derive(Clone, Copy)]
pub enum Rebinding<'w> {
    /// Nothing takes the call.
    Fails,
    AmbiguousWith(Member<'w>),
    /// This takes the call, and does not allow what is done with it.
    RefusedBy(Member<'w>),
    /// This hides what took the call, and cannot take it, as only one of the two is static.
    HiddenBy(Member<'w>),
    BindsTo(Member<'w>),
    /// The argument for one parameter goes to another.
    Shifts {
        name: &'w str,
        to: &'w str,
        target: Member<'w>,
    },
    /// The language's own operator or constructor takes it.
    BuiltIn,
}

impl<'w> Witness<'w> {
    pub fn of(usage: Use<'w>, now: Rebinding<'w>) -> Self {
        Self::Use(Box::new(ChangedUse { usage, now, triviality: None, is_under_one_identity: false }))
    }

    pub fn usage(&self) -> Option<&Use<'w>> {
        if let Self::Use(changed) = self { Some(&changed.usage) } else { None }
    }

    pub fn impact(&self) -> Impact {
        let Self::Use(changed) = self else { return Impact::Baked };
        match changed.now {
            Rebinding::Fails | Rebinding::AmbiguousWith(_) | Rebinding::RefusedBy(_) | Rebinding::HiddenBy(_) => {
                Impact::Source
            }
            Rebinding::BindsTo(_) | Rebinding::Shifts { .. } | Rebinding::BuiltIn => Impact::Rebind,
        }
    }

    pub fn impacts(witnesses: &[Self]) -> Impacts {
        witnesses.iter().map(Self::impact).collect()
    }

    /// Whether each stands in a subclass.
    pub fn are_in_subclasses(witnesses: &[Self]) -> bool {
        witnesses.iter().all(|it| it.usage().is_some_and(|usage| usage.reach == Reach::Subclasses))
    }

    /// Whether no member takes its call.
    pub fn is_of_nothing(&self) -> bool {
        matches!(self, Self::Use(changed) if matches!(changed.now, Rebinding::Fails))
    }

    /// Whether a new member keeps its call from the one that took it.
    pub fn is_hidden(&self) -> bool {
        matches!(self, Self::Use(changed) if matches!(changed.now, Rebinding::HiddenBy(_)))
    }

    /// Whether the use now binds to one of the language's own operators.
    pub fn goes_to_predefined(&self) -> bool {
        matches!(self, Self::Use(changed) if matches!(changed.now, Rebinding::BindsTo(target) if is_predefined(target)))
    }

    /// Of two with one impact, the higher shows it better: one that matters, then one that many write, then one without `null`.
    pub fn weight(&self) -> u8 {
        let Some(usage) = self.usage() else { return Self::HIGHEST_WEIGHT };
        4 * u8::from(self.matters()) + 2 * u8::from(!usage.form.is_rare()) + u8::from(!usage.call.passes_null())
    }

    pub const HIGHEST_WEIGHT: u8 = 7;

    /// Whether it would make a finding more than a note.
    pub fn matters(&self) -> bool {
        self.reason_to_ignore().is_none()
    }

    /// For one that may not hold. It leads up to the name of the assembly that would tell.
    pub fn as_question(&self) -> String {
        match self.usage() {
            Some(usage) if !matches!(usage.form, Form::Alone) => format!("{} may no longer compile, but", usage.show()),
            Some(usage) => format!("What {} binds to may have changed, but", usage.show()),
            None => "What a call that omits an argument binds to may have changed, but".into(),
        }
    }

    fn reason_to_ignore(&self) -> Option<Triviality> {
        let Self::Use(changed) = self else { return None };
        if changed.is_under_one_identity { None } else { changed.triviality }
    }

    /// For a member that is gone, or whose own change has been told.
    pub(super) fn explain_rebuild(&self, text: &mut Description) {
        let Self::Use(changed) = self else { return };
        let (shown, was) = (changed.usage.show(), changed.usage.member);
        text.say(match changed.now {
            Rebinding::Fails | Rebinding::RefusedBy(_) => format!("{shown} no longer compiles."),
            Rebinding::AmbiguousWith(rival) => {
                format!("{shown} no longer compiles, as it is ambiguous with {}.", beside(rival, was))
            }
            Rebinding::HiddenBy(hider) => {
                let kind = if hider.is_static() { "static" } else { "not static" };
                format!("{shown} no longer compiles: the new method hides {}, and is {kind}.", beside(was, hider))
            }
            Rebinding::BindsTo(target) => format!("Once rebuilt, {shown} silently binds to {}.", beside(target, was)),
            Rebinding::Shifts { name, to, .. } => {
                format!("Once rebuilt, {shown} silently passes as {to} what it passed as {name}.")
            }
            Rebinding::BuiltIn => return,
        });
    }

    fn explain(&self, text: &mut Description) {
        match self {
            Self::Use(changed) => match changed.now {
                Rebinding::AmbiguousWith(other) | Rebinding::BindsTo(other) => changed.explain_rivalry(other, text),
                Rebinding::HiddenBy(_) => {
                    text.advise("give the new method another name");
                    self.explain_rebuild(text);
                }
                _ => self.explain_rebuild(text),
            },
            Self::DefaultMoved(stale) => {
                text.say(format!("Compiled callers keep passing {}.", stale.old_argument()));
                let (overload, value) = (beside(stale.new, stale.old), stale.new_value());
                text.say(format!("Rebuilt ones call {overload}, where it is {value}."));
            }
        }
    }
}

impl ChangedUse<'_> {
    fn explain_rivalry(&self, other: Member, text: &mut Description) {
        let (was, call) = (self.usage.member, self.usage.show());
        let (before, after) = (self.overload(was, other), self.overload(other, was));
        // A priority ranks only the methods of one class.
        if was.owner.assembly.is_built_in() && was.is_extension() {
            text.advise(match self.now {
                Rebinding::BindsTo(_) => "make sure that it does what the framework's does, or give it another name",
                _ => "give it another name, or leave it out of the builds for frameworks that have the other",
            });
        }
        // Another name would send the calls back to what its author wants them to leave.
        if is_now_obsolete(was, other) && !other.is_obsolete() {
            text.advise(match self.now {
                Rebinding::BindsTo(_) => "make sure that it does what the obsolete one did",
                _ if was.owner.name == other.owner.name => "give the obsolete one a lower [OverloadResolutionPriority]",
                _ => "drop this from the obsolete one's parameter, which compiled callers do not notice",
            });
        }
        if was.is_conversion() {
            text.advise("make sure that the conversions give the same values, or make the new one a method");
        }
        if matches!(self.now, Rebinding::AmbiguousWith(_)) {
            return text.say(format!("{call} bound to {before} and is now ambiguous with {after}."));
        }

        if is_predefined(was) && is_predefined(other) {
            return text
                .say(format!("{call} now goes through the new conversion, to the operator of another built-in type."));
        }
        text.say(format!("{call} bound to {before} and now binds to {after}."));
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
        if is_predefined(member) {
            return BUILT_IN.into();
        }
        let supertypes = member.owner.world.instance(&self.usage.call.receiver).supertypes();
        let inherited = supertypes.iter().skip(1).find(|supertype| supertype.ty == Some(member.owner));
        let names = self.usage.names(Style::Short);
        let arguments: Vec<_> = inherited.iter().flat_map(|it| it.args()).map(|argument| names.of(argument)).collect();
        let brief = csharp::brief_as_inherited(member, &arguments);
        if member.owner.name == other.owner.name { brief } else { format!("{}.{brief}", qualifier(member, other)) }
    }

    /// `Execute($"... {id}")` went to a `FormattableString`, and now goes to a `string`.
    fn loses_parameters(&self, winner: Member) -> bool {
        let is_pasted = |(before, after): (&Sig, &Sig)| is_formattable(before) && after.is_primitive(Primitive::String);
        self.usage.call.arguments.iter().any(|argument| matches!(argument, Argument::Interpolated))
            && self.usage.member.sig.params.iter().zip(&winner.sig.params).any(is_pasted)
    }

    fn source(&self) -> Option<String> {
        match self.now {
            Rebinding::AmbiguousWith(rival)
            | Rebinding::RefusedBy(rival)
            | Rebinding::BindsTo(rival)
            | Rebinding::Shifts { target: rival, .. } => self.usage.source(&[rival]),
            Rebinding::Fails | Rebinding::HiddenBy(_) | Rebinding::BuiltIn => self.usage.source(&[]),
        }
    }
}

/// Whether the version that has `newcomer` marks its own `old` as obsolete.
fn is_now_obsolete(old: Member, newcomer: Member) -> bool {
    let owner = newcomer.owner.world.find(&old.owner.name);
    owner.is_some_and(|ty| ty.spelled(&old.name, &old.sig).any(Member::is_obsolete))
}

/// A finding whose calls are all trivial is a note.
pub(super) fn explain(witnesses: &[Witness], text: &mut Description) {
    for witness in witnesses.iter().sorted_by_key(|witness| Reverse((witness.weight(), witness.impact()))) {
        witness.explain(text);
    }
    attach(witnesses, text);
    if witnesses.iter().all(|witness| witness.reason_to_ignore().is_some())
        && let Some(reason) = witnesses.first().and_then(Witness::reason_to_ignore)
    {
        text.trivial(reason);
    }
}

/// Where the change itself tells what stops compiling, only what silently changes needs words.
pub(super) fn explain_silent_ones(witnesses: &[Witness], text: &mut Description) {
    for witness in witnesses.iter().filter(|witness| witness.impact() == Impact::Rebind) {
        witness.explain_rebuild(text);
    }
    attach(witnesses, text);
}

/// Gives each as C#, for the formats that machines read.
pub(super) fn attach(witnesses: &[Witness], text: &mut Description) {
    for witness in witnesses {
        if let Witness::Use(changed) = witness
            && let Some(code) = changed.source()
        {
            text.witness(witness.impact(), code);
        }
    }
}

/// Which calls are found depends on the references. What a call may leave out of `new` does not.
pub(super) fn identify(witnesses: &[Witness], new: Member, key: Parts) -> Parts {
    let mut key = key.values(new.params.iter().map(|it| (it.default.is_some(), it.is_params()))).value(new.priority());
    for witness in witnesses {
        match witness {
            Witness::Use(_) => {}
            Witness::DefaultMoved(stale) => key = key.value(stale),
        }
    }
    key
}

/// The rule that names the cause of these calls' fate. `old` is the method's own old version, if it has one.
pub(super) fn rule(witnesses: &[Witness], old: Option<Member>, new: Member) -> Rule {
    let mut parameters = old.into_iter().flat_map(|old| old.def.params.iter()).zip(&new.params);
    let impacts = Witness::impacts(witnesses);
    if impacts.contains(Impact::Baked) {
        Rule::DefaultValueChanged
    } else if parameters.clone().any(|(before, after)| before.default.is_some() && after.default.is_none()) {
        Rule::DefaultRemoved
    } else if parameters.any(|(before, after)| before.is_params() && !after.is_params()) {
        Rule::ParamsRemoved
    } else if witnesses.iter().any(Witness::is_hidden) {
        Rule::HidingMemberAdded
    } else if impacts.contains(Impact::Rebind) {
        Rule::OverloadTakesCalls
    } else {
        Rule::OverloadMakesCallsAmbiguous
    }
}

/// With its type's name, where that is not the other's.
fn beside(member: Member, other: Member) -> String {
    if is_predefined(member) {
        return BUILT_IN.into();
    }
    let brief = csharp::brief(member);
    if member.owner.name == other.owner.name { brief } else { format!("{}.{brief}", qualifier(member, other)) }
}

/// With the namespace, where only that tells the two types apart.
fn qualifier(member: Member, other: Member) -> String {
    let stem = member.owner.name.stem();
    if stem == other.owner.name.stem() { Names::full_name(member.owner) } else { stem.to_owned() }
}
