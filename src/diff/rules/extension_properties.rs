//! An extension property is used only where nothing else of its name applies to the receiver.

use crate::api::constraints::Scope;
use crate::api::{Mark, Member, Reach, Type};
use crate::diff::comparison::Comparison;
use crate::finding::cause::AddedCause;
use crate::finding::{Finding, Impacts, REBIND, SOURCE};
use crate::metadata::Sig;
use crate::overload::{Conversions, ExtensionProperty};

pub fn contested_in<'w>(comparison: &Comparison<'w>, new: Type<'w>) -> Vec<Finding<'w>> {
    if !new.has(Mark::Extension) {
        return Vec::new();
    }
    new.members().filter_map(|member| contested_by(comparison, member)).collect()
}

/// `extension(string text) { bool Blank }` was there, and `Blank(this string text, char filler)` is new.
/// Or the extended type itself gains a member of that name.
pub fn contested_by<'w>(comparison: &Comparison<'w>, new: Member<'w>) -> Option<Finding<'w>> {
    // The static method behind an extension property is no accessor in metadata.
    let name = new.def.name.strip_prefix("get_").or(new.def.name.strip_prefix("set_")).unwrap_or(&new.def.name);
    if new.reach() != Reach::Everyone {
        return None;
    }
    for old in comparison.old_extensions().properties(name) {
        let is_kept = comparison.new_extensions().properties(name).any(|it| it.class().name == old.class().name);
        if is_kept && let Some(impacts) = impacts_on(comparison, old, new, name) {
            return Some(Finding::added(new, AddedCause::ContestsProperty(old.item.clone()), impacts));
        }
    }
    None
}

fn impacts_on<'w>(
    comparison: &Comparison<'w>,
    old: &ExtensionProperty,
    new: Member<'w>,
    name: &str,
) -> Option<Impacts> {
    let conversions = Conversions::new(Scope::new(comparison.new, &[], &[]));
    let fits = |from: &Sig, to: &Sig| {
        to.is_generic_parameter() || is_instance_of(from, to) || conversions.fits_receiver(from, to)
    };
    let overlaps = |receiver: &Sig| fits(receiver, old.extended) || fits(old.extended, receiver);
    let is_imported_too = new.owner.name.namespace == old.class().name.namespace;

    let mut properties = comparison.new_extensions().properties(name);
    if let Some(rival) = properties.find(|it| it.implementations.contains(&new)) {
        // Of two, the one for the narrower receiver wins.
        if !is_imported_too || rival.is_static() != old.is_static() || !fits(rival.extended, old.extended) {
            return None;
        }
        return Some(if fits(old.extended, rival.extended) { SOURCE } else { REBIND });
    }
    if new.is_extension() {
        let competes = is_imported_too && !old.is_static() && overlaps(new.sig.params[0].referent());
        return if competes { Some(SOURCE) } else { None };
    }
    if new.owner.is_static() || new.is_static() != old.is_static() || !overlaps(&new.owner.as_sig()) {
        return None;
    }
    let value = if new.is_field() || new.params.is_empty() { &new.sig.returns } else { new.sig.params.last()? };
    let is_read_alike = !new.is_ordinary_method() && conversions.is_implicit(value.referent(), old.value());
    Some(if is_read_alike { REBIND } else { SOURCE })
}

/// `List<int>` for `List<T>`.
fn is_instance_of(from: &Sig, to: &Sig) -> bool {
    to.any(&mut Sig::is_generic_parameter) && to.type_name().is_some() && from.type_name() == to.type_name()
}
