//! Findings to a verdict: the configuration, acceptances, suppression files and the semantic version.

mod acceptance;
mod bump;
mod config;
pub mod edit;
mod entry;
mod exclusion;
mod gate;
mod report;
mod settings;
mod suppression;

pub use acceptance::{Lapse, Reminder};

pub use config::Config;
pub use entry::{Entry, Standing};
pub use gate::Policy;
pub use report::{CallerStatus, Counts, Report, Subject, Verdict};
pub use settings::{FailOn, RuleLevel, Settings, Target};
