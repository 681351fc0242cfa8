//! The part of C# overload resolution that tells which method a call binds to, and the calls worth trying.

mod betterness;
mod call;
mod candidate;
mod conversion;
mod example;
mod extensions;
mod family;
mod forwarding;
mod guess;
mod inference;
pub mod probe;
pub mod recompile;
mod replacement;
mod shape;
mod unify;

pub use call::{Argument, Call};
pub use candidate::Candidate;
pub use conversion::{Conversions, Span, is_formattable, widens};
pub use extensions::Extensions;
pub use family::{Binding, Family};
pub use forwarding::only_forwards;
pub use guess::{Assume, decide};
pub use replacement::{Replacement, adds_optional_parameters, has_same_parameters, is_same_kind};
pub use unify::unifying_instance;
