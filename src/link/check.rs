//! Walks each caller, and hands every use to the linker.

use std::sync::Arc;

use rayon::prelude::*;

use super::libraries::{Caller, Libraries, for_each_caller};
use super::linker::Linker;
use super::place::Place;
use super::walk::{Use, Visitor, walk};
use crate::finding::Outcome;
use crate::input::AssemblyFile;
use crate::input::application::Application;

pub fn check(against: &Libraries, built_with: Option<&Libraries>, application: &Application) -> Outcome {
    let mut outcome = Outcome::default();
    for found in
        for_each_caller(&application.callers, against, built_with, &mut outcome, |caller| link(caller, application))
    {
        outcome.append(found);
    }
    outcome
}

/// The same where each caller was built with libraries of its own. The outcomes are in the order of the callers.
pub fn check_each(
    against: &Libraries,
    callers: &[(Arc<AssemblyFile>, Option<Libraries>)],
    application: &Application,
) -> Vec<Outcome> {
    let world = against.world();
    let link_one = |(file, built_with): &(Arc<AssemblyFile>, Option<Libraries>)| {
        let Some(assembly) = world.subject(&file.identity().name) else { return Outcome::default() };
        let old = built_with.as_ref().map(Libraries::world);
        link(Caller { assembly, world: &world, built_with: old.as_ref() }, application)
    };
    let mut outcomes: Vec<_> = callers.par_iter().with_max_len(1).map(link_one).collect();
    if let Some(first) = outcomes.first_mut() {
        first.note_world(&world);
    }
    rayon::spawn(move || drop(world));
    outcomes
}

fn link(caller: Caller, application: &Application) -> Outcome {
    caller.world.verify_bases(caller.assembly);
    let mut outcome = Outcome::default();
    for module in caller.assembly.file.modules() {
        let mut linker = Linker::new(caller, module, application);
        walk(caller.assembly, module, caller.world, &mut linker);
        if linker.faults.lacks_dependency {
            outcome.doubted_callers.insert(caller.assembly.name().to_string());
        }
        outcome.append(linker.faults.into_findings().describe());
    }
    outcome
}

impl<'w> Visitor<'w> for Linker<'w> {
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
            Use::Token(token, op) => self.check_token(token, op, place),
            Use::Catch(token) => self.check_token(token, None, place),
            Use::Body(body) => self.check_calls(body, place),
        }
    }
}
