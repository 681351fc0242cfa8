//! Members that only the new version has.

use super::explain::{Explain, inheritors};
use super::pattern::Pattern;
use super::witness::{self, Witness};
use crate::api::{Item, Member, Type};
use crate::finding::key::Parts;
use crate::finding::subject::Subject;
use crate::finding::{Description, Exception, Rule, SOURCE, Trace, Usage};
use crate::syntax::{Names, Style, csharp};

pub struct AddedMember<'w> {
    pub new: Member<'w>,
    pub cause: AddedCause<'w>,
}

pub enum AddedCause<'w> {
    Harmless,
    Abstract,
    /// With a default implementation.
    InterfaceAccessor,
    Required,
    SealedOverride,
    CovariantOverride {
        overridden: Member<'w>,
    },
    Hides {
        hidden: Member<'w>,
        overrides: Overrides,
    },
    StructConstructor,
    ReplacesReferenceEquality,
    ReplacesBuiltInOperator(Vec<Witness<'w>>),
    /// A checked or compound operator.
    ReplacesOperator {
        plain: Member<'w>,
    },
    TakesCalls(Vec<Witness<'w>>),
    TakesPattern(Pattern),
    UnionCase,
    /// An attribute's override of the getter alone.
    HidesSetter,
    /// It has the name of this extension property, and extends or belongs to a type that the property extends.
    ContestsProperty(Item<'w>),
}

/// What a hiding member does to the overrides of the one that it hides.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Overrides {
    NoneExist,
    /// They still override the hidden member, until they are rebuilt.
    FailToCompile,
    /// They override the new member instead.
    ChangeSlot,
    FailToLoad,
}

impl Explain for AddedMember<'_> {
    fn rule(&self) -> Rule {
        match &self.cause {
            AddedCause::Harmless => Rule::MemberAdded,
            AddedCause::Abstract => Rule::AbstractMemberAdded,
            AddedCause::InterfaceAccessor => Rule::InterfaceAccessorAdded,
            AddedCause::Required => Rule::RequiredMemberAdded,
            AddedCause::SealedOverride => Rule::SealedOverrideAdded,
            AddedCause::CovariantOverride { .. } => Rule::CovariantReturnIntroduced,
            AddedCause::Hides { .. } => Rule::HidingMemberAdded,
            AddedCause::StructConstructor => Rule::StructConstructorAdded,
            AddedCause::ReplacesReferenceEquality
            | AddedCause::ReplacesBuiltInOperator(_)
            | AddedCause::ReplacesOperator { .. } => Rule::OperatorTakesOver,
            AddedCause::TakesCalls(witnesses) => witness::rule(witnesses, None, self.new),
            AddedCause::TakesPattern(_) => Rule::SyntaxBindsDifferently,
            AddedCause::UnionCase => Rule::CaseAdded,
            AddedCause::HidesSetter => Rule::AccessorRemoved,
            AddedCause::ContestsProperty(_) => Rule::ExtensionPropertyContested,
        }
    }

    fn subject(&self) -> Subject<'_> {
        match self.cause {
            AddedCause::CovariantOverride { overridden } => {
                Subject::changed(overridden, self.new).filed_under(self.new)
            }
            _ => Subject::added(self.new),
        }
    }

    fn explain(&self, text: &mut Description) {
        let new = self.new;
        match &self.cause {
            AddedCause::Harmless => {
                text.added("CP0002");
                text.apicompat_names(new);
            }
            AddedCause::Abstract => explain_abstract(new, text),
            AddedCause::InterfaceAccessor => {
                let accessor = csharp::accessor_keyword(new);
                text.say(format!("Explicit implementations lack the new {accessor} accessor, and no longer compile."));
            }
            AddedCause::Required => text.say("Source that creates the type without setting it no longer compiles."),
            AddedCause::SealedOverride | AddedCause::CovariantOverride { .. } => {
                text.throws("Compiled subclasses that override it", Exception::TypeLoad);
            }
            AddedCause::Hides { hidden, overrides } => explain_hiding(hidden.owner, *overrides, text),
            AddedCause::StructConstructor => {
                text.say(format!(
                    "new {}() gave a zeroed value, and once rebuilt runs the constructor.",
                    new.owner.name.stem()
                ));
            }
            AddedCause::ReplacesReferenceEquality => {
                text.say("a == b compared references, and once rebuilt calls the operator.")
            }
            AddedCause::ReplacesOperator { plain } => {
                let (before, after) = (operator_name(*plain), operator_name(new));
                text.say(format!("Expressions that used operator {before} use operator {after} once rebuilt."));
            }
            AddedCause::TakesCalls(witnesses) | AddedCause::ReplacesBuiltInOperator(witnesses) => {
                witness::explain(witnesses, text)
            }
            AddedCause::TakesPattern(pattern) => pattern.explain(Names::in_member(new, Style::Short), text),
            AddedCause::UnionCase => explain_new_case("it", text),
            AddedCause::HidesSetter => {
                text.say("It overrides the getter alone, which hides the setter from the runtime.");
                text.throws("Reads of attributes that set it", Exception::CustomAttributeFormat);
                text.advise("override the setter too");
            }
            AddedCause::ContestsProperty(property) => {
                let property = format!("the extension property {} of {}", property.name(), holder(property));
                text.say(if text.has_any(SOURCE) {
                    format!("Source that uses {property} no longer compiles.")
                } else {
                    format!("Once rebuilt, source that used {property} silently uses this one.")
                });
            }
        }
    }

    fn trace(&self) -> Trace {
        let owner = self.new.owner;
        match self.cause {
            AddedCause::Harmless => Trace::NOBODY,
            AddedCause::ContestsProperty(ref property) => {
                Trace::Usages(Vec::from_iter(property.owner().enclosing().map(Usage::of_type)))
            }
            AddedCause::Abstract if self.new.is_static() => Usage::of_type(owner).into(),
            AddedCause::Abstract | AddedCause::InterfaceAccessor => Usage::deriving(owner).into(),
            AddedCause::SealedOverride | AddedCause::CovariantOverride { .. } => {
                Usage::overriding(owner, self.new).into()
            }
            AddedCause::TakesCalls(_) => Usage::of_overload(self.new).into(),
            AddedCause::Required
            | AddedCause::TakesPattern(_)
            | AddedCause::UnionCase
            | AddedCause::HidesSetter
            | AddedCause::Hides { .. }
            | AddedCause::StructConstructor
            | AddedCause::ReplacesReferenceEquality
            | AddedCause::ReplacesBuiltInOperator(_)
            | AddedCause::ReplacesOperator { .. } => Usage::of_type(owner).into(),
        }
    }

    fn identify(&self, key: Parts) -> Parts {
        let key = key.about(self.new.name.as_str()).value(self.new);
        match &self.cause {
            AddedCause::Harmless
            | AddedCause::Abstract
            | AddedCause::InterfaceAccessor
            | AddedCause::Required
            | AddedCause::SealedOverride
            | AddedCause::CovariantOverride { .. }
            | AddedCause::StructConstructor
            | AddedCause::ReplacesReferenceEquality
            | AddedCause::ReplacesBuiltInOperator(_)
            | AddedCause::ReplacesOperator { .. }
            | AddedCause::UnionCase
            | AddedCause::HidesSetter
            | AddedCause::ContestsProperty(_) => key,
            AddedCause::Hides { .. } => key.value(self.new.is_overridable()),
            AddedCause::TakesCalls(witnesses) => witness::identify(witnesses, self.new, key),
            AddedCause::TakesPattern(pattern) => pattern.identify(key),
        }
    }
}

