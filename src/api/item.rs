//! Declarations as source has them: a property or event in place of its accessors.

use std::sync::Arc;

use smol_str::SmolStr;

use super::member_reader::Group;
use super::{Mark, Member, Role, Type};
use crate::metadata::{MethodSig, Table, Token, TypeName, col};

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

impl<'w> Property<'w> {
    /// With its public and protected accessors, or with `all` of them.
    fn of(accessor: Member<'w>, all: bool) -> Option<Self> {
        let (ty, token) = (accessor.owner, accessor.accessor?.of);
        let module = &ty.module;
        let read = || match token.table {
            Table::Event => {
                let handler = module.type_of(module.token(col::Event::EventType, token.row)?)?;
                Ok((module.string(col::Event::Name, token.row)?, MethodSig::of_field(handler)))
            }
            _ => {
                Ok((module.string(col::Property::Name, token.row)?, module.signature(col::Property::Type, token.row)?))
            }
        };
        let (name, sig) = ty.tolerate(read(), accessor.reach() > super::Reach::Nobody)?;
        let groups = &Group::ALL[..if all { Group::ALL.len() } else { 1 }];
        let sibling = |row| {
            let method = module.token(col::MethodSemantics::Method, row).ok()?;
            let name = module.string(col::MethodDef::Name, method.row).ok()?;
            let def = groups.iter().flat_map(|&group| ty.group(group).named(&name)).find(|it| it.token == method)?;
            Some(Member { owner: ty, def }).filter(|it| it.accessor.is_some() && *it != accessor)
        };
        let siblings = module.rows_of(col::MethodSemantics::Association, token).take(8).filter_map(sibling);
        let mut accessors: Vec<_> = siblings.chain([accessor]).collect();
        accessors.sort_by_key(|it| it.role());
        let lead = *accessors.iter().rev().max_by_key(|it| it.access())?;
        Some(Self { token, name: SmolStr::new(name), sig, lead, accessors })
    }

    pub fn is_event(&self) -> bool {
        self.token.table == Table::Event
    }

    pub fn accessor(&self, role: Role) -> Option<Member<'w>> {
        self.accessors.iter().copied().find(|it| it.role() == Some(role))
    }

    /// C# spells only the default member as `this[...]`.
    pub fn is_indexer(&self) -> bool {
        let default = || self.lead.owner.arguments(Mark::DefaultMember)?.text(0);
        !self.sig.params.is_empty() && default().is_some_and(|name| name == self.name)
    }
}

impl<'w> Member<'w> {
    /// The declaration that source has for it.
    pub fn item(self) -> Item<'w> {
        Property::of(self, false).map_or(Item::Member(self), Item::Property)
    }
}

impl<'w> Type<'w> {
    /// Its fields, methods, properties and events: the public and protected ones, or `all`.
    pub fn items(self, all: bool) -> Vec<Item<'w>> {
        let members: Vec<_> = if all { self.all_members().collect() } else { self.members().collect() };
        let item = |member| match Property::of(member, all) {
            Some(property) => (property.lead == member).then_some(Item::Property(property)),
            None => Some(Item::Member(member)),
        };
        members.into_iter().filter_map(item).collect()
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

    pub fn name(&self) -> &str {
        match self {
            Self::Type(ty) => ty.name.stem_and_arity().0,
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

    pub fn has(&self, mark: Mark) -> bool {
        match self {
            Self::Type(ty) => ty.has(mark),
            _ => self.members().iter().any(|member| member.marks.has(mark)),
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
