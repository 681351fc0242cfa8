//! Base classes and interfaces that a type gained or lost.

use super::CALLERS;
use crate::api::constraints::Scope;
use crate::api::{Header, Instance, Reach, Resolved, Type};
use crate::base::limits;
use crate::diff::types::TypePair;
use crate::finding::{BINARY, Finding, HARMLESS, Outcome, Rule, SOURCE, exception};
use crate::metadata::{Sig, flags};
use crate::syntax::{Names, Style};

pub fn compare(pair @ TypePair { old, new }: TypePair, outcome: &mut Outcome) {
    let (before, after) = (old.header(), new.header());
    let is_same = |a: &Sig, b: &Sig| a == b && new.world.same_type(a, b) != Ok(false);
    let mut listed = before.base.iter().chain(&before.interfaces).zip(after.base.iter().chain(&after.interfaces));
    if before.interfaces.len() == after.interfaces.len() && listed.all(|(a, b)| is_same(a, b)) {
        return;
    }
    let scope = Scope::new(new.world, new.generics(), &[]);
    let (own, names) = (new.as_sig(), Names::in_type(old, Style::Short));
    let promised = promised(pair);
    let now = new.as_instance().supertypes();
    let is_replaced_by_namesake =
        |sig: &Sig| now.iter().find(|it| it.sig == *sig).is_some_and(|it| !is_same(sig, &it.sig));
    let mut lost = Vec::new();
    let lists = |header: &Header, sig: &Sig| header.base.iter().chain(&header.interfaces).any(|it| is_same(sig, it));
    for supertype in promised.iter().filter(|it| !lists(after, &it.sig)) {
        match scope.is_subtype(&own, &supertype.sig) {
            Some(true) if !is_replaced_by_namesake(&supertype.sig) => {
                outcome.extend(reimplementation_removed(pair, supertype))
            }
            Some(_) => lost.push(supertype),
            None => {
                let gap = now.iter().find_map(|it| it.may_hide(new.world, supertype.sig.named()?.0));
                let what = format!("It no longer lists {}, and may still inherit it, but", names.of(&supertype.sig));
                gap.into_iter().for_each(|missing| outcome.doubt(old, &missing, &what));
            }
        }
    }
    // Compilers list inherited interfaces too. The one that brought another speaks for it.
    let is_brought = |it: &Instance| promised.iter().any(|other| other.sig != it.sig && brings(other, it, &lost));
    // Records implement this by themselves, and the finding on the record speaks for it.
    let is_of_record = |ty: Type, sig: &Sig| sig.argument_of("System", "IEquatable`1") == Some(&own) && ty.is_record();
    for supertype in lost.iter().filter(|it| !is_brought(it) && !is_of_record(old, &it.sig)) {
        let name = names.of(&supertype.sig);
        let is_class = supertype.ty.map_or(before.base.as_ref() == Some(&supertype.sig), |ty| !ty.is_interface());
        let rule = if is_class { Rule::BaseTypeRemoved } else { Rule::InterfaceRemoved };
        let thrown = if is_class { exception::INVALID_CAST } else { exception::ENTRY_POINT };
        let finding =
            Finding::changed(rule, BINARY | SOURCE, old, new).detail(crate::api::docid::of_sig(&supertype.sig));
        outcome.add(finding.throws(&format!("{CALLERS} that use it as {name}"), thrown));
    }

    let old_scope = Scope::new(old.world, old.generics(), &[]);
    let is_new = |it: &&Sig| {
        !lists(before, it)
            && new.assembly.exposes(it, new.world)
            && old_scope.is_subtype(&old.as_sig(), it) != Some(true)
    };
    if lost.is_empty()
        && after.base.iter().chain(&after.interfaces).filter(|it| !is_of_record(new, it)).any(|it| is_new(&it))
    {
        outcome.add(
            Finding::changed(Rule::SupertypeAdded, HARMLESS, old, new).says("It has a new base class or interface."),
        );
    }
}

/// Whether `other` inherited `supertype`, and either is lost itself or is one of the library's, with its own finding.
fn brings(other: &Instance, supertype: &Instance, lost: &[&Instance]) -> bool {
    let speaks =
        lost.iter().any(|it| it.sig == other.sig) || other.ty.is_some_and(|ty| ty.world.is_subject(ty.assembly));
    speaks && other.clone().supertypes().iter().any(|it| it.sig == supertype.sig)
}

/// The nearest supertypes that callers could name. One that is itself gone has its own finding, and stands for its own.
fn promised<'w>(TypePair { old, new }: TypePair<'w>) -> Vec<Instance<'w>> {
    let is_gone = |part: &Sig| {
        let Some((name, _)) = part.named().filter(|(name, _)| old.world.subject(&name.assembly).is_some()) else {
            return false;
        };
        match new.world.resolve(name) {
            Resolved::Found(ty) => !ty.is_exposed(),
            Resolved::Missing(_) => true,
            Resolved::Absent(_) => false,
        }
    };
    let (mut pending, mut promised) = (vec![old.as_instance()], Vec::<Instance>::new());
    for _ in 0..limits::NESTING {
        let Some(current) = pending.pop() else { break };
        for supertype in current.base().into_iter().chain(current.listed_interfaces()) {
            if !old.assembly.exposes(&supertype.sig, old.world)
                || supertype.sig.any(&mut |part| matches!(part, Sig::Named(_)) && is_gone(part))
            {
                pending.push(supertype);
            } else if !promised.iter().any(|it| it.sig == supertype.sig) {
                promised.push(supertype);
            }
        }
    }
    promised
}

fn reimplementation_removed(TypePair { old, new }: TypePair, interface: &Instance) -> Option<Finding> {
    let definition: Type = interface.ty.filter(|ty| ty.is_interface() && ty.flags & flags::ty::IMPORT == 0)?;
    let implements = |it: Instance| it.supertypes().iter().any(|it| it.sig == interface.sig);
    if old.is_interface()
        || new.as_instance().listed_interfaces().any(implements)
        || !implements(old.as_instance().base()?)
    {
        return None;
    }
    let hides = |method| {
        let bound = interface.bind(method);
        let is_hiding = |it: crate::api::Bound| it.member.reach() == Reach::Everyone && !it.member.is_override();
        [old, new].into_iter().all(|ty| ty.as_instance().declared(&method.name, &bound.sig).is_some_and(is_hiding))
    };
    let method = definition.members().find(|&method| hides(method))?;
    let name = Names::in_type(old, Style::Short).of(&interface.sig);
    let finding = Finding::changed(Rule::InterfaceReimplementationRemoved, BINARY, old, new).detail(&name);
    Some(
        finding
            .says(format!("Calls of {} through {name} silently reach the base class's method.", method.item().name())),
    )
}
