//! The byte layout of structs that declare one.

use smol_str::SmolStr;

use super::structs::is_unmanaged;
use crate::api::{Kind, Reach, Type};
use crate::diff::types::TypePair;
use crate::finding::{BINARY, Finding, Rule};
use crate::metadata::{Sig, flags};

const POINTER: u64 = 8;
const DEEPEST: usize = 4;

/// As a 64-bit process lays it out.
struct Layout {
    size: u64,
    alignment: u64,
    /// Of the public fields.
    offsets: Vec<(SmolStr, u64)>,
}

/// The compiler gives an empty struct a size of one, which declares nothing.
fn declaration(ty: Type) -> Option<(bool, u32, u32)> {
    let (pack, size) = ty.declared_layout().unwrap_or_default();
    Some((ty.flags & flags::ty::EXPLICIT != 0, pack, size))
        .filter(|&(is_explicit, pack, size)| is_explicit || pack > 0 || size > 1)
}

pub fn changed(TypePair { old, new }: TypePair) -> Option<Finding> {
    declaration(old).or(declaration(new))?;
    // An opaque struct promises no more than the size that it declares.
    let is_opaque = !old.instance_fields().iter().any(|it| it.reach() == Reach::Everyone);
    let declared_size = |ty| declaration(ty).map(|(.., size)| size).filter(|&size| size > 1);
    if [old, new].into_iter().any(|ty| is_unmanaged(ty) == Some(false))
        || (is_opaque && declared_size(old)? == declared_size(new)?)
    {
        return None;
    }
    let difference = match layout(old, 0).zip(layout(new, 0)) {
        Some((before, after)) => difference(&before, &after)?,
        None => {
            let fields = |ty: Type| {
                ty.instance_fields().iter().map(|it| (it.sig.returns.clone(), it.field_offset())).collect::<Vec<_>>()
            };
            (declaration(old) != declaration(new) || fields(old) != fields(new))
                .then(|| "Its declared layout differs.".to_owned())?
        }
    };
    let finding = Finding::changed(Rule::StructLayoutChanged, BINARY, old, new).detail(&difference).says(difference);
    Some(finding.says("Callers that read it from bytes, or pass it to native code, silently get other values."))
}

fn difference(before: &Layout, after: &Layout) -> Option<String> {
    let now: foldhash::HashMap<_, _> = after.offsets.iter().cloned().collect();
    let moved = before.offsets.iter().find_map(|(name, was)| {
        let is = now.get(name).filter(|is| *is != was)?;
        Some(format!("{name} moved from offset {was} to {is}."))
    });
    moved.or_else(|| {
        (before.size != after.size).then(|| format!("Its size went from {} to {} bytes.", before.size, after.size))
    })
}

fn layout(ty: Type, depth: usize) -> Option<Layout> {
    let (_, pack, declared_size) = declaration(ty).unwrap_or_default();
    let mut layout = Layout { size: 0, alignment: 1, offsets: Vec::new() };
    let mut measured = foldhash::HashMap::default();
    for field in ty.instance_fields() {
        let sig = field.def.sig.returns.unmodified();
        let (size, natural) = (*measured.entry(sig).or_insert_with(|| measure(ty, sig, depth)))?;
        let alignment = if pack > 0 { natural.min(pack.into()) } else { natural };
        let offset =
            field.field_offset().map_or(layout.size.checked_next_multiple_of(alignment), |it| Some(it.into()))?;
        layout.offsets.extend((field.reach() == Reach::Everyone).then(|| (field.name.clone(), offset)));
        (layout.size, layout.alignment) = (layout.size.max(offset.checked_add(size)?), layout.alignment.max(alignment));
    }
    layout.size = if declared_size > 0 {
        layout.size.max(declared_size.into())
    } else {
        layout.size.checked_next_multiple_of(layout.alignment)?.max(1)
    };
    Some(layout)
}

/// The size and alignment of a field's type.
fn measure(owner: Type, sig: &Sig, depth: usize) -> Option<(u64, u64)> {
    let size = match sig {
        Sig::Primitive(primitive) => primitive.size().map_or(POINTER, u64::from),
        Sig::Pointer(_) | Sig::FunctionPointer(_) => POINTER,
        Sig::Named(named) if named.args.is_empty() && depth < DEEPEST => {
            let ty = owner
                .world
                .find(&named.name)
                .filter(|ty| !ty.assembly.is_stand_in && matches!(ty.kind(), Kind::Struct | Kind::Enum))?;
            return layout(ty, depth + 1).map(|it| (it.size, it.alignment));
        }
        _ => return None,
    };
    Some((size, size))
}
