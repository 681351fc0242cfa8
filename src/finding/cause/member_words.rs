//! What a report says of each change to a member that compiled callers still bind to.

use itertools::Itertools;

use super::added_member::explain_abstract;
use super::annotation::Annotation;
use super::explain::{CALLERS, Explain, explain_feature, explain_opt_in, inheritors};
use super::lost_member::{NEEDS_CONSTANT, explain_stale_constant};
use super::member::{MemberCause, MemberChange};
use super::witness;
use crate::api::extension::Block;
use crate::api::{Likeness, Mark, Member, Reach, docid};
use crate::finding::{Description, Exception, MemberPair, Rule, SOURCE};
use crate::syntax::{Names, Style, csharp};

impl MemberChange<'_> {
    pub(super) fn explain_cause(&self, text: &mut Description) {
        let (old, new) = (self.old, self.new);
        match &self.cause {
            MemberCause::AccessReduced => explain_reduced_access(old, new, text),

            MemberCause::ConstantValueChanged => explain_stale_constant(old, text),
            MemberCause::NoLongerConstant => text.say(NEEDS_CONSTANT),
            MemberCause::MadeConstant => text.throws(CALLERS, Exception::MissingField),
            MemberCause::FieldStaticChanged if new.is_static() => {
                text.say("Compiled callers still link, and every instance now silently shares one value.");
            }
            MemberCause::FieldStaticChanged => text.throws(CALLERS, Exception::InvalidProgram),
            MemberCause::FixedBufferRetyped => text.throws("Compiled callers that index it", Exception::MissingField),
            MemberCause::MadeReadonly => {
                if new.is_static() {
                    text.say("What compiled callers write to it may be silently lost.");
                }
                text.say("Source that writes it no longer compiles.");
            }
            MemberCause::MadeWritable { mutator } => {
                text.say(format!(
                    "Compiled callers call {} on a copy, and rebuilt ones on the field itself.",
                    mutator.name
                ));
            }
            MemberCause::SetterReadonlyRemoved => {
                text.say("Source that sets it on a read-only variable no longer compiles.")
            }

            MemberCause::MadeAbstract => explain_abstract(new, text),
            MemberCause::HidingRemoved { breaks_overrides, breaks_calls } => {
                text.say(format!("Calls silently reach the method of {} that it hid.", Names::full_name(new.owner)));
                if *breaks_calls {
                    text.say("Rebuilt ones find a member that differs in static, and no longer compile.");
                }
                if *breaks_overrides {
                    text.say("Its overrides no longer compile.");
                }
            }
            MemberCause::StaticMadeVirtual => {
                text.say("Source that calls it through the interface's name no longer compiles.")
            }
            MemberCause::SlotChanged => explain_other_slot(new, text),
            MemberCause::MadeSealed | MemberCause::VirtualAccessWidened => {
                text.throws(format!("{} that override it", inheritors(old.owner)), Exception::TypeLoad);
            }
            MemberCause::MadeNonVirtual if old.owner.is_interface() && old.is_static() => {
                text.throws("Compiled types that implement it", Exception::MissingMethod);
            }
            // Nobody can implement it explicitly.
            MemberCause::MadeNonVirtual if old.owner.is_interface() && old.has_internal_accessor() => {
                text.say("Compiled implementations are silently no longer called.");
            }
            MemberCause::MadeNonVirtual if old.owner.is_interface() => {
                text.throws("Compiled types that implement it explicitly", Exception::MissingMethod);
                text.say("Other implementations are silently no longer called.");
            }
            MemberCause::MadeNonVirtual => text.say("Compiled overrides are silently no longer called."),
            MemberCause::StaticMadeNonVirtual => {
                text.say("Compiled calls through a type parameter no longer reach that type's own member.")
            }
            MemberCause::NoLongerImplements => {
                text.show_apart(old, new);
                text.say("It no longer implements an interface, and so is no longer virtual in metadata.");
                let subclasses = "Compiled subclasses that use it to implement an interface of their own";
                match new.owner.inherited_like(new, Likeness::Signature).find(|hidden| hidden.member.is_virtual()) {
                    Some(_) => text.say(format!("{subclasses} silently get the method that it hides.")),
                    None => text.throws(subclasses, Exception::TypeLoad),
                }
                text.advise("let it implement an interface again, if only an internal one");
            }

            MemberCause::ConstraintTightened { parameter, breaks_overrides } => {
                let callers = format!("{CALLERS} whose {} does not meet the new constraints", parameter.name);
                text.throws(callers, Exception::Verification);
                if *breaks_overrides {
                    explain_broken_overrides(old, text);
                }
            }
            MemberCause::UnmanagedRequired(parameter) => {
                text.say(format!("Source whose {} holds a reference no longer compiles.", parameter.name));
            }
            MemberCause::ConstraintRestated(parameter) => {
                text.say(format!(
                    "Implicit implementations repeat the old constraints on {}, and no longer compile.",
                    parameter.name
                ));
            }
            MemberCause::ConstraintLoosened(_) => explain_broken_overrides(old, text),

            MemberCause::ParametersRenamed { renamed, witnesses } => {
                if text.has_any(SOURCE) {
                    let names = renamed.iter().map(|&position| &old.params[position].name).join(" or ");
                    text.say(format!("Calls that pass {names} by name no longer compile."));
                }
                witness::explain_silent_ones(witnesses, text);
                name_parameters_for_apicompat(old, renamed, text);
            }
            MemberCause::ParametersReordered { renamed, first_moved, witnesses } => {
                let (was, is) = (&old.params[*first_moved].name, &new.params[*first_moved].name);
                text.say(format!(
                    "What compiled callers pass as {was} now arrives as {is}, and so do positional arguments after a rebuild."
                ));
                if text.has_any(SOURCE) {
                    text.say("A call that names one of them and not the other no longer compiles.");
                }
                witness::attach(witnesses, text);
                name_parameters_for_apicompat(old, renamed, text);
            }
            MemberCause::DefaultsChanged(stale) => {
                let passed = stale.iter().map(|default| default.old_argument()).join(" and ");
                text.say(format!("Compiled callers keep passing {passed} until they are rebuilt."));
            }
            MemberCause::PassingChanged { parameter, before, witnesses } => {
                if text.has_any(SOURCE) {
                    text.say(format!(
                        "Calls that pass {} with {}no longer compile.",
                        parameter.name,
                        before.argument_prefix()
                    ));
                }
                witness::explain_silent_ones(witnesses, text);
            }
            MemberCause::ScopedRemoved(parameter) => {
                text.say(format!(
                    "Calls that pass stack memory as {} and keep the result no longer compile.",
                    parameter.name
                ));
            }
            MemberCause::UnscopedRefAdded(Some(parameter)) => {
                let name = &parameter.name;
                text.say(format!(
                    "Source that passes a local as {name}, and returns what it gives, no longer compiles."
                ))
            }
            MemberCause::IndexerChanged(witnesses) | MemberCause::ThisAdded(witnesses) => {
                witness::explain(witnesses, text)
            }
            MemberCause::UnscopedRefAdded(None) => {
                text.say("Source that uses it on a local struct, and returns what it gives, no longer compiles.")
            }
            MemberCause::ScopedAdded => text.say("Overrides no longer compile until they add scoped."),
            MemberCause::TakesOtherCalls(witnesses) => {
                if new.is_obsolete() && matches!(self.rule(), Rule::DefaultRemoved | Rule::ParamsRemoved) {
                    text.advise("let the overload that replaces this obsolete one take these calls");
                }
                let has_moved_up = MemberPair { old, new }.has_moved_up();
                if has_moved_up && !matches!(self.rule(), Rule::DefaultRemoved | Rule::ParamsRemoved) {
                    text.say(format!(
                        "It now comes from {}, so it competes with other overloads.",
                        new.owner.name.stem()
                    ));
                    text.advise("keep it in this class too, as a method that calls the base class's");
                }
                witness::explain(witnesses, text);
            }
            MemberCause::ThisRemoved(calls) => calls.explain(old, text),
            MemberCause::ExtensionBlockChanged { before, after } => {
                text.show(Some(in_block(old, Some(before))), Some(in_block(new, after.as_ref())));
                text.say("Source that uses it on the type that it extended no longer compiles.");
            }
            MemberCause::TupleNameLost => text.say("Source that reads an element by its old name no longer compiles."),
            MemberCause::TupleNamesDifferInOverrides => {
                text.say("Overrides no longer compile until they use the new names.")
            }
            MemberCause::DynamicRemoved => text.say("Source that uses a member of the result no longer compiles."),

            MemberCause::PatternChanged(pattern) => pattern.explain(Names::in_member(new, Style::Short), text),
            MemberCause::Annotated(Annotation::Nullability) => super::nullability::explain(old, new, text),
            MemberCause::Annotated(annotation) => annotation.explain(text),
            MemberCause::FeatureRequired(feature) => explain_feature(feature, text),
            MemberCause::MadeObsoleteError => text.say("Source that uses it no longer compiles."),
            MemberCause::MadeExperimental(mark) => explain_opt_in(*mark, text),
            MemberCause::UnmanagedCallersChanged if new.marks.has(Mark::UnmanagedCallersOnly) => {
                text.say("Only native code may call it now, so the runtime ends the process of a compiled caller.");
            }
            MemberCause::UnmanagedCallersChanged => {
                text.say("Compiled callers that hand out its address let native code enter it unprepared, which may end the process.");
            }
            MemberCause::MadeRequired => {
                text.say("Source that creates the type without setting it no longer compiles.")
            }
            MemberCause::SetsRequiredMembersRemoved => {
                text.say("Source that relies on it to set the required members no longer compiles.");
            }
            MemberCause::SetsRequiredMembersAdded => {
                text.say("A subclass's constructor that chains to it no longer compiles without the attribute.");
            }
            MemberCause::ConditionalChanged { before, .. } => {
                let symbols = before.iter().join(" or ");
                let when = if before.is_empty() { "always".into() } else { format!("only if {symbols} was defined") };
                text.say(format!("Until they are rebuilt, compiled callers make the call {when}."));
            }
        }
    }
}

