//! Base classes and interfaces that a type gained or lost.

use foldhash::HashSet;

use crate::api::constraints::Scope;
use crate::api::{Answer, Instance, Member, Reach, Resolved, Type};
use crate::finding::cause::{Cause, TypeCause, TypeChange};
use crate::finding::{BINARY, Finding, Findings, HARMLESS, SOURCE, TypePair};
use crate::metadata::{BySpelling, Sig, Spelling, flags};
use crate::syntax::{Names, Style};

pub fn compare<'w>(types @ TypePair { old, new }: TypePair<'w>, findings: &mut Findings<'w>) {
    let (before, after) = (old.header(), new.header());
    let is_same_list = before.interfaces.len() == after.interfaces.len()
        && before.supertypes().zip(after.supertypes()).all(|(a, b)| !new.world.binds(a, b).is_no());
    if is_same_list {
        return;
    }

    let promised = promised(types);
    let mut lost = Vec::new();
    for supertype in promised.iter().filter(|it| !after.supertypes().any(|sig| !new.world.binds(&it.sig, sig).is_no()))
    {
        match is_still_supertype(new, &supertype.sig) {
            Answer::Yes => findings.extend(reimplementation_removed(types, supertype)),
            Answer::No => lost.push(supertype),
            Answer::Unknown(Some(missing)) => {
                let name = Names::in_type(old, Style::Short).of(&supertype.sig);
                findings.add_unverified(
                    old,
                    &missing,
                    format!("It no longer lists {name}, and may still inherit it, but"),
                );
            }
            Answer::Unknown(None) => {}
        }
    }

    for &supertype in &lost {
        // Compilers list inherited interfaces too. The one that brought another speaks for it.
        if !promised.iter().any(|other| brings(other, supertype, &lost)) && !is_implied_by_record(old, &supertype.sig) {
            findings.add(removed(types, supertype.clone()));
        }
    }
    if lost.is_empty() {
        findings.extend(added(types));
    }
}

/// A supertype of the same spelling is another type to compiled callers, if their name for it leads elsewhere or nowhere.
fn is_still_supertype(new: Type, supertype: &Sig) -> Answer {
    let all = new.as_instance().supertypes();
    let mut same_name = all.iter().filter(|it| it.sig.is_spelled_like(supertype)).peekable();
    if same_name.peek().is_some() {
        return same_name.any(|it| !new.world.binds(supertype, &it.sig).is_no()).into();
    }
    Scope::in_type(new).is_subtype(&new.as_sig(), supertype)
}

/// `class Circle : Shape, IDisposable` becomes `class Circle`.
fn removed<'w>(types: TypePair<'w>, supertype: Instance<'w>) -> Finding<'w> {
    let is_class = match supertype.ty {
        Some(definition) => !definition.is_interface(),
        None => types.old.header().base.as_ref().is_some_and(|base| base.is_spelled_like(&supertype.sig)),
    };
    let cause = if is_class { TypeCause::BaseTypeRemoved(supertype) } else { TypeCause::InterfaceRemoved(supertype) };
    types.finding(cause, BINARY | SOURCE)
}

