//! `[assembly: TypeForwardedTo(typeof(Result<>))]`, for a type that is now in another assembly.

use std::sync::Arc;

use foldhash::HashSet;

use super::{Code, Patch};
use crate::api::{Assembly, Reach, Type, World, docid};
use crate::metadata::TypeName;
use crate::syntax::{Names, Style, is_written};

#[derive(Clone, Copy)]
pub struct Forwarder<'w> {
    /// The new version of the assembly in which callers look for the type.
    pub from: &'w Assembly,
    pub to: Type<'w>,
    /// It needs a reference to its target, and two projects cannot refer to each other.
    pub is_circular: bool,
}

impl<'w> Forwarder<'w> {
    /// To the public type of this name in the release, or in an assembly that the user supplied with it.
    /// A default reference may be of a later framework, which has types that the build's own lacks.
    pub fn find(old: &World, world: &'w World, from: &'w Assembly, name: &TypeName) -> Option<Self> {
        // A nested type goes where the type around it goes.
        if name.outer.is_some() {
            return None;
        }
        let referenced = from.file.reference_names().filter_map(|name| world.own_assembly(&name));
        let mut assemblies = world.subjects().iter().chain(referenced).chain(world.opened_references());
        let to = assemblies.find_map(|assembly| {
            let ty = world.defined_in(assembly, name)?;
            let is_usable = ty.reach() == Reach::Everyone && !assembly.is_default_reference();
            if is_usable && assembly.name() != from.name() { Some(ty) } else { None }
        })?;
        // A project may keep a reference that its assembly no longer uses, so the old version counts too.
        let did_depend = old.subject(to.assembly.name()).is_some_and(|before| depends_on(before, from, old));
        Some(Self { from, to, is_circular: did_depend || depends_on(to.assembly, from, world) })
    }

    pub fn one_line(name: &TypeName) -> String {
        format!("[assembly: TypeForwardedTo(typeof({}))]", Names::unbound(name))
    }

    /// `None` if C# cannot name the type.
    pub fn patch(self) -> Option<Patch> {
        Self::patch_for(self.from, &self.to.name)
    }

    /// `name` carries the assembly that the type is in now.
    pub fn patch_for(from: &Assembly, name: &Arc<TypeName>) -> Option<Patch> {
        let ty = Names::without_scope(Style::Source).unbound_name(name);
        if !is_written(&ty) {
            return None;
        }
        let attribute = format!("[assembly: global::System.Runtime.CompilerServices.TypeForwardedTo(typeof({ty}))]");
        Some(Patch {
            assembly: from.name().clone(),
            framework: None,
            restores: docid::of_type(name),
            code: Code::Forwarder { name: Arc::clone(name), attribute },
        })
    }
}

/// Directly, or through other assemblies of its release.
fn depends_on(start: &Assembly, other: &Assembly, world: &World) -> bool {
    let mut seen = HashSet::default();
    let mut waiting = vec![start];
    while let Some(assembly) = waiting.pop() {
        if assembly.file.refers_to(other.name()) {
            return true;
        }
        let fresh = assembly.file.reference_names().filter(|name| seen.insert(name.clone()));
        waiting.extend(fresh.filter_map(|name| world.subject(&name)));
    }
    false
}
