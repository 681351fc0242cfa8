//! Whether a caller's own types still load: their base types, their overrides, and what they must implement.

use super::Linker;
use super::place::Place;
use crate::api::constraints::may_override;
use crate::api::{Bound, Instance, Item, Kind, Mark, Member, Reach, Type};
use crate::base::limits;
use crate::finding::{BINARY, Finding, Rule, SOURCE, exception};
use crate::metadata::{Sig, flags};
use crate::syntax::Names;

const TYPES: &str = "These types";

impl<'w> Linker<'w> {
    pub(super) fn check_definition(&mut self, place: Place<'w>) {
        let Some(ty) = place.ty.filter(|ty| ty.flags & flags::ty::IMPORT == 0) else { return };
        let is_plain = |base: &Sig| *base == Sig::OBJECT || ty.kind() != Kind::Class;
        if ty.header().interfaces.is_empty() && ty.header().base.as_ref().is_none_or(is_plain) {
            return;
        }
        let supertypes = ty.as_instance().supertypes();
        if !supertypes.iter().any(|it| it.ty.is_some_and(|it| self.is_library(it)))
            || self.has_unusable_supertype(ty, place)
        {
            return;
        }
        for method in ty.virtuals().filter(|it| it.reuses_slot()) {
            self.check_override(method, Place { member: Some(method), ..place });
        }
        self.check_explicit_implementations(ty, place);
        self.check_implicit_implementations(ty, &supertypes, place);
        // A base class that is not at hand may implement any interface.
        let is_whole =
            ty.kind().is_value() || ty.as_instance().lineage().all(|it| it.ty.is_some_and(|it| !it.is_sketch()));
        for owed in if ty.is_abstract() { Vec::new() } else { ty.unimplemented() } {
            if is_whole || !owed.bound.member.owner.is_interface() {
                let finding = Finding::added(Rule::MemberUnimplemented, BINARY | SOURCE, owed.bound.member);
                let finding = finding.says("They do not supply it.");
                let finding = match owed.is_reabstracted {
                    true => finding.throws("Calls of it on these types", exception::ENTRY_POINT),
                    false => finding.throws(TYPES, exception::TYPE_LOAD),
                };
                self.faults.add(finding, place);
            }
        }
    }

    fn is_library(&self, ty: Type) -> bool {
        self.is_foreign(&ty.name) && !ty.assembly.is_stand_in
    }

    fn has_unusable_supertype(&mut self, ty: Type<'w>, place: Place<'w>) -> bool {
        let instance = ty.as_instance();
        let base = instance.base().and_then(|it| it.ty).filter(|it| it.is_sealed() || it.is_interface());
        let interfaces = instance.listed_interfaces().filter_map(|it| it.ty).filter(|it| !it.is_interface());
        let unusable: Vec<_> = base.into_iter().chain(interfaces).filter(|it| self.is_library(*it)).collect();
        for &supertype in &unusable {
            let finding = Finding::added(Rule::BaseTypeUnusable, BINARY | SOURCE, supertype)
                .says("They can no longer inherit from it.");
            self.faults.add(finding.throws(TYPES, exception::TYPE_LOAD), place);
        }
        !unusable.is_empty()
    }

    fn broken(&mut self, base: Member<'w>, why: &str, place: Place<'w>) {
        let finding = Finding::added(Rule::OverrideBroken, BINARY | SOURCE, Item::Member(base)).detail(why).says(why);
        self.faults.add(finding.throws("Their types", exception::TYPE_LOAD), place);
    }

    fn is_out_of_reach(&mut self, base: Member<'w>) -> bool {
        let (is_friend, is_unchecked) = self.privileges(base.owner.assembly);
        base.access().reach(is_friend) == Reach::Nobody && !is_unchecked
    }

