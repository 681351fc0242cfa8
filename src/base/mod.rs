//! What every layer needs: the error, the limits, and careful handling of text and files.

mod deflate;
mod error;
pub mod file;
pub mod limits;
mod lock;
mod name;
mod pattern;
mod scratch;
pub mod text;
mod waiting;

pub use deflate::inflate;
pub use error::{Error, ErrorKind, OrBlame, Result};
pub use lock::Lock;
pub use name::{PackageId, SimpleName};
pub use pattern::{Pattern, PatternIndex};
pub use scratch::{Scratch, cache_folder};
pub use waiting::few_at_a_time;
