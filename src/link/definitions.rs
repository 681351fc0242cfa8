//! Whether a caller's own types still load: their base types, their overrides, and what they must implement.

use super::linker::Linker;
use super::place::Place;
use crate::api::constraints::may_override;
use crate::api::{Access, Implementation, Instance, Kind, Likeness, Mark, Member, Reach, Type};
use crate::finding::cause::{BadOverride, LinkFault};
use crate::finding::{BINARY, MemberPair, SOURCE};
use crate::metadata::Sig;

impl<'w> Linker<'w> {
    pub(super) fn check_definition(&mut self, place: Place<'w>) {
        let Some(ty) = place.ty.filter(|ty| !ty.is_com_import() && !is_plain(*ty)) else { return };
        if !self.inherits_from_library(ty) {
            return;
        }
        if self.owes_no_more_than_its_base(ty) {
            return self.check_overrides(ty, place);
        }
        let supertypes = ty.as_instance().supertypes();
        let unusable = self.unusable_supertypes(ty);
        for &supertype in &unusable {
            self.faults.add(LinkFault::BaseTypeUnusable(supertype), BINARY | SOURCE, place);
        }
        if !unusable.is_empty() {
            return;
        }

        self.check_overrides(ty, place);
        for interface in supertypes.iter().filter(|supertype| supertype.is_interface()) {
            self.check_implicit_implementations(ty, interface, place);
        }
        if !ty.is_abstract() {
            self.check_unimplemented(ty, place);
        }
    }

    /// The answer is kept for each class on the way, as most have bases in common.
    fn inherits_from_library(&mut self, ty: Type<'w>) -> bool {
        let (mut chain, mut inherits) = (Vec::new(), false);
        for level in ty.known_lineage() {
            if let Some(&known) = self.library_subtypes.get(&level.id()) {
                inherits = known;
                break;
            }
            chain.push(level);
        }
        for level in chain.into_iter().rev() {
            let instance = level.as_instance();
            let mut interfaces = instance.listed_interfaces().flat_map(Instance::supertypes).filter_map(|it| it.ty);
            inherits = inherits || self.is_library(level) || interfaces.any(|interface| self.is_library(interface));
            self.library_subtypes.insert(level.id(), inherits);
        }
        inherits
    }

    /// `class Square : Shape`, where `Shape` is the caller's too and has its own check. A long chain is so walked once.
    fn owes_no_more_than_its_base(&self, ty: Type<'w>) -> bool {
        let Some(base) = ty.as_instance().base().and_then(|base| base.ty) else { return false };
        !self.is_foreign(&base.name) && ty.header().interfaces.is_empty() && (ty.is_abstract() || !base.is_abstract())
    }

    fn check_overrides(&mut self, ty: Type<'w>, place: Place<'w>) {
        for method in ty.virtuals().filter(|method| method.reuses_slot()) {
            self.check_override(method, place.in_member(method));
        }
        self.check_explicit_implementations(ty, place);
    }

    fn is_library(&self, ty: Type) -> bool {
        self.is_foreign(&ty.name) && !ty.assembly.is_default_reference()
    }

