//! Programs of one folder share most of their files. A caller that gets the same files in two is linked once.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use crate::base::SimpleName;
use crate::finding::Outcome;
use crate::input::AssemblyFile;
use crate::input::application::Application;
use crate::link::{self, Libraries};

/// Of the applications that were linked last, so many are looked at again.
const MOST_KEPT: usize = 32;

pub struct Linked<'a> {
    application: &'a Application,
    files: HashMap<SimpleName, Arc<AssemblyFile>>,
    /// By the caller's label.
    outcomes: HashMap<&'a str, Outcome>,
}

pub fn link<'a>(application: &'a Application, libraries: &Libraries, earlier: &mut Vec<Linked<'a>>) -> Outcome {
    let files = libraries.files.iter().map(|file| (file.name().clone(), file.clone())).collect();
    let mut linked = Linked { application, files, outcomes: HashMap::default() };
    for other in earlier.iter().rev().take(MOST_KEPT) {
        linked.take_from(other);
    }

    let is_left = |file: &&Arc<AssemblyFile>| !linked.outcomes.contains_key(file.label.as_str());
    let left: Vec<_> = application.callers.iter().filter(is_left).collect();
    let callers: Vec<_> = left.iter().copied().cloned().collect();
    let (outcomes, gaps) = link::check_one_by_one(&callers, libraries, None, application);
    linked.outcomes.extend(left.into_iter().map(|file| file.label.as_str()).zip(outcomes));

    let mut all = Outcome::default();
    all.add_gaps(gaps);
    for outcome in application.callers.iter().filter_map(|file| linked.outcomes.get(file.label.as_str())) {
        all.append(outcome.clone());
    }
    earlier.push(linked);
    all
}

impl<'a> Linked<'a> {
    fn take_from(&mut self, other: &Self) {
        let is_open = |label: &str| !self.outcomes.contains_key(label) && other.outcomes.contains_key(label);
        let shared: Vec<_> = self.application.callers.iter().filter(|file| is_open(&file.label)).collect();
        if shared.is_empty() || !self.application.loads_like(other.application) {
            return;
        }
        let touched = self.touched_by_differences(other);
        for caller in shared.into_iter().filter(|file| !touched.contains(file.name())) {
            self.outcomes
                .extend(other.outcomes.get(caller.label.as_str()).map(|it| (caller.label.as_str(), it.clone())));
        }
    }

    /// The names that mean something else to the two, and the files whose references lead to one of those.
    fn touched_by_differences(&self, other: &Self) -> HashSet<SimpleName> {
        let mut users = HashMap::<SimpleName, Vec<&SimpleName>>::default();
        for (user, file) in &self.files {
            for name in file.reference_names() {
                users.entry(name).or_default().push(user);
            }
        }
        let mut pending: Vec<_> = users.keys().filter(|name| !self.means_the_same(name, other)).collect();
        pending.extend(self.application.main.iter().chain(&other.application.main));
        let mut touched = HashSet::default();
        while let Some(name) = pending.pop() {
            if touched.insert(name.clone()) {
                pending.extend(users.get(name).into_iter().flatten());
            }
        }
        touched
    }

    fn means_the_same(&self, name: &SimpleName, other: &Self) -> bool {
        let both = [self.application, other.application];
        match (self.files.get(name), other.files.get(name)) {
            (Some(ours), Some(theirs)) => {
                ours.label == theirs.label && both[0].unloadable(ours) == both[1].unloadable(theirs)
            }
            (None, None) => both.iter().all(|application| application.never_misses(name)),
            _ => false,
        }
    }
}
