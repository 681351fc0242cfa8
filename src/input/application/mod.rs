//! An application: assemblies that one process loads, and the rule by which its loader turns a reference into a file.

mod app_config;
mod code;
mod deps;
mod discovery;
pub(super) mod folders;
mod graph;
mod listing;
mod loader;
mod plugins;
mod programs;
mod runtime;
pub(super) mod target;

pub use code::may_load_plugins;
pub use discovery::Discovery;
pub use graph::{Declared, Graph, Package, Paths};
pub use loader::{Absence, Application, InHost, Loader, Refusal, Resolver};
pub use plugins::Isolation;
pub use runtime::Demand;

/// Every parser of applications, on any bytes.
#[cfg(fuzzing)]
pub fn fuzz(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    drop((
        app_config::AppConfig::parse("fuzz".into(), &text),
        deps::Deps::parse(&text),
        deps::RuntimeConfig::parse(&text),
    ));
}
