//! The sentences that every format shares.

use std::borrow::Cow;

use itertools::Itertools;

use crate::base::text::{count, join, some_of};
use crate::finding::Location;
use crate::finding::{CallSite, Impact, Origin};
use crate::gap::Unverified;
use crate::input::PackageVersion;
use crate::policy::RuleLevel;
use crate::policy::{CallerStatus, Counts, Entry, Lapse, PackageFate, PackageRow, Report, Side, Verdict};

/// `Acme 1.4.0 -> 1.5.0`.
pub fn title(report: &Report) -> String {
    let new = &report.new;
    if let Some(packages) = report.packages {
        return format!("{}: {} on {}", name(new), count(packages, "package"), report.frameworks.join(", "));
    }
    if !report.releases.is_empty() {
        return count(report.releases.len(), "package");
    }
    match (&report.old, &new.version) {
        (Some(old), Some(version)) if name(old) == name(new) => format!("{} -> {version}", name_and_version(old)),
        (Some(old), _) => format!("{} -> {}", name_and_version(old), name_and_version(new)),
        (None, _) if report.command == Origin::Diff => format!("{} against itself", name_and_version(new)),
        (None, _) => name_and_version(new),
    }
}

fn name(subject: &Side) -> String {
    subject.name.clone().unwrap_or_else(|| count(subject.assemblies, "assembly"))
}

pub fn name_and_version(subject: &Side) -> String {
    match (&subject.name, &subject.version) {
        (Some(name), Some(version)) => format!("{name} {version}"),
        (None, Some(version)) => format!("{}, {version}", name(subject)),
        (_, None) => name(subject),
    }
}

/// `2 breaking changes, 3 additions. This needs a major version.`
pub fn verdict(report: &Report) -> String {
    if report.lacks_baseline() && report.findings.is_empty() && report.problems.is_empty() {
        return "Not compared with an earlier version.".into();
    }
    let Counts { failures, warnings, accepted, additions, notes, .. } = report.summary;
    let are_breaks = report.findings.iter().filter(|it| it.fails()).all(|it| !it.impacts.is_empty());
    let noun = match report.command {
        Origin::Diff if are_breaks => "breaking change",
        Origin::Check => "broken reference",
        _ => "failure",
    };
    let has_excused_breaks = report.findings.iter().any(|it| it.breaks_compiled_callers());
    let first = match failures {
        0 if report.fails_as_undecided() => "Not all could be verified, which fails the gate".into(),
        0 if has_excused_breaks => "Nothing fails the gate".into(),
        0 => format!("No {noun}s"),
        _ => count(failures, noun),
    };
    let others = [
        (warnings, count(warnings, "warning")),
        (accepted, format!("{accepted} accepted")),
        (notes, count(notes, "note")),
        (additions, count(additions, "addition")),
        (report.unverified.len(), format!("{} unverified", report.unverified.len())),
    ];
    let counts = join(
        [first].into_iter().chain(others.into_iter().filter(|(number, _)| *number > 0).map(|(_, text)| text)),
        ", ",
    );
    if report.verdict == Verdict::Incomplete {
        return format!(
            "No verdict, as {} could not be read. In the rest: {}.",
            count(report.problems.len(), "input"),
            counts.to_lowercase()
        );
    }
    format!("{counts}.{}", advice(report).unwrap_or_default())
}

