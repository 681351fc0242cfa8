//! Declarations in one version that invite the faults which `diff` finds between two.

mod clashes;
mod inherited;
mod overloads;
mod values;

use rayon::prelude::*;

use crate::api::World;
use crate::finding::{Finding, Findings, HARMLESS, Rule};
use crate::input::Framework;
use crate::overload::Extensions;

/// `consumers` are the frameworks whose projects get this build, and `is_on` tells which rules to report.
pub fn lint<'w>(world: &'w World, consumers: &[Framework], is_on: &(dyn Fn(Rule) -> bool + Sync)) -> Findings<'w> {
    world.subjects().par_iter().for_each(|assembly| world.verify_bases(assembly));
    let extensions = Extensions::of(world);
    let all_types = world.subjects().iter().flat_map(|assembly| world.types_of(assembly));
    let types: Vec<_> = all_types.filter(|ty| ty.is_reachable()).collect();

    let hazards = types.par_iter().flat_map_iter(|&ty| {
        let of_calls = overloads::lint(ty, &extensions).into_iter().chain(clashes::lint(ty, &extensions, consumers));
        inherited::lint(ty).into_iter().chain(values::lint(ty)).chain(of_calls)
    });
    let list = hazards.map(|hazard| Finding::new(hazard, HARMLESS)).filter(|finding| is_on(finding.rule())).collect();
    Findings::of(list)
}
