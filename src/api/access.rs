use crate::metadata::flags;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Access {
    Private,
    PrivateProtected,
    Internal,
    Protected,
    ProtectedInternal,
    Public,
}

/// Who in another assembly can use a declaration.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Reach {
    Nobody,
    Subclasses,
    Everyone,
}

impl Access {
    pub fn of_member(flags: u32) -> Self {
        match flags & flags::member::ACCESS {
            2 => Self::PrivateProtected,
            3 => Self::Internal,
            4 => Self::Protected,
            5 => Self::ProtectedInternal,
            6 => Self::Public,
            _ => Self::Private,
        }
    }

    pub fn of_type(flags: u32) -> Self {
        match flags & flags::ty::VISIBILITY {
            1 | 2 => Self::Public,
            3 => Self::Private,
            4 => Self::Protected,
            6 => Self::PrivateProtected,
            7 => Self::ProtectedInternal,
            _ => Self::Internal,
        }
    }

    /// `is_friend` is for a caller that `InternalsVisibleTo` names.
    pub fn reach(self, is_friend: bool) -> Reach {
        match self {
            Self::Public => Reach::Everyone,
            Self::Internal | Self::ProtectedInternal if is_friend => Reach::Everyone,
            Self::Protected | Self::ProtectedInternal => Reach::Subclasses,
            Self::PrivateProtected if is_friend => Reach::Subclasses,
            _ => Reach::Nobody,
        }
    }

    pub fn keyword(self) -> &'static str {
        match self {
            Self::Private => "private",
            Self::PrivateProtected => "private protected",
            Self::Internal => "internal",
            Self::Protected => "protected",
            Self::ProtectedInternal => "protected internal",
            Self::Public => "public",
        }
    }
}
