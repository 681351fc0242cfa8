//! What a finding is known by: which change of which declaration, and the values that it has.
//!
//! Users store keys, so what one is made of never changes. No words enter it, and nothing that a reference would tell.

use std::fmt;
use std::str::FromStr;

use foldhash::HashSet;
use serde::{Deserialize, Serialize};
use sha1::{Digest, Sha1};

use crate::api::{GenericParameter, Member, Omitted, Reach, Type};
use crate::metadata::{MethodSig, Sig, TypeName, Value};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Key {
    /// Which declaration, and which kind of change.
    subject: u64,
    values: u64,
}

const DIGITS: usize = 12;

/// A key in the making.
#[derive(Default)]
pub struct Parts {
    subject: Vec<u8>,
    values: Vec<u8>,
}

/// Something of metadata that can enter a key.
pub trait Part {
    fn write(&self, bytes: &mut Vec<u8>);
}

impl Parts {
    /// Narrows the subject: the accessor, the parameter, the interface, or one of a rule's kinds of change.
    pub fn about(mut self, part: impl Part) -> Self {
        part.write(&mut self.subject);
        self
    }

    pub fn value(mut self, part: impl Part) -> Self {
        part.write(&mut self.values);
        self
    }

    pub fn values(self, parts: impl IntoIterator<Item = impl Part>) -> Self {
        self.value(Vec::from_iter(parts))
    }

    pub fn key(self) -> Key {
        Key { subject: digest(&self.subject), values: digest(&self.values) }
    }
}

fn digest(bytes: &[u8]) -> u64 {
    Sha1::digest(bytes).iter().take(DIGITS / 2).fold(0, |number, &byte| number << 8 | u64::from(byte))
}

impl Key {
    pub fn has_subject_of(self, other: Self) -> bool {
        self.subject == other.subject
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:0DIGITS$x}-{:0DIGITS$x}", self.subject, self.values)
    }
}

impl FromStr for Key {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let halves: Vec<_> = text.trim().split('-').map(half).collect();
        match halves[..] {
            [Some(subject), Some(values)] => Ok(Self { subject, values }),
            _ => Err(format!("`{text}` is not a key as --accept writes it")),
        }
    }
}

fn half(digits: &str) -> Option<u64> {
    if digits.len() == DIGITS { u64::from_str_radix(digits, 16).ok() } else { None }
}

impl From<Key> for String {
    fn from(key: Key) -> Self {
        key.to_string()
    }
}

