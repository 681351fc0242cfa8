//! The types that a signature spells with one byte (ECMA-335 II.23.1.16).

macro_rules! primitives {
    ($($code:literal $name:ident $csharp:literal $il:literal,)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        pub enum Primitive { $($name),* }

        impl Primitive {
            pub const ALL: &[Self] = &[$(Self::$name),*];

            pub fn from_code(code: u8) -> Option<Self> {
                match code { $($code => Some(Self::$name),)* _ => None }
            }

            /// By its name in the `System` namespace.
            pub fn named(name: &str) -> Option<Self> {
                match name { $(stringify!($name) => Some(Self::$name),)* _ => None }
            }

            pub fn name(self) -> &'static str {
                match self { $(Self::$name => stringify!($name)),* }
            }

            pub fn csharp(self) -> &'static str {
                match self { $(Self::$name => $csharp),* }
            }

            pub fn il(self) -> &'static str {
                match self { $(Self::$name => $il),* }
            }
        }
    };
}

primitives! {
    0x01 Void "void" "void",
    0x02 Boolean "bool" "bool",
    0x03 Char "char" "char",
    0x04 SByte "sbyte" "int8",
    0x05 Byte "byte" "uint8",
    0x06 Int16 "short" "int16",
    0x07 UInt16 "ushort" "uint16",
    0x08 Int32 "int" "int32",
    0x09 UInt32 "uint" "uint32",
    0x0A Int64 "long" "int64",
    0x0B UInt64 "ulong" "uint64",
    0x0C Single "float" "float32",
    0x0D Double "double" "float64",
    0x0E String "string" "string",
    0x16 TypedReference "TypedReference" "typedref",
    0x18 IntPtr "nint" "native int",
    0x19 UIntPtr "nuint" "native uint",
    0x1C Object "object" "object",
}

impl Primitive {
    /// In bytes, where that is the same on every processor.
    pub fn size(self) -> Option<u8> {
        match self {
            Self::Boolean | Self::SByte | Self::Byte => Some(1),
            Self::Char | Self::Int16 | Self::UInt16 => Some(2),
            Self::Int32 | Self::UInt32 | Self::Single => Some(4),
            Self::Int64 | Self::UInt64 | Self::Double => Some(8),
            _ => None,
        }
    }

    pub fn is_reference(self) -> bool {
        matches!(self, Self::String | Self::Object)
    }
}
