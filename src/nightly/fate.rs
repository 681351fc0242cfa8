//! Why a finding of the run before is gone.

use std::cell::LazyCell;

use foldhash::HashSet;

use crate::policy::{Change, Declarations, Entry, Report, names_declaration};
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
    let version = |report: &Report| report.old.as_ref().and_then(|old| old.version.clone());

    let fate = |finding: &&Entry| {
        let subject = (&finding.assembly, &finding.target);
        if changed.contains(&subject) {
            Fate::Changed
        } else if left_out.contains(&subject) || !is_looked_at(finding, before, tonight) {
            Fate::Unchecked
        } else if baseline.as_ref().and_then(|it| is_in(finding, it)).unwrap_or(version(before) != version(tonight)) {
            // Internals leave the declarations too, where the configuration stops counting them.
            if is_internal(finding) && version(before) == version(tonight) { Fate::Unchecked } else { Fate::Released }
        } else {
            Fate::Fixed
        }
    };
    gone.iter().map(fate).collect()
}

fn is_looked_at(finding: &Entry, before: &Report, tonight: &Report) -> bool {
    let has_framework =
        finding.frameworks.is_empty() || finding.frameworks.iter().any(|it| tonight.frameworks.contains(it));
    let has_same_baseline = before.old.as_ref().map(|it| &it.version) == tonight.old.as_ref().map(|it| &it.version);
    before.old.is_some() == tonight.old.is_some() && (has_framework || !has_same_baseline)
}

fn is_internal(finding: &Entry) -> bool {
    finding.old.as_ref().is_some_and(|old| old.starts_with("internal ") || old.starts_with("private protected "))
}

fn is_in(finding: &Entry, baseline: &Declarations) -> Option<bool> {
    let own = finding.target.get(2..).unwrap_or_default();
    let name = own.split(['(', '~']).next().unwrap_or(own);
    // The successor has another ID, in the same type.
    let owner =
        if finding.target.starts_with("T:") { name } else { name.rsplit_once('.').map_or(name, |(owner, _)| owner) };
    let is_target = |id: &str| id == finding.target;
    let is_new = |id: &str, form: &str| {
        id.get(2..).is_some_and(|it| it.starts_with(owner)) && Some(form) == finding.new.as_deref()
    };
    let is_old = |id: &str, form: &str| is_target(id) && Some(form) == finding.old.as_deref();
    match (&finding.old, &finding.new) {
        _ if !names_declaration(&finding.target) => baseline.have_change(Change::Unseen),
        (old, new) if old == new => baseline.have_change(Change::Unseen),
        // A baseline that has the old declaration again has no break, even with the new one beside it.
        (Some(_), Some(_)) if baseline.have_change(Change::Declared { is_new: &is_old })? => Some(false),
        (Some(_), Some(_)) => {
            let is_lost = baseline.have_change(Change::Lost { is_target: &is_target })?;
            if is_lost || baseline.have_change(Change::Declared { is_new: &is_new })? { Some(true) } else { None }
        }
        (None, _) => baseline.have_change(Change::Declared { is_new: &is_new }),
        (_, None) => baseline.have_change(Change::Lost { is_target: &is_target }),
    }
}
