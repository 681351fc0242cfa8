//! The part of C# overload resolution that tells which member a use binds to, and the uses worth trying.

mod betterness;
mod call;
mod candidate;
mod cast;
mod conversion;
mod example;
mod extensions;
mod family;
mod form;
mod forwarding;
mod guess;
mod inference;
mod name;
mod own_calls;
mod predefined;
pub mod probe;
mod recompile;
mod replacement;
mod shape;
mod source;
mod spelling;
mod unify;

pub use call::{Argument, Call, Cast};
pub use candidate::Candidate;
pub use conversion::{Conversions, Span, is_formattable, widens};
pub use extensions::{ExtensionProperty, Extensions};
pub use family::{Binding, Family};
pub use form::{Binder, Form, Use};
pub use forwarding::only_forwards;
pub use guess::{Assume, decide};
pub use name::Name;
pub use own_calls::OwnCalls;
pub use predefined::is_predefined;
pub use recompile::PlainUse;
pub use replacement::{Replacement, adds_optional_parameters, has_same_parameters, is_same_kind};
pub use unify::{Unknowns, is_type_argument, unifying_instance};
