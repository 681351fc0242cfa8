//! Abstract members that outside subclasses and implementers now have to supply.

use foldhash::{HashMap, HashSet};

use crate::api::{Instance, Member, Obligation, Slot, Type};
use crate::diff::comparison::Comparison;
use crate::diff::members::Matching;
use crate::finding::cause::{AddedCause, MemberCause, TypeCause};
use crate::finding::{BINARY, Finding, Findings, MemberPair, SOURCE, TypePair};
use crate::metadata::{BySpelling, Spelling};
use crate::syntax::{Names, Style};

pub fn compare<'w>(
    comparison: &Comparison<'w>,
    types: TypePair<'w>,
    matching: &mut Matching<'w>,
    findings: &mut Findings<'w>,
) {
    let TypePair { old, new } = types;
    if !new.is_abstract()
        || new.is_sealed()
        || (comparison.takes_shortcuts() && has_same_slots(types))
        || !old.is_inheritable()
    {
        return;
    }
    note_unknown_supertypes(types, findings);

    let owed = newly_owed(comparison, types, matching);
    let (own, inherited): (Vec<_>, Vec<_>) = owed.into_iter().partition(|it| it.bound.member.owner == new);
    if !own.is_empty() {
        findings.extend(abstract_members_added(&own, matching));
    }
    // `interface IJob` becomes `interface IJob : IDisposable`, or an override of an abstract method is gone.
    if !inherited.is_empty() {
        findings.add(types.finding(TypeCause::AbstractMembersInherited(inherited), BINARY | SOURCE).for_inheritors());
    }
}

/// `abstract void Run();` is new, or `virtual void Run() { }` has lost its body.
fn abstract_members_added<'w>(owed: &[Obligation<'w>], matching: &mut Matching<'w>) -> Vec<Finding<'w>> {
    let kept: HashMap<usize, MemberPair> = matching.kept.iter().map(|pair| (pair.new.id(), *pair)).collect();
    let mut findings = Vec::new();
    for member in owed.iter().map(|obligation| obligation.bound.member) {
        matching.mark_reported(member);
        let finding = match kept.get(&member.id()) {
            Some(pair) => pair.finding(MemberCause::MadeAbstract, BINARY | SOURCE),
            None => Finding::added(member, AddedCause::Abstract, BINARY | SOURCE),
        };
        findings.push(finding.for_inheritors());
    }
    findings
}

/// Whether nothing that this type declares itself could change what derived types owe.
fn has_same_slots(TypePair { old, new }: TypePair) -> bool {
    old.header().supertypes_are_spelled_like(new.header())
        && old.virtuals().count() == new.virtuals().count()
        && old.virtuals().zip(new.virtuals()).all(|(a, b)| is_same_slot(a, b))
        && old.has_explicit_overrides_of(new)
}

fn is_same_slot(a: Member, b: Member) -> bool {
    a.name == b.name
        && a.is_abstract() == b.is_abstract()
        && a.reuses_slot() == b.reuses_slot()
        && a.sig.is_spelled_like(&b.sig)
}

/// What `new` leaves to derived types, and `old` did not.
fn owed_since<'w>(old: Option<Type>, new: Type<'w>) -> Vec<Obligation<'w>> {
    let before: HashSet<Slot> = old.iter().flat_map(|old| old.obligations()).map(|owed| owed.slot()).collect();
    new.obligations().into_iter().filter(|owed| !before.contains(&owed.slot())).collect()
}

fn member_ids<'w>(owed: impl IntoIterator<Item = Obligation<'w>>) -> HashSet<usize> {
    owed.into_iter().map(|obligation| obligation.bound.member.id()).collect()
}

fn newly_owed<'w>(comparison: &Comparison<'w>, types: TypePair<'w>, matching: &Matching<'w>) -> Vec<Obligation<'w>> {
    let TypePair { old, new } = types;
    let mut owed = owed_since(Some(old), new);

    // What replaces a lost member is reported with that.
    let successors: HashSet<_> = matching.lost.iter().filter_map(|lost| lost.successor.map(Member::id)).collect();
    let lost_abstract = matching.lost.iter().map(|lost| lost.old).filter(|old| old.is_abstract());
    let lost_slots: HashSet<_> = lost_abstract.map(|old| (&old.def.name, BySpelling(&old.def.sig))).collect();
    owed.retain(|Obligation { bound, .. }| {
        !successors.contains(&bound.member.id())
            && !lost_slots.contains(&(&bound.member.def.name, BySpelling(&*bound.sig)))
    });

    // What a supertype of both versions newly owes is reported there.
    if owed.iter().any(|it| it.bound.member.owner != new) {
        for supertype in kept_direct_supertypes(types) {
            let reported_there = member_ids(owed_since(comparison.former(supertype), supertype));
            owed.retain(|it| !reported_there.contains(&it.bound.member.id()));
        }
    }

    // Where outsiders cannot derive from the type itself, they owe only what its open subtypes pass on.
    let is_derivable_itself = old.is_open() && new.can_be_base();
    if !owed.is_empty() && !is_derivable_itself {
        let subtypes = new.with_subtypes().skip(1).filter(|ty| ty.can_be_base() && ty.is_abstract());
        let open = subtypes.filter(|ty| comparison.former(*ty).is_some_and(Type::is_open));
        let passed_on = member_ids(open.flat_map(Type::obligations));
        owed.retain(|it| passed_on.contains(&it.bound.member.id()));
    }
    owed
}

fn kept_direct_supertypes(TypePair { old, new }: TypePair<'_>) -> Vec<Type<'_>> {
    let before: HashSet<_> = old.as_instance().supertypes().into_iter().map(|it| BySpelling(it.sig)).collect();
    let direct = new.as_instance().direct_supertypes().into_iter();
    direct.filter(|supertype| before.contains(&BySpelling(supertype.sig.clone()))).filter_map(|kept| kept.ty).collect()
}

/// A new base class, or an interface's new base, is in an assembly that was not supplied.
fn note_unknown_supertypes<'w>(TypePair { old, new }: TypePair<'w>, findings: &mut Findings<'w>) {
    if old.header().supertypes_are_spelled_like(new.header()) {
        return;
    }
    let before = unknown_supertypes(old);
    for supertype in unknown_supertypes(new) {
        if let Some(missing) = supertype.missing_assembly(new.world)
            && !before.iter().any(|known| known.sig.is_spelled_like(&supertype.sig))
        {
            let name = Names::in_type(new, Style::Qualified).of(&supertype.sig);
            findings.add_unverified(
                old,
                &missing,
                format!("It now inherits {name}, which may bring abstract members, but"),
            );
        }
    }
}

/// A class implements its interfaces itself, so only its base classes can leave work to a subclass.
fn unknown_supertypes(ty: Type<'_>) -> Vec<Instance<'_>> {
    let all = if ty.is_interface() { ty.as_instance().supertypes() } else { ty.as_instance().lineage().collect() };
    all.into_iter().filter(|supertype| supertype.ty.is_none()).collect()
}
