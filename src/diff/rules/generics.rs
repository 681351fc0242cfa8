//! Constraints and variance.

use super::{CALLERS, heirs};
use crate::api::constraints::{Scope, may_override};
use crate::api::{GenericParameter, Item};
use crate::diff::members::MemberPair;
use crate::diff::types::TypePair;
use crate::finding::{BINARY, Finding, Outcome, Rule, SOURCE, exception};
use crate::metadata::Sig;
use crate::metadata::flags::generic::{CONTRAVARIANT, COVARIANT};

/// One type parameter in both versions, and how signatures name it.
struct Change<'a> {
    old: &'a GenericParameter,
    new: &'a GenericParameter,
    itself: Sig,
}

fn changes<'a>(
    old: &'a [GenericParameter],
    new: &'a [GenericParameter],
    name: fn(u32) -> Sig,
) -> impl Iterator<Item = Change<'a>> {
    let all =
        (0..).zip(old.iter().zip(new)).map(move |(position, (old, new))| Change { old, new, itself: name(position) });
    all.filter(|Change { old, new, .. }| {
        (old.flags, &old.constraints, old.is_unmanaged()) != (new.flags, &new.constraints, new.is_unmanaged())
    })
}

pub fn on_type(TypePair { old, new }: TypePair, outcome: &mut Outcome) {
    // A nested type repeats the parameters of the type around it.
    let inherited = old.enclosing().map_or(0, |outer| outer.generics().len() as u32);
    let is_own = |change: &Change| matches!(change.itself, Sig::TypeParameter(position) if position >= inherited);
    for change in changes(old.generics(), new.generics(), Sig::TypeParameter).filter(is_own) {
        let as_before = Scope::new(new.world, old.generics(), &[]);
        tightened(&change, as_before, [old.into(), new.into()], exception::TYPE_LOAD, outcome);
        if change.old.flags & !change.new.flags & (COVARIANT | CONTRAVARIANT) != 0 {
            let finding = Finding::changed(Rule::VarianceRemoved, BINARY | SOURCE, old, new).detail(&change.old.name);
            outcome.add(
                finding.throws(
                    &format!("{CALLERS} that convert it to another {}", change.old.name),
                    exception::ENTRY_POINT,
                ),
            );
        }
    }
}

pub fn on_method(&MemberPair { old, new }: &MemberPair, outcome: &mut Outcome) {
    // An override copies its constraints, and an inherited method's are in terms of another type.
    let names_type_parameter = |it: &GenericParameter| {
        it.constraints.iter().any(|it| it.any(&mut |part| matches!(part, Sig::TypeParameter(_))))
    };
    if (old.is_override() && new.is_override())
        || (old.owner.name != new.owner.name && new.generics.iter().any(names_type_parameter))
    {
        return;
    }
    let world = new.owner.world;
    for change in changes(&old.generics, &new.generics, Sig::MethodParameter) {
        let as_before = Scope::new(world, old.owner.generics(), &old.def.generics);
        let is_tightened = tightened(&change, as_before, [old.item(), new.item()], exception::VERIFICATION, outcome);
        if !is_tightened && old.has_overriders() && !may_override(change.old, change.new, &[]) {
            let finding = Finding::changed(Rule::ConstraintLoosened, BINARY | SOURCE, old, new)
                .detail(&change.old.name)
                .only_inheritors(true);
            outcome.add(
                finding
                    .throws(&format!("{} that have their own version of it", heirs(old.owner)), exception::TYPE_LOAD),
            );
        }
    }
}

/// Whether some type argument that met the old constraints, which `scope` holds, fails the new ones at run time.
fn tightened(change: &Change, scope: Scope, [old, new]: [Item; 2], thrown: &str, outcome: &mut Outcome) -> bool {
    let name = &change.old.name;
    let changed = |impacts| Finding::changed(Rule::ConstraintTightened, impacts, old.clone(), new.clone()).detail(name);
    if !scope.unmet(change.new, &change.itself, &[], &[]).is_empty() {
        outcome.add(
            changed(BINARY | SOURCE)
                .throws(&format!("{CALLERS} whose {name} does not meet the new constraints"), thrown),
        );
        return true;
    }
    if change.new.is_unmanaged() && !change.old.is_unmanaged() {
        outcome.add(changed(SOURCE).says(format!("Source whose {name} holds a reference no longer compiles.")));
    }
    let undecided =
        change.new.constraints.iter().find(|it| scope.is_subtype(&change.itself, it.unmodified()).is_none());
    let mut supertypes = change.old.constraints.iter().flat_map(|it| scope.world.instance(it).supertypes());
    if let Some(missing) = undecided.and_then(|_| supertypes.find_map(|it| it.gap(scope.world))) {
        outcome.doubt(old, &missing, format!("The new constraints on {name} may follow from the old ones, but"));
    }
    false
}
