//! Finds the member of a type, or of its base classes, that is like a given one.

use super::{Bound, Instance, Member, Type};
use crate::metadata::MethodSig;

/// What makes two members of one name alike.
#[derive(Clone, Copy)]
pub enum Likeness {
    /// The runtime's test: the whole signature, whatever the access.
    Signature,
    /// That of C#: the parameter types, among the members that outsiders see.
    Parameters,
}

impl<'w> Instance<'w> {
    /// The member of any access that this very type declares with that signature.
    pub fn declared(&self, name: &str, sig: &MethodSig) -> Option<Bound<'w>> {
        let ty = self.ty?;
        let binds = |bound: &Bound| !ty.world.binds(sig, &bound.sig).is_no();
        if self.is_unbound() {
            return ty.spelled(name, sig).map(Member::as_declared).find(binds);
        }
        ty.all_named(name)
            .filter(|member| member.params.len() == sig.params.len())
            .map(|member| self.bind(member))
            .find(binds)
    }

    fn declared_with_parameters(&self, name: &str, sig: &MethodSig) -> Option<Bound<'w>> {
        let ty = self.ty?;
        let same_name = ty.named(name).filter(|it| it.is_field() == sig.is_field() && it.sig.arity == sig.arity);
        same_name.map(|it| self.bind(it)).find(|bound| ty.world.same_type(&bound.sig.params, &sig.params))
    }

    /// Those of this type and of its base classes, nearest first.
    pub fn members_like(self, name: &str, sig: &MethodSig, likeness: Likeness) -> impl Iterator<Item = Bound<'w>> {
        self.lineage_with(name).filter_map(move |level| match likeness {
            Likeness::Signature => level.declared(name, sig),
            Likeness::Parameters => level.declared_with_parameters(name, sig),
        })
    }

    /// What a reference binds to. The runtime looks in base classes for methods, but not for constructors or fields.
    pub fn lookup(self, name: &str, sig: &MethodSig) -> Option<Bound<'w>> {
        if name == ".ctor" || sig.is_field() {
            return self.declared(name, sig);
        }
        self.members_like(name, sig, Likeness::Signature).next()
    }
}

impl<'w> Type<'w> {
    /// The members of its base classes that are like `member`, nearest first.
    pub fn inherited_like(self, member: Member<'w>, likeness: Likeness) -> impl Iterator<Item = Bound<'w>> {
        let base = self.as_instance().base();
        base.into_iter().flat_map(move |base| base.members_like(&member.def.name, &member.def.sig, likeness))
    }
}

impl<'w> Member<'w> {
    /// The inherited method whose slot it takes over, where that is at hand.
    pub fn overridden(self) -> Option<Bound<'w>> {
        if !self.reuses_slot() {
            return None;
        }
        self.owner.inherited_like(self, Likeness::Signature).find(|bound| bound.member.is_virtual())
    }

    /// The method that opened its slot, or the last one on the way there that is at hand.
    pub fn first_declaration(self) -> Self {
        let mut first = self;
        for bound in self.owner.inherited_like(self, Likeness::Signature).filter(|it| it.member.is_virtual()) {
            if !first.reuses_slot() {
                break;
            }
            first = bound.member;
        }
        first
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::api::testing::{definition, world};

    #[test]
    fn the_inherited_member_is_the_nearest_alike() {
        let world = world();
        for (owner, name, expected) in [
            ("Puppy", "Speak", Some("Dog")),
            ("Dog", "Speak", Some("Animal")),
            ("Kennel", "Put", Some("Box`1")),
            ("Dog", "Feed", None),
        ] {
            let ty = definition(&world, owner);
            let inherited = ty.inherited_like(ty.named(name).next().unwrap(), Likeness::Parameters).next();
            assert_eq!(inherited.as_ref().map(|it| it.member.owner.name.name.as_str()), expected, "{owner}.{name}");
        }
    }
}
