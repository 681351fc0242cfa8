//! Constants, as the Constant table, attribute blobs and IL store them.

use std::fmt;
use std::sync::Arc;

use super::{Primitive, Reader, Result};

/// Values are equal when a caller could not tell them apart: floats by their bits, decimals with their scale.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Value {
    /// `null`, or the `default` of a struct.
    Null,
    Bool(bool),
    Char(u16),
    /// Of any width, and the number of an enum member.
    Integer(i128),
    /// An integer other than an `int` that is passed as `object`, where its type shows.
    Boxed(Primitive, i128),
    Single(u32),
    Double(u64),
    /// UTF-16, as it may hold lone surrogates.
    String(Arc<[u16]>),
    Decimal(Decimal),
    /// Ticks.
    DateTime(i64),
    /// `Type.Missing`, which an optional `object` without a value receives.
    Missing,
    /// `new UnknownWrapper(null)` or `new DispatchWrapper(null)`, by the class's name.
    ComWrapper(&'static str),
    Type(String),
    Array(Vec<Value>),
    /// The rest of an attribute blob, from an enum whose width is not known.
    Raw(Vec<u8>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Decimal {
    pub negative: bool,
    pub scale: u8,
    pub digits: u128,
}

impl Decimal {
    pub fn of_integer(value: i128) -> Self {
        Self { negative: value < 0, scale: 0, digits: value.unsigned_abs() }
    }

    /// The words are signed or unsigned, as the constructor that stored them takes them.
    pub fn of_words(scale: i128, sign: i128, [high, middle, low]: [i128; 3]) -> Self {
        let digits = [high, middle, low].iter().fold(0, |digits, &word| digits << 32 | u128::from(word as u32));
        Self { negative: sign != 0, scale: scale as u8, digits }
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let scale = usize::from(self.scale);
        let digits = format!("{:0width$}", self.digits, width = scale + 1);
        let (whole, fraction) = digits.split_at(digits.len() - scale);
        write!(f, "{}{whole}{}{fraction}", if self.negative { "-" } else { "" }, if scale > 0 { "." } else { "" })
    }
}

impl Value {
    pub fn from_utf16(bytes: &[u8]) -> Self {
        Self::String(bytes.as_chunks().0.iter().map(|&pair| u16::from_le_bytes(pair)).collect())
    }

    pub(super) fn read(reader: &mut Reader, primitive: Primitive) -> Result<Self> {
        Ok(match primitive {
            Primitive::Boolean => Self::Bool(reader.byte()? != 0),
            Primitive::Char => Self::Char(reader.read()?),
            Primitive::SByte => Self::Integer(reader.read::<i8>()?.into()),
            Primitive::Byte => Self::Integer(reader.byte()?.into()),
            Primitive::Int16 => Self::Integer(reader.read::<i16>()?.into()),
            Primitive::UInt16 => Self::Integer(reader.read::<u16>()?.into()),
            Primitive::Int32 => Self::Integer(reader.read::<i32>()?.into()),
            Primitive::UInt32 => Self::Integer(reader.read::<u32>()?.into()),
            Primitive::Int64 => Self::Integer(reader.read::<i64>()?.into()),
            Primitive::UInt64 => Self::Integer(reader.read::<u64>()?.into()),
            Primitive::Single => Self::Single(reader.read()?),
            Primitive::Double => Self::Double(reader.read()?),
            _ => return Err(reader.damaged()),
        })
    }

    pub fn integer(&self) -> Option<i128> {
        match *self {
            Self::Integer(value) | Self::Boxed(_, value) => Some(value),
            Self::Char(value) => Some(value.into()),
            Self::Bool(value) => Some(value.into()),
            _ => None,
        }
    }

    pub fn text(&self) -> Option<String> {
        match self {
            Self::String(units) => Some(String::from_utf16_lossy(units)),
            _ => None,
        }
    }
}
