//! Fields whose name and type are unchanged.

use crate::api::{Kind, Mark, Member};
use crate::finding::cause::MemberCause;
use crate::finding::{BINARY, Finding, MemberPair, REBIND, SOURCE};
use crate::metadata::Spelling;

pub fn compare(pair: MemberPair<'_>) -> Vec<Finding<'_>> {
    // `const` stands for `static readonly`, and the rules on constants report it.
    if pair.old.constant.is_some() || pair.new.is_literal() {
        return Vec::new();
    }
    [static_changed(pair), buffer_retyped(pair), made_readonly(pair), made_writable(pair)]
        .into_iter()
        .flatten()
        .collect()
}

/// `int Count` becomes `static int Count`. A field's signature does not say which, so callers still link.
fn static_changed(pair: MemberPair<'_>) -> Option<Finding<'_>> {
    if pair.old.is_static() == pair.new.is_static() {
        return None;
    }
    Some(pair.finding(MemberCause::FieldStaticChanged, BINARY | SOURCE))
}

/// `fixed byte Data[8]` becomes `fixed int Data[8]`. Callers link to the one field of the buffer's hidden struct.
fn buffer_retyped(pair: MemberPair<'_>) -> Option<Finding<'_>> {
    if pair.old.fixed_buffer()?.element.is_spelled_like(&pair.new.fixed_buffer()?.element) {
        return None;
    }
    Some(pair.finding(MemberCause::FixedBufferRetyped, BINARY | SOURCE))
}

/// `int Count` becomes `readonly int Count`. Optimised code takes a static one for a constant.
fn made_readonly(pair @ MemberPair { old, new }: MemberPair<'_>) -> Option<Finding<'_>> {
    if old.is_readonly_field() || !new.is_readonly_field() {
        return None;
    }
    Some(pair.finding(MemberCause::MadeReadonly, SOURCE).also_if(new.is_static(), BINARY))
}

/// `readonly Counter Hits` loses `readonly`, so `Hits.Increment()` stops working on a copy.
fn made_writable(pair @ MemberPair { old, new }: MemberPair<'_>) -> Option<Finding<'_>> {
    if !old.is_readonly_field() || new.is_readonly_field() {
        return None;
    }
    let ty = new.owner.world.instance(&new.sig.returns).ty?;
    if ty.kind() != Kind::Struct || ty.has(Mark::IsReadOnly) {
        return None;
    }
    // A reference assembly does not show the real fields.
    let fields = ty.instance_fields();
    if !fields.is_empty() && fields.iter().all(|it| it.is_readonly_field()) && !ty.assembly.file.is_reference_assembly()
    {
        return None;
    }
    let mutator = ty.members().find(|method| may_mutate(*method))?;
    Some(pair.finding(MemberCause::MadeWritable { mutator }, REBIND))
}

fn may_mutate(method: Member) -> bool {
    if !method.is_ordinary_method() || method.is_static() || method.is_virtual() || method.marks.has(Mark::IsReadOnly) {
        return false;
    }
    // Older frameworks do not mark their structs readonly, so there only a method without a result is taken to change one.
    method.owner.assembly.is_subject() || method.sig.returns.is_void()
}
