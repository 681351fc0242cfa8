//! What happened to a member that callers no longer bind to.

use super::{constants, operators, overloads};
use crate::api::constraints::Scope;
use crate::api::{Answer, Member, Reach};
use crate::diff::comparison::Comparison;
use crate::diff::successors::Lost;
use crate::finding::cause::{Loss, LostMember};
use crate::finding::{BINARY, Finding, REBIND, SOURCE, TypePair};
use crate::mend::Shim;
use crate::metadata::Spelling;
use crate::overload::{Conversions, Replacement, recompile};

pub fn judge<'w>(comparison: &Comparison<'w>, types: TypePair<'w>, lost: Lost<'w>) -> Finding<'w> {
    let old = lost.old;
    if old.constant.is_some() {
        return constants::lost(lost, None);
    }
    let loss = match lost.successor {
        Some(successor) => replaced(old, successor),
        None => moved(types, old)
            .or_else(|| conversion_moved(types, old))
            .or_else(|| accessor_removed(types, old))
            .unwrap_or(Loss::Removed),
    };
    let fallback = operators::fallback(types, old).or_else(|| overloads::fallback(comparison, types, old));

    let compiles = match loss {
        Loss::Replaced { successor, .. } => recompile::every_use_compiles(old, successor),
        // An explicit implementation names the interface that declares the method.
        Loss::Moved { .. } if old.is_field() => Answer::Yes,
        Loss::ConversionMoved { .. } => recompile::plain_use_compiles(types.new, &old.name, &old.sig),
        // A method can also be a method group, which its fallback may not fit.
        _ => (fallback.is_some() && !old.has_overriders() && !old.is_ordinary_method()).into(),
    };
    if let Answer::Unknown(Some(missing)) = &compiles {
        old.item().note_needs(missing, "Source that uses it may no longer compile, but");
    }
    let rebinds = fallback.is_some() || matches!(loss, Loss::Replaced { shifted: Some(_), .. });
    let shim = Shim::find(old, types.new, lost.successor);
    let finding = Finding::new(LostMember { old, loss, fallback, shim, compiles: compiles.is_yes() }, BINARY)
        .also_if(compiles.is_no(), SOURCE)
        .also_if(rebinds, REBIND);
    finding.for_inheritors_if(old.reach() == Reach::Subclasses)
}

fn replaced<'w>(old: Member<'w>, successor: Member<'w>) -> Loss<'w> {
    let how = Replacement::between(old, successor);
    let shifted = if how == Replacement::ParametersChanged { shifted_argument(old, successor) } else { None };
    Loss::Replaced { successor, how, shifted }
}

/// `Log(string text, int level = 0)` becomes `Log(string text, int code = 0, int level = 0)`, so `Log("x", 2)` sets `code`.
fn shifted_argument(old: Member, new: Member) -> Option<usize> {
    let shared = old.written_parameters().min(new.params.len());
    let position = (0..shared).find(|&position| {
        let (was, is) = (&old.params[position].name, &new.params[position].name);
        was != is && (new.has_parameter(was) || old.has_parameter(is))
    })?;

    let conversions = Conversions::new(Scope::in_member(new));
    let mut types = old.sig.params.iter().zip(&new.sig.params).take(shared);
    let takes_all = types.all(|(from, to)| conversions.is_implicit(&from.stripped(), &to.stripped()));
    let only_in_new = new.params.iter().take(new.written_parameters()).skip(old.params.len());
    let only_in_old = old.params.iter().skip(new.params.len());
    let rest_is_optional = only_in_new.chain(only_in_old).all(|parameter| parameter.default.is_some());
    if takes_all && rest_is_optional { Some(position) } else { None }
}

/// A field moves to a base class, or `void Read()` from `IStream` to its base `IReader`.
fn moved<'w>(types: TypePair<'w>, old: Member<'w>) -> Option<Loss<'w>> {
    if !old.is_field() && !types.new.is_interface() {
        return None;
    }
    let supertypes = types.new.as_instance().supertypes();
    let mut inherited = supertypes.iter().skip(1).filter_map(|supertype| supertype.declared(&old.name, &old.sig));
    Some(Loss::Moved { to: inherited.find(|bound| bound.member.reach() >= old.reach())?.member })
}

/// `implicit operator Kelvin(Celsius c)` moves from `Celsius` to `Kelvin`.
fn conversion_moved<'w>(types: TypePair<'w>, old: Member<'w>) -> Option<Loss<'w>> {
    if !old.is_conversion() {
        return None;
    }
    let ends = old.def.sig.types().filter_map(|end| types.new.world.instance(end.referent().without_nullable()).ty);
    let mut operators = ends.flat_map(|ty| ty.named("op_Implicit").chain(ty.named("op_Explicit")));
    Some(Loss::ConversionMoved { to: operators.find(|it| it.owner != types.new && it.sig.is_spelled_like(&old.sig))? })
}

/// `{ get; set; }` becomes `{ get; }`.
fn accessor_removed<'w>(types: TypePair<'w>, old: Member<'w>) -> Option<Loss<'w>> {
    let (instance, item) = (types.new.as_instance(), old.item());
    let mut others = item.members().iter().filter(|accessor| **accessor != old);
    Some(Loss::AccessorRemoved {
        remaining: others.find_map(|other| instance.declared(&other.name, &other.sig))?.member,
    })
}
