//! What a run is about.

use std::path::Path;
use std::sync::Arc;

use crate::base::{Error, SimpleName};
use crate::finding::Origin;
use crate::gap::{Gap, Gaps};
use crate::input::{AssemblyFile, Release};

#[derive(Clone, Copy)]
pub enum Scope<'r> {
    Comparison {
        old: &'r Release,
        new: &'r Release,
        callers: &'r [Release],
    },
    /// The builds of one package, against each other.
    SelfCheck {
        package: &'r Release,
        callers: &'r [Release],
    },
    /// `why` says where a baseline was looked for. It is `None` for a package that the old set of packages plainly lacks.
    FirstRelease {
        new: &'r Release,
        callers: &'r [Release],
        why: Option<&'r Error>,
    },
    /// Of a set of packages, one that the new set lacks.
    RemovedPackage(&'r Release),
    Lint(&'r Release),
    /// `linked` are the callers that some application among the inputs loads.
    Deployment {
        inputs: &'r [Release],
        libraries: &'r [&'r Release],
        linked: &'r [Arc<AssemblyFile>],
    },
    /// `assemblies` are those of all the projects' packages.
    Projects {
        name: &'r str,
        packages: usize,
        assemblies: &'r Release,
    },
}

impl<'r> Scope<'r> {
    pub(super) fn command(self) -> Origin {
        match self {
            Self::Comparison { .. } | Self::SelfCheck { .. } | Self::FirstRelease { .. } | Self::RemovedPackage(_) => {
                Origin::Diff
            }
            Self::Lint(_) => Origin::Lint,
            Self::Deployment { .. } | Self::Projects { .. } => Origin::Check,
        }
    }

    /// Those that findings are about.
    pub(super) fn releases(self) -> Vec<&'r Release> {
        match self {
            Self::Comparison { old, new, .. } => vec![old, new],
            Self::SelfCheck { package: only, .. }
            | Self::FirstRelease { new: only, .. }
            | Self::RemovedPackage(only)
            | Self::Lint(only)
            | Self::Projects { assemblies: only, .. } => vec![only],
            Self::Deployment { inputs, .. } => inputs.iter().collect(),
        }
    }

    /// The assemblies that get a status.
    pub(super) fn linked(self) -> Vec<&'r SimpleName> {
        match self {
            Self::Comparison { .. }
            | Self::SelfCheck { .. }
            | Self::FirstRelease { .. }
            | Self::RemovedPackage(_)
            | Self::Lint(_) => Vec::new(),
            Self::Deployment { linked, .. } => linked.iter().map(|file| file.name()).collect(),
            Self::Projects { assemblies, .. } => assemblies.files().map(|file| file.name()).collect(),
        }
    }

    /// What opening its inputs has skipped, or failed to read.
    pub(super) fn gaps(self) -> Gaps {
        let (mut gaps, mut inputs) = (Gaps::default(), self.releases());
        match self {
            Self::Comparison { callers, .. } | Self::SelfCheck { callers, .. } => inputs.extend(callers),
            Self::FirstRelease { callers, why, .. } => {
                gaps.extend(why.cloned().map(Gap::NoBaseline));
                inputs.extend(callers);
            }
            Self::Deployment { libraries, .. } => inputs.extend(libraries),
            Self::RemovedPackage(_) | Self::Lint(_) | Self::Projects { .. } => {}
        }
        gaps.extend(inputs.iter().flat_map(|input| input.gaps.clone()).filter(|gap| !self.was_read_after_all(gap)));
        gaps
    }

    /// A program may load from a subfolder.
    fn was_read_after_all(self, gap: &Gap) -> bool {
        match (self, gap) {
            (Self::Deployment { linked, .. }, Gap::SubfolderSkipped(folder)) => {
                linked.iter().any(|file| file.label.starts_with(folder) && Path::new(&file.label).starts_with(folder))
            }
            // Every deployment has those.
            (Self::Deployment { .. }, Gap::NotAssemblies { .. }) => true,
            _ => false,
        }
    }
}
