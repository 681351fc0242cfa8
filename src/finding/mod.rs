//! What rules find, as data, and the words and fingerprints that are derived from it.

mod catalogue;
pub mod cause;
mod description;
mod exception;
mod impact;
mod location;
mod mismatch;
mod outcome;
mod record;
mod rule;
mod stale;
mod subject;
mod usage;

pub use catalogue::{Origin, Rule};
pub use description::{Description, FilePair, OtherBuild, Remedy};
pub use exception::Exception;
pub use impact::{BAKED, BINARY, HARMLESS, Impact, Impacts, REBIND, SOURCE};
pub use location::{CallSite, Location, locate};
pub use mismatch::{Mismatch, Party, Suggestion};
pub use outcome::{Caveat, Findings, Outcome, Unverified};
pub use record::{Builds, Finding};
pub use stale::StaleDefault;
pub use subject::{MemberPair, TypePair};
pub use usage::{Trace, Usage};
