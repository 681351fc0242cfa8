//! The sentences that every format shares.

use crate::base::text::{count, join, some_of};
use crate::finding::{BAKED, BINARY, CallSite, Finding, Impact, Level, Origin, Unverified};
use crate::policy::{CallerStatus, Counts, Lapse, Report, Subject, Verdict};

/// `Acme 1.4.0 -> 1.5.0`.
pub fn title(report: &Report) -> String {
    let name = |it: &Subject| it.name.clone().unwrap_or_else(|| count(it.assemblies, "assembly"));
    let whole = |it: &Subject| {
        join([Some(name(it)), it.version.clone()].into_iter().flatten(), if it.name.is_some() { " " } else { ", " })
    };
    let new = &report.new;
    match (&report.old, &new.version) {
        (Some(old), Some(version)) if name(old) == name(new) => format!("{} -> {version}", whole(old)),
        (Some(old), _) => format!("{} -> {}", whole(old), whole(new)),
        (None, _) if report.command == Origin::Diff => format!("{} against itself", whole(new)),
        (None, _) => whole(new),
    }
}

/// `2 breaking changes, 3 additions. This needs a major version.`
pub fn verdict(report: &Report) -> String {
    let Counts { failures, warnings, accepted, additions, .. } = report.summary;
    let are_breaks = report.findings.iter().filter(|it| it.fails()).all(|it| !it.impacts.is_empty());
    let noun = match report.command {
        Origin::Diff if are_breaks => "breaking change",
        Origin::Check => "broken reference",
        _ => "failure",
    };
    let has_excused_breaks = report.findings.iter().any(|it| it.impacts.intersects(BINARY | BAKED));
    let first = match failures {
        0 if has_excused_breaks => "Nothing fails the gate".into(),
        0 => format!("No {noun}s"),
        _ => count(failures, noun),
    };
    let others = [
        (warnings, count(warnings, "warning")),
        (accepted, format!("{accepted} accepted")),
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
    let advice = report.version.as_ref()?;
    let (bump, new) = (advice.bump.name(), report.new.version.as_deref().unwrap_or_default());
    Some(match (&advice.next, advice.sufficient.filter(|_| report.semver)) {
        (Some(next), Some(false)) => format!(" This needs a {bump} version: {next} or later, and {new} is too low."),
        (_, Some(true)) => format!(" This needs a {bump} version, and {new} is high enough."),
        (Some(next), None) => format!(" This needs a {bump} version: {next} or later."),
        (None, _) => format!(" This needs a {bump} version."),
    })
}

pub const COLUMNS: [&str; 5] = ["impact", "failures", "of these, inheritors only", "warnings", "accepted"];

/// A row for each worst impact that some finding has.
pub fn rows(report: &Report) -> Vec<Vec<String>> {
    let row = |label: &str| {
        let Counts { failures, warnings, accepted, inheritors_only, .. } =
            Counts::of(report.findings.iter().filter(|it| it.label() == label));
        let numbers = [failures, inheritors_only, warnings, accepted];
        numbers
            .iter()
            .any(|&it| it > 0)
            .then(|| [label.to_owned()].into_iter().chain(numbers.map(|it| it.to_string())).collect())
    };
    Impact::ALL.map(Impact::name).into_iter().chain(["lint", "added"]).filter_map(row).collect()
}

/// What the reader may want to do about the configuration.
pub fn hints(report: &Report) -> Vec<String> {
    let reminder = |it: &crate::policy::Reminder| match it.state {
        Lapse::Unused => format!("Unused acceptance: {} {}. --prune removes it.", it.rule.id(), it.target),
        Lapse::Expired => format!("Expired acceptance: {} {}.", it.rule.id(), it.target),
    };
    let mut hints: Vec<_> = report.acceptances.iter().map(reminder).collect();
    if report.summary.failures > 0 && report.summary.inheritors_only == report.summary.failures {
        hints.push("Every failure breaks only implementers and subclasses. If users are not meant to write any, list the types under not-for-inheritance in dllcompat.toml.".into());
    }
    if report.excluded > 0 {
        hints.push(format!("The configuration leaves out {}.", count(report.excluded, "finding")));
    }
    hints
}

/// What a finding is to the gate, in a word.
pub fn standing(finding: &Finding) -> &'static str {
    match finding.level {
        _ if finding.accepted.is_some() => "accepted",
        Level::Error => "error",
        Level::Warning => "warning",
        Level::Note => "note",
    }
}

