//! Abstract members that outside subclasses and implementers now have to supply.

use foldhash::HashSet;

use super::heirs;
use crate::api::{Instance, Member, Obligation, Resolved, Type, docid};
use crate::base::text::some_of;
use crate::diff::Comparison;
use crate::diff::members::Matching;
use crate::diff::types::TypePair;
use crate::finding::{BINARY, Finding, Outcome, Rule, SOURCE, exception};
use crate::syntax::{Names, Style, csharp};

pub fn compare<'w>(
    comparison: &Comparison<'w>,
    pair: TypePair<'w>,
    matching: &mut Matching<'w>,
    outcome: &mut Outcome,
) {
    let TypePair { old, new } = pair;
    if !new.is_abstract() || new.is_sealed() || has_same_shape(pair) || !old.has_heirs() {
        return;
    }
    doubt_new_supertypes(pair, outcome);
    let (own, inherited): (Vec<_>, Vec<_>) =
        newly_owed(comparison, pair, matching).into_iter().partition(|it| it.bound.member.owner == new);
    let thrown =
        if inherited.iter().all(|it| it.is_reabstracted) { exception::ENTRY_POINT } else { exception::TYPE_LOAD };
    let [own, inherited] = [own, inherited].map(|owed| owed.iter().map(|it| it.bound.member).collect::<Vec<_>>());
    let bodies_lost: foldhash::HashMap<_, _> =
        matching.kept.iter().filter(|_| !own.is_empty()).map(|it| (it.new.id(), it.old)).collect();
    for &member in &own {
        let finding = match bodies_lost.get(&member.id()) {
            Some(&before) => Finding::changed(Rule::AbstractMemberAdded, BINARY | SOURCE, before, member),
            None => Finding::added(Rule::AbstractMemberAdded, BINARY | SOURCE, member),
        };
        let finding = finding
            .part(docid::of_member(member))
            .only_inheritors(true)
            .throws(&format!("{} that lack it", heirs(old)), exception::TYPE_LOAD);
        let fix = if new.is_interface() {
            "give it a default implementation, or put it in a new interface"
        } else {
            "make it virtual, with a body"
        };
        outcome.add(finding.fixed_by(fix));
    }
    let reported: HashSet<_> = own.iter().map(|it| it.id()).collect();
    matching.added.retain(|it| !reported.contains(&it.id()));

    if !inherited.is_empty() {
        let name = |it: &Member| format!("{}.{}", it.owner.name.stem_and_arity().0, csharp::brief(*it));
        let mut names: Vec<_> = inherited.iter().map(name).collect();
        names.sort();
        names.dedup();
        let finding = Finding::changed(Rule::AbstractMemberInherited, BINARY | SOURCE, old, new).only_inheritors(true);
        let finding = inherited.iter().fold(finding, |finding, it| finding.part(docid::of(&it.item())));
        outcome.add(finding.throws(&format!("{} that lack {}", heirs(old), some_of(&names)), thrown));
    }
}

/// Whether nothing that this type declares itself could change what its heirs owe.
fn has_same_shape(pair @ TypePair { old, new }: TypePair) -> bool {
    let slots = |ty| Type::virtuals(ty).map(|it| (&it.def.name, &it.def.sig, it.is_abstract(), it.reuses_slot()));
    (&old.header().base, &old.header().interfaces) == (&new.header().base, &new.header().interfaces)
        && slots(old).eq(slots(new))
        && has_same_overrides(pair)
}

pub fn has_same_overrides(TypePair { old, new }: TypePair) -> bool {
    let overrides =
        |ty| Type::explicit_overrides(ty).iter().map(|it| (&it.declaring, &it.name, &it.sig, it.is_abstract));
    overrides(old).eq(overrides(new))
}

fn newly_owed<'w>(
    comparison: &Comparison<'w>,
    TypePair { old, new }: TypePair<'w>,
    matching: &Matching<'w>,
) -> Vec<Obligation<'w>> {
    let keys = |ty: Type| ty.obligations().iter().map(Obligation::key).collect::<HashSet<_>>();
    let former = |ty: Type| match comparison.old.resolve(&ty.name) {
        Resolved::Found(former) => Some(former),
        _ => None,
    };
    let before = keys(old);
    let mut owed = new.obligations();
    owed.retain(|it| !before.contains(&it.key()));

    // What replaces a lost member is reported with that.
    let lost: HashSet<_> =
        matching.lost.iter().filter(|it| it.old.is_abstract()).map(|it| (&it.old.def.name, &it.old.def.sig)).collect();
    let successors: HashSet<_> = matching.lost.iter().filter_map(|it| it.successor.map(Member::id)).collect();
    owed.retain(|it| {
        !successors.contains(&it.bound.member.id()) && !lost.contains(&(&it.bound.member.def.name, &*it.bound.sig))
    });

    // What a supertype of both versions newly owes is reported there.
    if owed.iter().any(|it| it.bound.member.owner != new) {
        let direct = |ty: Type<'w>| {
            ty.as_instance().base().into_iter().chain(ty.as_instance().listed_interfaces().collect::<Vec<_>>())
        };
        let old_supertypes: HashSet<_> = old.as_instance().supertypes().into_iter().map(|it| it.sig).collect();
        for ty in direct(new).filter(|it| old_supertypes.contains(&it.sig)).filter_map(|it| it.ty) {
            let before = former(ty).map(keys).unwrap_or_default();
            let there: HashSet<_> = ty
                .obligations()
                .iter()
                .filter(|it| !before.contains(&it.key()))
                .map(|it| it.bound.member.id())
                .collect();
            owed.retain(|it| !there.contains(&it.bound.member.id()));
        }
    }

    if owed.is_empty() || (old.is_open() && new.offers_constructor()) {
        return owed;
    }
    let open_heirs = new
        .with_subtypes()
        .skip(1)
        .filter(|heir| heir.offers_constructor() && heir.is_abstract() && former(*heir).is_some_and(Type::is_open));
    let passed_on: HashSet<_> = open_heirs.flat_map(Type::obligations).map(|it| it.bound.member.id()).collect();
    owed.retain(|it| passed_on.contains(&it.bound.member.id()));
    owed
}

fn doubt_new_supertypes(TypePair { old, new }: TypePair, outcome: &mut Outcome) {
    let relevant = |ty: Type<'_>| -> Vec<_> {
        let all: Vec<Instance> =
            if ty.is_interface() { ty.as_instance().supertypes() } else { ty.as_instance().lineage().collect() };
        all.into_iter().filter(|it| it.ty.is_none()).filter_map(|it| Some((it.gap(ty.world)?, it.sig))).collect()
    };
    if (&old.header().base, &old.header().interfaces) == (&new.header().base, &new.header().interfaces) {
        return;
    }
    let known = relevant(old);
    for (missing, sig) in relevant(new).into_iter().filter(|(_, sig)| !known.iter().any(|(_, it)| it == sig)) {
        let name = Names::in_type(new, Style::Qualified).of(&sig);
        outcome.doubt(old, &missing, format!("It now inherits {name}, which may bring abstract members, but"));
    }
}
