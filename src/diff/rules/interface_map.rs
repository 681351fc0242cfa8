//! Which method a call through an interface reaches, where no member that callers name has changed.

use crate::api::{ExplicitOverride, Implementation, Instance, Member, Reach, Type};
use crate::base::limits;
use crate::diff::comparison::Comparison;
use crate::finding::cause::TypeCause;
use crate::finding::{BINARY, Finding, SOURCE, TypePair};
use crate::metadata::il::Op;
use crate::metadata::{Sig, Spelling};

/// A method of an interface, as one class inherits that.
struct InterfaceMethod<'w> {
    interface: Instance<'w>,
    method: Member<'w>,
}

/// `is_reported` tells the methods for which an interface that is no longer listed has a finding.
pub fn compare<'w>(
    comparison: &Comparison<'w>,
    types: TypePair<'w>,
    is_reported: impl Fn(Member) -> bool,
) -> Vec<Finding<'w>> {
    let new = types.new;
    if new.is_interface() {
        return default_overrides_added(types);
    }
    if !may_map_otherwise(types) {
        return Vec::new();
    }
    let mut findings = Vec::new();
    let mut open = Vec::new();
    for listed in methods_of(new.as_instance().listed_interfaces()) {
        match listed_again(types, &listed) {
            Some(finding) => findings.push(finding),
            None => open.push(listed.method.id()),
        }
    }

    let unlisted = types
        .old
        .header()
        .interfaces
        .iter()
        .filter(|it| !new.header().interfaces.iter().any(|now| now.is_spelled_like(it)));
    let unlisted = methods_of(unlisted.map(|interface| new.world.instance(interface)));
    open.extend(unlisted.iter().filter(|it| !is_reported(it.method)).map(|it| it.method.id()));

    // The change may show only in a subclass, and is reported in the first that shows it.
    // One that has become closed keeps its compiled subclasses.
    for new in new.with_subtypes().take(limits::SUBTYPES_TRIED).filter(|ty| ty.is_inheritable() || ty.is_closed()) {
        let Some(old) = comparison.former(new) else { continue };
        for inherited in methods_of(new.as_instance().supertypes().into_iter().filter(Instance::is_interface)) {
            if open.contains(&inherited.method.id())
                && let Some(finding) = overrides_fare_otherwise(TypePair { old, new }, &inherited)
            {
                open.retain(|id| *id != inherited.method.id());
                findings.push(finding);
            }
        }
    }
    findings
}

fn may_map_otherwise(TypePair { old, new }: TypePair) -> bool {
    if !old.header().supertypes_are_spelled_like(new.header())
        || old.count_explicit_overrides() != new.count_explicit_overrides()
    {
        return true;
    }
    // A new method in a class that lists the interface takes the calls from a base class's.
    // In an abstract class, it takes them from a subclass's.
    let has_own_base =
        new.header().base.as_ref().and_then(Sig::type_name).is_some_and(|base| new.world.names_subject(base));
    !new.is_sealed()
        && !new.header().interfaces.is_empty()
        && (has_own_base || new.is_abstract())
        && !old.declares_same_as(new)
}

fn methods_of<'w>(interfaces: impl Iterator<Item = Instance<'w>>) -> Vec<InterfaceMethod<'w>> {
    let mut methods = Vec::new();
    for interface in interfaces {
        let virtuals = interface.ty.filter(|ty| ty.is_exposed()).into_iter().flat_map(Type::virtuals);
        methods.extend(virtuals.map(|method| InterfaceMethod { interface: interface.clone(), method }));
    }
    methods
}

/// `class Secure : Client { public new void Send() }` now lists `IClient` too, and takes the calls from `Client`.
fn listed_again<'w>(types @ TypePair { old, new }: TypePair<'w>, listed: &InterfaceMethod<'w>) -> Option<Finding<'w>> {
    let InterfaceMethod { interface, method } = listed;
    let Implementation::Implicit(now) = new.as_instance().implementation_of(interface, *method)? else { return None };
    let (_, Implementation::Implicit(before)) = old.as_instance().dispatch(interface, *method)? else { return None };
    let hid_it = !now.is_override() && old.spelled(&now.name, &now.sig).any(|hiding| !hiding.is_override());
    if before.owner == old || !hid_it {
        return None;
    }
    Some(types.finding(TypeCause::DispatchChanged { method: *method, before }, BINARY))
}

