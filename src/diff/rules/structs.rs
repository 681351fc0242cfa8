//! What callers know of a struct beyond its members.

use super::struct_layout;
use crate::api::constraints::Scope;
use crate::api::{Kind, Mark, Member, Reach, Role, Type};
use crate::finding::cause::{MemberCause, TypeCause};
use crate::finding::{BAKED, BINARY, Finding, MemberPair, SOURCE, TypePair};
use crate::metadata::Spelling;

pub fn compare(types: TypePair<'_>) -> Vec<Finding<'_>> {
    if types.old.kind() != Kind::Struct {
        return Vec::new();
    }
    // One new field can do all three, and the worst speaks for it.
    let fields = made_managed(types).or_else(|| struct_layout::changed(types)).or_else(|| field_added(types));
    [ref_changed(types), inline_array_changed(types), fields].into_iter().flatten().collect()
}

/// `struct Token` becomes `ref struct Token`, or the reverse.
fn ref_changed(types: TypePair<'_>) -> Option<Finding<'_>> {
    match (types.old.has(Mark::IsByRefLike), types.new.has(Mark::IsByRefLike)) {
        (false, true) => Some(types.finding(TypeCause::MadeRefStruct, BINARY | SOURCE)),
        (true, false) => Some(types.finding(TypeCause::RefRemoved, SOURCE)),
        _ => None,
    }
}

/// `[InlineArray(8)]` becomes `[InlineArray(4)]`.
fn inline_array_changed(types: TypePair<'_>) -> Option<Finding<'_>> {
    let (before, after) = (inline_array_length(types.old)?, inline_array_length(types.new).unwrap_or(0));
    if before == after {
        return None;
    }
    Some(types.finding(TypeCause::InlineArrayLengthChanged { before, after }, BAKED).also_if(after < before, SOURCE))
}

fn inline_array_length(ty: Type) -> Option<i128> {
    ty.arguments(Mark::InlineArray)?.integer(0)
}

/// `struct Point { int x; }` gains `string label;`, so `stackalloc Point[4]` no longer works.
fn made_managed(types @ TypePair { old, new }: TypePair<'_>) -> Option<Finding<'_>> {
    let (before, after) = (old.instance_fields(), new.instance_fields());
    // A public struct in a field has a finding of its own, and a hidden one has none.
    let is_same =
        |(a, b): (&Member, &Member)| a.sig.is_spelled_like(&b.sig) && new.assembly.exposes(&b.sig.returns, new.world);
    let is_unchanged = before.len() == after.len() && before.iter().zip(&after).all(is_same);
    // Some reference assemblies leave private fields out, and then a struct only seems to hold nothing.
    if is_unchanged || (before.is_empty() && old.assembly.file.is_reference_assembly()) || old.has(Mark::IsByRefLike) {
        return None;
    }

    let field = after.into_iter().find(|field| Scope::in_type(new).is_unmanaged(&field.sig.returns).is_no())?;
    if !Scope::in_type(old).is_unmanaged(&old.as_sig()).is_yes() {
        return None;
    }
    Some(types.finding(TypeCause::MadeManaged { field }, BINARY | SOURCE))
}

/// `struct Point { public int X; }` gains `int y;`, so `Point p; p.X = 1; Use(p);` no longer compiles.
fn field_added(types @ TypePair { old, new }: TypePair<'_>) -> Option<Finding<'_>> {
    let before = old.instance_fields();
    let was_assignable =
        !before.is_empty() && before.iter().all(|it| it.reach() == Reach::Everyone && !it.is_readonly_field());
    if !was_assignable || !before.iter().all(|field| new.named(&field.name).any(Member::is_field)) {
        return None;
    }

    let mut added = new.instance_fields().into_iter().filter(|field| old.named(&field.name).next().is_none());
    // The compiler only warns of an unassigned field of reference type that the caller cannot see.
    let field =
        added.find(|it| it.reach() == Reach::Everyone || Scope::in_type(new).is_reference(&it.sig.returns).is_no())?;
    Some(types.finding(TypeCause::FieldAdded { field }, SOURCE))
}

/// `readonly set` becomes `set`, or the whole struct loses `readonly`.
pub fn setters_not_readonly(types: TypePair<'_>) -> Vec<Finding<'_>> {
    if types.old.kind() != Kind::Struct {
        return Vec::new();
    }
    let mut findings = Vec::new();
    for old in types.old.members().filter(|it| it.role() == Some(Role::Set) && !it.is_static() && !it.is_init()) {
        if let Some(new) = types.new.spelled(&old.name, &old.sig).next()
            && is_readonly(old)
            && !is_readonly(new)
        {
            findings.push(MemberPair { old, new }.finding(MemberCause::SetterReadonlyRemoved, SOURCE));
        }
    }
    findings
}

fn is_readonly(setter: Member) -> bool {
    setter.marks.has(Mark::IsReadOnly) || setter.owner.has(Mark::IsReadOnly)
}
