//! What the changes between two versions add to the result of linking: doubt of a caller that links, and certainty that a
//! rebuild mends one that does not.

use foldhash::HashSet;

use crate::finding::{BAKED, BINARY, Description, Outcome, Remedy, Rule, SOURCE, Unverified};

/// `changes` are those of `diff`, with their call sites.
pub fn weigh_changes(changes: &[Description], caller: &str, linked: &mut Outcome) {
    let hits: Vec<_> = changes.iter().filter(|it| it.call_sites.iter().any(|site| site.assembly == caller)).collect();
    let breaks: Vec<_> = hits.iter().filter(|change| change.has_any(BINARY | BAKED)).collect();
    let traceless = changes.iter().filter(|change| change.facts.leaves_no_trace);
    linked.unverified.extend(traceless.clone().map(Unverified::untraceable));
    if !breaks.is_empty() || traceless.count() > 0 {
        linked.doubted_callers.insert(caller.to_owned());
    }

    let mut faults: Vec<_> = linked.findings.iter_mut().filter(|it| it.caller.as_deref() == Some(caller)).collect();
    if faults.is_empty() {
        let unseen = breaks.iter().filter(|change| !change.facts.leaves_no_trace);
        return linked.unverified.extend(unseen.map(|change| may_affect(change, caller)));
    }

    // A constant that is gone has left no trace either.
    let may_not_compile =
        hits.iter().any(|hit| hit.has_any(SOURCE)) || changes.iter().any(|change| change.rule == Rule::ConstantRemoved);
    let explained: HashSet<_> = breaks.iter().flat_map(|change| &change.call_sites).map(|site| &site.method).collect();
    for fault in &mut faults {
        let is_explained = fault.call_sites.iter().all(|site| explained.contains(&site.method));
        fault.facts.remedy = match fault.facts.remedy {
            Remedy::Rebuild if may_not_compile => Remedy::Unknown,
            Remedy::Unknown if !may_not_compile && is_explained => Remedy::Rebuild,
            Remedy::SourceChanges if !may_not_compile => Remedy::Unknown,
            remedy => remedy,
        };
    }
}

fn may_affect(change: &Description, caller: &str) -> Unverified {
    Unverified {
        missing_assembly: None,
        assembly: change.assembly.clone(),
        target: change.target.clone(),
        message: format!(
            "{caller} uses it and links, and may be affected by its change ({}). {}",
            change.rule.id(),
            change.message
        ),
    }
}
