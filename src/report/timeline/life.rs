//! `--filter`: when each matching type and member was added, changed, made obsolete and removed.

use itertools::Itertools;
use serde::Serialize;

use crate::finding::{Impact, Impacts, Rule};
use crate::policy::{Entry, Present, Timeline};
use crate::report::summary;

pub const COLUMNS: [&str; 5] = ["version", "change", "impact", "in", "declaration"];
/// More of what the first release has are counted.
const MOST_AT_START: usize = 10;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Change {
    /// In the first release that was looked at.
    Present,
    Added,
    Changed,
    Renamed,
    Obsolete,
    Removed,
}

#[derive(Serialize)]
pub struct Event {
    version: String,
    change: Change,
    target: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    rule: Option<Rule>,
    impacts: Impacts,
    /// After the change, or before a removal.
    #[serde(skip_serializing_if = "Option::is_none")]
    declaration: Option<String>,
    #[serde(skip)]
    place: String,
}

impl Change {
    fn of(finding: &Entry) -> Self {
        if finding.facts.is_made_obsolete {
            return Self::Obsolete;
        }
        match (finding.rule, &finding.old, &finding.new) {
            (Rule::AssemblyRemoved | Rule::FrameworkRemoved, ..) | (_, Some(_), None) => Self::Removed,
            (Rule::AssemblyAdded, ..) | (_, None, Some(_)) => Self::Added,
            (Rule::MemberRenamed, ..) => Self::Renamed,
            _ => Self::Changed,
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Present => "present",
            Self::Added => "added",
            Self::Changed => "changed",
            Self::Renamed => "renamed",
            Self::Obsolete => "made obsolete",
            Self::Removed => "removed",
        }
    }
}

/// Oldest first. Of several findings on one change, the worst speaks.
pub fn events(timeline: &Timeline) -> Vec<Event> {
    let Some(first) = timeline.steps.first() else { return Vec::new() };
    let mut events: Vec<_> = timeline.at_start.iter().map(|it| Event::present(first.old.to_string(), it)).collect();
    for step in &timeline.steps {
        let findings = step.report.findings.iter().unique_by(|finding| (&finding.target, Change::of(finding)));
        events.extend(findings.map(|finding| Event::of(finding, step.new.to_string(), &step.report.frameworks)));
    }
    events
}

pub fn rows(timeline: &Timeline) -> Vec<Vec<String>> {
    let mut events = events(timeline);
    let at_start = timeline.at_start.len();
    if at_start > MOST_AT_START && !events.is_empty() {
        events.drain(1..at_start);
        events[0].place.clear();
        events[0].declaration = Some(format!("{at_start} types and members"));
    }
    events.into_iter().map(Event::into_row).collect()
}

impl Event {
    fn present(version: String, present: &Present) -> Self {
        Self {
            version,
            change: Change::Present,
            target: present.id.clone(),
            rule: None,
            impacts: Impacts::empty(),
            declaration: Some(present.declaration.clone()),
            place: present.owner.clone(),
        }
    }

    fn of(finding: &Entry, version: String, looked_at: &[String]) -> Self {
        let mut place = finding.heading().to_owned();
        if summary::is_for_some(&finding.frameworks, looked_at) {
            place += &format!(" ({})", finding.frameworks.join(", "));
        }
        Self {
            version,
            change: Change::of(finding),
            target: finding.target.clone(),
            rule: Some(finding.rule),
            impacts: finding.impacts,
            declaration: finding.new.clone().or(finding.old.clone()),
            place,
        }
    }

    fn into_row(self) -> Vec<String> {
        let impact = self.impacts.iter().next().map_or("", Impact::name);
        let shown = summary::shortened(self.declaration.as_ref().unwrap_or(&self.target)).into_owned();
        vec![self.version, self.change.name().into(), impact.into(), self.place, shown]
    }
}
