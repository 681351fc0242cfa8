//! Inputs and outputs that are valid, and may not be what was meant.

use crate::libraries::{FULL, LESS, acceptance};
use crate::support::Folder;

#[test]
fn the_same_file_twice_is_a_warning() {
    let folder = Folder::with_break();
    folder.run("diff new/Lib.dll old/../new/Lib.dll").exits(0).prints("the same file");
    folder.run("diff new/Lib.dll old/Lib.dll").exits(0).omits("same").omits("swapped");
}

#[test]
fn a_higher_old_version_is_a_warning_that_changes_no_status() {
    let folder = Folder::new();
    for (lower, higher, status) in [(&FULL, &LESS, 0), (&LESS, &FULL, 1)] {
        folder.publish(".", "1.9.0", lower).publish(".", "1.10.0", higher);
        folder.run("diff Lib.1.10.0.nupkg Lib.1.9.0.nupkg").exits(status).prints("swapped");
        folder.run("diff Lib.1.9.0.nupkg Lib.1.10.0.nupkg").exits(1 - status).omits("swapped");
    }
}

#[test]
fn an_output_replaces_an_earlier_report_and_nothing_else() {
    let folder = Folder::with_break();
    folder.write("s.xml", "<Suppressions/>").write("new/report", "Earlier.").configure(acceptance(""));
    for (path, line, cause) in [
        ("new/Lib.dll", "old/Lib.dll new/Lib.dll --output json=new/Lib.dll", "would replace an input"),
        ("old.nupkg", "old.nupkg new.nupkg --output json=./old.nupkg", "would replace an input"),
        ("s.xml", "old new --suppression-file s.xml --output junit=s.xml", "would replace an input"),
        ("dllcompat.toml", "old new --output text=dllcompat.toml", "would replace an input"),
        ("new/report", "old new --output json=new/report --output html=new/report", "names it twice"),
    ] {
        let before = folder.bytes(path);
        folder.run(&format!("diff {line}")).refuses(cause);
        assert_eq!(folder.bytes(path), before);
    }
    folder.run("diff old new --output json=new/report").exits(0);
    assert!(folder.read("new/report").contains("Clear"));
}

#[test]
fn a_build_in_a_subfolder_is_compared_or_named() {
    let folder = Folder::new();
    folder
        .pair("net48/Lib.dll", &LESS, &FULL)
        .pair("net8.0/win-x64/Lib.dll", &LESS, &FULL)
        .run("diff old new")
        .exits(0);
    folder.pair("net8.0/win-x64/Lib.dll", &FULL, &LESS).run("diff old new").exits(1);
    folder.pair("Lib.dll", &FULL, &FULL).run("diff old new").exits(0).prints("net8.0 was not looked at");
}

#[test]
fn a_pattern_stands_for_all_assemblies_and_a_file_for_itself() {
    let folder = Folder::new();
    folder.pair("Lib.dll", &FULL, &FULL).second_pair().remove("new/Acme.Core.dll");
    folder.run("diff old/*.dll new/*.dll").exits(1).prints("assembly-removed").prints("Acme.Core");
    folder.run("diff old new/Lib.dll").exits(0).prints("not compared, as one input is a single file: Acme.Core");
}

#[test]
fn two_stars_match_any_depth_and_one_star_one_folder() {
    let folder = Folder::with_break();
    for (version, place) in [("1.1.0", "src/Lib"), ("1.2.0", "src/Lib/bin/Release"), ("1.3.0", "src")] {
        folder.publish(place, version, &LESS).run("diff old.nupkg src/**/*.nupkg").exits(1).prints(version);
        folder.run("diff old.nupkg src/*/*.nupkg").exits(1).prints("1.1.0");
    }
}

/// The SDK takes `net8.0-windows` for `net8.0-windows7.0`.
#[test]
fn each_framework_of_a_list_gets_the_build_that_its_project_would() {
    let folder = Folder::new();
    let [old, new] = [&FULL, &LESS].map(|it| [("net48", &FULL[..]), ("net8.0", &FULL), ("net8.0-windows7.0", it)]);
    folder.packages(&old, &new);
    for (list, status) in [("net8.0-windows", 1), ("net8.0", 0), ("net9.0,net48", 0), ("net48,net8.0-windows7.0", 1)] {
        folder.run(&format!("diff old.nupkg new.nupkg -f {list}")).exits(status);
    }
}
