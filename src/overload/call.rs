use std::hash::{Hash, Hasher};
use std::mem::discriminant;

use smol_str::SmolStr;

use crate::api::{Item, Kind, Member, RefKind};
use crate::base::text::join;
use crate::metadata::{Primitive, Sig, Spelling, TypeName};
use crate::syntax::csharp::operator_symbol;
use crate::syntax::{Names, identifier};

#[derive(Debug, Clone)]
pub enum Argument {
    /// An expression of this type that is no constant.
    Value(Sig),
    /// A variable after `ref`, `out` or `in`.
    Reference(RefKind, Sig),
    /// `out var x`, which takes the parameter's type.
    OutVar,
    Null,
    /// `$"{x}"`.
    Interpolated,
    /// A lambda with explicit parameter types, whose body is a call, so that its result may be dropped.
    Lambda {
        params: Vec<Sig>,
        returns: Sig,
    },
}

#[derive(Debug, Clone)]
pub struct Call {
    /// The type of the object that it is made on, or the type that it names.
    pub receiver: Sig,
    pub is_static: bool,
    /// Those that are written out. With none, they are inferred.
    pub type_arguments: Vec<Sig>,
    pub arguments: Vec<Argument>,
    /// Of the last so many arguments. The others are positional.
    pub names: Vec<SmolStr>,
}

impl Argument {
    pub fn ty(&self) -> Option<&Sig> {
        match self {
            Self::Value(ty) | Self::Reference(_, ty) => Some(ty),
            Self::Interpolated => Some(&Sig::STRING),
            Self::OutVar | Self::Null | Self::Lambda { .. } => None,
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
            Self::OutVar => RefKind::Out,
            Self::Value(_) | Self::Null | Self::Interpolated | Self::Lambda { .. } => RefKind::Value,
        }
    }

    /// What a caller writes for a parameter of this kind and type.
    pub fn passed_as(kind: RefKind, ty: Sig) -> Self {
        if matches!(kind, RefKind::Ref | RefKind::Out) { Self::Reference(kind, ty) } else { Self::Value(ty) }
    }

    fn show(&self, names: Names) -> String {
        match self {
            Self::Value(ty) => expression(ty, names),
            Self::Reference(RefKind::Out, ty) => format!("out {} x", names.of(ty)),
            Self::Reference(kind, ty) => format!("{}{}", kind.prefix(), variable(ty)),
            Self::OutVar => "out var x".into(),
            Self::Null => "null".into(),
            Self::Interpolated => "$\"{x}\"".into(),
            Self::Lambda { params, returns } => {
                let params =
                    join(params.iter().zip('a'..='z').map(|(ty, name)| format!("{} {name}", names.of(ty))), ", ");
                format!("({params}) => {}", if returns.is_void() { "Run()".into() } else { result(returns, names) })
            }
        }
    }
}

/// A literal where the type has one, and else a variable that is named after it.
fn expression(ty: &Sig, names: Names) -> String {
    match ty {
        Sig::Primitive(Primitive::String) => "\"x\"".into(),
        Sig::Primitive(Primitive::Boolean) => "true".into(),
        Sig::Primitive(Primitive::Char) => "'x'".into(),
        Sig::Primitive(Primitive::Int32) => "1".into(),
        Sig::Primitive(Primitive::Int64) => "1L".into(),
        Sig::Primitive(Primitive::Single) => "1f".into(),
        Sig::Primitive(Primitive::Double) => "1.0".into(),
        Sig::Primitive(Primitive::Object) => "new object()".into(),
        Sig::Primitive(_) => format!("({})1", names.of(ty)),
        Sig::Vector(element) => format!("new[] {{ {} }}", expression(element, names)),
        _ if ty.is("System", "Decimal") => "1m".into(),
        _ if let Some(inner) = ty.nullable_of() => format!("({}){}", names.of(ty), expression(inner, names)),
        _ if ty.tuple_elements().len() > 1 => {
            format!("({})", join(ty.tuple_elements().iter().map(|element| expression(element, names)), ", "))
        }
        _ => variable(ty),
    }
}

/// A lambda's body must be a call, for its result to be dropped.
fn result(ty: &Sig, names: Names) -> String {
    format!("Get<{}>()", names.of(ty))
}

/// `stream` for `Stream` and for `IStream`.
fn variable(ty: &Sig) -> String {
    let Sig::Named(named) = ty else { return "value".into() };
    let stem = named.name.stem();
    let word = stem.strip_prefix('I').filter(|rest| rest.starts_with(char::is_uppercase)).unwrap_or(stem);
    // Of the capitals in `XMLReader`, the last starts the next word.
    let capitals = word.bytes().take_while(u8::is_ascii_uppercase).count();
    let (start, rest) = word.split_at(if capitals > 1 && capitals < word.len() { capitals - 1 } else { capitals });
    let name = start.to_lowercase() + rest;
    identifier(&name).into_owned()
}

impl Call {
    pub fn new(receiver: Sig, is_static: bool, arguments: Vec<Argument>) -> Self {
        Self { receiver, is_static, type_arguments: Vec::new(), arguments, names: Vec::new() }
    }

    /// The same call on an instance of a generic type.
    pub fn with_type_arguments_of_owner(mut self, type_args: &[Sig]) -> Self {
        self.receiver = self.receiver.substitute(type_args, &[]);
        for argument in &mut self.arguments {
            if let Argument::Value(ty) | Argument::Reference(_, ty) = argument {
                *ty = ty.substitute(type_args, &[]);
            }
        }
        self
    }

    pub fn positional_count(&self) -> usize {
        self.arguments.len().saturating_sub(self.names.len())
    }

    pub fn passes_null(&self) -> bool {
        self.arguments.iter().any(|argument| matches!(argument, Argument::Null))
    }

    /// As source would have it, for a call of something with `method`'s name.
    pub fn show(&self, method: Member, names: Names) -> String {
        let labels = self.names.iter().map(|name| format!("{}: ", identifier(name)));
        let labels = std::iter::repeat_n(String::new(), self.positional_count()).chain(labels);
        let arguments = join(labels.zip(&self.arguments).map(|(label, it)| label + &it.show(names)), ", ");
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
        if method.name == "Deconstruct" && self.arguments.iter().all(|it| matches!(it, Argument::OutVar)) {
            let variables = join(('a'..='z').take(self.arguments.len()).map(String::from), ", ");
            return format!("var ({variables}) = {}", variable(&self.receiver));
        }

        let is_own = !method.is_extension() && self.receiver.is_spelled_like(&method.owner.as_sig());
        let receiver = if is_own || self.is_static { String::new() } else { expression(&self.receiver, names) + "." };
        let written = join(self.type_arguments.iter().map(|ty| names.of(ty)), ", ");
        let written = if written.is_empty() { written } else { format!("<{written}>") };
        format!("{receiver}{}{written}({arguments})", method.name)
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
            _ => (&[], self.ty()),
        };
        params.iter().chain(last)
    }
}

impl Spelling for Call {
    fn is_spelled_like(&self, other: &Self) -> bool {
        self.is_static == other.is_static
            && self.names == other.names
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
