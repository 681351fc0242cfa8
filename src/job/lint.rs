//! `lint`: each build of one version.

use super::Job;
use crate::base::Result;
use crate::finding::{Origin, Outcome};
use crate::input::{Build, Framework, Release};
use crate::lint;
use crate::platform::Platform;
use crate::policy::{Report, ReportSet, Scope};

impl Job {
    /// Of one release, or of each package.
    pub fn lint_input(&self, input: &str) -> Result<Report> {
        let mut reports: Vec<_> =
            self.open_each(input)?.iter().map(|release| self.lint(release)).collect::<Result<_>>()?;
        if reports.len() == 1 {
            return Ok(reports.remove(0));
        }
        let whole = ReportSet { reports, problems: Vec::new() }.into_report();
        // No version is judged, so there is no row for each package.
        Ok(Report { command: Origin::Lint, releases: Vec::new(), ..whole })
    }

    pub fn lint(&self, release: &Release) -> Result<Report> {
        let mut outcome = Outcome::default();
        for (build, world) in self.surfaces(release)? {
            let consumers = self.consumers_of(build, release, world.platform);
            let mut found =
                lint::lint(&world, &consumers, &|rule| self.policy.settings.reports(rule)).describe([&world]);
            found.hold_for(build.framework.as_ref());
            outcome.append(found);
        }
        self.policy.judge(Scope::Lint(release), outcome)
    }

    /// The frameworks whose projects get this build, oldest first. Without `--framework`, those that are built in count too.
    fn consumers_of(&self, build: &Build, release: &Release, own: Platform) -> Vec<Framework> {
        let as_framework = |platform: Platform| Framework::parse(&platform.to_string());
        let own = as_framework(own);
        let mut consumers = self.frameworks.clone();
        if consumers.is_empty() {
            consumers.extend(Platform::all().map(as_framework).chain([own.clone()]));
        }
        consumers.retain(|consumer| {
            let gets_other_build = release.compile_assets(consumer).is_some_and(|chosen| !std::ptr::eq(chosen, build));
            consumer.can_use(&own) && (!gets_other_build || *consumer == own)
        });
        consumers.sort();
        consumers.dedup();
        consumers
    }
}
