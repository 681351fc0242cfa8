//! Pipes, odd file names and unwritable folders, as shells and build agents bring them.

use crate::feeds::using;
use crate::server::{Feed, Server};
use crate::support::{Folder, Run};

#[cfg(unix)]
#[test]
fn a_pipe_that_is_named_is_read() {
    use std::io::Write;
    let folder = Folder::with_example();
    let (reader, mut writer) = std::io::pipe().unwrap();
    writer.write_all(&folder.bytes("old/Acme.dll")).unwrap();
    drop(writer);
    Run::of(folder.command(["diff", "/dev/stdin", "new/Acme.dll"]).stdin(reader)).exits(1).prints("Send");
}

#[test]
fn a_dash_is_standard_output() {
    let folder = Folder::with_example();
    assert_eq!(folder.run("diff old new --output json=-").exits(1).findings().len(), 3);
    folder.run("dump old --format api --out -").exits(0).prints("class Client");
    folder.run("fix old new --out -").prints("partial class Client");
    assert!(!folder.path("-").exists());
}

#[cfg(target_os = "linux")]
#[test]
fn a_file_whose_name_is_not_unicode_is_compared() {
    use std::os::unix::ffi::OsStrExt;
    let folder = Folder::with_example();
    for side in ["old", "new"].map(|side| folder.path(side)) {
        std::fs::rename(side.join("Acme.dll"), side.join(std::ffi::OsStr::from_bytes(b"Caf\xE9.dll"))).unwrap();
    }
    folder.run("diff old new").exits(1).prints("Send");
}

#[test]
fn a_pointer_of_git_lfs_is_named() {
    let (folder, pointer) =
        (Folder::with_example(), "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 4096\n");
    folder.write("old/Acme.dll", pointer).write("out/Acme.1.0.0.nupkg", pointer);
    for old in ["old", "old/Acme.dll", "out/Acme.1.0.0.nupkg", "out/*.nupkg"] {
        folder.run(&format!("dump {old}")).exits(2).prints("git lfs pull");
    }
}

#[test]
fn a_cache_that_cannot_be_written_costs_no_verdict() {
    let server = Server::start();
    let folder = using(&Feed::of(&["1.4.0"]).v3(&server));
    folder.write("cache", "a file").against("latest").breaks("1.4.0");
}
