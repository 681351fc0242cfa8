//! Faults of a deployment that no instruction shows: a file that is gone, and a contract that is loaded twice.

use std::sync::Arc;

use foldhash::HashSet;
use itertools::Itertools;

use super::linker::Linker;
use crate::api::{Instance, Type};
use crate::finding::cause::LoadFault;
use crate::finding::{BINARY, Finding, Findings, Outcome};
use crate::input::AssemblyFile;
use crate::input::application::{Application, InHost, may_load_plugins};
use crate::metadata::{Table, TypeName};

/// Its `deps.json` lists the program's own assembly, and that is not there.
pub fn lost_program(application: &Application) -> Outcome {
    let (Some(main), Some(listing)) = (&application.main, &application.listing) else { return Outcome::default() };
    if !listing.assemblies.contains_key(main) || application.own_files.iter().any(|file| file.name() == main) {
        return Outcome::default();
    }
    let fault = LoadFault::ProgramMissing { name: main, list: &listing.name };
    Findings::of(vec![Finding::new(fault, BINARY)]).describe([])
}

impl<'w> Linker<'w> {
    pub(super) fn check_native_imports(&mut self) {
        let Some(listing) = self.application.listing.as_ref().filter(|it| !it.lost_native.is_empty()) else { return };
        for path in self.caller.file.native_imports().filter_map(|library| listing.lost_native.get(&library)) {
            self.faults.add_whole(LoadFault::NativeMissing { caller: self.caller, path, list: &listing.name });
        }
    }

    /// A plug-in's class implements an interface that its host uses. A second copy of that, or of a type in its signatures,
    /// is another type than the host's.
    pub(super) fn check_contracts(&mut self) {
        let Some(InHost { host_files, loaded_twice, .. }) = &self.application.in_host else { return };
        if loaded_twice.is_empty() || self.application.main.as_ref() != Some(self.caller.name()) {
            return;
        }
        let classes = self.world.exposed_in(self.caller).filter(|ty| !ty.is_abstract());
        let supertypes = classes.flat_map(|ty| ty.as_instance().supertypes()).filter_map(|it: Instance| it.ty);
        let inherited =
            supertypes.filter(|ty| ty.is_abstract() && ty.assembly.is_subject() && self.is_foreign(&ty.name));
        let inherited: Vec<_> = inherited.filter(|ty| !ty.name.assembly.is_framework).unique_by(|ty| ty.id()).collect();
        if inherited.is_empty() {
            return;
        }

        let known_to_host = named_by(host_files);
        for contract in inherited.into_iter().filter(|ty| known_to_host.contains(&*ty.name)) {
            for ty in std::iter::once(contract).chain(in_signatures_of(contract)) {
                if loaded_twice.contains(ty.assembly.name()) {
                    self.faults.add_whole(LoadFault::LoadedTwice { plugin: self.caller, ty, contract });
                }
            }
        }
    }
}

/// The types that a host's program defines or refers to, and those that its libraries with load contexts do.
fn named_by(host_files: &[Arc<AssemblyFile>]) -> HashSet<&TypeName> {
    let mut names = HashSet::default();
    for module in host_files.iter().filter(|file| may_load_plugins(file)).map(|file| &file.manifest) {
        let rows = [Table::TypeRef, Table::TypeDef]
            .into_iter()
            .flat_map(|table| module.rows(table).map(move |row| table.row(row)));
        names.extend(rows.flat_map(|token| module.type_name(token)).map(|name| &**name));
    }
    names
}

fn in_signatures_of(contract: Type<'_>) -> Vec<Type<'_>> {
    let mut types = Vec::new();
    for sig in contract.members().flat_map(|member| member.def.sig.types()) {
        sig.for_each_name(&mut |name| types.extend(contract.world.resolve(name).found()));
    }
    types
}
