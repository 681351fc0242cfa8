//! One file a family of rules. Each rule is a function under the C# that it is about, and may return a finding.

pub mod access;
pub mod assemblies;
pub mod attributes;
pub mod constants;
pub mod delegates;
pub mod dispatch;
pub mod enums;
pub mod extensions;
pub mod fields;
pub mod generics;
pub mod hiding;
pub mod interface_map;
pub mod lost_members;
pub mod modifiers;
pub mod obligations;
pub mod operators;
pub mod overloads;
pub mod packaging;
pub mod parameters;
pub mod records;
mod struct_layout;
pub mod structs;
pub mod supertypes;
pub mod tuples;
mod witnesses;