/// Its other impacts, whom it is limited to, and where it holds.
pub fn qualifiers(finding: &Finding) -> Vec<String> {
    let others = join(finding.impacts.iter().skip(1).map(Impact::name), ", ");
    let all = [
        (!others.is_empty()).then(|| format!("also {others}")),
        finding.inheritors_only.then(|| "inheritors only".into()),
        (!finding.frameworks.is_empty()).then(|| finding.frameworks.join(", ")),
        (!finding.runtimes.is_empty()).then(|| format!("on {}", finding.runtimes.join(", "))),
    ];
    all.into_iter().flatten().collect()
}

/// Why it does not count as its impacts would have it.
pub fn disposition(finding: &Finding) -> Option<String> {
    let accepted = finding.accepted.as_ref().map(|it| match it.expires {
        Some(last) => format!("Accepted until {last}: {}", it.reason),
        None => format!("Accepted: {}", it.reason),
    });
    accepted.or(finding.remark.clone())
}

pub fn call_site(site: &CallSite) -> String {
    let offset = site.il_offset.map(|it| format!(" IL_{it:04x}")).unwrap_or_default();
    let line = site.location.as_ref().map(|it| format!(" ({}:{})", it.file, it.line)).unwrap_or_default();
    format!("{}{offset} in {}{line}", site.method, site.assembly)
}

/// The whole finding as one paragraph.
pub fn sentence(finding: &Finding) -> String {
    let qualifiers =
        join(finding.impacts.worst().map(|it| it.name().to_owned()).into_iter().chain(qualifiers(finding)), "; ");
    let sites: Vec<_> = finding.call_sites.iter().map(call_site).collect();
    let parts = [
        Some(if qualifiers.is_empty() {
            format!("{}:", finding.target)
        } else {
            format!("{} ({qualifiers}):", finding.target)
        }),
        Some(finding.message.clone()),
        (!sites.is_empty()).then(|| format!("Used by {}.", some_of(&sites))),
        disposition(finding),
        finding.fix.as_ref().map(|fix| format!("Fix: {fix}")),
    ];
    join(parts.into_iter().flatten(), " ")
}

/// `M:Acme.Client.Send(System.String): It has left its type...`
pub fn doubt(it: &Unverified) -> String {
    if it.missing_assembly.as_ref() == Some(&it.target) {
        it.message.clone()
    } else {
        format!("{}: {}", it.target, it.message)
    }
}

/// The type, with its assembly or caller where the report has several.
pub fn heading(report: &Report, finding: &Finding) -> String {
    match &finding.caller {
        Some(caller) => format!("{caller} uses {}", finding.heading()),
        None if report.new.assemblies > 1 && finding.owner.is_some() => {
            format!("{} in {}", finding.heading(), finding.assembly)
        }
        None => finding.heading().to_owned(),
    }
}

/// Worst first. Of many callers, those that link cleanly are only counted.
pub fn caller_rows(report: &Report) -> Vec<Vec<String>> {
    const MOST_LISTED: usize = 20;
    let mut callers: Vec<_> = report.callers.iter().collect();
    callers.sort_by_key(|it| (std::cmp::Reverse(it.status), &it.assembly));
    let clean = callers.iter().filter(|it| it.status == CallerStatus::LinksCleanly).count();
    let counted = if clean > MOST_LISTED { clean } else { 0 };
    let listed =
        callers[..callers.len() - counted].iter().map(|it| vec![it.assembly.clone(), it.status.phrase().into()]);
    listed.chain((counted > 0).then(|| vec![count(counted, "assembly"), "each links cleanly".into()])).collect()
}
