//! What a report says of each change to a type.

use super::ty::{LayoutChange, TypeCause, TypeChange};
use itertools::Itertools;

use super::added_member::{explain_barred_type_argument, explain_new_case};
use super::explain::{CALLERS, explain_feature, explain_opt_in, inheritors};
use super::witness::{self};
use crate::api::constraints::Scope;
use crate::api::{Instance, Kind, Mark, Obligation, Type, docid};
use crate::base::text::some_of;
use crate::finding::{BINARY, Description, Exception, MemberPair};
use crate::mend::Shim;
use crate::syntax::{Names, Style, csharp};

impl TypeChange<'_> {
    pub(super) fn explain_cause(&self, text: &mut Description) {
        let (old, new) = (self.old, self.new);
        match &self.cause {
            TypeCause::AccessReduced => text.throws(CALLERS, Exception::MethodAccess),
            TypeCause::KindChanged => explain_other_kind(old, new, text),
            TypeCause::Sealed => text.throws(inheritors(old), Exception::TypeLoad),
            TypeCause::MadeAbstract => text.throws("Compiled callers that create it", Exception::InvalidOperation),
            TypeCause::AbstractMemberInSealed(member) => {
                text.say(format!("It is sealed, and {} is abstract.", member.item().name()));
                text.throws(CALLERS, Exception::TypeLoad);
            }
            TypeCause::MadeStatic { had_instances } => {
                if *had_instances {
                    let who = "Compiled callers that create it, derive from it or use an instance";
                    text.throws(who, Exception::MissingMethod | Exception::TypeLoad);
                }
                text.say("Source can no longer use it as a type argument or as a variable's type.");
            }
            TypeCause::MadeRecord { had_subclasses, gains_equality } => {
                if *had_subclasses {
                    text.say("A class that derives from it no longer compiles.");
                }
                if *gains_equality {
                    text.say("Compiled callers compare references with ==, and rebuilt ones compare values.");
                }
            }
            TypeCause::RecordMadeClass { generated, loses_equality } => {
                generated.iter().for_each(|member| text.apicompat_names(*member));
                text.throws("Compiled callers that use its generated members", Exception::MissingMethod);
                if *loses_equality {
                    text.say("Once rebuilt, == compares references.");
                }
            }
            TypeCause::RecordParametersChanged { constructor, deconstruct, shims, witnesses } => {
                if !shims.is_empty() {
                    let code = shims.iter().map(Shim::one_line).collect::<Vec<_>>().join(" ");
                    text.mend("keep the old constructor and Deconstruct", &code, shims.iter().map(Shim::patch));
                }
                text.apicompat_names(constructor.old);
                text.apicompat_names(*deconstruct);
                text.throws("Compiled callers that create or deconstruct it", Exception::MissingMethod);
                witness::explain_silent_ones(witnesses, text);
            }
            TypeCause::DelegateSignatureChanged { invoke } => {
                text.show_apart(invoke.old, invoke.new);
                text.apicompat_names(invoke.old);
                text.throws("Compiled callers that invoke it", Exception::MissingMethod);
                text.say("Compiled handlers are called with the wrong arguments.");
            }

            TypeCause::MadeClosed => text.say("A class outside its assembly that derives from it no longer compiles."),
            TypeCause::CasesAdded(cases) => {
                explain_new_case(&some_of(&cases.iter().map(|case| case.name.stem()).collect::<Vec<_>>()), text);
            }

            TypeCause::FSharpCasesAdded(cases) => {
                text.say(format!(
                    "Given {}, compiled matches that have no wildcard take it for another case.",
                    some_of(cases)
                ));
                if !old.kind().is_value() {
                    text.throws("Those that then read that case's fields", Exception::InvalidCast);
                }
            }
            TypeCause::Com(change) => change.explain(text),

            TypeCause::SupertypeAdded => text.say("It has a new base class or interface."),
            TypeCause::ConvertsFurther(witnesses) => witness::explain(witnesses, text),
            TypeCause::RequiredInherited(member) => {
                let name = csharp::brief_with_type(*member);
                text.say(format!(
                    "It inherits the required {name}, so source that creates it without that no longer compiles."
                ));
            }
            TypeCause::InheritedTwice { was, added } => {
                let (first, second) = (Names::full_name(was.owner), Names::full_name(added.owner));
                let item = was.item();
                let name = if matches!(&item, crate::api::Item::Property(it) if it.is_indexer()) {
                    "the indexer"
                } else {
                    item.name()
                };
                text.say(format!(
                    "It inherits {name} from both {first} and {second}, so source that uses it no longer compiles."
                ));
            }
            TypeCause::EqualityInherited(operator) => {
                let base = Names::full_name(operator.owner);
                text.say(format!("a == b compared references, and once rebuilt calls the operator of {base}."));
            }
            TypeCause::BaseTypeRemoved(base) if is_exception(old) => {
                text.say(format!("Handlers that catch {} silently stop catching it.", self.name_of(base)));
            }
            TypeCause::BaseTypeRemoved(base) => {
                let callers = format!("{CALLERS} that use it as {}", self.name_of(base));
                text.throws(callers, Exception::InvalidCast | Exception::ArrayTypeMismatch);
                if let Some(interface) = interface_lost_with(base, new) {
                    text.throws(
                        format!("Those that call it as {}", self.name_of(&interface)),
                        Exception::EntryPointNotFound,
                    );
                }
            }
            TypeCause::InterfaceRemoved(interface) => {
                // A ref struct is never converted. It needs an interface only to meet a constraint.
                let exceptions = if old.has(Mark::IsByRefLike) {
                    Exception::TypeLoad | Exception::Verification
                } else {
                    Exception::EntryPointNotFound | Exception::InvalidCast
                };
                text.throws(format!("{CALLERS} that use it as {}", self.name_of(interface)), exceptions);
            }
            TypeCause::ReimplementationRemoved { interface, method } => {
                let (method, interface) = (method.item(), self.name_of(interface));
                text.say(format!(
                    "Calls of {} through {interface} silently reach the base class's method.",
                    method.name()
                ));
            }
            TypeCause::DispatchChanged { method, before } => {
                let (name, interface, owner) =
                    (method.item().name().to_owned(), Names::full_name(method.owner), Names::full_name(before.owner));
                let overrides = if before.is_overridable() { ", or its overrides" } else { "" };
                text.say(format!(
                    "Calls of {name} through {interface} silently no longer reach the method of {owner}{overrides}."
                ));
            }
            TypeCause::DispatchReachesOverrides { method, now } => {
                let (name, interface) = (method.item().name().to_owned(), Names::full_name(method.owner));
                let now = csharp::brief_with_type(*now);
                text.say(format!("Calls of {name} through {interface} now silently reach {now} and its overrides."));
                text.advise("let an explicit implementation do what the calls did before");
            }
            TypeCause::DefaultOverrideAdded { method, rival } => {
                let types = if *rival == new {
                    text.say(format!("It now overrides {method}, once for each of its type arguments."));
                    "that implement it twice"
                } else {
                    text.say(format!("It now overrides {method}, as {} does.", Names::full_name(*rival)));
                    "that implement both"
                };
                if text.has_any(BINARY) {
                    text.throws(format!("Calls of it on types {types}"), Exception::AmbiguousImplementation);
                } else {
                    text.say(format!("Types {types} no longer compile."));
                }
            }
            TypeCause::AbstractMembersInherited(owed) => explain_obligations(old, owed, text),

            TypeCause::ConstraintTightened(parameter) => {
                let callers = format!("{CALLERS} whose {} does not meet the new constraints", parameter.name);
                text.throws(callers, Exception::TypeLoad);
            }
            TypeCause::UnmanagedRequired(parameter) => {
                text.say(format!("Source whose {} holds a reference no longer compiles.", parameter.name));
            }
            TypeCause::VarianceRemoved(parameter) if old.kind() == Kind::Delegate => {
                text.throws(format!("{CALLERS} that cast it to another {}", parameter.name), Exception::InvalidCast);
            }
            TypeCause::VarianceRemoved(parameter) => {
                let callers = format!("{CALLERS} that convert it to another {}", parameter.name);
                text.throws(callers, Exception::EntryPointNotFound | Exception::InvalidCast);
            }

            TypeCause::EnumValuesChanged(members) => explain_renumbering(members, text),
            TypeCause::EnumUnderlyingTypeChanged { is_resized: true } => {
                text.say(
                    "Compiled callers pass and store its values with the old size, and read or write the wrong bytes.",
                );
            }
            TypeCause::EnumUnderlyingTypeChanged { is_resized: false } => {
                text.say("Source that depends on the sign of its values may no longer compile.");
            }
            TypeCause::InlineArrayLengthChanged { before, after } => {
                text.say(format!("Compiled callers keep using a length of {before} until they are rebuilt."));
                if after < before {
                    text.say("They read and write past its end, with no exception.");
                }
            }
            TypeCause::MadeRefStruct => {
                text.throws("Compiled callers that use it as a type argument or a field", Exception::TypeLoad);
            }
            TypeCause::RefRemoved => {
                text.say("Source that declares it scoped, or disposes it without IDisposable, no longer compiles.");
            }
            TypeCause::MadeManaged { field } => {
                text.say(match field.name.strip_prefix('<').and_then(|rest| rest.strip_suffix(">k__BackingField")) {
                    Some(property) => format!("Its property {property} holds a reference."),
                    None => format!("Its field {} holds a reference.", field.name),
                });
                text.throws("Compiled callers that put it in stack or native memory", Exception::Argument);
            }
            TypeCause::FieldAdded { field } => {
                let name = &field.name;
                text.say(format!(
                    "Source that assigns it field by field no longer compiles, as it leaves {name} unassigned."
                ));
            }
            TypeCause::LayoutChanged(change) => explain_layout(change, text),

            TypeCause::PatternChanged(pattern) => pattern.explain(Names::in_type(new, Style::Short), text),
            TypeCause::Annotated(annotation) => annotation.explain(text),
            TypeCause::FeatureRequired(feature) => explain_feature(feature, text),
            TypeCause::MadeObsoleteError => text.say("Source that uses it no longer compiles."),
            TypeCause::MadeExperimental(mark) => explain_opt_in(*mark, text),
            TypeCause::AttributeUsageNarrowed { loses_targets } => {
                let how = if *loses_targets { "elsewhere" } else { "twice" };
                text.say(format!("Source that applies it {how} no longer compiles."));
            }
            TypeCause::CompilerAttributeRemoved(mark) => text.say(match mark {
                Mark::AsyncMethodBuilder => "Async methods that return it no longer compile.",
                Mark::CollectionBuilder => "Collection expressions of it no longer compile.",
                Mark::Union => "Source that converts a case to it, or matches one in it, no longer compiles.",
                _ => "Interpolated strings that convert to it no longer compile.",
            }),
        }
    }

    fn name_of(&self, supertype: &Instance) -> String {
        Names::in_type(self.old, Style::Short).of(&supertype.sig)
    }
}

