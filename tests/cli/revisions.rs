//! `git:REV` and projects as inputs. A script stands in for `dotnet`; `scripts/oracle/revisions.py` uses the real one.

use std::process::Command;

use crate::libraries::{FULL, LESS, lib_package};
use crate::support::{Folder, Run, files_below, package};

struct Repository(Folder);

impl Repository {
    fn new() -> Self {
        let repository = Self(Folder::new());
        repository.0.write("tmp/.keep", "").write(".gitignore", "/tmp\n/cache\n/tools\n/clone\n/site\n");
        repository.git("init --initial-branch main");
        repository
    }

    fn with_tools(&self, command: &mut Command) -> Run {
        let system = std::env::var_os("PATH").unwrap();
        let path =
            std::env::join_paths([self.0.path("tools")].into_iter().chain(std::env::split_paths(&system))).unwrap();
        for variable in ["TMPDIR", "TMP"] {
            command.env(variable, self.0.path("tmp"));
        }
        Run::of(command.env("PATH", path))
    }

    fn git(&self, line: &str) -> String {
        let mut command = Command::new("git");
        command.current_dir(self.0.path("")).env_clear().args([
            "-c",
            "user.name=Test",
            "-c",
            "user.email=test@example.invalid",
        ]);
        self.with_tools(command.args(line.split_whitespace())).exits(0).stdout
    }

    fn commit(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        self.0.write(name, content);
        self.git("add --all");
        self.git("commit --allow-empty --message Build");
        self
    }

    fn run(&self, line: &str) -> Run {
        self.with_tools(&mut self.0.command(line.split_whitespace()))
    }

    fn files(&self) -> Vec<(std::path::PathBuf, Vec<u8>)> {
        files_below(&self.0.path("")).into_iter().map(|path| (path.clone(), std::fs::read(path).unwrap())).collect()
    }
}

#[test]
fn a_revision_is_the_new_path_as_it_was_and_no_file_changes() {
    let repository = Repository::new();
    repository.commit("lib/Lib.dll", &*FULL).0.write("lib/Lib.dll", &*LESS);
    let before = repository.files();
    for new in ["lib", "lib/Lib.dll", "lib/*.dll"] {
        repository.run(&format!("diff git:main {new}")).exits(1).prints("Clear");
    }
    repository.run("fix git:main lib").exits(1).prints("Clear");
    // As in a hook.
    let mut command = repository.0.command(["diff", "git:HEAD", "lib"]);
    repository.with_tools(command.env("GIT_INDEX_FILE", ".git/index").env("GIT_DIR", ".git")).exits(1);
    assert!(before == repository.files());
}

#[test]
fn a_branch_is_not_blamed_for_what_main_gained() {
    let repository = Repository::new();
    repository.commit("Lib.dll", &*LESS).git("branch topic");
    repository.commit("Lib.dll", &*FULL).git("switch topic");
    repository.run("diff git:main... Lib.dll").exits(0);
    repository.run("diff git:main Lib.dll").exits(1);
}

#[test]
fn what_cannot_be_had_is_an_error_that_says_why() {
    let repository = Repository::new();
    repository.commit("lib/Lib.dll", &*FULL).0.write("other/Lib.dll", &*FULL);
    repository.run("diff git:origin/main lib").refuses("git fetch origin main:refs/remotes/origin/main");
    repository.run("diff git:--output=marker lib").refuses("the repository has no --output=marker");
    repository.run("diff lib git:main").refuses("only be the old one");
    repository.run("diff git:main other").refuses("other is not committed in it");
    repository.run("diff git:main other --allow-unpublished").exits(0).prints("Warning");

    repository.commit("README", "").git("clone --depth 1 --no-local . clone");
    repository.run("diff git:HEAD~1 clone/lib").refuses("git fetch --unshallow");
}

