//! The surface of assemblies, in an order that does not depend on their tables.

mod print;
mod tree;

pub use print::render;
pub use tree::{Format, Listing, Node, Selection};
