//! The surface of assemblies, in an order that does not depend on their tables.

pub mod api_file;
mod print;
mod tree;
mod unseen;

pub use print::render;
pub use tree::{Format, Listing, Node, Selection};
