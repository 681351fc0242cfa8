//! A set of assemblies that load together, and the way from a type's name to its definition.

use std::sync::{Arc, LazyLock, OnceLock};

use foldhash::HashMap;
use smol_str::{SmolStr, StrExt};

use super::derivation::Heirs;
use super::{Assembly, Type};
use crate::base::{Error, limits};
use crate::input::{AssemblyFile, Candidate, Shelf};
use crate::metadata::{MethodSig, Primitive, Sig, TypeName};

/// The best-known framework types, for runs with no framework at hand. `outline.cs` is its source.
static OUTLINE: LazyLock<Option<Assembly>> = LazyLock::new(|| {
    let file = AssemblyFile::embedded("the framework outline", include_bytes!("outline.dll")).ok()?;
    Some(Assembly::new(file, false, true))
});
const CORE_LIBRARIES: [&str; 4] = ["System.Private.CoreLib", "System.Runtime", "mscorlib", "netstandard"];

/// Whether an assembly is one of the framework's, among which types move freely behind forwarders.
pub fn is_framework(assembly: &str) -> bool {
    let families = ["System.", "Microsoft.Bcl.", "Microsoft.Win32.", "Microsoft.VisualBasic"];
    matches!(assembly, "mscorlib" | "netstandard" | "System" | "Microsoft.CSharp" | "WindowsBase")
        || families.iter().any(|prefix| assembly.starts_with(prefix))
}

type Reference = (Candidate, OnceLock<Result<Option<Assembly>, Error>>);

pub struct World {
    subjects: Vec<Assembly>,
    positions: HashMap<SmolStr, usize>,
    shelves: Vec<(Shelf, OnceLock<HashMap<SmolStr, Reference>>)>,
    pub(super) heirs: OnceLock<Heirs>,
    /// The assembly at hand that defines `System.Object`.
    core: OnceLock<Option<SmolStr>>,
}

