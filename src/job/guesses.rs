//! `fix --guess`: a patch for each renamed or moved member that no sure one mends.

use super::Job;
use crate::api::{Item, Member, Type, World, docid};
use crate::base::Result;
use crate::finding::{Description, Rule};
use crate::input::Release;
use crate::mend::{Guess, Patch};
use crate::policy::Report;

impl Job {
    /// Returns how many findings it has given patches.
    pub(super) fn add_guesses(&self, report: &mut Report, old: &Release, new: &Release) -> Result<usize> {
        let mut pairs = Vec::new();
        for (build, world) in self.surfaces(new)? {
            if let Some(before) = build.framework.as_ref().map_or(old.builds.first(), |it| old.compile_assets(it)) {
                pairs.push((build, self.world(old, before)?, world));
            }
        }

        let mut guessed = 0;
        for finding in report.findings.iter_mut().filter(|it| it.is_open() && !it.is_mendable()) {
            let finding = &mut finding.description;
            if !matches!(finding.rule, Rule::MemberRenamed | Rule::MemberRemoved) {
                continue;
            }
            let mut patches = Vec::new();
            for (build, old, new) in &pairs {
                if let Some((member, ty)) = lost_member(finding, old, new) {
                    let patch = guess(finding, member, ty).and_then(|guess| guess.patch());
                    patches.push(patch.map(|patch| Patch { framework: build.framework.clone(), ..patch }));
                }
            }
            if let Some(patches) = patches.into_iter().collect::<Option<Vec<_>>>().filter(|all| !all.is_empty()) {
                (finding.facts.patches, finding.facts.lacks_patch) = (patches, false);
                guessed += 1;
            }
        }
        Ok(guessed)
    }
}

fn with_id<'w>(ty: Type<'w>, id: &str) -> Option<Member<'w>> {
    ty.items().iter().find(|item| docid::of(item) == id).and_then(|item: &Item<'w>| item.members().first().copied())
}

/// With the new version of its type, if these two builds have the finding.
fn lost_member<'w>(finding: &Description, old: &'w World, new: &'w World) -> Option<(Member<'w>, Type<'w>)> {
    let type_in =
        |world: &'w World| world.defined_in(world.subject(&finding.assembly)?, finding.facts.type_name.as_ref()?);
    let (member, ty) = (with_id(type_in(old)?, &finding.target)?, type_in(new)?);
    if with_id(ty, &finding.target).is_none() { Some((member, ty)) } else { None }
}

fn guess<'w>(finding: &Description, old: Member<'w>, ty: Type<'w>) -> Option<Guess<'w>> {
    match &finding.facts.renamed_to {
        Some(id) => Guess::renamed(old, ty, with_id(ty, id)?),
        None => Guess::moved(old, ty),
    }
}
