//! The files of a revision, by the `git` on `PATH`. The repository is only read.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::base::{Error, OrBlame, Result, file};

/// In a hook these name the user's repository, whatever folder a command runs in.
pub(super) const LOCATING_VARIABLES: [&str; 4] = ["GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_COMMON_DIR"];

pub struct Repository {
    pub root: PathBuf,
}

/// A full hash, which is never taken for an option.
pub struct Commit(pub String);

fn git(folder: &Path) -> Command {
    let mut command = Command::new("git");
    for variable in LOCATING_VARIABLES {
        command.env_remove(variable);
    }
    command.current_dir(folder).stdin(Stdio::null()).args([
        "-c",
        "core.splitIndex=false",
        "-c",
        "core.fsmonitor=false",
    ]);
    command
}

fn output(command: &mut Command) -> Result<String> {
    let done = command.output().map_err(|error| Error::new("git", format!("it cannot be started: {error}")))?;
    if done.status.success() {
        return Ok(String::from_utf8_lossy(&done.stdout).trim_end().to_owned());
    }
    let complaint = String::from_utf8_lossy(&done.stderr);
    Err(Error::new("git", complaint.lines().next().unwrap_or("it failed").trim_start_matches("fatal: ")))
}

impl Repository {
    /// `path` need not exist.
    pub fn around(path: &Path) -> Result<Self> {
        let folder = path.ancestors().find(|folder| folder.is_dir()).unwrap_or(Path::new("."));
        let root = output(git(folder).args(["rev-parse", "--show-toplevel"]))?;
        Ok(Self { root: file::resolved(Path::new(&root)) })
    }

    fn ask<T: AsRef<OsStr>>(&self, arguments: impl IntoIterator<Item = T>) -> Result<String> {
        output(git(&self.root).args(arguments))
    }

    /// `main...` is the commit at which `HEAD` left `main`.
    pub fn commit(&self, revision: &str) -> Result<Commit, String> {
        let Some((base, tip)) = revision.split_once("...") else { return self.named_commit(revision) };
        let tip = if tip.is_empty() { "HEAD" } else { tip };
        let ends = [self.named_commit(base)?, self.named_commit(tip)?];
        self.ask(["merge-base", &ends[0].0, &ends[1].0]).map(Commit).map_err(|_| {
            let advice = if self.is_shallow() { "; this clone is shallow, so run `git fetch --unshallow`" } else { "" };
            format!("{base} and {tip} have no commit in common{advice}")
        })
    }

    fn named_commit(&self, name: &str) -> Result<Commit, String> {
        let found = self.ask(["rev-parse", "--verify", "--quiet", "--end-of-options", &format!("{name}^{{commit}}")]);
        found.ok().filter(|hash| hash.bytes().all(|it| it.is_ascii_hexdigit())).map(Commit).ok_or_else(|| {
            let deeper = if self.is_shallow() { " --unshallow" } else { "" };
            let wanted = match name.split_once('/') {
                Some(("origin", branch)) => format!("origin {branch}:refs/remotes/{name}"),
                _ => "--tags".into(),
            };
            format!("the repository has no {name}; if its remote has, run `git fetch{deeper} {wanted}`")
        })
    }

    fn is_shallow(&self) -> bool {
        self.ask(["rev-parse", "--is-shallow-repository"]).is_ok_and(|answer| answer == "true")
    }

    pub fn tags(&self, pattern: &str) -> Result<Vec<String>> {
        Ok(self.ask(["tag", "--list", "--no-column", "--", pattern])?.lines().map(str::to_owned).collect())
    }

    /// What a version that comes from the history depends on.
    pub fn tags_up_to(&self, commit: &Commit) -> Result<String> {
        self.ask(["for-each-ref", "--merged", &commit.0, "refs/tags"])
    }

    /// `path` is from the root, with `/`.
    pub fn has(&self, commit: &Commit, path: &str) -> bool {
        self.ask(["cat-file", "-e", &format!("{}:{path}", commit.0)]).is_ok()
    }

    /// The names directly in a folder. None for a file.
    pub fn names_in(&self, commit: &Commit, folder: &str) -> Vec<String> {
        let listed = self.ask(["ls-tree", "--name-only", "-z", &format!("{}:{folder}", commit.0)]).unwrap_or_default();
        listed.split_terminator('\0').map(str::to_owned).collect()
    }

    /// Writes one folder of the commit, or all for an empty `folder`, below `target`. The index is one of its own.
    pub fn check_out(&self, commit: &Commit, folder: &str, target: &Path) -> Result<()> {
        let index = target.join(".git/index");
        fs::create_dir_all(file::folder_of(&index)).or_blame(target.display())?;
        let with_index = || {
            let mut command = git(&self.root);
            command.env("GIT_INDEX_FILE", &index).arg("--work-tree").arg(target);
            command
        };
        let prefix = if folder.is_empty() { None } else { Some(format!("--prefix={folder}/")) };
        output(with_index().arg("read-tree").args(prefix).arg(format!("{}:{folder}", commit.0)))?;
        output(with_index().args(["checkout-index", "--all", "--force"]))?;
        Ok(())
    }

    /// The whole commit as a repository with this one's history and tags, as a build may take its version from those.
    pub fn clone_at(&self, commit: &Commit, target: &Path) -> Result<()> {
        self.check_out(commit, "", target)?;
        let format = self.ask(["rev-parse", "--show-object-format"])?;
        let mut init = git(target);
        output(init.env("GIT_DEFAULT_REF_FORMAT", "files").args(["init", "--template=", "--object-format", &format]))?;

        let (own, shared) = (target.join(".git"), self.root.join(self.ask(["rev-parse", "--git-common-dir"])?));
        let references =
            self.ask(["for-each-ref", "--format=%(objectname) %(refname)", "refs/tags", "refs/heads", "refs/remotes"])?;
        let mut files =
            vec![("objects/info/alternates", shared.join("objects").display().to_string()), ("HEAD", commit.0.clone())];
        files.extend(Some(("packed-refs", references)).filter(|(_, text)| !text.is_empty()));
        files.extend(
            fs::read_to_string(shared.join("shallow")).ok().map(|text| ("shallow", text.trim_end().to_owned())),
        );
        for (name, text) in files {
            file::write(&own.join(name), format!("{text}\n").as_bytes())?;
        }
        self.add_submodules(commit, target)
    }

    /// Those that the user has initialised, as far as they have the commit. A build that needs another says so.
    fn add_submodules(&self, commit: &Commit, target: &Path) -> Result<()> {
        for entry in self.ask(["ls-tree", "-r", "-d", "-z", &commit.0])?.split('\0') {
            let Some((hash, path)) = entry.strip_prefix("160000 commit ").and_then(|it| it.split_once('\t')) else {
                continue;
            };
            let inner = Self { root: self.root.join(path) };
            if inner.root.join(".git").exists()
                && let Ok(commit) = inner.named_commit(hash)
            {
                inner.clone_at(&commit, &target.join(path))?;
            }
        }
        Ok(())
    }
}
