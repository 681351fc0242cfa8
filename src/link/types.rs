//! References to assemblies and types.

use std::sync::Arc;

use foldhash::HashMap;
use smol_str::SmolStr;

use super::Linker;
use super::faults::Fault;
use super::place::Place;
use crate::api::constraints::Unmet;
use crate::api::{Access, Assembly, GenericParameter, Item, Mark, Reach, Resolved, Type, docid, is_framework};
use crate::finding::{BINARY, Finding, Rule, SOURCE, exception};
use crate::metadata::flags::generic::ALLOWS_REF_STRUCT;
use crate::metadata::{Identity, Named, Sig, Table, TypeName};
use crate::syntax::{Names, Style};

pub const USES: &str = "These uses";

/// What a type's name leads to.
#[derive(Clone, Copy, Default)]
pub struct Target<'w> {
    /// Absent where it is missing, or in an assembly that was not supplied.
    pub ty: Option<Type<'w>>,
    /// With a fault here, its members are not looked at.
    pub fault: Option<Fault>,
    too_old: Option<Fault>,
    became_ref_struct: bool,
}

#[derive(Default)]
pub struct Cache<'w> {
    /// By address. The name is kept, so that its address is not used again.
    targets: HashMap<usize, (Arc<TypeName>, Target<'w>)>,
    versions: HashMap<SmolStr, Option<Fault>>,
    /// By assembly: whether it is a friend's, and whether its access checks are ignored.
    privileges: HashMap<SmolStr, (bool, bool)>,
}

impl<'w> Linker<'w> {
    pub(super) fn is_foreign(&self, name: &TypeName) -> bool {
        name.assembly != *self.caller.name()
    }

