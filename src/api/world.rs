//! A set of assemblies that load together, and the way from a type's name to its definition.

use std::borrow::Cow;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use foldhash::{HashMap, HashSet};
use itertools::Itertools;

use super::assembly::Purpose;
use super::definitions::Row;
use super::derivation::Subtypes;
use super::find::FrameworkSources;
use super::hierarchy::KnownSupertypes;
use super::operators::OperatorsByType;
use super::references::{InstalledAssemblies, References};
use super::{Assembly, Type};
use crate::base::SimpleName;
use crate::base::{Error, Pattern, limits};
use crate::gap::{About, Gap, Gaps};
use crate::input::{AssemblyFile, SearchPath};
use crate::metadata::{AssemblyName, TypeName};
use crate::platform::Platform;

pub struct World {
    pub platform: Platform,
    /// The attributes that a team counts as API, besides the marks.
    pub api_attributes: Vec<Pattern>,
    subjects: Vec<Assembly>,
    /// Of the subjects, by name.
    positions: HashMap<SimpleName, usize>,
    search_paths: Vec<References>,
    pub(super) subtypes: OnceLock<Subtypes>,
    pub(super) operators: OnceLock<OperatorsByType>,
    pub(super) supertypes: KnownSupertypes,
    pub(super) framework: FrameworkSources,
    dependencies: Mutex<HashMap<SimpleName, HashSet<SimpleName>>>,
    static_names: OnceLock<HashSet<String>>,
    skipped: Mutex<HashSet<Gap>>,
}

