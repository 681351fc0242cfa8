//! A member that moved to a base interface is declared again, and stands for the one in the base.

use super::code::is_unsafe;
use super::{Code, MemberCode, Patch, Place};
use crate::api::{Item, Member, Role, Type, docid};
use crate::base::text::join;
use crate::metadata::Sig;
use crate::syntax::{Names, Style, csharp, is_annotated, is_written};

/// `new string Name { get; } string INamed.Name { get => Name; }`
#[derive(Clone)]
pub struct Bridge<'w> {
    old: Member<'w>,
    /// The new version of the interface that declared it.
    interface: Type<'w>,
    /// As `interface` names it.
    base: Sig,
}

impl<'w> Bridge<'w> {
    /// `moved` is the member as the base declares it.
    pub fn find(old: Member<'w>, interface: Type<'w>, moved: Member<'w>) -> Option<Self> {
        let is_plain = |member: Member| member.is_abstract() && !member.is_static() && member.generics.is_empty();
        let has_all_accessors = old.item().members().len() == moved.item().members().len();
        if !interface.is_interface() || !is_plain(old) || !is_plain(moved) || !has_all_accessors {
            return None;
        }
        if interface.is_com_interface()
            || !interface.assembly.file.has_default_interface_methods()
            || old.sig.types().any(|sig| sig.any(&mut |part| is_unsafe(part)))
            || has_explicit_implementer(interface, moved)
        {
            return None;
        }
        let base = interface.as_instance().supertypes().into_iter().find(|it| it.ty == Some(moved.owner))?;
        Some(Self { old, interface, base: base.sig })
    }

    pub fn one_line(&self) -> String {
        self.lines(Style::Short).join(" ")
    }

    /// `None` if C# cannot write one of its names.
    pub fn patch(&self) -> Option<Patch> {
        let (lines, place) = (self.lines(Style::Source).to_vec(), Place::of(self.interface));
        if !lines.iter().chain(&place.declarations).chain([&place.namespace]).all(|line| is_written(line)) {
            return None;
        }
        Some(Patch {
            assembly: self.interface.assembly.name().clone(),
            framework: None,
            restores: docid::of(&self.old.item()),
            code: Code::Member(MemberCode {
                place,
                lines,
                is_annotated: is_annotated(self.old),
                loses_caller_information: None,
            }),
        })
    }

    fn lines(&self, style: Style) -> [String; 2] {
        let (item, names) = (self.old.item(), Names::in_shim(self.old, self.interface, style));
        let (name, base) = (names.identifier(item.name()), names.of(&self.base));
        let lead = if let Item::Property(property) = &item { property.lead } else { self.old };
        let passed = lead.parameters().take(lead.written_parameters());
        let arguments = join(
            passed.map(|(it, ty)| [it.ref_kind(ty).argument_prefix(), &names.identifier(&it.name)].concat()),
            ", ",
        );
        let (parameters, by_ref) =
            (csharp::parameters(lead, names), if lead.sig.returns.is_by_ref() { "ref " } else { "" });

        let Item::Property(property) = &item else {
            // Hiding it would take its defaults from the callers that are rebuilt.
            let declared = csharp::parameters(lead, names.with_defaults());
            let returns = csharp::return_type(lead, names);
            return [
                format!("new {returns} {name}({declared});"),
                format!("{returns} {base}.{name}({parameters}) => {by_ref}this.{name}({arguments});"),
            ];
        };
        let (head, own) = if property.is_indexer() {
            (format!("this[{parameters}]"), format!("this[{arguments}]"))
        } else {
            (name.to_string(), format!("this.{name}"))
        };
        let body = |accessor: &Member| match accessor.role() {
            Some(Role::Get) => format!("get => {by_ref}{own};"),
            Some(Role::Add) => format!("add => {own} += value;"),
            Some(Role::Remove) => format!("remove => {own} -= value;"),
            _ => format!("{} => {own} = value;", csharp::accessor_keyword(*accessor)),
        };
        let (ty, bodies) = (csharp::property_type(property, names), join(property.accessors.iter().map(body), " "));
        if property.is_event() {
            return [format!("new event {ty} {head};"), format!("event {ty} {base}.{head} {{ {bodies} }}")];
        }
        let accessors = join(property.accessors.iter().map(|it| format!("{};", csharp::accessor_keyword(*it))), " ");
        [format!("new {ty} {head} {{ {accessors} }}"), format!("{ty} {base}.{head} {{ {bodies} }}")]
    }
}

/// Such a class of the library would lack the member that is declared again.
fn has_explicit_implementer(interface: Type, moved: Member) -> bool {
    let mut types = interface.world.subjects().iter().flat_map(|assembly| interface.world.types_of(assembly));
    types.any(|ty| {
        ty.count_explicit_overrides() > 0
            && ty.explicit_overrides().iter().any(|it| it.name == moved.name)
            && ty.inherits(interface)
    })
}
