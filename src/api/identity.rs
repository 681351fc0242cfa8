//! Whether two mentions of a type mean one type. A type is its name and the assembly that defines it.

use super::{Answer, Mark, Resolved, World};
use crate::metadata::{AssemblyName, Sig, Spelling, TypeName};

/// The assembly at which the forwarders of a name end.
struct Home {
    assembly: AssemblyName,
    /// Whether the version that will be loaded is at hand. Any other may forward the type on.
    is_certain: bool,
}

impl World {
    /// Whether a compiled reference binds to a definition, as the runtime compares the two.
    pub fn binds<T: Spelling + ?Sized>(&self, reference: &T, definition: &T) -> Answer {
        if !reference.is_spelled_like(definition) {
            return Answer::No;
        }
        self.all_bind(reference.outer_types(), definition.outer_types())
    }

    /// Whether two types, or lists of types, are one to source code. Only two definitions tell them apart:
    /// source that named a type which has left its assembly now names the one of that spelling.
    pub fn same_type<T: Spelling + ?Sized>(&self, a: &T, b: &T) -> bool {
        a.is_spelled_like(b) && !a.outer_types().zip(b.outer_types()).any(|(a, b)| self.has_two_definitions(a, b))
    }

    /// The same for two names, whatever their type arguments.
    pub fn same_name(&self, a: &TypeName, b: &TypeName) -> bool {
        std::ptr::eq(a, b) || (a == b && !self.same_home(a, b).is_some_and(|answer| answer.is_no()))
    }

    fn has_two_definitions(&self, a: &Sig, b: &Sig) -> bool {
        match (a, b) {
            (Sig::Primitive(_) | Sig::TypeParameter(_) | Sig::MethodParameter(_), _) => false,
            (Sig::Named(a), Sig::Named(b)) => {
                !self.same_name(&a.name, &b.name)
                    || a.args.iter().zip(b.args.iter()).any(|(a, b)| self.has_two_definitions(a, b))
            }
            _ => a.parts().zip(b.parts()).any(|(a, b)| self.has_two_definitions(a, b)),
        }
    }

    fn all_bind<'a>(
        &self,
        references: impl Iterator<Item = &'a Sig>,
        definitions: impl Iterator<Item = &'a Sig>,
    ) -> Answer {
        let mut verdict = Answer::Yes;
        for (reference, definition) in references.zip(definitions) {
            if matches!(reference, Sig::Primitive(_)) {
                continue;
            }
            match self.type_binds(reference, definition) {
                Answer::Yes => {}
                Answer::No => return Answer::No,
                unknown => verdict = unknown,
            }
        }
        verdict
    }

    fn type_binds(&self, reference: &Sig, definition: &Sig) -> Answer {
        if let (Sig::Named(reference), Sig::Named(definition)) = (reference, definition) {
            if reference.is_value != definition.is_value {
                return Answer::No;
            }
            let answer = self.same_home(&reference.name, &definition.name).unwrap_or(Answer::No);
            if !answer.is_yes() {
                return answer;
            }
        }
        self.all_bind(reference.parts(), definition.parts())
    }

    /// For two names of one spelling. `None` if one of them leads to an assembly that lacks the type.
    fn same_home(&self, a: &TypeName, b: &TypeName) -> Option<Answer> {
        if a.assembly.name == b.assembly.name {
            return Some(Answer::Yes);
        }
        // Resolving would read the installed framework, only to end in the same answer.
        if self.is_unsupplied_framework(&a.assembly) && self.is_unsupplied_framework(&b.assembly) {
            return Some(Answer::Yes);
        }

        let homes = [self.home_of(a)?, self.home_of(b)?];
        if homes[0].assembly.name == homes[1].assembly.name {
            return Some(Answer::Yes);
        }
        if self.are_equivalent(a, b) {
            return Some(Answer::Yes);
        }
        if homes.iter().all(|home| home.assembly.is_framework) {
            return Some(homes.iter().any(|home| !home.is_certain).into());
        }
        // The framework forwards to no package.
        match homes.into_iter().find(|home| !home.is_certain && !home.assembly.is_framework) {
            Some(uncertain) => Some(Answer::Unknown(Some(uncertain.assembly))),
            None => Some(Answer::No),
        }
    }

    /// With `EmbedInteropTypes`, each assembly has its own copy of a COM type, and the runtime takes them for one.
    fn are_equivalent(&self, a: &TypeName, b: &TypeName) -> bool {
        let (Resolved::Found(a), Resolved::Found(b)) = (self.resolve(a), self.resolve(b)) else { return false };
        let is_interop = |ty: super::Type| {
            ty.has(Mark::TypeIdentifier)
                || ty.flags & crate::metadata::flags::ty::IMPORT != 0
                || ty.assembly.attribute_types().iter().any(|it| it.name == "ImportedFromTypeLibAttribute")
        };
        (a.has(Mark::TypeIdentifier) || b.has(Mark::TypeIdentifier))
            && is_interop(a)
            && is_interop(b)
            && a.kind() == b.kind()
    }

    /// Whether it is the framework's, and the user gave no copy of it.
    pub fn is_unsupplied_framework(&self, assembly: &AssemblyName) -> bool {
        assembly.is_framework && !self.is_supplied(&assembly.name)
    }

    fn home_of(&self, name: &TypeName) -> Option<Home> {
        match self.resolve(name) {
            Resolved::Found(ty) => {
                Some(Home { assembly: ty.name.assembly.clone(), is_certain: !ty.assembly.is_default_reference() })
            }
            Resolved::Absent(assembly) => Some(Home { assembly, is_certain: false }),
            Resolved::Missing(_) => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::api::testing::{in_assembly, ty, world};

    #[test]
    fn a_reference_binds_by_name_and_home() {
        let world = world();
        let foreign_dog = Sig::of(in_assembly("Elsewhere", "Dog"), false, Vec::new());
        let missing = foreign_dog.type_name().map(|name| name.assembly.clone());
        for (reference, definition, expected) in [
            (ty("Dog"), ty("Dog"), Answer::Yes),
            (ty("Dog"), ty("Animal"), Answer::No),
            (ty("List<Dog>"), ty("List<Animal>"), Answer::No),
            (foreign_dog.clone(), ty("Dog"), Answer::Unknown(missing.clone())),
            (Sig::Vector(Arc::new(foreign_dog)), ty("Dog[]"), Answer::Unknown(missing)),
            (Sig::of(TypeName::core("Lib", "Dog"), false, Vec::new()), ty("Dog"), Answer::No),
        ] {
            assert_eq!(world.binds(&reference, &definition), expected, "{reference:?}");
        }
    }
}
