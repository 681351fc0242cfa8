//! Extension syntax, which compiled callers never see.

use crate::api::Member;
use crate::diff::Comparison;
use crate::diff::members::MemberPair;
use crate::diff::types::TypePair;
use crate::finding::{Finding, Rule, SOURCE};
use crate::syntax::{Style, csharp};

pub fn this_removed<'w>(comparison: &Comparison<'w>, &MemberPair { old, new }: &MemberPair<'w>) -> Option<Finding> {
    let is_replaced = || comparison.extensions().1.beside(new.owner, &old.name).any(|it| it.sig == old.sig);
    let finding = (old.is_extension() && !new.is_extension() && !is_replaced())
        .then(|| Finding::changed(Rule::ThisRemoved, SOURCE, old, new))?;
    Some(finding.says("Source that calls it as an extension no longer compiles."))
}

/// A static extension member, or an extension property, shows what it extends only in its block.
pub fn blocks_changed(TypePair { old, new }: TypePair) -> Vec<Finding> {
    let (before, mut findings) = (old.extension_blocks(), Vec::new());
    let after = if before.is_empty() { Vec::new() } else { new.extension_blocks() };
    let block_of = |method: Member| {
        after.iter().find(|block| {
            block.items.iter().flat_map(|it| it.members()).any(|stub| block.implementation(*stub) == Some(method))
        })
    };
    for block in &before {
        for method in block.items.iter().flat_map(|it| it.members()).filter_map(|stub| block.implementation(*stub)) {
            let Some(kept) = new.spelled(&method.name, &method.sig).next().filter(|_| !method.is_extension()) else {
                continue;
            };
            let now = block_of(kept);
            if now.and_then(|it| it.extended()) != block.extended() {
                let show = |block: Option<_>, method| {
                    let declaration = csharp::declaration(&Member::item(method), Style::Short);
                    Some(block.map_or(declaration.clone(), |block| {
                        format!("{} {{ {declaration} }}", csharp::extension_block(block, Style::Short))
                    }))
                };
                let finding = Finding::changed(Rule::ThisRemoved, SOURCE, method, kept)
                    .showing(show(Some(block), method), show(now, kept));
                findings.push(finding.says("Source that uses it on the type that it extended no longer compiles."));
            }
        }
    }
    findings
}
