//! The acceptances that a run could have used, and did not.

use foldhash::HashSet;

use super::acceptance::{Acceptance, Lapse, Reminder};
use super::report::Report;
use super::scope::Scope;
use super::settings::Settings;
use crate::base::SimpleName;
use crate::finding::Description;
use crate::gap::{Gap, Gaps};

/// By where each starts in the file. `findings` still has those that the settings leave out.
pub fn used_acceptances(settings: &Settings, findings: &[Description], gaps: &Gaps) -> HashSet<usize> {
    if settings.accept.iter().next().is_none() {
        return HashSet::default();
    }
    let mut used = used_by(settings, findings);
    for undecided in &gaps.told().unverified {
        used.extend(settings.accept.for_target(&undecided.target).map(|entry| entry.span().start));
    }
    used
}

pub fn unused_acceptances(settings: &Settings, scope: Scope, used: &HashSet<usize>, gaps: &Gaps) -> Vec<Reminder> {
    let has_baseline = !matches!(scope, Scope::SelfCheck { .. } | Scope::FirstRelease { .. });
    let has_seen_all = !gaps.iter().any(|gap| {
        matches!(gap, Gap::Damage(_) | Gap::BuildFolderSkipped(_) | Gap::SameInput | Gap::OldAboveNew { .. })
    });
    if !has_baseline || !has_seen_all || settings.accept.iter().next().is_none() {
        return Vec::new();
    }

    let seen = Seen::in_run(scope, gaps);
    let unused = settings.accept.iter().filter(|entry| !used.contains(&entry.span().start));
    let in_scope = unused.filter(|entry| settings.reports(entry.get_ref().rule) && seen.could_use(entry.get_ref()));
    in_scope.map(|entry| Reminder::of(entry, Lapse::Unused)).collect()
}

/// Takes back that an acceptance is unused, if one of these findings needs it.
pub fn keep_acceptances_of(findings: &[Description], settings: &Settings, report: &mut Report) {
    let used = used_by(settings, findings);
    report.acceptances.retain(|it| it.state != Lapse::Unused || !used.contains(&it.offset));
    report.used_acceptances.extend(used);
}

fn used_by(settings: &Settings, findings: &[Description]) -> HashSet<usize> {
    let mut used = HashSet::default();
    for finding in findings {
        for occurrence in &finding.occurrences {
            used.extend(settings.accept.naming(finding, occurrence).iter().map(|entry| entry.span().start));
        }
    }
    used
}

struct Seen<'r> {
    scope: Scope<'r>,
    /// Of packages and assemblies.
    names: HashSet<SimpleName>,
    not_compared: Vec<SimpleName>,
}

impl<'r> Seen<'r> {
    fn in_run(scope: Scope<'r>, gaps: &Gaps) -> Self {
        let mut seen = Self { scope, names: HashSet::default(), not_compared: Vec::new() };
        for release in scope.releases() {
            seen.names.extend(release.name().map(SimpleName::from));
            seen.names.extend(release.files().map(|file| file.name().clone()));
        }
        for gap in gaps.iter() {
            if let Gap::NotCompared(assemblies) = gap {
                seen.not_compared.extend_from_slice(assemblies);
            }
        }
        seen
    }

    fn could_use(&self, acceptance: &Acceptance) -> bool {
        let mut frameworks = self.scope.releases().into_iter().flat_map(|release| release.frameworks());
        acceptance.rule.origin() == self.scope.command()
            && self.names.iter().any(|name| acceptance.covers_assembly(name))
            && !self.not_compared.iter().any(|name| acceptance.covers_assembly(name))
            && (acceptance.framework.is_none() || frameworks.any(|it| acceptance.covers(it)))
    }
}
