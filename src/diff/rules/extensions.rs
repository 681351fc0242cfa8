//! Extension syntax, which compiled callers never see.

use crate::api::extension::Block;
use crate::diff::comparison::Comparison;
use crate::finding::cause::MemberCause;
use crate::finding::{Finding, MemberPair, SOURCE, TypePair};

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
    Some(pair.finding(MemberCause::ThisRemoved, SOURCE))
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
