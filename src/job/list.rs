//! `dump`: the declarations of each assembly.

use rayon::prelude::*;

use super::Job;
use crate::base::Result;
use crate::gap::Gaps;
use crate::input::{Framework, Release};
use crate::platform::Platform;
use crate::report::dump::{Listing, Selection};

impl Job {
    pub fn list(&self, release: &Release, selection: &Selection) -> Result<(Vec<Listing>, Gaps)> {
        self.list_on(release, &self.frameworks, selection)
    }

    /// As releases wrote it that knew the framework's enums only where .NET was installed, and else gave their numbers.
    pub fn list_without_table(&self, release: &Release, selection: &Selection) -> Result<(Vec<Listing>, Gaps)> {
        self.list_with(release, &self.frameworks, selection, Platform::without_table)
    }

    pub(super) fn list_on(
        &self,
        release: &Release,
        frameworks: &[Framework],
        selection: &Selection,
    ) -> Result<(Vec<Listing>, Gaps)> {
        self.list_with(release, frameworks, selection, |platform| platform)
    }

    fn list_with(
        &self,
        release: &Release,
        frameworks: &[Framework],
        selection: &Selection,
        adjust: fn(Platform) -> Platform,
    ) -> Result<(Vec<Listing>, Gaps)> {
        let (mut listings, mut gaps) = (Vec::new(), release.gaps.clone());
        for build in release.surfaces(frameworks)? {
            let mut world = self.world(release, build)?;
            world.platform = adjust(world.platform);
            let framework = build.framework.as_ref().map(Framework::name);
            listings
                .par_extend(world.subjects().par_iter().map(|assembly| selection.list(&world, assembly, framework)));
            gaps.extend(world.gaps());
        }
        listings.retain(|it| selection.filters.is_empty() || !it.types.is_empty() || !it.forwarders.is_empty());
        Ok((listings, gaps))
    }
}
