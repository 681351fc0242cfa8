//! `timeline`: `diff` in a loop, with three releases in memory.

use std::sync::Arc;

use foldhash::HashSet;
use itertools::Itertools;

use super::Job;
use crate::base::text::join;
use crate::base::{Error, Pattern, Result};
use crate::diff::{self, KeptWorlds};
use crate::finding::{Description, Rule};
use crate::input::{Framework, PackageVersion, Release, Series, SeriesPackage};
use crate::policy::{Step, Timeline};
use crate::report::dump::{Format, Node, Selection};

/// A release, opened once for the two steps that it is in.
struct Opened {
    version: PackageVersion,
    release: Release,
    /// `None` without a filter.
    selected: Option<Selected>,
    /// What the step that led to it has decoded.
    decoded: Arc<KeptWorlds>,
}

/// What the filters match in one release, with the types and assemblies around it.
#[derive(Default)]
struct Selected {
    ids: HashSet<String>,
    assemblies: HashSet<String>,
    /// Those with nothing selected inside them.
    innermost: Vec<String>,
}

impl Job {
    /// `on_done` is called as each release is finished.
    pub fn timeline(&self, series: &Series, filters: &[Pattern], on_done: &dyn Fn()) -> Result<Timeline> {
        let mut timeline = Timeline {
            package: series.id.clone(),
            filters: filters.iter().map(|filter| filter.as_str().to_owned()).collect(),
            problems: series.problems.iter().map(ToString::to_string).collect(),
            notes: series.notes.clone(),
            ..Timeline::default()
        };
        let open = |position| series.packages.get(position).map(|package| self.open_release(package, filters));

        let mut previous = None;
        let (mut position, mut next) = (0, open(0));
        while let Some(current) = next {
            let version = series.packages[position].version();
            let (added, ahead) =
                rayon::join(|| self.add_release(&mut timeline, &mut previous, current?), || open(position + 1));
            if let Err(problem) = added {
                timeline.problems.push(format!("{} {version} is left out: {problem}", series.id));
            }
            (position, next) = (position + 1, ahead);
            on_done();
        }

        if timeline.steps.is_empty() {
            let frameworks = join(self.frameworks.iter().map(Framework::name), ", ");
            let cause = match timeline.problems.first() {
                Some(problem) => format!("fewer than two releases can be compared. {problem}"),
                None => format!("no two releases in a row have assemblies for {frameworks} (see --framework)"),
            };
            return Err(Error::new(&series.id, cause));
        }
        timeline.notes = timeline.notes.into_iter().unique().collect();
        Ok(timeline)
    }

    fn open_release(&self, package: &SeriesPackage, filters: &[Pattern]) -> Result<Opened> {
        let release = package.open()?;
        let selected = if filters.is_empty() { None } else { Some(self.select(&release, filters)?) };
        Ok(Opened { version: package.version().clone(), release, selected, decoded: Arc::default() })
    }

    fn select(&self, release: &Release, filters: &[Pattern]) -> Result<Selected> {
        let selection = Selection { format: Format::Docid, all: false, filters: filters.to_vec() };
        let mut selected = Selected::default();
        let served = self.served_by(release);
        if served.is_empty() && !self.frameworks.is_empty() {
            return Ok(selected);
        }
        let (listings, problems) = self.list_on(release, &served, &selection)?;
        if let Some(problem) = problems.into_iter().next() {
            return Err(problem);
        }
        for listing in listings {
            for node in &listing.types {
                selected.add(node);
            }
            selected.ids.extend(listing.forwarders.iter().map(|forwarder| format!("T:{}", forwarder.name)));
            selected.assemblies.insert(listing.name);
        }
        Ok(selected)
    }

    /// Of the frameworks that were asked for.
    fn served_by(&self, release: &Release) -> Vec<Framework> {
        self.frameworks.iter().filter(|framework| release.serves(framework)).cloned().collect()
    }

    /// On an error `previous` stays, so that the next release is compared across the gap.
    fn add_release(&self, timeline: &mut Timeline, previous: &mut Option<Opened>, mut new: Opened) -> Result<()> {
        if let Some(old) = previous {
            new.decoded = old.decoded.clone();
            let step = self.step(old, &new)?;
            if timeline.steps.is_empty() {
                timeline.at_start = old.selected.iter().flat_map(|it| it.innermost.clone()).unique().collect();
            }
            timeline.notes.extend_from_slice(&step.report.notes);
            timeline.problems.extend_from_slice(&step.report.problems);
            timeline.steps.push(step);
        }

        // Nobody on these frameworks can have compiled against it.
        if !self.frameworks.is_empty() && self.served_by(&new.release).is_empty() {
            timeline.notes.push(format!("{} {} has no assemblies for --framework", timeline.package, new.version));
            *previous = None;
        } else {
            *previous = Some(new);
        }
        Ok(())
    }

    fn step(&self, old: &Opened, new: &Opened) -> Result<Step> {
        let served = self.served_by(&old.release).into_iter().chain(self.served_by(&new.release));
        let (frameworks, kept) = (served.sorted().dedup().collect(), Some(old.decoded.clone()));
        let options = diff::Options { frameworks, kept, ..self.options() };
        let mut outcome = self.compare_with(options, &old.release, Some(&new.release), &[])?;
        if let Some(problem) = outcome.problems.iter().find(|problem| new.release.holds(problem)) {
            return Err(problem.clone());
        }
        if let (Some(before), Some(after)) = (&old.selected, &new.selected) {
            outcome.findings.retain(|finding| before.covers(finding) || after.covers(finding));
        }
        let report = self.judge_diff(outcome, &old.release, Some(&new.release))?;
        Ok(Step { old: old.version.clone(), new: new.version.clone(), report })
    }
}

impl Selected {
    fn add(&mut self, node: &Node) {
        self.ids.insert(node.id.clone());
        if node.members.is_empty() {
            self.innermost.push(node.id.clone());
        }
        for member in &node.members {
            self.add(member);
        }
    }

    /// An assembly or a framework that comes or goes takes what is in it along.
    fn covers(&self, finding: &Description) -> bool {
        match finding.rule {
            Rule::AssemblyAdded | Rule::AssemblyRemoved => self.assemblies.contains(&finding.assembly),
            Rule::FrameworkRemoved => !self.ids.is_empty(),
            _ => self.ids.contains(&finding.target) || finding.facts.renamed_to.iter().any(|id| self.ids.contains(id)),
        }
    }
}
