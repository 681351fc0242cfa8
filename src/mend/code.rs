//! A shim as C#: on one line for a report, or in full for a file that must compile in any project.

use super::shim::{Passed, Shim};
use super::{Code, MemberCode, Patch, Place};
use crate::api::{Item, Kind, Mark, Member, Property, RefKind, Role, Type, docid};
use crate::base::text::join;
use crate::metadata::{Primitive, Sig, Value};
use crate::syntax::{Names, Style, attributes, csharp, is_annotated, is_written, literal};

pub(super) const HIDDEN: &str =
    "[global::System.ComponentModel.EditorBrowsable(global::System.ComponentModel.EditorBrowsableState.Never)]";
/// With this, source that is rebuilt calls the new member wherever it can. It needs C# 13, so only a shim that loses something has it.
const LOW_PRIORITY: [&str; 3] =
    ["#if NET9_0_OR_GREATER", "[global::System.Runtime.CompilerServices.OverloadResolutionPriority(-1)]", "#endif"];

impl Shim<'_> {
    pub fn one_line(&self) -> String {
        self.declaration(self.names(Style::Short))
    }

    /// `None` if C# cannot write one of its names.
    pub fn patch(&self) -> Option<Patch> {
        let names = self.names(Style::Source);
        let mut lines = vec![HIDDEN.to_owned()];
        if self.loses_caller_information() {
            lines.extend(LOW_PRIORITY.map(str::to_owned));
        }
        lines.extend(self.attributes(names));
        lines.push(self.declaration(names));

        let loser = if self.loses_caller_information() { Some(csharp::brief_with_type(self.old)) } else { None };
        member_patch(self.old, self.new.owner, lines, loser)
    }

    fn names(&self, style: Style) -> Names<'_> {
        Names::in_shim(self.old, self.new.owner, style)
    }

    /// A call that binds to the shim is warned of what a call of the new member would be.
    fn attributes(&self, names: Names) -> Vec<String> {
        let (old, new) = (self.old, self.new);
        let mut lines = attributes::carried(new.owner, new.item().token(), new.marks, names);
        if let Some(row) = old.returned {
            let on_result = attributes::carried(old.owner, row.token, row.marks, names);
            lines.extend(on_result.iter().map(|attribute| attribute.replacen('[', "[return: ", 1)));
        }
        // Every indexer of a type has the same name.
        if let Item::Property(indexer) = old.item()
            && indexer.name != "Item"
        {
            let name = literal::plain(&Value::String(indexer.name.encode_utf16().collect()));
            lines.push(format!("[global::System.Runtime.CompilerServices.IndexerName({name})]"));
        }
        lines
    }

    /// It has no defaults, as a call that omits an argument would fit two overloads.
    fn declaration(&self, names: Names) -> String {
        let item = self.old.item();
        let old = if let Item::Property(indexer) = &item { indexer.lead } else { self.old };
        let (modifiers, parameters) = (self.modifiers(old), csharp::parameters(old, names));
        let arguments = join((0..self.arguments.len()).map(|position| self.argument(position, names)), ", ");
        let by_ref = if old.sig.returns.is_by_ref() { "ref " } else { "" };

        if old.is_constructor() {
            let name = names.identifier(old.owner.name.stem());
            return format!("{modifiers}{name}({parameters}) : this({arguments}) {{ }}");
        }
        if let Item::Property(indexer) = &item {
            let accessors = accessor_bodies(indexer, &format!("this[{arguments}]"));
            let ty = csharp::property_type(indexer, names);
            return format!("{modifiers}{ty} this[{parameters}] {{ {accessors} }}");
        }

        let name = format!("{}{}", names.identifier(&old.name), names.type_parameters(&old.generics));
        let constraints = csharp::constraints(old.owner, Some(old), &old.generics, names);
        let (returns, receiver) = (csharp::return_type(old, names), self.receiver(names));
        let called = match &self.type_arguments[..] {
            [] => name.clone(),
            chosen => format!("{name}<{}>", join(chosen.iter().map(|it| names.of(it)), ", ")),
        };
        format!("{modifiers}{returns} {name}({parameters}){constraints} => {by_ref}{receiver}{called}({arguments});")
    }

    /// Each with a space after it.
    fn modifiers(&self, old: Member) -> String {
        let mut words = vec![old.access().keyword()];
        if old.is_static() {
            words.push("static");
        }
        if old.accessor.is_none() && old.marks.has(Mark::IsReadOnly) && self.new.marks.has(Mark::IsReadOnly) {
            words.push("readonly");
        }
        // In an interface, a method with a body is virtual unless it says otherwise.
        if old.owner.is_interface() && !old.is_static() {
            words.push("sealed");
        }
        if old.sig.types().chain(self.new.sig.types()).any(|sig| sig.any(&mut |part| is_unsafe(part))) {
            words.push("unsafe");
        }
        words.join(" ") + " "
    }

    /// A parameter may have the method's name, and would hide it.
    fn receiver(&self, names: Names) -> String {
        if !self.old.has_parameter(&self.old.name) {
            return String::new();
        }
        if self.old.is_static() { names.of(&self.new.owner.as_sig()) + "." } else { "this.".into() }
    }

    /// Each has the very type of its parameter, so that no other overload takes the call.
    fn argument(&self, position: usize, names: Names) -> String {
        let (parameter, sig) = (&self.new.params[position], &self.sig.params[position]);
        let (kind, ty) = (parameter.ref_kind(sig), sig.referent());
        match self.arguments[position] {
            Passed::Parameter(source) => {
                let (own, own_type) = (&self.old.params[source], self.old.sig.params[source].referent());
                let name = names.identifier(&own.name);
                // With a `dynamic` argument, the overload would be chosen at run time.
                let needs_cast = names.of(own_type) != names.of(ty) || own.marks.has(Mark::Dynamic);
                if kind == RefKind::Value && needs_cast {
                    return format!("({}){name}", names.of(ty));
                }
                format!("{}{name}", kind.argument_prefix())
            }
            Passed::Discard => format!("out {} _", names.of(ty)),
            Passed::Default => match (parameter.default.as_deref(), ty) {
                (Some(value), _) => self.default(value, ty, names),
                (None, Sig::Vector(_)) => format!("new {} {{ }}", names.of(ty)),
                (None, _) => format!("default({})", names.of(ty)),
            },
        }
    }

    fn default(&self, value: &Value, ty: &Sig, names: Names) -> String {
        let type_name = names.of(ty);
        let written = match value {
            Value::Missing => "global::System.Type.Missing".to_owned(),
            Value::DateTime(ticks) => format!("new global::System.DateTime({ticks})"),
            _ => literal::typed(value, ty, self.new.owner.world, names),
        };
        if written == "null" || written == "default" {
            return format!("default({type_name})");
        }
        if has_type_of_its_literal(ty) {
            return written;
        }
        // `(Count)-1` would be a subtraction.
        if written.contains(['-', '|']) {
            format!("({type_name})({written})")
        } else {
            format!("({type_name}){written}")
        }
    }
}

