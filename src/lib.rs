//! Reads .NET assemblies with no .NET runtime, and tells what a new version does to callers that are already compiled.
//!
//! ```
//! use dllcompat::{Impact, Library, Options};
//!
//! let old = Library::open("examples/acme/old/Acme.dll")?;
//! let new = Library::open("examples/acme/new/Acme.dll")?;
//! let report = dllcompat::diff(&old, &new, &Options::default())?;
//!
//! assert!(!report.passes());
//! let stale = report.findings().iter().find(|finding| finding.impacts() == [Impact::Baked]).unwrap();
//! assert_eq!(stale.target(), "M:Acme.Client.Connect(System.Int32)");
//! # Ok::<(), dllcompat::Error>(())
//! ```

// The layers, in order. Each knows only those before it.
mod base;

mod platform;

mod gap;

mod metadata;

mod input;

mod api;

mod syntax;

mod overload;

mod mend;

mod finding;

mod diff;

mod link;

mod lint;

mod policy;

mod report;

mod job;

mod nightly;

mod cli;

mod library;

#[cfg(fuzzing)]
#[doc(hidden)]
pub mod fuzzing;

pub use base::{Error, ErrorKind};
#[doc(hidden)]
pub use cli::main as run_command_line;
pub use finding::{CallSite, Impact, Location, Plan, PlannedFile};
pub use gap::Caveat;
pub use library::{
    Declaration, Library, Options, Step, Timeline, check, check_deployment, check_project, diff, diff_with_callers,
    fix, lint, timeline,
};
pub use policy::{Bump, Caller, CallerStatus, Entry as Finding, Level, Report};
pub use report::compat::CompatFile;
pub use report::mending::Mending;
