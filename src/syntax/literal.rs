//! Values as C# literals.

use std::fmt::Write;

use super::Names;
use super::Style;
use crate::api::{Kind, Mark, Member, Omitted, Type, World};
use crate::base::text::{self, join};
use crate::metadata::{Primitive, Sig, Value};

/// A value of a known type: an enum's by its member's name, a struct's zero as `default`.
pub fn typed(value: &Value, ty: &Sig, world: &World, names: Names) -> String {
    if names.style == Style::Api {
        return typed_without_references(value, ty, world, names);
    }
    spelled(value, ty, find_enum(ty, world), names)
}

/// The same where an enum of a reference is a number, as it is when that reference is not at hand.
pub fn typed_without_references(value: &Value, ty: &Sig, world: &World, names: Names) -> String {
    spelled(value, ty, find_enum(ty, world).filter(|it| it.assembly.is_subject()), names)
}

fn find_enum<'w>(ty: &Sig, world: &'w World) -> Option<Type<'w>> {
    let Sig::Named(named) = ty.referent().without_nullable() else { return None };
    if named.is_value { world.find(&named.name).filter(|it| it.kind() == Kind::Enum) } else { None }
}

fn spelled(value: &Value, ty: &Sig, definition: Option<Type>, names: Names) -> String {
    let ty = ty.referent();
    let inner = ty.without_nullable();
    match (value, inner) {
        (Value::Null, _) if ty.nullable_of().is_some() => "null".into(),
        (Value::Null | Value::Integer(_), Sig::Named(named)) if named.is_value => {
            let number = value.integer().unwrap_or(0);
            match definition.and_then(|it| members_for(it, number)) {
                Some(members) => {
                    join(members.iter().map(|it| format!("{}.{}", names.of(inner), names.name(&it.name))), " | ")
                }
                None if *value == Value::Null => "default".into(),
                None if number < 0 => format!("({})({number})", names.of(inner)),
                None => format!("({}){number}", names.of(inner)),
            }
        }
        (Value::Null, Sig::TypeParameter(_) | Sig::MethodParameter(_)) => "default".into(),
        (Value::Integer(number), Sig::Primitive(Primitive::Char)) => plain(&Value::Char(*number as u16)),
        _ => plain(value),
    }
}

/// What a call that leaves out the argument at `position` passes.
pub fn omitted(method: Member, position: usize, names: Names) -> Option<String> {
    let (parameter, ty) = method.parameters().nth(position)?;
    Some(match method.omitted(parameter)? {
        Omitted::Value(value) => typed(&value, ty, method.owner.world, names),
        Omitted::CallerInformation(Mark::CallerLineNumber) => "the caller's line number".into(),
        Omitted::CallerInformation(Mark::CallerFilePath) => "the caller's file path".into(),
        Omitted::CallerInformation(_) => "the caller's member name".into(),
        Omitted::ArgumentText(other) => format!("the text of {}", method.params.get(other)?.name),
        Omitted::Empty => "[]".into(),
    })
}

/// The default in a spelling that is the same whichever references are at hand.
pub fn omitted_without_references(method: Member, position: usize, names: Names) -> Option<String> {
    let (parameter, ty) = method.parameters().nth(position)?;
    match method.omitted(parameter)? {
        Omitted::Value(value) => Some(typed_without_references(&value, ty, method.owner.world, names)),
        _ => omitted(method, position, names),
    }
}

/// Each of a member's defaults and constants that names a member of a referenced enum, and the same as a number.
pub fn referenced_enum_values(member: Member) -> Vec<(String, String)> {
    let (world, names) = (member.owner.world, Names::in_member(member, Style::Short));
    let defaults = member.parameters().filter_map(|(parameter, ty)| Some((parameter.default.as_deref()?, ty)));
    let values = defaults.chain(member.constant.as_deref().map(|value| (value, &member.sig.returns)));
    let of_references = values.filter(|(_, ty)| find_enum(ty, world).is_some_and(|it| !it.assembly.is_subject()));
    of_references.map(|(value, ty)| (typed(value, ty, world, names), spelled(value, ty, None, names))).collect()
}

