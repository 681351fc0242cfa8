//! What a program's own code does to the way in which assemblies are loaded.

use crate::input::AssemblyFile;
use crate::metadata::{Table, col};

const LOAD_CONTEXT: (&str, &str) = ("System.Runtime.Loader", "AssemblyLoadContext");
const APP_DOMAIN: (&str, &str) = ("System", "AppDomain");
const ASSEMBLY: (&str, &str) = ("System.Reflection", "Assembly");

/// The event by which it supplies assemblies that the loader does not find.
pub fn resolving_event(file: &AssemblyFile) -> Option<&'static str> {
    if calls(file, APP_DOMAIN, "add_AssemblyResolve") {
        Some("AssemblyResolve")
    } else if calls(file, LOAD_CONTEXT, "add_Resolving") {
        Some("Resolving")
    } else {
        None
    }
}

/// A subclass of `AssemblyLoadContext` calls its constructor too.
pub fn creates_load_contexts(file: &AssemblyFile) -> bool {
    calls(file, LOAD_CONTEXT, ".ctor") || calls(file, ASSEMBLY, "LoadFile") || calls(file, APP_DOMAIN, "CreateDomain")
}

fn calls(file: &AssemblyFile, (namespace, ty): (&str, &str), method: &str) -> bool {
    let module = &file.manifest;
    let has_name = |row: &u32| module.string(col::MemberRef::Name, *row).is_ok_and(|name| name == method);
    let owners =
        module.rows(Table::MemberRef).filter(has_name).flat_map(|row| module.token(col::MemberRef::Class, row));
    owners
        .filter(|it| it.table == Table::TypeRef)
        .flat_map(|it| module.type_name(it))
        .any(|name| name.is(namespace, ty))
}

/// The program itself, or the library to which it leaves that.
pub fn may_load_plugins(file: &AssemblyFile) -> bool {
    file.manifest.image.has_entry_point() || creates_load_contexts(file)
}