    fn check_override(&mut self, method: Member<'w>, place: Place<'w>) {
        let bases = || method.owner.as_instance().lineage().skip(1);
        let Some(Bound { member: base, .. }) = method.overridden() else {
            return self.check_orphan(method, bases().collect(), place);
        };
        let nearer = bases().take_while(|it| it.ty != Some(base.owner));
        let narrower = |level: Instance<'w>| {
            level
                .ty?
                .named(&method.name)
                .find(|it| it.marks.has(Mark::PreserveBaseOverrides) && level.bind(*it).sig.params == method.sig.params)
        };
        if let Some(covariant) = nearer.filter_map(narrower).next() {
            return self.broken(covariant, "These overrides return a less specific type.", place);
        }
        if !self.is_library(base.owner) {
            return;
        }
        let (is_friend, _) = self.privileges(base.owner.assembly);
        let reach = base.access().reach(is_friend);
        if base.is_final() {
            self.broken(base, "These methods override it, and it is sealed.", place);
        } else if self.is_out_of_reach(base) {
            self.broken(base, "These methods override it, and cannot access it.", place);
        } else if method.access().reach(is_friend) < reach {
            self.broken(base, "These overrides are less accessible than it is.", place);
        } else if let Some(left) = self.slot_left(method) {
            let finding = Finding::changed(Rule::OverrideBroken, BINARY, left, base);
            let through = Names::full_name(left.owner);
            let why =
                format!("These methods now override one that hides it. Calls through {through} silently miss them.");
            self.faults.add(finding.says(why), place);
        } else if let Some(level) = bases().find(|it| it.ty == Some(base.owner)) {
            self.check_method_constraints(method, base, level.args(), place);
        }
    }

    /// The same method, as it stood when the caller was built.
    fn as_built(&self, method: Member) -> Option<Member<'w>> {
        self.old?.find(&method.owner.name)?.spelled(&method.name, &method.sig).next()
    }

    /// The method that an override used to override, if that is still inherited but now hidden.
    fn slot_left(&self, method: Member<'w>) -> Option<Member<'w>> {
        let origin = |it: Member<'w>| {
            std::iter::successors(Some(it), |it| Some(it.overridden()?.member)).take(limits::NESTING).last()
        };
        let (before, now) = (origin(self.as_built(method)?)?, origin(method).filter(|it| !it.reuses_slot())?);
        let above = method.owner.as_instance().lineage().skip_while(|it| it.ty != Some(now.owner)).skip(1);
        let home = above.filter(|it| it.ty.is_some_and(|ty| ty.name == before.owner.name)).last()?;
        home.declared(&method.name, &method.sig).filter(|it| it.member.is_virtual()).map(|_| before)
    }

    /// A virtual method that overrides nothing loads, and is silently never called. Some compilers write such methods anyway.
    fn check_orphan(&mut self, method: Member<'w>, bases: Vec<Instance<'w>>, place: Place<'w>) {
        if bases.iter().any(|it| it.ty.is_none_or(Type::is_sketch)) {
            return;
        }
        let namesake = bases
            .iter()
            .filter_map(|it| it.ty)
            .filter(|it| self.is_library(*it))
            .find_map(|ty| ty.named(&method.name).next());
        let before = self.old.map(|_| Some(self.as_built(method)?.overridden()?.member));
        let finding = match (before, namesake) {
            (Some(Some(before)), Some(now)) => Finding::changed(Rule::OverrideBroken, BINARY | SOURCE, before, now),
            (Some(Some(before)), None) => Finding::removed(Rule::OverrideBroken, BINARY | SOURCE, before),
            (None, Some(now)) => Finding::added(Rule::OverrideBroken, BINARY | SOURCE, now),
            _ => return,
        };
        self.faults.add(finding.says("These methods no longer override it, and are silently never called."), place);
    }

    fn check_explicit_implementations(&mut self, ty: Type<'w>, place: Place<'w>) {
        for explicit in ty.explicit_overrides() {
            let declaring = self.world.instance(&explicit.declaring).ty.filter(|it| self.is_library(*it));
            let Some(Bound { member: base, .. }) =
                declaring.and_then(|it| it.as_instance().lookup(&explicit.name, &explicit.sig))
            else {
                continue;
            };
            if !base.is_overridable() {
                self.broken(base, "These types implement it explicitly, and it is not virtual.", place);
            } else if self.is_out_of_reach(base) {
                self.broken(base, "These types implement it explicitly, and cannot access it.", place);
            } else if let Some(body) = ty.virtuals().filter(|_| base.sig.arity > 0).find(|it| it.token == explicit.body)
            {
                self.check_method_constraints(
                    body,
                    base,
                    explicit.declaring_args(),
                    Place { member: Some(body), ..place },
                );
            }
        }
    }

    fn check_implicit_implementations(&mut self, ty: Type<'w>, supertypes: &[Instance<'w>], place: Place<'w>) {
        let instance = ty.as_instance();
        for (interface, definition) in
            supertypes.iter().filter_map(|it| Some((it, it.ty.filter(|it| it.is_interface() && !ty.is_interface())?)))
        {
            // A generic method may have other constraints now, and one that is not virtual may have been.
            let is_of_interest = |it: &Member| if it.is_virtual() { it.sig.arity > 0 } else { !it.is_static() };
            for base in definition.members().filter(is_of_interest) {
                let is_explicit = ty
                    .explicit_overrides()
                    .iter()
                    .any(|it| it.declaring == interface.sig && it.name == base.name && it.sig == base.sig);
                let own = instance
                    .declared(&base.name, &interface.bind(base).sig)
                    .map(|it| it.member)
                    .filter(|it| it.is_virtual() && !is_explicit);
                let Some(own) = own.filter(|_| self.is_library(definition)) else { continue };
                let place = Place { member: Some(own), ..place };
                if base.is_virtual() {
                    self.check_method_constraints(own, base, interface.args(), place);
                } else if let Some(before) = self.as_built(base).filter(|it| it.is_virtual()) {
                    let finding = Finding::changed(Rule::OverrideBroken, BINARY, before, base);
                    self.faults.add(finding.says("Calls through the interface silently miss these methods."), place);
                }
            }
        }
    }

    fn check_method_constraints(&mut self, own: Member<'w>, base: Member<'w>, base_args: &[Sig], place: Place<'w>) {
        if own.generics.iter().zip(&base.generics).any(|(own, base)| !may_override(own, base, base_args)) {
            self.broken(base, "These methods have a constraint that it does not have.", place);
        }
    }
}
