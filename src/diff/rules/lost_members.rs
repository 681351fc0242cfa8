//! Says what happened to a member that callers no longer bind to, and how to bring it back.

use super::{CALLERS, constants, heirs, operators, overloads, parameters};
use crate::api::constraints::Scope;
use crate::api::{Item, Kind, Member, Reach, RefKind, Role, docid};
use crate::base::text::join;
use crate::diff::Comparison;
use crate::diff::members::Lost;
use crate::diff::successors::{adds_optional_parameters, has_same_parameters, is_same_kind};
use crate::diff::types::TypePair;
use crate::finding::{BINARY, Finding, REBIND, Rule, SOURCE, exception};
use crate::metadata::{Convention, Sig};
use crate::syntax::{Names, Style, csharp, identifier, literal};

pub fn explain<'w>(comparison: &Comparison<'w>, types: TypePair<'w>, lost: &Lost<'w>) -> Finding {
    let old = lost.old;
    if old.constant.is_some() {
        return constants::lost(types, old, lost.successor);
    }
    let mut finding = match lost.successor {
        // Where only the home of a type differs, the message says so.
        Some(new) if new.sig == old.sig => replaced(old, new),
        Some(new) => replaced(old, new).spelled_apart(old, new),
        None => moved(types, old).or_else(|| accessor_removed(types, old)).unwrap_or_else(|| removed(old)),
    };
    let is_for_heirs = old.reach() == Reach::Subclasses;
    let cause = std::mem::take(&mut finding.message);
    finding = finding
        .throws(if is_for_heirs { heirs(old.owner) } else { CALLERS }, exception::missing(old.is_field()))
        .says(cause);
    if let Some(fallback) = operators::fallback(types, old).or_else(|| overloads::fallback(comparison, types, old)) {
        let still_compiles = lost.successor.is_none() && !old.has_overriders() && !old.is_ordinary_method();
        finding.impacts = finding.impacts.without(SOURCE.when(still_compiles)) | REBIND;
        finding = finding.says(fallback);
    } else if !finding.impacts.intersects(SOURCE | REBIND) {
        finding = finding.says("Recompiling hides the break.");
    }
    // Where a property's type changes, ApiCompat names the getter alone.
    let has_getter = || matches!(old.item(), Item::Property(property) if property.accessor(Role::Get).is_some());
    if !(finding.rule == Rule::MemberTypeChanged && old.role() == Some(Role::Set) && has_getter()) {
        finding = finding.part(docid::of_member(old));
    }
    finding.only_inheritors(is_for_heirs)
}

fn removed(old: Member) -> Finding {
    Finding::removed(Rule::MemberRemoved, BINARY | SOURCE, old)
}

fn moved<'w>(types: TypePair<'w>, old: Member<'w>) -> Option<Finding> {
    if !old.is_field() && !types.new.is_interface() {
        return None;
    }
    let mut inherited =
        types.new.as_instance().supertypes().into_iter().skip(1).filter_map(|it| it.declared(&old.name, &old.sig));
    let new = inherited.find(|it| it.member.reach() >= old.reach())?.member;
    // An explicit implementation names the interface that declares the method.
    let finding = Finding::changed(Rule::MemberMoved, BINARY | SOURCE.when(!old.is_field()), old, new);
    Some(finding.says(format!("It is now in {}, where the runtime does not look for it.", Names::full_name(new.owner))))
}

fn accessor_removed<'w>(types: TypePair<'w>, old: Member<'w>) -> Option<Finding> {
    let instance = types.new.as_instance();
    let item = old.item();
    let remaining =
        item.members().iter().filter(|it| **it != old).find_map(|it| instance.declared(&it.name, &it.sig))?.member;
    let keyword = csharp::accessor_keyword(old);
    Some(
        Finding::changed(Rule::AccessorRemoved, BINARY | SOURCE, old, remaining)
            .detail(keyword)
            .says(format!("Its {keyword} accessor is gone.")),
    )
}

fn replaced<'w>(old: Member<'w>, new: Member<'w>) -> Finding {
    let is_writable =
        |it: Member| it.role() == Some(Role::Set) || (it.is_field() && !it.is_readonly_field() && !it.is_literal());
    let offers_less = new.reach() < old.reach() || (new.is_field() && is_writable(old) && !is_writable(new));
    let changed = |rule, breaks_source: bool| {
        Finding::changed(rule, BINARY | SOURCE.when(breaks_source || offers_less), old, new)
    };
    if !is_same_kind(old, new) {
        return changed(Rule::MemberKindChanged, !reads_alike(old, new));
    }
    if old.name != new.name {
        let is_unnamed =
            matches!(old.item(), Item::Property(property) if property.is_indexer()) || new.name == "op_Implicit";
        return changed(Rule::MemberRenamed, !is_unnamed);
    }
    if old.is_static() != new.is_static() {
        return changed(Rule::MemberStaticChanged, true);
    }
    let is_vararg = |it: Member| it.sig.convention == Convention::Vararg;
    if has_same_parameters(old, new) && is_vararg(old) == is_vararg(new) {
        if old.sig.stripped() == new.sig.stripped() {
            return changed(Rule::MemberModifiersChanged, shows_in_csharp(old, new)).says(hidden_difference(old, new));
        }
        let is_read_only = old.is_ordinary_method() || old.role() == Some(Role::Get) || old.is_readonly_field();
        return changed(Rule::MemberTypeChanged, !is_read_only || old.has_overriders() || !returns_subtype(old, new));
    }
    if adds_optional_parameters(old, new) && old.sig.returns == new.sig.returns {
        // `new()` needs a constructor with no parameters at all.
        let breaks_source = old.has_overriders() || (old.is_constructor() && old.params.is_empty());
        let finding = changed(Rule::OptionalParameterAdded, breaks_source);
        return forwarding_overload(old, new)
            .into_iter()
            .fold(finding, |it, code| it.fixed_by(format!("keep the old overload: {code}")));
    }
    let finding = changed(
        Rule::ParametersChanged,
        old.has_overriders() || !takes_same_arguments(old, new) || !returns_subtype(old, new),
    );
    match parameters::shifted(old, new) {
        Some(shift) => Finding { impacts: finding.impacts | REBIND, ..finding }.says(shift),
        None => finding,
    }
}

