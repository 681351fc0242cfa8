//! Inputs that are no files yet: a revision of a repository, and a project. Each becomes a path in a scratch folder.

mod git;
mod pack;

use std::fs;
use std::path::{Component, Path, PathBuf};
use std::sync::PoisonError;

use itertools::Itertools;
use sha1::{Digest, Sha1};

use super::context::Context;
use super::files::glob;
use crate::base::{Error, ErrorKind, OrBlame, Result, cache_folder, file, text};
use git::{Commit, Repository};
use pack::{Buildable, is_buildable_name};

pub const GIT_PREFIX: &str = "git:";

impl Context {
    /// A project or solution becomes its packages. Any other input stays as it is.
    pub fn prepare(&self, input: &str) -> Result<String> {
        if input.starts_with(GIT_PREFIX) {
            return Err(Error::new(input, "a revision can only be the old one of two versions"));
        }
        let Some(buildable) = Buildable::at(&self.path(input))? else { return Ok(input.to_owned()) };
        self.once("", &buildable.0, || {
            let folder = self.pack(&buildable, input, &file::resolved(Path::new(".")))?;
            packages_of(&buildable, folder)
        })
    }

    /// The same, and `git:REV` becomes what `new` was at that revision.
    pub fn prepare_old(&self, old: &str, new: &str) -> Result<String> {
        let Some(revision) = old.strip_prefix(GIT_PREFIX) else { return self.prepare(old) };
        if Self::is_in_a_feed(new) {
            return Err(Error::new(old, format!("it means the path of the new version, and {new} is no path")));
        }
        let path = file::resolved(&self.path(new));
        self.once(revision, &path, || self.at_revision(revision, &path))
    }

    /// The names of the tags that match, in the repository of `path`.
    pub fn tags(&self, pattern: &str, path: &str) -> Result<Vec<String>> {
        Repository::around(&file::resolved(&self.path(path)))?.tags(pattern)
    }

    /// One at a time, as a build takes every core.
    fn once(&self, revision: &str, path: &Path, make: impl FnOnce() -> Result<PathBuf>) -> Result<String> {
        let mut paths = self.prepared.lock().unwrap_or_else(PoisonError::into_inner);
        let made = paths.entry((revision.to_owned(), path.to_owned())).or_insert_with(make).clone()?;
        Ok(made.display().to_string())
    }

    fn at_revision(&self, revision: &str, path: &Path) -> Result<PathBuf> {
        let label = format!("{GIT_PREFIX}{revision}");
        let repository = Repository::around(path).or_blame(&label)?;
        let commit = repository.commit(revision).or_blame(&label)?;
        let relative = path.strip_prefix(&repository.root).or_blame(path.display())?;
        let fixed = before_wildcards(relative);
        if !repository.has(&commit, &fixed) {
            return Err(absent(&label, relative));
        }

        // The files beside a DLL are its references.
        let names = repository.names_in(&commit, &fixed);
        let folder = if names.is_empty() { fixed.rsplit_once('/').map_or("", |(folder, _)| folder) } else { &fixed };
        let target = self.feeds.scratch.new_folder()?;
        if is_buildable_name(&fixed) || names.iter().any(|name| is_buildable_name(name)) {
            repository.clone_at(&commit, &target)?;
        } else {
            repository.check_out(&commit, folder, &target)?;
        }

        let there = target.join(relative);
        match Buildable::at(&there)? {
            Some(buildable) => {
                let packages = self.pack_revision(
                    &repository,
                    &commit,
                    &buildable,
                    &format!("{} at {label}", relative.display()),
                    &target,
                );
                // A timeline would otherwise keep the build of every tag.
                _ = fs::remove_dir_all(&target);
                packages_of(&buildable, packages?)
            }
            None if glob::is_pattern(&there) && glob::expand(&there).is_err() => Err(absent(&label, relative)),
            None => Ok(there),
        }
    }

    fn pack_revision(
        &self,
        repository: &Repository,
        commit: &Commit,
        buildable: &Buildable,
        label: &str,
        root: &Path,
    ) -> Result<PathBuf> {
        let project = buildable.0.strip_prefix(root).unwrap_or(&buildable.0).display().to_string();
        let key =
            [commit.0.clone(), repository.tags_up_to(commit)?, project, buildable.sdk_version().unwrap_or_default()];
        let cached = cache_folder().map(|it| it.join("builds").join(text::hex(&Sha1::digest(key.join("\n")))));
        if let Some(cached) = cached.as_ref().filter(|it| glob::is_folder_of_packages(it)) {
            return Ok(file::resolved(cached));
        }
        let folder = self.pack(buildable, label, &file::resolved(root))?;
        // A cache that cannot be written only costs time.
        _ = cached.map(|cached| keep(&folder, &cached));
        Ok(folder)
    }

    fn pack(&self, buildable: &Buildable, label: &str, root: &Path) -> Result<PathBuf> {
        let _shown = self.activity.map(|show| show(&format!("packing {label}")));
        let folder = self.feeds.scratch.new_folder()?;
        buildable.pack(&folder, label, root)?;
        Ok(folder)
    }
}

fn absent(label: &str, path: &Path) -> Error {
    Error::of_kind(ErrorKind::NotPublished, label, format!("{} is not committed in it", path.display()))
}

fn before_wildcards(path: &Path) -> String {
    let names = path.components().map(Component::as_os_str).map(|name| name.to_string_lossy());
    names.take_while(|name| !name.contains(['*', '?'])).join("/")
}

/// A solution stays a folder, as it may have more packages in its other version.
fn packages_of(buildable: &Buildable, folder: PathBuf) -> Result<PathBuf> {
    match glob::packages(&folder)?.into_values().exactly_one() {
        Ok(only) if !buildable.is_solution() => only,
        _ => Ok(folder),
    }
}

/// All packages or none.
fn keep(folder: &Path, cached: &Path) -> std::io::Result<()> {
    fs::create_dir_all(file::folder_of(cached))?;
    let staged = tempfile::Builder::new().prefix(file::STAGED_PREFIX).tempdir_in(file::folder_of(cached))?;
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if file::stem_with(&file::name(&path), &["nupkg", "snupkg"]).is_some() {
            fs::copy(&path, staged.path().join(file::name(&path)))?;
        }
    }
    fs::rename(staged.path(), cached)
}
