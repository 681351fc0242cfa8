//! Changes that make a compiler warn, and no more.

use std::collections::BTreeSet;

use itertools::Itertools;

use crate::finding::key::Parts;
use crate::finding::{Description, Rule, Triviality};

pub enum Annotation {
    Nullability,
    MadeObsolete,
    NoLongerObsolete,
    Platforms { before: BTreeSet<String>, after: BTreeSet<String> },
}

impl Annotation {
    pub(super) fn rule(&self) -> Rule {
        match self {
            Self::Nullability => Rule::NullabilityChanged,
            Self::MadeObsolete | Self::NoLongerObsolete => Rule::ObsoleteChanged,
            Self::Platforms { .. } => Rule::PlatformsChanged,
        }
    }

    pub(super) fn identify(&self, key: Parts) -> Parts {
        match self {
            Self::Nullability => key,
            Self::MadeObsolete => key.value(true),
            Self::NoLongerObsolete => key.value(false),
            Self::Platforms { before, after } => key.values(before).values(after),
        }
    }

    pub(super) fn explain(&self, text: &mut Description) {
        text.trivial(Triviality::OnlyWarnings);
        text.facts.is_made_obsolete = matches!(self, Self::MadeObsolete);
        let list = |all: &BTreeSet<String>| {
            if all.is_empty() { "none".into() } else { format!("[{}]", all.iter().join(", ")) }
        };
        text.say(match self {
            Self::Nullability => "What it says of null has changed.".into(),
            Self::MadeObsolete => "It is now obsolete.".into(),
            Self::NoLongerObsolete => "It is no longer obsolete.".into(),
            Self::Platforms { before, after } => {
                format!("Its platform attributes were {}, and are {}.", list(before), list(after))
            }
        });
    }
}
