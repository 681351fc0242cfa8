//! Metadata to what an outsider sees: types, members, defaults, hierarchy, forwarders and documentation IDs.

mod access;
mod ancestry;
mod assembly;
pub mod constraints;
mod default;
mod derivation;
pub mod docid;
pub mod extension;
mod hierarchy;
mod item;
mod marks;
mod member;
mod member_reader;
mod obligations;
mod ty;
mod unchanged;
mod world;

pub use access::{Access, Reach};
pub use assembly::Assembly;
pub use default::{Omitted, coerce};
pub use hierarchy::{Bound, Instance};
pub use item::{Item, Property};
pub use marks::{Mark, Marks};
pub use member::{Member, Parameter, RefKind, Role};
pub use obligations::{ExplicitOverride, Obligation};
pub use ty::{GenericParameter, Header, Kind, Type};
pub use world::{Resolved, World, is_framework};
