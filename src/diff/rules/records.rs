//! Records, and the members that the compiler writes for them.

use super::rebinding::{Change, Witnesses};
use super::witnesses::Search;
use crate::api::{Kind, Member};
use crate::diff::comparison::Comparison;
use crate::diff::members::Matching;
use crate::finding::cause::{TypeCause, Witness};
use crate::finding::{BINARY, Finding, HARMLESS, MemberPair, REBIND, SOURCE, TypePair};
use crate::mend::Shim;
use crate::metadata::Spelling;
use crate::overload::Name;

pub fn claim<'w>(comparison: &Comparison<'w>, types: TypePair<'w>, matching: &mut Matching<'w>) -> Option<Finding<'w>> {
    if matching.lost.is_empty() && matching.added.is_empty() {
        return None;
    }
    let gains_equality = matching.added.iter().any(|new| new.name == "op_Equality");
    matching.added.retain(|new| !new.is_record_detail() || new.name == "Deconstruct");
    match (types.old.is_record(), types.new.is_record()) {
        (true, false) => made_class(types, matching),
        (false, true) => made_record(types, gains_equality),
        (true, true) => parameters_changed(comparison, types, matching),
        (false, false) => None,
    }
}

/// `record Person` becomes `class Person`, and loses `==` and `with`.
fn made_class<'w>(types: TypePair<'w>, matching: &mut Matching<'w>) -> Option<Finding<'w>> {
    let generated: Vec<_> = matching.lost.iter().map(|lost| lost.old).filter(|old| old.is_record_detail()).collect();
    matching.claim_old(|old| old.is_record_detail());
    if generated.is_empty() {
        return None;
    }
    let loses_equality = types.old.kind() == Kind::Class && generated.iter().any(|old| old.name == "op_Equality");
    let finding = types.finding(TypeCause::RecordMadeClass { generated, loses_equality }, BINARY | SOURCE);
    Some(finding.also_if(loses_equality, REBIND))
}

/// `class Person` becomes `record Person`, from which only a record may derive.
fn made_record(types: TypePair<'_>, gains_equality: bool) -> Option<Finding<'_>> {
    let had_subclasses = types.old.is_open();
    if types.old.kind() != Kind::Class || !(had_subclasses || gains_equality) {
        return None;
    }
    let finding = types.finding(TypeCause::MadeRecord { had_subclasses, gains_equality }, HARMLESS);
    Some(finding.also_if(had_subclasses, SOURCE).also_if(gains_equality, REBIND))
}

/// `record Person(string Name)` gains `int Age`. The primary constructor and `Deconstruct` change together.
fn parameters_changed<'w>(
    comparison: &Comparison<'w>,
    types: TypePair<'w>,
    matching: &mut Matching<'w>,
) -> Option<Finding<'w>> {
    let undoing = *matching.lost.iter().find(|lost| lost.old.name == "Deconstruct")?;
    let deconstruct = undoing.old;
    let primary =
        *matching.lost.iter().find(|lost| lost.old.is_constructor() && is_undone_by(lost.old, deconstruct))?;
    let constructor = MemberPair { old: primary.old, new: primary.successor? };
    matching.claim_old(|old| old == constructor.old || old == deconstruct);
    let shims =
        [Shim::find(constructor.old, types.new, Some(constructor.new)), Shim::find(deconstruct, types.new, None)];
    let shims = shims.into_iter().collect::<Result<_, _>>().unwrap_or_default();

    let mut witnesses = Witnesses::default();
    for lost in [primary, undoing] {
        let found = Search::new(comparison, types, Name::of(lost.old)).witnesses(Change::Lost(lost), |_| true);
        found.witnesses.into_iter().for_each(|witness| witnesses.add(witness));
    }
    let impacts = BINARY | Witness::impacts(&witnesses.0);
    Some(types.finding(
        TypeCause::RecordParametersChanged { constructor, deconstruct, shims, witnesses: witnesses.0 },
        impacts,
    ))
}

fn is_undone_by(constructor: Member, deconstruct: Member) -> bool {
    let (taken, given) = (&constructor.sig.params, &deconstruct.sig.params);
    taken.len() == given.len() && taken.iter().zip(given).all(|(a, b)| a.referent().is_spelled_like(b.referent()))
}