/// `string IValidator.Validate()` comes or goes beside `public virtual string Validate()`, and with it, whether the
/// overrides of that method get the calls through the interface.
fn overrides_fare_otherwise<'w>(types: TypePair<'w>, inherited: &InterfaceMethod<'w>) -> Option<Finding<'w>> {
    let method = inherited.method;
    let sig = inherited.interface.bind(method).sig;
    let overridable = |ty: Type<'w>| {
        let nearest = ty.as_instance().lookup(&method.name, &sig)?.member;
        if nearest.is_overridable() && nearest.reach() == Reach::Everyone { Some(nearest) } else { None }
    };
    let (before, now) = (overridable(types.old)?, overridable(types.new)?);
    let had_method = types.old.world.instance(&inherited.interface.sig).declared(&method.name, &sig).is_some();
    if !had_method || !types.old.as_instance().has_supertype(types.old.world, &inherited.interface.sig) {
        return None;
    }
    let cause = match (reaches(types.old, inherited, before)?, reaches(types.new, inherited, now)?) {
        (true, false) => TypeCause::DispatchChanged { method, before },
        (false, true) => TypeCause::DispatchReachesOverrides { method, now },
        _ => return None,
    };
    if types.old.is_inheritable() { Some(types.finding(cause, BINARY)) } else { None }
}

/// Whether calls through the interface get to what overrides `target`. `None` where a base class is not at hand.
fn reaches<'w>(
    ty: Type<'w>,
    InterfaceMethod { interface, method }: &InterfaceMethod<'w>,
    target: Member<'w>,
) -> Option<bool> {
    match ty.as_instance().dispatch(interface, *method) {
        Some((level, Implementation::Explicit(explicit))) => Some(!bypasses(level, explicit, target)),
        Some((_, Implementation::Implicit(own))) => Some(own.first_declaration() == target.first_declaration()),
        None if ty.missing_base_assembly().is_some() => None,
        // An override right below an abstract class takes the calls from the default.
        None => Some(ty.is_abstract()),
    }
}

/// `int IList.Add(object item) => Add(item);` passes the calls on. A reference assembly does not show whether it does.
fn bypasses(ty: Type, explicit: &ExplicitOverride, method: Member) -> bool {
    if ty.assembly.file.is_reference_assembly() {
        return false;
    }
    let module = &ty.module;
    let Some(body) = module.single_body(explicit.body.row) else { return false };
    !body.instructions.iter().any(|instruction| match instruction.op {
        Op::Call(_, token) => module.member(token).is_ok_and(|(name, _)| name == method.name),
        _ => false,
    })
}

/// `interface IWriter : IPlugin` gains `string IPlugin.Stage() => "write";`, and `IReader : IPlugin` has such a line too.
fn default_overrides_added(types @ TypePair { old, new }: TypePair<'_>) -> Vec<Finding<'_>> {
    let mut findings = Vec::new();
    for added in new.explicit_overrides() {
        // No compiled caller calls a method that is new itself, but a class with both must say which it takes.
        let before = old.world.instance(&added.declaring).declared(&added.name, &added.sig).map(|it| it.member);
        let overrides_it = |ty: Type| {
            ty.explicit_overrides().iter().any(|it| {
                it.name == added.name
                    && it.declaring.is_spelled_like(&added.declaring)
                    && it.sig.is_spelled_like(&added.sig)
            })
        };
        if overrides_it(old) || !old.is_inheritable() {
            continue;
        }
        let mut others = new.world.exposed_in(new.assembly).filter(|it| it.is_interface() && *it != new);
        let unrelated = others.find(|&it| overrides_it(it) && !it.inherits(new) && !new.inherits(it));
        // Every class has its own body for what was abstract.
        let is_own_rival = before.is_none_or(|method| !method.is_abstract()) && can_override_twice(new, added);
        if let Some(rival) = unrelated.or(if is_own_rival { Some(new) } else { None }) {
            let cause = TypeCause::DefaultOverrideAdded { method: added.name.clone(), rival };
            findings.push(types.finding(cause, SOURCE).also_if(before.is_some(), BINARY).for_inheritors());
        }
    }
    findings
}

/// `IWriter<int>` and `IWriter<string>` both bring the one `IPlugin`.
fn can_override_twice(interface: Type, explicit: &ExplicitOverride) -> bool {
    let is_passed_on =
        |index| explicit.declaring.any(&mut |part| matches!(part, Sig::TypeParameter(it) if *it == index));
    !(0..interface.generics().len() as u32).all(is_passed_on)
}
