//! An application: assemblies that one process loads, and the rule by which its loader turns a reference into a file.

mod app_config;
mod deps;
mod discovery;
pub(super) mod folders;
mod graph;
mod loader;
mod programs;
pub(super) mod target;

pub use discovery::Discovery;
pub use graph::{Graph, Package, Paths};
pub use loader::{Absence, Application, Loader, Refusal};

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
