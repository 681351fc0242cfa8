//! Whether source that used a member still compiles once the member is gone.
//!
//! `check` knows one use, and asks whether that compiles. `diff` asks the same, and then about every other use.

use super::{Argument, Call, Conversions, Family, Replacement, decide};
use crate::api::constraints::Scope;
use crate::api::{Answer, Item, Member, Reach, RefKind, Role, Type, is_conversion_name};
use crate::metadata::{MethodSig, Sig, Spelling};

const ACCESSOR_PREFIXES: [&str; 4] = ["get_", "set_", "add_", "remove_"];

/// Whether the plain use of a member finds something in `owner`: a read, a write, or a call with the exact types.
pub fn plain_use_compiles(owner: Type, name: &str, sig: &MethodSig) -> Answer {
    decide(Scope::in_type(owner), |conversions| finds_member(owner, name, sig, conversions))
}

fn finds_member(owner: Type, name: &str, sig: &MethodSig, conversions: &Conversions) -> bool {
    if sig.is_field() {
        let getter = format!("get_{name}");
        return owner.known_lineage().any(|ty| ty.named(name).chain(ty.named(&getter)).next().is_some());
    }
    if is_conversion_name(name) {
        return conversion_compiles(owner, name, sig, conversions);
    }
    let Some(prefix) = ACCESSOR_PREFIXES.into_iter().find(|prefix| name.starts_with(prefix)) else {
        return call_compiles(owner, name, sig, &sig.params, conversions);
    };

    if owner.known_lineage().any(|ty| ty.named(&name[prefix.len()..]).any(Member::is_field)) {
        return true;
    }
    let indices = if prefix == "get_" { &sig.params } else { &sig.params[..sig.params.len().saturating_sub(1)] };
    match owner.indexer_name() {
        // Source does not name an indexer.
        Some(indexer) if !indices.is_empty() => {
            call_compiles(owner, &format!("{prefix}{indexer}"), sig, indices, conversions)
        }
        _ => call_compiles(owner, name, sig, indices, conversions),
    }
}

/// A cast takes any conversion, and either type may declare it.
fn conversion_compiles(owner: Type, name: &str, sig: &MethodSig, conversions: &Conversions) -> bool {
    let [from] = &sig.params[..] else { return false };
    let (from, to) = (from.referent(), sig.returns.referent());
    if conversions.is_implicit(from, to) {
        return true;
    }
    let declaring = [from, to].into_iter().filter_map(|ty| owner.world.instance(ty.without_nullable()).ty);
    name != "op_Implicit"
        && declaring.flat_map(|ty| ty.named("op_Explicit")).any(|operator| {
            let takes_operand = operator.sig.params.iter().all(|param| conversions.is_implicit(from, param.referent()));
            takes_operand && conversions.is_implicit(operator.sig.returns.referent(), to)
        })
}

fn call_compiles(owner: Type, name: &str, sig: &MethodSig, written: &[Sig], conversions: &Conversions) -> bool {
    let family = Family::new(owner.as_instance(), name, Reach::Subclasses);
    let mut call = Call::new(owner.as_sig(), !sig.has_this || name == ".ctor", Vec::new());

    for (position, param) in written.iter().map(Sig::stripped).enumerate() {
        // A signature does not tell `ref` from `out`.
        let is_out = family.candidates.iter().any(|candidate| candidate.kind_at(position) == RefKind::Out);
        call.arguments.push(match param {
            Sig::ByRef(ty) => Argument::Reference(if is_out { RefKind::Out } else { RefKind::Ref }, *ty),
            ty => Argument::Value(ty),
        });
    }
    // Source leaves out the type arguments that can be inferred.
    if !(0..sig.arity as usize).all(|position| is_inferable(position, written)) {
        call.type_arguments = (0..sig.arity).map(Sig::MethodParameter).collect();
    }

    let Some(target) = family.resolve(&call, conversions).target() else { return false };
    let result = target.member.sig.returns.referent().stripped();
    let expected = sig.returns.referent().stripped();
    // `Find() ?? 0` and `Find().Value` need the result to be nullable itself.
    let loses_nullable = expected.nullable_of().is_some() && result.nullable_of().is_none();
    sig.returns.unmodified().is_void() || (conversions.is_implicit(&result, &expected) && !loses_nullable)
}

fn is_inferable(position: usize, params: &[Sig]) -> bool {
    params
        .iter()
        .any(|param| param.any(&mut |part| matches!(part, Sig::MethodParameter(at) if *at as usize == position)))
}

