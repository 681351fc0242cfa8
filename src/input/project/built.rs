//! Finds what a project reference was last built into.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::locate::{artifacts_of, modified};
use crate::base::{Result, file, text};
use crate::input::{AssemblyFile, Cache, Framework};

/// `bin/x64/Debug/net8.0/win-x64` is the deepest that the SDK makes.
const DEPTH: usize = 4;

/// The newest build for this framework. `placeholder` is the file's name as the assets file has it.
pub fn newest_build(
    project: &Path,
    placeholder: &str,
    framework: Option<&Framework>,
    cache: &Cache,
) -> Result<Option<Arc<AssemblyFile>>> {
    let mut names = vec![placeholder.to_owned()];
    names.extend(assembly_name(project).map(|name| format!("{name}.dll")));
    let mut paths = Vec::new();
    for folder in std::iter::once(file::folder_of(project).join("bin")).chain(artifacts_of(project, "bin")) {
        collect(&folder, &names, 0, &mut paths);
    }
    paths.sort_by_cached_key(|path| std::cmp::Reverse(modified(path)));

    for path in paths {
        if let Some(build) = cache.open(&path)?
            && !build.is_reference_assembly()
            && is_for(&build, framework)
        {
            return Ok(Some(build));
        }
    }
    Ok(None)
}

/// An assembly does not name the platform of its framework.
fn is_for(build: &AssemblyFile, framework: Option<&Framework>) -> bool {
    match (build.declared_framework(), framework) {
        (Some(declared), Some(wanted)) => wanted.canonical_name().split('-').next() == Some(declared.name()),
        _ => true,
    }
}

/// The placeholder has the project's package id, which need not be its assembly's name.
fn assembly_name(project: &Path) -> Option<String> {
    let content = file::read_xml(project).ok()?;
    let document = text::xml(&content).ok()?;
    let stated = document.descendants().find(|node| node.has_tag_name("AssemblyName")).and_then(|node| node.text());
    Some(stated.or(project.file_stem()?.to_str())?.trim().to_owned())
}

fn collect(folder: &Path, names: &[String], depth: usize, found: &mut Vec<PathBuf>) {
    for path in file::list(folder).unwrap_or_default() {
        if names.contains(&file::name(&path)) {
            found.push(path);
        } else if depth < DEPTH && path.is_dir() {
            collect(&path, names, depth + 1, found);
        }
    }
}
