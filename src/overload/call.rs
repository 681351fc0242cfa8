use std::hash::{Hash, Hasher};
use std::mem::discriminant;

use smol_str::SmolStr;

use crate::api::RefKind;
use crate::metadata::{Sig, Spelling, TypeName};

#[derive(Debug, Clone)]
pub enum Argument {
    /// An expression of this type that is no constant.
    Value(Sig),
    /// A variable after `ref`, `out` or `in`.
    Reference(RefKind, Sig),
    /// `out var x`, which takes the parameter's type.
    OutVar,
    Null,
    /// `new()`, which takes the parameter's type.
    New,
    /// `[x]`, with the type of `x`.
    Collection(Sig),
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
    /// The type of the object that it is made on, the type that it names, or the one that it converts to.
    pub receiver: Sig,
    pub is_static: bool,
    pub cast: Cast,
    /// Those that are written out. With none, they are inferred.
    pub type_arguments: Vec<Sig>,
    pub arguments: Vec<Argument>,
    /// Of the last so many arguments. The others are positional.
    pub names: Vec<SmolStr>,
}

/// How a conversion is written. Each may use the operators of those before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cast {
    None,
    /// `(int)x`
    Plain,
    /// `checked((int)x)`
    Checked,
}

impl Cast {
    /// The least that reaches a method of this name.
    pub fn of(name: &str) -> Self {
        match name {
            "op_Explicit" => Self::Plain,
            "op_CheckedExplicit" => Self::Checked,
            _ => Self::None,
        }
    }
}

impl Argument {
    pub fn ty(&self) -> Option<&Sig> {
        match self {
            Self::Value(ty) | Self::Reference(_, ty) => Some(ty),
            Self::Interpolated => Some(&Sig::STRING),
            Self::OutVar | Self::Null | Self::New | Self::Collection(_) | Self::Lambda { .. } => None,
        }
    }

    /// What a lambda is where nothing asks for a delegate type.
    pub fn natural_type(&self) -> Option<Sig> {
        let Self::Lambda { params, returns } = self else { return None };
        Some(delegate_type(params, returns))
    }

    /// How it is passed.
    pub fn kind(&self) -> RefKind {
        match self {
            Self::Reference(kind, _) => *kind,
            Self::OutVar => RefKind::Out,
            _ => RefKind::Value,
        }
    }

    /// What a caller writes for a parameter of this kind and type.
    pub fn passed_as(kind: RefKind, ty: Sig) -> Self {
        if matches!(kind, RefKind::Ref | RefKind::Out) { Self::Reference(kind, ty) } else { Self::Value(ty) }
    }
}

/// A `Func` or an `Action`.
pub(super) fn delegate_type(params: &[Sig], returns: &Sig) -> Sig {
    let mut args = params.to_vec();
    let mut name = String::from("Action");
    if !returns.is_void() {
        args.push(returns.clone());
        name = String::from("Func");
    }
    if !args.is_empty() {
        name += &format!("`{}", args.len());
    }
    Sig::of(TypeName::core("System", &name), false, args)
}

impl Call {
    pub fn new(receiver: Sig, is_static: bool, arguments: Vec<Argument>) -> Self {
        Self { receiver, is_static, cast: Cast::None, type_arguments: Vec::new(), arguments, names: Vec::new() }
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

    pub fn name_at(&self, index: usize) -> Option<&SmolStr> {
        self.names.get(index.checked_sub(self.positional_count())?)
    }

    /// Whether `var (a, b) = x` makes it.
    pub fn is_deconstruction(&self) -> bool {
        !self.is_static && self.arguments.len() > 1 && self.arguments.iter().all(|it| matches!(it, Argument::OutVar))
    }

    pub fn passes_null(&self) -> bool {
        self.arguments.iter().any(|argument| matches!(argument, Argument::Null))
    }
}

impl Spelling for Argument {
    fn is_spelled_like(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Value(a), Self::Value(b)) | (Self::Collection(a), Self::Collection(b)) => a.is_spelled_like(b),
            (Self::Reference(a_kind, a), Self::Reference(b_kind, b)) => a_kind == b_kind && a.is_spelled_like(b),
            (Self::Lambda { params: a, returns: a_returns }, Self::Lambda { params: b, returns: b_returns }) => {
                a.is_spelled_like(b) && a_returns.is_spelled_like(b_returns)
            }
            _ => discriminant(self) == discriminant(other),
        }
    }

    fn hash_spelling(&self, state: &mut impl Hasher) {
        discriminant(self).hash(state);
        match self {
            Self::Value(ty) | Self::Reference(_, ty) | Self::Collection(ty) => ty.hash_spelling(state),
            Self::Lambda { params, returns } => {
                params.hash_spelling(state);
                returns.hash_spelling(state);
            }
            Self::OutVar | Self::Null | Self::New | Self::Interpolated => {}
        }
    }

    fn outer_types(&self) -> impl Iterator<Item = &Sig> {
        let (params, last): (&[Sig], _) = match self {
            Self::Lambda { params, returns } => (params, Some(returns)),
            Self::Collection(element) => (&[], Some(element)),
            _ => (&[], self.ty()),
        };
        params.iter().chain(last)
    }
}

impl Spelling for Call {
    fn is_spelled_like(&self, other: &Self) -> bool {
        self.is_static == other.is_static
            && self.cast == other.cast
            && self.names == other.names
            && self.receiver.is_spelled_like(&other.receiver)
            && self.type_arguments.is_spelled_like(&other.type_arguments)
            && self.arguments.len() == other.arguments.len()
            && self.arguments.iter().zip(&other.arguments).all(|(a, b)| a.is_spelled_like(b))
    }

    fn hash_spelling(&self, state: &mut impl Hasher) {
        self.receiver.hash_spelling(state);
        self.type_arguments.hash_spelling(state);
        self.names.hash(state);
        for argument in &self.arguments {
            argument.hash_spelling(state);
        }
    }

    fn outer_types(&self) -> impl Iterator<Item = &Sig> {
        let of_arguments = self.arguments.iter().flat_map(Argument::outer_types);
        std::iter::once(&self.receiver).chain(&self.type_arguments).chain(of_arguments)
    }
}
