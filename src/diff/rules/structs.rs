//! What callers know of a struct beyond its members.

use super::{CALLERS, struct_layout};
use crate::api::constraints::Scope;
use crate::api::{Kind, Mark, Member, Reach, Role, Type};
use crate::diff::types::TypePair;
use crate::finding::{BAKED, BINARY, Finding, Rule, SOURCE, exception};

pub fn compare(pair: TypePair) -> Vec<Finding> {
    if pair.old.kind() != Kind::Struct {
        return Vec::new();
    }
    let fields = made_managed(pair).or_else(|| struct_layout::changed(pair)).or_else(|| field_added(pair));
    [ref_changed(pair), inline_array_changed(pair), fields].into_iter().flatten().collect()
}

fn ref_changed(TypePair { old, new }: TypePair) -> Option<Finding> {
    match (old.has(Mark::IsByRefLike), new.has(Mark::IsByRefLike)) {
        (false, true) => {
            let finding = Finding::changed(Rule::StructMadeRef, BINARY | SOURCE, old, new);
            Some(finding.throws(&format!("{CALLERS} that use it as a type argument or a field"), exception::TYPE_LOAD))
        }
        (true, false) => {
            let finding = Finding::changed(Rule::StructRefRemoved, SOURCE, old, new);
            Some(
                finding.says("Source that declares it scoped, or disposes it without IDisposable, no longer compiles."),
            )
        }
        _ => None,
    }
}

fn inline_array_changed(TypePair { old, new }: TypePair) -> Option<Finding> {
    let length = |ty: Type| ty.arguments(Mark::InlineArray)?.integer(0);
    let (before, after) = (length(old)?, length(new).unwrap_or(0));
    let finding = (before != after)
        .then(|| Finding::changed(Rule::InlineArrayLengthChanged, BAKED | SOURCE.when(after < before), old, new))?;
    let finding =
        finding.detail(after).says(format!("Compiled callers keep using a length of {before} until they are rebuilt."));
    Some(finding.says(if after < before { "They read and write past its end, with no exception." } else { "" }))
}

pub fn is_unmanaged(ty: Type) -> Option<bool> {
    Scope::new(ty.world, ty.generics(), &[]).is_unmanaged(&ty.as_sig())
}

fn made_managed(TypePair { old, new }: TypePair) -> Option<Finding> {
    let (before, after) = (old.instance_fields(), new.instance_fields());
    // Some reference assemblies leave private fields out, and then a struct only seems to hold nothing.
    let is_stripped = before.is_empty() && old.assembly.file.is_reference_assembly();
    if before.iter().map(|it| &it.def.sig).eq(after.iter().map(|it| &it.def.sig))
        || is_stripped
        || old.has(Mark::IsByRefLike)
    {
        return None;
    }
    let scope = Scope::new(new.world, new.generics(), &[]);
    let reference = after
        .iter()
        .find(|it| scope.is_unmanaged(&it.sig.returns) == Some(false))
        .filter(|_| is_unmanaged(old) == Some(true))?;
    let finding = Finding::changed(Rule::StructMadeManaged, BINARY | SOURCE, old, new)
        .says(format!("Its field {} holds a reference.", reference.name));
    Some(finding.throws(&format!("{CALLERS} that put it in stack or native memory"), "ArgumentException"))
}

fn field_added(TypePair { old, new }: TypePair) -> Option<Finding> {
    let before = Some(old.instance_fields()).filter(|fields| {
        !fields.is_empty() && fields.iter().all(|it| it.reach() == Reach::Everyone && !it.is_readonly_field())
    })?;
    let scope = Scope::new(new.world, new.generics(), &[]);
    // The compiler only warns of an unassigned field of reference type that the caller cannot see.
    let must_be_assigned =
        |it: &Member| it.reach() == Reach::Everyone || scope.is_reference(&it.sig.returns) == Some(false);
    let after = new.instance_fields();
    let keeps_all = before.iter().all(|old| new.named(&old.name).any(|it| it.is_field()));
    let field =
        after.iter().filter(|_| keeps_all).find(|it| must_be_assigned(it) && old.named(&it.name).next().is_none())?;
    let finding = Finding::changed(Rule::StructFieldAdded, SOURCE, old, new);
    Some(finding.says(format!(
        "Source that assigns it field by field no longer compiles, as it leaves {} unassigned.",
        field.name
    )))
}

pub fn setters_not_readonly(TypePair { old, new }: TypePair) -> Vec<Finding> {
    if old.kind() != Kind::Struct {
        return Vec::new();
    }
    let is_readonly = |it: Member| it.marks.has(Mark::IsReadOnly) || it.owner.has(Mark::IsReadOnly);
    let setters =
        old.members().filter(|it| it.role() == Some(Role::Set) && !it.is_static() && !it.is_init() && is_readonly(*it));
    let lost = |before: Member| {
        let after = new.spelled(&before.name, &before.sig).next().filter(|it| !is_readonly(*it))?;
        Some(
            Finding::changed(Rule::SetterReadonlyRemoved, SOURCE, before, after)
                .says("Source that sets it on a read-only variable no longer compiles."),
        )
    };
    setters.filter_map(lost).collect()
}
