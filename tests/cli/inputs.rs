//! Folders, archives, patterns, references, and input that is no good.

use crate::support::{Folder, Run, bytes, nuspec, package, repository, texts, zip};

const BREAKS: [&str; 2] = ["M:Acme.Client.Connect(System.Int32)", "M:Acme.Client.Send(System.String)"];

fn native() -> Vec<u8> {
    bytes("testdata/samples/assemblies/satellite/old/acme_native.dll")
}

#[test]
fn each_kind_of_bad_file_has_its_own_line() {
    let folder = Folder::with_example();
    folder
        .write("empty.dll", "")
        .write("text.dll", "hello")
        .write("cut.dll", &folder.bytes("old/Acme.dll")[..700])
        .write("native.dll", native());
    folder
        .write("cut.nupkg", &package("Acme", "1.0.0", &[])[..60])
        .write("new/Acme.exe", native())
        .write("none/readme.txt", "");
    for (input, cause) in [
        ("absent.dll", "absent.dll: no such file"),
        ("empty.dll", "empty.dll: the file is empty"),
        ("text.dll", "text.dll: not a .NET assembly"),
        ("cut.dll", "cut.dll: the file is truncated"),
        ("native.dll", "native.dll: a native binary"),
        ("new/Acme.exe", "it is a launcher, and its managed code is in new"),
        ("cut.nupkg", "cut.nupkg: damaged archive"),
        ("none", "none: it holds no .NET assemblies"),
        ("*.winmd", "no file matches"),
    ] {
        for command in ["dump", "inspect", "lint", "check", "diff old"] {
            folder.run(&format!("{command} {input}")).refuses(cause);
        }
    }
    folder.run("diff old plugin").refuses("nothing to compare");
    folder.run("diff old").refuses("give OLD and NEW");
}

#[test]
fn one_bad_file_stops_nothing_but_the_pass() {
    let folder = Folder::with_example();
    folder.write("old/Plugin.dll", folder.bytes("plugin/Plugin.dll")).write("new/Plugin.dll", "");
    let run = folder.json("diff old new").exits(2).prints("Plugin.dll: the file is empty");
    assert_eq!(run.failures(), BREAKS);
    assert_eq!(run.json()["verdict"], "incomplete");
    folder.run("diff new new").exits(2).prints("No verdict");
}

#[test]
fn assemblies_are_known_by_content_and_paired_by_name() {
    let folder = Folder::with_example();
    folder.write("a/ACME.bin", folder.bytes("old/Acme.dll")).write("a/native.dll", native());
    folder.write("new/Acme.dll.bak", folder.bytes("old/Acme.dll"));
    assert_eq!(folder.json("diff a new").prints("skipped 1 native").prints("skipped a second copy").failures(), BREAKS);
}

#[cfg(unix)]
#[test]
fn links_are_followed_and_a_cycle_of_them_is_named() {
    use std::os::unix::fs::symlink;
    let folder = Folder::with_example();
    folder.write("linked/readme.txt", "");
    symlink("../new/Acme.dll", folder.path("linked/Acme.dll")).unwrap();
    symlink(".", folder.path("linked/net8.0")).unwrap();
    assert_eq!(folder.json("diff old linked").exits(1).failures(), BREAKS);
    symlink("Loop.dll", folder.path("linked/Loop.dll")).unwrap();
    folder.run("diff old linked").exits(2).prints("Loop.dll");
}

#[test]
fn every_container_of_one_assembly_gives_the_same_findings() {
    let folder = Folder::with_example();
    let (old, new) = (folder.bytes("old/Acme.dll"), folder.bytes("new/Acme.dll"));
    folder.write("plain.zip", zip(&[("release/bin/Acme.dll", &new)]));
    folder.write("Acme.1.4.0.nupkg", package("Acme", "1.4.0", &[("lib/net8.0/Acme.dll", &old)]));
    folder.write("Acme.1.10.0.nupkg", package("Acme", "1.10.0", &[("LIB\\NET8.0\\Acme.dll", &new)]));
    folder.write("Acme.Extras.9.0.0.nupkg", package("Acme.Extras", "9.0.0", &[("lib/net8.0/Acme.dll", &old)]));
    folder.write("unpacked/acme.nuspec", nuspec("Acme", "1.5.0", "")).write("unpacked/lib/net8.0/Acme.dll", &new);
    folder.write("Release/net8.0/Acme.dll", &new);
    for input in ["plain.zip", "Acme.*.nupkg", "unpacked", "Release", "new/Acme.dll", "ne?/*.dll"] {
        assert_eq!(folder.json(&format!("diff Acme.1.4.0.nupkg {input}")).failures(), BREAKS, "{input}");
    }
}

