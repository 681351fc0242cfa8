//! Links compiled callers against libraries as the runtime would, without running them.

mod changes;
mod check;
mod definitions;
mod deployment;
mod faults;
mod flow;
mod hits;
mod libraries;
mod linker;
mod members;
mod place;
mod reference;
mod relevance;
mod screen;
mod stale;
mod throwing;
mod types;
mod walk;

pub use changes::weigh_changes;
pub use check::{check, check_each, check_one_by_one};
pub use deployment::lost_program;
pub use hits::add_call_sites;
pub use libraries::Libraries;
