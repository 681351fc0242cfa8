//! Release notes for the people who upgrade, under the headings of Keep a Changelog.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::markdown::{code, escape};
use super::summary;
use crate::base::text::count;
use crate::finding::{BAKED, BINARY, REBIND, Rule, SOURCE};
use crate::policy::{Entry, Report};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Section {
    Added,
    Changed,
    Deprecated,
    Removed,
}

/// What a caller that uses the thing must do.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Duty {
    Nothing,
    Rebuild,
    RebuildAndCheck,
    Edit,
}

pub fn render(report: &Report) -> String {
    let mut text = format!("## {}\n\n{}\n", escape(&summary::title(report).replace("->", "→")), overview(report));
    for doubt in report.problems.iter().cloned().chain(summary::caveats(report)) {
        text += &format!("\n> {}\n", escape(&doubt));
    }

    let mut sections = BTreeMap::<Section, BTreeMap<String, Vec<&Entry>>>::new();
    for finding in &report.findings {
        let heading = summary::heading(report, finding);
        sections.entry(section(finding)).or_default().entry(heading).or_default().push(finding);
    }
    for (section, by_type) in sections {
        text += &format!("\n### {section:?}\n\n");
        for (heading, findings) in by_type {
            text += &of_type(report, &heading, &findings);
        }
    }
    text
}

fn overview(report: &Report) -> String {
    let duties = report.findings.iter().map(duty).counts();
    let with = |wanted: &[Duty]| wanted.iter().filter_map(|it| duties.get(it)).sum::<usize>();
    match (with(&[Duty::Edit]), with(&[Duty::Rebuild, Duty::RebuildAndCheck])) {
        _ if report.findings.is_empty() => "The public API has not changed.".into(),
        (0, 0) => "No change needs anything of you.".into(),
        (edits, 0) => {
            format!("If you use what is listed, {} an edit of your code. The others need nothing.", needs(edits))
        }
        (0, rebuilds) => format!("If you use what is listed, {} a rebuild. The others need nothing.", needs(rebuilds)),
        (edits, rebuilds) => format!(
            "If you use what is listed, {} an edit of your code, and {} a rebuild. The others need nothing.",
            needs(edits),
            needs(rebuilds)
        ),
    }
}

fn needs(changes: usize) -> String {
    format!("{} {}", count(changes, "change"), if changes == 1 { "needs" } else { "need" })
}

fn section(finding: &Entry) -> Section {
    match finding.rule {
        _ if finding.facts.is_made_obsolete => Section::Deprecated,
        Rule::AssemblyRemoved
        | Rule::FrameworkRemoved
        | Rule::NativeAssetRemoved
        | Rule::AnalyzerRemoved
        | Rule::PackageRemoved
        | Rule::ForwarderRemoved
        | Rule::TypeRemoved
        | Rule::TypeAccessReduced
        | Rule::MemberRemoved
        | Rule::MemberAccessReduced
        | Rule::AccessorRemoved
        | Rule::ConstantRemoved => Section::Removed,
        _ if finding.is_addition() => Section::Added,
        _ => Section::Changed,
    }
}

fn duty(finding: &Entry) -> Duty {
    if finding.has_any(SOURCE) {
        Duty::Edit
    } else if finding.has_any(REBIND) {
        Duty::RebuildAndCheck
    } else if finding.has_any(BINARY | BAKED) {
        Duty::Rebuild
    } else {
        Duty::Nothing
    }
}

fn of_type(report: &Report, heading: &str, findings: &[&Entry]) -> String {
    // A library that turns annotations on would bury all else.
    let (annotated, others): (Vec<&Entry>, Vec<_>) =
        findings.iter().partition(|it| it.rule == Rule::NullabilityChanged);
    let mut lines: Vec<_> = others.iter().sorted_by_key(|it| &it.target).map(|it| line(report, it)).unique().collect();
    if !annotated.is_empty() {
        lines.push(format!(
            "The nullable annotations of {} changed, which may give you warnings.",
            count(annotated.len(), "member")
        ));
    }
    match &lines[..] {
        [only] => format!("- {}: {only}\n", code(heading)),
        _ => format!("- {}\n{}", code(heading), lines.iter().map(|line| format!("  - {line}\n")).join("")),
    }
}

fn line(report: &Report, finding: &Entry) -> String {
    let shown = |it: &Option<String>| {
        it.as_deref().map(|it| code(&summary::shortened(it.strip_prefix("public ").unwrap_or(it))))
    };
    let (old, new, section) = (shown(&finding.old), shown(&finding.new), section(finding));
    let is_plain_loss = section == Section::Removed && finding.rule != Rule::AccessorRemoved;
    let mut sentences = vec![match (&old, &new) {
        (Some(old), Some(new)) if old != new && !is_plain_loss && section != Section::Deprecated => {
            format!("{old} is now {new}.")
        }
        (None, Some(new)) if section == Section::Changed => format!("{new} is new."),
        (Some(only), _) | (None, Some(only)) => format!("{only}."),
        (None, None) => format!("{}.", code(&finding.target)),
    }];

    // Where the declarations do not show what happened, the message does.
    let is_told = section != Section::Changed || (old.is_some() && new.is_some() && old != new);
    if let Some(home) = &finding.facts.new_home {
        sentences.push(format!("It is now in {}.", code(home)));
    } else if !is_told || duty(finding) == Duty::RebuildAndCheck {
        sentences.push(escape(&finding.message));
    }
    sentences.extend(finding.obsolete.iter().map(|text| format!("Obsolete: \"{}\"", escape(text))));
    if summary::is_for_some(&finding.frameworks, &report.frameworks) {
        sentences.push(format!("Only on {}.", escape(&finding.frameworks.join(", "))));
    }

    let when = if finding.inheritors_only { ", if you inherit or implement it" } else { "" };
    sentences.extend(match duty(finding) {
        Duty::Nothing => None,
        Duty::Rebuild => Some(format!("**Rebuild**{when}.")),
        Duty::RebuildAndCheck => Some(format!("**Check your calls** when you rebuild{when}.")),
        Duty::Edit => Some(format!("**Edit** your code{when}.")),
    });
    sentences.join(" ")
}
