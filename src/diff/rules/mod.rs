//! One file a family of rules. Each rule is a function that looks at a pair and may return a finding.

pub mod assemblies;
mod attributes;
mod constants;
mod dispatch;
mod extensions;
mod fields;
mod generics;
mod hiding;
mod lost_members;
mod members;
mod obligations;
mod operators;
pub mod overloads;
pub mod parameters;
mod struct_layout;
mod structs;
mod supertypes;
pub mod types;

const CALLERS: &str = "Compiled callers";

/// Who can be broken by a change that only heirs of this type notice.
fn heirs(ty: crate::api::Type) -> &'static str {
    if ty.is_interface() { "Compiled implementers" } else { "Compiled subclasses" }
}
