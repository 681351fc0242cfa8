//! Makes one finding of two with one fingerprint: both accessors of a property, or one change in two builds.
//!
//! Each struct is taken apart in full, so a new field does not compile until it is said how it merges.

use std::cmp::Reverse;

use itertools::Itertools;

use super::Description;
use super::facts::{Facts, InApiCompat};

impl Description {
    /// Lowest for the worst impact, then for a warning, then for a change in the source as against another build,
    /// and then for the most impacts, as the words of fewer may deny the others.
    fn precedence(&self) -> impl Ord + use<> {
        let is_trivial = self.occurrences.iter().all(|occurrence| occurrence.triviality.is_some());
        (
            self.impacts.is_empty(),
            self.worst_impact(),
            is_trivial,
            self.facts.other_build.is_some(),
            Reverse(self.impacts.len()),
        )
    }

    pub(super) fn absorb(&mut self, mut other: Self) {
        if other.precedence() < self.precedence() {
            std::mem::swap(self, &mut other);
        }
        let is_as_bad = self.worst_impact() == other.worst_impact();
        let Self {
            // The fingerprint is made of these.
            rule: _,
            assembly: _,
            owner: _,
            target: _,
            caller: _,
            fingerprint: _,
            // The worse of the two has the words that matter.
            old: _,
            new: _,
            message: _,
            obsolete: _,
            exceptions: _,
            location: _,
            culprit: _,
            fix,
            impacts,
            inheritors_only,
            frameworks,
            runtimes,
            call_sites,
            mut packages,
            mut witnesses,
            occurrences,
            facts,
        } = other;

        if fix.as_ref().is_some_and(|fix| fix.suits_older_frameworks) && self.facts.other_build.is_none() {
            self.fix = fix;
        }
        self.impacts |= impacts;
        self.inheritors_only &= inheritors_only;
        self.frameworks = self.frameworks.drain(..).chain(frameworks).unique().collect();
        // With no runtimes listed, a finding holds on all of them.
        if is_as_bad && (self.runtimes.is_empty() || runtimes.is_empty()) {
            self.runtimes.clear();
        } else {
            self.runtimes = self.runtimes.drain(..).chain(runtimes).unique().collect();
        }
        self.call_sites = self.call_sites.drain(..).merge(call_sites).dedup().collect();
        packages.retain(|mismatch| !self.packages.contains(mismatch));
        self.packages.extend(packages);
        witnesses.retain(|witness| self.witnesses.iter().all(|known| known.impact != witness.impact));
        self.witnesses.extend(witnesses);
        self.occurrences.extend(occurrences);
        self.facts.absorb(*facts);
    }
}

impl Facts {
    fn absorb(&mut self, other: Self) {
        let Self {
            // These follow from the target.
            type_name: _,
            assembly_version: _,
            is_about_a_file: _,
            // These go with the words.
            is_plain_addition: _,
            other_build: _,
            other_spellings: _,
            renamed_to: _,
            new_members: _,
            new_home: _,
            remedy: _,
            leaves_no_trace,
            is_made_obsolete,
            patches,
            lacks_patch,
            apicompat: InApiCompat { id, targets, files },
        } = other;

        self.leaves_no_trace |= leaves_no_trace;
        self.is_made_obsolete |= is_made_obsolete;
        self.patches.extend(patches);
        self.lacks_patch |= lacks_patch;
        self.apicompat.id = self.apicompat.id.or(id);
        self.apicompat.targets.extend(targets);
        self.apicompat.files.extend(files);
    }
}
