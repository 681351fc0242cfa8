//! The surface of assemblies, in an order that does not depend on their tables.

mod print;
mod tree;

pub use tree::{Listing, Node, Selection};

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    Csharp,
    Il,
    Docid,
    Json,
}

pub use print::render;