    /// `class Mine : Theirs`, where `Theirs` is now sealed, or has changed between class and interface.
    fn unusable_supertypes(&self, ty: Type<'w>) -> Vec<Type<'w>> {
        let instance = ty.as_instance();
        let base = instance.base().and_then(|base| base.ty).filter(|base| base.is_sealed() || base.is_interface());
        let interfaces =
            instance.listed_interfaces().filter_map(|listed| listed.ty).filter(|listed| !listed.is_interface());
        base.into_iter().chain(interfaces).filter(|supertype| self.is_library(*supertype)).collect()
    }

    fn check_unimplemented(&mut self, ty: Type<'w>, place: Place<'w>) {
        // A base class that is not at hand may implement any interface.
        let is_whole = ty.kind().is_value() || ty.as_instance().lineage().all(|level| level.ty.is_some());
        if is_whole {
            for method in ty.diamonds() {
                self.faults.add(LinkFault::Diamond(method), BINARY | SOURCE, place);
            }
        }
        for owed in ty.unimplemented() {
            let member = owed.bound.member;
            if is_whole || !member.owner.is_interface() {
                let impacts = if self.compiler_asks_for(member, ty) { BINARY | SOURCE } else { BINARY };
                self.faults.add(
                    LinkFault::Unimplemented { member, is_reabstracted: owed.is_reabstracted },
                    impacts,
                    place,
                );
            }
        }
    }

    /// In `class Backup : Job`, the compiler does not look at the interfaces that only the library's `Job` lists.
    fn compiler_asks_for(&self, member: Member<'w>, ty: Type<'w>) -> bool {
        let lists_it = |class: Type<'w>| {
            let instance = class.as_instance();
            instance.listed_interfaces().filter_map(|it| it.ty).any(|listed| listed.inherits(member.owner))
        };
        !member.owner.is_interface() || ty.known_lineage().filter(|class| !self.is_foreign(&class.name)).any(lists_it)
    }

    fn refuse(&mut self, base: Member<'w>, why: BadOverride, place: Place<'w>) {
        self.faults.add(LinkFault::OverrideRefused { base, why }, BINARY | SOURCE, place);
    }

    fn is_out_of_reach(&mut self, base: Member<'w>) -> bool {
        let library = base.owner.assembly;
        self.reach(base.access(), library) == Reach::Nobody && !self.skips_access_checks(library)
    }

    /// From another assembly, `protected` may override `protected internal`. Visual Basic does so even where it sees internals.
    fn narrows_access(&mut self, method: Member<'w>, base: Member<'w>) -> bool {
        let library = base.owner.assembly;
        (method.access(), base.access()) != (Access::Protected, Access::ProtectedInternal)
            && self.reach(method.access(), library) < self.reach(base.access(), library)
    }

    fn check_override(&mut self, method: Member<'w>, place: Place<'w>) {
        let Some(base) = method.overridden().map(|bound| bound.member) else { return self.check_orphan(method, place) };
        if let Some(covariant) = covariant_override_between(method, base) {
            return self.refuse(covariant, BadOverride::WiderReturnType, place);
        }
        if !self.is_library(base.owner) {
            return;
        }

        if base.is_final() {
            self.refuse(base, BadOverride::BaseSealed, place);
        } else if self.is_out_of_reach(base) {
            self.refuse(base, BadOverride::BaseInaccessible, place);
        } else if self.narrows_access(method, base) {
            self.refuse(base, BadOverride::LessAccessible, place);
        } else if let Some(before) = self.abandoned_slot(method) {
            self.faults.add(LinkFault::OverrideChangedSlot { before, now: base }, BINARY, place);
        } else if let Some(level) = method.owner.as_instance().lineage().find(|level| level.ty == Some(base.owner)) {
            self.check_method_constraints(method, base, level.args(), place);
        }
    }

