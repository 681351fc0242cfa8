//! What a finding is about.

use std::sync::Arc;

use crate::api::{Item, Kind, Member, Type, docid};
use crate::base::SimpleName;
use crate::input::Framework;
use crate::metadata::{AssemblyName, TypeName};

/// Two versions of a type.
#[derive(Clone, Copy)]
pub struct TypePair<'w> {
    pub old: Type<'w>,
    pub new: Type<'w>,
}

/// A member that callers still bind to. Either side may be inherited.
#[derive(Clone, Copy)]
pub struct MemberPair<'w> {
    pub old: Member<'w>,
    pub new: Member<'w>,
}

/// What a finding is filed under, and what an acceptance names.
pub enum Target<'a> {
    Declaration(Item<'a>),
    /// A type that has no definition in the assembly: a forwarder, or a caller's reference.
    TypeName {
        assembly: &'a str,
        name: &'a Arc<TypeName>,
        definition: Option<Type<'a>>,
    },
    /// A member that a caller asks for and the type lacks, by its documentation ID.
    MissingMember {
        owner: Type<'a>,
        id: String,
    },
    Assembly(&'a str),
    /// A file that the assembly needs, by its path in the package.
    File {
        assembly: &'a str,
        path: &'a str,
    },
    Framework {
        package: &'a str,
        framework: &'a Framework,
    },
}

pub struct Subject<'a> {
    pub target: Target<'a>,
    pub old: Option<Item<'a>>,
    pub new: Option<Item<'a>>,
}

/// A delegate's `Invoke` is declared by the delegate itself.
pub fn declared<'a>(item: impl Into<Item<'a>>) -> Item<'a> {
    let item = item.into();
    if item.owner().kind() == Kind::Delegate { Item::Type(item.owner()) } else { item }
}

impl<'a> Subject<'a> {
    /// A declaration that has no old version.
    pub fn added(new: impl Into<Item<'a>>) -> Self {
        let new = declared(new);
        Self { target: Target::Declaration(new.clone()), old: None, new: Some(new) }
    }

    pub fn removed(old: impl Into<Item<'a>>) -> Self {
        let old = declared(old);
        Self { target: Target::Declaration(old.clone()), old: Some(old), new: None }
    }

    pub fn changed(old: impl Into<Item<'a>>, new: impl Into<Item<'a>>) -> Self {
        Self { new: Some(declared(new)), ..Self::removed(old) }
    }

    /// Something that is no declaration.
    pub fn named(target: Target<'a>) -> Self {
        Self { target, old: None, new: None }
    }

    /// Of the old declaration where there is one, of the types around it and of its assembly.
    pub fn attribute_types(&self) -> Vec<Arc<TypeName>> {
        match &self.target {
            Target::Declaration(item) => self.old.as_ref().unwrap_or(item).attribute_types(),
            Target::MissingMember { owner, .. } | Target::TypeName { definition: Some(owner), .. } => {
                Item::Type(*owner).attribute_types()
            }
            Target::TypeName { .. } | Target::Assembly(_) | Target::File { .. } | Target::Framework { .. } => {
                Vec::new()
            }
        }
    }

    pub fn filed_under(self, item: impl Into<Item<'a>>) -> Self {
        Self { target: Target::Declaration(declared(item)), ..self }
    }
}

impl<'a> Target<'a> {
    pub fn id(&self) -> String {
        match self {
            Self::Declaration(item) => docid::of(item),
            Self::TypeName { name, .. } => docid::of_type(name),
            Self::MissingMember { id, .. } => id.clone(),
            Self::Assembly(name) | Self::File { path: name, .. } => (*name).to_owned(),
            Self::Framework { framework, .. } => framework.name().to_owned(),
        }
    }

    /// Its assembly on every machine. Which of the framework's holds a type depends on what is installed.
    pub fn home(&self) -> SimpleName {
        match self {
            Self::Declaration(item) if is_of_the_framework(item.owner()) => AssemblyName::CORE.name,
            Self::MissingMember { owner, .. } if is_of_the_framework(*owner) => AssemblyName::CORE.name,
            _ => self.assembly(),
        }
    }

    /// The library's assembly, or the package.
    pub fn assembly(&self) -> SimpleName {
        match self {
            Self::Declaration(item) => item.owner().assembly.name().clone(),
            Self::MissingMember { owner, .. } => owner.assembly.name().clone(),
            Self::TypeName { assembly, .. } | Self::Assembly(assembly) | Self::File { assembly, .. } => {
                SimpleName::from(*assembly)
            }
            Self::Framework { package, .. } => SimpleName::from(*package),
        }
    }
}

fn is_of_the_framework(ty: Type) -> bool {
    (ty.assembly.is_default_reference() || ty.assembly.is_dependency()) && ty.name.assembly.is_framework
}
