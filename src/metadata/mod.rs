//! Bytes to ECMA-335: images, streams, tables, signatures, constants, attributes, IL and portable PDBs.

pub mod attribute;
mod error;
pub mod flags;
mod heaps;
mod identity;
pub mod il;
mod image;
mod module;
mod name;
pub mod pdb;
mod reader;
pub mod schema;
mod signature;
mod signature_reader;
mod tables;
mod value;
mod webcil;

pub use error::{Error, Result};
pub use identity::{Identity, Version};
pub use image::{Image, ImageKind, Source};
pub use module::Module;
pub use name::TypeName;
pub use reader::Reader;
pub use schema::{Column, Table, Token, col};
pub use signature::{Convention, MethodSig, Named, Primitive, Sig};
pub use tables::Metadata;
pub use value::{Decimal, Value};
