//! Why a finding of the run before is gone.

use std::cell::LazyCell;

use foldhash::HashSet;

use crate::policy::{Declarations, Entry, Report, names_declaration};
use crate::report::html::Fate;

/// `fresh` are the findings that are new tonight. `before` and `tonight` are the two reports. The baseline is read only if a finding needs it.
pub fn of_each(
    gone: &[&Entry],
    fresh: &[&Entry],
    before: &Report,
    tonight: &Report,
    baseline: impl FnOnce() -> Option<Declarations>,
) -> Vec<Fate> {
    let baseline = LazyCell::new(baseline);
    let changed: HashSet<_> = fresh.iter().map(|finding| (&finding.assembly, &finding.target)).collect();
    let left_out: HashSet<_> = tonight.left_out.iter().map(|(assembly, target)| (assembly, target)).collect();
    let has_same_baseline = has_same_baseline(before, tonight);

    let fate = |finding: &&Entry| {
        let subject = (&finding.assembly, &finding.target);
        if changed.contains(&subject) {
            Fate::Changed
        } else if left_out.contains(&subject) || !is_looked_at(finding, before, tonight) {
            Fate::Unchecked
        } else if baseline.as_ref().and_then(|it| is_in(finding, it)).unwrap_or(!has_same_baseline) {
            // Internals leave the declarations too, where the configuration stops counting them.
            if is_internal(finding) && has_same_baseline { Fate::Unchecked } else { Fate::Released }
        } else {
            Fate::Fixed
        }
    };
    gone.iter().map(fate).collect()
}

fn has_same_baseline(before: &Report, tonight: &Report) -> bool {
    baseline_version(before) == baseline_version(tonight)
}

fn baseline_version(report: &Report) -> Option<&str> {
    report.old.as_ref()?.version.as_deref()
}

fn is_looked_at(finding: &Entry, before: &Report, tonight: &Report) -> bool {
    let has_framework =
        finding.frameworks.is_empty() || finding.frameworks.iter().any(|it| tonight.frameworks.contains(it));
    before.old.is_some() == tonight.old.is_some() && (has_framework || !has_same_baseline(before, tonight))
}

fn is_internal(finding: &Entry) -> bool {
    finding.old.as_ref().is_some_and(|old| old.starts_with("internal ") || old.starts_with("private protected "))
}

/// Whether the baseline has the change. `None` where declarations do not show it.
fn is_in(finding: &Entry, baseline: &Declarations) -> Option<bool> {
    if !names_declaration(&finding.target) || finding.old == finding.new {
        return None;
    }
    let declared = baseline.of(&finding.target);
    let Some(new) = &finding.new else { return Some(declared.is_empty()) };
    // The successor has another ID, in the same type.
    let has_new = baseline.below(type_of(&finding.target)).any(|form| form == new);
    let Some(old) = &finding.old else { return Some(has_new) };

    // A baseline that has the old declaration again has no break, even with the new one beside it.
    if declared.contains(old) {
        return Some(false);
    }
    if declared.is_empty() || has_new { Some(true) } else { None }
}

/// `Acme.Client` of `M:Acme.Client.Send(System.String)`.
fn type_of(id: &str) -> &str {
    let own = id.get(2..).unwrap_or_default();
    let name = own.split(['(', '~']).next().unwrap_or(own);
    if id.starts_with("T:") { name } else { name.rsplit_once('.').map_or(name, |(owner, _)| owner) }
}
