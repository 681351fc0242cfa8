//! The finding, its impacts, and the catalogue of rules.

mod catalogue;
mod draft;
mod impact;
mod outcome;
mod record;
mod rule;

pub use draft::locate;
pub use impact::{Impact, Impacts};
pub use outcome::{Outcome, Unverified};
pub use record::{Accepted, CallSite, Finding, Level, Location};
pub use rule::{Origin, Rule};

pub const BINARY: Impacts = Impacts::only(Impact::Binary);
pub const BAKED: Impacts = Impacts::only(Impact::Baked);
pub const SOURCE: Impacts = Impacts::only(Impact::Source);
pub const REBIND: Impacts = Impacts::only(Impact::Rebind);
pub const HARMLESS: Impacts = Impacts::NONE;

/// The exceptions that findings name.
pub mod exception {
    pub const ENTRY_POINT: &str = "EntryPointNotFoundException";
    pub const FILE_NOT_FOUND: &str = "FileNotFoundException";
    pub const INVALID_CAST: &str = "InvalidCastException";
    pub const INVALID_OPERATION: &str = "InvalidOperationException";
    pub const INVALID_PROGRAM: &str = "InvalidProgramException";
    pub const MISSING_FIELD: &str = "MissingFieldException";
    pub const TYPE_LOAD: &str = "TypeLoadException";
    pub const VERIFICATION: &str = "VerificationException";

    pub fn missing(is_field: bool) -> &'static str {
        if is_field { MISSING_FIELD } else { "MissingMethodException" }
    }

    pub fn access(is_field: bool) -> &'static str {
        if is_field { "FieldAccessException" } else { "MethodAccessException" }
    }
}
