//! Declarations in one version that invite the faults which `diff` finds between two.

mod inherited;
mod overloads;
mod values;

use rayon::prelude::*;

use crate::api::{Member, Type, World};
use crate::finding::{Finding, HARMLESS, Outcome, Rule};
use crate::overload::Extensions;

/// With `is_on` telling which rules to report.
pub fn lint(world: &World, is_on: &(dyn Fn(Rule) -> bool + Sync)) -> Outcome {
    world.subjects().par_iter().for_each(|assembly| world.verify_bases(assembly));
    let extensions = Extensions::of(world);
    let types: Vec<_> =
        world.subjects().iter().flat_map(|assembly| world.types_of(assembly)).filter(|ty| ty.is_reachable()).collect();
    let lint_type = |&ty: &Type| {
        let mut outcome = Outcome::default();
        outcome.extend(inherited::lint(ty));
        outcome.extend(values::lint(ty, is_on));
        overloads::lint(ty, &extensions, &mut outcome);
        outcome.findings.retain(|finding| is_on(finding.rule));
        outcome
    };
    let mut outcome = types.par_iter().map(lint_type).reduce(Outcome::default, Outcome::merged);
    outcome.note_damage(world);
    outcome
}

fn warn(rule: Rule, member: Member, message: impl AsRef<str>) -> Finding {
    Finding::added(rule, HARMLESS, member).says(message)
}
