//! Finds callers below a folder: plug-ins in folders of their own, and the `bin` of a web site.

use std::path::{Path, PathBuf};

use super::programs::{is_program, web_config};
use crate::base::{Result, file, limits};
use crate::input::release::is_runtime_identifier;
use crate::input::search_path::holds_assemblies;
use crate::input::{Context, Framework, Release, open_path};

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
        let top = open_path(&folder);
        if top.as_ref().is_ok_and(|release| !release.frameworks().is_empty()) {
            return Ok(vec![top?]);
        }

        // Below a program, only a `deps.json` shows that a folder is a plug-in's.
        let has_program = has_file(&folder, ".runtimeconfig.json")
            || top.iter().flat_map(Release::files).any(|file| is_program(file));
        let mut below = subfolders(&folder, 0);
        below.retain(|path| holds_assemblies(path) && (!has_program || has_file(path, ".deps.json")));
        let mut releases = Vec::new();
        for path in below {
            match open_path(&path) {
                Ok(release) => releases.push(release),
                Err(error) if error.cause() == Release::EMPTY => {}
                Err(error) => return Err(error),
            }
        }
        match top {
            Err(error) if releases.is_empty() || error.cause() != Release::EMPTY => return Err(error),
            Err(_) => {}
            Ok(release) => releases.insert(0, release),
        }
        Ok(releases)
    }
}

fn has_file(folder: &Path, ending: &str) -> bool {
    file::list(folder).unwrap_or_default().iter().any(|path| file::name(path).ends_with(ending))
}

fn subfolders(folder: &Path, depth: usize) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for path in file::list(folder).unwrap_or_default().into_iter().filter(|path| path.is_dir()) {
        let name = file::name(&path).to_lowercase();
        let is_other_build = matches!(&*name, "ref" | "refs" | "runtimes" | "obj")
            || Framework::parse(&name).is_known()
            || is_runtime_identifier(&name);
        if is_other_build || name.starts_with('.') {
            continue;
        }
        found.push(path.clone());
        if depth + 1 < limits::PLUGIN_DEPTH {
            found.extend(subfolders(&path, depth + 1));
        }
    }
    found
}