/// The member with this number, or for flags the fewest that add up to it.
fn members_for(ty: Type<'_>, number: i128) -> Option<Vec<Member<'_>>> {
    let numbered = ty.members().filter_map(|member| Some((member.number()?, member)));
    if let Some((_, member)) = numbered.clone().find(|(it, _)| *it == number) {
        return Some(vec![member]);
    }
    if number <= 0 || !ty.has(Mark::Flags) {
        return None;
    }

    let mut flags: Vec<_> = numbered.filter(|(bits, _)| *bits > 0).collect();
    flags.sort_by_key(|(it, _)| -it);
    let (mut left, mut members) = (number, Vec::new());
    for (bits, member) in flags {
        if left & bits == bits {
            left &= !bits;
            members.insert(0, member);
        }
    }
    if left == 0 && !members.is_empty() { Some(members) } else { None }
}

/// Without regard to the type that it stands for, so an enum's value is a number.
pub fn plain(value: &Value) -> String {
    match value {
        Value::Null => "null".into(),
        Value::Bool(value) => value.to_string(),
        Value::Char(unit) => quoted(&[*unit], '\''),
        Value::Integer(number) => number.to_string(),
        Value::Boxed(primitive, number) => format!("({}){number}", primitive.csharp()),
        Value::Single(bits) => float(f32::from_bits(*bits).into(), "float", format!("{:?}f", f32::from_bits(*bits))),
        Value::Double(bits) => float(f64::from_bits(*bits), "double", format!("{:?}", f64::from_bits(*bits))),
        Value::String(units) => quoted(units, '"'),
        Value::Decimal(number) => format!("{number}m"),
        Value::DateTime(ticks) => date(*ticks),
        Value::Missing => "Type.Missing".into(),
        Value::ComWrapper(class) => format!("new {class}(null)"),
        Value::Type(name) => format!("typeof({})", name.split(',').next().unwrap_or_default()),
        Value::Array(items) => format!("[{}]", join(items.iter().map(plain), ", ")),
        Value::Raw(bytes) => format!("/* undecoded: {} */", text::hex(bytes)),
    }
}

pub fn text(text: &str) -> String {
    quoted(&text.encode_utf16().collect::<Vec<_>>(), '"')
}

fn float(number: f64, keyword: &str, finite: String) -> String {
    match number {
        f64::INFINITY => format!("{keyword}.PositiveInfinity"),
        f64::NEG_INFINITY => format!("{keyword}.NegativeInfinity"),
        _ if number.is_nan() => format!("{keyword}.NaN"),
        _ => finite,
    }
}

fn date(ticks: i64) -> String {
    const TICKS_PER_SECOND: i64 = 10_000_000;
    let elapsed = jiff::SignedDuration::from_secs(ticks / TICKS_PER_SECOND);
    match jiff::civil::date(1, 1, 1).at(0, 0, 0, 0).checked_add(elapsed) {
        Ok(it) if ticks % TICKS_PER_SECOND == 0 && ticks >= 0 => {
            let time = format!(", {}, {}, {}", it.hour(), it.minute(), it.second());
            format!(
                "new DateTime({}, {}, {}{})",
                it.year(),
                it.month(),
                it.day(),
                if time == ", 0, 0, 0" { "" } else { &time }
            )
        }
        _ => format!("new DateTime({ticks})"),
    }
}

fn quoted(units: &[u16], quote: char) -> String {
    let mut text = String::from(quote);
    for decoded in char::decode_utf16(units.iter().copied()) {
        let _ = match decoded {
            Ok(c) if c == quote || c == '\\' => write!(text, "\\{c}"),
            Ok(c @ ('\n' | '\r' | '\t' | '\0')) => write!(text, "{}", c.escape_debug()),
            Ok(c) if text::is_active(c) => write!(text, "\\u{:04X}", u32::from(c)),
            Ok(c) => text.write_char(c),
            Err(lone) => write!(text, "\\u{:04X}", lone.unpaired_surrogate()),
        };
    }
    text.push(quote);
    text
}
