//! Matches the members of two versions of a type as the runtime binds them.

use foldhash::HashSet;

use super::successors;
use super::types::TypePair;
use crate::api::{Member, is_framework};
use crate::finding::Outcome;

/// A member that callers still bind to. Either side may be inherited.
#[derive(Clone)]
pub struct MemberPair<'w> {
    pub old: Member<'w>,
    pub new: Member<'w>,
}

pub struct Lost<'w> {
    pub old: Member<'w>,
    pub successor: Option<Member<'w>>,
}

#[derive(Default)]
pub struct Matching<'w> {
    pub kept: Vec<MemberPair<'w>>,
    pub lost: Vec<Lost<'w>>,
    /// Without the successors of lost members.
    pub added: Vec<Member<'w>>,
}

impl<'w> Matching<'w> {
    pub fn of(pair: TypePair<'w>, outcome: &mut Outcome) -> Self {
        let is_api = |member: &Member| !member.is_runtime_detail();
        let (mut matching, mut missing) = (Self::default(), Vec::new());
        // Both lists are in order of name, so the next new member is nearly always the match.
        let mut next = pair.new.members().filter(is_api).peekable();
        for old in pair.old.members().filter(is_api) {
            while next.next_if(|new| new.name.as_str() < old.name.as_str()).is_some() {}
            let aligned = next.next_if(|new| new.name == old.name && new.sig == old.sig);
            let new = aligned.filter(|new| pair.new.world.same_signature(&old.sig, &new.sig) == Ok(true));
            match new.or_else(|| look_up(pair, old, outcome)) {
                Some(new) => matching.kept.push(MemberPair { old, new }),
                None => missing.extend(Some(old).filter(|old| old.is_reachable())),
            }
        }
        let own = matching
            .kept
            .iter()
            .map(|it| it.new)
            .filter(|new| new.owner == pair.new && new.reach() > crate::api::Reach::Nobody);
        if own.clone().count() != pair.new.members().filter(is_api).count() {
            let matched: HashSet<_> = own.map(Member::id).collect();
            matching.added = pair.new.members().filter(|new| is_api(new) && !matched.contains(&new.id())).collect();
        }
        matching.lost = successors::pair_up(missing, &mut matching.added);
        matching.lost.retain(|lost| is_certainly_lost(pair, lost, outcome));
        matching
    }
}

fn look_up<'w>(pair: TypePair<'w>, old: Member<'w>, outcome: &mut Outcome) -> Option<Member<'w>> {
    let instance = pair.new.as_instance();
    // Only the compiler looks for a constant, and it looks in base classes too.
    let found = match old.constant {
        Some(_) => instance.lineage_with(&old.name).find_map(|level| level.declared(&old.name, &old.sig)),
        None => instance.lookup(&old.name, &old.sig),
    }?;
    if let Err(missing) = pair.new.world.same_signature(&old.sig, &found.sig)
        && old.is_reachable()
    {
        outcome.doubt(
            old,
            &missing,
            "A type in its signature now comes from another assembly, perhaps through a forwarder:",
        );
    }
    Some(found.member)
}

/// A method may have moved to a base class that is not at hand.
fn is_certainly_lost(pair: TypePair, lost: &Lost, outcome: &mut Outcome) -> bool {
    let (old, world) = (lost.old, pair.new.world);
    if old.is_field() || old.is_constructor() {
        return true;
    }
    let Some((base, missing)) =
        pair.new.as_instance().lineage_while(|above| above.has_gap).find_map(|it| it.gap(world).map(|gap| (it, gap)))
    else {
        return true;
    };
    // An override leaves the method that it overrode behind.
    if old.reuses_slot() && (is_framework(&missing) || lost.successor.is_none()) {
        return false;
    }
    // No author moves a member into the framework, and another assembly cannot name this one's types.
    let is_own =
        |sig: &crate::metadata::Sig| sig.named().is_some_and(|(name, _)| name.assembly == *old.owner.assembly.name());
    let names_own_type = base.args().is_empty() && old.sig.types().any(|sig| sig.any(&mut |part| is_own(part)));
    if is_framework(&missing) || names_own_type || lost.successor.is_some() {
        return true;
    }
    let base = crate::api::docid::of_sig(&base.sig);
    outcome.doubt(old, &missing, format!("It has left its type and may be in the base class {base}, but"));
    false
}
