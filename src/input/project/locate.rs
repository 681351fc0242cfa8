//! From what the user typed to the assets file of each project.

use std::path::{Path, PathBuf};

use foldhash::HashSet;

use super::solution;
use crate::base::{Error, OrBlame, Result, file, limits};
use crate::input::Context;
use crate::input::application::folders::has_callers;
use crate::input::files::msbuild::{BuildFile, build_files_in, only_build_file};

const ASSETS: &str = "project.assets.json";

/// The projects that an input stands for.
#[derive(Default)]
pub struct Located {
    pub projects: Vec<ProjectFile>,
    /// The projects of a solution that NuGet does not restore into an assets file.
    pub skipped: Vec<String>,
    /// Those that it does not build.
    pub not_built: Vec<String>,
}

pub enum ProjectFile {
    Project(PathBuf),
    Assets(PathBuf),
}

impl Located {
    pub fn append(&mut self, mut other: Self) {
        self.projects.append(&mut other.projects);
        self.skipped.append(&mut other.skipped);
        self.not_built.append(&mut other.not_built);
    }
}

impl Context {
    /// `None` if the input is no project or solution, nor the folder of one. With `prefers_callers`, nor is a folder that also
    /// has assemblies below it.
    pub fn locate_projects(&self, input: &str, prefers_callers: bool) -> Result<Option<Located>> {
        let path = self.path(input);
        if path.is_dir() {
            return in_folder(&path, prefers_callers);
        }
        of_file(&path)
    }
}

fn of_file(path: &Path) -> Result<Option<Located>> {
    let alone = |project| Located { projects: vec![project], ..Located::default() };
    Ok(match BuildFile::of(path) {
        Some(BuildFile::Project) => Some(alone(ProjectFile::Project(path.to_owned()))),
        Some(BuildFile::Solution) => Some(of_solution(path, None)?),
        Some(BuildFile::SolutionFilter) => {
            let filter = solution::of_slnf(&file::read_text(path, limits::DOCUMENT_BYTES)?).or_blame(path.display())?;
            Some(of_solution(&beside(path, &filter.path), Some(&filter.projects))?)
        }
        None if file::name(path).to_lowercase().ends_with(".assets.json") => {
            Some(alone(ProjectFile::Assets(path.to_owned())))
        }
        None => None,
    })
}

fn beside(file: &Path, relative: &str) -> PathBuf {
    file::folder_of(file).join(relative.replace('\\', std::path::MAIN_SEPARATOR_STR))
}

fn in_folder(folder: &Path, prefers_callers: bool) -> Result<Option<Located>> {
    let files = build_files_in(folder)?;
    let Some(first) = files.first() else { return Ok(None) };
    if (prefers_callers || BuildFile::of(first) == Some(BuildFile::Project)) && has_callers(folder) {
        return Ok(None);
    }
    of_file(only_build_file(folder, &files)?)
}

fn of_solution(path: &Path, only: Option<&[String]>) -> Result<Located> {
    let listed = if file::stem_with(&file::name(path), &["slnx"]).is_some() {
        solution::of_slnx(&file::read_xml(path)?)
    } else {
        // Older ones are in the code page of their author.
        let bytes = file::read(path, limits::DOCUMENT_BYTES)?;
        solution::of_sln(&crate::base::text::decode(&bytes).unwrap_or_else(|_| String::from_utf8_lossy(&bytes).into()))
    };
    let mut located = Located::default();
    let plain = |relative: &String| relative.replace('\\', "/").to_lowercase();
    let only: Option<HashSet<_>> = only.map(|paths| paths.iter().map(plain).collect());
    for solution::Listed { path: relative, is_built } in listed.or_blame(path.display())? {
        let project = beside(path, &relative);
        if only.as_ref().is_some_and(|only| !only.contains(&plain(&relative))) {
            continue;
        }
        if !is_built {
            located.not_built.push(relative);
        } else if BuildFile::of(&project) == Some(BuildFile::Project) && may_have_assets(&project) {
            located.projects.push(ProjectFile::Project(project));
        } else if relative.ends_with("proj") {
            located.skipped.push(relative);
        }
    }
    if located.projects.is_empty() {
        return Err(Error::new(path.display(), "it has no C#, F# or Visual Basic project that uses PackageReference"));
    }
    Ok(located)
}

/// An old-style project, with `packages.config` or with no packages, never gets one.
fn may_have_assets(project: &Path) -> bool {
    if assets_of(project).is_ok() {
        return true;
    }
    let Ok(content) = file::read_xml(project) else { return true };
    let is_sign = |node: roxmltree::Node| {
        node.has_attribute("Sdk")
            || matches!(node.tag_name().name(), "Sdk" | "PackageReference" | "RestoreProjectStyle")
    };
    crate::base::text::xml(&content).map_or(true, |document| document.descendants().any(is_sign))
}

/// In `obj` beside it, or with `UseArtifactsOutput` in `artifacts/obj/NAME` above it.
pub fn assets_of(project: &Path) -> Result<PathBuf> {
    file::open(project).map_err(|error| Error::io(project.display(), error))?;
    let beside = file::folder_of(project).join("obj").join(ASSETS);
    let in_artifacts = artifacts_of(project, "obj").map(|folder| folder.join(ASSETS));
    let found = std::iter::once(beside).chain(in_artifacts).filter(|path| path.is_file()).max_by_key(|it| modified(it));
    found.ok_or_else(|| {
        let cause = format!("it has no obj/{ASSETS}; run `dotnet restore`, or name that file if it is elsewhere");
        Error::new(project.display(), cause)
    })
}

/// `artifacts/KIND/NAME`, in the nearest folder above the project that has it.
pub fn artifacts_of(project: &Path, kind: &str) -> Option<PathBuf> {
    let name = project.file_stem()?;
    let above = file::resolved(project);
    above.ancestors().map(|folder| folder.join("artifacts").join(kind).join(name)).find(|path| path.is_dir())
}

pub fn modified(path: &Path) -> Option<std::time::SystemTime> {
    path.metadata().ok()?.modified().ok()
}