fn advice(report: &Report) -> Option<String> {
    let mut too_low = Vec::new();
    for package in &report.releases {
        if package.version.as_ref().is_some_and(|version| version.sufficient == Some(false)) {
            too_low.push(&package.id);
        }
    }
    if report.semver && !too_low.is_empty() {
        return Some(format!(" The version is too low for {}.", some_of(&too_low)));
    }
    let advice = report.version.as_ref()?;
    let (bump, new) = (advice.bump.name(), report.new.version.as_deref().unwrap_or_default());
    let old = report.old.as_ref().and_then(|old| old.version.as_deref());
    if let Some(old) = old.filter(|old| is_prerelease(old)) {
        return Some(match advice.sufficient {
            Some(false) if report.semver => format!(" {new} is too low: it must come after the prerelease {old}."),
            Some(true) if report.summary.failures > 0 && report.version_allows_failures => {
                format!(" The prerelease {old} promised nothing, so --semver would pass it.")
            }
            _ => format!(" The prerelease {old} promised nothing, so any later version will do."),
        });
    }
    if report.summary.failures > 0 && report.version_allows_failures {
        return Some(format!(" This needs a {bump} version, and {new} is high enough: --semver would pass it."));
    }
    let sufficient = if report.semver { advice.sufficient } else { None };
    Some(match (&advice.next, sufficient) {
        (Some(next), Some(false)) => format!(" This needs a {bump} version: {next} or later, and {new} is too low."),
        (_, Some(true)) => format!(" This needs a {bump} version, and {new} is high enough."),
        (Some(next), None) if is_prerelease(new) => {
            format!(" This needs a {bump} version: {next} or later, or a prerelease of that.")
        }
        (Some(next), None) => format!(" This needs a {bump} version: {next} or later."),
        (None, _) => format!(" This needs a {bump} version."),
    })
}

/// In a table's cell, in place of the bump. A prerelease promises nothing.
pub const AFTER_PRERELEASE: &str = "any later version";

pub fn is_prerelease(version: &str) -> bool {
    PackageVersion::parse(version).is_some_and(|version| version.is_prerelease())
}

pub const PACKAGE_COLUMNS: [&str; 5] = ["package", "old", "new", "result", "needs"];

/// Where the run compares several packages.
pub fn package_rows(report: &Report) -> Vec<Vec<String>> {
    let row = |package: &PackageRow| {
        let result = match (package.state, package.verdict) {
            (_, Verdict::Incomplete) => "no verdict".into(),
            (PackageFate::Removed, _) => "removed".into(),
            (_, Verdict::Fail) if package.summary.failures > 0 => count(package.summary.failures, "failure"),
            (_, Verdict::Fail) => "fails".into(),
            (PackageFate::New, Verdict::Pass) => "new".into(),
            (PackageFate::Compared, Verdict::Pass) => "passes".into(),
        };
        let needs = match &package.old_version {
            Some(old) if is_prerelease(old) => Some(AFTER_PRERELEASE.to_owned()),
            _ => package.version.as_ref().and_then(|it| Some(format!("{} ({})", it.next.as_ref()?, it.bump.name()))),
        };
        let cell = |text: &Option<String>| text.clone().unwrap_or_else(|| "-".into());
        vec![package.id.clone(), cell(&package.old_version), cell(&package.new_version), result, cell(&needs)]
    };
    report.releases.iter().map(row).collect()
}

pub const COLUMNS: [&str; 5] = ["impact", "failures", "of these, inheritors only", "warnings", "accepted"];

/// A row for each worst impact that some finding has.
pub fn rows(report: &Report) -> Vec<Vec<String>> {
    let mut rows = Vec::new();
    for label in Impact::ALL.map(Impact::name).into_iter().chain(["lint", "changed", "added"]) {
        let counts = Counts::of(report.findings.iter().filter(|it| it.label() == label));
        let numbers = [counts.failures, counts.inheritors_only, counts.warnings, counts.accepted];
        if numbers != [0; 4] {
            rows.push([label.to_owned()].into_iter().chain(numbers.map(|it| it.to_string())).collect());
        }
    }
    rows
}

pub fn caveats(report: &Report) -> Vec<String> {
    report.caveats.iter().map(|caveat| caveat.message.clone()).collect()
}

