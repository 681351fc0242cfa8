//! Declarations as source has them: a property or event in place of its accessors.

use std::sync::Arc;

use smol_str::SmolStr;

use super::docid;
use super::member_reader::Group;
use super::{Mark, Member, Reach, Role, Type};
use crate::gap::{About, Gap};
use crate::metadata::AssemblyName;
use crate::metadata::{MethodSig, Module, Result, Table, Token, TypeName, col};

/// A property, an indexer or an event.
#[derive(Clone)]
pub struct Property<'w> {
    pub token: Token,
    pub name: SmolStr,
    /// An event's type is the `returns`.
    pub sig: MethodSig,
    /// The accessor with the widest access, which gives the property its modifiers.
    pub lead: Member<'w>,
    pub accessors: Vec<Member<'w>>,
}

#[derive(Clone)]
pub enum Item<'w> {
    Type(Type<'w>),
    Member(Member<'w>),
    Property(Property<'w>),
}

fn read_property(module: &Module, token: Token) -> Result<(SmolStr, MethodSig)> {
    if token.table == Table::Event {
        let handler = module.type_of(module.token(col::Event::EventType, token.row)?)?;
        return Ok((SmolStr::new(module.string(col::Event::Name, token.row)?), MethodSig::of_field(handler)));
    }
    Ok((
        SmolStr::new(module.string(col::Property::Name, token.row)?),
        module.signature(col::Property::Type, token.row)?,
    ))
}

impl<'w> Property<'w> {
    /// With those of its accessors that are in `groups`.
    fn of(accessor: Member<'w>, groups: &[Group]) -> Option<Self> {
        let (ty, token) = (accessor.owner, accessor.accessor?.of);
        let (name, sig) = ty.tolerate(read_property(&ty.module, token), accessor.reach() > Reach::Nobody)?;

        // There are five roles. A damaged file may list any number of accessors.
        let rows = ty.module.rows_of(col::MethodSemantics::Association, token).take(8);
        let mut accessors: Vec<_> =
            rows.filter_map(|row| ty.accessor_at(row, groups)).filter(|it| *it != accessor).collect();
        accessors.push(accessor);
        accessors.sort_by_key(|it| it.role());
        let lead = *accessors.iter().rev().max_by_key(|it| it.access())?;
        Some(Self { token, name, sig, lead, accessors })
    }

    pub fn is_event(&self) -> bool {
        self.token.table == Table::Event
    }

    pub fn accessor(&self, role: Role) -> Option<Member<'w>> {
        self.accessors.iter().copied().find(|it| it.role() == Some(role))
    }

    /// C# spells only the default member as `this[...]`.
    pub fn is_indexer(&self) -> bool {
        !self.sig.params.is_empty() && self.lead.owner.indexer_name().is_some_and(|name| name == self.name)
    }
}

impl<'w> Member<'w> {
    /// The declaration that source has for it.
    pub fn item(self) -> Item<'w> {
        Property::of(self, &[Group::Exposed]).map_or(Item::Member(self), Item::Property)
    }

    /// Whether its property also has a virtual accessor that outsiders cannot see.
    pub fn has_internal_accessor(self) -> bool {
        let Some(own) = self.accessor else { return false };
        let mut hidden = self.owner.in_group(Group::HiddenVirtuals).filter(|it| it.is_overridable());
        hidden.any(|it| it.accessor.is_some_and(|other| other.of == own.of))
    }

    /// The accessor of its property that has the role of `other`, or else itself.
    pub fn counterpart_of(self, other: Member) -> Self {
        self.item().members().iter().copied().find(|it| it.role() == other.role()).unwrap_or(self)
    }
}

impl<'w> Type<'w> {
    /// Its public and protected fields, methods, properties and events.
    pub fn items(self) -> Vec<Item<'w>> {
        self.items_in(&[Group::Exposed])
    }

    /// The same, of any access.
    pub fn all_items(self) -> Vec<Item<'w>> {
        self.items_in(&Group::ALL)
    }

    fn items_in(self, groups: &[Group]) -> Vec<Item<'w>> {
        let mut items = Vec::new();
        for member in groups.iter().flat_map(|&group| self.in_group(group)) {
            match Property::of(member, groups) {
                Some(property) if property.lead == member => items.push(Item::Property(property)),
                Some(_) => {}
                None => items.push(Item::Member(member)),
            }
        }
        items
    }

    pub fn indexer_name(self) -> Option<String> {
        self.arguments(Mark::DefaultMember)?.text(0)
    }

    /// The method that a row of the MethodSemantics table names.
    fn accessor_at(self, row: u32, groups: &[Group]) -> Option<Member<'w>> {
        let method = self.module.token(col::MethodSemantics::Method, row).ok()?;
        let name = self.module.string(col::MethodDef::Name, method.row).ok()?;
        let mut same_name = groups.iter().flat_map(|&group| self.group(group).named(&name));
        same_name.find(|member| member.token == method && member.accessor.is_some())
    }
}

impl<'w> Item<'w> {
    /// The type itself, or the one that declares the member.
    pub fn owner(&self) -> Type<'w> {
        match self {
            Self::Type(ty) => *ty,
            Self::Member(member) => member.owner,
            Self::Property(property) => property.lead.owner,
        }
    }

    /// The member, or a property's accessors.
    pub fn members(&self) -> &[Member<'w>] {
        match self {
            Self::Type(_) => &[],
            Self::Member(member) => std::slice::from_ref(member),
            Self::Property(property) => &property.accessors,
        }
    }

    /// As source has it: `Size` for a property, and `List` for ``List`1``.
    pub fn name(&self) -> &str {
        match self {
            Self::Type(ty) => ty.name.stem(),
            Self::Member(member) => &member.name,
            Self::Property(property) => &property.name,
        }
    }

    pub fn token(&self) -> Token {
        match self {
            Self::Type(ty) => ty.token,
            Self::Member(member) => member.token,
            Self::Property(property) => property.token,
        }
    }

    /// The types of the attributes on it, on the types around it, and on its assembly.
    pub fn attribute_types(&self) -> Vec<Arc<TypeName>> {
        let (ty, own) = (self.owner(), self.members().iter().map(|member| member.token).chain([self.token()]));
        let inside = own.chain(ty.outward().map(|ty| ty.token)).flat_map(|token| ty.def.module.attribute_types(token));
        inside.chain(ty.assembly.attribute_types().iter().cloned()).collect()
    }
}

impl<'w> From<Type<'w>> for Item<'w> {
    fn from(ty: Type<'w>) -> Self {
        Self::Type(ty)
    }
}

impl<'w> From<Member<'w>> for Item<'w> {
    fn from(member: Member<'w>) -> Self {
        member.item()
    }
}
impl Item<'_> {
    /// Says that a question about it has no answer without `missing`. `question` leads up to that assembly's name.
    pub fn note_needs(&self, missing: &AssemblyName, question: impl Into<String>) {
        let about = About { assembly: self.owner().assembly.name().clone(), target: docid::of(self) };
        self.owner().world.note(Gap::NeedsAssembly { about, missing: missing.name.clone(), question: question.into() });
    }
}
