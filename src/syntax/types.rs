//! Types as C# spells them.

use std::borrow::Cow;

use super::annotations::Annotations;
use super::attributes;
use super::identifier::{identifier, in_source};
use crate::api::{GenericParameter, MarkedRow, Member, Type};
use crate::base::text::join;
use crate::metadata::flags::generic::{CONTRAVARIANT, COVARIANT, STRUCT};
use crate::metadata::{Convention, MethodSig, Named, Primitive, Sig, TypeName};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Style {
    /// No namespaces.
    #[default]
    Short,
    /// A namespace on every type from outside the declaration's own.
    Qualified,
    /// The same for the API file: with more attributes, and nothing that depends on a reference.
    Api,
    /// For a compiler: `global::` on every type, each name escaped, and no syntax that C# 7.3 lacks.
    Source,
}

/// The scope in which types are named.
#[derive(Clone, Copy, Default)]
pub struct Names<'w> {
    pub(super) style: Style,
    owner: Option<Type<'w>>,
    type_parameters: &'w [GenericParameter],
    method_parameters: &'w [GenericParameter],
    /// In place of the type's parameters, for a member as a derived type inherits it.
    type_arguments: &'w [String],
    /// A shim has no defaults, and only the attributes that `attributes::carried` gives.
    pub(super) is_shim: bool,
}

impl<'w> Names<'w> {
    pub fn in_type(ty: Type<'w>, style: Style) -> Self {
        Self { style, owner: Some(ty), type_parameters: ty.generics(), ..Self::default() }
    }

    pub fn in_member(member: Member<'w>, style: Style) -> Self {
        Self { method_parameters: &member.def.generics, ..Self::in_type(member.owner, style) }
    }

    pub fn with_parameters_of(self, method: Member<'w>) -> Self {
        Self { method_parameters: &method.def.generics, ..self }
    }

    pub(super) fn with_type_arguments(self, type_arguments: &'w [String]) -> Self {
        Self { type_arguments, ..self }
    }

    /// For an `old` member that is declared again in the `new` version of its type.
    pub fn in_shim(old: Member<'w>, new: Type<'w>, style: Style) -> Self {
        Self { method_parameters: &old.def.generics, is_shim: true, ..Self::in_type(new, style) }
    }

    /// Writes default values and all attributes, which a shim leaves out.
    pub fn with_defaults(self) -> Self {
        Self { is_shim: false, ..self }
    }

    /// For a type that stands in no declaration.
    pub fn without_scope(style: Style) -> Self {
        Self { style, ..Self::default() }
    }