/// `lines` bring `old` back, in `ty`. `None` if C# cannot write one of their names.
pub(super) fn member_patch(
    old: Member,
    ty: Type,
    lines: Vec<String>,
    loses_caller_information: Option<String>,
) -> Option<Patch> {
    let place = Place::of(ty);
    if !lines.iter().chain(&place.declarations).chain([&place.namespace]).all(|line| is_written(line)) {
        return None;
    }
    let code = MemberCode { place, lines, is_annotated: is_annotated(old), loses_caller_information };
    Some(Patch {
        assembly: ty.assembly.name().clone(),
        framework: None,
        restores: docid::of(&old.item()),
        code: Code::Member(code),
    })
}

/// Its own parameters, as the arguments of a member with the same ones.
pub(super) fn handed_on(method: Member, names: Names) -> String {
    let written = method.parameters().take(method.written_parameters());
    join(written.map(|(it, ty)| [it.ref_kind(ty).argument_prefix(), &names.identifier(&it.name)].concat()), ", ")
}

/// `get => this.Name; set => this.Name = value;`
pub(super) fn accessor_bodies(property: &Property, other: &str) -> String {
    let body = |accessor: &Member| {
        let access = if accessor.access() == property.lead.access() {
            String::new()
        } else {
            format!("{} ", accessor.access().keyword())
        };
        let expression = match accessor.role() {
            Some(Role::Get) if accessor.sig.returns.is_by_ref() => format!("ref {other}"),
            Some(Role::Get) => other.to_owned(),
            Some(Role::Add) => format!("{other} += value"),
            Some(Role::Remove) => format!("{other} -= value"),
            _ => format!("{other} = value"),
        };
        format!("{access}{} => {expression};", csharp::accessor_keyword(*accessor))
    };
    join(property.accessors.iter().map(body), " ")
}

fn has_type_of_its_literal(ty: &Sig) -> bool {
    use Primitive::{Boolean, Char, Double, Int32, Single, String};
    match ty {
        Sig::Primitive(primitive) => matches!(primitive, Boolean | Char | Double | Int32 | Single | String),
        _ => ty.nullable_of().is_none(),
    }
}

pub(super) fn is_unsafe(sig: &Sig) -> bool {
    matches!(sig, Sig::Pointer(_) | Sig::FunctionPointer(_))
}

impl Place {
    fn of(ty: Type) -> Self {
        let mut types: Vec<_> = ty.outward().collect();
        types.reverse();
        Self {
            namespace: Names::without_scope(Style::Source).namespace(&ty.name.outermost().namespace),
            declarations: types.iter().map(|&ty| partial_declaration(ty)).collect(),
            names: types.iter().map(|&ty| Names::full_name(ty)).collect(),
        }
    }
}

/// One part of a type need not repeat the access, the base types or the constraints.
fn partial_declaration(ty: Type) -> String {
    let mut words = Vec::new();
    if ty.kind() == Kind::Class && ty.is_static() {
        words.push("static");
    }
    if ty.has(Mark::IsReadOnly) {
        words.push("readonly");
    }
    if ty.has(Mark::IsByRefLike) {
        words.push("ref");
    }
    words.extend(["partial", csharp::type_keyword(ty)]);
    let names = Names::in_type(ty, Style::Source);
    format!("{} {}{}", words.join(" "), names.identifier(ty.name.stem()), names.type_parameters(ty.own_generics()))
}
