//! Declarations as C# and IL text.

mod annotations;
pub mod attributes;
pub mod csharp;
mod identifier;
pub mod il;
pub mod literal;
mod types;

pub use annotations::{
    MAYBE_NULL, NOT_NULL, annotation_list, has_same_nullability, is_annotated, is_declared_non_null,
    is_declared_nullable, null_states, nullability,
};
pub use identifier::{identifier, is_written};
pub use types::{Names, Style};
