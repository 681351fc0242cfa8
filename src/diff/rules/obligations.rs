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
    if !new.is_abstract() || new.is_sealed() || (comparison.takes_shortcuts() && has_same_slots(types)) {
        return;
    }
    // `static abstract string Region { get; }` is new, so `List<IStorage>` no longer compiles.
    let is_barred = new.owes_static_member() && !old.owes_static_member();
    if !old.is_inheritable() && !is_barred {
        return;
    }
    note_unknown_supertypes(types, findings);

    let mut owed = newly_owed(comparison, types, matching);
    let hits_everyone = |it: &Obligation| is_barred && it.bound.member.is_static();
    // Where outsiders cannot derive from the type itself, they owe only what its open subtypes pass on.
    if !owed.is_empty() && !old.is_open() {
        let passed_on = owed_by_open_subtypes(comparison, new);
        owed.retain(|it| passed_on.contains(&it.bound.member.id()) || hits_everyone(it));
    }
    let (own, inherited): (Vec<_>, Vec<_>) = owed.into_iter().partition(|it| it.bound.member.owner == new);
    if !own.is_empty() {
        findings.extend(abstract_members_added(&own, matching, is_barred));
    }
    // `interface IJob` becomes `interface IJob : IDisposable`, or an override of an abstract method is gone.
    if !inherited.is_empty() {
        let inheritors_only = !inherited.iter().any(hits_everyone);
        // The compiler asks no subclass for a default that its base class has lost.
        let breaks_source = new.is_interface() || inherited.iter().any(|it| !it.is_reabstracted);
        let finding = types.finding(TypeCause::AbstractMembersInherited(inherited), BINARY);
        findings.add(finding.also_if(breaks_source, SOURCE).for_inheritors_if(inheritors_only));
    }
}

/// `abstract void Run();` is new, or `virtual void Run() { }` has lost its body.
fn abstract_members_added<'w>(
    owed: &[Obligation<'w>],
    matching: &mut Matching<'w>,
    is_barred: bool,
) -> Vec<Finding<'w>> {
    let kept: HashMap<usize, MemberPair> = matching.kept.iter().map(|pair| (pair.new.id(), *pair)).collect();
    let mut findings = Vec::new();
    for member in owed.iter().map(|obligation| obligation.bound.member) {
        matching.mark_reported(member);
        let finding = match kept.get(&member.id()) {
            Some(pair) => pair.finding(MemberCause::MadeAbstract, BINARY | SOURCE),
            None => Finding::added(member, AddedCause::Abstract, BINARY | SOURCE),
        };
        findings.push(finding.for_inheritors_if(!(is_barred && member.is_static())));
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

    // What replaces a lost member is reported with that, unless that breaks no compiled caller.
    let linked = matching.lost.iter().filter(|lost| !lost.old.is_always_copied());
    let successors: HashSet<_> = linked.filter_map(|lost| lost.successor.map(Member::id)).collect();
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
    owed
}

fn owed_by_open_subtypes(comparison: &Comparison, new: Type) -> HashSet<usize> {
    // A class that has become closed keeps its compiled subclasses.
    let subtypes = new.with_subtypes().skip(1).filter(|ty| (ty.can_be_base() || ty.is_closed()) && ty.is_abstract());
    let open = subtypes.filter(|ty| comparison.former(*ty).is_some_and(Type::is_open));
    member_ids(open.flat_map(Type::obligations))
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

/// `int Size { get => 0; }` becomes `int Size { get => 0; set { } }`, so `int IShape.Size => 1;` lacks an accessor.
pub fn accessors_added<'w>(types: TypePair<'w>, matching: &mut Matching<'w>) -> Vec<Finding<'w>> {
    if !types.new.is_interface() || !types.old.is_inheritable() {
        return Vec::new();
    }
    let is_kept = |accessor: &Member| {
        let before = types.old.as_instance().declared(&accessor.name, &accessor.sig);
        before.is_some_and(|before| before.member.is_overridable())
    };
    let mut findings = Vec::new();
    for new in types.new.virtuals().filter(|it| it.accessor.is_some() && it.is_overridable() && !it.is_abstract()) {
        if types.old.named(&new.name).next().is_none() && !is_kept(&new) && new.item().members().iter().any(is_kept) {
            matching.mark_reported(new);
            findings.push(Finding::added(new, AddedCause::InterfaceAccessor, SOURCE).for_inheritors());
        }
    }
    findings
}
