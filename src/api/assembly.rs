use std::sync::{Arc, Mutex, OnceLock};

use foldhash::HashMap;

use super::definitions::Definitions;
use super::ty::TypeDef;
use super::{Access, Mark, Marks, Reach, World};
use crate::base::Error;
use crate::base::SimpleName;
use crate::input::AssemblyFile;
use crate::metadata::{self, AssemblyName, Identity, Sig, Table, TypeName, col};

/// One assembly's types and forwarders, indexed on first use.
#[derive(Debug)]
pub struct Assembly {
    pub file: Arc<AssemblyFile>,
    /// Whether its internals count as surface.
    pub with_internals: bool,
    purpose: Purpose,
    definitions: OnceLock<Definitions>,
    forwarders: OnceLock<Forwarders>,
    attribute_types: OnceLock<Vec<Arc<TypeName>>>,
    marks: OnceLock<Marks>,
    damage: Mutex<Option<String>>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Purpose {
    /// The run is about it.
    Subject,
    /// The user supplied it for the subjects to refer to.
    Reference,
    /// The subjects' package depends on it, in this version.
    Dependency,
    /// A part of the machine's .NET or Mono, which may not be the version that will be loaded.
    Installed,
    /// Some types of the built-in table.
    BuiltIn,
}

#[derive(Debug, Default)]
struct Forwarders {
    /// Each carries the assembly that it is forwarded to.
    names: Vec<Arc<TypeName>>,
    targets: HashMap<Arc<TypeName>, AssemblyName>,
}

impl Assembly {
    pub(super) fn new(file: Arc<AssemblyFile>, purpose: Purpose) -> Self {
        Self {
            file,
            with_internals: false,
            purpose,
            definitions: OnceLock::new(),
            forwarders: OnceLock::new(),
            attribute_types: OnceLock::new(),
            marks: OnceLock::new(),
            damage: Mutex::new(None),
        }
    }

    pub fn identity(&self) -> &Identity {
        self.file.identity()
    }

    pub fn name(&self) -> &SimpleName {
        &self.identity().name
    }

    /// Whether the run is about it.
    pub fn is_subject(&self) -> bool {
        self.purpose == Purpose::Subject
    }

    /// Whether it is of the installed or the built-in framework, and so was not supplied by the user.
    pub fn is_default_reference(&self) -> bool {
        matches!(self.purpose, Purpose::Installed | Purpose::BuiltIn)
    }

    /// Whether the subjects' package depends on it.
    pub fn is_dependency(&self) -> bool {
        self.purpose == Purpose::Dependency
    }

    pub(super) fn is_installed(&self) -> bool {
        self.purpose == Purpose::Installed
    }

    pub fn is_built_in(&self) -> bool {
        self.purpose == Purpose::BuiltIn
    }

    /// Remembers damage that hides part of the surface. Of several, the least is kept, whichever thread finds it.
    pub fn report(&self, damage: impl ToString) {
        let damage = damage.to_string();
        if let Ok(mut known) = self.damage.lock()
            && known.as_ref().is_none_or(|known| damage < *known)
        {
            *known = Some(damage);
        }
    }

    /// An error becomes `None`, and is kept as this assembly's damage.
    pub fn or_report<T>(&self, result: metadata::Result<T>) -> Option<T> {
        result.map_err(|damage| self.report(damage)).ok()
    }

    /// What was found wrong in the parts read so far.
    pub fn damage(&self) -> Option<Error> {
        self.damage.lock().ok()?.as_ref().map(|cause| Error::damaged(&self.file.label, cause.as_str()))
    }

    pub(super) fn definitions(&self) -> &Definitions {
        self.definitions.get_or_init(|| self.index_definitions())
    }

    fn index_definitions(&self) -> Definitions {
        let mut definitions = Definitions::default();
        for module in self.file.modules() {
            definitions.reserve(module.row_count(Table::TypeDef) as usize);
            for (row, hash) in module.hashes_of_definitions() {
                let flags = module.number(col::TypeDef::Flags, row).unwrap_or_default();
                if let Err(damage) = hash.and_then(|hash| definitions.add(module, row, flags, hash))
                    && self.may_expose(flags)
                {
                    self.report(damage);
                }
            }
        }
        definitions
    }

    /// Whether a type with these flags is public or protected. The types around it may still hide it.
    pub(super) fn may_expose(&self, flags: u32) -> bool {
        Access::of_type(flags).reach(self.with_internals) > Reach::Nobody
    }

    fn index_forwarders(&self) -> Forwarders {
        let (module, mut forwarders) = (&self.file.manifest, Forwarders::default());
        for row in module.rows(Table::ExportedType) {
            let Some(name) = self.or_report(module.type_name(Table::ExportedType.row(row))) else { continue };
            // A type that another module of this assembly defines is exported too.
            if self.definition(name).is_none()
                && forwarders.targets.insert(name.clone(), name.assembly.clone()).is_none()
            {
                forwarders.names.push(name.clone());
            }
        }
        forwarders
    }

    pub(super) fn definition(&self, name: &TypeName) -> Option<&TypeDef> {
        self.definitions().find(name)
    }

    pub(super) fn add_forwarder(&mut self, name: &Arc<TypeName>) {
        let mut forwarders = self.forwarders.take().unwrap_or_else(|| self.index_forwarders());
        forwarders.targets.insert(name.clone(), name.assembly.clone());
        self.forwarders = forwarders.into();
    }

    pub fn forwarders(&self) -> &[Arc<TypeName>] {
        &self.forwarders.get_or_init(|| self.index_forwarders()).names
    }

    /// The assembly that a type is forwarded to. Nested types follow the one around them.
    pub fn forwarded_to(&self, name: &TypeName) -> Option<&AssemblyName> {
        self.forwarders.get_or_init(|| self.index_forwarders()).targets.get(name.outermost())
    }

    /// The names of the assemblies that may use its internals.
    pub fn internals_visible_to(&self) -> Vec<SimpleName> {
        self.file.assemblies_named_by("InternalsVisibleToAttribute")
    }

    /// The names of the assemblies whose access checks it asks the runtime to skip.
    pub fn ignores_access_checks_to(&self) -> Vec<SimpleName> {
        self.file.assemblies_named_by("IgnoresAccessChecksToAttribute")
    }

    /// Whether outsiders can name every type in a signature of this assembly.
    pub fn exposes(&self, sig: &Sig, world: &World) -> bool {
        let is_own = |name: &TypeName| world.names_subject(name) || name.is_in(self.name());
        let is_hidden = |name: &TypeName| is_own(name) && world.find(name).is_some_and(|ty| !ty.is_exposed());
        !sig.mentions(is_hidden)
    }

    /// Of the attributes on the assembly and on its manifest module.
    pub fn attribute_types(&self) -> &[Arc<TypeName>] {
        let on = |table: Table| self.file.manifest.attribute_types(table.row(1));
        self.attribute_types.get_or_init(|| on(Table::Assembly).chain(on(Table::Module)).collect())
    }

    pub fn has(&self, mark: Mark) -> bool {
        self.marks.get_or_init(|| self.attribute_types().iter().filter_map(|name| Mark::of(name)).collect()).has(mark)
    }
}
