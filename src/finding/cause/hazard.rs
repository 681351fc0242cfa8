//! What `lint` finds in one version of a member.

use itertools::Itertools;

use super::explain::Explain;
use crate::api::Member;
use crate::finding::Triviality;
use crate::finding::key::ParameterNames;
use crate::finding::key::Parts;
use crate::finding::subject::Subject;
use crate::finding::{Description, Rule, StaleDefault, Trace};
use crate::metadata::Sig;
use crate::overload::Call;
use crate::syntax::{Names, Style, csharp, literal};

pub struct Hazard<'w> {
    pub member: Member<'w>,
    pub cause: HazardCause<'w>,
}

pub enum HazardCause<'w> {
    /// Its `old` is the base method.
    DefaultDiffers(StaleDefault<'w>),
    NamesDiffer {
        base: Member<'w>,
        positions: Vec<usize>,
        are_swapped: bool,
    },

    DefaultOnExplicitImplementation,
    DefaultOnOperator,
    DefaultOnOnlyIndex,
    DefaultTakenByShorter {
        call: Call,
        winner: Member<'w>,
        /// The winner is hidden, or only passes the call on.
        is_kept_for_callers: bool,
    },
    AmbiguousWhenOmitted {
        call: Call,
        rival: Member<'w>,
    },
    ParamsShadowed {
        call: Call,
        winner: Member<'w>,
    },
    OverrideHidden {
        call: Call,
        winner: Member<'w>,
    },
    ExtensionShadowed {
        call: Call,
        winner: Member<'w>,
    },
    ClashesWithFramework {
        call: Call,
        rival: Member<'w>,
        frameworks: Vec<String>,
        /// Whether it holds on all that come after those, too.
        is_open_ended: bool,
    },
    Unifies {
        instance: Sig,
        rival: Member<'w>,
    },

    Vararg,
    ConstantBaked,
    DefaultsBaked {
        positions: Vec<usize>,
    },
}

