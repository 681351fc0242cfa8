use crate::api::{Item, Kind, Member, RefKind};
use crate::base::text::join;
use crate::metadata::{Primitive, Sig, TypeName};
use crate::syntax::Names;
use crate::syntax::csharp::operator_symbol;

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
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
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Call {
    /// The type of the object that it is made on, or the type that it names.
    pub receiver: Sig,
    pub is_static: bool,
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
        let args: Vec<_> = params.iter().chain(Some(returns).filter(|it| **it != Sig::VOID)).cloned().collect();
        let name = match args.len() {
            0 => "Action".into(),
            arity => format!("{}`{arity}", if *returns == Sig::VOID { "Action" } else { "Func" }),
        };
        Some(Sig::of(TypeName::core("System", &name), false, args))
    }

    pub fn types(&self) -> Vec<&Sig> {
        match self {
            Self::Lambda { params, returns } => params.iter().chain([returns]).collect(),
            _ => Vec::from_iter(self.ty()),
        }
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
                    if *returns == Sig::VOID { "{ }".into() } else { format!("Get<{}>()", names.of(returns)) }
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
    /// As source would have it, for a call of something with `method`'s name.
    pub fn show(&self, method: Member, names: Names) -> String {
        let arguments = join(self.arguments.iter().map(|it| it.show(names)), ", ");
        let is_own = !method.is_extension() && self.receiver == method.owner.as_sig();
        let receiver = if is_own || self.is_static { String::new() } else { expression(&self.receiver, names) + "." };
        match method.item() {
            _ if method.is_constructor() => format!("new {}({arguments})", names.of(&self.receiver)),
            _ if let ([left, right], Some(symbol)) =
                (&self.arguments[..], operator_symbol(&method.name).filter(|_| method.is_operator())) =>
            {
                format!("{} {symbol} {}", left.show(names), right.show(names))
            }
            Item::Property(_) => format!("this[{arguments}]"),
            _ if method.owner.kind() == Kind::Delegate => format!("handler({arguments})"),
            _ => format!("{receiver}{}({arguments})", method.name),
        }
    }
}
