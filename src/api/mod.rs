//! Metadata to what an outsider sees: types, members, defaults, hierarchy, forwarders and documentation IDs.

mod access;
mod ancestry;
mod answer;
mod assembly;
mod built_in;
pub mod constraints;
mod default;
mod definitions;
mod derivation;
pub mod docid;
pub mod extension;
mod find;
mod hierarchy;
mod identity;
mod implementation;
mod item;
mod lookup;
mod member;
mod member_reader;
mod members;
mod obligations;
mod obsolete;
mod operators;
mod references;
mod store;
#[cfg(test)]
pub mod testing;
mod ty;
mod unchanged;
mod world;

pub use crate::metadata::{Mark, MarkedRow, Marks, Use};
pub use access::{Access, Reach};
pub use answer::Answer;
pub use assembly::Assembly;
pub use default::{Omitted, coerce};
pub use extension::Block;
pub use hierarchy::{Bound, Instance};
pub use implementation::{ExplicitOverride, Implementation};
pub use item::{Item, Property};
pub use lookup::Likeness;
pub use member::{Member, Parameter, RefKind, Role, is_conversion_name};
pub use obligations::{Obligation, Slot};
pub use operators::Operator;
pub use store::Store;
pub use ty::{DeclaredLayout, GenericParameter, Kind, LayoutKind, Type, is_named_after_markup};
pub use world::{Resolved, World};