impl Explain for Hazard<'_> {
    fn rule(&self) -> Rule {
        match self.cause {
            HazardCause::DefaultDiffers(_) => Rule::DefaultDiffersFromBase,
            HazardCause::NamesDiffer { .. } => Rule::ParameterNamesDifferFromBase,
            HazardCause::DefaultOnExplicitImplementation
            | HazardCause::DefaultOnOperator
            | HazardCause::DefaultOnOnlyIndex
            | HazardCause::DefaultTakenByShorter { .. } => Rule::DefaultNeverUsed,
            HazardCause::AmbiguousWhenOmitted { .. } => Rule::OverloadsAmbiguousWhenOmitted,
            HazardCause::ParamsShadowed { .. } => Rule::ParamsOverloadShadowed,
            HazardCause::OverrideHidden { .. } => Rule::OverrideHiddenByOverload,
            HazardCause::ExtensionShadowed { .. } => Rule::ExtensionShadowedByMember,
            HazardCause::ClashesWithFramework { .. } => Rule::ExtensionClashesWithFramework,
            HazardCause::Unifies { .. } => Rule::OverloadsUnify,
            HazardCause::Vararg => Rule::VarargMethod,
            HazardCause::ConstantBaked | HazardCause::DefaultsBaked { .. } => Rule::ValueBakedIntoCallers,
        }
    }

    fn subject(&self) -> Subject<'_> {
        Subject::added(self.member)
    }

    fn explain(&self, text: &mut Description) {
        let member = self.member;
        let names = Names::in_member(member, Style::Short);
        match self.cause {
            HazardCause::NamesDiffer { are_swapped: false, .. } => text.trivial(Triviality::NoNameMoved),
            HazardCause::DefaultTakenByShorter { is_kept_for_callers: true, .. } => {
                text.trivial(Triviality::ShorterOverloadKept)
            }
            _ => {}
        }
        text.say(match &self.cause {
            HazardCause::DefaultDiffers(stale) => format!(
                "A call through {} passes {}, and a call through this type passes {}.",
                csharp::brief_with_type(stale.old),
                stale.old_argument(),
                stale.new_value()
            ),
            HazardCause::NamesDiffer { base, positions, are_swapped } => {
                let [ours, theirs] = [member, *base].map(|method| positions.iter().map(|&at| &method.params[at].name).join(", "));
                let difference = format!("has {ours} where {} has {theirs}", csharp::brief_with_type(*base));
                if *are_swapped {
                    format!("The names are swapped: it {difference}. The same named arguments mean something else through each type.")
                } else {
                    format!("It {difference}, so a named argument compiles through only one of the two types.")
                }
            }

            HazardCause::DefaultOnExplicitImplementation => {
                "An explicit implementation is called only through its interface, whose defaults apply.".into()
            }
            HazardCause::DefaultOnOperator => "An operator's operands cannot be omitted.".into(),
            HazardCause::DefaultOnOnlyIndex => "An indexer's only argument cannot be omitted.".into(),
            HazardCause::DefaultTakenByShorter { call, winner, .. } => {
                let last = member.params.last().map_or("", |parameter| &parameter.name);
                format!("No call can omit {last}: {} binds to {}.", call.show(member, names), csharp::brief(*winner))
            }
            HazardCause::AmbiguousWhenOmitted { call, rival } => {
                format!("{} does not compile: it fits {} just as well.", call.show(member, names), csharp::brief(*rival))
            }
            HazardCause::ParamsShadowed { call, winner } => {
                format!("{} binds to {}, and never reaches the params form.", call.show(member, names), csharp::brief(*winner))
            }
            HazardCause::OverrideHidden { call, winner } => {
                format!("{} binds to {}, although the override fits it exactly.", call.show(member, names), csharp::brief(*winner))
            }
            HazardCause::ExtensionShadowed { call, winner } => {
                format!("{} binds to {}.", call.show(member, names), csharp::brief_with_type(*winner))
            }
            HazardCause::ClashesWithFramework { call, rival, frameworks, is_open_ended } => {
                let frameworks = frameworks.join(" and ");
                let when = if *is_open_ended { format!("from {frameworks} on") } else { format!("on {frameworks}") };
                let (name, namespace) = (&member.name, &rival.owner.name.namespace);
                format!("{name} is ambiguous with {namespace}'s {when}, so {} does not compile there.", call.show(member, names))
            }
            HazardCause::Unifies { instance, rival } => {
                format!("In {}, it has the same parameters as {}.", names.of(instance), csharp::brief(*rival))
            }

            HazardCause::Vararg => "Most .NET languages cannot call it, and outside Windows .NET cannot run it.".into(),
            HazardCause::ConstantBaked => {
                format!("Callers hold a copy of {}.", member.constant.as_deref().map(literal::plain).unwrap_or_default())
            }
            HazardCause::DefaultsBaked { positions } => {
                let mut arguments = positions.iter().filter_map(|&position| {
                    Some(format!("{} = {}", member.params[position].name, literal::omitted(member, position, names)?))
                });
                format!("Calls that omit the argument hold a copy of {}.", arguments.join(" and "))
            }
        });
    }

    fn trace(&self) -> Trace {
        Trace::NOBODY
    }

    fn identify(&self, key: Parts) -> Parts {
        let key = key.about(self.member.name.as_str());
        match &self.cause {
            HazardCause::DefaultDiffers(stale) => key.about(stale.old).value(stale),
            HazardCause::NamesDiffer { base, .. } => key.about(base).value(ParameterNames(self.member)),
            HazardCause::DefaultOnExplicitImplementation
            | HazardCause::DefaultOnOperator
            | HazardCause::DefaultOnOnlyIndex
            | HazardCause::ClashesWithFramework { .. }
            | HazardCause::Vararg => key,
            HazardCause::DefaultTakenByShorter { winner: rival, .. }
            | HazardCause::AmbiguousWhenOmitted { rival, .. }
            | HazardCause::ParamsShadowed { winner: rival, .. }
            | HazardCause::OverrideHidden { winner: rival, .. }
            | HazardCause::ExtensionShadowed { winner: rival, .. }
            | HazardCause::Unifies { rival, .. } => key.value(rival),
            HazardCause::ConstantBaked => key.value(self.member.constant.as_deref()),
            HazardCause::DefaultsBaked { .. } => {
                key.values(self.member.params.iter().map(|it| self.member.omitted(it)))
            }
        }
    }
}