    pub(super) fn target(&mut self, name: &Arc<TypeName>) -> Target<'w> {
        let key = Arc::as_ptr(name).addr();
        if let Some((_, target)) = self.types.targets.get(&key) {
            return *target;
        }
        let target = if self.is_foreign(name) {
            self.follow(name)
        } else {
            Target { ty: self.world.defined_in(self.caller, name), ..Target::default() }
        };
        self.types.targets.insert(key, (name.clone(), target));
        target
    }

    fn follow(&mut self, name: &Arc<TypeName>) -> Target<'w> {
        let before = self.old.and_then(|old| old.find(name)).filter(|ty| !ty.assembly.is_stand_in);
        let mut target = Target { too_old: self.version_fault(&name.assembly), ..Target::default() };
        // A caller that was built for a newer framework has one fault, not one for each thing that it lacks.
        if target.too_old.is_some()
            && is_framework(&name.assembly)
            && let Some(fault) = self.version_fault(&SmolStr::new_static("System.Runtime"))
        {
            return Target { too_old: Some(fault), ..Target::default() };
        }
        let finding = match self.world.resolve(name) {
            Resolved::Found(ty) if !ty.assembly.is_stand_in => {
                target.ty = Some(ty);
                target.became_ref_struct =
                    ty.has(Mark::IsByRefLike) && before.is_some_and(|it| !it.has(Mark::IsByRefLike));
                let size = |ty: Type| ty.underlying_type().and_then(|it| it.size());
                let is_other = |before: &Type| {
                    before.kind().is_value() != ty.kind().is_value()
                        || size(*before).zip(size(ty)).is_some_and(|(a, b)| a != b)
                };
                before.filter(is_other).map(|before| {
                    let finding = Finding::changed(Rule::TypeMismatched, BINARY, before, ty)
                        .says("It is stored in another way than the caller was compiled for.");
                    if ty.kind() == before.kind() { finding } else { finding.throws(USES, exception::TYPE_LOAD) }
                })
            }
            Resolved::Found(ty) => return self.not_supplied(ty.assembly.name(), target),
            Resolved::Absent(missing) if self.old.is_none_or(|old| old.subject(&missing).is_none()) => {
                return self.not_supplied(&missing, target);
            }
            Resolved::Absent(missing) => {
                let finding = Finding::new(Rule::AssemblyMissing, BINARY, &missing, missing.as_str())
                    .showing(Some(missing.to_string()), None);
                Some(finding.throws(USES, exception::FILE_NOT_FOUND))
            }
            Resolved::Missing(lacking) => Some(self.missing_type(name, lacking)),
        };
        Target { fault: finding.map(|it| self.faults.note(it)), ..target }
    }

    fn not_supplied(&mut self, assembly: &str, target: Target<'w>) -> Target<'w> {
        self.faults.doubt(assembly, None);
        target
    }

    fn missing_type(&self, name: &Arc<TypeName>, lacking: &Assembly) -> Finding {
        let is_elsewhere =
            self.world.subjects().iter().any(|it| self.world.defined_in(it, name).is_some_and(Type::is_exposed));
        let mut finding =
            Finding::new(Rule::TypeMissing, BINARY | SOURCE.when(!is_elsewhere), lacking.name(), docid::of_type(name));
        (finding.owner, finding.facts.type_name) = (Some(name.to_string()), Some(name.clone()));
        finding
            .showing(Some(name.to_string()), None)
            .says(format!("{} does not have this type.", lacking.name()))
            .throws(USES, exception::TYPE_LOAD)
    }

    fn version_fault(&mut self, name: &SmolStr) -> Option<Fault> {
        if let Some(known) = self.types.versions.get(name) {
            return *known;
        }
        let fault = self.too_old(name).map(|finding| self.faults.note(finding));
        *self.types.versions.entry(name.clone()).or_insert(fault)
    }

    fn too_old(&self, name: &str) -> Option<Finding> {
        let found = self.world.assembly(name).filter(|it| !it.is_stand_in)?.identity();
        let references =
            self.module.rows(Table::AssemblyRef).filter_map(|row| Identity::of_reference(self.module, row).ok());
        let asked = references.filter(|it| it.name == name).max_by_key(|it| it.version)?;
        let needed = self.redirects.apply(name, asked.version);
        // Where an application and its framework both have an assembly, the host takes the higher version.
        let has_newer_copy =
            || is_framework(name) && self.world.references(name).any(|it| it.identity().version >= needed);
        // .NET Framework compares the versions of strong-named assemblies alone.
        let is_ignored =
            || asked.key_token.is_none() && self.caller.file.framework.as_ref().is_some_and(|it| it.is_desktop());
        // Windows Runtime references ask for any version, as 255.255.255.255.
        if found.version >= needed || needed.0 == [255; 4] || is_ignored() || has_newer_copy() {
            return None;
        }
        let finding = Finding::new(Rule::AssemblyTooOld, BINARY, name, name)
            .showing(Some(asked.to_string()), Some(found.to_string()));
        Some(
            finding
                .says(format!("The caller needs version {needed} or later."))
                .throws(USES, exception::FILE_NOT_FOUND),
        )
    }

    /// Checks that the types in a signature exist, and are classes or structs as it says.
    pub(super) fn check_signature(&mut self, sig: &Sig, place: Place<'w>) {
        for fault in self.signature_faults(sig) {
            self.faults.hit(fault, place);
        }
    }

    pub(super) fn signature_faults(&mut self, sig: &Sig) -> Vec<Fault> {
        let mut faults = Vec::new();
        self.collect_faults(sig, true, &mut faults);
        faults
    }

    /// A bare token does not say whether its type is a class or a struct.
    fn collect_faults(&mut self, sig: &Sig, states_kind: bool, faults: &mut Vec<Fault>) {
        match sig {
            // The runtime compares modifiers by name, and loads none.
            Sig::Modified { inner, .. } => return self.collect_faults(inner, states_kind, faults),
            Sig::Named(named) if self.is_foreign(&named.name) => {
                let target = self.target(&named.name);
                let other_kind = target
                    .ty
                    .filter(|ty| (states_kind || !named.args.is_empty()) && ty.kind().is_value() != named.is_value);
                let mismatch = other_kind.map(|ty| {
                    let finding = Finding::added(Rule::TypeMismatched, BINARY, ty);
                    finding
                        .says(format!("The caller takes it for a {}.", if named.is_value { "struct" } else { "class" }))
                        .throws(USES, exception::TYPE_LOAD)
                });
                faults.extend(
                    target.fault.or_else(|| mismatch.map(|it| self.faults.note(it))).into_iter().chain(target.too_old),
                );
            }
            _ => {}
        }
        sig.parts().for_each(|part| self.collect_faults(part, true, faults));
    }

    /// A type that the runtime loads here, and so also checks for access and constraints.
    pub(super) fn check_operand(&mut self, sig: &Sig, place: Place<'w>) {
        let mut faults = Vec::new();
        self.collect_faults(sig, false, &mut faults);
        faults.into_iter().for_each(|fault| self.faults.hit(fault, place));
        self.check_loaded(sig, place);
    }

    pub(super) fn check_loaded(&mut self, sig: &Sig, place: Place<'w>) {
        if let Sig::Named(named) = sig.unmodified() {
            let ty = self.target(&named.name).ty;
            let closed =
                ty.into_iter().filter(|_| self.is_foreign(&named.name)).flat_map(Type::outward).collect::<Vec<_>>();
            if let Some(ty) =
                closed.into_iter().find(|ty| !self.may_use(ty.access(), ty.enclosing().unwrap_or(*ty), place))
            {
                let finding = Finding::added(Rule::ReferenceInaccessible, BINARY | SOURCE, ty)
                    .throws(USES, exception::access(false));
                self.faults.add(finding, place);
            }
            self.check_type_arguments(named, ty, place);
        }
        sig.unmodified().parts().for_each(|part| self.check_loaded(part, place));
    }

    fn check_type_arguments(&mut self, named: &Named, ty: Option<Type<'w>>, place: Place<'w>) {
        match ty {
            _ if named.args.is_empty() => {}
            Some(ty) => self.check_constraints(&Item::Type(ty), ty.generics(), (&named.args, &[]), place),
            None => {
                self.check_ref_structs(&named.args, self.world.find(&named.name).map_or(&[], Type::generics), place)
            }
        }
    }

    /// Of a generic that was not supplied, all that is known is that it took no ref struct before.
    pub(super) fn check_ref_structs(&mut self, args: &[Sig], known: &[GenericParameter], place: Place<'w>) {
        for (position, arg) in args
            .iter()
            .enumerate()
            .filter(|(position, _)| !known.get(*position).is_some_and(|it| it.has(ALLOWS_REF_STRUCT)))
        {
            let target = arg.named().map(|(name, _)| self.target(name)).filter(|it| it.became_ref_struct);
            if let Some(ty) = target.and_then(|it| it.ty) {
                let finding = Finding::added(Rule::ConstraintUnmet, BINARY | SOURCE, ty)
                    .says(format!("It is type argument {} here, and is now a ref struct.", position + 1));
                self.faults.add(finding.throws(USES, exception::TYPE_LOAD), place);
            }
        }
    }

    pub(super) fn check_constraints(
        &mut self,
        generic: &Item<'w>,
        parameters: &[GenericParameter],
        (type_args, method_args): (&[Sig], &[Sig]),
        place: Place<'w>,
    ) {
        let is_type = matches!(generic, Item::Type(_));
        let scope = place.scope(self.world);
        for (parameter, argument) in parameters.iter().zip(if is_type { type_args } else { method_args }) {
            let Some(unmet) = scope.unmet(parameter, argument, type_args, method_args).into_iter().next() else {
                continue;
            };
            let names = place
                .member
                .map(|it| Names::in_member(it, Style::Short))
                .or(place.ty.map(|it| Names::in_type(it, Style::Short)))
                .unwrap_or_default();
            let lack = match unmet {
                Unmet::Class => "is not a reference type".into(),
                Unmet::Struct => "is not a struct".into(),
                Unmet::New => "has no public parameterless constructor".into(),
                Unmet::NoRefStruct => "may be a ref struct".into(),
                Unmet::Type(constraint) => format!("is no {}", names.of(&constraint)),
            };
            let finding =
                Finding::added(Rule::ConstraintUnmet, BINARY | SOURCE, generic.clone()).detail(docid::of_sig(argument));
            let finding = finding.says(format!("{} is passed as {}, and {lack}.", names.of(argument), parameter.name));
            self.faults
                .add(finding.throws(USES, if is_type { exception::TYPE_LOAD } else { exception::VERIFICATION }), place);
        }
    }

    /// Whether code at `place` may use something of `owner`, in another assembly, that has this access.
    pub(super) fn may_use(&mut self, access: Access, owner: Type<'w>, place: Place<'w>) -> bool {
        if access == Access::Public {
            return true;
        }
        let (is_friend, is_unchecked) = self.privileges(owner.assembly);
        // An unknown base class may lead to the owner.
        let inherits = |ty: Type| {
            ty.as_instance()
                .supertypes()
                .iter()
                .any(|it| it.ty == Some(owner) || it.may_hide(self.world, &owner.name).is_some())
        };
        let derives = |ty: Type| ty.as_instance().lineage().any(|it| it.ty == Some(owner)) || inherits(ty);
        match access.reach(is_friend) {
            _ if is_unchecked => true,
            Reach::Everyone => true,
            Reach::Subclasses => place.ty.into_iter().flat_map(Type::outward).any(derives),
            Reach::Nobody => false,
        }
    }

    pub(super) fn privileges(&mut self, library: &Assembly) -> (bool, bool) {
        let names = |list: Vec<String>, name: &str| list.iter().any(|it| it.eq_ignore_ascii_case(name));
        let read = || (names(library.friends(), self.caller.name()), names(self.caller.trespasses(), library.name()));
        *self.types.privileges.entry(library.name().clone()).or_insert_with(read)
    }
}