#[test]
fn assets_are_picked_as_nuget_picks_them() {
    let folder = Folder::with_example();
    let (old, new) = (&folder.bytes("old/Acme.dll")[..], &folder.bytes("new/Acme.dll")[..]);
    let send = |entries: &[(&str, &[u8])]| {
        folder
            .write("1.nupkg", package("Acme", "1.0.0", &[("lib/net6.0/Acme.dll", old)]))
            .write("2.nupkg", package("Acme", "2.0.0", entries));
        let finding = folder
            .json("diff 1.nupkg 2.nupkg")
            .findings()
            .into_iter()
            .find(|it| it["target"] == BREAKS[1])
            .unwrap_or_default();
        ["impacts", "frameworks", "runtimes"].map(|key| texts(&finding[key]).join(" "))
    };
    assert_eq!(send(&[("lib/net6.0/Acme.dll", old), ("lib/net8.0/Acme.dll", new)]), ["binary", "net8.0", ""]);
    assert_eq!(
        send(&[("lib/net6.0/Acme.dll", old), ("runtimes/win/lib/netstandard2.0/Acme.dll", new)]),
        ["binary", "net6.0", "win"]
    );

    // Gone from ref/ and kept in lib/: the far reference assembly is what a rebuild sees.
    folder.write("1.nupkg", package("Acme", "1.0.0", &[("lib/net6.0/Acme.dll", new)]));
    folder.write(
        "2.nupkg",
        package("Acme", "2.0.0", &[("ref/netstandard2.0/Acme.dll", old), ("lib/net6.0/Acme.dll", new)]),
    );
    let close = folder
        .json("diff 1.nupkg 2.nupkg")
        .findings()
        .into_iter()
        .find(|it| it["target"] == "M:Acme.Client.Close")
        .unwrap();
    assert_eq!((texts(&close["impacts"]), close["exception"].is_null()), (vec!["source"], true));
    folder.run("diff 1.nupkg 2.nupkg --framework net35").refuses("no assemblies for net35");
}

#[test]
fn references_come_from_siblings_dependencies_and_an_installed_dotnet() {
    let folder = Folder::new();
    folder.copy(&repository("testdata/samples/assemblies/member-moved-to-absent-base"), "");
    let base = folder.bytes("without-method/Acme.Transport.dll");
    let with_defaults = |line: &str| {
        Run::of(
            folder
                .command(line.split(' '))
                .env_remove("DLLCOMPAT_NO_DEFAULT_REFERENCES")
                .env("DOTNET_ROOT", folder.path("dotnet")),
        )
    };
    let manifest = nuspec(
        "Acme",
        "2.0.0",
        r#"<dependencies><group targetFramework="net10.0"><dependency id="Acme.Transport" version="1.1" /></group></dependencies>"#,
    );
    folder.write(
        "2.nupkg",
        zip(&[("a.nuspec", manifest.as_bytes()), ("lib/net10.0/Acme.dll", &folder.bytes("new/Acme.dll"))]),
    );
    folder.write("1.nupkg", package("Acme", "1.0.0", &[("lib/net10.0/Acme.dll", &folder.bytes("old/Acme.dll"))]));

    with_defaults("diff 1.nupkg 2.nupkg").exits(0).prints("Acme.Transport was not supplied");
    folder.write("packages/acme.transport/1.2.0/lib/net8.0/Acme.Transport.dll", &base);
    folder.write("packages/acme.transport/1.2.0/acme.transport.nuspec", nuspec("Acme.Transport", "1.2.0", ""));
    with_defaults("diff 1.nupkg 2.nupkg").exits(1).prints("1.1.0 could not be had, so 1.2.0 is used");
    with_defaults("diff 1.nupkg 2.nupkg --no-default-references").exits(0);

    with_defaults("diff old/Acme.dll new/Acme.dll").exits(0);
    folder.write("dotnet/packs/Microsoft.NETCore.App.Ref/10.0.1/ref/net10.0/Acme.Transport.dll", &base);
    with_defaults("diff old/Acme.dll new/Acme.dll").exits(1);

    folder.run("diff old/Acme.dll new/Acme.dll").exits(0);
    folder.write("new/Acme.Transport.dll", &base).run("diff old/Acme.dll new/Acme.dll").exits(1);
    folder.run("diff old new --reference absent").refuses("absent: no such file");
}

#[test]
fn a_missing_module_is_bad_input() {
    Folder::new()
        .write("Acme.dll", bytes("testdata/samples/containers/multi-module/old/Acme.dll"))
        .run("dump Acme.dll")
        .refuses("its module Acme.Parsing.netmodule is missing");
}

#[test]
fn a_closed_pipe_changes_no_verdict() {
    let (folder, (reader, writer)) = (Folder::with_example(), std::io::pipe().unwrap());
    drop(reader);
    let run = Run::of(folder.command(["diff", "old", "new"]).stdout(writer)).exits(1);
    assert_eq!(run.stderr, "");
}