/// One that `base` brought, and that `ty` certainly lacks now.
fn interface_lost_with<'w>(base: &Instance<'w>, ty: Type) -> Option<Instance<'w>> {
    let mut brought = base.clone().supertypes().into_iter().filter(Instance::is_interface);
    brought.find(|interface| Scope::in_type(ty).is_subtype(&ty.as_sig(), &interface.sig).is_no())
}

fn is_exception(ty: Type) -> bool {
    ty.as_instance().lineage().any(|base| base.sig.is("System", "Exception"))
}

fn explain_other_kind(old: Type, new: Type, text: &mut Description) {
    match (old.kind(), new.kind()) {
        (Kind::Enum, Kind::Struct) => {
            text.throws(
                "Compiled callers take its values for numbers, so they read wrong bytes or",
                Exception::InvalidProgram,
            );
        }
        (Kind::Struct, Kind::Enum) => text.throws(CALLERS, Exception::MissingMethod | Exception::MissingField),
        (Kind::Interface, Kind::Class) => text.throws(CALLERS, Exception::TypeLoad | Exception::InvalidCast),
        _ => text.throws(CALLERS, Exception::TypeLoad),
    }
}

fn explain_obligations(ty: Type, owed: &[Obligation], text: &mut Description) {
    let members = owed.iter().map(|obligation| obligation.bound.member);
    text.facts.apicompat.targets.extend(members.map(|member| docid::of(&member.item())));
    let name = |owed: &Obligation| {
        let arguments: Vec<_> =
            owed.declaring.type_args().iter().map(|it| Names::in_type(ty, Style::Short).of(it)).collect();
        format!("{}.{}", owed.bound.member.owner.name.stem(), csharp::brief_as_inherited(owed.bound.member, &arguments))
    };
    let names: Vec<_> = owed.iter().map(name).sorted().dedup().collect();
    if ty.is_interface() && !ty.assembly.file.has_default_interface_methods() {
        text.advise_for_older_framework("keep the interface as it was, and add a new one that has both");
    }
    let still_loads = owed.iter().all(|obligation| obligation.is_reabstracted);
    let exception = if still_loads { Exception::EntryPointNotFound } else { Exception::TypeLoad };
    text.throws(format!("{} that lack {}", inheritors(ty), some_of(&names)), exception);
    explain_barred_type_argument(text);
}

fn explain_renumbering(members: &[MemberPair], text: &mut Description) {
    let (mut before, mut after) = (Vec::new(), Vec::new());
    for pair in members {
        before.push(csharp::declaration(&pair.old.item(), Style::Short));
        after.push(csharp::declaration(&pair.new.item(), Style::Short));
        text.apicompat_names(pair.old);
    }
    text.show(Some(before.join(", ")), Some(after.join(", ")));
    text.say(format!("Compiled callers keep using {} until they are rebuilt.", some_of(&before)));
}

fn explain_layout(change: &LayoutChange, text: &mut Description) {
    text.say(match change {
        LayoutChange::FieldMoved { field, before, after } => format!("{field} moved from offset {before} to {after}."),
        LayoutChange::Resized { before, after } => format!("Its size went from {before} to {after} bytes."),
        LayoutChange::Redeclared => "Its declared layout differs.".into(),
    });
    text.say("Callers that read it from bytes, or pass it to native code, silently get other values.");
}
