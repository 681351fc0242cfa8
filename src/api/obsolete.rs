//! What `[Obsolete]` says of a declaration.

use super::{Item, Mark, Member, Type};
use crate::metadata::attribute::Arguments;

/// Compilers put the attribute on what older compilers must not use, and that is no word of the author's.
fn by_author(obsolete: Option<Arguments>) -> Option<Arguments> {
    obsolete.filter(|arguments| !arguments.is_compiler_guard())
}

/// `[Obsolete("Use Post.", true)]`. Without a message, the compiler only warns.
fn is_error(obsolete: Option<Arguments>) -> bool {
    by_author(obsolete).is_some_and(|it| it.text(0).is_some() && it.integer(1) == Some(1))
}

impl Type<'_> {
    pub fn is_obsolete(self) -> bool {
        by_author(self.arguments(Mark::Obsolete)).is_some()
    }

    pub fn is_obsolete_as_error(self) -> bool {
        is_error(self.arguments(Mark::Obsolete))
    }
}

impl Member<'_> {
    pub fn is_obsolete(self) -> bool {
        by_author(self.arguments(Mark::Obsolete)).is_some()
    }

    pub fn is_obsolete_as_error(self) -> bool {
        is_error(self.arguments(Mark::Obsolete))
    }
}

impl Item<'_> {
    /// What its own attribute says, which is mostly what to use instead.
    pub fn obsolete_message(&self) -> Option<String> {
        let own = match self {
            Self::Type(ty) => ty.arguments(Mark::Obsolete),
            _ => self.members().iter().find_map(|member| member.arguments(Mark::Obsolete)),
        };
        by_author(own)?.text(0).filter(|text| !text.trim().is_empty())
    }

    /// Itself, or through a type around it.
    pub fn is_obsolete(&self) -> bool {
        self.members().iter().any(|member| member.is_obsolete()) || self.owner().outward().any(Type::is_obsolete)
    }
}
