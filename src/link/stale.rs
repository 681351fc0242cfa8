//! Calls that were right for the library that the caller was built with, and are no longer.

use super::flow::{CallMade, as_type};
use super::place::Place;
use crate::api::{Kind, Member, Omitted, Type, World, coerce};
use crate::finding::cause::LinkFault;
use crate::finding::{MemberPair, StaleDefault};
use crate::metadata::{Sig, Value};

/// The arguments that are an old default, or the old number of an enum member.
pub fn arguments<'w>(call: &CallMade, old: &'w World, new: &'w World) -> Vec<LinkFault<'w>> {
    if call.arguments.iter().all(|argument| argument.value.is_none()) {
        return Vec::new();
    }
    let Some((before, now)) = declaration_seen(call, old).zip(declaration_seen(call, new)) else { return Vec::new() };

    let mut faults = Vec::new();
    for (position, (argument, ty)) in call.arguments.iter().zip(call.reference.instantiated_sig().params).enumerate() {
        let Some(value) = &argument.value else { continue };
        let value = received(value, &ty, old);
        if is_default_of(before, position, &value)
            && let Some(stale) = StaleDefault::at(before, now, position)
        {
            faults.push(LinkFault::DefaultStale(stale));
        } else {
            faults.extend(renumbered_member(&ty, &value, old, new).map(LinkFault::EnumNumberStale));
        }
    }
    faults
}

/// A call names the first declaration of a virtual method, but took its defaults from the receiver's override.
fn declaration_seen<'w>(call: &CallMade, world: &'w World) -> Option<Member<'w>> {
    let reference = &call.reference;
    let named = reference.member_in(world)?;
    if named.is_virtual()
        && !named.owner.is_interface()
        && let Some(receiver) = call.receiver.ty()
        && let Some(own) = world
            .instance(receiver)
            .lookup(&reference.name, &reference.sig.substitute(reference.parent.type_args(), &[]))
        && own.member.is_override()
    {
        return Some(own.member);
    }
    Some(named)
}

/// The value as a parameter of this type receives it.
fn received(value: &Value, ty: &Sig, world: &World) -> Value {
    let Value::Integer(number) = *value else { return coerce(value.clone(), ty) };
    let declared = ty.referent().without_nullable();
    let underlying = world.instance(declared).ty.and_then(Type::underlying_type).map(Sig::Primitive);
    coerce(Value::Integer(as_type(number, underlying.as_ref().unwrap_or(declared))), ty)
}

fn is_default_of(method: Member, position: usize, value: &Value) -> bool {
    let Some((parameter, ty)) = method.parameters().nth(position) else { return false };
    match method.omitted(parameter) {
        Some(Omitted::Value(Value::Boxed(primitive, default))) => {
            value.integer().is_some_and(|number| as_type(number, &Sig::Primitive(primitive)) == default)
        }
        Some(Omitted::Value(default)) => default == *value || default == coerce(value.clone(), ty),
        Some(Omitted::CallerInformation(_) | Omitted::ArgumentText(_)) => *value != Value::Null,
        Some(Omitted::Empty) | None => false,
    }
}

fn renumbered_member<'w>(ty: &Sig, value: &Value, old: &'w World, new: &'w World) -> Option<MemberPair<'w>> {
    let is_nullable = ty.referent().nullable_of().is_some();
    let number = if *value == Value::Null && !is_nullable { 0 } else { value.integer()? };
    let enumeration = ty.referent().without_nullable();
    let before = old.instance(enumeration).ty.filter(|definition| definition.kind() == Kind::Enum)?;
    let now = new.instance(enumeration).ty?;

    let named = before.members().filter(|member| member.number() == Some(number));
    let pairs: Vec<_> = named.filter_map(|old| Some(MemberPair { old, new: now.named(&old.name).next()? })).collect();
    // While any name for the number keeps it, the call may mean that one.
    if pairs.iter().any(|pair| pair.new.number().is_none_or(|kept| kept == number)) {
        return None;
    }
    pairs.first().copied()
}

/// The arguments, and the receiver, that are passed as a base class or interface which their type has lost.
pub fn conversions<'w>(call: &CallMade, old: &'w World, new: &'w World, place: Place<'w>) -> Vec<LinkFault<'w>> {
    let sig = call.reference.instantiated_sig();
    let mut faults = Vec::new();
    for (operand, to) in call.arguments.iter().zip(&sig.params).chain([(&call.receiver, &call.reference.parent)]) {
        if let (Some(from @ Sig::Named(_)), to @ Sig::Named(_)) = (operand.ty(), to.unmodified())
            && place.scope(new).is_subtype(from, to).is_no()
            && place.scope(old).is_subtype(from, to).is_yes()
            && let (Some(ty), Some(wanted)) = (new.instance(from).ty, new.instance(to).ty)
        {
            let (from, to, is_to_interface) = (from.clone(), to.clone(), wanted.is_interface());
            faults.push(LinkFault::ConversionLost { ty, from, to, is_to_interface, names: place.names() });
        }
    }
    faults
}