#[test]
fn packages_are_paired_by_id_also_at_night() {
    let repository = Repository::new();
    repository.0.write("out/Other.1.0.0.nupkg", package("Other", "1.0.0", &[("lib/net8.0/Lib.dll", &FULL)]));
    repository.commit("out/Lib.1.0.0.nupkg", lib_package("1.0.0", &FULL));
    repository.0.remove("out/Lib.1.0.0.nupkg").write("out/Lib.1.1.0.nupkg", lib_package("1.1.0", &LESS));
    repository.run("diff git:main out").exits(1).prints("2 packages").prints("Clear");
    repository.run("diff git:main out/Lib.*.nupkg").exits(1).prints("Lib 1.0.0 -> 1.1.0");
    repository.0.write("dllcompat.toml", "[[target]]\nname = '{id}'\nold = 'git:main'\nnew = 'out/*.nupkg'");
    repository.run("nightly --out site").exits(1).prints("Other").prints("Lib");
}

#[test]
fn a_timeline_walks_the_tags_in_order_of_version() {
    let repository = Repository::new();
    for (tag, content) in [("v1.9.0", &*FULL), ("v1.10.0", &*LESS), ("vNext", &*FULL), ("other-2.0", &*FULL)] {
        repository.commit("lib/Lib.dll", content).git(&format!("tag {tag}"));
    }
    let report = repository.run("timeline git:v* lib --format json").exits(0).stdout;
    assert!(report.contains("Clear") && report.find("1.9.0") < report.find("1.10.0") && !report.contains("\"2.0.0\""));
    repository.run("timeline git:v*").refuses("a path must follow");
    repository.run("timeline git:x* lib").refuses("no tag with a version matches");
}

#[cfg(unix)]
fn with_project() -> Repository {
    use std::os::unix::fs::PermissionsExt;
    let script = r#"#!/bin/sh
        [ "$1" = pack ] || { cat "${0%/*}/version"; exit; }
        git describe --tags >>"${0%/*}/packed"
        [ ! -f errors ] || { cat errors; exit 1; }
        cp built.zip "$6/Lib.nupkg""#;
    let repository = Repository::new();
    repository
        .0
        .write("tools/dotnet", script)
        .write("tools/version", "10.0.100")
        .write("src/Lib.csproj", "<Project />");
    std::fs::set_permissions(repository.0.path("tools/dotnet"), PermissionsExt::from_mode(0o755)).unwrap();
    repository.commit("src/built.zip", lib_package("1.0.0", &FULL)).git("tag v1.0.0");
    repository.commit("src/built.zip", lib_package("1.1.0", &LESS)).git("tag v1.1.0");
    repository
}

#[cfg(unix)]
#[test]
fn the_old_side_of_a_project_is_packed_once_for_a_commit_and_an_sdk() {
    let repository = with_project();
    for input in ["src", "src/Lib.csproj"] {
        repository.run(&format!("diff git:v1.0.0 {input}")).exits(1).prints("Lib 1.0.0 -> 1.1.0");
    }
    assert_eq!(repository.0.read("tools/packed"), "v1.0.0\nv1.1.0\nv1.1.0\n");
    repository.0.write("tools/version", "11.0.100").write("tools/packed", "");
    repository.run("diff git:v1.0.0 src").exits(1);
    assert_eq!(repository.0.read("tools/packed"), "v1.0.0\nv1.1.0\n");
    repository.run("dump src").exits(0).prints("class Cart");
    repository.run("lint src").exits(0).prints("Lib 1.1.0");
    assert_eq!(files_below(&repository.0.path("tmp")).len(), 1);
}

#[cfg(unix)]
#[test]
fn a_failed_build_shows_its_first_errors_once() {
    let repository = with_project();
    let errors = ["net8.0", "net10.0"].map(|it| format!("Cart.cs(3,1): error CS1002: ; expected [Lib.csproj::{it}]\n"));
    repository.0.write("src/errors", format!("Restored.\n{}", errors.concat()));
    repository.run("dump src").refuses("src: `dotnet pack` failed: Cart.cs(3,1): error CS1002: ; expected\n");
    Run::of(repository.0.command(["dump", "src"]).env("PATH", "")).refuses("it needs the .NET SDK");
}