    /// The same method, as it stood when the caller was built.
    fn as_built(&self, method: Member) -> Option<Member<'w>> {
        self.built_with?.find(&method.owner.name)?.spelled(&method.name, &method.sig).next()
    }

    /// The method that an override used to override, if that is still inherited but now hidden by a `new virtual` one.
    fn abandoned_slot(&self, method: Member<'w>) -> Option<Member<'w>> {
        let (before, now) = (self.as_built(method)?.first_declaration(), method.first_declaration());
        if now.reuses_slot() {
            return None;
        }
        let inherited = method.owner.inherited_like(method, Likeness::Signature).map(|bound| bound.member);
        let mut hidden = inherited.skip_while(|member| *member != now).skip(1);
        if hidden.any(|member| member.owner.name == before.owner.name && member.is_virtual()) {
            Some(before)
        } else {
            None
        }
    }

    /// A virtual method that overrides nothing loads, and is silently never called. Some compilers write such methods anyway.
    fn check_orphan(&mut self, method: Member<'w>, place: Place<'w>) {
        if !method.owner.as_instance().lineage().all(|level| level.ty.is_some()) {
            return;
        }
        let before = self.as_built(method).and_then(Member::overridden).map(|bound| bound.member);
        if self.built_with.is_some() && before.is_none() {
            return;
        }
        // F# gives a record `Equals(other, comparer)` so, beside the `Equals` of `object`.
        let mut library_bases =
            method.owner.known_lineage().filter(|base| self.is_library(*base) && !base.name.assembly.is_framework);
        let fault = match (before, library_bases.find_map(|base| base.named(&method.name).next())) {
            (_, Some(same_name)) => LinkFault::OverrideOrphaned { before, same_name },
            (Some(before), None) => LinkFault::OverriddenRemoved(before),
            (None, None) => return,
        };
        self.faults.add(fault, BINARY | SOURCE, place);
    }

    fn check_explicit_implementations(&mut self, ty: Type<'w>, place: Place<'w>) {
        for explicit in ty.explicit_overrides() {
            let Some(declaring) = self.world.instance(&explicit.declaring).ty.filter(|it| self.is_library(*it)) else {
                continue;
            };
            let Some(base) = declaring.as_instance().lookup(&explicit.name, &explicit.sig).map(|it| it.member) else {
                continue;
            };
            if !base.is_overridable() {
                self.refuse(base, BadOverride::ExplicitOfNonVirtual, place);
            } else if self.is_out_of_reach(base) {
                self.refuse(base, BadOverride::ExplicitOfInaccessible, place);
            } else if base.sig.arity > 0
                && let Some(body) = ty.virtuals().find(|method| method.token == explicit.body)
            {
                self.check_method_constraints(body, base, explicit.declaring.type_args(), place.in_member(body));
            }
        }
    }

    fn check_implicit_implementations(&mut self, ty: Type<'w>, interface: &Instance<'w>, place: Place<'w>) {
        let Some(definition) = interface.ty.filter(|definition| self.is_library(*definition)) else { return };
        let instance = ty.as_instance();
        for base in definition.members() {
            // A generic method may have other constraints now, and one that is not virtual may have been.
            let may_have_changed = if base.is_virtual() { base.sig.arity > 0 } else { !base.is_static() };
            if !may_have_changed {
                continue;
            }
            let Some(Implementation::Implicit(own)) = instance.implementation_of(interface, base) else { continue };
            if base.is_virtual() {
                self.check_method_constraints(own, base, interface.args(), place.in_member(own));
            } else if let Some(old) = self.as_built(base).filter(|old| old.is_virtual()) {
                self.faults.add(
                    LinkFault::ImplementationSkipped(MemberPair { old, new: base }),
                    BINARY,
                    place.in_member(own),
                );
            }
        }
    }

    fn check_method_constraints(&mut self, own: Member<'w>, base: Member<'w>, base_args: &[Sig], place: Place<'w>) {
        if own.generics.iter().zip(&base.generics).any(|(own, base)| !may_override(own, base, base_args)) {
            self.refuse(base, BadOverride::OtherConstraint, place);
        }
    }
}

/// It has no interface, and the base class that every type of its kind has.
fn is_plain(ty: Type) -> bool {
    ty.header().interfaces.is_empty()
        && (ty.kind() != Kind::Class || ty.header().base.as_ref().is_none_or(Sig::is_object))
}

/// `override Dog Clone()`, in a class between `method` and the `Animal Clone()` that it overrides.
fn covariant_override_between<'w>(method: Member<'w>, base: Member<'w>) -> Option<Member<'w>> {
    let inherited = method.owner.inherited_like(method, Likeness::Parameters).map(|bound| bound.member);
    inherited
        .take_while(|member| member.owner != base.owner)
        .find(|member| member.marks.has(Mark::PreserveBaseOverrides))
}
