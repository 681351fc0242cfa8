//! References to assemblies and types.

use std::sync::Arc;

use enumset::EnumSet;

use super::faults::Fault;
use super::linker::{Linker, TypeBinding};
use super::place::Place;
use crate::api::{GenericParameter, Item, Kind, Mark, Resolved, Type};
use crate::finding::cause::{LinkFault, LoadFault};
use crate::finding::{BINARY, SOURCE};
use crate::input::Framework;
use crate::metadata::flags::generic::ALLOWS_REF_STRUCT;
use crate::metadata::{AssemblyName, Identity, Named, Sig, Table, TypeName, col};

impl<'w> Linker<'w> {
    pub(super) fn bind_type(&mut self, name: &Arc<TypeName>) -> TypeBinding<'w> {
        let address = Arc::as_ptr(name).addr();
        if let Some((_, binding)) = self.type_bindings.get(&address) {
            return *binding;
        }
        let binding = if self.is_foreign(name) {
            self.bind_foreign_type(name)
        } else {
            TypeBinding { ty: self.world.defined_in(self.caller, name), ..TypeBinding::default() }
        };
        self.type_bindings.insert(address, (name.clone(), binding));
        binding
    }

    fn bind_foreign_type(&mut self, name: &Arc<TypeName>) -> TypeBinding<'w> {
        let mut binding = TypeBinding { refusal: self.refusal_of(&name.assembly), ..TypeBinding::default() };
        // A caller that was built for a newer framework has one fault, not one for each thing that it lacks.
        if binding.refusal.is_some()
            && name.assembly.is_framework
            && let Some(fault) = self.refusal_of(&AssemblyName::CORE)
        {
            return TypeBinding { refusal: Some(fault), ..TypeBinding::default() };
        }
        if binding.refusal.is_some() && self.application.refuses_for_certain() {
            return binding;
        }

        match self.world.resolve(name) {
            // A program on .NET does not get what some other installed framework has.
            Resolved::Found(ty)
                if ty.assembly.is_default_reference()
                    && self.application.is_core()
                    && !ty.name.assembly.is_framework =>
            {
                binding.fault = self.absent(&ty.name.assembly);
            }
            Resolved::Found(ty) if ty.assembly.is_default_reference() => {
                self.not_supplied(&ty.assembly.identity().assembly_name());
            }
            Resolved::Found(now) => {
                binding.ty = Some(now);
                if !name.assembly.is_framework && now.misplaced_abstract_member().is_some() {
                    binding.fault = Some(self.faults.note(LinkFault::AbstractMemberInSealed(now), BINARY));
                }
                let before = self.built_with.and_then(|old| old.find(name));
                if let Some(before) = before.filter(|ty| !ty.assembly.is_default_reference()) {
                    binding.became_ref_struct = now.has(Mark::IsByRefLike) && !before.has(Mark::IsByRefLike);
                    if is_stored_otherwise(before, now) {
                        binding.fault = Some(self.faults.note(LinkFault::TypeStoredOtherwise { before, now }, BINARY));
                    }
                }
            }
            Resolved::Absent(missing) => binding.fault = self.absent(&missing),
            Resolved::Missing(lacking) => {
                let impacts = if self.is_defined_elsewhere(name) { BINARY } else { BINARY | SOURCE };
                let fault = LinkFault::TypeMissing { name: name.clone(), lacking, thrown: EnumSet::empty() };
                binding.fault = Some(self.faults.note(fault, impacts));
            }
        }
        binding
    }

    /// Source does not say which assembly a type is in.
    fn is_defined_elsewhere(&self, name: &TypeName) -> bool {
        self.world.subjects().iter().any(|assembly| self.world.defined_in(assembly, name).is_some_and(Type::is_exposed))
    }

    fn refusal_of(&mut self, assembly: &AssemblyName) -> Option<Fault> {
        if let Some(known) = self.refusals.get(&assembly.name) {
            return *known;
        }
        let fault = self.refused(assembly).map(|fault| self.faults.note(fault, BINARY));
        self.refusals.insert(assembly.name.clone(), fault);
        fault
    }

    fn refused(&self, AssemblyName { name, is_framework }: &AssemblyName) -> Option<LoadFault<'w>> {
        let is_named = |row: &u32| self.module.string(col::AssemblyRef::Name, *row).is_ok_and(|it| *name == *it);
        let references = self
            .module
            .rows(Table::AssemblyRef)
            .filter(is_named)
            .flat_map(|row| Identity::of_reference(self.module, row));
        let asked = references.max_by_key(|reference| reference.version)?;
        let found = self.world.assembly(name).filter(|assembly| !assembly.is_default_reference());
        if found.is_none_or(|found| !found.is_subject() && found.identity().version < asked.version)
            && let Some(has) = self.application.runtime_too_old(&asked)
        {
            return Some(LoadFault::RuntimeTooOld {
                asked,
                has,
                caller: self.caller,
                platform: self.application.platform,
            });
        }
        let found = found?;
        let refusal = self.application.refusal(&asked, &found.file, self.caller.identity(), found.is_subject())?;

        // Where an application and its framework both have an assembly, the host takes the higher version.
        let is_chosen_by_list = self.application.listing.as_ref().is_some_and(|it| it.assemblies.contains_key(name));
        if *is_framework
            && !is_chosen_by_list
            && self.world.references(name).any(|copy| copy.identity().version >= asked.version)
        {
            return None;
        }
        Some(LoadFault::Refused { asked, found, refusal, is_on_core: self.application.is_core() })
    }

    /// A fault if the assembly is known to be absent when the caller runs, and else something that was not looked at.
    fn absent(&mut self, missing: &AssemblyName) -> Option<Fault> {
        let absence = self.application.absence(missing, self.caller.name());
        if absence.is_some() || self.built_with.is_some_and(|old| old.subject(&missing.name).is_some()) {
            let resolver = absence.as_ref().and_then(|absence| self.application.resolver_for(absence)).cloned();
            return Some(
                self.faults.note(LoadFault::Missing { name: missing.name.clone(), absence, resolver }, BINARY),
            );
        }
        self.not_supplied(missing);
        None
    }

    fn not_supplied(&mut self, missing: &AssemblyName) {
        // Of what .NET Framework had, .NET has only a part.
        let is_from_desktop =
            self.application.is_core() && self.caller.file.framework.as_ref().is_some_and(Framework::is_desktop);
        if self.application.is_restored && self.application.platform.has(&missing.name) && !is_from_desktop {
            return;
        }
        self.faults.assembly_not_supplied(&missing.name);
        self.faults.lacks_dependency |= !self.application.platform.has(&missing.name);
    }

    /// Checks that the types in a signature exist, and are classes or structs as it says.
    pub(super) fn check_signature(&mut self, sig: &Sig, place: Place<'w>) {
        let mut faults = Vec::new();
        self.collect_faults(sig, &mut faults);
        for fault in faults {
            self.faults.hit(fault, place);
        }
    }

    pub(super) fn collect_faults(&mut self, sig: &Sig, faults: &mut Vec<Fault>) {
        // The runtime compares modifiers by name, and loads none.
        let sig = sig.unmodified();
        if let Sig::Named(named) = sig
            && self.is_foreign(&named.name)
        {
            let binding = self.bind_type(&named.name);
            faults.extend(binding.fault.into_iter().chain(binding.refusal));
            if let Some(ty) = binding.ty
                && binding.fault.is_none()
                && ty.kind().is_value() != named.is_value
            {
                faults.push(self.faults.note(LinkFault::TypeOfOtherKind(ty), BINARY));
            }
        }
        for part in sig.parts() {
            self.collect_faults(part, faults);
        }
    }

    /// A type that the runtime loads here, and so also checks for access and constraints.
    pub(super) fn check_operand(&mut self, sig: &Sig, place: Place<'w>) {
        self.check_found(sig, place);
        self.check_loaded(sig, place);
    }

    pub(super) fn check_found(&mut self, sig: &Sig, place: Place<'w>) {
        match sig.unmodified() {
            // A bare token does not say whether its type is a class or a struct.
            Sig::Named(named) if named.args.is_empty() => {
                let binding = self.bind_type(&named.name);
                for fault in binding.fault.into_iter().chain(binding.refusal) {
                    self.faults.hit(fault, place);
                }
            }
            _ => self.check_signature(sig, place),
        }
    }

    pub(super) fn check_loaded(&mut self, sig: &Sig, place: Place<'w>) {
        let sig = sig.unmodified();
        if let Sig::Named(named) = sig {
            self.check_loaded_type(named, place);
        }
        for part in sig.parts() {
            self.check_loaded(part, place);
        }
    }

    fn check_loaded_type(&mut self, named: &Named, place: Place<'w>) {
        let Some(ty) = self.bind_type(&named.name).ty else {
            if !named.args.is_empty() {
                let known = self.world.find(&named.name).map_or(&[][..], Type::generics);
                self.check_ref_structs(&named.args, known, place);
            }
            return;
        };
        if self.is_foreign(&named.name)
            && let Some(hidden) =
                ty.outward().find(|it| !self.may_use(it.access(), it.enclosing().unwrap_or(*it), place))
        {
            self.faults.add(self.inaccessible(hidden.into()), BINARY | SOURCE, place);
        }
        self.check_constraints(Item::Type(ty), &named.args, &[], place);
    }

    /// The library's definition, if the type is a ref struct.
    pub(super) fn foreign_ref_struct(&mut self, sig: &Sig) -> Option<Type<'w>> {
        let Sig::Named(named) = sig.unmodified() else { return None };
        self.bind_type(&named.name).ty.filter(|ty| self.is_foreign(&ty.name) && ty.has(Mark::IsByRefLike))
    }

    /// Only an instance field of a ref struct may hold another.
    pub(super) fn check_field(&mut self, sig: &Sig, place: Place<'w>) {
        if let Some(field) = place.member.filter(|member| member.is_field())
            && (field.is_static() || !field.owner.has(Mark::IsByRefLike))
            && let Some(ty) = self.foreign_ref_struct(sig)
        {
            self.faults.add(LinkFault::RefStructOnHeap(ty), BINARY | SOURCE, place);
        }
    }

    /// Of a generic that was not supplied, all that is known is that it took no ref struct before.
    pub(super) fn check_ref_structs(&mut self, args: &[Sig], known: &[GenericParameter], place: Place<'w>) {
        for (position, argument) in args.iter().enumerate() {
            let is_allowed = known.get(position).is_some_and(|parameter| parameter.has(ALLOWS_REF_STRUCT));
            if let Sig::Named(named) = argument
                && let TypeBinding { ty: Some(ty), became_ref_struct: true, .. } = self.bind_type(&named.name)
                && !is_allowed
            {
                self.faults.add(LinkFault::RefStructAsTypeArgument { ty, position }, BINARY | SOURCE, place);
            }
        }
    }

    /// `generic` is a type or a method.
    pub(super) fn check_constraints(
        &mut self,
        generic: Item<'w>,
        type_args: &[Sig],
        method_args: &[Sig],
        place: Place<'w>,
    ) {
        let (parameters, arguments) = match &generic {
            Item::Member(method) => (&method.def.generics[..], method_args),
            _ if type_args.is_empty() => return,
            _ => (generic.owner().generics(), type_args),
        };
        // Only the place tells what a type parameter of the caller's meets.
        let mut is_unknown =
            |part: &Sig| part.is_generic_parameter() && place.scope(self.world).parameter(part).is_none();
        if type_args.iter().chain(method_args).any(|argument| argument.any(&mut is_unknown))
            && (self.allows_ref_structs || parameters.iter().any(GenericParameter::is_constrained))
            && self.faults.hits_dry_run()
        {
            return;
        }
        for (parameter, argument) in parameters.iter().zip(arguments) {
            if let Some(unmet) = place.scope(self.world).unmet(parameter, argument, type_args, method_args) {
                let (generic, argument, names) = (generic.clone(), argument.clone(), place.names());
                let fault = LinkFault::ConstraintUnmet { generic, parameter, argument, unmet, names };
                self.faults.add(fault, BINARY | SOURCE, place);
            }
        }
    }
}

/// A class became a struct or the reverse, or an enum became a struct or has another size.
fn is_stored_otherwise(before: Type, now: Type) -> bool {
    if before.is_static() {
        return false;
    }
    let sizes = [before, now].map(|ty| ty.underlying_type().and_then(|primitive| primitive.size()));
    before.kind().is_value() != now.kind().is_value()
        || (before.kind() == Kind::Enum && now.kind() != Kind::Enum)
        || matches!(sizes, [Some(a), Some(b)] if a != b)
}