pub(super) fn operator_name(operator: Member) -> String {
    csharp::operator_symbol(operator).unwrap_or_else(|| "conversion".into())
}

pub(super) fn explain_abstract(member: Member, text: &mut Description) {
    text.apicompat_names(member);
    text.throws(format!("{} that lack it", inheritors(member.owner)), Exception::TypeLoad);
    explain_barred_type_argument(text);
    if !member.owner.is_interface() {
        text.advise("make it virtual, with a body");
    } else if member.owner.assembly.file.has_default_interface_methods() {
        text.advise("give it a default implementation, or put it in a new interface");
    } else {
        text.advise_for_older_framework("put it in a new interface");
    }
}

/// An abstract member hits more than inheritors only where it is an interface's first static one.
pub(super) fn explain_barred_type_argument(text: &mut Description) {
    if !text.inheritors_only {
        text.say("With a static abstract member, the interface can no longer be a type argument.");
        text.throws(
            "Compiled callers that pass it where it is the constraint",
            Exception::Verification | Exception::TypeLoad,
        );
    }
}

/// The static class around an extension block.
fn holder(property: &Item) -> String {
    Names::full_name(property.owner().enclosing().unwrap_or(property.owner()))
}

pub(super) fn explain_new_case(case: &str, text: &mut Description) {
    text.throws(format!("Given {case}, compiled switches that have no default"), Exception::SwitchExpression);
    text.say("Rebuilding them gives a warning.");
}

fn explain_hiding(base: Type, overrides: Overrides, text: &mut Description) {
    let base = Names::full_name(base);
    text.say(format!("Compiled callers keep using the member of {base}, and rebuilt ones find this one."));
    if overrides == Overrides::NoneExist && text.has_any(SOURCE) {
        text.say("Only one of the two is static, so those uses no longer compile.");
        text.advise("give the new one another name");
    }
    match overrides {
        Overrides::NoneExist => {}
        Overrides::FailToCompile => text.say("Subclasses that override that member no longer compile."),
        Overrides::ChangeSlot => text.say(format!("Calls through {base} silently stop reaching compiled overrides.")),
        Overrides::FailToLoad => text.throws("Compiled subclasses that override that member", Exception::TypeLoad),
    }
}