/// What the reader may want to do next.
pub fn hints(report: &Report) -> Vec<String> {
    let reminder = |it: &crate::policy::Reminder| match it.state {
        Lapse::Unused if it.spent => {
            let (rule, target) = (it.rule.id(), &it.target);
            format!(
                "Unused acceptance: {rule} {target}. It is spent, as the baseline has its change. --prune removes it."
            )
        }
        Lapse::Unused => format!("Unused acceptance: {} {}. --prune removes it.", it.rule.id(), it.target),
        Lapse::Expired => format!("Expired acceptance: {} {}.", it.rule.id(), it.target),
    };
    let mut hints: Vec<_> = report.acceptances.iter().map(reminder).collect();
    let mendable = report.findings.iter().filter(|it| it.is_open() && it.is_mendable()).count();
    if mendable > 0 {
        hints.push(format!(
            "`dllcompat fix OLD NEW --out DIR` writes the code that mends {}.",
            count(mendable, "finding")
        ));
    }
    if report.excluded > 0 {
        hints.push(format!("The configuration leaves out {}.", count(report.excluded, "finding")));
    }
    hints
}

pub fn how_to_accept(report: &Report) -> Option<&'static str> {
    let can_accept = report.command == Origin::Diff && report.summary.failures > 0;
    if can_accept { Some("If a change is meant, --accept \"REASON\" records it in the configuration.") } else { None }
}

/// Whether something holds for only some of the frameworks that were `looked_at`.
pub fn is_for_some(frameworks: &[String], looked_at: &[String]) -> bool {
    !frameworks.is_empty() && (looked_at.is_empty() || looked_at.iter().any(|other| !frameworks.contains(other)))
}

/// Its other impacts, whom it is limited to, and where it holds.
pub fn qualifiers(finding: &Entry, looked_at: &[String]) -> Vec<String> {
    let mut qualifiers = Vec::new();
    if finding.impacts.len() > 1 {
        qualifiers.push(format!("also {}", join(finding.impacts.iter().skip(1).map(Impact::name), ", ")));
    }
    if finding.inheritors_only {
        qualifiers.push("inheritors only".into());
    }
    if is_for_some(&finding.frameworks, looked_at) {
        qualifiers.push(finding.frameworks.join(", "));
    }
    if !finding.runtimes.is_empty() {
        qualifiers.push(format!("on {}", finding.runtimes.join(", ")));
    }
    qualifiers
}

/// Why it does not count as its impacts would have it.
pub fn disposition(finding: &Entry) -> Option<String> {
    let accepted = finding.decision.accepted.as_ref().map(|it| match it.expires {
        Some(last) => format!("Accepted until {last}: {}", it.reason),
        None => format!("Accepted: {}", it.reason),
    });
    accepted.or(finding.decision.remark.clone())
}

pub fn call_site(site: &CallSite) -> String {
    let offset = site.il_offset.map(|it| format!(" IL_{it:04x}")).unwrap_or_default();
    let line = site.location.as_ref().map(|it| format!(" ({}:{})", it.file, it.line)).unwrap_or_default();
    format!("{}{offset} in {}{line}", site.method, site.assembly)
}

/// The whole finding as one paragraph.
pub fn sentence(finding: &Entry) -> String {
    let worst = finding.worst_impact().map(|impact| impact.name().to_owned());
    let qualifiers = join(worst.into_iter().chain(qualifiers(finding, &[])), "; ");
    let head = if qualifiers.is_empty() {
        format!("{}:", finding.target)
    } else {
        format!("{} ({qualifiers}):", finding.target)
    };

    let mut parts = vec![head];
    parts.extend(finding.packages.iter().map(|pair| format!("{}.", pair.headline())).unique());
    parts.push(finding.message().to_owned());
    parts.extend(used_by(finding));
    parts.extend(disposition(finding));
    parts.extend(finding.fix().map(|fix| format!("Fix: {fix}")));
    parts.join(" ")
}

/// A sentence that names some of its call sites, if it has any.
pub fn used_by(finding: &Entry) -> Option<String> {
    if finding.call_sites.is_empty() {
        return None;
    }
    let sites: Vec<_> = finding.call_sites.iter().map(call_site).collect();
    Some(format!("Used by {}.", some_of(&sites)))
}

