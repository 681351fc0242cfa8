//! Findings to a verdict: the configuration, acceptances, suppression files and the semantic version.

mod acceptance;
mod bump;
mod config;
pub mod edit;
mod entry;
mod exclusion;
mod gate;
mod levels;
mod released;
mod report;
mod ruling;
mod scope;
mod set;
mod settings;
mod suppression;
mod timeline;
mod unused;

pub use acceptance::{Lapse, Reminder};
pub use bump::Bump;
pub use config::Config;
pub use entry::{Entry, Level, Standing};
pub use gate::Policy;
pub use levels::{RuleLevel, RuleLevels};
pub use released::{Declarations, names_declaration};
pub use report::{Caller, CallerStatus, Counts, PackageFate, PackageRow, Report, Side, Verdict};
pub use scope::Scope;
pub use set::ReportSet;
pub use settings::{FailOn, Settings, TargetTable};
pub use timeline::{Present, Step, Timeline};
pub use unused::keep_acceptances_of;
