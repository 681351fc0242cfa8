//! From what the user typed to the assets file of each project.

use std::path::{Path, PathBuf};

use super::solution;
use crate::base::{Error, OrBlame, Result, file, limits};
use crate::input::Context;
use crate::input::application::folders::has_callers;

const ASSETS: &str = "project.assets.json";
const PROJECTS: &[&str] = &["csproj", "fsproj", "vbproj"];
const SOLUTIONS: &[&str] = &["sln", "slnx"];

/// The projects that an input stands for.
#[derive(Default)]
pub struct Located {
    pub projects: Vec<ProjectFile>,
    /// The projects of a solution that NuGet does not restore into an assets file.
    pub skipped: Vec<String>,
}

pub enum ProjectFile {
    Project(PathBuf),
    Assets(PathBuf),
}

impl Located {
    pub fn append(&mut self, mut other: Self) {
        self.projects.append(&mut other.projects);
        self.skipped.append(&mut other.skipped);
    }
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    file::stem_with(&file::name(path), extensions).is_some()
}

impl Context {
    /// `None` if the input is no project or solution, nor the folder of one.
    pub fn locate_projects(&self, input: &str) -> Result<Option<Located>> {
        let path = self.path(input);
        if path.is_dir() {
            return in_folder(&path);
        }
        if has_extension(&path, SOLUTIONS) {
            return of_solution(&path).map(Some);
        }
        let place = if has_extension(&path, PROJECTS) {
            ProjectFile::Project(path)
        } else if file::name(&path).to_lowercase().ends_with(".assets.json") {
            ProjectFile::Assets(path)
        } else {
            return Ok(None);
        };
        Ok(Some(Located { projects: vec![place], skipped: Vec::new() }))
    }
}

fn in_folder(folder: &Path) -> Result<Option<Located>> {
    let entries = file::list(folder)?;
    let with = |extensions| entries.iter().filter(move |path| path.is_file() && has_extension(path, extensions));
    if with(PROJECTS).chain(with(SOLUTIONS)).next().is_none() || has_callers(folder) {
        return Ok(None);
    }
    match (&with(SOLUTIONS).collect::<Vec<_>>()[..], &with(PROJECTS).collect::<Vec<_>>()[..]) {
        ([only], _) => of_solution(only).map(Some),
        ([], [only]) => {
            Ok(Some(Located { projects: vec![ProjectFile::Project((*only).clone())], skipped: Vec::new() }))
        }
        _ => Err(Error::new(folder.display(), "it holds several projects or solutions; name one of them")),
    }
}

fn of_solution(path: &Path) -> Result<Located> {
    let listed = if has_extension(path, &["slnx"]) {
        solution::of_slnx(&file::read_xml(path)?)
    } else {
        // Older ones are in the code page of their author.
        let bytes = file::read(path, limits::DOCUMENT_BYTES)?;
        solution::of_sln(&crate::base::text::decode(&bytes).unwrap_or_else(|_| String::from_utf8_lossy(&bytes).into()))
    };
    let mut located = Located::default();
    for relative in listed.or_blame(path.display())? {
        let project = file::folder_of(path).join(relative.replace('\\', std::path::MAIN_SEPARATOR_STR));
        if has_extension(&project, PROJECTS) && may_have_assets(&project) {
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
    assets_of(project).is_ok()
        || file::read_xml(project).map_or(true, |text| text.contains("Sdk") || text.contains("PackageReference"))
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