/// Whether all source that used `old` compiles with `new` in its place.
pub fn every_use_compiles(old: Member, new: Member) -> Answer {
    let other_uses = decide(Scope::in_member(new), |conversions| keeps_other_uses(old, new, conversions));
    // The rule that follows a lost method's calls reports a family this large as unverified.
    if other_uses.is_no() || new.owner.has_too_many_overloads(&old.name) {
        return other_uses;
    }
    Answer::all([other_uses, plain_use_compiles(new.owner, &old.name, &old.sig)])
}

/// Overrides, method group conversions, named and omitted arguments, writes and `new()`.
fn keeps_other_uses(old: Member, new: Member, conversions: &Conversions) -> bool {
    if new.reach() < old.reach() || (new.is_field() && is_writable(old) && !is_writable(new)) {
        return false;
    }
    match Replacement::between(old, new) {
        Replacement::KindChanged => became_alike_field(old, new),
        Replacement::Renamed => {
            new.name == "op_Implicit" || matches!(old.item(), Item::Property(property) if property.is_indexer())
        }
        Replacement::StaticChanged => false,
        Replacement::ModifiersChanged => !modifiers_show_in_source(old, new),
        Replacement::TypeChanged => {
            let is_only_read = old.is_ordinary_method() || old.role() == Some(Role::Get) || old.is_readonly_field();
            is_only_read && !old.has_overriders() && returns_subtype(old, new, conversions)
        }
        Replacement::OptionalParametersAdded => {
            let met_new_constraint = old.is_constructor() && old.params.is_empty();
            !old.has_overriders() && !met_new_constraint
        }
        Replacement::ParametersChanged => {
            !old.has_overriders()
                && takes_same_arguments(old, new, conversions)
                && returns_subtype(old, new, conversions)
        }
    }
}

fn is_writable(member: Member) -> bool {
    member.role() == Some(Role::Set) || (member.is_field() && !member.is_readonly_field() && !member.is_literal())
}

/// A property or event that became a field reads as before. A field can be passed by reference, and nothing else can.
fn became_alike_field(old: Member, new: Member) -> bool {
    let value_type = match old.sig.params.last() {
        Some(value) if old.written_parameters() == 0 => value,
        _ => &old.sig.returns,
    };
    new.is_field()
        && old.accessor.is_some()
        && (!new.is_readonly_field() || old.role() == Some(Role::Get))
        && !old.has_overriders()
        && old.is_static() == new.is_static()
        && value_type.is_spelled_like(&new.sig.returns)
}

fn modifiers_show_in_source(old: Member, new: Member) -> bool {
    let names_other_type =
        old.sig.is_spelled_like(&new.sig) && new.owner.world.binds(&old.sig.stripped(), &new.sig.stripped()).is_no();
    // A calling convention is a modifier inside a function pointer.
    let has_other_convention = (old.sig.types().zip(new.sig.types()))
        .any(|(before, after)| matches!(before, Sig::FunctionPointer(_)) && !before.is_spelled_like(after));
    if names_other_type || has_other_convention {
        return true;
    }

    // An override repeats every keyword.
    if old.has_overriders() {
        return old.ref_kinds().ne(new.ref_kinds())
            || old.is_init() != new.is_init()
            || old.return_kind() != new.return_kind();
    }
    old.ref_kinds().zip(new.ref_kinds()).any(|(before, after)| !after.accepts(before))
        || (new.is_init() && !old.is_init())
        || (new.return_kind() == RefKind::RefReadonly && old.return_kind() != RefKind::RefReadonly)
}

fn returns_subtype(old: Member, new: Member, conversions: &Conversions) -> bool {
    conversions.believes(conversions.scope.is_variant(&new.sig.returns, &old.sig.returns))
}

/// Whether every call and every method group conversion still compiles.
fn takes_same_arguments(old: Member, new: Member, conversions: &Conversions) -> bool {
    if old.params.len() != new.params.len()
        || old.sig.arity != new.sig.arity
        || old.sig.convention != new.sig.convention
    {
        return false;
    }
    old.parameters().zip(new.parameters()).all(|((before, from), (after, to))| {
        before.name == after.name
            && (before.default.is_none() || after.default.is_some())
            && (!before.is_params() || after.is_params())
            && conversions.believes(conversions.scope.is_variant(from, to))
    })
}
