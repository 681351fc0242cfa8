//! `timeline`: `diff` in a loop, with three releases in memory.

use std::sync::Arc;

use foldhash::HashSet;
use itertools::Itertools;

use super::{Job, Sides};
use crate::base::SimpleName;
use crate::base::text::join;
use crate::base::{Error, Pattern, Result};
use crate::diff::{self, KeptWorlds};
use crate::finding::{Description, Rule};
use crate::input::{Framework, PackageVersion, Release, Series, SeriesPackage};
use crate::policy::{Present, Step, Timeline};
use crate::report::dump::{Format, Listing, Node, Selection};

struct Run<'j> {
    job: &'j Job,
    filters: &'j [Pattern],
    kept: Arc<KeptWorlds>,
}

/// A release, opened once for the two steps that it is in.
struct Opened {
    version: PackageVersion,
    release: Release,
    /// Those of `--framework` that it has assets for.
    frameworks: Vec<Framework>,
    selected: Selected,
}

/// What the filters match in one release, with the types and assemblies around it.
#[derive(Default)]
struct Selected {
    ids: HashSet<String>,
    assemblies: HashSet<SimpleName>,
}

impl Job {
    /// `on_done` is called as each release is finished.
    pub fn timeline(&self, series: &Series, filters: &[Pattern], on_done: &dyn Fn()) -> Result<Timeline> {
        let run = Run { job: self, filters, kept: Arc::default() };
        let mut timeline = Timeline {
            package: series.id.to_string(),
            filters: filters.iter().map(|filter| filter.as_str().to_owned()).collect(),
            problems: series.gaps.damage().map(ToString::to_string).collect(),
            notes: series.gaps.told().notes,
            ..Timeline::default()
        };

        // The next release is inflated while this one is compared.
        let open = |position| series.packages.get(position).map(|package| run.open(package));
        let (mut previous, mut next) = (None, open(0));
        for (position, package) in series.packages.iter().enumerate() {
            let Some(current) = next else { break };
            let (added, ahead) = rayon::join(|| run.add(&mut timeline, &mut previous, current?), || open(position + 1));
            if let Err(problem) = added {
                timeline.problems.push(format!("{} {} is left out: {problem}", series.id, package.version()));
            }
            next = ahead;
            on_done();
        }

        if timeline.steps.is_empty() {
            return Err(run.nothing_compared(&timeline));
        }
        let judges_versions = timeline.steps.iter().any(|step| step.report.semver);
        if judges_versions && timeline.problems.is_empty() && timeline.is_without_match() {
            return Err(Error::new("--filter", "no type or member matches, so --semver has nothing to judge"));
        }
        timeline.notes = timeline.notes.into_iter().unique().collect();
        Ok(timeline)
    }
}

impl Run<'_> {
    fn open(&self, package: &SeriesPackage) -> Result<Opened> {
        let release = package.open()?;
        let frameworks = self.job.frameworks.iter().filter(|it| release.serves(it)).cloned().collect();
        let mut opened =
            Opened { version: package.version().clone(), release, frameworks, selected: Selected::default() };
        for listing in self.list(&opened, Format::Docid)? {
            opened.selected.add_assembly(listing);
        }
        Ok(opened)
    }

    fn lacks_frameworks(&self, opened: &Opened) -> bool {
        opened.frameworks.is_empty() && !self.job.frameworks.is_empty()
    }

    /// What the filters match. Nothing without a filter.
    fn list(&self, opened: &Opened, format: Format) -> Result<Vec<Listing>> {
        if self.filters.is_empty() || self.lacks_frameworks(opened) {
            return Ok(Vec::new());
        }
        let selection = Selection { format, all: false, filters: self.filters.to_vec() };
        let (listings, gaps) = self.job.list_on(&opened.release, &opened.frameworks, &selection)?;
        gaps.refuse_damage()?;
        Ok(listings)
    }

    /// On an error `previous` stays, so that the next release is compared across the gap.
    fn add(&self, timeline: &mut Timeline, previous: &mut Option<Opened>, new: Opened) -> Result<()> {
        if let Some(old) = previous {
            let step = self.step(old, &new)?;
            if timeline.steps.is_empty() {
                timeline.at_start = self.present_in(old)?;
            }
            timeline.notes.extend_from_slice(&step.report.notes);
            timeline.problems.extend_from_slice(&step.report.problems);
            timeline.steps.push(step);
        }

        // Nobody on those frameworks can have compiled against it.
        if self.lacks_frameworks(&new) {
            timeline.notes.push(format!("{} {} has no assets for --framework", timeline.package, new.version));
            *previous = None;
        } else {
            *previous = Some(new);
        }
        Ok(())
    }

    fn step(&self, old: &Opened, new: &Opened) -> Result<Step> {
        let frameworks = old.frameworks.iter().chain(&new.frameworks).cloned().sorted().dedup().collect();
        let options = diff::Options { frameworks, kept: Some(self.kept.clone()), ..self.job.options() };
        let sides = Sides::between(&old.release, &new.release);
        let mut outcome = self.job.compare(sides, &options)?;
        if !self.filters.is_empty() {
            outcome.retain(|finding| old.selected.covers(finding) || new.selected.covers(finding));
        }
        let mut report = self.job.judge_diff(sides, outcome)?;
        // A tag may have another version than the assemblies in it.
        for (side, opened) in report.old.iter_mut().zip([old]).chain([(&mut report.new, new)]) {
            side.version = Some(opened.version.to_string());
        }
        if let Some(problem) = report.damage.iter().find(|problem| new.release.holds(problem)) {
            return Err(problem.clone());
        }
        Ok(Step { old: old.version.clone(), new: new.version.clone(), report })
    }

    fn present_in(&self, opened: &Opened) -> Result<Vec<Present>> {
        let mut present = Vec::new();
        for ty in self.list(opened, Format::Csharp)?.iter().flat_map(|listing| &listing.types) {
            add_innermost(ty, "", &mut present);
        }
        Ok(present.into_iter().unique_by(|it| it.id.clone()).collect())
    }

    fn nothing_compared(&self, timeline: &Timeline) -> Error {
        let frameworks = join(self.job.frameworks.iter().map(Framework::name), ", ");
        let cause = match timeline.problems.first() {
            Some(problem) => format!("fewer than two releases can be compared. {problem}"),
            None => format!("no release but perhaps the last has assets for {frameworks} (see --framework)"),
        };
        Error::new(&timeline.package, cause)
    }
}

/// A type that is listed only for its members is left out.
fn add_innermost(node: &Node, owner: &str, present: &mut Vec<Present>) {
    if node.members.is_empty() {
        present.push(Present { id: node.id.clone(), owner: owner.to_owned(), declaration: node.declaration.clone() });
    }
    for member in &node.members {
        add_innermost(member, node.id.strip_prefix("T:").unwrap_or(owner), present);
    }
}

impl Selected {
    fn add_assembly(&mut self, listing: Listing) {
        for ty in &listing.types {
            self.add(ty);
        }
        self.ids.extend(listing.forwarders.iter().map(|forwarder| format!("T:{}", forwarder.name)));
        self.assemblies.insert(listing.name.into());
    }

    fn add(&mut self, node: &Node) {
        self.ids.insert(node.id.clone());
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
