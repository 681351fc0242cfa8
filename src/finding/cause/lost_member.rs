//! Members that compiled callers no longer bind to.

use super::added_member::operator_name;
use super::explain::{CALLERS, Explain, inheritors};
use super::witness::{self, Witness};
use crate::api::{Item, Member, Reach, Role, Type, World};
use crate::finding::key::ParameterNames;
use crate::finding::key::Parts;
use crate::finding::subject::{Subject, declared};
use crate::finding::{Description, Exception, Impact, REBIND, Rule, SOURCE, Trace, Usage};
use crate::mend::{Bridge, Forwarder, Obstacle, Shim};
use crate::metadata::Named;
use crate::metadata::{Sig, Spelling};
use crate::overload::Replacement;
use crate::syntax::{Names, Style, csharp, literal};

pub struct LostMember<'w> {
    pub old: Member<'w>,
    pub loss: Loss<'w>,
    pub fallback: Option<Fallback<'w>>,
    pub witnesses: Vec<Witness<'w>>,
    /// A missing assembly leaves open what a rebuild does.
    pub is_in_doubt: bool,
    pub shim: Result<Shim<'w>, Obstacle>,
}

#[derive(Clone, Copy)]
pub enum Loss<'w> {
    Removed,
    /// To a base class or interface in which the runtime does not look for it.
    Moved {
        to: Member<'w>,
        from: Type<'w>,
    },
    /// To the other of its two types, where only the compiler looks for it.
    OperatorMoved {
        to: Member<'w>,
    },
    AccessorRemoved {
        remaining: Member<'w>,
    },
    Replaced {
        successor: Member<'w>,
        how: Replacement,
    },
    /// A constant or an enum member. Its number may have gone to another member.
    ConstantRemoved {
        renamed_to: Option<Member<'w>>,
        number_taken_by: Option<Member<'w>>,
    },
    /// A constant has another type, or is a property.
    ConstantRedeclared {
        successor: Member<'w>,
        has_other_value: bool,
    },
}

/// What the language supplies in its place.
pub enum Fallback<'w> {
    ZeroedValue,
    ReferenceEquality,
    Operator(Member<'w>),
    BuiltIn,
}

pub(super) const NEEDS_CONSTANT: &str =
    "Compiled callers hold the value, but source that needs a constant no longer compiles.";

impl Explain for LostMember<'_> {
    fn rule(&self) -> Rule {
        match self.loss {
            Loss::Removed | Loss::OperatorMoved { .. } => Rule::MemberRemoved,
            Loss::Moved { .. } => Rule::MemberMoved,
            Loss::AccessorRemoved { .. } => Rule::AccessorRemoved,
            Loss::Replaced { how, .. } => match how {
                Replacement::KindChanged => Rule::MemberKindChanged,
                Replacement::Renamed => Rule::MemberRenamed,
                Replacement::StaticChanged => Rule::MemberStaticChanged,
                Replacement::ModifiersChanged => Rule::MemberModifiersChanged,
                Replacement::TypeChanged => Rule::MemberTypeChanged,
                Replacement::OptionalParametersAdded => Rule::OptionalParameterAdded,
                Replacement::ParametersChanged => Rule::ParametersChanged,
            },
            Loss::ConstantRemoved { .. } => Rule::ConstantRemoved,
            Loss::ConstantRedeclared { .. } => Rule::ConstantRedeclared,
        }
    }

    fn subject(&self) -> Subject<'_> {
        match self.loss {
            Loss::Removed | Loss::OperatorMoved { .. } | Loss::ConstantRemoved { renamed_to: None, .. } => {
                Subject::removed(self.old)
            }
            Loss::Moved { to: new, .. }
            | Loss::AccessorRemoved { remaining: new }
            | Loss::Replaced { successor: new, .. }
            | Loss::ConstantRemoved { renamed_to: Some(new), .. }
            | Loss::ConstantRedeclared { successor: new, .. } => Subject::changed(self.old, new),
        }
    }

    fn explain(&self, text: &mut Description) {
        let old = self.old;
        if !old.is_always_copied() {
            self.explain_failure(text);
        }
        match self.loss {
            Loss::Removed => {}
            Loss::Moved { to, .. } => {
                text.say(format!(
                    "It is now in {}, where the runtime does not look for it.",
                    Names::full_name(to.owner)
                ));
            }
            Loss::OperatorMoved { to } => {
                text.say(format!("It is now in {}.", Names::full_name(to.owner)));
                text.advise("move it back: with one in each type, no use of it would compile");
            }
            Loss::AccessorRemoved { .. } => {
                text.say(format!("Its {} accessor is gone.", csharp::accessor_keyword(old)))
            }
            Loss::Replaced { successor, how } => explain_replacement(old, successor, how, text),
            Loss::ConstantRemoved { number_taken_by, .. } => {
                text.say("Compiled callers hold the value, but source that names it no longer compiles.");
                if let Some(other) = number_taken_by {
                    text.say(format!("Its number now means {}.", other.name));
                }
            }
            Loss::ConstantRedeclared { successor, has_other_value } => {
                let is_constant = successor.constant.is_some();
                text.say(if is_constant {
                    "Source that needs the old type no longer compiles."
                } else {
                    NEEDS_CONSTANT
                });
                if has_other_value {
                    explain_stale_constant(old, text);
                }
            }
        }
        self.explain_rebuild(text);
        self.advise(text);
    }

    fn trace(&self) -> Trace {
        match self.loss {
            Loss::AccessorRemoved { .. } => Usage::of_member(self.old).into(),
            Loss::Removed
            | Loss::OperatorMoved { .. }
            | Loss::Moved { .. }
            | Loss::Replaced { .. }
            | Loss::ConstantRemoved { .. }
            | Loss::ConstantRedeclared { .. } => Trace::uses_of(&declared(self.old)),
        }
    }

    fn identify(&self, key: Parts) -> Parts {
        let key = key.about(self.old.name.as_str());
        match self.loss {
            // Where it has gone makes no difference to those who lose it.
            Loss::Removed | Loss::Moved { .. } | Loss::OperatorMoved { .. } | Loss::AccessorRemoved { .. } => key,
            Loss::Replaced { successor, .. } => key.value(self.old).value(successor).value(ParameterNames(successor)),
            Loss::ConstantRemoved { number_taken_by, .. } => key.value(number_taken_by),
            Loss::ConstantRedeclared { successor, .. } => key.value(successor).value(successor.constant.as_deref()),
        }
    }
}