fn explain_reduced_access(old: Member, new: Member, text: &mut Description) {
    if old.is_always_copied() {
        return text.say("Compiled callers hold the value, but source can no longer name it.");
    }
    let mut who = String::from(if old.reach() == Reach::Subclasses { inheritors(old.owner) } else { CALLERS });
    if new.item().members().iter().any(|accessor| accessor.reach() >= old.reach()) {
        who += &format!(" that use {}", csharp::accessor_keyword(old));
    }
    // The JIT refuses a static access to an instance field before it asks who may use it.
    let is_invalid = old.is_field() && old.is_static() && !new.is_static();
    text.throws(who, if is_invalid { Exception::InvalidProgram } else { Exception::inaccessible(old.is_field()) });
    if new.reach() == Reach::Nobody && new.is_virtual() && old.has_overriders() {
        text.throws("Types that have their own version of it", Exception::TypeLoad);
    }
}

fn explain_other_slot(new: Member, text: &mut Description) {
    if new.owner.is_interface() {
        text.say("Calls silently reach the method that an implementer has for another interface.");
        return text.advise("keep it sealed");
    }
    text.say(if new.is_override() {
        "Calls through the base class now silently reach it."
    } else {
        "Calls through the base class silently stop reaching it."
    });
    if text.has_any(SOURCE) && new.is_final() {
        text.throws("Compiled subclasses that override it", Exception::TypeLoad);
    } else if text.has_any(SOURCE) {
        text.say("Its overrides no longer compile.");
    }
}

fn explain_broken_overrides(old: Member, text: &mut Description) {
    text.throws(format!("{} that have their own version of it", inheritors(old.owner)), Exception::TypeLoad);
}

fn name_parameters_for_apicompat(method: Member, positions: &[usize], text: &mut Description) {
    let id = docid::of_member(method);
    text.facts.apicompat.targets.extend(positions.iter().map(|position| format!("{id}${position}")));
}

fn in_block(method: Member, block: Option<&Block>) -> String {
    let declaration = csharp::declaration(&method.item(), Style::Short);
    match block {
        Some(block) => format!("{} {{ {declaration} }}", csharp::extension_block(block, Style::Short)),
        None => declaration,
    }
}
