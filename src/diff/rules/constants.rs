//! Constants and enums, whose values compilers copy into callers.

use foldhash::HashMap;

use super::{CALLERS, attributes};
use crate::api::{Member, coerce, docid};
use crate::base::text::{join, some_of};
use crate::diff::members::{Matching, MemberPair};
use crate::diff::types::TypePair;
use crate::finding::{BAKED, BINARY, Finding, HARMLESS, Outcome, Rule, SOURCE, exception};
use crate::metadata::Primitive;
use crate::syntax::{Style, csharp, literal};

const NEEDS_CONSTANT: &str = "Compiled callers hold the value, but source that needs a constant no longer compiles.";

pub fn compare(&MemberPair { old, new }: &MemberPair) -> Option<Finding> {
    match (&old.constant, &new.constant) {
        (Some(_), Some(_)) => value_changed(old, new),
        (Some(_), None) => Some(Finding::changed(Rule::ConstantRedeclared, SOURCE, old, new).says(NEEDS_CONSTANT)),
        (None, _) if new.is_literal() => {
            let finding = Finding::changed(
                Rule::FieldMadeConstant,
                BINARY | SOURCE.when(!old.is_readonly_field() || !old.is_static()),
                old,
                new,
            );
            Some(finding.throws(CALLERS, exception::MISSING_FIELD))
        }
        (None, _) => None,
    }
}

fn value_changed(old: Member, new: Member) -> Option<Finding> {
    let (was, is) = (*old.constant.clone()?, *new.constant.clone()?);
    let finding = (coerce(was.clone(), &new.sig.returns) != coerce(is.clone(), &new.sig.returns))
        .then(|| Finding::changed(Rule::ConstantValueChanged, BAKED, old, new))?;
    Some(
        finding
            .detail(literal::plain(&is))
            .says(format!("Compiled callers keep using {} until they are rebuilt.", literal::plain(&was))),
    )
}

pub fn lost<'w>(types: TypePair<'w>, old: Member<'w>, successor: Option<Member<'w>>) -> Finding {
    match successor {
        Some(new) if new.item().name() == old.name => {
            let stale = value_changed(old, new);
            let finding = Finding::changed(Rule::ConstantRedeclared, SOURCE | BAKED.when(stale.is_some()), old, new);
            let finding = finding.says(if new.constant.is_some() {
                "Source that needs the old type no longer compiles."
            } else {
                NEEDS_CONSTANT
            });
            finding.says(stale.map(|it| it.message).unwrap_or_default())
        }
        Some(new) => removed(Finding::changed(Rule::ConstantRemoved, SOURCE, old, new)),
        None => removed(Finding::removed(Rule::ConstantRemoved, SOURCE, old)).at(&types.new.into()),
    }
}

fn removed(finding: Finding) -> Finding {
    finding.says("Compiled callers hold the value, but source that names it no longer compiles.")
}

pub fn compare_enums(types: TypePair, outcome: &mut Outcome) {
    outcome.extend(underlying_type_changed(types));
    let Matching { kept, lost, added } = Matching::of(types, outcome);
    // A renamed member that kept its number has a successor, and one that is merely gone may have left its number to another.
    let by_number: HashMap<_, _> = added
        .iter()
        .chain(kept.iter().map(|it| &it.new))
        .filter(|_| !lost.is_empty())
        .filter_map(|it| Some((it.constant.as_ref()?.integer()?, *it)))
        .collect();
    for it in &lost {
        let heir = it
            .old
            .constant
            .as_ref()
            .and_then(|value| by_number.get(&value.integer()?))
            .filter(|_| it.successor.is_none());
        outcome.add(
            self::lost(types, it.old, it.successor)
                .says(heir.map(|heir| format!("Its number now means {}.", heir.name)).unwrap_or_default()),
        );
    }
    outcome.extend(added.iter().map(|&new| Finding::added(Rule::MemberAdded, HARMLESS, new)));
    outcome.extend(kept.iter().flat_map(attributes::on_member));
    let mut renumbered: Vec<_> = kept.into_iter().filter(|it| it.old.constant != it.new.constant).collect();
    renumbered.sort_by_key(|it| it.old.constant.as_ref().and_then(|value| value.integer()));
    outcome.extend(values_changed(types, &renumbered));
}

fn values_changed(types: TypePair, renumbered: &[MemberPair]) -> Option<Finding> {
    let declarations = |side: fn(&MemberPair<'_>) -> String| renumbered.iter().map(side).collect::<Vec<_>>();
    let before = declarations(|it| csharp::declaration(&it.old.item(), Style::Short));
    let after = declarations(|it| csharp::declaration(&it.new.item(), Style::Short));
    let finding = match renumbered {
        [] => return None,
        [only] => Finding::changed(Rule::EnumValuesChanged, BAKED, only.old, only.new),
        _ => Finding::changed(Rule::EnumValuesChanged, BAKED, types.old, types.new)
            .showing(Some(before.join(", ")), Some(after.join(", "))),
    };
    let finding = renumbered.iter().fold(finding, |finding, it| finding.part(docid::of_member(it.old)));
    let numbers = join(renumbered.iter().filter_map(|it| it.new.constant.as_deref().map(literal::plain)), ",");
    Some(
        finding
            .detail(numbers)
            .says(format!("Compiled callers keep using {} until they are rebuilt.", some_of(&before))),
    )
}

fn underlying_type_changed(TypePair { old, new }: TypePair) -> Option<Finding> {
    let (before, after) = (old.underlying_type()?, new.underlying_type()?);
    let is_resized = Primitive::size(before) != Primitive::size(after);
    let finding = (before != after)
        .then(|| Finding::changed(Rule::EnumUnderlyingTypeChanged, BINARY.when(is_resized) | SOURCE, old, new))?;
    Some(finding.says(match is_resized {
        true => "Compiled callers pass and store its values with the old size, and read or write the wrong bytes.",
        false => "Source that depends on the sign of its values may no longer compile.",
    }))
}
