//! Declarations as C# and IL text.

mod annotations;
mod attributes;
pub mod csharp;
pub mod il;
pub mod literal;
mod types;

pub use annotations::{annotation_list, has_same_nullability, is_declared_non_null, is_declared_nullable};
pub use types::{Names, Style, identifier};
