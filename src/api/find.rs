//! The definition behind a name, wherever it is known from: a file, the built-in table, or the installed framework.

use std::sync::OnceLock;

use super::{Resolved, Type, World};
use crate::base::SimpleName;
use crate::metadata::{AssemblyName, TypeName};
use crate::platform::{core_libraries, is_in_asp_net_core};

/// What a world has of the framework, beside the table.
#[derive(Default)]
pub struct FrameworkSources {
    /// Those among its subjects and supplied references.
    core_libraries: OnceLock<Vec<SimpleName>>,
    prefers_installed: OnceLock<bool>,
}

impl World {
    /// The table comes before what is installed, so that every machine gives the same verdict.
    pub fn find(&self, name: &TypeName) -> Option<Type<'_>> {
        let home = match self.own_assembly(&name.assembly.name).map(|start| self.resolve_from(start, name)) {
            Some(Resolved::Found(ty)) if !ty.assembly.is_installed() => return Some(ty),
            Some(Resolved::Missing(_)) => return None,
            Some(Resolved::Found(ty)) => ty.name.assembly.clone(),
            Some(Resolved::Absent(assembly)) => assembly,
            None => name.assembly.clone(),
        };
        self.find_in_framework(name, &home).or_else(|| self.resolve(name).found())
    }

    fn find_in_framework(&self, name: &TypeName, home: &AssemblyName) -> Option<Type<'_>> {
        if !home.is_framework && !is_in_asp_net_core(&home.name) {
            return None;
        }
        let cores = self.own_core_libraries().iter().filter_map(|core| self.own_assembly(core));
        if let Some(ty) = cores.filter_map(|core| self.defined_in(core, name)).find(|ty| ty.is_exposed()) {
            return Some(ty);
        }
        if self.prefers_installed()
            && let Resolved::Found(ty) = self.resolve(name)
        {
            return Some(ty);
        }
        self.built_in(name)
    }

    fn own_core_libraries(&self) -> &[SimpleName] {
        let at_hand = || core_libraries().into_iter().filter(|core| self.own_assembly(core).is_some()).collect();
        self.framework.core_libraries.get_or_init(at_hand)
    }

    /// Whether the table lacks the platform's version of .NET, and this machine has it.
    fn prefers_installed(&self) -> bool {
        *self.framework.prefers_installed.get_or_init(|| {
            let Some(major) = self.platform.net_major() else { return false };
            !self.platform.is_in_table()
                && self.references(&AssemblyName::CORE.name).any(|core| core.identity().version.0[0] == major)
        })
    }
}
