//! The closed classes and unions of C# 15 and F#, over whose cases a `switch` needs no default.

use crate::api::{Mark, Member, Reach, Type};
use crate::diff::comparison::Comparison;
use crate::finding::cause::{AddedCause, TypeCause};
use crate::finding::{BINARY, Finding, SOURCE, TypePair};

/// `abstract class Shape` becomes `closed class Shape`. Only the compiler enforces that.
pub fn made_closed(types @ TypePair { old, new }: TypePair<'_>) -> Option<Finding<'_>> {
    if !old.can_be_base() || !new.is_closed() {
        return None;
    }
    Some(types.finding(TypeCause::MadeClosed, SOURCE).for_inheritors())
}

/// `closed class Shape` gains a direct subclass, of any access.
pub fn subclass_added(types @ TypePair { old, new }: TypePair<'_>) -> Option<Finding<'_>> {
    if !old.is_closed() || !new.is_closed() {
        return None;
    }
    let before = direct_subclasses(old);
    // A switch that could not name every case had a default.
    if !before.iter().all(|case| case.is_exposed()) {
        return None;
    }
    let mut added = direct_subclasses(new);
    added.retain(|case| !before.iter().any(|known| known.name == case.name));
    if added.is_empty() { None } else { Some(types.finding(TypeCause::CasesAdded(added), BINARY)) }
}

fn direct_subclasses(ty: Type<'_>) -> Vec<Type<'_>> {
    let has_as_base = |other: &Type| other.header().base.as_ref().and_then(|base| base.type_name()) == Some(&ty.name);
    ty.world.types_of(ty.assembly).filter(has_as_base).collect()
}

/// `union Pet(Cat, Dog)` becomes `union Pet(Cat, Dog, Bird)`. Each case is a public constructor with one parameter,
/// or a `Create` method of a nested `IUnionMembers`.
pub fn union_case_added<'w>(comparison: &Comparison, new: Member<'w>) -> Option<Finding<'w>> {
    let union = if new.is_constructor() {
        new.owner
    } else if new.name == "Create" && new.is_static() && new.owner.name.stem() == "IUnionMembers" {
        new.owner.enclosing()?
    } else {
        return None;
    };
    let is_case = new.params.len() == 1 && new.reach() == Reach::Everyone && union.has(Mark::Union);
    if !is_case || !comparison.former(union)?.has(Mark::Union) {
        return None;
    }
    Some(Finding::added(new, AddedCause::UnionCase, BINARY))
}

/// F#'s `type Charge = Card of string | Cash` gains `| Voucher`.
pub fn fsharp_case_added(types @ TypePair { old, new }: TypePair<'_>) -> Option<Finding<'_>> {
    let before = fsharp_cases(old);
    if before.is_empty() {
        return None;
    }
    let mut added = fsharp_cases(new);
    added.retain(|case| !before.contains(case));
    if added.is_empty() { None } else { Some(types.finding(TypeCause::FSharpCasesAdded(added), BINARY)) }
}

/// Each has a marked member that creates it: `NewCard` or `get_Cash`. Those of a private representation are hidden.
fn fsharp_cases(union: Type<'_>) -> Vec<&str> {
    // The values of `SourceConstructFlags`.
    const SUM_TYPE: i128 = 1;
    const UNION_CASE: i128 = 8;
    if union.arguments(Mark::CompilationMapping).and_then(|it| it.integer(0)) != Some(SUM_TYPE) {
        return Vec::new();
    }
    let is_case = |it: &Member| it.arguments(Mark::CompilationMapping).and_then(|it| it.integer(0)) == Some(UNION_CASE);
    let names = union.members().filter(is_case).map(|member| member.def.name.as_str());
    names.map(|name| name.strip_prefix("New").or(name.strip_prefix("get_")).unwrap_or(name)).collect()
}
