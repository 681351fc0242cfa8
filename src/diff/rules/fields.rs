//! Fields whose name and type are unchanged.

use super::CALLERS;
use crate::api::{Kind, Mark, Member};
use crate::diff::members::MemberPair;
use crate::finding::{BINARY, Finding, REBIND, Rule, SOURCE, exception};
use crate::metadata::Sig;

pub fn compare(pair: &MemberPair) -> Option<Finding> {
    static_changed(pair)
        .or_else(|| buffer_retyped(pair))
        .or_else(|| made_readonly(pair))
        .or_else(|| made_writable(pair))
}

/// A field's signature does not say whether it is static, so callers still link.
fn static_changed(&MemberPair { old, new }: &MemberPair) -> Option<Finding> {
    let finding = (old.is_static() != new.is_static())
        .then(|| Finding::changed(Rule::MemberStaticChanged, BINARY | SOURCE, old, new))?;
    Some(match new.is_static() {
        true => finding.says("Compiled callers still link, and every instance now silently shares one value."),
        false => finding.throws(CALLERS, exception::INVALID_PROGRAM),
    })
}

/// Callers link to the one field of a fixed buffer's hidden struct.
fn buffer_retyped(&MemberPair { old, new }: &MemberPair) -> Option<Finding> {
    let is_retyped = old.fixed_buffer()?.0 != new.fixed_buffer()?.0;
    is_retyped.then(|| {
        Finding::changed(Rule::MemberTypeChanged, BINARY | SOURCE, old, new)
            .throws("Compiled callers that index it", exception::MISSING_FIELD)
    })
}

fn made_readonly(&MemberPair { old, new }: &MemberPair) -> Option<Finding> {
    let finding = (new.is_readonly_field() && !old.is_readonly_field())
        .then(|| Finding::changed(Rule::FieldMadeReadonly, BINARY.when(new.is_static()) | SOURCE, old, new))?;
    let finding =
        finding.says(if new.is_static() { "What compiled callers write to it may be silently lost." } else { "" });
    Some(finding.says("Source that writes it no longer compiles."))
}

fn made_writable(&MemberPair { old, new }: &MemberPair) -> Option<Finding> {
    if !old.is_readonly_field() || new.is_readonly_field() || old.constant.is_some() {
        return None;
    }
    let ty = new
        .owner
        .world
        .instance(&new.sig.returns)
        .ty
        .filter(|ty| ty.kind() == Kind::Struct && !ty.has(Mark::IsReadOnly))?;
    // Older frameworks do not mark their structs readonly, so there only a method without a result is taken to change one.
    let may_mutate = |it: &Member| {
        !it.marks.has(Mark::IsReadOnly) && (ty.world.is_subject(ty.assembly) || it.sig.returns == Sig::VOID)
    };
    let mutates = |it: &Member| it.is_ordinary_method() && !it.is_static() && !it.is_virtual() && may_mutate(it);
    let method = ty.members().find(mutates)?;
    let finding = Finding::changed(Rule::FieldMadeWritable, REBIND, old, new);
    Some(
        finding.says(format!("Compiled callers call {} on a copy, and rebuilt ones on the field itself.", method.name)),
    )
}