impl LostMember<'_> {
    fn explain_failure(&self, text: &mut Description) {
        let old = self.old;
        let who = if old.reach() == Reach::Subclasses { inheritors(old.owner) } else { CALLERS };
        let is_owed = matches!(self.loss, Loss::Replaced { successor, .. } if successor.is_abstract())
            && old.owner.is_inheritable();
        // An explicit implementation of an interface fails earlier, on the member that it names.
        let fails_only_to_load = is_owed && old.reach() == Reach::Subclasses && !old.owner.is_interface();
        if fails_only_to_load {
            text.throws(format!("{who} lack the new one, and"), Exception::TypeLoad);
        } else if old.has_overriders() && !old.is_abstract() && !old.owner.is_interface() {
            let callers = if old.reach() == Reach::Subclasses { "Compiled subclasses that call it" } else { CALLERS };
            text.throws(callers, Exception::MissingMethod);
            text.say("Compiled overrides still load, and are silently never called.");
        } else {
            text.throws(who, Exception::missing(old.is_field()));
        }
        if is_owed && !fails_only_to_load {
            let who = format!("{} that lack the new one", inheritors(old.owner));
            // Programs read the one `exception` of this common finding, and a second would take its place.
            if old.is_abstract() && old.reach() == Reach::Everyone {
                text.say(format!("{who} fail with {}.", Exception::TypeLoad));
            } else {
                text.throws(who, Exception::TypeLoad);
            }
        }
        if self.was_named_argument() {
            text.throws("Reads of attributes that set it", Exception::CustomAttributeFormat);
        }

        // Where a property's type changes, ApiCompat names the getter alone.
        let has_getter = matches!(old.item(), Item::Property(property) if property.accessor(Role::Get).is_some());
        let is_retyped = matches!(self.loss, Loss::Replaced { how: Replacement::TypeChanged, .. });
        if !(is_retyped && has_getter && old.role() == Some(Role::Set)) {
            text.apicompat_names(old);
        }
    }

    /// `[Route(Order = 1)]` holds the name of the property or field, and no reference to it.
    fn was_named_argument(&self) -> bool {
        let old = self.old;
        let is_settable = |member: &Member| {
            let is_written = member.role() == Some(Role::Set) || (member.is_field() && !member.is_readonly_field());
            is_written && !member.is_static() && member.reach() == Reach::Everyone
        };
        let loses_setter = match self.loss {
            Loss::AccessorRemoved { .. } => is_settable(&old),
            Loss::Removed | Loss::Replaced { how: Replacement::Renamed | Replacement::KindChanged, .. } => {
                old.item().members().iter().any(is_settable)
            }
            _ => false,
        };
        loses_setter && old.owner.derives_from_system("Attribute")
    }

    fn advise(&self, text: &mut Description) {
        if let Loss::Moved { to, from } = self.loss
            && let Some(bridge) = Bridge::find(self.old, from, to)
        {
            return text.mend("declare it again, with a bridge to the base", &bridge.one_line(), [bridge.patch()]);
        }
        let obstacle = match &self.shim {
            Ok(shim) => return text.mend("keep the old overload", &shim.one_line(), [shim.patch()]),
            Err(obstacle) => obstacle,
        };
        let Loss::Replaced {
            successor,
            how: Replacement::OptionalParametersAdded | Replacement::ParametersChanged,
            ..
        } = self.loss
        else {
            return;
        };
        match obstacle {
            Obstacle::NoSuccessor | Obstacle::TooManyOverloads => {}
            Obstacle::Overridable => advise_for_overridable(self.old, successor, text),
            Obstacle::Clash => text.advise("restore the old declaration, and give the new one another name"),
            Obstacle::Conditional => {
                text.advise("keep the old overload with its own body, as a [Conditional] call may be compiled out");
            }
            Obstacle::Ambiguous(call) => {
                let call = call.show(self.old, Names::in_member(self.old, Style::Short));
                text.advise(format!("keep the old overload, and rename the new one that would make {call} ambiguous"));
            }
        }
    }

    fn explain_rebuild(&self, text: &mut Description) {
        let is_gone = matches!(self.loss, Loss::Removed | Loss::Replaced { how: Replacement::Renamed, .. });
        let is_obvious =
            |it: &Witness| (is_gone && it.is_of_nothing()) || matches!(self.loss, Loss::AccessorRemoved { .. });
        for witness in self.witnesses.iter().filter(|it| it.impact() == Impact::Source && !is_obvious(it)) {
            witness.explain_rebuild(text);
        }
        witness::explain_silent_ones(&self.witnesses, text);
        match &self.fallback {
            None if self.is_in_doubt || text.has_any(SOURCE | REBIND) => {}
            None => text.say("Recompiling hides the break."),
            Some(Fallback::ZeroedValue) => text.say("Rebuilt callers silently get a zeroed value."),
            Some(Fallback::ReferenceEquality) => text.say("Rebuilt callers silently compare references."),
            Some(Fallback::BuiltIn) => text.say("Rebuilt callers silently use the built-in operator."),
            Some(Fallback::Operator(plain)) => {
                text.say(format!("Rebuilt callers silently use operator {}.", operator_name(*plain)))
            }
        }
    }
}