/// A property or event that became a field reads as before. A field can be passed by reference, and nothing else can.
fn reads_alike(old: Member, new: Member) -> bool {
    let value_type =
        |it: Member| it.sig.params.last().filter(|_| it.written_parameters() == 0).unwrap_or(&it.sig.returns).clone();
    new.is_field()
        && old.accessor.is_some()
        && (!new.is_readonly_field() || old.role() == Some(Role::Get))
        && !old.has_overriders()
        && old.is_static() == new.is_static()
        && value_type(old) == new.sig.returns
}

/// Whether a change of custom modifiers changes what source may do.
fn shows_in_csharp(old: Member, new: Member) -> bool {
    let mut kinds = old.parameters().zip(new.parameters()).map(|((a, x), (b, y))| (a.ref_kind(x), b.ref_kind(y)));
    let has_other_homes =
        old.sig == new.sig && new.owner.world.same_signature(&old.sig.stripped(), &new.sig.stripped()) == Ok(false);
    let calling_conventions =
        |it: Member| it.sig.types().filter(|it| matches!(it, Sig::FunctionPointer(_))).cloned().collect::<Vec<_>>();
    has_other_homes
        || calling_conventions(old) != calling_conventions(new)
        || kinds.any(
            |(old_kind, new_kind)| {
                if old.has_overriders() { old_kind != new_kind } else { !new_kind.accepts(old_kind) }
            },
        )
        || (old.is_init() != new.is_init() && (new.is_init() || old.has_overriders()))
        || (old.return_kind() != new.return_kind()
            && (new.return_kind() == RefKind::RefReadonly || old.has_overriders()))
}

fn hidden_difference(old: Member, new: Member) -> String {
    fn other_type(old: &Sig, new: &Sig, world: &crate::api::World) -> Option<String> {
        let inner = old.parts().zip(new.parts()).find_map(|(old, new)| other_type(old, new, world));
        inner.or_else(|| match (old, new) {
            (Sig::Named(a), Sig::Named(b)) if a.is_value != b.is_value => {
                Some(format!("The type {} in its signature changed between class and struct.", a.name))
            }
            (Sig::Named(a), Sig::Named(b)) if world.same_type(old, new) == Ok(false) => Some(format!(
                "Its signature names {} from {}, and now the one from {}, with no forwarder between them.",
                a.name, a.name.assembly, b.name.assembly
            )),
            _ => None,
        })
    }
    let mut pairs = old.sig.types().zip(new.sig.types()).filter(|_| old.sig == new.sig);
    pairs
        .find_map(|(a, b)| other_type(a, b, new.owner.world))
        .unwrap_or_else(|| "The signature's custom modifiers differ.".into())
}

fn scope(new: Member<'_>) -> Scope<'_> {
    Scope::new(new.owner.world, new.owner.generics(), &new.def.generics)
}

fn returns_subtype(old: Member, new: Member) -> bool {
    scope(new).is_variant(&new.sig.returns, &old.sig.returns) == Some(true)
}

/// Whether every call and every method group conversion still compiles.
fn takes_same_arguments(old: Member, new: Member) -> bool {
    let fits = |((before, from), (after, to)): ((&crate::api::Parameter, _), (&crate::api::Parameter, _))| {
        let keeps_forms =
            (before.default.is_none() || after.default.is_some()) && (!before.is_params() || after.is_params());
        before.name == after.name && keeps_forms && scope(new).is_variant(from, to) == Some(true)
    };
    (old.params.len(), old.sig.arity, old.sig.convention) == (new.params.len(), new.sig.arity, new.sig.convention)
        && old.parameters().zip(new.parameters()).all(fits)
}

/// The old signature as an overload that calls the new one. It has no defaults, as two sets would be ambiguous.
fn forwarding_overload(old: Member, new: Member) -> Option<String> {
    if old.accessor.is_some() || old.is_abstract() || old.owner.kind() == Kind::Delegate {
        return None;
    }
    let names = Names::in_member(new, Style::Short);
    let passed = old.parameters().map(|(it, sig)| {
        format!("{}{}", it.ref_kind(sig).prefix().replace("ref readonly", "in"), identifier(&it.name))
    });
    let filled = new.parameters().skip(old.params.len()).map(|(it, sig)| {
        it.default.as_ref().map_or("[]".into(), |value| literal::typed(value, sig, new.owner.world, names))
    });
    let (declaration, arguments) = (csharp::without_defaults(old), join(passed.chain(filled), ", "));
    Some(match old.is_constructor() {
        true => format!("{declaration} : this({arguments}) {{ }}"),
        false => format!(
            "{declaration} => {}{}({arguments});",
            identifier(&old.name),
            csharp::type_parameters(&old.generics)
        ),
    })
}
