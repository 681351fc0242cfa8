//! Documentation IDs (ECMA-334 annex D), as Roslyn spells them.

use std::fmt::Write;

use super::{Item, Member};
use crate::metadata::{MethodSig, Sig, TypeName};

/// Such as `M:Acme.Client.Send(System.String)`.
pub fn of(item: &Item) -> String {
    match item {
        Item::Type(ty) => of_type(&ty.name),
        Item::Member(member) => of_member(*member),
        Item::Property(property) => {
            let mut id = start(if property.is_event() { 'E' } else { 'P' }, &property.lead.owner.name, &property.name);
            parameters(&mut id, &property.sig);
            id
        }
    }
}

pub fn of_type(name: &TypeName) -> String {
    format!("T:{name}")
}

/// An accessor is a method here.
pub fn of_member(member: Member) -> String {
    of_signature(&member.owner.name, &member.name, &member.sig, member.is_conversion())
}

/// For a member that a reference names, and that may not exist.
pub fn of_signature(owner: &TypeName, name: &str, sig: &MethodSig, is_conversion: bool) -> String {
    let mut id = start(if sig.is_field() { 'F' } else { 'M' }, owner, name);
    if sig.arity > 0 {
        let _ = write!(id, "``{}", sig.arity);
    }
    parameters(&mut id, sig);
    if is_conversion {
        id.push('~');
        ty(&mut id, &sig.returns);
    }
    id
}

pub fn of_sig(sig: &Sig) -> String {
    let mut id = String::new();
    ty(&mut id, sig);
    id
}

fn start(kind: char, owner: &TypeName, name: &str) -> String {
    let mut id = String::with_capacity(96);
    let _ = write!(id, "{kind}:{owner}.");
    id.extend(name.chars().map(|c| match c {
        '.' => '#',
        '<' => '{',
        '>' => '}',
        other => other,
    }));
    id
}

fn parameters(id: &mut String, sig: &MethodSig) {
    let is_vararg = sig.is_vararg();
    if !sig.params.is_empty() || is_vararg {
        id.push('(');
        list(id, &sig.params);
        id.push_str(if is_vararg && !sig.params.is_empty() { ",)" } else { ")" });
    }
}

fn list(id: &mut String, types: &[Sig]) {
    for (index, sig) in types.iter().enumerate() {
        if index > 0 {
            id.push(',');
        }
        ty(id, sig);
    }
}

fn ty(id: &mut String, sig: &Sig) {
    let mut suffixed = |inner, suffix: &str| {
        ty(id, inner);
        id.push_str(suffix);
    };
    match sig {
        Sig::Vector(inner) => suffixed(inner, "[]"),
        Sig::Array(inner, shape) => suffixed(inner, &format!("[{}]", vec!["0:"; shape.rank as usize].join(","))),
        Sig::Pointer(inner) => suffixed(inner, "*"),
        Sig::ByRef(inner) => suffixed(inner, "@"),
        Sig::Modified { inner, .. } => ty(id, inner),
        Sig::Primitive(primitive) => id.extend(["System.", primitive.name()]),
        Sig::Named(named) => drop(instantiated(id, &named.name, &named.args)),
        Sig::TypeParameter(index) => drop(write!(id, "`{index}")),
        Sig::MethodParameter(index) => drop(write!(id, "``{index}")),
        Sig::FunctionPointer(method) => {
            id.push_str("=FUNC:");
            ty(id, &method.returns);
            parameters(id, method);
        }
    }
}

/// Each enclosing type takes its own arguments. Returns those that are left.
fn instantiated<'a>(id: &mut String, name: &TypeName, mut args: &'a [Sig]) -> &'a [Sig] {
    if let Some(outer) = &name.outer {
        args = instantiated(id, outer, args);
        id.push('.');
    }
    if !name.namespace.is_empty() {
        id.extend([&name.namespace, "."]);
    }
    let (stem, arity) = name.stem_and_arity();
    if arity == 0 || args.len() < arity {
        id.push_str(&name.name);
        return args;
    }
    let (own, rest) = args.split_at(arity);
    id.extend([stem, "{"]);
    list(id, own);
    id.push('}');
    rest
}
