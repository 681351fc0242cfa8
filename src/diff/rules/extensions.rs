//! Extension syntax, which compiled callers never see.

use crate::api::constraints::Scope;
use crate::api::extension::Block;
use crate::api::{Member, Reach, World};
use crate::diff::comparison::Comparison;
use crate::finding::cause::{ExtensionCalls, MemberCause};
use crate::finding::{Finding, HARMLESS, MemberPair, REBIND, SOURCE, TypePair};
use crate::overload::Name;
use crate::overload::{Call, Candidate, Conversions, Extensions, Family, probe};

/// `Shout(this string text)` becomes `Shout(string text)`, and no other class of the namespace has the extension.
pub fn this_removed<'w>(
    comparison: &Comparison<'w>,
    pair @ MemberPair { old, new }: MemberPair<'w>,
) -> Option<Finding<'w>> {
    if !old.is_extension() || new.is_extension() {
        return None;
    }
    let mut others = comparison.new_extensions().beside(new.owner, &old.name);
    if others.any(|other| comparison.new.same_type(&other.sig, &old.sig)) {
        return None;
    }
    Some(match in_framework(comparison, old) {
        Some(Heir { call, method, was_reached: false }) => {
            pair.finding(MemberCause::ThisRemoved(ExtensionCalls::AlreadyLost { call, method }), HARMLESS)
        }
        Some(Heir { call, method, was_reached: true }) => {
            let is_usable = keeps_result(comparison, &call, old, method);
            let calls = ExtensionCalls::FallTo { call, method };
            pair.finding(MemberCause::ThisRemoved(calls), REBIND).also_if(!is_usable, SOURCE)
        }
        None => pair.finding(MemberCause::ThisRemoved(ExtensionCalls::Fail), SOURCE),
    })
}

/// A method of the framework that takes the calls which an extension no longer does.
struct Heir<'w> {
    call: Call,
    method: Member<'w>,
    /// Whether the call reached the extension. It may have been ambiguous with this method, or bound to it.
    was_reached: bool,
}

/// `None` unless the framework takes the calls with and without the optional arguments.
fn in_framework<'w>(comparison: &Comparison<'w>, old: Member<'w>) -> Option<Heir<'w>> {
    let own = Candidate::of(old);
    let heir = |call: Call| {
        let family = |world: &'w World, extensions: &Extensions<'w>| {
            Family::new(world.instance(&call.receiver), &Name::of(old), Reach::Everyone)
                .with_extensions(extensions.rivals_of(old))
        };
        let before = family(comparison.old, comparison.old_extensions());
        let after = family(comparison.new, comparison.new_extensions());
        let method = after.resolve(&call, &conversions(comparison.new)).target()?.member;
        let was_reached =
            before.resolve(&call, &conversions(comparison.old)).target().is_some_and(|it| it.member == old);
        if method.owner.assembly.is_built_in() { Some(Heir { call, method, was_reached }) } else { None }
    };
    let (shortest, full) = (heir(probe::exact(&own, *own.arities().start()))?, heir(probe::full(&own))?);
    Some(if shortest.was_reached { shortest } else { full })
}

fn keeps_result(comparison: &Comparison, call: &Call, old: Member, heir: Member) -> bool {
    let conversions = conversions(comparison.new);
    // A method of the receiver has the receiver's type arguments, which only its family knows.
    let family = Family::new(comparison.new.instance(&call.receiver), &Name::of(old), Reach::Everyone);
    let heir = family.candidate(heir).cloned().unwrap_or_else(|| Candidate::of(heir));
    let results = Candidate::of(old).result_of(call, &conversions).zip(heir.result_of(call, &conversions));
    results.is_some_and(|(before, after)| before.is_void() || conversions.is_implicit(&after, &before))
}

fn conversions(world: &World) -> Conversions<'_> {
    Conversions::new(Scope::new(world, &[], &[]))
}

/// `extension(string) { static int Zero() }` becomes `extension(int) { ... }`. Only the block shows what is extended.
pub fn blocks_changed(types: TypePair<'_>) -> Vec<Finding<'_>> {
    let old_blocks = types.old.extension_blocks();
    if old_blocks.is_empty() {
        return Vec::new();
    }
    let new_blocks = types.new.extension_blocks();

    let mut findings = Vec::new();
    for before in &old_blocks {
        // An instance method has `this` too, and the rule above covers it.
        for old in before.implementations().filter(|method| !method.is_extension()) {
            let Some(new) = types.new.spelled(&old.name, &old.sig).next() else { continue };
            let after = new_blocks.iter().find(|block| block.implementations().any(|method| method == new));
            if !after.is_some_and(|after| extend_same_type(before, after)) {
                let cause = MemberCause::ExtensionBlockChanged { before: before.clone(), after: after.cloned() };
                findings.push(MemberPair { old, new }.finding(cause, SOURCE));
            }
        }
    }
    findings
}

fn extend_same_type(before: &Block, after: &Block) -> bool {
    before.extended().zip(after.extended()).is_some_and(|(a, b)| after.receiver.owner.world.same_type(a, b))
}
