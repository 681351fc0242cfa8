//! What a program or a library gets from its runtime: which assemblies, in which versions, and their types.

mod runtime;
pub mod table;
mod throwing;

pub use runtime::{
    Platform, Runtime, core_libraries, is_framework_assembly, is_framework_package, is_framework_type,
    is_in_asp_net_core,
};
