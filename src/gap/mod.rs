//! What a run has not looked at, or could not decide. Every layer returns these with its result.

mod kinds;
mod words;

pub use kinds::{About, Gap, Gaps};
pub use words::{Caveat, Told, Unverified};