#[derive(Clone)]
pub enum Resolved<'w> {
    Found(Type<'w>),
    /// The assembly is there and lacks the type.
    Missing(&'w Assembly),
    /// This assembly would tell, and is not at hand.
    Absent(SmolStr),
}

impl World {
    /// `files` are what the run is about; `shelves` hold what they refer to.
    pub fn new(files: &[Arc<AssemblyFile>], shelves: Vec<Shelf>, with_internals: bool) -> Self {
        let subject = |file: &Arc<AssemblyFile>| {
            let has_friends = || file.attribute_texts("InternalsVisibleToAttribute").next().is_some();
            Assembly::new(file.clone(), with_internals && has_friends(), false)
        };
        let subjects: Vec<_> = files.iter().map(subject).collect();
        let positions = subjects
            .iter()
            .enumerate()
            .rev()
            .map(|(position, it)| (it.name().to_lowercase_smolstr(), position))
            .collect();
        let shelves = shelves.into_iter().map(|shelf| (shelf, OnceLock::new())).collect();
        Self { subjects, positions, shelves, heirs: OnceLock::new(), core: OnceLock::new() }
    }

    /// Lets the first assembly answer to a former name too, so that a rename is one change.
    pub fn also_named(mut self, name: &str) -> Self {
        self.positions.insert(name.to_lowercase_smolstr(), 0);
        self
    }

    /// Counts the internals of these assemblies as surface, whether or not they still have friends.
    pub fn with_internals_of(mut self, other: &Self) -> Self {
        for assembly in &mut self.subjects {
            assembly.with_internals = other.subject(assembly.name()).is_some_and(|it| it.with_internals);
        }
        self
    }

    pub fn subjects(&self) -> &[Assembly] {
        &self.subjects
    }

    pub fn subject(&self, name: &str) -> Option<&Assembly> {
        match &self.subjects[..] {
            [only] if only.name() == name => Some(only),
            subjects => subjects.get(*self.positions.get(&name.to_lowercase_smolstr())?),
        }
    }

    pub fn is_subject(&self, assembly: &Assembly) -> bool {
        self.subjects.as_ptr_range().contains(&std::ptr::from_ref(assembly))
    }

    pub fn assembly(&self, name: &str) -> Option<&Assembly> {
        self.subject(name).or_else(|| self.references(name).next())
    }

    /// Each copy of an assembly on the shelves, most trusted first.
    pub fn references(&self, name: &str) -> impl Iterator<Item = &Assembly> {
        let key = name.to_lowercase_smolstr();
        self.shelves.iter().filter_map(move |(shelf, listed)| {
            let listed = listed.get_or_init(|| {
                shelf.list().into_iter().rev().map(|(name, it)| (name.into(), (it, OnceLock::new()))).collect()
            });
            let (candidate, loaded) = listed.get(&key)?;
            let load = || Ok(candidate.open()?.map(|file| Assembly::new(file, false, shelf.is_default())));
            loaded.get_or_init(load).as_ref().ok()?.as_ref()
        })
    }

    /// Damage met so far in the subjects.
    pub fn problems(&self) -> impl Iterator<Item = Error> {
        self.subjects.iter().filter_map(Assembly::damage)
    }

    /// References that were needed and could not be read, in whole or in part.
    pub fn unreadable_references(&self) -> Vec<Error> {
        let tried = self.shelves.iter().filter_map(|(_, listed)| listed.get()).flat_map(HashMap::values);
        let trouble = |loaded: &Result<Option<Assembly>, Error>| match loaded {
            Ok(assembly) => assembly.as_ref()?.damage(),
            Err(error) => Some(error.clone()),
        };
        tried.filter_map(|(_, loaded)| trouble(loaded.get()?)).collect()
    }

    /// Every type that an assembly defines, in table order.
    pub fn types_of<'w>(&'w self, assembly: &'w Assembly) -> impl Iterator<Item = Type<'w>> {
        assembly.definitions().iter().map(move |def| Type { world: self, assembly, def })
    }

    pub fn defined_in<'w>(&'w self, assembly: &'w Assembly, name: &TypeName) -> Option<Type<'w>> {
        Some(Type { world: self, assembly, def: assembly.definition(name)? })
    }

    /// Follows a name through forwarders, as the runtime does.
    pub fn resolve(&self, name: &TypeName) -> Resolved<'_> {
        self.resolve_in(&name.assembly, name)
    }

    pub fn resolve_in(&self, assembly: &SmolStr, name: &TypeName) -> Resolved<'_> {
        match self.assembly(assembly) {
            Some(start) => self.resolve_from(start, name),
            None => Resolved::Absent(assembly.clone()),
        }
    }

    pub fn resolve_from<'w>(&'w self, start: &'w Assembly, name: &TypeName) -> Resolved<'w> {
        let mut assembly = start;
        for _ in 0..limits::NESTING {
            if let Some(ty) = self.defined_in(assembly, name) {
                return Resolved::Found(ty);
            }
            assembly = match assembly.forwarded_to(name).map(|target| (target, self.assembly(target))) {
                Some((_, Some(next))) => next,
                Some((target, None)) => return Resolved::Absent(target.clone()),
                None if assembly.is_stand_in => return Resolved::Absent(assembly.name().clone()),
                None => return Resolved::Missing(assembly),
            };
        }
        start.report(format!("the forwarders of {name} form a cycle"));
        Resolved::Missing(start)
    }

    /// The definition behind a name. A framework type is also looked for in the core library and in the outline.
    pub fn find(&self, name: &TypeName) -> Option<Type<'_>> {
        match self.resolve(name) {
            Resolved::Found(ty) => Some(ty),
            Resolved::Absent(assembly) if is_framework(&assembly) => {
                let cores = CORE_LIBRARIES.iter().filter_map(|core| self.assembly(core)).chain(&*OUTLINE);
                cores.filter_map(|core| self.defined_in(core, name)).find(|ty| ty.is_exposed())
            }
            _ => None,
        }
    }

    /// The same for a type that signatures spell with one byte. Nearly every lineage ends in one, so the way is kept.
    pub(super) fn find_primitive(&self, primitive: Primitive) -> Option<Type<'_>> {
        let home = || self.find(Primitive::Object.type_name()).filter(|ty| !ty.is_outlined());
        let core = match self.core.get_or_init(|| home().map(|ty| ty.assembly.name().clone())) {
            Some(name) => self.assembly(name),
            None => OUTLINE.as_ref(),
        };
        let name = primitive.type_name();
        core.and_then(|core| self.defined_in(core, name)).or_else(|| self.find(name))
    }

    /// Whether two names of one spelling are one type here. `Err` names the assembly that would tell.
    fn same_home(&self, old: &TypeName, new: &TypeName) -> Result<bool, SmolStr> {
        let is_outside_framework =
            |name: &TypeName| is_framework(&name.assembly) && self.subject(&name.assembly).is_none();
        if old.assembly == new.assembly || (is_outside_framework(old) && is_outside_framework(new)) {
            return Ok(true);
        }
        let home = |name| match self.resolve(name) {
            Resolved::Found(ty) => Some((ty.assembly.name().clone(), ty.assembly.is_stand_in)),
            Resolved::Absent(assembly) => Some((assembly, true)),
            Resolved::Missing(_) => None,
        };
        match (home(old), home(new)) {
            (None, _) | (_, None) => Ok(false),
            (Some((a, _)), Some((b, _))) if a.eq_ignore_ascii_case(&b) => Ok(true),
            (Some((a, a_is_vague)), Some((b, b_is_vague))) if is_framework(&a) && is_framework(&b) => {
                Ok(a_is_vague || b_is_vague)
            }
            (Some((absent, true)), _) | (_, Some((absent, true))) if !is_framework(&absent) => Err(absent),
            _ => Ok(false),
        }
    }

    /// Whether two types of one spelling are one to the runtime. `Err` names the assembly that would tell.
    pub fn same_type(&self, old: &Sig, new: &Sig) -> Result<bool, SmolStr> {
        if let (Sig::Named(old), Sig::Named(new)) = (old, new)
            && (old.is_value != new.is_value || !self.same_home(&old.name, &new.name)?)
        {
            return Ok(false);
        }
        self.all_same(old.parts().zip(new.parts()))
    }

    /// The same for two signatures of one spelling.
    pub fn same_signature(&self, old: &MethodSig, new: &MethodSig) -> Result<bool, SmolStr> {
        self.all_same(old.types().zip(new.types()))
    }

    fn all_same<'a>(&self, pairs: impl Iterator<Item = (&'a Sig, &'a Sig)>) -> Result<bool, SmolStr> {
        let mut verdict = Ok(true);
        for (old, new) in pairs.filter(|(old, _)| !matches!(old, Sig::Primitive(_))) {
            match self.same_type(old, new) {
                Ok(true) => {}
                Ok(false) => return Ok(false),
                doubt => verdict = doubt,
            }
        }
        verdict
    }
}

impl Type<'_> {
    fn is_outlined(self) -> bool {
        OUTLINE.as_ref().is_some_and(|outline| std::ptr::eq(outline, self.assembly))
    }

    /// Whether it comes from the outline and so lacks members and interfaces that the real type has.
    pub fn is_sketch(self) -> bool {
        self.is_outlined()
            && !self.is_interface()
            && !["Object", "ValueType"].iter().any(|name| self.name.is("System", name))
    }
}
