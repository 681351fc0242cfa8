//! What `check` finds in a compiled caller.

use std::sync::Arc;

use enumset::EnumSet;
use smol_str::SmolStr;

use super::explain::Explain;
use crate::api::constraints::Unmet;
use crate::api::{Assembly, GenericParameter, Item, Member, Type, docid, is_conversion_name};
use crate::finding::description::STILL_COMPILES;
use crate::finding::key::Parts;
use crate::finding::subject::{Subject, Target};
use crate::finding::{Culprit, Description, Doubt, Exception, MemberPair, Remedy, Rule, SOURCE, StaleDefault, Trace};
use crate::metadata::{MethodSig, Sig, Spelling, TypeName};
use crate::platform::Platform;
use crate::syntax::{Names, Style, csharp, il, literal};

const USES: &str = "These uses";
const TYPES: &str = "These types";
const LOOKS_THE_SAME: &str = "A call that passes it explicitly cannot be told apart.";

pub enum LinkFault<'w> {
    /// What is thrown depends on the uses.
    TypeMissing {
        name: Arc<TypeName>,
        lacking: &'w Assembly,
        thrown: EnumSet<Exception>,
    },
    /// A class became a struct or the reverse, or an enum became a struct or has another size.
    TypeStoredOtherwise {
        before: Type<'w>,
        now: Type<'w>,
    },
    /// The same, as a signature shows it.
    TypeOfOtherKind(Type<'w>),
    AbstractTypeCreated(Type<'w>),
    AbstractMemberInSealed(Type<'w>),
    Inaccessible(Item<'w>),
    /// By code that was compiled with `-unsafe`, for an unknown host.
    InaccessibleUnlessOnMono(Item<'w>),
    AttributeInaccessible(Type<'w>),
    RefStructBoxed(Type<'w>),
    RefStructOnHeap(Type<'w>),
    Diamond(Member<'w>),

    MemberMissing {
        owner: Type<'w>,
        name: SmolStr,
        sig: MethodSig,
        /// What the caller was built with.
        before: Option<Member<'w>>,
        same_name: Option<Member<'w>>,
        caller: &'w Assembly,
    },
    NamedArgumentMissing {
        attribute: Type<'w>,
        name: String,
        is_field: bool,
    },
    FieldStaticChanged(Member<'w>),
    AbstractBaseCalled(Member<'w>),
    UnmanagedCallersOnly(Member<'w>),
    AlwaysThrows {
        owner: Type<'w>,
        name: SmolStr,
        id: String,
        platform: Platform,
    },

    /// `names` spell the caller's own type parameters.
    ConstraintUnmet {
        generic: Item<'w>,
        parameter: &'w GenericParameter,
        argument: Sig,
        unmet: Unmet,
        names: Names<'w>,
    },
    RefStructAsTypeArgument {
        ty: Type<'w>,
        position: usize,
    },
    ConversionLost {
        ty: Type<'w>,
        from: Sig,
        to: Sig,
        is_to_interface: bool,
        names: Names<'w>,
    },

    BaseTypeUnusable(Type<'w>),
    Unimplemented {
        member: Member<'w>,
        is_reabstracted: bool,
    },
    OverrideRefused {
        base: Member<'w>,
        why: BadOverride,
    },
    /// It overrides `now`, which hides the method that it used to override.
    OverrideChangedSlot {
        before: Member<'w>,
        now: Member<'w>,
    },
    /// It overrides nothing. The method that it did override is known, or a member of its name, or both.
    OverrideOrphaned {
        before: Option<Member<'w>>,
        same_name: Member<'w>,
    },
    OverriddenRemoved(Member<'w>),
    ImplementationSkipped(MemberPair<'w>),

    DefaultStale(StaleDefault<'w>),
    EnumNumberStale(MemberPair<'w>),
}

/// Why the runtime refuses a type over one of its overrides.
#[derive(Clone, Copy)]
pub enum BadOverride {
    WiderReturnType,
    BaseSealed,
    BaseInaccessible,
    LessAccessible,
    OtherConstraint,
    ExplicitOfNonVirtual,
    ExplicitOfInaccessible,
}

impl Explain for LinkFault<'_> {
    fn rule(&self) -> Rule {
        match self {
            Self::TypeMissing { .. } => Rule::TypeMissing,
            Self::TypeStoredOtherwise { .. }
            | Self::TypeOfOtherKind(_)
            | Self::AbstractTypeCreated(_)
            | Self::AbstractMemberInSealed(_)
            | Self::RefStructBoxed(_)
            | Self::RefStructOnHeap(_) => Rule::TypeMismatched,
            Self::Inaccessible(_)
            | Self::InaccessibleUnlessOnMono(_)
            | Self::AttributeInaccessible(_)
            | Self::UnmanagedCallersOnly(_) => Rule::ReferenceInaccessible,
            Self::MemberMissing { .. } | Self::NamedArgumentMissing { .. } | Self::FieldStaticChanged(_) => {
                Rule::MemberMissing
            }
            Self::ConstraintUnmet { .. } | Self::RefStructAsTypeArgument { .. } => Rule::ConstraintUnmet,
            Self::AlwaysThrows { .. } => Rule::MemberAlwaysThrows,
            Self::ConversionLost { .. } => Rule::ConversionLost,
            Self::BaseTypeUnusable(_) => Rule::BaseTypeUnusable,
            Self::Unimplemented { .. } | Self::Diamond(_) => Rule::MemberUnimplemented,
            Self::AbstractBaseCalled(_)
            | Self::OverrideRefused { .. }
            | Self::OverrideChangedSlot { .. }
            | Self::OverrideOrphaned { .. }
            | Self::OverriddenRemoved(_)
            | Self::ImplementationSkipped(_) => Rule::OverrideBroken,
            Self::DefaultStale(_) | Self::EnumNumberStale(_) => Rule::ValueStale,
        }
    }

    fn subject(&self) -> Subject<'_> {
        match self {
            Self::TypeMissing { name, lacking, .. } => {
                Subject::named(Target::TypeName { assembly: lacking.name(), name, definition: None })
            }
            Self::MemberMissing { owner, name, sig, .. } => {
                let id = docid::of_signature(&owner.name, name, sig, is_conversion_name(name));
                Subject::named(Target::MissingMember { owner: *owner, id })
            }
            Self::NamedArgumentMissing { attribute, name, is_field } => {
                let id = format!("{}:{}.{name}", if *is_field { 'F' } else { 'P' }, attribute.name);
                Subject::named(Target::MissingMember { owner: *attribute, id })
            }
            Self::AlwaysThrows { owner, id, .. } => {
                Subject::named(Target::MissingMember { owner: *owner, id: id.clone() })
            }
            Self::TypeStoredOtherwise { before, now } => Subject::changed(*before, *now),
            Self::TypeOfOtherKind(ty)
            | Self::AbstractTypeCreated(ty)
            | Self::AbstractMemberInSealed(ty)
            | Self::AttributeInaccessible(ty)
            | Self::RefStructBoxed(ty)
            | Self::RefStructOnHeap(ty)
            | Self::RefStructAsTypeArgument { ty, .. }
            | Self::ConversionLost { ty, .. }
            | Self::BaseTypeUnusable(ty) => Subject::added(*ty),
            Self::Inaccessible(item)
            | Self::InaccessibleUnlessOnMono(item)
            | Self::ConstraintUnmet { generic: item, .. } => Subject::added(item.clone()),
            // The fault is in one accessor, not in its property.
            Self::FieldStaticChanged(member)
            | Self::AbstractBaseCalled(member)
            | Self::UnmanagedCallersOnly(member)
            | Self::OverrideRefused { base: member, .. } => Subject::added(Item::Member(*member)),
            Self::Unimplemented { member, .. }
            | Self::Diamond(member)
            | Self::OverrideOrphaned { before: None, same_name: member } => Subject::added(*member),
            Self::OverrideChangedSlot { before, now }
            | Self::OverrideOrphaned { before: Some(before), same_name: now } => Subject::changed(*before, *now),
            Self::OverriddenRemoved(before) => Subject::removed(*before),
            Self::ImplementationSkipped(pair) | Self::EnumNumberStale(pair) => Subject::changed(pair.old, pair.new),
            Self::DefaultStale(stale) => Subject::changed(stale.old, stale.new),
        }
    }

    fn explain(&self, text: &mut Description) {
        text.facts.remedy = self.remedy(text.has_any(SOURCE));
        match self {
            Self::TypeMissing { name, lacking, thrown } => {
                text.show(Some(name.to_string()), None);
                text.say(format!("{} does not have this type.", lacking.name()));
                text.throws(USES, *thrown);
            }
            Self::TypeStoredOtherwise { before, now } => {
                text.say("It is stored in another way than the caller was compiled for.");
                if before.kind().is_value() != now.kind().is_value() {
                    text.throws(USES, Exception::TypeLoad);
                } else if before.kind() != now.kind() {
                    text.throws("Those that take it for a number", Exception::InvalidProgram);
                }
            }
            Self::TypeOfOtherKind(ty) => {
                text.say(format!(
                    "The caller takes it for a {}.",
                    if ty.kind().is_value() { "class" } else { "struct" }
                ));
                text.throws(USES, Exception::TypeLoad);
            }
            Self::AbstractMemberInSealed(_) => {
                text.say("It is sealed and has an abstract member, so it does not load.");
                text.throws(USES, Exception::TypeLoad);
                text.advise("use a version of the library in which that member has a body");
            }
            Self::AbstractTypeCreated(_) => {
                text.say("The caller creates it.");
                text.throws(USES, Exception::InvalidOperation);
            }
            Self::AttributeInaccessible(_) => text.say("Reflection silently leaves these attributes out."),
            Self::RefStructBoxed(_) => {
                text.say("The caller boxes it, and it is a ref struct.");
                text.throws(USES, Exception::InvalidProgram);
            }
            Self::RefStructOnHeap(_) => {
                text.say("The caller keeps it in a field, and it is a ref struct.");
                text.throws(TYPES, Exception::TypeLoad);
            }
            Self::Diamond(_) => {
                text.say("Two of their interfaces override it, and neither is the more specific.");
                text.throws("Calls of it on these types", Exception::AmbiguousImplementation);
            }
            Self::Inaccessible(item) | Self::InaccessibleUnlessOnMono(item) => {
                if matches!(self, Self::InaccessibleUnlessOnMono(_)) {
                    text.doubt(Doubt::MonoSkipsAccessChecks);
                }
                text.throws(USES, Exception::inaccessible(item.members().iter().any(|member| member.is_field())));
            }

            Self::MemberMissing { owner, name, sig, before, same_name, caller } => {
                text.old = Some(match before {
                    Some(member) => csharp::declaration(&member.item(), Style::Short),
                    None => csharp::reference(*owner, name, sig),
                });
                text.new = same_name.map(|member| csharp::declaration(&member.item(), Style::Short));
                text.throws(USES, Exception::missing(sig.is_field()));
                // C# would show no difference.
                if let Some(other) =
                    same_name.filter(|it| it.sig.stripped().is_spelled_like(&sig.stripped()) && !it.is_literal())
                {
                    let [wanted, found] = [sig, &other.sig].map(|sig| il::signature(sig, name, caller.name()));
                    if wanted == found && other.owner != *owner {
                        text.new = None;
                        text.say(format!("It is now in {}.", Names::full_name(other.owner)));
                    } else {
                        text.show(Some(wanted), Some(found));
                    }
                }
                if !text.has_any(SOURCE) {
                    text.say(STILL_COMPILES);
                }
            }
            Self::NamedArgumentMissing { name, .. } => {
                text.show(Some(name.clone()), None);
                text.throws("Reads of these attributes", Exception::CustomAttributeFormat);
            }
            Self::FieldStaticChanged(field) if field.is_static() => {
                text.say("The caller takes it for an instance field, and every instance silently shares one value.");
            }
            Self::FieldStaticChanged(_) => {
                text.say("The caller takes it for static.");
                text.throws(USES, Exception::InvalidProgram);
            }
            Self::AlwaysThrows { owner, name, platform, .. } => {
                text.show(None, Some(format!("{}.{name}", owner.name.stem())));
                text.throws(format!("On {platform}, these uses"), Exception::PlatformNotSupported);
                text.culprit = Some(Culprit::cause(format!("Some methods that are called always throw on {platform}")));
            }
            Self::UnmanagedCallersOnly(_) => text.say("Only native code may call it, so these calls end the process."),
            Self::AbstractBaseCalled(_) => {
                text.say("The caller calls it as a base method.");
                text.throws(USES, Exception::BadImageFormat);
            }

            Self::ConstraintUnmet { generic, parameter, argument, unmet, names } => {
                text.say(format!(
                    "{} is passed as {}, and {}.",
                    names.of(argument),
                    parameter.name,
                    lack(unmet, *names)
                ));
                text.throws(
                    USES,
                    if matches!(generic, Item::Type(_)) { Exception::TypeLoad } else { Exception::Verification },
                );
            }
            Self::RefStructAsTypeArgument { position, .. } => {
                text.say(format!("It is type argument {} here, and is now a ref struct.", position + 1));
                text.throws(USES, Exception::TypeLoad);
            }
            Self::ConversionLost { from, to, is_to_interface, names, .. } => {
                text.say(format!("The caller uses {} as {}, which it no longer is.", names.of(from), names.of(to)));
                if *is_to_interface {
                    text.throws(USES, Exception::EntryPointNotFound);
                } else {
                    text.throws(USES, Exception::InvalidCast | Exception::ArrayTypeMismatch);
                    text.say("Where nothing casts, they run on an object of the wrong type.");
                }
            }

            Self::BaseTypeUnusable(_) => {
                text.say("They can no longer inherit from it.");
                text.throws(TYPES, Exception::TypeLoad);
            }
            Self::Unimplemented { is_reabstracted, .. } => {
                text.say("They do not supply it.");
                if *is_reabstracted {
                    text.throws("Calls of it on these types", Exception::EntryPointNotFound);
                } else {
                    text.throws(TYPES, Exception::TypeLoad);
                }
            }
            Self::OverrideRefused { base, why } => explain_refusal(*base, *why, text),
            Self::OverrideChangedSlot { before, .. } => {
                text.say("These methods now override one that hides it.");
                text.say(format!("Calls through {} silently miss them.", Names::full_name(before.owner)));
            }
            Self::OverrideOrphaned { .. } | Self::OverriddenRemoved(_) => {
                text.say("These methods no longer override it, and are silently never called.");
            }
            Self::ImplementationSkipped(_) => text.say("Calls through the interface silently miss these methods."),

            Self::DefaultStale(stale) => {
                text.say(format!(
                    "The caller passes {}, the old default; it is now {}.",
                    stale.old_argument(),
                    stale.new_value()
                ));
                text.say(LOOKS_THE_SAME);
            }
            Self::EnumNumberStale(MemberPair { old, new }) => {
                let name = format!("{}.{}", old.owner.name.name, old.name);
                text.say(format!(
                    "The caller passes {}, the old number of {name}; it is now {}.",
                    value(*old),
                    value(*new)
                ));
                text.say(LOOKS_THE_SAME);
            }
        }
    }

    /// The linker has found the places already.
    fn trace(&self) -> Trace {
        Trace::NOBODY
    }

    fn identify(&self, key: Parts) -> Parts {
        match self {
            Self::TypeMissing { .. }
            | Self::AlwaysThrows { .. }
            | Self::NamedArgumentMissing { .. }
            | Self::Inaccessible(_)
            | Self::InaccessibleUnlessOnMono(_)
            | Self::BaseTypeUnusable(_) => key,
            Self::TypeStoredOtherwise { now: ty, .. } | Self::TypeOfOtherKind(ty) => {
                key.about("storage").value(ty.kind().is_value())
            }
            Self::AbstractTypeCreated(_) => key.about("creation"),
            Self::AbstractMemberInSealed(_) => key.about("load"),
            Self::AttributeInaccessible(_) => key.about("attribute"),
            Self::RefStructBoxed(_) => key.about("box"),
            Self::RefStructOnHeap(_) => key.about("field"),
            Self::Diamond(_) => key.about("diamond"),
            Self::MemberMissing { sig, .. } => key.about(sig),
            Self::FieldStaticChanged(field) => key.value(field),
            Self::UnmanagedCallersOnly(_) => key.about("managed call"),
            Self::AbstractBaseCalled(_) => key.about("base call"),
            Self::ConstraintUnmet { parameter, argument, .. } => key.about(argument).value(parameter),
            Self::RefStructAsTypeArgument { position, .. } => key.about(position),
            Self::ConversionLost { to, .. } => key.about(to),
            Self::Unimplemented { member, .. } => key.about(member.name.as_str()),
            Self::OverrideRefused { why, .. } => key.about("refused").value(*why as u8),
            Self::OverrideChangedSlot { now, .. } => key.about("slot").value(now),
            Self::OverrideOrphaned { .. } | Self::OverriddenRemoved(_) => key.about("orphaned"),
            Self::ImplementationSkipped(_) => key.about("skipped"),
            Self::DefaultStale(stale) => key.about(stale.old_position).value(stale),
            Self::EnumNumberStale(MemberPair { old, new }) => key.value(old.number()).value(new.number()),
        }
    }
}

impl LinkFault<'_> {
    /// What the fault alone proves. IL does not show how a use was written, so little does.
    fn remedy(&self, breaks_source: bool) -> Remedy {
        match self {
            Self::DefaultStale(_) | Self::EnumNumberStale(_) => Remedy::Rebuild,
            Self::Unimplemented { member, .. } if breaks_source && member.sig.arity == 0 => Remedy::SourceChanges,
            Self::BaseTypeUnusable(_) | Self::AbstractTypeCreated(_) | Self::Diamond(_) => Remedy::SourceChanges,
            Self::MemberMissing { owner, name, .. } if !could_be_written(*owner, name) => Remedy::SourceChanges,
            _ => Remedy::Unknown,
        }
    }
}

/// Whether the same text could bind to anything: a member of that name, an extension, or what the compiler supplies.
fn could_be_written(owner: Type, name: &str) -> bool {
    const SUPPLIED: [&str; 6] = [".ctor", "op_", "<", "get_Item", "set_Item", "Invoke"];
    let written = name.split_once('_').map_or(name, |(_, rest)| rest);
    let has_name = |ty: Type| ty.members().any(|member| member.name == name || member.item().name() == written);
    SUPPLIED.iter().any(|start| name.starts_with(start))
        || owner.as_instance().supertypes().iter().filter_map(|it| it.ty).any(has_name)
        || owner.world.has_static_member(name)
        || owner.world.has_static_member(written)
}

fn value(constant: Member) -> String {
    constant.constant.as_deref().map(literal::plain).unwrap_or_default()
}

fn lack(unmet: &Unmet, names: Names) -> String {
    match unmet {
        Unmet::Class => "is not a reference type".into(),
        Unmet::Struct => "is not a struct".into(),
        Unmet::New => "has no public parameterless constructor".into(),
        Unmet::NoRefStruct => "may be a ref struct".into(),
        Unmet::StaticMember => "is an interface with a static abstract member".into(),
        Unmet::Type(constraint) => format!("is no {}", names.of(constraint)),
    }
}

fn explain_refusal(base: Member, why: BadOverride, text: &mut Description) {
    text.say(match why {
        BadOverride::WiderReturnType => "These overrides return a less specific type.",
        BadOverride::BaseSealed => "These methods override it, and it is sealed.",
        BadOverride::BaseInaccessible => "These methods override it, and cannot access it.",
        BadOverride::LessAccessible => "These overrides are less accessible than it is.",
        BadOverride::OtherConstraint => "These methods have a constraint that it does not have.",
        BadOverride::ExplicitOfNonVirtual => "These types implement it explicitly, and it is not virtual.",
        BadOverride::ExplicitOfInaccessible => "These types implement it explicitly, and cannot access it.",
    });
    // The loader looks for an interface's method among its virtual ones alone.
    let is_not_found = base.owner.is_interface() && !base.is_virtual();
    text.throws("Their types", if is_not_found { Exception::MissingMethod } else { Exception::TypeLoad });
}
