//! Walks each caller, and hands every use to the linker.

use std::sync::Arc;

use rayon::prelude::*;

use super::libraries::{Libraries, LoadedCaller, for_each_caller};
use super::linker::Linker;
use super::place::Place;
use super::screen;
use super::walk::{Members, Use, Visitor, walk};
use crate::api::World;
use crate::finding::Outcome;
use crate::gap::Gaps;
use crate::input::AssemblyFile;
use crate::input::application::Application;

/// Links each of the application's callers. `built_with` also shows the values that have gone stale.
pub fn check(against: &Libraries, built_with: Option<&Libraries>, application: &Application) -> Outcome {
    let (parts, gaps) = check_one_by_one(&application.callers, against, built_with, application);
    let mut outcome = Outcome::default();
    outcome.add_gaps(gaps);
    for found in parts {
        outcome.append(found);
    }
    outcome
}

/// The outcomes are in the order of the callers.
pub fn check_one_by_one(
    callers: &[Arc<AssemblyFile>],
    against: &Libraries,
    built_with: Option<&Libraries>,
    application: &Application,
) -> (Vec<Outcome>, Gaps) {
    for_each_caller(callers, against, built_with, |caller| link(caller, application))
}

/// A caller, and the libraries that it was built with, if those are other than it gets.
pub type Built = (Arc<AssemblyFile>, Option<Libraries>);

/// The same where each caller was built with libraries of its own. The outcomes are in the order of the callers.
pub fn check_each(against: &Libraries, callers: &[Built], application: &Application) -> Vec<Outcome> {
    let link_one = |world: &World, (file, built_with): &Built| {
        let old = built_with.as_ref().map(Libraries::world);
        let Some(assembly) = world.subject(&file.identity().name) else { return Outcome::default() };
        let mut outcome = link(LoadedCaller { assembly, world, built_with: old.as_ref() }, application);
        outcome.add_gaps(old.iter().flat_map(World::gaps));
        outcome
    };
    let link_batch = |batch: &[Built]| {
        let world = against.world();
        let mut outcomes: Vec<_> = batch.par_iter().with_max_len(1).map(|caller| link_one(&world, caller)).collect();
        outcomes[0].add_gaps(world.gaps());
        outcomes
    };
    batches(callers).into_par_iter().with_max_len(1).flat_map_iter(link_batch).collect()
}

/// A world keeps all that it has decoded, so only so much metadata shares one.
fn batches(callers: &[Built]) -> Vec<&[Built]> {
    const BYTES: usize = 8 << 20;
    let (mut batches, mut start, mut size) = (Vec::new(), 0, 0);
    for (position, (file, _)) in callers.iter().enumerate() {
        size += file.manifest.heaps.bytes.len();
        if size > BYTES || position + 1 == callers.len() {
            batches.push(&callers[start..=position]);
            (start, size) = (position + 1, 0);
        }
    }
    batches
}

fn link(caller: LoadedCaller, application: &Application) -> Outcome {
    caller.world.verify_bases(caller.assembly);
    let mut outcome = Outcome::default();
    for module in caller.assembly.file.modules() {
        let mut linker = Linker::new(caller, module, application);
        linker.find_throwing();
        linker.check_native_imports();
        linker.check_contracts();
        walk(caller.assembly, module, caller.world, &mut linker);
        // Many callers share the worlds, so whoever built them takes their gaps once.
        outcome.append(linker.faults.into_findings().describe([]));
    }
    outcome
}

impl<'w> Visitor<'w> for Linker<'w> {
    fn members(&mut self, file: &[u8]) -> Members {
        screen::suspects(self, file)
    }

    fn visit(&mut self, place: Place<'w>, used: Use) {
        match used {
            Use::Definition => self.check_definition(place),
            Use::Signature(sig) => {
                self.check_signature(sig, place);
                self.check_field(sig, place);
            }
            Use::TypeOf(sig) => self.check_found(sig, place),
            Use::Supertype(sig) => self.check_operand(sig, place),
            Use::Attribute(row) => self.check_attribute(row, place),
            Use::Token(token, op) => {
                if let Some(&fault) = self.throwing.get(&token) {
                    self.faults.hit(fault, place);
                }
                self.check_token(token, op, place);
            }
            Use::Catch(token) => self.check_token(token, None, place),
            Use::Body(body) => self.check_calls(body, place),
        }
    }
}
