//! What the changes between two versions add to the result of linking: doubt of a caller that links, and certainty that a
//! rebuild mends one that does not.

use std::sync::Arc;

use foldhash::HashSet;

use crate::base::SimpleName;
use crate::finding::{BAKED, BINARY, Description, HARMLESS, Outcome, Remedy, Rule, SOURCE};
use crate::gap::{Gap, Gaps};
use crate::input::AssemblyFile;

/// `changes` are those of `diff`, with their call sites.
pub fn weigh_changes(changes: Outcome, callers: &[Arc<AssemblyFile>], linked: &mut Outcome) {
    let mut gaps = Gaps::default();
    let changes = changes.into_findings(&mut gaps);
    gaps.extend(changes.iter().filter(|change| change.facts.leaves_no_trace).map(Description::untraceable));
    for caller in callers {
        weigh_for(caller.name(), &changes, linked, &mut gaps);
    }
    linked.add_gaps(gaps);
}

fn weigh_for(caller: &SimpleName, changes: &[Description], linked: &mut Outcome, gaps: &mut Gaps) {
    let hits: Vec<_> = changes.iter().filter(|it| it.call_sites.iter().any(|site| *caller == *site.assembly)).collect();
    let breaks: Vec<_> = hits.iter().filter(|change| change.has_any(BINARY | BAKED)).collect();
    if !breaks.is_empty() || changes.iter().any(|change| change.facts.leaves_no_trace) {
        gaps.add(Gap::CallerInDoubt(caller.clone()));
    }

    let mut faults: Vec<_> = linked.findings_mut().filter(|it| it.caller.as_ref() == Some(caller)).collect();
    if faults.is_empty() {
        let unseen = breaks.iter().filter(|change| !change.facts.leaves_no_trace);
        return gaps.extend(unseen.map(|change| may_affect(change, caller)));
    }

    // A constant that is gone has left no trace either.
    let may_not_compile =
        hits.iter().any(|hit| hit.has_any(SOURCE)) || changes.iter().any(|change| change.rule == Rule::ConstantRemoved);
    let explained: HashSet<_> = breaks.iter().flat_map(|change| &change.call_sites).map(|site| &site.method).collect();
    for fault in &mut faults {
        take_impacts(fault, &hits);
        let is_explained = fault.call_sites.iter().all(|site| explained.contains(&site.method));
        fault.facts.remedy = match fault.facts.remedy {
            Remedy::Rebuild if may_not_compile => Remedy::Unknown,
            Remedy::Unknown if !may_not_compile && is_explained => Remedy::Rebuild,
            Remedy::SourceChanges if !may_not_compile => Remedy::Unknown,
            remedy => remedy,
        };
    }
}

/// IL does not show how a use was written, so the change that it meets tells better what a rebuild does.
fn take_impacts(fault: &mut Description, changes: &[&Description]) {
    let is_at_fault = |change: &&&Description| {
        change.breaks_compiled_callers()
            && change.assembly == fault.assembly
            && change.owner == fault.owner
            && change.call_sites.iter().any(|site| fault.call_sites.contains(site))
    };
    let impacts = changes.iter().filter(is_at_fault).fold(HARMLESS, |all, change| all | change.impacts);
    if !impacts.is_empty() {
        fault.take_rebuild_impacts(impacts);
    }
}

fn may_affect(change: &Description, caller: &SimpleName) -> Gap {
    Gap::MayAffect {
        about: change.about(),
        caller: caller.clone(),
        rule: change.rule.id(),
        change: change.message.to_string(),
    }
}
