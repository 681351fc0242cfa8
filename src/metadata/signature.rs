//! Types as signatures spell them (ECMA-335 II.23.2).

use std::hash::{Hash, Hasher};
use std::sync::{Arc, LazyLock};

use super::TypeName;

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
    pub fn type_name(self) -> &'static Arc<TypeName> {
        static NAMES: LazyLock<Vec<Arc<TypeName>>> =
            LazyLock::new(|| Primitive::ALL.iter().map(|it| TypeName::core("System", it.name())).collect());
        &NAMES[self as usize]
    }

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

/// A class or value type, with its type arguments. Equality is by spelling, as for [`TypeName`].
#[derive(Debug, Clone, Eq)]
pub struct Named {
    pub name: Arc<TypeName>,
    /// A bare token does not say, and then this is false.
    pub is_value: bool,
    pub args: Box<[Sig]>,
}

impl PartialEq for Named {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name && self.args == other.args
    }
}

impl Hash for Named {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (&self.name, &self.args).hash(state);
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Shape {
    pub rank: u32,
    pub sizes: Vec<u32>,
    pub lower_bounds: Vec<i32>,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Sig {
    Primitive(Primitive),
    Named(Named),
    /// One dimension, from zero.
    Vector(Box<Sig>),
    Array(Box<Sig>, Arc<Shape>),
    Pointer(Box<Sig>),
    ByRef(Box<Sig>),
    FunctionPointer(Box<MethodSig>),
    TypeParameter(u32),
    MethodParameter(u32),
    Modified {
        required: bool,
        modifier: Box<Sig>,
        inner: Box<Sig>,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Convention {
    Managed,
    Cdecl,
    Stdcall,
    Thiscall,
    Fastcall,
    Vararg,
    /// Spelled out by modifiers on the return type.
    Unmanaged,
    Field,
    Property,
}

/// The signature of a method, a property or a field. A field's type is its `returns`.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct MethodSig {
    pub convention: Convention,
    pub has_this: bool,
    pub arity: u32,
    pub returns: Sig,
    pub params: Vec<Sig>,
    /// What a vararg call site passes after the fixed parameters.
    pub extra_arguments: u32,
}

impl Sig {
    pub const OBJECT: Self = Self::Primitive(Primitive::Object);
    pub const STRING: Self = Self::Primitive(Primitive::String);
    pub const VOID: Self = Self::Primitive(Primitive::Void);

    pub fn of(name: Arc<TypeName>, is_value: bool, args: Vec<Sig>) -> Self {
        match name.primitive {
            Some(primitive) if args.is_empty() => Self::Primitive(primitive),
            _ => Self::Named(Named { name, is_value, args: args.into() }),
        }
    }

    /// The name and type arguments of a named or primitive type.
    pub fn named(&self) -> Option<(&Arc<TypeName>, &[Sig])> {
        match self {
            Self::Primitive(primitive) => Some((primitive.type_name(), &[])),
            Self::Named(named) => Some((&named.name, &named.args)),
            _ => None,
        }
    }

    pub fn is(&self, namespace: &str, name: &str) -> bool {
        self.named().is_some_and(|(it, _)| it.is(namespace, name))
    }

    /// The one type argument of the generic type so named.
    pub fn argument_of(&self, namespace: &str, name: &str) -> Option<&Sig> {
        match self.named()? {
            (it, [argument]) if it.is(namespace, name) => Some(argument),
            _ => None,
        }
    }

    pub fn nullable_of(&self) -> Option<&Sig> {
        self.argument_of("System", "Nullable`1")
    }

    /// Without the custom modifiers in front.
    pub fn unmodified(&self) -> &Sig {
        match self {
            Self::Modified { inner, .. } => inner.unmodified(),
            other => other,
        }
    }

    pub fn is_by_ref(&self) -> bool {
        matches!(self.unmodified(), Self::ByRef(_))
    }

    /// The type of the value, whether or not it is passed by reference.
    pub fn referent(&self) -> &Sig {
        match self.unmodified() {
            Self::ByRef(inner) => inner.unmodified(),
            other => other,
        }
    }

    /// The names of the custom modifiers in front.
    pub fn modifiers(&self) -> impl Iterator<Item = &TypeName> {
        let layers = std::iter::successors(Some(self), |sig| match sig {
            Self::Modified { inner, .. } => Some(inner),
            _ => None,
        });
        layers.filter_map(|sig| match sig {
            Self::Modified { modifier, .. } => modifier.named().map(|(name, _)| &**name),
            _ => None,
        })
    }

    pub fn has_modifier(&self, name: &str) -> bool {
        self.modifiers().any(|modifier| modifier.name == name)
    }

    /// The types directly inside this one.
    pub fn parts(&self) -> impl Iterator<Item = &Sig> {
        let (first, rest): (Option<&Sig>, &[Sig]) = match self {
            Self::Named(named) => (None, &named.args),
            Self::Vector(inner) | Self::Array(inner, _) | Self::Pointer(inner) | Self::ByRef(inner) => {
                (Some(inner), &[])
            }
            Self::FunctionPointer(method) => (Some(&method.returns), &method.params),
            Self::Modified { modifier, inner, .. } => (Some(modifier), std::slice::from_ref(inner)),
            Self::Primitive(_) | Self::TypeParameter(_) | Self::MethodParameter(_) => (None, &[]),
        };
        first.into_iter().chain(rest)
    }

    /// Whether this type or any inside it passes the test.
    pub fn any(&self, test: &mut impl FnMut(&Sig) -> bool) -> bool {
        test(self) || self.parts().any(|part| part.any(test))
    }

    pub fn size(&self) -> usize {
        1 + self.parts().map(Self::size).sum::<usize>()
    }

    pub fn depth(&self) -> usize {
        1 + self.parts().map(Self::depth).max().unwrap_or(0)
    }

    /// A copy in which `replace` may swap any type, outermost first.
    pub fn map(&self, replace: &impl Fn(&Sig) -> Option<Sig>) -> Sig {
        let boxed = |inner: &Sig| Box::new(inner.map(replace));
        replace(self).unwrap_or_else(|| match self {
            Self::Named(Named { name, is_value, args }) => Self::Named(Named {
                name: name.clone(),
                is_value: *is_value,
                args: args.iter().map(|arg| arg.map(replace)).collect(),
            }),
            Self::Vector(inner) => Self::Vector(boxed(inner)),
            Self::Array(inner, shape) => Self::Array(boxed(inner), shape.clone()),
            Self::Pointer(inner) => Self::Pointer(boxed(inner)),
            Self::ByRef(inner) => Self::ByRef(boxed(inner)),
            Self::FunctionPointer(method) => Self::FunctionPointer(Box::new(method.map(|sig| sig.map(replace)))),
            Self::Modified { required, modifier, inner } => {
                Self::Modified { required: *required, modifier: modifier.clone(), inner: boxed(inner) }
            }
            leaf => leaf.clone(),
        })
    }

    /// Puts arguments in place of generic parameters. A parameter without one stays.
    pub fn substitute(&self, type_args: &[Sig], method_args: &[Sig]) -> Sig {
        self.map(&|sig| match sig {
            Self::TypeParameter(index) => type_args.get(*index as usize).cloned(),
            Self::MethodParameter(index) => method_args.get(*index as usize).cloned(),
            _ => None,
        })
    }

    /// The type as C# sees it, with no custom modifier anywhere.
    pub fn stripped(&self) -> Sig {
        self.map(&|sig| matches!(sig, Self::Modified { .. }).then(|| sig.unmodified().stripped()))
    }
}

impl MethodSig {
    pub fn of_field(ty: Sig) -> Self {
        let convention = Convention::Field;
        Self { convention, has_this: false, arity: 0, returns: ty, params: Vec::new(), extra_arguments: 0 }
    }

    /// The return type, then the parameter types.
    pub fn types(&self) -> impl Iterator<Item = &Sig> {
        std::iter::once(&self.returns).chain(&self.params)
    }

    pub fn map(&self, convert: impl Fn(&Sig) -> Sig) -> Self {
        Self { returns: convert(&self.returns), params: self.params.iter().map(&convert).collect(), ..*self }
    }

    pub fn substitute(&self, type_args: &[Sig], method_args: &[Sig]) -> Self {
        self.map(|sig| sig.substitute(type_args, method_args))
    }

    pub fn stripped(&self) -> Self {
        self.map(Sig::stripped)
    }
}
