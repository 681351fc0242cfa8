use std::sync::{Arc, OnceLock};

use super::SourceLine;
use super::symbols::Symbols;
use super::tree::{self, Tree};
use crate::base::SimpleName;
use crate::base::{Error, ErrorKind, OrBlame, Result, text};
use crate::input::{Framework, PackageVersion};
use crate::metadata::{Identity, Module, Table, Version, col};
use crate::platform::table::Profiles;
use crate::platform::{Platform, Runtime};

/// One assembly as it was found: its modules, and where they came from.
#[derive(Debug)]
pub struct AssemblyFile {
    /// How messages name it.
    pub label: String,
    /// Its path inside its package or folder.
    pub entry: String,
    pub manifest: Arc<Module>,
    pub other_modules: Vec<Arc<Module>>,
    /// What it says it was built for, or what its references give away.
    pub framework: Option<Framework>,
    tree: Arc<Tree>,
    symbols: OnceLock<Option<Symbols>>,
    version: OnceLock<Option<PackageVersion>>,
}

impl AssemblyFile {
    /// Completes a module with those that its manifest lists.
    pub(super) fn join(manifest: Module, tree: &Arc<Tree>, entry: &str) -> Result<Arc<Self>> {
        let label = tree.label(entry);
        let mut names = manifest.other_modules().or_blame_as(ErrorKind::Damaged, &label)?;
        names.sort_by_key(|name| name.to_lowercase());
        names.dedup_by_key(|name| name.to_lowercase());
        let mut other_modules = Vec::new();
        for name in names {
            // A module is a file beside the manifest, never a path.
            let missing = || Error::damaged(&label, format!("its module {name} is missing"));
            if name.contains(['/', '\\', ':']) {
                return Err(missing());
            }
            let sibling = tree::child(tree::split(entry).0, &name);
            let mut module = Module::read(tree.source(&sibling).ok_or_else(missing)?)
                .or_blame_as(ErrorKind::Damaged, tree.label(&sibling))?;
            module.identity = manifest.identity.clone();
            other_modules.push(Arc::new(module));
        }
        let (entry, tree, symbols, version) = (entry.to_owned(), tree.clone(), OnceLock::new(), OnceLock::new());
        let file =
            Self { label, entry, manifest: Arc::new(manifest), other_modules, framework: None, tree, symbols, version };
        Ok(Arc::new(Self { framework: file.find_framework(), ..file }))
    }

    /// A chunk of the built-in table.
    pub fn built_in(chunk: &[u8], profile: Profiles) -> Result<Arc<Self>> {
        const LABEL: &str = "the built-in table";
        let module = Module::built_in(chunk, profile).or_blame_as(ErrorKind::Damaged, LABEL)?;
        Self::join(module, &Arc::new(Tree::Memory(tree::Memory::default())), LABEL)
    }

    #[cfg(any(test, fuzzing))]
    pub fn embedded(name: &str, bytes: &[u8]) -> Result<Arc<Self>> {
        let module = Module::read(crate::metadata::Source::Memory(Arc::new(bytes.to_vec())))
            .or_blame_as(ErrorKind::Damaged, name)?;
        Self::join(module, &Arc::new(Tree::Memory(tree::Memory::default())), name)
    }

    pub fn identity(&self) -> &Identity {
        &self.manifest.identity
    }

    pub fn name(&self) -> &SimpleName {
        &self.identity().name
    }

    pub fn modules(&self) -> impl Iterator<Item = &Arc<Module>> {
        std::iter::once(&self.manifest).chain(&self.other_modules)
    }

    pub fn has_same_metadata(&self, other: &Self) -> bool {
        self.modules().map(|module| &module.heaps.bytes).eq(other.modules().map(|module| &module.heaps.bytes))
    }

    /// The first argument of each assembly-level attribute with this type name.
    pub fn attribute_texts(&self, name: &'static str) -> impl Iterator<Item = String> {
        let module = &self.manifest;
        let rows = module.attributes(Table::Assembly.row(1));
        let rows = rows.filter(move |&row| module.attribute_type(row).is_ok_and(|it| it.name == name));
        rows.filter_map(|row| Some(module.attribute_arguments(row, &|_| None).ok()?.text(0).unwrap_or_default()))
    }

    /// The assemblies that `InternalsVisibleTo` or its like names, without their keys.
    pub fn assemblies_named_by(&self, attribute: &'static str) -> Vec<SimpleName> {
        let name = |text: String| SimpleName::from(text.split(',').next().unwrap_or_default().trim());
        let mut names: Vec<_> = self.attribute_texts(attribute).map(name).collect();
        names.sort();
        names.dedup();
        names
    }