/// `M:Acme.Client.Send(System.String): It has left its type...`
pub fn unverified(it: &Unverified) -> String {
    if it.is_whole_assembly() { it.message.clone() } else { format!("{}: {}", it.target, it.message) }
}

/// What a CI service is told: `error`, `warning`, or `None` for a plain remark.
pub fn level_of_unverified(report: &Report, it: &Unverified) -> Option<&'static str> {
    if !report.is_undecided(it) {
        return None;
    }
    Some(if report.unverified_level == RuleLevel::Deny { "error" } else { "warning" })
}

/// The same in fewer lines: what has one message is named together.
pub fn unverified_in_short(report: &Report) -> Vec<String> {
    let (whole, single): (Vec<_>, Vec<_>) = report.unverified.iter().partition(|it| it.is_whole_assembly());
    let mut lines = Vec::new();
    if !whole.is_empty() {
        let names = some_of(&whole.iter().map(|it| &it.target).collect::<Vec<_>>());
        lines.push(format!("References into these assemblies are not checked, as they were not supplied: {names}."));
    }
    let mut targets = single.iter().map(|it| (&it.message, &it.target)).into_group_map();
    for it in single {
        lines.extend(targets.remove(&it.message).map(|all| format!("{}: {}", some_of(&all), it.message)));
    }
    lines
}

/// A declaration for display. The text of an attribute, such as a long `Obsolete` message, is cut short.
pub fn shortened(declaration: &str) -> Cow<'_, str> {
    const MOST_CHARACTERS: usize = 40;
    let Some((before, rest)) = declaration.split_once("(\"").filter(|(before, _)| is_in_attribute(before)) else {
        return declaration.into();
    };
    let (mut end, mut cut, mut count) = (rest.len(), None, 0);
    let mut characters = rest.char_indices();
    while let Some((position, character)) = characters.next() {
        count += 1;
        match character {
            '"' => {
                end = position;
                break;
            }
            // Only a space is sure not to be inside an escape.
            ' ' if count <= MOST_CHARACTERS => cut = Some(position),
            '\\' => _ = characters.next(),
            _ => {}
        }
    }
    if count <= MOST_CHARACTERS {
        return declaration.into();
    }
    format!("{before}(\"{}...{}", &rest[..cut.unwrap_or(0)], &rest[end..]).into()
}

fn is_in_attribute(start_of_declaration: &str) -> bool {
    start_of_declaration.rfind('[') > start_of_declaration.rfind(']')
}

/// The type, with its assembly or caller where the report has several.
pub fn heading(report: &Report, finding: &Entry) -> String {
    match &finding.caller {
        Some(caller) => format!("{caller} uses {}", finding.heading()),
        None if report.new.assemblies > 1 && finding.owner.is_some() => {
            format!("{} in {}", finding.heading(), finding.assembly)
        }
        None => finding.heading().to_owned(),
    }
}

/// Worst first. Unless `lists_all`, the callers of one status share a row.
pub fn caller_rows(report: &Report, lists_all: bool) -> Vec<Vec<String>> {
    // The packages say more than their assemblies would.
    if report.packages.is_some() {
        return Vec::new();
    }
    let by_status = report.callers.iter().map(|it| (it.status, &it.assembly)).into_group_map();
    let mut rows = Vec::new();
    for (status, callers) in by_status.into_iter().sorted_by_key(|(status, _)| std::cmp::Reverse(*status)) {
        let per_row = if lists_all && status != CallerStatus::LinksCleanly { 1 } else { callers.len() };
        rows.extend(callers.chunks(per_row).map(|some| vec![some_of(some), status.phrase().into()]));
    }
    rows
}

/// For services that refuse a result without a file.
pub fn location_or_assembly(finding: &Entry) -> Location {
    let assembly = || Location { file: finding.file_name().replace(['/', ':'], "_"), line: 1 };
    finding.location.clone().unwrap_or_else(assembly)
}
