//! The id under which other tools follow a finding: code scanning, test reports, links into a page.
//!
//! It is coarser than a key, and its recipe is released. So the texts here are frozen, whatever becomes of the messages
//! that they resemble, and a new cause adds nothing unless two of its findings can share a rule and a target.

use itertools::Itertools;
use sha1::{Digest, Sha1};

use super::cause::{
    AssemblyCause, AssemblyChange, BadOverride, Cause, ComChange, Hazard, HazardCause, LayoutChange, LinkFault, Loss,
    LostMember, MemberCause, MemberChange, Pattern, TypeCause, TypeChange,
};
use super::{Rule, StaleDefault};
use crate::api::{Member, docid};
use crate::base::text;
use crate::syntax::{Names, Style, csharp, literal};

pub fn of(cause: &Cause, rule: Rule, assembly: &str, target: &str, caller: &str) -> String {
    let identity = [rule.id(), assembly, target, &detail(cause).unwrap_or_default(), caller].join("\0");
    text::hex(&Sha1::digest(identity)[..8])
}

fn detail(cause: &Cause) -> Option<String> {
    Some(match cause {
        Cause::AssemblyChange(AssemblyChange {
            cause: AssemblyCause::InternalsVisibleToRemoved { assembly }, ..
        }) => assembly.to_string(),
        Cause::Mispacked(mispacked) => mispacked.file.entry.to_lowercase(),
        Cause::TypeChange(change) => of_type(change)?,
        Cause::MemberChange(change) => of_member(change)?,
        Cause::LostMember(LostMember { old, loss: Loss::AccessorRemoved { .. }, .. }) => {
            csharp::accessor_keyword(*old).into()
        }
        Cause::LinkFault(fault) => of_link(fault)?,
        Cause::Hazard(Hazard { cause: HazardCause::DefaultDiffers(stale), .. }) => docid::of_member(stale.old),
        _ => return None,
    })
}

fn of_type(change: &TypeChange) -> Option<String> {
    Some(match &change.cause {
        TypeCause::BaseTypeRemoved(supertype) | TypeCause::InterfaceRemoved(supertype) => docid::of_sig(&supertype.sig),
        TypeCause::ReimplementationRemoved { interface, .. } => {
            Names::in_type(change.old, Style::Short).of(&interface.sig)
        }
        TypeCause::Com(ComChange::CannotBeCreated | ComChange::NeedsRef(_)) => "syntax".into(),
        TypeCause::DispatchChanged { method, .. } | TypeCause::DispatchReachesOverrides { method, .. } => {
            docid::of_member(*method)
        }
        TypeCause::DefaultOverrideAdded { method, .. } => method.to_string(),
        TypeCause::ConstraintTightened(parameter)
        | TypeCause::UnmanagedRequired(parameter)
        | TypeCause::VarianceRemoved(parameter) => parameter.name.to_string(),
        TypeCause::EnumValuesChanged(members) => members.iter().filter_map(|pair| constant(pair.new)).join(","),
        TypeCause::InlineArrayLengthChanged { after, .. } => after.to_string(),
        TypeCause::LayoutChanged(LayoutChange::FieldMoved { field, before, after }) => {
            format!("{field} moved from offset {before} to {after}.")
        }
        TypeCause::LayoutChanged(LayoutChange::Resized { before, after }) => {
            format!("Its size went from {before} to {after} bytes.")
        }
        TypeCause::LayoutChanged(LayoutChange::Redeclared) => "Its declared layout differs.".into(),
        TypeCause::CompilerAttributeRemoved(mark) => mark.name().into(),
        TypeCause::PatternChanged(Pattern::CollectionBuilder) => "builder".into(),
        TypeCause::PatternChanged(Pattern::EnumeratorDisposed { .. }) => "dispose".into(),
        TypeCause::PatternChanged(Pattern::SecondElementType) => "elements".into(),
        TypeCause::CasesAdded(cases) => cases.iter().map(|case| docid::of_type(&case.name)).sorted().join(","),
        _ => return None,
    })
}

fn of_member(change: &MemberChange) -> Option<String> {
    Some(match &change.cause {
        MemberCause::ConstantValueChanged => constant(change.new)?,
        MemberCause::ConstraintTightened { parameter, .. }
        | MemberCause::UnmanagedRequired(parameter)
        | MemberCause::ConstraintLoosened(parameter) => parameter.name.to_string(),
        MemberCause::DefaultsChanged(stale) => stale.iter().map(new_default).join(","),
        MemberCause::ConditionalChanged { after, .. } => after.iter().join(","),
        _ => return None,
    })
}

fn of_link(fault: &LinkFault) -> Option<String> {
    Some(match fault {
        LinkFault::ConstraintUnmet { argument: ty, .. } | LinkFault::ConversionLost { to: ty, .. } => docid::of_sig(ty),
        LinkFault::OverrideRefused { why, .. } => String::from(match why {
            BadOverride::WiderReturnType => "These overrides return a less specific type.",
            BadOverride::BaseSealed => "These methods override it, and it is sealed.",
            BadOverride::BaseInaccessible => "These methods override it, and cannot access it.",
            BadOverride::LessAccessible => "These overrides are less accessible than it is.",
            BadOverride::OtherConstraint => "These methods have a constraint that it does not have.",
            BadOverride::ExplicitOfNonVirtual => "These types implement it explicitly, and it is not virtual.",
            BadOverride::ExplicitOfInaccessible => "These types implement it explicitly, and cannot access it.",
        }),
        LinkFault::DefaultStale(stale) => format!("{}={}", stale.old_position, new_default(stale)),
        LinkFault::EnumNumberStale(pair) => constant(pair.new)?,
        _ => return None,
    })
}

fn constant(member: Member) -> Option<String> {
    member.constant.as_deref().map(literal::plain)
}

/// As a machine with no references spells it.
fn new_default(stale: &StaleDefault) -> String {
    let (method, position) = (stale.new, stale.new_position);
    literal::omitted_without_references(method, position, Names::in_member(method, Style::Short)).unwrap_or_default()
}
