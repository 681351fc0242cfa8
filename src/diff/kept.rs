//! In a timeline, the new release of one comparison is the old one of the next. What was decoded of it is kept.

use std::sync::{Arc, Mutex, PoisonError};

use crate::api::World;
use crate::input::{AssemblyFile, Framework};
use crate::platform::Platform;

/// Each world with the framework that its references are for.
type Worlds = Vec<(Option<Framework>, World)>;

#[derive(Default)]
pub struct KeptWorlds(Mutex<Worlds>);

impl KeptWorlds {
    /// Those of the comparison before are dropped.
    pub(super) fn keep(&self, worlds: Worlds) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = worlds;
    }

    pub(super) fn take(
        &self,
        files: &[Arc<AssemblyFile>],
        framework: Option<&Framework>,
        platform: Platform,
    ) -> Option<World> {
        let mut worlds = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let position = worlds
            .iter()
            .position(|(on, world)| on.as_ref() == framework && world.platform == platform && is_of(world, files))?;
        let (_, mut world) = worlds.swap_remove(position);
        world.forget_skipped();
        Some(world)
    }
}

fn is_of(world: &World, files: &[Arc<AssemblyFile>]) -> bool {
    world.subjects().iter().map(|subject| Arc::as_ptr(&subject.file)).eq(files.iter().map(Arc::as_ptr))
}
