//! Bytes to ECMA-335: images, streams, tables, signatures, constants, attributes, IL and portable PDBs.

pub mod attribute;
mod constant;
mod error;
pub mod flags;
mod framework;
mod headers;
mod heaps;
mod identity;
pub mod il;
mod image;
mod module;
mod name;
pub mod pdb;
mod primitive;
mod reader;
pub mod schema;
mod signature;
mod signature_reader;
mod source;
mod spelling;
mod tables;
mod value;
mod webcil;

pub use error::{Error, Result};
pub use identity::{Identity, Version};
pub use image::{Image, ImageKind};
pub use module::Module;
pub use name::{AssemblyName, TypeName};
pub use primitive::Primitive;
pub use reader::Reader;
pub use schema::{Column, Table, Token, col};
pub use signature::{Convention, MethodSig, Named, Sig};
pub use source::Source;
pub use spelling::{BySpelling, Spelling};
pub use tables::Metadata;
pub use value::{Decimal, Value};
