//! Finds callers below a folder: plug-ins in folders of their own, and the `bin` of a web site.

use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::programs::{is_program, web_config};
use crate::base::{Error, Result, file, limits};
use crate::gap::Gap;
use crate::input::files::holds_assemblies;
use crate::input::files::layout;
use crate::input::files::tree::Tree;
use crate::input::runtime::is_runtime_identifier;
use crate::input::{Context, Framework, Release, open_path};

/// The folders below one that was given.
#[derive(Default)]
struct Subfolders {
    plain: Vec<PathBuf>,
    /// `Sets/net8.0` or `Sets/win-x64`, where `Sets` has no assemblies of its own.
    builds: Vec<PathBuf>,
    /// At the limit, with further folders in them.
    too_deep: Vec<PathBuf>,
}

impl Context {
    /// The input, and each folder of plug-ins in it.
    pub fn open_callers(&self, input: &str) -> Result<Vec<Release>> {
        let folder = self.path(input);
        if !folder.is_dir() {
            return Ok(vec![self.open(input)?]);
        }
        if let Some(bin) = file::list(&folder)?.into_iter().find(|path| path.is_dir() && web_config(path).is_some()) {
            return Ok(vec![open_path(&bin)?]);
        }
        let mut releases = Vec::from_iter(open_unless_empty(&folder)?);
        if releases.iter().any(|release| !release.frameworks().is_empty()) {
            return Ok(releases);
        }

        // Below a program, only a `deps.json` shows that a folder is a plug-in's.
        let has_program = has_file(&folder, ".runtimeconfig.json")
            || releases.iter().flat_map(Release::files).any(|file| is_program(file));
        let below = Subfolders::of(&folder);
        let is_opened = |path: &&PathBuf| holds_assemblies(path) && (!has_program || has_file(path, ".deps.json"));
        let subfolders = below.plain.par_iter().chain(&below.builds).filter(is_opened);
        for release in subfolders.map(|path| open_unless_empty(path)).collect::<Vec<_>>() {
            releases.extend(release?);
        }
        if releases.is_empty() {
            releases = bundles_in(&folder)?;
        }
        let first = releases.first_mut().ok_or_else(|| Error::new(folder.display(), Release::EMPTY))?;
        let skipped = if has_program { Gap::SubfolderSkipped } else { Gap::FolderTooDeep };
        first.gaps.extend(below.too_deep.iter().map(|path| skipped(path.display().to_string())));
        Ok(releases)
    }
}

/// Whether a folder has assemblies to check, other than what a build or a restore has left in it.
pub fn has_callers(folder: &Path) -> bool {
    holds_assemblies(folder)
        || Subfolders::of(folder).plain.iter().any(|path| holds_assemblies(path))
        || open_unless_empty(folder).is_ok_and(|release| release.is_some())
}

fn open_unless_empty(folder: &Path) -> Result<Option<Release>> {
    let release = layout::scan(Tree::Disk(folder.to_owned()), folder.display().to_string())?;
    if release.files().next().is_none() {
        release.gaps.refuse_damage()?;
        return Ok(None);
    }
    Ok(Some(Release { path: Some(file::resolved(folder)), ..release }))
}

/// A single-file program may be named `Shop`, `Shop.exe` or `Acme.Shop`.
fn bundles_in(folder: &Path) -> Result<Vec<Release>> {
    let may_be_one = |path: &PathBuf| {
        path.is_file()
            && path.extension().is_none_or(|it| {
                !matches!(it.to_str(), Some("pdb" | "json" | "dll" | "so" | "dylib" | "zip" | "nupkg"))
            })
    };
    let opened = file::list(folder)?.into_iter().filter(may_be_one).flat_map(|path| open_path(&path));
    Ok(opened.filter(|release| release.is_bundle).collect())
}

fn has_file(folder: &Path, ending: &str) -> bool {
    file::list(folder).unwrap_or_default().iter().any(|path| file::name(path).ends_with(ending))
}

impl Subfolders {
    fn of(folder: &Path) -> Self {
        let mut found = Self::default();
        found.search(folder, 0, false);
        found.plain.sort();
        found
    }

    fn search(&mut self, folder: &Path, depth: usize, is_in_build: bool) {
        for path in file::list(folder).unwrap_or_default().into_iter().filter(|path| path.is_dir()) {
            let name = file::name(&path).to_lowercase();
            let is_build = Framework::parse(&name).is_known() || is_runtime_identifier(&name);
            // Nothing is loaded from `ref` or `obj`, and from `runtimes` only what a `deps.json` lists.
            if matches!(&*name, "ref" | "refs" | "runtimes" | "obj") || name.starts_with('.') {
                continue;
            }
            // Reading the folder says that it skips these.
            if is_build && holds_assemblies(folder) {
                continue;
            }
            if depth == limits::PLUGIN_DEPTH {
                return self.too_deep.push(folder.to_owned());
            }
            self.search(&path, depth + 1, is_in_build || is_build);
            if is_in_build || is_build { self.builds.push(path) } else { self.plain.push(path) }
        }
    }
}