#[derive(Clone)]
pub enum Resolved<'w> {
    Found(Type<'w>),
    /// The assembly is there and lacks the type.
    Missing(&'w Assembly),
    /// This assembly would tell, and is not at hand.
    Absent(AssemblyName),
}

impl World {
    /// `files` are what the run is about, and `search_paths` hold what they refer to.
    pub(super) fn new(
        files: &[Arc<AssemblyFile>],
        search_paths: Vec<SearchPath>,
        installed: &InstalledAssemblies,
        platform: Platform,
    ) -> Self {
        let subjects: Vec<_> = files.iter().map(|file| Assembly::new(file.clone(), Purpose::Subject)).collect();
        let mut positions = HashMap::default();
        for (position, subject) in subjects.iter().enumerate() {
            positions.entry(subject.name().clone()).or_insert(position);
        }
        Self {
            subjects,
            positions,
            search_paths: search_paths.into_iter().map(|path| References::new(path, installed.clone())).collect(),
            subtypes: OnceLock::new(),
            operators: OnceLock::new(),
            supertypes: KnownSupertypes::default(),
            framework: FrameworkSources::default(),
            platform,
            api_attributes: Vec::new(),
            dependencies: Mutex::default(),
            static_names: OnceLock::new(),
            skipped: Mutex::default(),
        }
    }

    /// Lets the first assembly answer to a former name too, so that a rename is one change.
    pub fn add_former_name(&mut self, name: &SimpleName) {
        self.positions.insert(name.clone(), 0);
    }

    /// Reads a subject as if it had a forwarder that it will be given.
    pub fn add_forwarder(&mut self, assembly: &SimpleName, name: &Arc<TypeName>) {
        for subject in self.subjects.iter_mut().filter(|subject| subject.name() == assembly) {
            subject.add_forwarder(name);
        }
    }

    /// Counts internals as surface in each assembly that has an `InternalsVisibleTo` attribute.
    pub fn include_internals(&mut self) {
        for assembly in &mut self.subjects {
            assembly.with_internals = !assembly.internals_visible_to().is_empty();
        }
    }

    /// Counts internals as surface wherever `old` does, even if the attribute is gone.
    pub fn include_internals_like(&mut self, old: &Self) {
        for assembly in &mut self.subjects {
            assembly.with_internals = old.subject(assembly.name()).is_some_and(|before| before.with_internals);
        }
    }

    pub fn search_paths(&self) -> Vec<SearchPath> {
        self.search_paths.iter().map(|references| references.path.clone()).collect()
    }

    pub fn subjects(&self) -> &[Assembly] {
        &self.subjects
    }

    /// Of two subjects with one name, the first.
    pub fn subject(&self, name: &SimpleName) -> Option<&Assembly> {
        match &self.subjects[..] {
            [only] if only.name() == name => Some(only),
            subjects => subjects.get(*self.positions.get(name)?),
        }
    }

    /// Whether a name says that its type is in one of the subjects.
    pub fn names_subject(&self, name: &TypeName) -> bool {
        self.subject(&name.assembly.name).is_some()
    }

    /// Whether a subject's references lead to an assembly, directly or through other subjects.
    pub fn depends_on(&self, subject: &SimpleName, other: &SimpleName) -> bool {
        let Some(start) = self.subject(subject) else { return false };
        if self.subjects.len() == 1 {
            return true;
        }
        let mut known = self.dependencies.lock().unwrap_or_else(PoisonError::into_inner);
        known.entry(subject.clone()).or_insert_with(|| self.dependencies_of(start)).contains(other)
    }

    /// Whether a static class of a subject, where extensions stand, has a member or a property of this name.
    pub fn has_static_member(&self, name: &str) -> bool {
        let names = self.static_names.get_or_init(|| {
            self.exposed_types().filter(|ty| ty.is_static()).flat_map(Type::member_names).map(Cow::into_owned).collect()
        });
        ["", "get_", "set_", "add_"].iter().any(|prefix| names.contains(&format!("{prefix}{name}")))
    }

    fn dependencies_of(&self, start: &Assembly) -> HashSet<SimpleName> {
        let (mut names, mut pending) = (HashSet::default(), vec![start]);
        while let Some(assembly) = pending.pop() {
            pending.extend(
                assembly
                    .file
                    .reference_names()
                    .filter(|name| names.insert(name.clone()))
                    .filter_map(|name| self.subject(&name)),
            );
        }
        names
    }

    pub fn assembly(&self, name: &SimpleName) -> Option<&Assembly> {
        self.subject(name).or_else(|| self.references(name).next())
    }

    /// The same, without the installed framework.
    pub fn own_assembly(&self, name: &SimpleName) -> Option<&Assembly> {
        let mut search_paths = self.search_paths.iter().filter(|references| !references.is_installed());
        self.subject(name).or_else(|| search_paths.find_map(|references| references.get(name)))
    }

    /// Each copy of an assembly on the search paths, most trusted first.
    pub fn references(&self, name: &SimpleName) -> impl Iterator<Item = &Assembly> + use<'_> {
        let name = name.clone();
        self.search_paths.iter().filter_map(move |references| references.get(&name))
    }

    /// Those that came as files or in a package. A folder's are read only when they are asked for by name.
    pub fn opened_references(&self) -> impl Iterator<Item = &Assembly> {
        self.search_paths.iter().flat_map(|references| {
            let files = match &references.path {
                SearchPath::Files(files) | SearchPath::Dependencies(files, _) => &files[..],
                _ => &[],
            };
            files.iter().filter_map(|file| references.get(&file.identity().name))
        })
    }

    /// Whether the user gave this assembly, as an input or as a reference.
    pub(super) fn is_supplied(&self, name: &SimpleName) -> bool {
        let mut chosen = self.search_paths.iter().filter(|references| !references.path.is_default());
        self.positions.contains_key(name) || chosen.any(|references| references.get(name).is_some())
    }

    /// Every limit that drops work says so here, or reports damage.
    pub fn note_skipped(&self, assembly: &SimpleName, target: String, message: impl Into<String>) {
        self.note(Gap::Limit { about: About { assembly: assembly.clone(), target }, skipped: message.into() });
    }

    /// For a gap that shows deep within a question.
    pub fn note(&self, gap: Gap) {
        self.skipped.lock().unwrap_or_else(PoisonError::into_inner).insert(gap);
    }

    /// Drops the gaps that have been noted, before the world serves another piece of work.
    pub fn forget_skipped(&mut self) {
        self.skipped = Mutex::default();
    }

    /// The damage and the limits that reading it has met so far.
    pub fn gaps(&self) -> Gaps {
        let mut gaps: Gaps = self.subjects.iter().filter_map(Assembly::damage).map(Gap::Damage).collect();
        let unusable = self.search_paths.iter().flat_map(References::problems).sorted_by_key(Error::to_string);
        gaps.extend(unusable.map(Gap::UnusableReference));
        for references in &self.search_paths {
            if let SearchPath::Dependencies(_, lacking) = &references.path {
                gaps.extend(lacking.iter().cloned());
            }
        }
        gaps.extend(self.skipped.lock().unwrap_or_else(PoisonError::into_inner).iter().cloned());
        gaps
    }

    /// Every type that an assembly defines, in table order.
    pub fn types_of<'w>(&'w self, assembly: &'w Assembly) -> impl Iterator<Item = Type<'w>> {
        let definitions = assembly.definitions().rows.iter().filter_map(Row::definition);
        definitions.map(move |def| Type { world: self, assembly, def })
    }

    /// Those that are public or protected, as is every type around them. The others are not decoded.
    pub fn exposed_in<'w>(&'w self, assembly: &'w Assembly) -> impl Iterator<Item = Type<'w>> {
        let rows = assembly.definitions().rows.iter().filter(|row| assembly.may_expose(row.flags));
        rows.filter_map(Row::definition)
            .map(move |def| Type { world: self, assembly, def })
            .filter(|ty| ty.is_exposed())
    }

    /// Those of every subject.
    pub fn exposed_types(&self) -> impl Iterator<Item = Type<'_>> {
        self.subjects.iter().flat_map(|assembly| self.exposed_in(assembly))
    }

    /// The type that this very assembly defines. Forwarders are not followed.
    pub fn defined_in<'w>(&'w self, assembly: &'w Assembly, name: &TypeName) -> Option<Type<'w>> {
        Some(Type { world: self, assembly, def: assembly.definition(name)? })
    }

    /// Follows a name through forwarders, as the runtime does.
    pub fn resolve(&self, name: &TypeName) -> Resolved<'_> {
        match self.assembly(&name.assembly.name) {
            Some(start) => self.resolve_from(start, name),
            None => Resolved::Absent(name.assembly.clone()),
        }
    }

    /// Starts in this assembly, whichever the name says.
    pub fn resolve_from<'w>(&'w self, start: &'w Assembly, name: &TypeName) -> Resolved<'w> {
        let mut assembly = start;
        for _ in 0..limits::NESTING {
            if let Some(ty) = self.defined_in(assembly, name) {
                return Resolved::Found(ty);
            }
            let Some(target) = assembly.forwarded_to(name) else {
                // The version that will be loaded may have the type.
                if assembly.is_default_reference() {
                    return Resolved::Absent(assembly.identity().assembly_name());
                }
                return Resolved::Missing(assembly);
            };
            match self.assembly(&target.name) {
                Some(next) => assembly = next,
                None => return Resolved::Absent(target.clone()),
            }
        }
        if self.forwards_back(assembly, name) {
            start.report(format!("the forwarders of {name} form a cycle"));
        } else {
            start.report(format!("the forwarders of {name} exceed the limit of {}", limits::NESTING));
        }
        Resolved::Missing(start)
    }

    fn forwards_back(&self, start: &Assembly, name: &TypeName) -> bool {
        let chain = std::iter::successors(Some(start), |assembly| self.assembly(&assembly.forwarded_to(name)?.name));
        chain.skip(1).take(limits::NESTING).any(|assembly| std::ptr::eq(assembly, start))
    }
}

impl<'w> Resolved<'w> {
    pub fn found(self) -> Option<Type<'w>> {
        match self {
            Self::Found(ty) => Some(ty),
            Self::Missing(_) | Self::Absent(_) => None,
        }
    }
}
