//! Changes to an interface that COM calls by its Guid and its slots.

use crate::api::Member;
use crate::finding::key::Parts;
use crate::finding::{Description, Exception};
use crate::syntax::csharp;

pub enum ComChange<'w> {
    Guid {
        before: String,
        after: String,
    },
    /// The first method that has another slot. Those of `IUnknown` are not counted.
    Slot {
        method: Member<'w>,
        before: usize,
        after: usize,
    },
    /// `new IScanner()` needs `ComImport` and `CoClass`.
    CannotBeCreated,
    /// Only a method of a `ComImport` interface takes a value for a `ref` parameter.
    NeedsRef(Member<'w>),
}

impl ComChange<'_> {
    pub(super) fn explain(&self, text: &mut Description) {
        match self {
            Self::Guid { before, after } => {
                text.say(format!("Its Guid was {before}, and is {after}."));
                text.throws("Casts of objects that know only the old one", Exception::InvalidCast);
            }
            Self::Slot { method, before, after } => {
                text.say(format!(
                    "{} was method {} of its table, and is method {}.",
                    csharp::brief(*method),
                    before + 1,
                    after + 1
                ));
                text.say("Calls between it and native code silently reach another method.");
            }
            Self::CannotBeCreated => {
                text.say("Source that creates it with new no longer compiles.");
                text.advise("keep ComImport and CoClass");
            }
            Self::NeedsRef(method) => {
                text.say(format!(
                    "It is no longer ComImport, so calls of {} that leave out ref no longer compile.",
                    method.name
                ));
                text.advise("keep ComImport");
            }
        }
    }

    pub(super) fn identify(&self, key: Parts) -> Parts {
        match self {
            Self::Guid { after, .. } => key.about("guid").value(after),
            Self::Slot { method, after, .. } => key.about("slot").value(method).value(after),
            Self::CannotBeCreated | Self::NeedsRef(_) => key.about("syntax"),
        }
    }
}