    pub fn identifier(self, name: &str) -> Cow<'_, str> {
        if self.style == Style::Source { in_source(name) } else { identifier(name) }
    }

    /// Reports show the names of types and of their parts as they are stored.
    pub(super) fn name(self, name: &str) -> Cow<'_, str> {
        if self.style == Style::Source { in_source(name) } else { name.into() }
    }

    pub fn namespace(self, namespace: &str) -> String {
        if namespace.is_empty() { String::new() } else { join(namespace.split('.').map(|it| self.name(it)), ".") }
    }

    /// `<in T, out R>`, or nothing.
    pub fn type_parameters(self, parameters: &[GenericParameter]) -> String {
        let mut declared = Vec::new();
        for parameter in parameters {
            let variance = match (parameter.has(COVARIANT), parameter.has(CONTRAVARIANT)) {
                (true, _) => "out ",
                (_, true) => "in ",
                _ => "",
            };
            let row = Some(MarkedRow { token: parameter.token, marks: parameter.marks });
            let attributes = self.owner.map(|ty| attributes::on_part(ty, row, "", self.style)).unwrap_or_default();
            declared.push(format!("{attributes}{variance}{}", self.name(&parameter.name)));
        }
        if declared.is_empty() { String::new() } else { format!("<{}>", declared.join(", ")) }
    }

    /// With its namespace and type parameters, as a heading has it.
    pub fn full_name(ty: Type<'w>) -> String {
        let mut args = ty.generics().iter().map(|parameter| parameter.name.to_string());
        Self::without_scope(Style::Qualified).path(&ty.name, &mut args)
    }

    /// As `typeof` names a generic type without arguments.
    pub fn unbound(name: &TypeName) -> String {
        Self::without_scope(Style::Qualified).unbound_name(name)
    }

    /// `Dictionary<,>`, as `typeof` writes it.
    pub fn unbound_name(self, name: &TypeName) -> String {
        self.path(name, &mut std::iter::empty())
    }

    pub fn of(self, sig: &Sig) -> String {
        self.annotated(sig, &mut Annotations::default())
    }

    /// Without the `ref` of a type that is passed by reference.
    pub(super) fn annotated(self, sig: &Sig, notes: &mut Annotations) -> String {
        let is_dynamic = notes.next_is_dynamic();
        let mark = |text: String, may_be_null: bool| if may_be_null { text + "?" } else { text };
        match sig {
            Sig::Modified { required, modifier, inner } if self.style == Style::Api && !has_keyword(modifier) => {
                let kind = if *required { "modreq" } else { "modopt" };
                format!("{} /* {kind}({}) */", self.annotated(inner, notes), self.of(modifier))
            }
            Sig::Modified { inner, .. } | Sig::ByRef(inner) => self.annotated(inner, notes),
            Sig::Primitive(Primitive::Object) if is_dynamic => mark("dynamic".into(), notes.next_may_be_null()),
            Sig::Primitive(it @ (Primitive::IntPtr | Primitive::UIntPtr | Primitive::TypedReference))
                if self.style == Style::Source =>
            {
                self.unbound_name(it.type_name())
            }
            Sig::Primitive(it) => mark(it.csharp().into(), it.is_reference() && notes.next_may_be_null()),
            Sig::Named(named) => self.named(sig, named, notes),
            Sig::Vector(_) | Sig::Array(..) => self.array(sig, notes),
            Sig::Pointer(inner) => {
                notes.next_may_be_null();
                self.annotated(inner, notes) + "*"
            }
            Sig::FunctionPointer(method) => self.function_pointer(method, notes),
            Sig::TypeParameter(index) if let Some(argument) = self.type_arguments.get(*index as usize) => {
                notes.next_may_be_null();
                argument.clone()
            }
            Sig::TypeParameter(index) | Sig::MethodParameter(index) => {
                let is_of_type = matches!(sig, Sig::TypeParameter(_));
                let parameter =
                    if is_of_type { self.type_parameters } else { self.method_parameters }.get(*index as usize);
                let name = parameter.map_or_else(
                    || format!("{}{index}", if is_of_type { "T" } else { "M" }),
                    |it| self.name(&it.name).into_owned(),
                );
                mark(name, notes.next_may_be_null() && !parameter.is_some_and(|it| it.has(STRUCT)))
            }
        }
    }

    fn named(self, sig: &Sig, named: &Named, notes: &mut Annotations) -> String {
        if let Some(inner) = sig.nullable_of() {
            return self.annotated(inner, notes) + "?";
        }
        if named.name.is("System", "Decimal") {
            return "decimal".into();
        }
        // A generic struct takes up a place among the annotations, though it is never null.
        let is_marked = (!named.is_value || !named.args.is_empty()) && notes.next_may_be_null();
        let may_be_null = is_marked && !named.is_value;
        let names = notes.next_tuple_names(tuple_length(named));
        if names.len() > 1 {
            let elements = self.tuple_elements(named, notes).into_iter().zip(names);
            let element = |(ty, name): (String, Option<String>)| {
                name.map_or(ty.clone(), |name| format!("{ty} {}", self.name(&name)))
            };
            return format!("({})", join(elements.map(element), ", "));
        }
        let args: Vec<_> = named.args.iter().map(|arg| self.annotated(arg, notes)).collect();
        self.path(&named.name, &mut args.into_iter()) + if may_be_null { "?" } else { "" }
    }

    /// From the eighth on, elements sit in a nested tuple, which has annotations of its own.
    fn tuple_elements(self, tuple: &Named, notes: &mut Annotations) -> Vec<String> {
        let mut elements: Vec<_> = tuple.args.iter().take(7).map(|arg| self.annotated(arg, notes)).collect();
        if let Some(Sig::Named(rest)) = tuple.args.get(7) {
            let _ = (notes.next_is_dynamic(), notes.next_may_be_null(), notes.next_tuple_names(tuple_length(rest)));
            elements.extend(self.tuple_elements(rest, notes));
        }
        elements
    }

    /// The outermost rank comes first, and a `?` starts a new run of ranks.
    fn array(self, mut sig: &Sig, notes: &mut Annotations) -> String {
        let mut runs: Vec<(String, bool)> = Vec::new();
        while let Sig::Vector(element) | Sig::Array(element, _) = sig {
            if !runs.is_empty() {
                notes.next_is_dynamic();
            }
            let rank = match sig {
                Sig::Array(_, shape) if shape.rank == 1 => "[*]".to_owned(),
                Sig::Array(_, shape) => format!("[{}]", ",".repeat(shape.rank as usize - 1)),
                _ => "[]".to_owned(),
            };
            match (notes.next_may_be_null(), runs.last_mut()) {
                (false, Some((ranks, _))) => ranks.push_str(&rank),
                (may_be_null, _) => runs.push((rank, may_be_null)),
            }
            sig = element;
        }
        let element = self.annotated(sig, notes);
        runs.iter().rev().fold(element, |text, (ranks, may_be_null)| text + ranks + if *may_be_null { "?" } else { "" })
    }

    fn function_pointer(self, method: &MethodSig, notes: &mut Annotations) -> String {
        notes.next_may_be_null();
        let modifiers: Vec<_> =
            method.returns.modifiers().filter_map(|it| Some(self.name(it.name.strip_prefix("CallConv")?))).collect();
        let convention = match method.convention {
            Convention::Unmanaged if modifiers.is_empty() => " unmanaged".to_owned(),
            Convention::Unmanaged => format!(" unmanaged[{}]", modifiers.join(", ")),
            Convention::Cdecl | Convention::Stdcall | Convention::Thiscall | Convention::Fastcall => {
                format!(" unmanaged[{:?}]", method.convention)
            }
            _ => String::new(),
        };
        let mut passed = |sig: &Sig, read_only| {
            let keyword = match sig.is_by_ref() {
                false => "",
                true if sig.has_modifier("OutAttribute") => "out ",
                true if sig.has_modifier("InAttribute") => read_only,
                true => "ref ",
            };
            format!("{keyword}{}", self.annotated(sig, notes))
        };
        let returns = passed(&method.returns, "ref readonly ");
        let params = method.params.iter().map(|sig| passed(sig, "in "));
        format!("delegate*{convention}<{}>", join(params.chain([returns]), ", "))
    }

    /// Each enclosing type takes its own arguments, and the innermost all that are left.
    fn path(self, name: &TypeName, args: &mut impl Iterator<Item = String>) -> String {
        let outermost = name.outermost();
        let is_local = self.owner.is_some_and(|owner| owner.name.outermost().namespace == outermost.namespace);
        let shows_namespace = self.style == Style::Source || (self.style != Style::Short && !is_local);
        let is_qualified = shows_namespace && !outermost.namespace.is_empty();
        let mut text = String::from(if self.style == Style::Source { "global::" } else { "" });
        if is_qualified {
            text.extend([&self.namespace(&outermost.namespace), "."]);
        }
        let levels: Vec<_> = name.outward().collect();
        for (depth, level) in levels.into_iter().enumerate().rev() {
            let (stem, arity) = level.stem_and_arity();
            let own: Vec<_> = args.take(if depth == 0 { usize::MAX } else { arity }).collect();
            text.push_str(&self.name(stem));
            if !own.is_empty() {
                text.extend(["<", &own.join(", "), ">"]);
            } else if arity > 0 {
                text.extend(["<", &",".repeat(arity.min(64) - 1), ">"]);
            }
            text.push_str(if depth == 0 { "" } else { "." });
        }
        text
    }
}

/// Whether C# says what this custom modifier does.
fn has_keyword(modifier: &Sig) -> bool {
    let Some(name) = modifier.type_name() else { return false };
    matches!(&*name.name, "InAttribute" | "OutAttribute" | "IsExternalInit" | "IsVolatile" | "UnmanagedType")
        || name.name.starts_with("CallConv")
}

/// Zero for what is no tuple.
fn tuple_length(named: &Named) -> usize {
    let is_tuple = named.name.namespace == "System" && named.name.name.starts_with("ValueTuple`");
    match named.args.get(7) {
        _ if !is_tuple => 0,
        None => named.args.len(),
        Some(Sig::Named(rest)) => match tuple_length(rest) {
            0 => 0,
            more => 7 + more,
        },
        Some(_) => 0,
    }
}
