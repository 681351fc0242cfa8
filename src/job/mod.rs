//! Takes opened inputs through the layers, for the command line, `nightly` and the library alike. One file a command.

mod accept;
mod callers;
mod check;
mod diff;
mod fix;
mod guesses;
mod lint;
mod list;
mod packages;
mod project;
mod promises;
mod setup;
mod sides;
mod timeline;

pub use accept::Edit;
pub use check::Deployment;
pub use packages::{DiffInputs, ID, Matched};
pub use setup::{Job, today};
pub use sides::{Old, Opened, Sides};
