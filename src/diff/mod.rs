//! Old API and new API to findings. Matching comes first, `order` calls the rules, and `rules` has one family a file.

mod comparison;
mod inherited;
mod kept;
mod members;
mod order;
mod releases;
mod rules;
mod successors;
mod types;

pub use comparison::Shortcuts;
pub use kept::KeptWorlds;
pub use order::compare;
pub use releases::{Options, ReleaseComparison};
pub use rules::packaging::package_removed;
