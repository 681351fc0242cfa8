//! `dump`: the declarations of each assembly.

use rayon::prelude::*;

use super::Job;
use crate::base::Result;
use crate::gap::Gaps;
use crate::input::{Build, Framework, Release, Role, SearchPath, platform_of};
use crate::platform::Platform;
use crate::report::dump::api_file::{self, Part};
use crate::report::dump::{Listing, Selection};

impl Job {
    pub fn list(&self, releases: &[Release], selection: &Selection) -> Result<(Vec<Listing>, Gaps)> {
        self.list_with(releases, &self.frameworks, selection, |platform| platform)
    }

    /// As releases wrote it that knew the framework's enums only where .NET was installed, and else gave their numbers.
    pub fn list_without_table(&self, releases: &[Release], selection: &Selection) -> Result<(Vec<Listing>, Gaps)> {
        self.list_with(releases, &self.frameworks, selection, Platform::without_table)
    }

    /// No reference is read, so the text is the same wherever it is written.
    pub fn api_file(&self, release: &Release, selection: &Selection) -> Result<(String, Gaps)> {
        let (mut parts, mut gaps) = (Vec::new(), release.gaps.clone());
        for (name, build) in self.builds_by_name(release)? {
            let platform = platform_of(build.framework.as_ref(), &build.files);
            let mut world = self.store.world(&build.files, vec![SearchPath::Files(build.files.clone())], platform);
            world.api_attributes.clone_from(&self.policy.settings.api_attributes);
            if self.with_internals() {
                world.include_internals();
            }
            let listings = world.subjects().par_iter().map(|assembly| selection.list(&world, assembly, None)).collect();
            parts.push(Part { build: name, listings });
            world.forget_skipped();
            gaps.extend(world.gaps());
        }
        let native = release.native_assets.iter().map(|it| format!("native: {}", it.entry));
        let assets = native.chain(release.analyzers.iter().map(|it| format!("analyzer: {}", it.entry))).collect();
        Ok((api_file::render(&parts, &assets), gaps))
    }

    /// What consumers compile against is named by its framework, and what they only load by its folder.
    fn builds_by_name<'r>(&self, release: &'r Release) -> Result<Vec<(Option<String>, &'r Build)>> {
        let surfaces = release.surfaces(&self.frameworks)?;
        let mut named = Vec::new();
        for build in &release.builds {
            let framework = build.framework.as_ref().map(Framework::name);
            if surfaces.iter().any(|it| std::ptr::eq(*it, build)) {
                named.push((framework.map(str::to_owned), build));
            } else if self.frameworks.is_empty() {
                let runtime = build.runtime().map(|it| format!("runtimes/{it}/")).unwrap_or_default();
                let folder = if build.role == Role::Reference { "ref" } else { "lib" };
                named.push((Some(format!("{runtime}{folder}/{}", framework.unwrap_or_default())), build));
            }
        }
        named.sort_by_key(|(name, _)| (name.as_ref().is_some_and(|it| it.contains('/')), name.clone()));
        Ok(named)
    }

    pub(super) fn list_on(
        &self,
        release: &Release,
        frameworks: &[Framework],
        selection: &Selection,
    ) -> Result<(Vec<Listing>, Gaps)> {
        self.list_with(std::slice::from_ref(release), frameworks, selection, |platform| platform)
    }

    fn list_with(
        &self,
        releases: &[Release],
        frameworks: &[Framework],
        selection: &Selection,
        adjust: fn(Platform) -> Platform,
    ) -> Result<(Vec<Listing>, Gaps)> {
        let (mut listings, mut gaps) = (Vec::new(), Gaps::default());
        for release in releases {
            gaps.extend(release.gaps.clone());
            for build in release.surfaces(frameworks)? {
                let mut world = self.world(release, build)?;
                world.platform = adjust(world.platform);
                let framework = build.framework.as_ref().map(Framework::name);
                listings.par_extend(
                    world.subjects().par_iter().map(|assembly| selection.list(&world, assembly, framework)),
                );
                gaps.extend(world.gaps());
            }
        }
        listings.retain(|it| selection.filters.is_empty() || !it.types.is_empty() || !it.forwarders.is_empty());
        Ok((listings, gaps))
    }
}
