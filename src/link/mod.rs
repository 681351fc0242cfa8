//! Links compiled callers against libraries as the runtime would, without running them.

mod changes;
mod check;
mod definitions;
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
mod types;
mod walk;

pub use changes::weigh_changes;
pub use check::{check, check_each};
pub use hits::add_call_sites;
pub use libraries::Libraries;