/// `class Client` becomes `class Client : IDisposable`.
fn added(types @ TypePair { old, new }: TypePair<'_>) -> Option<Finding<'_>> {
    let mut listed =
        new.header().supertypes().filter(|sig| new.assembly.exposes(sig, new.world) && !is_implied_by_record(new, sig));
    if listed.all(|sig| Scope::in_type(old).is_subtype(&old.as_sig(), sig).is_yes()) {
        return None;
    }
    Some(types.finding(TypeCause::SupertypeAdded, HARMLESS))
}

/// A record implements `IEquatable` of itself, and the finding on the record speaks for that.
fn is_implied_by_record(ty: Type, supertype: &Sig) -> bool {
    supertype.argument_of("System", "IEquatable`1").is_some_and(|other| other.is_spelled_like(&ty.as_sig()))
        && ty.is_record()
}

/// Whether `other` inherited `supertype`, and either is lost itself or is one of the library's, with its own finding.
fn brings(other: &Instance, supertype: &Instance, lost: &[&Instance]) -> bool {
    let Some(definition) = other.ty else { return false };
    if std::ptr::eq(other, supertype) {
        return false;
    }
    let has_finding = definition.assembly.is_subject() || lost.iter().any(|it| std::ptr::eq(*it, other));
    has_finding && other.has_supertype(definition.world, &supertype.sig)
}

/// The nearest supertypes that callers could name. One that is hidden, or gone with a finding of its own, stands for its own.
fn promised(types: TypePair<'_>) -> Vec<Instance<'_>> {
    let old = types.old;
    let (mut pending, mut promised, mut seen) = (vec![old.as_instance()], Vec::new(), HashSet::default());
    // Listing them all reports a hierarchy that grows without end.
    for _ in 0..old.as_instance().supertypes().len() {
        let Some(current) = pending.pop() else { break };
        for supertype in current.direct_supertypes().into_iter().filter(|it| seen.insert(BySpelling(it.sig.clone()))) {
            if old.assembly.exposes(&supertype.sig, old.world) && !names_lost_type(types, &supertype.sig) {
                promised.push(supertype);
            } else {
                pending.push(supertype);
            }
        }
    }
    promised
}

fn names_lost_type(TypePair { old, new }: TypePair, sig: &Sig) -> bool {
    sig.mentions(|name| {
        old.world.names_subject(name)
            && match new.world.resolve(name) {
                Resolved::Found(ty) => !ty.is_exposed(),
                Resolved::Missing(_) => true,
                Resolved::Absent(_) => false,
            }
    })
}

/// `class Derived : Base, IJob { public new void Run() }` drops `IJob`, so `IJob.Run` reaches the method of `Base`.
fn reimplementation_removed<'w>(
    types @ TypePair { old, new }: TypePair<'w>,
    interface: &Instance<'w>,
) -> Option<Finding<'w>> {
    let definition = interface.ty.filter(|ty| ty.is_interface() && ty.flags & flags::ty::IMPORT == 0)?;
    let is_still_listed = new.as_instance().listed_interfaces().any(|it| it.has_supertype(new.world, &interface.sig));
    if old.is_interface() || is_still_listed || !new.as_instance().base()?.has_supertype(new.world, &interface.sig) {
        return None;
    }
    let method = definition.members().find(|&method| hides(old, interface, method) && hides(new, interface, method))?;
    Some(types.finding(TypeCause::ReimplementationRemoved { interface: interface.clone(), method }, BINARY))
}

fn hides<'w>(ty: Type<'w>, interface: &Instance<'w>, method: Member<'w>) -> bool {
    let own = ty.as_instance().declared(&method.name, &interface.bind(method).sig);
    own.is_some_and(|own| own.member.reach() == Reach::Everyone && !own.member.is_override())
}

/// The library's classes that have joined the type's lineage.
pub fn new_base_classes(TypePair { old, new }: TypePair<'_>) -> Vec<Type<'_>> {
    if old.header().base_is_spelled_like(new.header()) {
        return Vec::new();
    }
    let before: HashSet<_> = old.known_lineage().map(Type::type_name).collect();
    new.known_lineage()
        .skip(1)
        .take_while(|base| base.assembly.is_subject() && !before.contains(base.type_name()))
        .collect()
}

/// Whether one of the findings says that calls of this method of an interface now reach a base class.
pub fn reports(findings: &Findings, of_interface: Member) -> bool {
    findings.list.iter().any(|finding| match &finding.cause {
        Cause::TypeChange(TypeChange { cause: TypeCause::ReimplementationRemoved { method, .. }, .. }) => {
            method.owner.name == of_interface.owner.name
        }
        _ => false,
    })
}

/// The base classes and interfaces that only the new version has, where outsiders can see it.
pub fn gained_supertypes(TypePair { old, new }: TypePair<'_>) -> Vec<Instance<'_>> {
    if old.header().supertypes_are_spelled_like(new.header()) || !new.is_exposed() {
        return Vec::new();
    }
    let (before, mut gained) = (old.as_instance().supertypes(), new.as_instance().supertypes());
    gained.retain(|supertype| !before.iter().any(|known| known.sig.is_spelled_like(&supertype.sig)));
    gained
}
