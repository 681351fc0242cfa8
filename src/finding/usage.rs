//! The ways in which a compiled caller depends on a library. A finding names those that it breaks.

use std::sync::Arc;

use smol_str::SmolStr;

use crate::api::{Item, Member, Type};
use crate::base::SimpleName;
use crate::metadata::{BySpelling, MethodSig, TypeName};

/// Names a member in whichever build of the library a caller was compiled against.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct MemberName {
    owner: Arc<TypeName>,
    name: SmolStr,
    sig: BySpelling<MethodSig>,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Usage {
    /// Uses any type of it.
    Assembly(SimpleName),
    /// Is this friend of it, and uses any type of it.
    Internals {
        of: SimpleName,
        friend: SimpleName,
    },
    Type(Arc<TypeName>),
    /// Calls, accesses or overrides it.
    Member(MemberName),
    /// The same for any overload.
    Overload {
        owner: Arc<TypeName>,
        name: SmolStr,
    },
    /// Derives from it or implements it.
    Derives(Arc<TypeName>),
    /// Does so, and has its own version of a member of this name.
    Overrides {
        owner: Arc<TypeName>,
        name: SmolStr,
    },
    Catches(Arc<TypeName>),
    /// Passes a method's old default, or an enum member's old number.
    StaleValue(MemberName),
}

/// How the callers that a finding affects can be told from the others.
pub enum Trace {
    Usages(Vec<Usage>),
    /// A constant, or a call that was left out, leaves no trace. These usages show only some of the callers.
    Incomplete(Vec<Usage>),
}

impl MemberName {
    fn of(member: Member) -> Self {
        Self { owner: member.owner.name.clone(), name: member.name.clone(), sig: BySpelling(member.sig.clone()) }
    }
}

impl Usage {
    pub fn of_type(ty: Type) -> Self {
        Self::Type(ty.name.clone())
    }

    pub fn of_member(member: Member) -> Self {
        Self::Member(MemberName::of(member))
    }

    pub fn of_overload(member: Member) -> Self {
        Self::Overload { owner: member.owner.name.clone(), name: member.item().name().into() }
    }

    pub fn deriving(ty: Type) -> Self {
        Self::Derives(ty.name.clone())
    }

    /// An explicit implementation has its interface's name in front of its own.
    pub fn overriding(owner: Type, member: Member) -> Self {
        let item = member.item();
        Self::Overrides { owner: owner.name.clone(), name: item.name().rsplit('.').next().unwrap_or_default().into() }
    }

    pub fn stale_value_of(member: Member) -> Self {
        Self::StaleValue(MemberName::of(member))
    }
}

impl Trace {
    /// For an addition, which affects nobody.
    pub const NOBODY: Self = Self::Usages(Vec::new());

    /// Any use of a type, of a member, or of either accessor of a property.
    pub fn uses_of(item: &Item) -> Self {
        match item {
            Item::Type(ty) => Usage::of_type(*ty).into(),
            Item::Member(_) | Item::Property(_) => {
                Self::Usages(item.members().iter().map(|it| Usage::of_member(*it)).collect())
            }
        }
    }
}

impl From<Usage> for Trace {
    fn from(usage: Usage) -> Self {
        Self::Usages(vec![usage])
    }
}
