//! Expands `*`, `?` and `**` in paths, as Windows shells and configuration files leave that to the program.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Component, Path, PathBuf};

use super::{Release, archive, open_even_if_empty, open_path};
use crate::base::PackageId;
use crate::base::Pattern;
use crate::base::text;
use crate::base::{Error, ErrorKind, OrBlame, Result, file};
use crate::gap::{Gap, Gaps};
use crate::input::Framework;

fn has_wildcard(component: &Component) -> bool {
    matches!(component, Component::Normal(name) if name.to_string_lossy().contains(['*', '?']))
}

pub fn is_pattern(path: &Path) -> bool {
    path.components().any(|component| has_wildcard(&component)) && !path.exists()
}

/// The paths that match, in order. None is an error.
pub fn expand(pattern: &Path) -> Result<Vec<PathBuf>> {
    let mut paths = vec![PathBuf::new()];
    for component in pattern.components() {
        if !has_wildcard(&component) {
            for path in &mut paths {
                path.push(component);
            }
            continue;
        }
        if component.as_os_str() == "**" {
            paths = with_all_subfolders(paths);
            continue;
        }
        let wanted =
            Pattern::new(&component.as_os_str().to_string_lossy().to_lowercase()).or_blame(pattern.display())?;
        let entries = paths.iter().flat_map(|folder| file::list(folder).unwrap_or_default());
        paths = entries.filter(|path| wanted.matches(&file::name(path).to_lowercase())).collect();
    }
    paths.retain(|path| path.exists());
    if paths.is_empty() {
        Err(Error::of_kind(ErrorKind::NotFound, pattern.display(), "no file matches"))
    } else {
        Ok(paths)
    }
}

/// Links are not followed, as one may lead back into its own folder.
fn with_all_subfolders(mut pending: Vec<PathBuf>) -> Vec<PathBuf> {
    let mut folders = BTreeSet::new();
    while let Some(folder) = pending.pop() {
        if folders.insert(folder.clone()) {
            let entries = file::list(&folder).unwrap_or_default().into_iter();
            pending.extend(entries.filter(|path| path.symlink_metadata().is_ok_and(|it| it.is_dir())));
        }
    }
    folders.into_iter().collect()
}

pub fn is_package(path: &Path) -> bool {
    file::stem_with(&file::name(path), &["nupkg"]).is_some_and(|stem| file::stem_with(stem, &["symbols"]).is_none())
}

/// Whether it holds packages, and is no package or folder of assemblies itself.
pub fn is_folder_of_packages(path: &Path) -> bool {
    let entries = if path.is_dir() { file::list(path).unwrap_or_default() } else { Vec::new() };
    let is_own_content = |path: &PathBuf| file::stem_with(&file::name(path), &["dll", "exe", "nuspec"]).is_some();
    // `bin/Release/` has the package beside the folders that it was packed from.
    let is_build = |path: &PathBuf| path.is_dir() && Framework::parse(&file::name(path)).is_known();
    entries.iter().any(|path| is_package(path)) && !entries.iter().any(|path| is_own_content(path) || is_build(path))
}

/// The packages of a folder, or of a pattern that does not mean one of them. `None` for any other input.
pub fn several_packages(path: &Path) -> Result<Option<BTreeMap<PackageId, Result<PathBuf>>>> {
    if is_folder_of_packages(path) {
        return packages(path).map(Some);
    }
    if !is_pattern(path) {
        return Ok(None);
    }
    let packages = packages(path)?;
    Ok(if packages.len() > 1 && named_by(path, &packages).is_none() { Some(packages) } else { None })
}

/// `Acme.*.nupkg` means Acme, although it matches Acme.Extras too.
fn named_by<'p, T>(pattern: &Path, packages: &'p BTreeMap<PackageId, T>) -> Option<&'p T> {
    let name = file::name(pattern).to_lowercase();
    let named = packages.iter().filter(|(id, _)| name.starts_with(&format!("{}.", id.lowercase())));
    named.max_by_key(|(id, _)| id.len()).map(|(_, package)| package)
}

/// The highest version of each package in a folder, or that a pattern matches. A damaged one is an error under its file name.
pub fn packages(pattern: &Path) -> Result<BTreeMap<PackageId, Result<PathBuf>>> {
    let (mut readable, mut packages) = (Vec::new(), BTreeMap::new());
    let paths = if pattern.is_dir() { file::list(pattern)? } else { expand(pattern)? };
    for path in paths.into_iter().filter(|path| is_package(path)) {
        match archive::nuspec(&path) {
            Ok(nuspec) => readable.push((nuspec, path)),
            Err(problem) => drop(packages.insert(file::name(&path).into(), Err(problem))),
        }
    }
    readable.sort_by(|(a, _), (b, _)| b.version.cmp(&a.version));
    for (nuspec, path) in readable {
        packages.entry(nuspec.id).or_insert(Ok(path));
    }
    Ok(packages)
}

/// Of packages, the highest version; of assemblies, all.
pub fn open(pattern: &Path) -> Result<Release> {
    let label = pattern.display().to_string();
    let packages = packages(pattern)?;
    if let Some(problem) = packages.values().find_map(|package| package.as_ref().err()) {
        return Err(problem.clone());
    }
    let only = if packages.len() == 1 { packages.values().next() } else { None };
    match named_by(pattern, &packages).or(only) {
        Some(path) => open_even_if_empty(&path.clone()?),
        None if packages.is_empty() => open_all(label, &expand(pattern)?),
        None => {
            let ids: Vec<_> = packages.keys().collect();
            Err(Error::new(label, format!("it matches several packages: {}", text::some_of(&ids))))
        }
    }
}

fn open_all(label: String, paths: &[PathBuf]) -> Result<Release> {
    if let [only] = paths {
        // A pattern stands for all of a side's assemblies, however few it matches.
        return Ok(Release { is_single_file: false, ..open_path(only)? });
    }
    let mut files = BTreeMap::new();
    let mut gaps = Gaps::default();
    for path in paths {
        match super::open_assembly(path) {
            Ok(Some(assembly)) => {
                if let Some(other) = files.insert(assembly.identity().name.clone(), assembly) {
                    return Err(Error::new(label, format!("it matches {} more than once", other.identity().name)));
                }
            }
            Ok(None) => gaps.add(Gap::NativeFile(path.clone())),
            Err(problem) => gaps.add(Gap::Damage(problem)),
        }
    }
    if files.is_empty() {
        gaps.refuse_damage()?;
        return Err(Error::new(label, "it matches no .NET assemblies"));
    }
    Ok(Release { gaps, ..Release::loose(label, files.into_values().collect()) })
}
