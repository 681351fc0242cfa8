//! A member that moved to a base interface is declared again, and stands for the one in the base.

use super::Patch;
use super::code::{accessor_bodies, handed_on, is_unsafe, member_patch};
use crate::api::{Item, Member, Type};
use crate::base::text::join;
use crate::metadata::Sig;
use crate::syntax::{Names, Style, csharp};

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
        member_patch(self.old, self.interface, self.lines(Style::Source).to_vec(), None)
    }

    fn lines(&self, style: Style) -> [String; 2] {
        let (item, names) = (self.old.item(), Names::in_shim(self.old, self.interface, style));
        let (name, base) = (names.identifier(item.name()), names.of(&self.base));
        let lead = if let Item::Property(property) = &item { property.lead } else { self.old };
        let arguments = handed_on(lead, names);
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
        let (ty, bodies) = (csharp::property_type(property, names), accessor_bodies(property, &own));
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
