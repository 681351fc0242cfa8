//! Types that only one version has.

use std::sync::Arc;

use super::explain::{CALLERS, Explain};
use crate::api::{Assembly, Type};
use crate::finding::key::Parts;
use crate::finding::subject::{Subject, Target};
use crate::finding::{Description, Exception, Rule, Trace, Usage};
use crate::mend::Forwarder;
use crate::metadata::TypeName;
use crate::syntax::Names;
use crate::syntax::csharp;

#[derive(Clone, Copy)]
pub enum TypeMatch<'w> {
    Added(Type<'w>),
    Removed(Type<'w>),
    /// There is a forwarder to write where only its assembly has changed.
    Moved {
        old: Type<'w>,
        successor: Type<'w>,
        forwarder: Option<Forwarder<'w>>,
    },
    ForwarderRemoved {
        assembly: &'w Assembly,
        name: &'w Arc<TypeName>,
        definition: Option<Type<'w>>,
        forwarder: Option<Forwarder<'w>>,
    },
}

impl Explain for TypeMatch<'_> {
    fn rule(&self) -> Rule {
        match self {
            Self::Added(_) => Rule::TypeAdded,
            Self::Removed(_) => Rule::TypeRemoved,
            Self::Moved { .. } => Rule::TypeMoved,
            Self::ForwarderRemoved { .. } => Rule::ForwarderRemoved,
        }
    }

    fn subject(&self) -> Subject<'_> {
        match *self {
            Self::Added(new) => Subject::added(new),
            Self::Removed(old) => Subject::removed(old),
            Self::Moved { old, successor, .. } => Subject::changed(old, successor),
            Self::ForwarderRemoved { assembly, name, definition, .. } => {
                Subject::named(Target::TypeName { assembly: assembly.name(), name, definition })
            }
        }
    }

    fn explain(&self, text: &mut Description) {
        match *self {
            Self::Added(new) => {
                text.added("CP0001");
                text.facts.new_members = csharp::outline(new);
            }
            Self::Removed(_) => text.throws(CALLERS, Exception::TypeLoad),
            Self::Moved { old, successor, forwarder } => explain_move(old, successor, forwarder, text),
            Self::ForwarderRemoved { assembly, name, forwarder, .. } => {
                let attribute = Forwarder::one_line(name);
                // A method is not found either, if the caller's signature of it names the type.
                let callers = format!("Callers that were compiled while {} held the type", assembly.name());
                text.throws(callers, Exception::TypeLoad | Exception::MissingMethod);
                text.advise_code("keep the forwarder", &attribute);
                if let Some(forwarder) = forwarder {
                    advise_forwarder("keep the forwarder", forwarder, text);
                }
                text.show(Some(attribute), None);
            }
        }
    }

    fn trace(&self) -> Trace {
        match *self {
            Self::Added(_) => Trace::NOBODY,
            Self::Removed(old) | Self::Moved { old, .. } => Usage::of_type(old).into(),
            Self::ForwarderRemoved { name, .. } => Usage::Type(name.clone()).into(),
        }
    }

    fn identify(&self, key: Parts) -> Parts {
        match *self {
            Self::Added(_) | Self::Removed(_) | Self::ForwarderRemoved { .. } => key,
            Self::Moved { successor, .. } => key.value(successor).value(successor.assembly.name().lowercase()),
        }
    }
}

fn advise_forwarder(advice: &str, forwarder: Forwarder, text: &mut Description) {
    let (from, to) = (forwarder.from.name(), forwarder.to.assembly.name());
    if forwarder.is_circular {
        return text.advise(format!("move it back; {from} can forward to {to} only if {to} does not refer to {from}"));
    }
    text.mend(advice, &Forwarder::one_line(&forwarder.to.name), [forwarder.patch()]);
}

fn explain_move(old: Type, new: Type, forwarder: Option<Forwarder>, text: &mut Description) {
    let (before, after) = (Names::full_name(old), Names::full_name(new));
    if old.name == new.name {
        text.say(format!("It moved to {}, with no forwarder.", new.assembly.name()));
        if let Some(forwarder) = forwarder {
            advise_forwarder(&format!("leave a forwarder in {}", forwarder.from.name()), forwarder, text);
        }
    } else if before == after {
        text.say("A namespace became an enclosing type, or the reverse.");
    } else {
        text.say(format!("It seems to be {after} now."));
    }
    text.throws(CALLERS, Exception::TypeLoad);
}
