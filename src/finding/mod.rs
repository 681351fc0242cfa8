//! What rules find, as data, and the words, keys and fingerprints that are derived from it.

mod catalogue;
pub mod cause;
mod culprit;
mod description;
mod exception;
mod facts;
mod fingerprint;
mod impact;
mod key;
mod location;
mod merge;
mod mismatch;
mod occurrence;
mod outcome;
mod record;
mod rule;
mod stale;
mod subject;
mod usage;
mod words;

pub use catalogue::{Origin, Rule};
pub use culprit::Culprit;
pub use description::Description;
pub use exception::Exception;
pub use facts::{FilePair, OtherBuild, Remedy};
pub use impact::{BAKED, BINARY, HARMLESS, Impact, Impacts, REBIND, SOURCE};
pub use key::Key;
pub use location::{CallSite, Location, locate};
pub use mismatch::{Mismatch, Plan, PlannedFile};
pub use occurrence::{Doubt, Occurrence, Triviality};
pub use outcome::{Findings, Outcome};
pub use record::{Builds, Finding};
pub use stale::StaleDefault;
pub use subject::{MemberPair, TypePair};
pub use usage::{Trace, Usage};
pub use words::{Fix, Message};
