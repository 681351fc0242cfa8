//! How a host loads its plug-ins: each into a load context of its own, or all into its own.

use std::sync::Arc;

use foldhash::HashMap;

use super::code::creates_load_contexts;
use super::loader::{Application, InHost};
use crate::base::SimpleName;
use crate::input::AssemblyFile;

type ByName<'f> = HashMap<&'f SimpleName, &'f Arc<AssemblyFile>>;

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Isolation {
    /// Each loads its own files first
    Isolated,
    /// There is one copy of each assembly, and the host's comes first
    Shared,
}

impl Isolation {
    pub fn of(host: &Application) -> Self {
        let mut own = host.own_files.iter().filter(|file| !host.platform.has(file.name()));
        if own.any(|file| creates_load_contexts(file)) { Self::Isolated } else { Self::Shared }
    }
}

/// Each plug-in, with the files that it gets in this host.
pub fn load_into(host: &Application, isolation: Isolation, plugins: &[Application]) -> Vec<Application> {
    let of_host: ByName = host.own_files.iter().map(|file| (file.name(), file)).collect();
    let mut first = lowest_copies(plugins);
    first.extend(&of_host);

    let mut loaded = Vec::new();
    for plugin in plugins {
        let mut in_host = InHost { host_files: host.own_files.clone(), ..InHost::default() };
        let mut own_files = plugin.own_files.clone();
        for file in &mut own_files {
            match (isolation, of_host.get(file.name()), first.get(file.name())) {
                (Isolation::Isolated, Some(other), _) if other.label != file.label => {
                    in_host.loaded_twice.insert(file.name().clone());
                }
                // .NET Framework loads several versions of a strong name side by side.
                (Isolation::Shared, _, Some(&other)) if host.is_core() && !other.has_same_metadata(file) => {
                    in_host.displaced.insert(file.name().clone());
                    *file = other.clone();
                }
                _ => {}
            }
        }
        let mut callers = plugin.callers.clone();
        callers.retain(|file| !in_host.displaced.contains(file.name()));
        let Application { runtimes, graph, absences, main, listing, .. } = plugin.clone();
        loaded.push(Application {
            runtimes,
            graph,
            absences,
            main,
            listing,
            callers,
            own_files,
            in_host: Some(in_host),
            ..inside(host)
        });
    }
    loaded
}

/// Whichever plug-in comes first decides. A higher version would serve the others too, so the lowest is what can fail.
fn lowest_copies(plugins: &[Application]) -> ByName<'_> {
    let mut lowest = ByName::default();
    for file in plugins.iter().flat_map(|plugin| &plugin.own_files) {
        let known = lowest.entry(file.name()).or_insert(file);
        if file.identity().version < known.identity().version {
            *known = file;
        }
    }
    lowest
}

/// For code that runs in a host's process, and of which it is not known where else its references come from.
pub fn inside(host: &Application) -> Application {
    Application {
        loader: host.loader.clone(),
        framework: host.framework.clone(),
        shared: host.shared.clone(),
        platform: host.platform,
        is_platform_certain: host.is_platform_certain,
        resolvers: host.resolvers.clone(),
        ..Application::default()
    }
}
