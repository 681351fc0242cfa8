//! Declarations in one version that invite the faults which `diff` finds between two.

mod inherited;
mod overloads;
mod values;

use rayon::prelude::*;

use crate::api::World;
use crate::finding::{Finding, Findings, HARMLESS, Rule};
use crate::overload::Extensions;

/// With `is_on` telling which rules to report.
pub fn lint<'w>(world: &'w World, is_on: &(dyn Fn(Rule) -> bool + Sync)) -> Findings<'w> {
    world.subjects().par_iter().for_each(|assembly| world.verify_bases(assembly));
    let extensions = Extensions::of(world);
    let all_types = world.subjects().iter().flat_map(|assembly| world.types_of(assembly));
    let types: Vec<_> = all_types.filter(|ty| ty.is_reachable()).collect();

    let hazards = types.par_iter().flat_map_iter(|&ty| {
        inherited::lint(ty).into_iter().chain(values::lint(ty)).chain(overloads::lint(ty, &extensions))
    });
    let list = hazards.map(|hazard| Finding::new(hazard, HARMLESS)).filter(|finding| is_on(finding.rule())).collect();
    Findings::of(list)
}
