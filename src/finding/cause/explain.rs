use crate::api::{Mark, Type};
use crate::finding::key::Parts;
use crate::finding::subject::Subject;
use crate::finding::{Description, Rule, Trace};

pub const CALLERS: &str = "Compiled callers";

/// Who can be broken by a change that only types derived from this one notice.
pub fn inheritors(ty: Type) -> &'static str {
    if ty.is_interface() { "Compiled implementers" } else { "Compiled subclasses" }
}

pub fn explain_feature(feature: &str, text: &mut Description) {
    text.say(format!("Source that uses it no longer compiles, unless the compiler knows the feature {feature}."));
}

/// What is derived from a cause.
pub trait Explain {
    fn rule(&self) -> Rule;

    fn subject(&self) -> Subject<'_>;

    /// Writes the message, and the fix where it is not the rule's.
    fn explain(&self, text: &mut Description);

    /// What the callers that it affects have in their code.
    fn trace(&self) -> Trace;

    /// Adds what tells this change from any other of its rule and target that a maintainer would accept separately.
    fn identify(&self, key: Parts) -> Parts;
}

pub(super) fn explain_opt_in(mark: Mark, text: &mut Description) {
    text.say(format!("With [{}], source that uses it no longer compiles until it opts in.", mark.name()));
}
