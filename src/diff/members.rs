//! Matches the members of two versions of a type as the runtime binds them.

use foldhash::HashSet;

use super::comparison::Comparison;
use super::successors::{self, Lost};
use crate::api::{Answer, Kind, Likeness, Member, docid, is_named_after_markup};
use crate::finding::{Findings, MemberPair, TypePair};

/// The members that no rule has claimed yet. `order` says who claims what.
#[derive(Default)]
pub struct Matching<'w> {
    /// Methods that are plainly the same may be left out.
    pub kept: Vec<MemberPair<'w>>,
    pub lost: Vec<Lost<'w>>,
    /// Without the successors of lost members.
    pub added: Vec<Member<'w>>,
    /// The ids of the added members that a rule has reported. Other rules still see them, but they are no plain additions.
    reported: HashSet<usize>,
}

impl<'w> Matching<'w> {
    pub fn of(comparison: &Comparison, types: TypePair<'w>, findings: &mut Findings<'w>) -> Self {
        let [mut before, mut after] = if comparison.takes_shortcuts() {
            types.old.members_to_compare_with(types.new)
        } else {
            [types.old.members().collect(), types.new.members().collect()]
        };
        before.retain(is_api);
        after.retain(is_api);

        let (mut matching, mut missing) = (Self::default(), Vec::new());
        // Both lists are in order of name, so the next new member is nearly always the match.
        let mut next = after.iter().copied().peekable();
        for old in before {
            while next.next_if(|new| new.name.as_str() < old.name.as_str()).is_some() {}
            let aligned =
                next.next_if(|new| new.name == old.name && types.new.world.binds(&old.sig, &new.sig).is_yes());
            match aligned.or_else(|| look_up(types, old, findings)) {
                Some(new) => matching.kept.push(MemberPair { old, new }),
                None if old.is_reachable() && !is_never_run(old) => missing.push(old),
                None => {}
            }
        }

        let matched: HashSet<_> = matching.kept.iter().map(|pair| pair.new.id()).collect();
        matching.added = after.into_iter().filter(|new| !matched.contains(&new.id())).collect();
        matching.lost = successors::pair_up(missing, &mut matching.added);
        matching.lost.retain(|lost| is_certainly_lost(types, lost, findings));
        matching
    }

    /// Takes the old members, kept or lost, that another finding speaks for.
    pub fn claim_old(&mut self, is_claimed: impl Fn(Member) -> bool) {
        self.lost.retain(|lost| !is_claimed(lost.old));
        self.kept.retain(|pair| !is_claimed(pair.old));
    }

    /// To callers that are no subclass, these are as new as any addition.
    pub fn made_public(&self) -> impl Iterator<Item = Member<'w>> {
        let widened = self
            .kept
            .iter()
            .filter(|pair| pair.old.reach() < pair.new.reach() && pair.old.access() != pair.new.access());
        widened.filter(|pair| pair.old.owner.name == pair.new.owner.name).map(|pair| pair.new)
    }

    pub fn mark_reported(&mut self, added: Member) {
        self.reported.insert(added.id());
    }

    pub fn is_reported(&self, added: Member) -> bool {
        self.reported.contains(&added.id())
    }
}

fn is_api(member: &Member) -> bool {
    !member.is_runtime_detail() && !is_named_after_markup(&member.name)
}

fn look_up<'w>(types: TypePair<'w>, old: Member<'w>, findings: &mut Findings<'w>) -> Option<Member<'w>> {
    let instance = types.new.as_instance();
    let found = if old.is_always_copied() {
        // Only the compiler looks for a constant, and it looks in base classes too.
        instance.members_like(&old.name, &old.sig, Likeness::Signature).next()?
    } else {
        instance.lookup(&old.name, &old.sig)?
    };
    if let Answer::Unknown(Some(missing)) = types.new.world.binds(&old.sig, &found.sig)
        && old.is_reachable()
    {
        let what = "A type in its signature now comes from another assembly, perhaps through a forwarder:";
        findings.add_unverified(old, &missing, what);
    }
    if found.member.owner.assembly.is_built_in() && !old.is_override() {
        types.new.world.note_stand_in();
    }
    Some(found.member)
}

/// A method may have moved to a base class that is not at hand.
fn is_certainly_lost<'w>(types: TypePair<'w>, lost: &Lost<'w>, findings: &mut Findings<'w>) -> bool {
    let old = lost.old;
    if old.is_field() || old.is_constructor() {
        return true;
    }
    if old.overrides_unseen_framework_method() && types.old.header().base_is_spelled_like(types.new.header()) {
        return false;
    }
    let Some(missing) = types.new.missing_base_assembly() else { return true };
    // An override leaves the method that it overrode behind.
    if old.reuses_slot() && (missing.is_framework || lost.successor.is_none()) {
        return false;
    }
    // No author moves a member into the framework.
    if missing.is_framework || lost.successor.is_some() {
        return true;
    }

    // Another assembly cannot name this one's types, but through a type argument.
    let Some(base) = types.new.as_instance().lineage().last() else { return true };
    let names_own_type = old.sig.types().any(|sig| sig.mentions(|name| name.is_in(old.owner.assembly.name())));
    if names_own_type && base.args().is_empty() {
        return true;
    }
    let base = docid::of_sig(&base.sig);
    findings.add_unverified(old, &missing, format!("It has left its type and may be in the base class {base}, but"));
    false
}

/// Whether outsiders can name the member, and still no code of theirs can come to run it.
pub fn is_never_run(member: Member) -> bool {
    let owner = member.owner;
    // Outsiders cannot derive from a closed class, nor create a subclass of one with an internal abstract member.
    if member.is_constructor() && owner.is_abstract() {
        return !owner.is_open();
    }
    // An `init` accessor needs `new`, `with` or a subclass.
    if member.is_init() && owner.kind() == Kind::Class && !owner.is_record() {
        return !owner.with_subtypes().flat_map(|ty| ty.named(".ctor")).any(Member::is_reachable);
    }
    false
}
