//! Which of tonight's findings is which of an earlier run.

use foldhash::{HashMap, HashSet};

use crate::finding::{Key, Rule};
use crate::policy::Entry;

/// Tells apart the findings of one record, the fixed ones included.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct FindingId(String, Vec<Key>);

impl FindingId {
    pub fn of(finding: &Entry) -> Self {
        Self(finding.fingerprint.clone(), finding.keys.clone())
    }
}

pub struct Sequels<'e> {
    /// By tonight's fingerprint.
    earlier: HashMap<&'e str, &'e Entry>,
    still_there: HashSet<FindingId>,
}

impl<'e> Sequels<'e> {
    pub fn between(known: &[&'e Entry], tonight: &'e [Entry]) -> Self {
        let fingerprints: HashSet<_> = tonight.iter().map(Entry::fingerprint).collect();
        let (mut by_key, mut by_fingerprint, mut by_looks) =
            (HashMap::default(), HashMap::default(), HashMap::default());
        for &finding in known {
            by_key.extend(finding.keys.iter().map(|key| (key, finding)));
            // A history may be older than keys, and than a correction of the fingerprint.
            if finding.keys.is_empty() && fingerprints.contains(finding.fingerprint()) {
                by_fingerprint.insert(finding.fingerprint(), finding);
            } else if finding.keys.is_empty() {
                by_looks.insert(looks(finding), finding);
            }
        }

        let mut sequels = Self { earlier: HashMap::default(), still_there: HashSet::default() };
        for finding in tonight {
            let keyed = finding.keys.iter().find_map(|key| by_key.get(key));
            let keyless = by_fingerprint.get(finding.fingerprint()).or(by_looks.get(&looks(finding)));
            let Some(&earlier) = keyed.or(keyless) else { continue };
            sequels.still_there.insert(FindingId::of(earlier));
            // A further key is a further break, in another accessor or build.
            if keyed.is_none() || finding.keys.iter().all(|key| earlier.keys.contains(key)) {
                sequels.earlier.insert(finding.fingerprint(), earlier);
            }
        }
        sequels
    }

    /// What one of tonight's findings was in the earlier run. `None` if it is new.
    pub fn earlier(&self, finding: &Entry) -> Option<&'e Entry> {
        self.earlier.get(finding.fingerprint()).copied()
    }

    /// A warning that has become a note is still there.
    pub fn is_gone(&self, known: &Entry) -> bool {
        !self.still_there.contains(&FindingId::of(known))
    }
}

/// Its rule and target, and the declarations that it shows.
fn looks(finding: &Entry) -> (Rule, &str, [Option<&str>; 2]) {
    (finding.rule, finding.target(), [finding.old_declaration(), finding.new_declaration()])
}
