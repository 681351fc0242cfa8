//! The part of C# overload resolution that tells which method a call binds to, and the calls worth trying.

mod betterness;
mod call;
mod candidate;
mod conversion;
mod family;
mod inference;
pub mod probe;

pub use call::{Argument, Call};
pub use candidate::Candidate;
pub use conversion::{Conversions, span_of};
pub use family::{Binding, Extensions, Family};
