//! Links compiled callers against libraries as the runtime would, without running them.

mod definitions;
mod faults;
mod flow;
mod hits;
mod members;
mod place;
mod stale;
mod types;
mod walk;

use std::sync::Arc;

use rayon::prelude::*;

pub use hits::add_call_sites;

use crate::api::{Assembly, World};
use crate::finding::{Outcome, Rule, Unverified};
use crate::input::redirects::Redirects;
use crate::input::{AssemblyFile, Shelf};
use crate::metadata::Module;
use faults::Faults;
use walk::{Use, Visitor};

/// Assemblies that load together, and where their references are.
#[derive(Default)]
pub struct Libraries {
    pub files: Vec<Arc<AssemblyFile>>,
    pub shelves: Vec<Shelf>,
}

impl Libraries {
    /// With `first` in front of any library of its name, and the other callers behind.
    fn world(&self, first: Option<&Arc<AssemblyFile>>, callers: &[Arc<AssemblyFile>]) -> World {
        let files: Vec<_> = first.into_iter().chain(&self.files).chain(callers).cloned().collect();
        World::new(&files, self.shelves.clone(), false)
    }
}

/// Runs `job` on each caller, in worlds in which its own name means itself.
fn for_each_caller<T: Send>(
    callers: &[Arc<AssemblyFile>],
    new: &Libraries,
    old: Option<&Libraries>,
    job: impl Fn(&Assembly, &World, Option<&World>) -> T + Sync,
) -> (Vec<T>, Outcome) {
    let worlds =
        |first: Option<&Arc<AssemblyFile>>| (new.world(first, callers), old.map(|old| old.world(first, callers)));
    let shared = worlds(None);
    let run = |caller: &Arc<AssemblyFile>| {
        let name = &caller.identity().name;
        let is_itself = |world: &World| world.subject(name).is_some_and(|it| Arc::ptr_eq(&it.file, caller));
        let own = (!is_itself(&shared.0) || !shared.1.as_ref().is_none_or(is_itself)).then(|| worlds(Some(caller)));
        let (world, old) = own.as_ref().unwrap_or(&shared);
        let result = world.subject(name).map(|assembly| job(assembly, world, old.as_ref()));
        let mut damage = Outcome::default();
        own.iter().for_each(|(world, _)| damage.note_damage(world));
        (result, damage)
    };
    let (results, damage): (Vec<_>, Vec<_>) = callers.par_iter().with_max_len(1).map(run).unzip();
    let mut damage = damage.into_iter().fold(Outcome::default(), Outcome::merged);
    std::iter::once(&shared.0).chain(&shared.1).for_each(|world| damage.note_damage(world));
    rayon::spawn(move || drop(shared));
    (results.into_iter().flatten().collect(), damage)
}

pub fn check(
    callers: &[Arc<AssemblyFile>],
    against: &Libraries,
    built_with: Option<&Libraries>,
    redirects: &Redirects,
) -> Outcome {
    let (outcomes, damage) =
        for_each_caller(callers, against, built_with, |caller, world, old| link(caller, world, old, redirects));
    let mut outcome = outcomes.into_iter().fold(damage, Outcome::merged);
    if let Some(built_with) = built_with {
        outcome.unverified.extend(changed_constants(built_with, against));
    }
    outcome.consolidate();
    outcome
}

/// A constant leaves no trace in a caller, so all that can be said is that it changed.
fn changed_constants(old: &Libraries, new: &Libraries) -> impl Iterator<Item = Unverified> {
    let changes = crate::diff::compare(&old.world(None, &[]), &new.world(None, &[])).findings;
    changes.into_iter().filter(|it| it.rule == Rule::ConstantValueChanged).map(|it| Unverified::untraceable(&it))
}

/// Everything that is known while one module of one caller is linked.
struct Linker<'w> {
    caller: &'w Assembly,
    module: &'w Module,
    world: &'w World,
    /// What the caller was built with.
    old: Option<&'w World>,
    redirects: &'w Redirects,
    faults: Faults<'w>,
    types: types::Cache<'w>,
    members: members::Cache<'w>,
}

fn link<'w>(caller: &'w Assembly, world: &'w World, old: Option<&'w World>, redirects: &'w Redirects) -> Outcome {
    world.verify_bases(caller);
    let link_module = |module: &'w Arc<Module>| {
        let faults = Faults::new(caller);
        let mut linker = Linker {
            caller,
            module,
            world,
            old,
            redirects,
            faults,
            types: Default::default(),
            members: Default::default(),
        };
        walk::walk(caller, module, world, &mut linker);
        linker.faults.into_outcome()
    };
    caller.file.modules().map(link_module).fold(Outcome::default(), Outcome::merged)
}

impl<'w> Visitor<'w> for Linker<'w> {
    fn visit(&mut self, place: place::Place<'w>, used: Use) {
        match used {
            Use::Definition => self.check_definition(place),
            Use::Signature(sig) => self.check_signature(sig, place),
            Use::Supertype(sig) => self.check_operand(sig, place),
            Use::Attribute(row) => self.check_attribute(row, place),
            Use::Token(token, op) => self.check_token(token, op, place),
            Use::Catch(token) => self.check_token(token, None, place),
            Use::Body(body) => self.check_values(body, place),
        }
    }
}
