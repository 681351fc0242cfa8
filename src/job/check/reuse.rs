//! Programs of one folder share most of their files. A caller that gets the same files in two is linked once.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use itertools::Itertools;

use crate::base::SimpleName;
use crate::finding::Outcome;
use crate::input::AssemblyFile;
use crate::input::application::Application;
use crate::link::{self, Libraries};
use crate::metadata::{Table, Token, col};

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

    /// The names that mean something else to the two, and the files that can tell.
    fn touched_by_differences(&self, other: &Self) -> HashSet<SimpleName> {
        let mut users = HashMap::<SimpleName, Vec<&SimpleName>>::default();
        for (user, file) in &self.files {
            for name in file.reference_names() {
                users.entry(name).or_default().push(user);
            }
        }
        let mut touched = HashSet::default();
        if self.application.main != other.application.main {
            touched.extend(self.application.main.iter().chain(&other.application.main).cloned());
        }
        let mut pending: Vec<_> = users.keys().filter(|name| !self.means_the_same(name, other)).collect();
        let mut changed: HashSet<_> = pending.iter().copied().collect();
        while let Some(name) = pending.pop() {
            touched.insert(name.clone());
            for &user in users.get(name).into_iter().flatten() {
                touched.insert(user.clone());
                if !changed.contains(user) && passes_on(&self.files[user], name) {
                    changed.insert(user);
                    pending.push(user);
                }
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

/// Whether a file's own callers meet the types of this assembly: as base types, as constraints, or behind forwarders.
fn passes_on(file: &AssemblyFile, assembly: &SimpleName) -> bool {
    let module = &file.manifest;
    let bases = module.rows(Table::TypeDef).map(|row| module.token(col::TypeDef::Extends, row));
    let interfaces = module.rows(Table::InterfaceImpl).map(|row| module.token(col::InterfaceImpl::Interface, row));
    let constraints = module
        .rows(Table::GenericParamConstraint)
        .map(|row| module.token(col::GenericParamConstraint::Constraint, row));
    let is_of_it = |token: Token| module.type_of(token).is_ok_and(|ty| ty.mentions(|name| name.is_in(assembly)));
    let tokens = bases.chain(interfaces).chain(constraints).flatten();
    module.row_count(Table::ExportedType) > 0 || tokens.filter(|it| it.table != Table::TypeDef).unique().any(is_of_it)
}
