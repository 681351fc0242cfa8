//! The C# that mends a break, where that is certain: an old member that calls the new one, or a type forwarder. `guess.rs` has what is not.

mod bridge;
mod code;
mod forwarder;
mod guess;
mod shim;

use std::sync::Arc;

use crate::base::SimpleName;
use crate::input::Framework;
use crate::metadata::TypeName;

pub use bridge::Bridge;
pub use forwarder::Forwarder;
pub use guess::Guess;
pub use shim::{Obstacle, Shim};

/// Code for one build of the new version. It outlives the assemblies.
#[derive(Debug, Clone)]
pub struct Patch {
    /// The assembly into whose project it goes.
    pub assembly: SimpleName,
    /// Of the build. `None` for loose assemblies.
    pub framework: Option<Framework>,
    /// The documentation ID of what it brings back.
    pub restores: String,
    pub code: Code,
}

#[derive(Debug, Clone)]
pub enum Code {
    /// The name carries the assembly that the type is in now.
    Forwarder {
        name: Arc<TypeName>,
        attribute: String,
    },
    Member(MemberCode),
}

#[derive(Debug, Clone)]
pub struct MemberCode {
    pub place: Place,
    pub lines: Vec<String>,
    /// Whether it has nullable annotations, which shows that its project uses C# 8 or later.
    pub is_annotated: bool,
    /// `Log.Write(string)`, if a call of that no longer passes the caller information that the new method asks for.
    pub loses_caller_information: Option<String>,
}

/// The type that a member goes into.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place {
    pub namespace: String,
    /// `partial class Outer<T>`, then each type in that.
    pub declarations: Vec<String>,
    /// The same types by their full names.
    pub names: Vec<String>,
}
