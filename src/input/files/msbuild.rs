//! Which files are projects and solutions, and which of them a folder stands for.

use std::path::{Path, PathBuf};

use crate::base::{Error, Result, file};

const PROJECTS: &[&str] = &["csproj", "fsproj", "vbproj"];
const SOLUTIONS: &[&str] = &["sln", "slnx"];
const FILTERS: &[&str] = &["slnf"];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum BuildFile {
    Project,
    Solution,
    SolutionFilter,
}

impl BuildFile {
    pub fn of(path: &Path) -> Option<Self> {
        let name = file::name(path);
        let kinds = [(PROJECTS, Self::Project), (SOLUTIONS, Self::Solution), (FILTERS, Self::SolutionFilter)];
        kinds.into_iter().find(|(extensions, _)| file::stem_with(&name, extensions).is_some()).map(|(_, kind)| kind)
    }
}

/// A folder's solutions, or else its projects, as `dotnet` chooses.
pub fn build_files_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = file::list(folder)?;
    let all =
        |kind| entries.iter().filter(|path| BuildFile::of(path) == Some(kind) && path.is_file()).cloned().collect();
    let solutions: Vec<_> = all(BuildFile::Solution);
    Ok(if solutions.is_empty() { all(BuildFile::Project) } else { solutions })
}

pub fn only_build_file<'f>(folder: &Path, files: &'f [PathBuf]) -> Result<&'f Path> {
    match files {
        [only] => Ok(only),
        _ => Err(Error::new(folder.display(), "it holds several projects or solutions; name one of them")),
    }
}
