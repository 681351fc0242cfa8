//! Defaults and constants in every encoding, normalised to the value that ends up in the caller.

use super::member::MemberDef;
use super::{Mark, Marks, Member, Parameter};
use crate::metadata::{Decimal, Module, Primitive, Result, Sig, Token, Value, col, flags};

/// What the compiler passes for an argument that a call leaves out.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Omitted {
    Value(Value),
    /// The caller's line, file or member name.
    CallerInformation(Mark),
    /// The text of the argument at this position.
    ArgumentText(usize),
    /// A `params` collection with no elements.
    Empty,
}

impl Member<'_> {
    /// What the compiler passes where a call leaves the argument out. `None` if it is required.
    pub fn omitted(self, parameter: &Parameter) -> Option<Omitted> {
        let Some(value) = parameter.default.as_deref() else {
            return parameter.is_params().then_some(Omitted::Empty);
        };
        // In the compiler's order of precedence.
        for mark in [Mark::CallerLineNumber, Mark::CallerFilePath, Mark::CallerMemberName] {
            if parameter.marks.has(mark) {
                return Some(Omitted::CallerInformation(mark));
            }
        }
        match self.quoted_argument(parameter) {
            Some(position) => Some(Omitted::ArgumentText(position)),
            None => Some(Omitted::Value(value.clone())),
        }
    }

    /// The position of `x`, for `[CallerArgumentExpression("x")]`.
    fn quoted_argument(self, parameter: &Parameter) -> Option<usize> {
        if !parameter.marks.has(Mark::CallerArgumentExpression) {
            return None;
        }
        let name = self.owner.arguments_on(parameter.token?, Mark::CallerArgumentExpression).pop()?.text(0)?;
        self.params.iter().position(|other| other.name == name)
    }
}

pub(super) fn of_parameter(module: &Module, token: Token, marks: Marks, ty: &Sig) -> Result<Value> {
    let value = stored(module, token, marks)?;
    if !ty.referent().is_object() {
        return Ok(coerce(value.unwrap_or(Value::Null), ty));
    }
    Ok(match (value, module.constant_type(token)) {
        (None, _) => of_plain_object(module, token, marks)?,
        (Some(Value::Integer(number)), Some(boxed)) if boxed != Primitive::Int32 => Value::Boxed(boxed, number),
        (Some(value), _) => value,
    })
}

/// `[Optional] object state`, with no value. COM's attributes decide what C# passes.
fn of_plain_object(module: &Module, token: Token, marks: Marks) -> Result<Value> {
    /// `UnmanagedType.IUnknown`, `IDispatch` and `Interface`.
    const COM_INTERFACES: [u8; 3] = [0x19, 0x1A, 0x1C];
    if let Some(row) = module.rows_of(col::FieldMarshal::Parent, token).next() {
        let native_type = module.heaps.blob(module.number(col::FieldMarshal::NativeType, row)?)?.first();
        if native_type.is_some_and(|native_type| COM_INTERFACES.contains(native_type)) {
            return Ok(Value::Null);
        }
    }
    Ok(if marks.has(Mark::IUnknownConstant) {
        Value::ComWrapper("UnknownWrapper")
    } else if marks.has(Mark::IDispatchConstant) {
        Value::ComWrapper("DispatchWrapper")
    } else {
        Value::Missing
    })
}

/// A decimal or date constant is a read-only field with an attribute, and compilers copy it all the same.
pub(super) fn of_field(module: &Module, field: &MemberDef) -> Result<Option<Value>> {
    let is_in_attribute = field.marks.has(Mark::DecimalConstant) || field.marks.has(Mark::DateTimeConstant);
    if field.flags & flags::field::LITERAL == 0 && !is_in_attribute {
        return Ok(None);
    }
    stored(module, field.token, field.marks)
}

fn stored(module: &Module, token: Token, marks: Marks) -> Result<Option<Value>> {
    let arguments = |mark| if marks.has(mark) { mark.read(module, token).map(|mut uses| uses.pop()) } else { Ok(None) };
    if let Some(decimal) = arguments(Mark::DecimalConstant)? {
        let [scale, sign, high, middle, low] = [0, 1, 2, 3, 4].map(|position| decimal.integer(position).unwrap_or(0));
        return Ok(Some(Value::Decimal(Decimal::of_words(scale, sign, [high, middle, low]))));
    }
    if let Some(date) = arguments(Mark::DateTimeConstant)? {
        return Ok(Some(Value::DateTime(date.integer(0).unwrap_or(0) as i64)));
    }
    // C# moves DefaultParameterValue into the Constant table, and ignores one that another compiler has left.
    module.constant(token)
}

/// One spelling for each value of a type: zero is a number for a numeric type, and `Null` for any other struct.
pub fn coerce(value: Value, ty: &Sig) -> Value {
    use Primitive::{Boolean, Char, Double, Object, Single, String};
    let (ty, is_nullable) = ty.referent().nullable_of().map_or((ty.referent(), false), |inner| (inner, true));
    match (value, ty) {
        (Value::Null, _) if is_nullable => Value::Null,
        (value, Sig::Primitive(Object | String)) => value,
        (Value::Null, _) if matches!(ty, Sig::Primitive(_)) || ty.is("System", "Decimal") => {
            coerce(Value::Integer(0), ty)
        }
        (Value::Single(bits), Sig::Primitive(Double)) => Value::Double(f64::from(f32::from_bits(bits)).to_bits()),
        (Value::DateTime(0), _) if !is_nullable => Value::Null,
        (value, _) => match (value.integer(), ty) {
            (None, _) => value,
            (Some(number), Sig::Primitive(Boolean)) => Value::Bool(number != 0),
            (Some(number), Sig::Primitive(Char)) => Value::Char(number as u16),
            (Some(number), Sig::Primitive(Single)) => Value::Single((number as f32).to_bits()),
            (Some(number), Sig::Primitive(Double)) => Value::Double((number as f64).to_bits()),
            (Some(number), _) if ty.is("System", "Decimal") => Value::Decimal(Decimal::of_integer(number)),
            (Some(0), Sig::Named(named)) if named.is_value && !is_nullable => Value::Null,
            (Some(number), _) => Value::Integer(number),
        },
    }
}
