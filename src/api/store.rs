//! Opens the files of one run, and builds its worlds. What two of them need is read and decoded once.

use std::sync::Arc;

use super::World;
use super::references::InstalledAssemblies;
use crate::base::Result;
use crate::input::{AssemblyFile, Build, Context, Framework, Release, SearchPath};
use crate::platform::Platform;

/// A clone shares all that has been read.
#[derive(Clone, Default)]
pub struct Store {
    pub context: Context,
    installed: InstalledAssemblies,
}

impl Store {
    pub fn new(context: Context) -> Self {
        Self { context, installed: InstalledAssemblies::default() }
    }

    /// `subjects` are what the run is about, and `search_paths` hold what they refer to.
    pub fn world(&self, subjects: &[Arc<AssemblyFile>], search_paths: Vec<SearchPath>, platform: Platform) -> World {
        World::new(subjects, search_paths, &self.installed, platform)
    }

    /// Some files of a build, as a consumer on `framework` sees them. Its other files are references.
    pub fn world_of(
        &self,
        release: &Release,
        build: &Build,
        subjects: &[Arc<AssemblyFile>],
        framework: Option<&Framework>,
        platform: Platform,
    ) -> Result<World> {
        let mut search_paths = vec![SearchPath::Files(build.files.clone())];
        search_paths.extend(self.context.search_paths(release, subjects, framework)?);
        Ok(self.world(subjects, search_paths, platform))
    }
}
