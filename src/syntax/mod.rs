//! Declarations as C# and IL text.

mod annotations;
mod attributes;
pub mod csharp;
pub mod il;
pub mod literal;
mod types;

pub use annotations::{annotation_list, is_declared_non_null};
pub use types::{Names, Style, identifier};
