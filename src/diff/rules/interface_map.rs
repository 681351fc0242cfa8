//! Which method a call through an interface reaches, where no member that callers name has changed.

use crate::api::{ExplicitOverride, Implementation, Instance, Member, Reach, Type};
use crate::finding::cause::TypeCause;
use crate::finding::{BINARY, Finding, SOURCE, TypePair};
use crate::metadata::il::Op;
use crate::metadata::{Sig, Spelling};

pub fn compare(types @ TypePair { old, new }: TypePair<'_>) -> Vec<Finding<'_>> {
    if new.is_interface() {
        return default_overrides_added(types);
    }
    if old.header().supertypes_are_spelled_like(new.header())
        && old.count_explicit_overrides() == new.count_explicit_overrides()
    {
        return Vec::new();
    }
    let mut findings = Vec::new();
    for interface in new.as_instance().listed_interfaces() {
        for method in interface.ty.filter(|ty| ty.is_exposed()).into_iter().flat_map(Type::virtuals) {
            findings.extend(dispatch_changed(types, &interface, method));
        }
    }
    findings
}

/// `string IValidator.Validate()` is new beside `public virtual string Validate()`, whose overrides no longer get the calls.
/// Or `class Secure : Client { public new void Send() }` now lists `IClient` too, and takes the calls from `Client`.
fn dispatch_changed<'w>(
    types @ TypePair { old, new }: TypePair<'w>,
    interface: &Instance<'w>,
    method: Member<'w>,
) -> Option<Finding<'w>> {
    let lists_it = |level: &Instance| level.listed_interfaces().any(|it| it.sig.is_spelled_like(&interface.sig));
    let lister = old.as_instance().lineage().find(lists_it)?;
    let before = match lister.implementation_of(interface, method)? {
        Implementation::Implicit(before) => before,
        Implementation::Explicit(explicit) => return explicit_removed(types, lister.ty?, explicit, interface, method),
    };
    let has_changed = match new.as_instance().implementation_of(interface, method)? {
        Implementation::Explicit(explicit) => {
            let is_kept = new.as_instance().lookup(&before.name, &before.sig).is_some();
            before.is_overridable() && old.is_inheritable() && is_kept && bypasses(new, explicit, before)
        }
        Implementation::Implicit(now) => {
            before.owner != old
                && !now.is_override()
                && old.spelled(&now.name, &now.sig).any(|hiding| !hiding.is_override())
        }
    };
    if !has_changed {
        return None;
    }
    Some(types.finding(TypeCause::DispatchChanged { method, before }, BINARY))
}

/// `string IValidator.Validate()` is gone, so the overrides of `public virtual string Validate()` get its calls.
fn explicit_removed<'w>(
    types @ TypePair { old, new }: TypePair<'w>,
    lister: Type<'w>,
    explicit: &ExplicitOverride,
    interface: &Instance<'w>,
    method: Member<'w>,
) -> Option<Finding<'w>> {
    let instance = new.as_instance();
    if matches!(instance.implementation_of(interface, method), Some(Implementation::Explicit(_))) {
        return None;
    }
    let sig = interface.bind(method).sig;
    let (before, now) =
        (old.as_instance().lookup(&method.name, &sig)?.member, instance.lookup(&method.name, &sig)?.member);
    let takes_over = before.is_overridable() && now.is_overridable() && now.reach() == Reach::Everyone;
    if !takes_over || !old.is_inheritable() || !bypasses(lister, explicit, before) {
        return None;
    }
    Some(types.finding(TypeCause::ExplicitImplementationRemoved { method, now }, BINARY))
}

/// `int IList.Add(object item) => Add(item);` passes the calls on. A reference assembly does not show whether it does.
fn bypasses(ty: Type, explicit: &ExplicitOverride, method: Member) -> bool {
    if ty.assembly.file.is_reference_assembly() {
        return false;
    }
    let module = &ty.module;
    let Ok(file) = module.source.bytes() else { return false };
    let Ok(Some(body)) = module.body(&file, explicit.body.row) else { return false };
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
        let was_there = old.world.instance(&added.declaring).declared(&added.name, &added.sig).is_some();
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
        let mut others =
            new.world.types_of(new.assembly).filter(|it| it.is_interface() && it.is_exposed() && *it != new);
        let unrelated = others.find(|&it| overrides_it(it) && !it.inherits(new) && !new.inherits(it));
        if let Some(rival) = unrelated.or(if can_override_twice(new, added) { Some(new) } else { None }) {
            let cause = TypeCause::DefaultOverrideAdded { method: added.name.clone(), rival };
            findings.push(types.finding(cause, SOURCE).also_if(was_there, BINARY).for_inheritors());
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