    /// Told by what only these compilers write. A small library in Visual Basic may have none of it.
    pub fn language_other_than_csharp(&self) -> Option<&'static str> {
        let module = &self.manifest;
        if module.attribute_types(Table::Assembly.row(1)).any(|it| it.name == "FSharpInterfaceDataVersionAttribute") {
            return Some("F#");
        }
        let mut types = [Table::TypeRef, Table::TypeDef]
            .into_iter()
            .flat_map(|table| module.rows(table).map(move |row| table.row(row)));
        let has_helpers = types.any(|it| {
            module.type_name(it).is_ok_and(|name| name.namespace == "Microsoft.VisualBasic.CompilerServices")
        });
        let has_setter = module
            .rows(Table::Param)
            .any(|row| module.string(col::Param::Name, row).is_ok_and(|name| name == "AutoPropertyValue"));
        if has_helpers || has_setter { Some("Visual Basic") } else { None }
    }

    pub fn is_reference_assembly(&self) -> bool {
        self.attribute_texts("ReferenceAssemblyAttribute").next().is_some()
    }

    /// Its informational version, or else that of its identity.
    pub fn product_version(&self) -> Option<&PackageVersion> {
        let read = || {
            let informational = self.attribute_texts("AssemblyInformationalVersionAttribute").next();
            let informational = informational.and_then(|text| PackageVersion::parse(&text));
            informational.or_else(|| PackageVersion::parse(&self.identity().version.to_string()))
        };
        self.version.get_or_init(read).as_ref()
    }

    pub fn file_version(&self) -> Option<Version> {
        Version::parse(&self.attribute_texts("AssemblyFileVersionAttribute").next()?)
    }

    /// A file of text in its folder, package or bundle.
    pub fn text_beside(&self, name: &str) -> Result<Option<String>> {
        let entry = tree::child(tree::split(&self.entry).0, name);
        let Some(source) = self.tree.source(&entry) else { return Ok(None) };
        let label = self.tree.label(&entry);
        text::decode(&source.bytes().or_blame(&label)?).map(Some).or_blame(label)
    }

    /// The name of its file.
    pub fn file_name(&self) -> &str {
        tree::split(&self.entry).1
    }

    pub fn declared_framework(&self) -> Option<Framework> {
        self.attribute_texts("TargetFrameworkAttribute").next().map(|name| Framework::parse(&name))
    }

    fn find_framework(&self) -> Option<Framework> {
        self.declared_framework().or_else(|| self.refers_to(&"mscorlib".into()).then(|| Framework::parse("net481")))
    }

    /// That of its framework, or else the one that its references give away.
    fn platform(&self) -> Option<Platform> {
        if let Some(framework) = &self.framework {
            return framework.platform();
        }
        if let Some(standard) = self.reference_to(&"netstandard".into()) {
            return Some(Platform::new(Runtime::NetStandard, standard.version.0));
        }
        match self.reference_to(&"System.Runtime".into())?.version.0 {
            [major, ..] if major >= 5 => Some(Platform::new(Runtime::Net, [major, 0, 0, 0])),
            [4, 2, ..] => Some(Platform::new(Runtime::Net, [2, 0, 0, 0])),
            [4, ..] => Some(Platform::new(Runtime::NetStandard, [1, 0, 0, 0])),
            _ => None,
        }
    }

    /// Whether its framework lets an interface's method have a body. One that it does not name is taken to.
    pub fn has_default_interface_methods(&self) -> bool {
        match &self.framework {
            Some(framework) => framework.can_use(&Framework::parse("netstandard2.1")),
            None => self.reference_to(&"netstandard".into()).is_none_or(|standard| standard.version.0 >= [2, 1, 0, 0]),
        }
    }

    pub fn reference_names(&self) -> impl Iterator<Item = SimpleName> {
        let module = &self.manifest;
        module.rows(Table::AssemblyRef).filter_map(|row| Some(module.string(col::AssemblyRef::Name, row).ok()?.into()))
    }

    /// The highest version of an assembly that it asks for.
    pub fn reference_to(&self, assembly: &SimpleName) -> Option<Identity> {
        let module = &self.manifest;
        let is_named = |row: &u32| module.string(col::AssemblyRef::Name, *row).is_ok_and(|it| *assembly == *it);
        let rows = module.rows(Table::AssemblyRef).filter(is_named);
        rows.filter_map(|row| Identity::of_reference(module, row).ok()).max_by_key(|reference| reference.version)
    }

    pub fn refers_to(&self, assembly: &SimpleName) -> bool {
        self.reference_names().any(|name| name == *assembly)
    }

    /// The libraries that its `DllImport` attributes name, as `native_library_name` spells them.
    pub fn native_imports(&self) -> impl Iterator<Item = String> {
        let module = &self.manifest;
        let names = module.rows(Table::ModuleRef).flat_map(|row| module.string(col::ModuleRef::Name, row));
        names.filter_map(|name| native_library_name(&name).or_else(|| native_library_name(&format!("{name}.so"))))
    }

    /// The name of its file, without the extension.
    pub fn file_stem(&self) -> &str {
        let name = self.file_name();
        name.rsplit_once('.').map_or(name, |(stem, _)| stem)
    }

    /// The source line of an IL offset in a method of the manifest module, or with no offset the method's first line.
    pub fn source_line(&self, method: u32, offset: Option<u32>) -> Option<SourceLine> {
        self.symbols()?.line(method, offset)
    }

    pub fn source_file_of_type(&self, ty: u32) -> Option<SourceLine> {
        self.symbols()?.file_of_type(ty)
    }

    pub fn has_symbols(&self) -> bool {
        self.symbols().is_some()
    }

    fn symbols(&self) -> Option<&Symbols> {
        self.symbols.get_or_init(|| Symbols::find(&self.manifest, &self.tree, &self.entry)).as_ref()
    }
}
/// The platform on which consumers on `framework` use these files. With none, it is the highest that the files need.
pub fn platform_of(framework: Option<&Framework>, files: &[Arc<AssemblyFile>]) -> Platform {
    let needed = || files.iter().filter_map(|file| file.platform()).max_by_key(|platform| platform.rank());
    framework.and_then(Framework::platform).or_else(needed).unwrap_or_default()
}

/// `acme` for `libacme.so.1`, `libacme.dylib` and `Acme.dll`. Symbols and the like have none.
pub fn native_library_name(file: &str) -> Option<String> {
    let file = file.to_lowercase();
    let unversioned = file.split_once(".so.").map(|(stem, _)| stem);
    let stem = unversioned.or_else(|| crate::base::file::stem_with(&file, &["dll", "so", "dylib", "a"]))?;
    Some(stem.strip_prefix("lib").unwrap_or(stem).to_owned())
}
