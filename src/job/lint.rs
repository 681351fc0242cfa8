//! `lint`: each build of one version.

use super::Job;
use crate::base::Result;
use crate::finding::Outcome;
use crate::input::Release;
use crate::lint;
use crate::policy::{Report, Scope};

impl Job {
    pub fn lint(&self, release: &Release) -> Result<Report> {
        let mut outcome = Outcome::default();
        for (build, world) in self.surfaces(release)? {
            let mut found = lint::lint(&world, &|rule| self.policy.settings.reports(rule)).describe([&world]);
            found.hold_for(build.framework.as_ref());
            outcome.append(found);
        }
        self.policy.judge(Scope::Lint(release), outcome)
    }
}
