//! Findings to a verdict: the configuration, acceptances, suppression files and the semantic version.

mod acceptance;
mod bump;
mod config;
pub mod edit;
mod entry;
mod exclusion;
mod gate;
mod report;
mod ruling;
mod scope;
mod settings;
mod suppression;
mod timeline;
mod unused;

pub use acceptance::{Lapse, Reminder};
pub use bump::Bump;
pub use config::Config;
pub use entry::{Entry, Level, Standing};
pub use gate::Policy;
pub use report::{Caller, CallerStatus, Counts, Report, Side, Verdict};
pub use scope::Scope;
pub use settings::{FailOn, RuleLevel, Settings, TargetTable};
pub use timeline::{Present, Step, Timeline};
pub use unused::keep_acceptances_of;
