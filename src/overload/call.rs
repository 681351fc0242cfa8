use std::hash::{Hash, Hasher};
use std::mem::discriminant;

use crate::api::{Item, Kind, Member, RefKind};
use crate::base::text::join;
use crate::metadata::{Primitive, Sig, Spelling, TypeName};
use crate::syntax::Names;
use crate::syntax::csharp::operator_symbol;

#[derive(Debug, Clone)]
pub enum Argument {
    /// An expression of this type that is no constant.
    Value(Sig),
    /// A variable after `ref`, `out` or `in`.
    Reference(RefKind, Sig),
    Null,
    /// A lambda with explicit parameter types, whose body is a call, so that its result may be dropped.
    Lambda {
        params: Vec<Sig>,
        returns: Sig,
    },
}

/// A call with positional arguments.
#[derive(Debug, Clone)]
pub struct Call {
    /// The type of the object that it is made on, or the type that it names.
    pub receiver: Sig,
    pub is_static: bool,
    /// Those that are written out. With none, they are inferred.
    pub type_arguments: Vec<Sig>,
    pub arguments: Vec<Argument>,
}

impl Argument {
    pub fn ty(&self) -> Option<&Sig> {
        match self {
            Self::Value(ty) | Self::Reference(_, ty) => Some(ty),
            Self::Null | Self::Lambda { .. } => None,
        }
    }

    /// The `Func` or `Action` that a lambda is where nothing asks for a delegate type.
    pub fn natural_type(&self) -> Option<Sig> {
        let Self::Lambda { params, returns } = self else { return None };
        let mut args = params.clone();
        let mut name = String::from("Action");
        if !returns.is_void() {
            args.push(returns.clone());
            name = String::from("Func");
        }
        if !args.is_empty() {
            name += &format!("`{}", args.len());
        }
        Some(Sig::of(TypeName::core("System", &name), false, args))
    }

    /// How it is passed.
    pub fn kind(&self) -> RefKind {
        match self {
            Self::Reference(kind, _) => *kind,
            Self::Value(_) | Self::Null | Self::Lambda { .. } => RefKind::Value,
        }
    }

    /// What a caller writes for a parameter of this kind and type.
    pub fn passed_as(kind: RefKind, ty: Sig) -> Self {
        if matches!(kind, RefKind::Ref | RefKind::Out) { Self::Reference(kind, ty) } else { Self::Value(ty) }
    }

    fn show(&self, names: Names) -> String {
        match self {
            Self::Value(ty) => expression(ty, names),
            Self::Reference(kind, ty) => format!("{}({})x", kind.prefix(), names.of(ty)),
            Self::Null => "null".into(),
            Self::Lambda { params, returns } => {
                let params =
                    join(params.iter().zip('a'..='z').map(|(ty, name)| format!("{} {name}", names.of(ty))), ", ");
                format!(
                    "({params}) => {}",
                    if returns.is_void() { "{ }".into() } else { format!("Get<{}>()", names.of(returns)) }
                )
            }
        }
    }
}

fn expression(ty: &Sig, names: Names) -> String {
    match ty {
        Sig::Primitive(Primitive::String) => "\"x\"".into(),
        Sig::Primitive(Primitive::Boolean) => "true".into(),
        Sig::Primitive(Primitive::Char) => "'x'".into(),
        Sig::Primitive(Primitive::Int32) => "1".into(),
        Sig::Primitive(Primitive::Int64) => "1L".into(),
        Sig::Primitive(Primitive::Single) => "1f".into(),
        Sig::Primitive(Primitive::Double) => "1.0".into(),
        _ => format!("default({})", names.of(ty)),
    }
}

impl Call {
    pub fn new(receiver: Sig, is_static: bool, arguments: Vec<Argument>) -> Self {
        Self { receiver, is_static, type_arguments: Vec::new(), arguments }
    }

    /// As source would have it, for a call of something with `method`'s name.
    pub fn show(&self, method: Member, names: Names) -> String {
        let arguments = join(self.arguments.iter().map(|it| it.show(names)), ", ");
        if method.is_constructor() {
            return format!("new {}({arguments})", names.of(&self.receiver));
        }
        if let ([left, right], Some(symbol)) = (&self.arguments[..], operator_symbol(method)) {
            return format!("{} {symbol} {}", left.show(names), right.show(names));
        }
        if matches!(method.item(), Item::Property(_)) {
            return format!("this[{arguments}]");
        }
        if method.owner.kind() == Kind::Delegate {
            return format!("handler({arguments})");
        }

        let is_own = !method.is_extension() && self.receiver.is_spelled_like(&method.owner.as_sig());
        let receiver = if is_own || self.is_static { String::new() } else { expression(&self.receiver, names) + "." };
        format!("{receiver}{}({arguments})", method.name)
    }
}

impl Spelling for Argument {
    fn is_spelled_like(&self, other: &Self) -> bool {
        discriminant(self) == discriminant(other)
            && self.kind() == other.kind()
            && self.outer_types().count() == other.outer_types().count()
            && self.outer_types().zip(other.outer_types()).all(|(a, b)| a.is_spelled_like(b))
    }

    fn hash_spelling(&self, state: &mut impl Hasher) {
        discriminant(self).hash(state);
        for ty in self.outer_types() {
            ty.hash_spelling(state);
        }
    }

    fn outer_types(&self) -> impl Iterator<Item = &Sig> {
        let (params, last): (&[Sig], _) = match self {
            Self::Lambda { params, returns } => (params, Some(returns)),
            Self::Value(_) | Self::Reference(..) | Self::Null => (&[], self.ty()),
        };
        params.iter().chain(last)
    }
}

impl Spelling for Call {
    fn is_spelled_like(&self, other: &Self) -> bool {
        self.is_static == other.is_static
            && self.receiver.is_spelled_like(&other.receiver)
            && self.type_arguments.is_spelled_like(&other.type_arguments)
            && self.arguments.len() == other.arguments.len()
            && self.arguments.iter().zip(&other.arguments).all(|(a, b)| a.is_spelled_like(b))
    }

    fn hash_spelling(&self, state: &mut impl Hasher) {
        self.receiver.hash_spelling(state);
        for argument in &self.arguments {
            argument.hash_spelling(state);
        }
    }

    fn outer_types(&self) -> impl Iterator<Item = &Sig> {
        let of_arguments = self.arguments.iter().flat_map(Argument::outer_types);
        std::iter::once(&self.receiver).chain(&self.type_arguments).chain(of_arguments)
    }
}
