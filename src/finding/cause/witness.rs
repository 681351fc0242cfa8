//! Calls that show what a change to a family of overloads does.

use crate::api::{Member, Parameter, Type};
use crate::finding::{BAKED, Description, Impacts, REBIND, Rule, SOURCE, StaleDefault};
use crate::overload::Call;
use crate::syntax::{Names, Style, csharp};

pub enum Witness<'w> {
    Call {
        call: Call,
        /// The type whose type parameters the call may name.
        scope: Type<'w>,
        was: Member<'w>,
        now: Rebinding<'w>,
    },
    /// Any call that names its later arguments, and leaves this one out.
    Omitting(&'w Parameter),
    /// Any call that omits an argument, and goes to a new overload with another default for it.
    DefaultMoved(StaleDefault<'w>),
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
            Self::Call { now: Rebinding::Fails | Rebinding::AmbiguousWith(_), .. } | Self::Omitting(_) => SOURCE,
            Self::Call { now: Rebinding::BindsTo(_), .. } => REBIND,
            Self::DefaultMoved(_) => BAKED,
        }
    }

    pub(super) fn explain(&self, text: &mut Description) {
        match self {
            Self::Call { call, scope, was, now } => {
                let (call, was) = (call.show(*was, Names::in_type(*scope, Style::Short)), *was);
                text.say(match *now {
                    Rebinding::Fails => format!("{call} no longer compiles."),
                    Rebinding::AmbiguousWith(rival) => {
                        format!(
                            "{call} bound to {} and is now ambiguous with {}.",
                            beside(was, rival),
                            beside(rival, was)
                        )
                    }
                    Rebinding::BindsTo(winner) => {
                        format!("{call} bound to {} and now binds to {}.", beside(was, winner), beside(winner, was))
                    }
                });
            }
            Self::Omitting(parameter) => {
                text.say(format!("Calls that leave out {} no longer compile.", parameter.name))
            }
            Self::DefaultMoved(stale) => {
                text.say(format!("Compiled callers keep passing {}.", stale.old_argument()));
                text.say(format!(
                    "Rebuilt ones call {}, where it is {}.",
                    beside(stale.new, stale.old),
                    stale.new_value()
                ));
            }
        }
    }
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
    } else if witnesses.iter().any(|witness| witness.impacts() == REBIND) {
        Rule::OverloadTakesCalls
    } else {
        Rule::OverloadMakesCallsAmbiguous
    }
}

/// With its type's name, where that is not the other's.
pub(super) fn beside(member: Member, other: Member) -> String {
    if member.owner.name == other.owner.name { csharp::brief(member) } else { csharp::brief_with_type(member) }
}
