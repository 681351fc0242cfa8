//! Changes that make a compiler warn, and no more.

use std::collections::BTreeSet;

use itertools::Itertools;

use crate::api::Mark;
use crate::finding::key::Parts;
use crate::finding::{Description, Rule, Triviality};

pub enum Annotation {
    Nullability,
    MadeObsolete,
    NoLongerObsolete,
    Platforms {
        before: BTreeSet<String>,
        after: BTreeSet<String>,
        is_narrower: bool,
    },
    /// `were_warned` is for callers that got another warning at the same place.
    Required {
        mark: Mark,
        were_warned: bool,
    },
}

impl Annotation {
    pub(super) fn rule(&self) -> Rule {
        match self {
            Self::Nullability => Rule::NullabilityChanged,
            Self::MadeObsolete | Self::NoLongerObsolete => Rule::ObsoleteChanged,
            Self::Platforms { .. } => Rule::PlatformsChanged,
            Self::Required { .. } => Rule::RequirementAdded,
        }
    }

    pub(super) fn identify(&self, key: Parts) -> Parts {
        match self {
            Self::Nullability => key,
            Self::MadeObsolete => key.value(true),
            Self::NoLongerObsolete => key.value(false),
            Self::Platforms { before, after, .. } => key.values(before).values(after),
            Self::Required { mark, .. } => key.about(mark.name()),
        }
    }

    pub(super) fn explain(&self, text: &mut Description) {
        match self {
            // These shut some applications out, which a maintainer would want to know.
            Self::Required { were_warned: false, .. } | Self::Platforms { is_narrower: true, .. } => {}
            Self::Required { were_warned: true, .. } => text.trivial(Triviality::WarnedBefore),
            _ => text.trivial(Triviality::OnlyWarnings),
        }
        text.facts.is_made_obsolete = matches!(self, Self::MadeObsolete);
        let list = |all: &BTreeSet<String>| {
            if all.is_empty() { "none".into() } else { format!("[{}]", all.iter().join(", ")) }
        };
        text.say(match self {
            Self::Nullability => "What it says of null has changed.".into(),
            Self::MadeObsolete => "It is now obsolete.".into(),
            Self::NoLongerObsolete => "It is no longer obsolete.".into(),
            Self::Platforms { before, after, is_narrower } => {
                let warning =
                    if *is_narrower { " Callers on a platform that it has lost get warning CA1416." } else { "" };
                format!("Its platform attributes were {}, and are {}.{warning}", list(before), list(after))
            }
            Self::Required { mark, .. } => {
                format!("It now has [{}], so callers {}.", mark.name(), who_is_warned(*mark))
            }
        });
    }
}

fn who_is_warned(requirement: Mark) -> &'static str {
    match requirement {
        Mark::RequiresDynamicCode => "that are compiled ahead of time get warning IL3050",
        Mark::RequiresAssemblyFiles => "that are published as one file get warning IL3002",
        _ => "that are trimmed get warning IL2026",
    }
}
