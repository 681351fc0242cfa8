//! Calls that were right for the library that the caller was built with, and are no longer.

use super::Linker;
use super::members::Binding;
use super::place::Place;
use super::types::USES;
use crate::api::constraints::Scope;
use crate::api::{Kind, Member, Omitted, World, coerce, docid};
use crate::diff::stale_default;
use crate::finding::{BAKED, BINARY, Finding, Rule, SOURCE, exception};
use crate::metadata::{Primitive, Sig, Value};
use crate::syntax::{Names, Style, literal};

/// IL has no unsigned constants, so a number is read by the type that receives it.
pub fn as_type(number: i128, ty: &Sig) -> i128 {
    match ty.nullable_of().unwrap_or(ty) {
        Sig::Primitive(Primitive::UInt32) => (number as u32).into(),
        Sig::Primitive(Primitive::UInt64) => (number as u64).into(),
        _ => number,
    }
}

/// The value as a parameter of this type receives it.
fn received(value: &Value, ty: &Sig, world: &World) -> Value {
    let inner = ty.referent().nullable_of().unwrap_or(ty.referent());
    let stored =
        world.instance(inner).ty.and_then(|it| it.underlying_type()).map_or_else(|| inner.clone(), Sig::Primitive);
    coerce(
        if let Value::Integer(number) = value { Value::Integer(as_type(*number, &stored)) } else { value.clone() },
        ty,
    )
}

impl<'w> Linker<'w> {
    /// `values` are the constants among the arguments, and `receiver` is the static type that the call is made on.
    pub(super) fn check_arguments(
        &mut self,
        binding: &Binding<'w>,
        receiver: Option<&Sig>,
        values: &[Option<Value>],
        place: Place<'w>,
    ) {
        let (Some(old), Some(new), true) = (self.old, binding.member, values.iter().any(Option::is_some)) else {
            return;
        };
        let reference = &binding.reference;
        let Some(before) = reference.member_in(old) else { return };
        // A call names the first declaration of a virtual method, but took its defaults from the receiver's.
        let as_seen = |world: &'w World, named: Member<'w>| {
            let sig = reference.sig.substitute(reference.type_args(), &[]);
            let receiver = receiver.filter(|_| named.is_virtual() && !named.owner.is_interface());
            receiver
                .and_then(|it| world.instance(it).lookup(&reference.name, &sig))
                .map(|it| it.member)
                .filter(|it| it.is_override())
                .unwrap_or(named)
        };
        let (before, new) = (as_seen(old, before), as_seen(self.world, new));
        for (position, value) in values.iter().enumerate().filter_map(|(position, it)| Some((position, it.as_ref()?))) {
            let Some(ty) = reference
                .sig
                .params
                .get(position)
                .map(|it| it.substitute(reference.type_args(), &reference.method_args))
            else {
                continue;
            };
            let value = received(value, &ty, old);
            if let Some(finding) =
                old_default(before, new, position, &value).or_else(|| self.old_number(old, &ty, &value))
            {
                self.faults.add(finding.says("An argument that was written out looks the same."), place);
            }
        }
    }

    fn old_number(&self, old: &'w World, ty: &Sig, value: &Value) -> Option<Finding> {
        let enumeration = ty.referent().nullable_of().unwrap_or(ty.referent());
        let number = value.integer().or((*value == Value::Null && enumeration == ty.referent()).then_some(0))?;
        let (before, now) =
            (old.instance(enumeration).ty.filter(|it| it.kind() == Kind::Enum)?, self.world.instance(enumeration).ty?);
        let named = before.members().filter(|it| it.constant.as_deref() == Some(&Value::Integer(number)));
        let pairs: Vec<_> = named.filter_map(|it| Some((it, now.named(&it.name).next()?))).collect();
        // While any name for the number keeps it, the call may mean that one.
        let &(was, is) = pairs.first().filter(|_| pairs.iter().all(|(was, is)| was.constant != is.constant))?;
        let (name, now) = (format!("{}.{}", before.name.name, was.name), literal::plain(is.constant.as_ref()?));
        Some(
            Finding::changed(Rule::ValueStale, BAKED, was, is)
                .detail(&now)
                .says(format!("The caller passes {number}, the old number of {name}; it is now {now}.")),
        )
    }

    pub(super) fn check_conversion(&mut self, from: &Sig, to: &Sig, place: Place<'w>) {
        let (Some(old), Sig::Named(source), true) = (self.old, from, from != to && matches!(to, Sig::Named(_))) else {
            return;
        };
        let now = place.scope(self.world);
        let before = Scope::new(old, now.type_parameters, now.method_parameters);
        let is_lost = now.is_subtype(from, to) == Some(false) && before.is_subtype(from, to) == Some(true);
        let exists = |sig: &Sig| self.world.instance(sig).ty;
        if let Some((ty, wanted)) = is_lost.then(|| self.world.find(&source.name).zip(exists(to))).flatten() {
            let names = place.ty.map(|it| Names::in_type(it, Style::Short)).unwrap_or_default();
            let finding = Finding::added(Rule::ConversionLost, BINARY | SOURCE, ty).detail(docid::of_sig(to));
            let finding =
                finding.says(format!("The caller uses {} as {}, which it no longer is.", names.of(from), names.of(to)));
            let finding = match wanted.is_interface() {
                true => finding.throws(USES, exception::ENTRY_POINT),
                false => finding
                    .throws(USES, exception::INVALID_CAST)
                    .says("Where nothing casts, they run on an object of the wrong type."),
            };
            self.faults.add(finding, place);
        }
    }
}

fn old_default(before: Member, now: Member, position: usize, value: &Value) -> Option<Finding> {
    let (parameter, ty) = before.parameters().nth(position)?;
    let is_omitted = match before.omitted(parameter)? {
        Omitted::Value(Value::Boxed(primitive, number)) => {
            value.integer().map(|it| as_type(it, &Sig::Primitive(primitive))) == Some(number)
        }
        Omitted::Value(default) => default == *value || default == coerce(value.clone(), ty),
        Omitted::CallerInformation(_) | Omitted::ArgumentText(_) => *value != Value::Null,
        Omitted::Empty => false,
    };
    let (passed, current) = stale_default(before, position, now, position).filter(|_| is_omitted)?;
    let finding = Finding::changed(Rule::ValueStale, BAKED, before, now).detail(format!("{position}={current}"));
    Some(finding.says(format!("The caller passes {passed}, the old default; it is now {current}.")))
}
