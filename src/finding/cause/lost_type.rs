//! Types that only one version has.

use std::sync::Arc;

use super::explain::{CALLERS, Explain};
use crate::api::{Assembly, Type};
use crate::finding::subject::{Subject, Target};
use crate::finding::{Description, Exception, Rule, Trace, Usage};
use crate::metadata::TypeName;
use crate::syntax::Names;

#[derive(Clone, Copy)]
pub enum TypeMatch<'w> {
    Added(Type<'w>),
    Removed(Type<'w>),
    Moved { old: Type<'w>, successor: Type<'w> },
    ForwarderRemoved { assembly: &'w Assembly, name: &'w Arc<TypeName>, definition: Option<Type<'w>> },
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
            Self::Moved { old, successor } => Subject::changed(old, successor),
            Self::ForwarderRemoved { assembly, name, definition } => {
                Subject::named(Target::TypeName { assembly: assembly.name(), name, definition })
            }
        }
    }

    fn explain(&self, text: &mut Description) {
        match *self {
            Self::Added(_) => text.added("CP0001"),
            Self::Removed(_) => text.throws(CALLERS, Exception::TypeLoad),
            Self::Moved { old, successor } => explain_move(old, successor, text),
            Self::ForwarderRemoved { assembly, name, .. } => {
                let attribute = format!("[assembly: TypeForwardedTo(typeof({name}))]");
                // A method is not found either, if the caller's signature of it names the type.
                let callers = format!("Callers that were compiled while {} held the type", assembly.name());
                text.throws(callers, Exception::TypeLoad | Exception::MissingMethod);
                text.advise(format!("keep the forwarder: {attribute}"));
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
}

fn explain_move(old: Type, new: Type, text: &mut Description) {
    let (before, after) = (Names::full_name(old), Names::full_name(new));
    if old.name == new.name {
        text.say(format!("It moved to {}, with no forwarder.", new.assembly.name()));
        text.advise(format!(
            "leave a forwarder in {}: [assembly: TypeForwardedTo(typeof({before}))]",
            old.assembly.name()
        ));
    } else if before == after {
        text.say("A namespace became an enclosing type, or the reverse.");
    } else {
        text.say(format!("It seems to be {after} now."));
    }
    text.throws(CALLERS, Exception::TypeLoad);
}
