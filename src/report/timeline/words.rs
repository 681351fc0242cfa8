//! The rows and sentences that every format of a timeline shares.

use itertools::Itertools;

use crate::base::text::{count, some_of};
use crate::policy::{Bump, Counts, Step, Timeline, Verdict};

pub const COLUMNS: [&str; 7] = ["version", "bump", "needed", "failures", "warnings", "additions", "remark"];

/// `Acme 1.0.0 -> 2.1.0`, with the filters after it.
pub fn title(timeline: &Timeline) -> String {
    let mut title = timeline.package.clone();
    if let (Some(first), Some(last)) = (timeline.steps.first(), timeline.steps.last()) {
        title += &format!(" {} -> {}", first.old, last.new);
    }
    if !timeline.filters.is_empty() {
        title += &format!(": {}", timeline.filters.join(", "));
    }
    title
}

pub fn row(step: &Step) -> Vec<String> {
    let Counts { failures, warnings, additions, .. } = step.report.summary;
    let mut row = vec![
        step.new.to_string(),
        step.bump().map_or("prerelease", Bump::name).to_owned(),
        step.report.bump().map_or("", Bump::name).to_owned(),
    ];
    row.extend([failures, warnings, additions].map(|number| number.to_string()));
    row.push(remark(step));
    row
}

pub fn remark(step: &Step) -> String {
    let mut remarks = Vec::new();
    if step.breaks_promise() {
        remarks.push("BREAKS CALLERS".to_owned());
    } else if step.is_version_too_low() {
        remarks.push("version too low".to_owned());
    }
    if step.report.verdict == Verdict::Incomplete {
        remarks.push("incomplete".to_owned());
    }
    if !step.report.unverified.is_empty() {
        remarks.push(format!("{} unverified", step.report.unverified.len()));
    }
    remarks.join(", ")
}

pub fn caveats(timeline: &Timeline) -> Vec<String> {
    let mut caveats = Vec::new();
    for step in &timeline.steps {
        caveats.extend(step.report.caveats.iter().map(|caveat| format!("Warning, {}: {}", step.new, caveat.message)));
    }
    let unverified = versions(timeline, |step| !step.report.unverified.is_empty());
    if !unverified.is_empty() {
        caveats.push(format!("Some changes in {} are unverified; `diff` lists them.", some_of(&unverified)));
    }
    caveats
}

pub fn hint(timeline: &Timeline) -> Option<String> {
    let step = timeline.steps.iter().rfind(|step| step.report.summary.failures > 0)?;
    Some(format!(
        "`dllcompat diff` of {} and {} lists the latest failures; --format html lists all.",
        step.old, step.new
    ))
}

/// How the verdict looks. A broken promise is red although only `--semver` fails on it.
pub fn tone(timeline: &Timeline) -> Verdict {
    if timeline.steps.iter().any(Step::breaks_promise) {
        timeline.verdict().max(Verdict::Fail)
    } else {
        timeline.verdict()
    }
}

/// `4 releases compared. 1 broke callers without a major version: 1.2.0.`
pub fn verdict(timeline: &Timeline) -> String {
    let broken = versions(timeline, Step::breaks_promise);
    let callers = if timeline.filters.is_empty() { "callers" } else { "callers of these" };
    let mut verdict = format!("{} compared. ", count(timeline.steps.len(), "release"));
    verdict += &if timeline.is_without_match() {
        "No type or member matches --filter.".to_owned()
    } else if broken.is_empty() {
        format!("None broke {callers} without a major version.")
    } else {
        format!("{} broke {callers} without a major version: {}.", broken.len(), some_of(&broken))
    };

    let others = versions(timeline, |step| step.verdict() == Verdict::Fail && !step.breaks_promise());
    if !others.is_empty() {
        verdict += &format!(" --semver fails on {}.", some_of(&others));
    }
    if timeline.problems.is_empty() {
        return verdict;
    }
    let unreadable = count(timeline.problems.iter().unique().count(), "input");
    format!("No verdict, as {unreadable} could not be read. {verdict}")
}

fn versions(timeline: &Timeline, is_wanted: impl Fn(&Step) -> bool) -> Vec<String> {
    timeline.steps.iter().filter(|step| is_wanted(step)).map(|step| step.new.to_string()).collect()
}