impl TryFrom<String> for Key {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

macro_rules! numbers {
    ($($number:ty)*) => {
        $(impl Part for $number {
            fn write(&self, bytes: &mut Vec<u8>) {
                bytes.extend((*self as i128).to_le_bytes());
            }
        })*
    };
}

numbers!(bool u8 u16 u32 u64 u128 usize i32 i64 i128);

impl Part for str {
    fn write(&self, bytes: &mut Vec<u8>) {
        bytes.extend((self.len() as u32).to_le_bytes());
        bytes.extend(self.as_bytes());
    }
}

impl Part for String {
    fn write(&self, bytes: &mut Vec<u8>) {
        self.as_str().write(bytes);
    }
}

impl<T: Part + ?Sized> Part for &T {
    fn write(&self, bytes: &mut Vec<u8>) {
        (**self).write(bytes);
    }
}

impl<T: Part> Part for [T] {
    fn write(&self, bytes: &mut Vec<u8>) {
        bytes.extend((self.len() as u32).to_le_bytes());
        for part in self {
            part.write(bytes);
        }
    }
}

impl<T: Part> Part for Vec<T> {
    fn write(&self, bytes: &mut Vec<u8>) {
        self.as_slice().write(bytes);
    }
}

impl<T: Part> Part for Option<T> {
    fn write(&self, bytes: &mut Vec<u8>) {
        self.as_slice().write(bytes);
    }
}

impl<A: Part, B: Part> Part for (A, B) {
    fn write(&self, bytes: &mut Vec<u8>) {
        self.0.write(bytes);
        self.1.write(bytes);
    }
}

/// Without its assembly, which differs between frameworks.
impl Part for TypeName {
    fn write(&self, bytes: &mut Vec<u8>) {
        (self.outer.as_deref(), (self.namespace.as_str(), self.name.as_str())).write(bytes);
    }
}

impl Part for Sig {
    fn write(&self, bytes: &mut Vec<u8>) {
        match self {
            Self::Primitive(primitive) => ("primitive", primitive.name()).write(bytes),
            Self::Named(named) => ("named", (&*named.name, &*named.args)).write(bytes),
            Self::Vector(inner) => ("vector", &**inner).write(bytes),
            Self::Array(inner, shape) => ("array", (&**inner, shape.rank)).write(bytes),
            Self::Pointer(inner) => ("pointer", &**inner).write(bytes),
            Self::ByRef(inner) => ("byref", &**inner).write(bytes),
            Self::FunctionPointer(method) => ("fnptr", &**method).write(bytes),
            Self::TypeParameter(position) => ("var", position).write(bytes),
            Self::MethodParameter(position) => ("mvar", position).write(bytes),
            Self::Modified { required, modifier, inner } => ("mod", (required, (&**modifier, &**inner))).write(bytes),
        }
    }
}

impl Part for MethodSig {
    fn write(&self, bytes: &mut Vec<u8>) {
        ((self.convention as u8, self.arity), (&self.returns, &self.params)).write(bytes);
    }
}

impl Part for Value {
    fn write(&self, bytes: &mut Vec<u8>) {
        match self {
            Self::Null => "null".write(bytes),
            Self::Bool(value) => ("bool", value).write(bytes),
            Self::Char(unit) => ("char", unit).write(bytes),
            Self::Integer(number) => ("integer", number).write(bytes),
            Self::Boxed(primitive, number) => ("boxed", (primitive.name(), number)).write(bytes),
            Self::Single(bits) => ("single", bits).write(bytes),
            Self::Double(bits) => ("double", bits).write(bytes),
            Self::String(units) => ("string", &**units).write(bytes),
            Self::Decimal(number) => ("decimal", (number.negative, (number.scale, number.digits))).write(bytes),
            Self::DateTime(ticks) => ("date", ticks).write(bytes),
            Self::Missing => "missing".write(bytes),
            Self::ComWrapper(class) => ("wrapper", class).write(bytes),
            Self::Type(name) => ("type", name).write(bytes),
            Self::Array(items) => ("array", items).write(bytes),
            Self::Raw(rest) => ("raw", rest).write(bytes),
        }
    }
}

impl Part for Omitted {
    fn write(&self, bytes: &mut Vec<u8>) {
        match self {
            Self::Value(value) => value.write(bytes),
            Self::CallerInformation(mark) => mark.name().write(bytes),
            Self::ArgumentText(position) => ("argument", position).write(bytes),
            Self::Empty => "empty".write(bytes),
        }
    }
}

/// Its name.
impl Part for Type<'_> {
    fn write(&self, bytes: &mut Vec<u8>) {
        self.name.write(bytes);
    }
}

/// What a caller binds to: its type, name and signature, and whether it is static.
impl Part for Member<'_> {
    fn write(&self, bytes: &mut Vec<u8>) {
        ((self.owner, self.name.as_str()), (&self.sig, self.is_static())).write(bytes);
    }
}

/// Its variance and its constraints, in any order.
impl Part for GenericParameter {
    fn write(&self, bytes: &mut Vec<u8>) {
        let mut constraints = Vec::new();
        for constraint in &self.constraints {
            constraints.push(Parts::default().value(constraint).key().values);
        }
        constraints.sort_unstable();
        ((self.flags, self.is_unmanaged()), constraints).write(bytes);
    }
}

pub struct ParameterNames<'w>(pub Member<'w>);

impl Part for ParameterNames<'_> {
    fn write(&self, bytes: &mut Vec<u8>) {
        self.0.params.iter().map(|parameter| parameter.name.as_str()).collect::<Vec<_>>().write(bytes);
    }
}

/// All that a struct's offsets follow from, in it and in the structs of its assembly that it holds.
pub struct DeclaredFields<'w>(pub Type<'w>);

impl Part for DeclaredFields<'_> {
    fn write(&self, bytes: &mut Vec<u8>) {
        let (mut pending, mut seen) = (vec![self.0], HashSet::default());
        while let Some(ty) = pending.pop() {
            if !seen.insert(ty.id()) {
                continue;
            }
            ty.declared_layout().map(|layout| (layout.kind as u8, (layout.pack, layout.size))).write(bytes);
            for field in ty.instance_fields() {
                let name = if field.reach() == Reach::Everyone { field.name.as_str() } else { "" };
                (name, (&field.sig.returns, field.field_offset())).write(bytes);
                pending.extend(field.sig.returns.type_name().and_then(|name| ty.world.defined_in(ty.assembly, name)));
            }
        }
    }
}
