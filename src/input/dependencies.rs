//! What a restore gives the consumers of one package, beside the package itself.

use std::path::PathBuf;
use std::sync::Arc;

use super::resolver::resolve;
use super::{AssemblyFile, Dependency, Framework, PackageContent, Packages, Release};
use crate::base::{Error, SimpleName, limits};
use crate::gap::{Gap, Gaps};
use crate::platform::{is_framework_assembly, is_framework_package};

/// Each in the lowest version that is allowed.
#[derive(Default)]
pub struct Dependencies {
    packages: Vec<Arc<PackageContent>>,
    /// Some were left out as parts of the framework.
    pub has_framework_parts: bool,
    pub lacks_some: bool,
    /// Those that could not be had.
    pub gaps: Gaps,
}

impl Dependencies {
    pub(super) fn of(release: &Release, framework: &Framework, packages: &Packages, beside: &[PathBuf]) -> Self {
        let mut all = Self::default();
        let Some(nuspec) = &release.package else { return all };
        let resolution = resolve(nuspec.dependencies(framework), |dependency| {
            if is_part_of_framework(dependency, framework) {
                all.has_framework_parts = true;
                return None;
            }
            match packages.lowest(dependency, beside) {
                Ok(content) => {
                    let met = content.meets(framework, content.clone())?;
                    if let Some(lowest) = dependency.range.lowest()
                        && *lowest != met.version
                    {
                        let (id, lowest, taken) = (dependency.id.clone(), lowest.to_string(), met.version.to_string());
                        all.gaps.add(Gap::LowestVersionNotHad { id, lowest, taken });
                    }
                    Some(met)
                }
                Err(why) => {
                    all.lack(Gap::DependencyNotHad {
                        id: dependency.id.clone(),
                        range: dependency.range.to_string(),
                        why,
                    });
                    None
                }
            }
        });
        if resolution.is_cut_short {
            let cause = format!("its dependencies exceed the limit of {}", limits::DEPENDENCIES_RESOLVED);
            all.lack(Gap::PackageUnavailable(Error::new(&release.label, cause)));
        }
        let others = resolution.packages.into_iter().filter(|package| package.id != nuspec.id);
        all.packages = others.map(|package| package.met.item).collect();
        all
    }

    fn lack(&mut self, gap: Gap) {
        self.lacks_some = true;
        self.gaps.add(gap);
    }

    pub fn compile_assets(&self, framework: &Framework) -> Vec<Arc<AssemblyFile>> {
        self.packages.iter().flat_map(|package| package.compile_assets(framework)).cloned().collect()
    }

    /// With those that only a host supplies, for which a package has just what is compiled against.
    pub fn runtime_assets(&self, framework: &Framework) -> Vec<Arc<AssemblyFile>> {
        let builds = self.releases().filter_map(|release| release.loaded_by(Some(framework)));
        builds.flat_map(|build| build.files.clone()).collect()
    }

    pub fn releases(&self) -> impl Iterator<Item = &Release> {
        self.packages.iter().map(|package| package.release())
    }
}

/// The platform has it in that version or a higher one, or it is of the facades from before .NET 5. No such package is fetched.
fn is_part_of_framework(dependency: &Dependency, framework: &Framework) -> bool {
    let major = dependency.range.lowest().map_or(0, |version| version.numbers[0]);
    let name = SimpleName::from(dependency.id.as_str());
    let own = framework.platform().and_then(|platform| platform.version_of(&name));
    own.is_some_and(|[own, ..]| u32::from(own) >= major)
        || (major < 5 && is_framework_assembly(&name, None))
        || is_framework_package(&name)
}
