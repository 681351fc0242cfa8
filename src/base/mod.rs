//! What every layer needs: the error, the limits, and careful handling of text and files.

mod error;
pub mod file;
pub mod limits;
pub mod text;

pub use error::{Error, OrBlame, Result};
