//! How a member differs from the one that takes its place.

use crate::api::Member;
use crate::metadata::Spelling;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Replacement {
    /// `int Count;` becomes `int Count { get; set; }`.
    KindChanged,
    /// `Send()` becomes `Post()`.
    Renamed,
    /// `Parse()` becomes `static Parse()`.
    StaticChanged,
    /// `{ get; set; }` becomes `{ get; init; }`, or a type in the signature is now another assembly's.
    ModifiersChanged,
    /// `int Count()` becomes `long Count()`.
    TypeChanged,
    /// `Send(string text)` becomes `Send(string text, bool urgent = false)`.
    OptionalParametersAdded,
    /// `Send(string text)` becomes `Send(object text)`.
    ParametersChanged,
}

impl Replacement {
    /// The first thing that sets the successor apart from the lost member.
    pub fn between(old: Member, new: Member) -> Self {
        if !is_same_kind(old, new) {
            // An accessor that is gone shares the fate of one that its property still has.
            let shared = old.counterpart_of(new);
            return if shared.accessor.is_some() && is_same_kind(shared, new) {
                Self::between(shared, new)
            } else {
                Self::KindChanged
            };
        }
        if old.name != new.name {
            return Self::Renamed;
        }
        if old.is_static() != new.is_static() {
            return Self::StaticChanged;
        }

        if has_same_parameters(old, new) && old.sig.is_vararg() == new.sig.is_vararg() {
            let reads_alike = old.sig.stripped().is_spelled_like(&new.sig.stripped());
            return if reads_alike { Self::ModifiersChanged } else { Self::TypeChanged };
        }
        if adds_optional_parameters(old, new) && old.sig.returns.is_spelled_like(&new.sig.returns) {
            return Self::OptionalParametersAdded;
        }
        Self::ParametersChanged
    }
}

/// Whether both are fields, plain methods, or the same kind of accessor.
pub fn is_same_kind(old: Member, new: Member) -> bool {
    old.is_field() == new.is_field() && old.role() == new.role()
}

/// Whether the written parameters of `old` are the first of `new`, as C# spells their types.
fn is_prefix(old: Member, new: Member) -> bool {
    let mut types = old.sig.params.iter().take(old.written_parameters()).zip(&new.sig.params);
    old.sig.arity == new.sig.arity && types.all(|(old, new)| old.stripped().is_spelled_like(&new.stripped()))
}

pub fn has_same_parameters(old: Member, new: Member) -> bool {
    old.written_parameters() == new.written_parameters() && is_prefix(old, new)
}

pub fn adds_optional_parameters(old: Member, new: Member) -> bool {
    let before = &old.params[..old.written_parameters()];
    let added = new.params.get(before.len()..new.written_parameters()).unwrap_or_default();
    if added.is_empty() || !added.iter().all(|parameter| parameter.is_omissible()) || !is_prefix(old, new) {
        return false;
    }
    // With an old name among the added ones, the parameters have changed places.
    !added.iter().any(|parameter| before.iter().any(|known| known.name == parameter.name))
}
