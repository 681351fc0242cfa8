//! Syntax that the compiler turns into other calls than it did.

use crate::finding::Description;
use crate::finding::Triviality;
use crate::finding::key::Parts;
use crate::metadata::Sig;
use crate::syntax::Names;

pub enum Pattern {
    CollectionBuilder,
    EnumeratorDisposed { is_incidental: bool },
    SecondElementType,
    OtherElement { before: Sig, after: Sig },
    Range,
    Index,
    HandlerArguments,
}

impl Pattern {
    pub(super) fn explain(&self, names: Names, text: &mut Description) {
        match self {
            Self::CollectionBuilder => {
                text.say("[a, b] called the constructor and Add, and once rebuilt calls the builder.")
            }
            Self::EnumeratorDisposed { is_incidental } => {
                text.say("Compiled foreach loops never dispose it, and rebuilt ones do.");
                if *is_incidental {
                    text.trivial(Triviality::DisposedForInterface);
                }
            }
            Self::SecondElementType => {
                text.say("It is now a sequence of two types, so LINQ calls such as Count() on it no longer compile.");
                text.advise("offer the second sequence as a property");
            }
            Self::OtherElement { before, after } => {
                let (before, after) = (names.of(before), names.of(after));
                text.say(format!("foreach gave {before}, and once rebuilt gives {after}: source that needs {before} no longer compiles."));
                text.advise("give the method another name");
            }
            Self::Range => text.say("x[1..^1] called Slice, and once rebuilt calls this indexer."),
            Self::Index => text.say("x[^1] called the indexer for int, and once rebuilt calls this one."),
            Self::HandlerArguments => {
                text.say("Once rebuilt, an interpolated string is handled through another constructor.")
            }
        }
    }

    pub(super) fn identify(&self, key: Parts) -> Parts {
        match self {
            Self::CollectionBuilder => key.about("builder"),
            Self::EnumeratorDisposed { .. } => key.about("dispose"),
            Self::SecondElementType => key.about("elements"),
            Self::OtherElement { before, after } => key.about("element").value(before).value(after),
            Self::Range => key.about("range"),
            Self::Index => key.about("index"),
            Self::HandlerArguments => key.about("handler"),
        }
    }
}
