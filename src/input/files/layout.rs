//! Recognises what a tree of files is: a package, a build output with a folder per framework, or loose assemblies.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use rayon::prelude::*;

use super::archive::ASSEMBLY_EXTENSIONS;
use super::nuspec::Nuspec;
use super::release::{NativeAsset, Role};
use super::tree::{FolderListing, Tree, child};
use super::{Analyzer, AssemblyFile, Build, Release, archive};
use crate::base::{Error, Result, file};
use crate::gap::Gap;
use crate::input::Framework;
use crate::input::runtime::is_runtime_identifier;
use crate::metadata::{self, Module};

struct Scan {
    tree: Arc<Tree>,
    release: Release,
}

enum Examined {
    Assembly(Arc<AssemblyFile>),
    Skipped,
    Unrelated,
}

pub fn read(tree: Tree, label: String) -> Result<Release> {
    scan(tree, label)?.refuse_emptiness()
}

/// A package, packed or not, which may hold no assemblies.
pub fn read_package(path: &Path) -> Result<Release> {
    let tree = if path.is_dir() { Tree::Disk(path.to_owned()) } else { archive::unpack(path)? };
    scan(tree, path.display().to_string())
}

/// Finding no assembly is no error here.
pub fn scan(tree: Tree, label: String) -> Result<Release> {
    let mut scan = Scan { tree: Arc::new(tree), release: Release { label, ..Release::default() } };
    let root = scan.tree.list("")?;
    let has_asset_folders = ["lib", "ref"].iter().any(|name| root.folder(name).is_some());
    let holds_assemblies = root.files.iter().any(|name| file::stem_with(name, ASSEMBLY_EXTENSIONS).is_some());
    if !holds_assemblies {
        scan.release.package = Nuspec::find(&scan.tree)?.map(Arc::new);
    }
    if !holds_assemblies && (scan.release.package.is_some() || has_asset_folders) {
        scan.package(&root)?;
    } else {
        scan.folder(String::new(), root)?;
    }
    Ok(scan.release)
}

fn is_library_file(name: &str) -> bool {
    file::stem_with(name, &["dll"]).is_some_and(|stem| file::stem_with(stem, &["resources"]).is_none())
}

impl Scan {
    fn package(&mut self, root: &FolderListing) -> Result<()> {
        for (name, role) in [("ref", Role::Reference), ("lib", Role::Library)] {
            if let Some(folder) = root.folder(name) {
                self.frameworks(folder, &role)?;
            }
        }
        if let Some(folder) = root.folder("analyzers") {
            self.release.analyzers = Analyzer::all_in(&self.tree, folder)?;
        }
        let Some(runtimes) = root.folder("runtimes") else { return Ok(()) };
        for runtime in self.tree.list(runtimes)?.folders {
            let folder = child(runtimes, &runtime);
            let (listing, runtime) = (self.tree.list(&folder)?, runtime.to_lowercase());
            if let Some(lib) = listing.folder("lib") {
                self.frameworks(&child(&folder, lib), &Role::Runtime(runtime.clone()))?;
            }
            if let Some(native) = listing.folder("native") {
                self.native_assets(&child(&folder, native), &runtime)?;
            }
            if let Some(by_framework) = listing.folder("nativeassets").map(|name| child(&folder, name)) {
                for framework in self.tree.list(&by_framework)?.folders {
                    self.native_assets(&child(&by_framework, &framework), &runtime)?;
                }
            }
        }
        Ok(())
    }

    fn native_assets(&mut self, folder: &str, runtime: &str) -> Result<()> {
        for name in self.tree.list(folder)?.files {
            self.release.native_assets.push(NativeAsset {
                runtime: runtime.to_owned(),
                entry: child(folder, &name),
                name,
            });
        }
        Ok(())
    }

    fn frameworks(&mut self, parent: &str, role: &Role) -> Result<()> {
        let listing = self.tree.list(parent)?;
        let files = self.assemblies(parent, &listing.files);
        if !files.is_empty() && *role == Role::Library {
            self.release.builds.push(Build { role: role.clone(), framework: Some(Framework::any_desktop()), files });
        }
        let mut folders = Vec::new();
        for name in &listing.folders {
            let folder = child(parent, name);
            let names = self.tree.list(&folder)?.files;
            // `lib/de/` holds the satellites of the assemblies directly in `lib/`.
            if names.iter().any(|name| !name.to_lowercase().ends_with(".resources.dll")) {
                folders.push((Framework::parse(name), folder, names));
            }
        }

        // Most packages have one assembly in each folder, so the folders are inflated side by side.
        let found: Vec<_> = folders.par_iter().map(|(_, folder, names)| self.examine_all(folder, names)).collect();
        for ((framework, folder, names), found) in folders.into_iter().zip(found) {
            let files = self.choose(&folder, &names, found);
            self.release.builds.push(Build { role: role.clone(), framework: Some(framework), files });
        }
        Ok(())
    }

