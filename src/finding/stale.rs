//! A parameter whose default is not the same in two declarations.

use super::key::Part;
use crate::api::{Kind, Member, Omitted, coerce};
use crate::metadata::{Sig, Value};
use crate::overload::Span;
use crate::syntax::{Names, Style, literal};

#[derive(Clone, Copy)]
pub struct StaleDefault<'w> {
    pub old: Member<'w>,
    pub old_position: usize,
    pub new: Member<'w>,
    pub new_position: usize,
}

impl<'w> StaleDefault<'w> {
    pub fn at(old: Member<'w>, new: Member<'w>, position: usize) -> Option<Self> {
        Self::between(old, position, new, position)
    }

    /// `None` unless a call may omit both arguments, and then passes two values.
    pub fn between(old: Member<'w>, old_position: usize, new: Member<'w>, new_position: usize) -> Option<Self> {
        let (before, old_type) = old.parameters().nth(old_position)?;
        let (after, new_type) = new.parameters().nth(new_position)?;
        if normalised(old.omitted(before)?, old_type, new_type) == normalised(new.omitted(after)?, old_type, new_type) {
            return None;
        }

        let stale = Self { old, old_position, new, new_position };
        // The same member of a renumbered enum: the enum's own finding says so.
        let ty = new.owner.world.instance(new_type.referent()).ty;
        let is_own_enum = ty.is_some_and(|ty| ty.kind() == Kind::Enum && ty.assembly.is_subject());
        if is_own_enum && stale.old_value() == stale.new_value() { None } else { Some(stale) }
    }

    fn old_value(self) -> String {
        value_text(self.old, self.old_position)
    }

    pub fn new_value(self) -> String {
        value_text(self.new, self.new_position)
    }

    /// `retries = 5`.
    pub fn old_argument(self) -> String {
        format!("{} = {}", self.old.params[self.old_position].name, self.old_value())
    }
}

fn value_text(method: Member, position: usize) -> String {
    literal::omitted(method, position, Names::in_member(method, Style::Short)).unwrap_or_default()
}

/// One side may be a base class's `T`, whose default is the zero of the other's type.
fn normalised(omitted: Omitted, old_type: &Sig, new_type: &Sig) -> Omitted {
    match omitted {
        Omitted::Value(value) => Omitted::Value(coerce(coerce(value, old_type), new_type)),
        Omitted::Empty if Span::of(new_type).is_some() => Omitted::Value(Value::Null),
        other => other,
    }
}

impl Part for StaleDefault<'_> {
    fn write(&self, bytes: &mut Vec<u8>) {
        for (method, position) in [(self.old, self.old_position), (self.new, self.new_position)] {
            (position, method.params.get(position).and_then(|parameter| method.omitted(parameter))).write(bytes);
        }
    }
}
