//! New members that stand in front of inherited ones.

use super::dispatch::still_has_heirs;
use crate::api::{Bound, Member, Reach, Type};
use crate::diff::members::Matching;
use crate::diff::types::TypePair;
use crate::finding::{BINARY, Finding, Outcome, REBIND, Rule, SOURCE, exception};
use crate::syntax::Names;

pub fn added<'w>(types: TypePair<'w>, matching: &mut Matching<'w>, outcome: &mut Outcome) {
    matching.added.retain(|&new| {
        let Some(finding) = hides(types, new) else { return true };
        outcome.add(finding);
        false
    });
}

/// The nearest inherited member that C# cannot tell from `member`.
fn inherited<'w>(ty: Type<'w>, member: Member<'w>) -> Option<Bound<'w>> {
    let is_alike = |it: &Bound| {
        (it.member.is_field(), it.sig.arity, &it.sig.params)
            == (member.is_field(), member.sig.arity, &member.sig.params)
    };
    let mut bases = ty.as_instance().lineage_with(&member.def.name).skip(1);
    bases.find_map(|base| base.ty?.named(&member.name).map(|it| base.bind(it)).find(is_alike))
}

fn hides<'w>(types: TypePair<'w>, new: Member<'w>) -> Option<Finding> {
    if new.is_override() || new.is_constructor() || new.is_operator() || !new.is_reachable() {
        return None;
    }
    let hidden = inherited(types.new, new)?;
    let old = inherited(types.old, new)?.member;
    let only_subclasses = old.reach().min(new.reach()) == Reach::Subclasses;
    if only_subclasses && !types.old.shares_protected() {
        return None;
    }
    let was_overridden = old.is_overridable() && hidden.member.is_overridable() && still_has_heirs(types);
    let takes_overrides = was_overridden && new.is_virtual() && *hidden.sig == new.sig;
    let overrides_compile = takes_overrides && !new.is_final() && new.reach() == old.reach();
    let uses_compile = new.is_static() == old.is_static();
    let impacts = BINARY.when(takes_overrides) | SOURCE.when(!uses_compile || (was_overridden && !overrides_compile));

    let base = Names::full_name(hidden.member.owner);
    let finding = Finding::added(Rule::HidingMemberAdded, impacts | REBIND, new)
        .only_inheritors(only_subclasses || (was_overridden && uses_compile))
        .says(format!("Compiled callers keep using the member of {base}, and rebuilt ones find this one."));
    Some(match () {
        () if takes_overrides && (new.is_final() || new.reach() > old.reach()) => {
            finding.throws("Compiled subclasses that override that member", exception::TYPE_LOAD)
        }
        () if takes_overrides => {
            finding.says(format!("Calls through {base} silently stop reaching compiled overrides."))
        }
        () if was_overridden => finding.says("Subclasses that override that member no longer compile."),
        () => finding,
    })
}