    fn folder(&mut self, folder: String, listing: FolderListing) -> Result<()> {
        let files = self.assemblies(&folder, &listing.files);
        if !files.is_empty() {
            self.release.builds.push(Build { role: Role::Library, framework: None, files });
            self.skip_builds_in(&folder, &listing);
            return Ok(());
        }
        for name in listing.folders.iter().filter(|name| Framework::parse(name).is_known()) {
            self.build_output(&child(&folder, name), &Framework::parse(name))?;
        }
        // An archive often wraps everything in a folder or two.
        let mut wrappers = listing.folders.iter().filter(|name| *name != "__MACOSX");
        let may_descend = matches!(*self.tree, Tree::Memory(_)) && folder.matches('/').count() < 8;
        match (wrappers.next(), wrappers.next()) {
            (Some(only), None) if may_descend && self.release.builds.is_empty() => {
                let inner = child(&folder, only);
                let listing = self.tree.list(&inner)?;
                self.folder(inner, listing)
            }
            _ => Ok(()),
        }
    }

    /// `net8.0/`. With a `RuntimeIdentifier`, the SDK builds into `net8.0/win-x64/` instead.
    fn build_output(&mut self, folder: &str, framework: &Framework) -> Result<()> {
        let listing = self.tree.list(folder)?;
        let files = self.assemblies(folder, &listing.files);
        if !files.is_empty() {
            self.release.builds.push(Build { role: Role::Library, framework: Some(framework.clone()), files });
            self.skip_builds_in(folder, &listing);
            return Ok(());
        }

        // Callers are taken to be compiled against the first, and to load the one for their runtime.
        let mut is_first = true;
        for runtime in listing.folders.iter().filter(|name| is_runtime_identifier(name)) {
            let inner = child(folder, runtime);
            let files = self.assemblies(&inner, &self.tree.list(&inner)?.files);
            if !files.is_empty() {
                let role = if is_first { Role::Library } else { Role::Runtime(runtime.to_lowercase()) };
                self.release.builds.push(Build { role, framework: Some(framework.clone()), files });
                is_first = false;
            }
        }
        Ok(())
    }

    /// The assemblies directly in a folder are its build. Those below it may be older or newer, and are only named.
    fn skip_builds_in(&mut self, folder: &str, listing: &FolderListing) {
        for name in &listing.folders {
            let inner = child(folder, name);
            if Framework::parse(name).is_known() || is_runtime_identifier(name) {
                self.release.gaps.add(Gap::BuildFolderSkipped(self.tree.label(&inner)));
            } else if self.tree.list(&inner).is_ok_and(|below| below.files.iter().any(|name| is_library_file(name))) {
                self.release.gaps.add(Gap::SubfolderSkipped(self.tree.label(&inner)));
            }
        }
    }

    /// The assemblies among these files, in order of name.
    fn assemblies(&mut self, folder: &str, names: &[String]) -> Vec<Arc<AssemblyFile>> {
        self.choose(folder, names, self.examine_all(folder, names))
    }

    fn examine_all(&self, folder: &str, names: &[String]) -> Vec<Result<Examined>> {
        names.par_iter().map(|name| self.examine(&child(folder, name))).collect()
    }

    /// One file for each assembly. `found` is what each of `names` holds.
    fn choose(&mut self, folder: &str, names: &[String], found: Vec<Result<Examined>>) -> Vec<Arc<AssemblyFile>> {
        let mut by_name = BTreeMap::new();
        let mut skipped = Vec::new();
        for (name, found) in names.iter().zip(found) {
            match found {
                Ok(Examined::Assembly(assembly)) => {
                    let key = assembly.identity().name.clone();
                    let stem = file::stem_with(name, ASSEMBLY_EXTENSIONS);
                    let is_misnamed = stem.is_none_or(|stem| key != stem);
                    by_name.entry(key).or_insert_with(Vec::new).push((is_misnamed, assembly));
                }
                Ok(Examined::Skipped) => skipped.push(name.clone()),
                Ok(Examined::Unrelated) => {}
                Err(problem) => self.release.gaps.add(Gap::Damage(problem)),
            }
        }
        if !skipped.is_empty() {
            self.release.gaps.add(Gap::NotAssemblies { folder: self.tree.label(folder), files: skipped });
        }
        let mut chosen = Vec::new();
        for mut copies in by_name.into_values() {
            // The runtime loads the file that has the assembly's name.
            copies.sort_by_key(|(is_misnamed, _)| *is_misnamed);
            let mut copies = copies.into_iter().map(|(_, assembly)| assembly);
            chosen.extend(copies.next());
            for copy in copies {
                self.release.gaps.add(Gap::SecondCopy { file: copy.label.clone(), assembly: copy.name().clone() });
            }
        }
        chosen
    }

    fn examine(&self, entry: &str) -> Result<Examined> {
        let must_be_readable = file::stem_with(entry, ASSEMBLY_EXTENSIONS).is_some();
        let Some(source) = self.tree.listed_source(entry) else { return Ok(Examined::Unrelated) };
        match Module::read(source) {
            Ok(module) if !module.has_manifest() => Ok(Examined::Unrelated),
            Ok(module) if !module.identity.culture.is_empty() && module.identity.name.ends_with(".resources") => {
                Ok(Examined::Skipped)
            }
            Ok(module) => AssemblyFile::join(module, &self.tree, entry).map(Examined::Assembly),
            Err(_) if !must_be_readable => Ok(Examined::Unrelated),
            Err(metadata::Error::Native) => Ok(Examined::Skipped),
            Err(cause) => Err(Error::damaged(self.tree.label(entry), cause)),
        }
    }
}
