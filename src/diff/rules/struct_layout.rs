//! The byte layout of structs that declare one.

use foldhash::HashMap;
use smol_str::SmolStr;

use crate::api::constraints::Scope;
use crate::api::{Kind, LayoutKind, Reach, Type, docid};
use crate::base::limits;
use crate::finding::cause::{LayoutChange, TypeCause};
use crate::finding::{BINARY, Finding, TypePair};
use crate::metadata::{BySpelling, Sig, Spelling};

const POINTER: u64 = 8;

#[derive(Clone, Copy)]
struct Extent {
    size: u64,
    alignment: u64,
}

/// As a 64-bit process lays it out.
struct Layout {
    extent: Extent,
    /// Of the public fields.
    offsets: Vec<(SmolStr, u64)>,
}

/// `[StructLayout(LayoutKind.Sequential, Pack = 1)] struct Header` gets `Pack = 4`, or another field.
pub fn changed(types @ TypePair { old, new }: TypePair<'_>) -> Option<Finding<'_>> {
    old.declared_layout().or(new.declared_layout())?;
    if holds_reference(old) || holds_reference(new) {
        return None;
    }
    // An opaque struct promises no more than the size that it declares.
    let is_opaque = !old.instance_fields().iter().any(|field| field.reach() == Reach::Everyone);
    if is_opaque && declared_size(old)? == declared_size(new)? {
        return None;
    }

    let change = match (layout(old, 0), layout(new, 0)) {
        (Some(before), Some(after)) => difference(&before, &after)?,
        _ if is_declared_alike(old, new) => return None,
        _ => LayoutChange::Redeclared,
    };
    Some(types.finding(TypeCause::LayoutChanged(change), BINARY))
}

fn holds_reference(ty: Type) -> bool {
    Scope::in_type(ty).is_unmanaged(&ty.as_sig()).is_no()
}

fn declared_size(ty: Type) -> Option<u32> {
    ty.declared_layout().map(|layout| layout.size).filter(|&size| size > 1)
}

fn is_declared_alike(old: Type, new: Type) -> bool {
    let (before, after) = (old.instance_fields(), new.instance_fields());
    old.declared_layout() == new.declared_layout()
        && before.len() == after.len()
        && before.iter().zip(&after).all(|(a, b)| a.sig.is_spelled_like(&b.sig) && a.field_offset() == b.field_offset())
}

fn difference(old: &Layout, new: &Layout) -> Option<LayoutChange> {
    let new_offsets: HashMap<_, _> = new.offsets.iter().cloned().collect();
    for (field, before) in old.offsets.iter().cloned() {
        if let Some(&after) = new_offsets.get(&field)
            && after != before
        {
            return Some(LayoutChange::FieldMoved { field, before, after });
        }
    }
    let (before, after) = (old.extent.size, new.extent.size);
    if before != after { Some(LayoutChange::Resized { before, after }) } else { None }
}

/// `None` where a field's type is not at hand.
fn layout(ty: Type, depth: usize) -> Option<Layout> {
    let declared = ty.declared_layout().unwrap_or_default();
    let (mut size, mut alignment, mut offsets) = (0u64, 1, Vec::new());
    let mut measured = HashMap::default();
    for field in ty.instance_fields() {
        let sig = field.def.sig.returns.unmodified();
        let mut extent = (*measured.entry(BySpelling(sig)).or_insert_with(|| measure(ty, sig, depth)))?;
        if declared.pack > 0 {
            extent.alignment = extent.alignment.min(declared.pack.into());
        }
        let offset = match field.field_offset() {
            _ if declared.kind == LayoutKind::CUnion => 0,
            Some(explicit) => explicit.into(),
            None => size.checked_next_multiple_of(extent.alignment)?,
        };
        if field.reach() == Reach::Everyone {
            offsets.push((field.name.clone(), offset));
        }
        size = size.max(offset.checked_add(extent.size)?);
        alignment = alignment.max(extent.alignment);
    }

    size = if declared.size > 0 {
        size.max(declared.size.into())
    } else {
        size.checked_next_multiple_of(alignment)?.max(1)
    };
    Some(Layout { extent: Extent { size, alignment }, offsets })
}

fn measure(owner: Type, sig: &Sig, depth: usize) -> Option<Extent> {
    let size = match sig {
        Sig::Primitive(primitive) => primitive.size().map_or(POINTER, u64::from),
        Sig::Pointer(_) | Sig::FunctionPointer(_) => POINTER,
        Sig::Named(named) if named.args.is_empty() => return measure_nested(owner.world.find(&named.name)?, depth + 1),
        _ => return None,
    };
    Some(Extent { size, alignment: size })
}

fn measure_nested(ty: Type, depth: usize) -> Option<Extent> {
    if ty.assembly.is_default_reference() || !matches!(ty.kind(), Kind::Struct | Kind::Enum) {
        return None;
    }
    if depth > limits::LAYOUT_DEPTH {
        let message = "It lies too deep within a struct of declared layout, whose offsets were not compared.";
        ty.world.note_skipped(ty.assembly.name(), docid::of_type(&ty.name), message);
        return None;
    }
    Some(layout(ty, depth)?.extent)
}
