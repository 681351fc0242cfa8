//! Types as signatures spell them (ECMA-335 II.23.2).
//!
//! None of these has `==`. Two assemblies may each define a type of one name, so whoever compares must choose:
//! `World::same_type` and `World::binds` follow the names to their definitions, and `Spelling` does not.

use std::ops::Deref;
use std::sync::Arc;

use super::{Primitive, TypeName};

/// A class or value type, with its type arguments.
#[derive(Debug, Clone)]
pub struct Named {
    pub name: Arc<TypeName>,
    /// A bare token does not say, and then this is false.
    pub is_value: bool,
    pub args: TypeArguments,
}

/// Shared, as types are copied far more often than they are made. Most have none, which takes no allocation.
#[derive(Debug, Clone)]
pub struct TypeArguments(Option<Arc<[Sig]>>);

impl Deref for TypeArguments {
    type Target = [Sig];

    fn deref(&self) -> &[Sig] {
        self.0.as_deref().unwrap_or_default()
    }
}

impl FromIterator<Sig> for TypeArguments {
    fn from_iter<I: IntoIterator<Item = Sig>>(arguments: I) -> Self {
        let arguments = arguments.into_iter();
        if arguments.size_hint().1 == Some(0) { Self(None) } else { Self(Some(arguments.collect())) }
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Shape {
    pub rank: u32,
    pub sizes: Vec<u32>,
    pub lower_bounds: Vec<i32>,
}

#[derive(Debug, Clone)]
pub enum Sig {
    Primitive(Primitive),
    Named(Named),
    /// One dimension, from zero.
    Vector(Arc<Sig>),
    Array(Arc<Sig>, Arc<Shape>),
    Pointer(Arc<Sig>),
    ByRef(Arc<Sig>),
    FunctionPointer(Box<MethodSig>),
    TypeParameter(u32),
    MethodParameter(u32),
    Modified {
        required: bool,
        modifier: Arc<Sig>,
        inner: Arc<Sig>,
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
#[derive(Debug, Clone)]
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

    pub fn decimal() -> Self {
        Self::of(TypeName::core("System", "Decimal"), true, Vec::new())
    }

    /// `System.Int32` and its like become primitives, so that each type has one spelling.
    pub fn of(name: Arc<TypeName>, is_value: bool, args: Vec<Sig>) -> Self {
        match name.primitive {
            Some(primitive) if args.is_empty() => Self::Primitive(primitive),
            _ => Self::Named(Named { name, is_value, args: args.into_iter().collect() }),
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
        self.type_name().is_some_and(|own| own.is(namespace, name))
    }

    pub fn is_primitive(&self, primitive: Primitive) -> bool {
        matches!(self, Self::Primitive(own) if *own == primitive)
    }

    pub fn is_object(&self) -> bool {
        self.is_primitive(Primitive::Object)
    }

    pub fn is_void(&self) -> bool {
        self.is_primitive(Primitive::Void)
    }

    pub fn is_generic_parameter(&self) -> bool {
        matches!(self, Self::TypeParameter(_) | Self::MethodParameter(_))
    }

    pub fn is_pointer(&self) -> bool {
        matches!(self, Self::Pointer(_) | Self::FunctionPointer(_))
    }

    pub fn type_name(&self) -> Option<&Arc<TypeName>> {
        self.named().map(|(name, _)| name)
    }

    pub fn type_args(&self) -> &[Sig] {
        self.named().map_or(&[], |(_, args)| args)
    }

    /// `T` for `T?`, and any other type itself.
    pub fn without_nullable(&self) -> &Sig {
        self.nullable_of().unwrap_or(self)
    }

    /// Whether this type or any inside it, primitives aside, has a name that passes the test.
    pub fn mentions(&self, test: impl Fn(&TypeName) -> bool) -> bool {
        self.any(&mut |part| matches!(part, Self::Named(named) if test(&named.name)))
    }

    /// The one type argument of the generic type so named.
    #[inline]
    pub fn argument_of(&self, namespace: &str, name: &str) -> Option<&Sig> {
        let Self::Named(named) = self else { return None };
        match &*named.args {
            [argument] if named.name.is(namespace, name) => Some(argument),
            _ => None,
        }
    }

    /// `int` for `int?`.
    pub fn nullable_of(&self) -> Option<&Sig> {
        self.argument_of("System", "Nullable`1")
    }

    /// Empty for what is no tuple. From the eighth on, elements are in one further tuple.
    pub fn tuple_elements(&self) -> &[Sig] {
        match self.named() {
            Some((name, args)) if name.namespace == "System" && name.stem() == "ValueTuple" => args,
            _ => &[],
        }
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
        if test(self) {
            return true;
        }
        // The two commonest kinds need no iterator over their parts.
        match self {
            Self::Primitive(_) => false,
            Self::Named(named) => named.args.iter().any(|part| part.any(test)),
            _ => self.parts().any(|part| part.any(test)),
        }
    }

    /// Visits the name of this type and of each inside it, primitives aside.
    pub fn for_each_name(&self, visit: &mut impl FnMut(&Arc<TypeName>)) {
        if let Self::Named(named) = self {
            visit(&named.name);
        }
        for part in self.parts() {
            part.for_each_name(visit);
        }
    }

    pub fn size(&self) -> usize {
        1 + self.parts().map(Self::size).sum::<usize>()
    }

    /// How deeply it nests: 1 for `int`, and 2 for `int[]`.
    pub fn depth(&self) -> usize {
        1 + self.parts().map(Self::depth).max().unwrap_or(0)
    }

    /// A copy in which `replace` may swap any type, outermost first.
    pub fn map(&self, replace: &impl Fn(&Sig) -> Option<Sig>) -> Sig {
        let mapped = |inner: &Sig| Arc::new(inner.map(replace));
        replace(self).unwrap_or_else(|| match self {
            Self::Named(Named { name, is_value, args }) => Self::Named(Named {
                name: name.clone(),
                is_value: *is_value,
                args: args.iter().map(|arg| arg.map(replace)).collect(),
            }),
            Self::Vector(inner) => Self::Vector(mapped(inner)),
            Self::Array(inner, shape) => Self::Array(mapped(inner), shape.clone()),
            Self::Pointer(inner) => Self::Pointer(mapped(inner)),
            Self::ByRef(inner) => Self::ByRef(mapped(inner)),
            Self::FunctionPointer(method) => Self::FunctionPointer(Box::new(method.map(|sig| sig.map(replace)))),
            Self::Modified { required, modifier, inner } => {
                Self::Modified { required: *required, modifier: modifier.clone(), inner: mapped(inner) }
            }
            leaf => leaf.clone(),
        })
    }

    /// Puts arguments in place of generic parameters. A parameter without one stays.
    pub fn substitute(&self, type_args: &[Sig], method_args: &[Sig]) -> Sig {
        if !self.any(&mut Self::is_generic_parameter) {
            return self.clone();
        }
        self.map(&|sig| match sig {
            Self::TypeParameter(index) => type_args.get(*index as usize).cloned(),
            Self::MethodParameter(index) => method_args.get(*index as usize).cloned(),
            _ => None,
        })
    }

    /// The type as C# sees it, with no custom modifier anywhere.
    pub fn stripped(&self) -> Sig {
        if !self.any(&mut |part| matches!(part, Self::Modified { .. })) {
            return self.clone();
        }
        self.map(&|sig| match sig {
            Self::Modified { inner, .. } => Some(inner.stripped()),
            _ => None,
        })
    }
}

impl MethodSig {
    pub fn of_field(ty: Sig) -> Self {
        let convention = Convention::Field;
        Self { convention, has_this: false, arity: 0, returns: ty, params: Vec::new(), extra_arguments: 0 }
    }

    pub fn is_field(&self) -> bool {
        self.convention == Convention::Field
    }

    pub fn is_vararg(&self) -> bool {
        self.convention == Convention::Vararg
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
