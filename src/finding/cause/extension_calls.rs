//! What becomes of the calls with extension syntax, once a method has lost its `this`.

use crate::api::Member;
use crate::finding::{Description, SOURCE};
use crate::overload::Call;
use crate::syntax::{Names, Style, csharp};

pub enum ExtensionCalls<'w> {
    Fail,
    /// They reach this method of the framework.
    FallTo {
        call: Call,
        method: Member<'w>,
    },
    /// They were ambiguous with this method of the framework, or bound to it. So the change is the repair.
    AlreadyLost {
        call: Call,
        method: Member<'w>,
    },
}

impl ExtensionCalls<'_> {
    pub(super) fn explain(&self, old: Member, text: &mut Description) {
        let names = Names::in_member(old, Style::Short);
        match self {
            Self::Fail => text.say("Source that calls it as an extension no longer compiles."),
            Self::FallTo { call, method } => {
                let (call, heir) = (call.show(old, names), csharp::brief_with_type(*method));
                text.say(format!("Once rebuilt, {call} binds to the framework's {heir}."));
                if text.has_any(SOURCE) {
                    text.say("That gives another type, so source that uses the result no longer compiles.");
                }
                text.advise("make sure that the framework's method does the same, or keep the extension");
            }
            Self::AlreadyLost { call, method } => {
                let (call, heir) = (call.show(old, names), csharp::brief_with_type(*method));
                let namespace = &method.owner.name.namespace;
                text.say(format!(
                    "Where {namespace} is imported, {call} never reached it, and binds to the framework's {heir}."
                ));
                text.advise("nothing: this is the way to end a clash with the framework");
            }
        }
    }
}
