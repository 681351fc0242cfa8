//! What every command runs with.

use crate::api::{Store, World};
use crate::base::Result;
use crate::diff::Shortcuts;
use crate::input::platform_of;
use crate::input::{Build, Context, Framework, Release};
use crate::policy::{Policy, Settings};

#[derive(Clone)]
pub struct Job {
    pub(super) store: Store,
    pub policy: Policy,
    /// Empty for all.
    pub(super) frameworks: Vec<Framework>,
    pub(super) shortcuts: Shortcuts,
}

/// In UTC, so that every machine of a team agrees on when an acceptance expires.
pub fn today() -> jiff::civil::Date {
    jiff::tz::Offset::UTC.to_datetime(jiff::Timestamp::now()).date()
}

impl Job {
    pub fn new(mut store: Store, settings: Settings, frameworks: &[String]) -> Self {
        store.context.references.extend_from_slice(&settings.references);
        store.context.packages = Default::default();
        store.context.feeds.answers = Default::default();
        let policy = Policy {
            settings,
            today: today(),
            only_used: false,
            filters: Vec::new(),
            is_partial: !frameworks.is_empty(),
            is_one_of_many: false,
        };
        let frameworks = frameworks.iter().map(|name| Framework::of_project(name)).collect();
        Self { store, policy, frameworks, shortcuts: Shortcuts::On }
    }

    pub fn context(&self) -> &Context {
        &self.store.context
    }

    /// For a command that counts its downloads itself, as several run at once.
    pub fn hide_downloads(&mut self) {
        self.store.context.feeds.progress = None;
    }

    pub(super) fn with_internals(&self) -> bool {
        self.policy.settings.include_internals == Some(true)
    }

    /// Each build that consumers compile against, with its references.
    pub fn surfaces<'r>(&self, release: &'r Release) -> Result<Vec<(&'r Build, World)>> {
        let builds = release.surfaces(&self.frameworks)?;
        builds.into_iter().map(|build| Ok((build, self.world(release, build)?))).collect()
    }

    /// One build with its references, on the platform that it was built for.
    pub fn world(&self, release: &Release, build: &Build) -> Result<World> {
        let framework = build.framework.as_ref();
        let mut world =
            self.store.world_of(release, build, &build.files, framework, platform_of(framework, &build.files))?;
        if self.with_internals() {
            world.include_internals();
        }
        Ok(world)
    }
}