pub(super) fn explain_stale_constant(old: Member, text: &mut Description) {
    if let Some(value) = &old.constant {
        text.say(format!("Compiled callers keep using {} until they are rebuilt.", literal::plain(value)));
    }
}

fn explain_replacement(old: Member, new: Member, how: Replacement, text: &mut Description) {
    // Where only the assembly of a type differs, the message says so.
    let is_spelled_alike = old.sig.is_spelled_like(&new.sig);
    if !is_spelled_alike {
        text.show_apart(old, new);
    }
    match how {
        Replacement::ModifiersChanged if is_spelled_alike => {
            let mut types = old.sig.types().zip(new.sig.types());
            if let Some((before, after)) = types.find_map(|(old, now)| other_type(old, now, new.owner.world)) {
                explain_other_type(old, new, before, after, text);
            }
        }
        Replacement::ModifiersChanged => text.say("The signature's custom modifiers differ."),
        Replacement::Renamed if old.is_conversion() => {
            text.advise("restore the old keyword: a conversion cannot be both implicit and explicit");
        }
        Replacement::TypeChanged if old.is_conversion() => text.advise("keep the old conversion beside the new one"),
        Replacement::StaticChanged | Replacement::TypeChanged if old.is_operator() || is_indexer(old) => {
            text.advise("restore the old declaration, and make the new one a method");
        }
        Replacement::KindChanged
        | Replacement::Renamed
        | Replacement::StaticChanged
        | Replacement::TypeChanged
        | Replacement::OptionalParametersAdded
        | Replacement::ParametersChanged => {}
    }
    if new.owner.name != old.owner.name {
        text.say(format!("It is now in {}.", Names::full_name(new.owner)));
    }
}

fn is_indexer(member: Member) -> bool {
    matches!(member.item(), Item::Property(property) if property.is_indexer())
}

/// The type, innermost first, that keeps two signatures of one spelling from binding.
fn other_type<'s>(old: &'s Sig, new: &'s Sig, world: &World) -> Option<(&'s Named, &'s Named)> {
    if let Some(inner) = old.parts().zip(new.parts()).find_map(|(old, new)| other_type(old, new, world)) {
        return Some(inner);
    }
    let (Sig::Named(before), Sig::Named(after)) = (old, new) else { return None };
    if world.binds(old, new).is_no() { Some((before, after)) } else { None }
}

fn explain_other_type(old: Member, new: Member, before: &Named, after: &Named, text: &mut Description) {
    let name = &before.name;
    if before.is_value != after.is_value {
        return text.say(format!("The type {name} in its signature changed between class and struct."));
    }
    let (was, is) = (&name.assembly, &after.name.assembly);
    text.say(format!(
        "Its signature names {name} from {was}, and now the one from {is}, with no forwarder between them."
    ));
    // The declaration is as it was, so there is none to restore.
    if name.is_in(old.owner.assembly.name()) {
        let patch = Forwarder::patch_for(new.owner.assembly, &after.name);
        let (advice, code) = ("forward the type that the assembly no longer has", Forwarder::one_line(name));
        if is.is_framework { text.mend(advice, &code, [patch]) } else { text.advise_code(advice, &code) }
    }
}

/// The new member must call the old one, as that is what others have overridden or implemented.
fn advise_for_overridable(old: Member, new: Member, text: &mut Description) {
    if !old.owner.is_interface() {
        text.advise("keep the old member, and let the new one call it, so that compiled overrides still run");
    } else if new.owner.assembly.file.has_default_interface_methods() {
        text.advise("keep the old member, and give the new one a default implementation that calls it");
    } else {
        text.advise_for_older_framework("keep the old member, and make the new one an extension method that calls it");
    }
}
