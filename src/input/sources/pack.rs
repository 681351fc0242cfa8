//! `dotnet pack`, the one thing that needs .NET. It runs the project's own code.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use itertools::Itertools;

use super::git::LOCATING_VARIABLES;
use crate::base::{Error, OrBlame, Result, file, limits};
use crate::input::files::msbuild::{BuildFile, build_files_in, only_build_file};
use crate::input::files::{glob, open_path};

const ERRORS_SHOWN: usize = 3;
/// The gates of the project would compare it a second time. With the last, `pack` does not build.
const PROPERTIES: [&str; 3] =
    ["-p:DllCompatEnabled=false", "-p:EnablePackageValidation=false", "-p:GeneratePackageOnBuild=false"];

/// A project or solution file.
pub struct Buildable(pub PathBuf);

pub fn is_buildable_name(name: &str) -> bool {
    BuildFile::of(Path::new(name)).is_some()
}

impl Buildable {
    /// A folder stands for its one solution, or else its one project, unless it has assemblies or packages to read.
    pub fn at(path: &Path) -> Result<Option<Self>> {
        if !path.is_dir() {
            return Ok(if path.is_file() && is_buildable_name(&file::name(path)) {
                Some(Self(path.to_owned()))
            } else {
                None
            });
        }
        let files = build_files_in(path).unwrap_or_default();
        if files.is_empty() || glob::is_folder_of_packages(path) || open_path(path).is_ok() {
            return Ok(None);
        }
        Ok(Some(Self(only_build_file(path, &files)?.to_owned())))
    }

    pub fn is_solution(&self) -> bool {
        BuildFile::of(&self.0) != Some(BuildFile::Project)
    }

    /// In its own folder, where `global.json` chooses the SDK.
    fn dotnet(&self) -> Command {
        let mut command = Command::new("dotnet");
        for variable in LOCATING_VARIABLES {
            command.env_remove(variable);
        }
        command.current_dir(file::resolved(file::folder_of(&self.0))).stdin(Stdio::null());
        command.env("DOTNET_CLI_UI_LANGUAGE", "en").env("DOTNET_NOLOGO", "1").env("MSBUILDDISABLENODEREUSE", "1");
        command
    }

    /// `None` where there is none that fits, which `pack` then reports.
    pub fn sdk_version(&self) -> Option<String> {
        let done = self.dotnet().arg("--version").output().ok().filter(|done| done.status.success())?;
        Some(String::from_utf8_lossy(&done.stdout).trim().to_owned())
    }

    /// `label` is how the user named it. Errors spell the paths below `root` from there.
    pub fn pack(&self, folder: &Path, label: &str, root: &Path) -> Result<()> {
        // A compiler server that outlives the build would hold a pipe open.
        let log = folder.join("build.log");
        let written = File::create(&log).or_blame(log.display())?;
        let mut command = self.dotnet();
        command.stderr(written.try_clone().or_blame(log.display())?).stdout(written);
        command.arg("pack").arg(file::resolved(&self.0)).args(["--configuration", "Release", "--output"]).arg(folder);
        let started = command.args(PROPERTIES).status();
        let status = started.map_err(|error| {
            Error::new(label, format!("it needs the .NET SDK, and `dotnet` cannot be started: {error}"))
        })?;

        if !status.success() {
            let log = String::from_utf8_lossy(&file::read(&log, limits::TEXT_BYTES)?)
                .replace(&format!("{}{}", root.display(), std::path::MAIN_SEPARATOR), "");
            return Err(Error::new(label, format!("`dotnet pack` failed: {}", first_errors(&log))));
        }
        if !glob::is_folder_of_packages(folder) {
            return Err(Error::new(label, "`dotnet pack` wrote no package; is IsPackable false?"));
        }
        Ok(())
    }
}

/// MSBuild repeats each for every target framework, with the project in brackets after it.
fn first_errors(log: &str) -> String {
    let errors = log
        .lines()
        .filter(|line| line.contains(": error "))
        .map(|line| line.rsplit_once(" [").map_or(line, |(error, _)| error).trim());
    let mut shown: Vec<_> = errors.unique().collect();
    if shown.is_empty() {
        shown.extend(log.lines().map(str::trim).filter(|line| !line.is_empty()).take(ERRORS_SHOWN));
    }
    let more =
        if shown.len() > ERRORS_SHOWN { format!(" | and {} more", shown.len() - ERRORS_SHOWN) } else { String::new() };
    shown.iter().take(ERRORS_SHOWN).join(" | ") + &more
}
