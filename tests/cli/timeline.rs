//! `timeline`, on a folder feed. `feeds.rs` has what needs a server.

use crate::support::{Folder, Run, bytes, package, text};

/// `Send(string)` is lost in 1.2.0, comes back in 1.10.0, and is lost again in 2.0.0.
const RELEASES: [(&str, &str); 6] = [
    ("1.0.0", "old"),
    ("1.1.0", "old"),
    ("1.2.0-rc.1", "new"),
    ("1.2.0", "new"),
    ("1.10.0", "mended"),
    ("2.0.0", "new"),
];

fn build(name: &str) -> Vec<u8> {
    bytes(&format!("examples/acme/{name}/Acme.dll"))
}

fn publish(folder: &Folder, version: &str, entries: &[(&str, &[u8])]) {
    folder.write(&format!("feed/Acme.{version}.nupkg"), package("Acme", version, entries));
}

fn feed() -> Folder {
    let folder = Folder::new();
    for (version, name) in RELEASES {
        publish(&folder, version, &[("lib/net8.0/Acme.dll", &build(name))]);
    }
    folder.write(
        "nuget.config",
        r#"<configuration><packageSources><add key="own" value="feed"/></packageSources></configuration>"#,
    );
    folder
}

fn steps(run: &Run) -> String {
    let step = |it: &serde_json::Value| format!("{}>{}", text(&it["old"]["version"]), text(&it["new"]["version"]));
    run.json()["steps"].as_array().unwrap().iter().map(step).collect::<Vec<_>>().join(" ")
}

#[test]
fn each_step_is_the_report_of_diff() {
    let folder = feed();
    let run = folder.json("timeline nuget:Acme").exits(0);
    assert_eq!(steps(&run), "1.0.0>1.1.0 1.1.0>1.2.0 1.2.0>1.10.0 1.10.0>2.0.0");
    for step in run.json()["steps"].as_array().unwrap() {
        let [old, new] = ["old", "new"].map(|side| text(&step[side]["version"]));
        assert_eq!(*step, folder.json(&format!("diff nuget:Acme@{old} nuget:Acme@{new}")).json());
    }
}

#[test]
fn a_broken_promise_stands_out_and_fails_only_semver() {
    let folder = feed();
    let table = folder.run("timeline nuget:Acme").exits(0).prints("4 releases compared. 2 broke callers").stdout;
    let marked: Vec<_> =
        table.lines().filter(|it| it.contains("BREAKS")).filter_map(|it| it.split(' ').next()).collect();
    assert_eq!(marked, ["1.2.0", "1.10.0"]);
    assert!(table.contains("\n2.0.0    major  major   2 "), "{table}");
    folder.run("timeline nuget:Acme --format markdown").prints("| ❌ 1.2.0 | minor | major | 2 |").prints("| 2.0.0 |");
    folder.run("timeline nuget:Acme --semver").exits(1);
    assert_eq!(steps(&folder.json("timeline nuget:Acme --semver --from 1.10").exits(0)), "1.10.0>2.0.0");
    assert_eq!(steps(&folder.json("timeline nuget:Acme --semver --to 1.1.0").exits(0)), "1.0.0>1.1.0");
}

#[test]
fn files_are_ordered_by_version_and_prereleases_come_on_request() {
    let folder = feed();
    let files = "feed/Acme.1.10.0.nupkg feed/Acme.1.0.0.nupkg feed/Acme.1.2.0.nupkg";
    assert_eq!(steps(&folder.json(&format!("timeline {files}"))), "1.0.0>1.2.0 1.2.0>1.10.0");
    for input in ["nuget:Acme", "feed/*.nupkg", "feed"] {
        let line = format!("timeline {input} --from 1.1.0 --to 1.2.0");
        assert_eq!(steps(&folder.json(&line).prints("--prerelease adds 1 prerelease")), "1.1.0>1.2.0");
        assert_eq!(steps(&folder.json(&format!("{line} --prerelease"))), "1.1.0>1.2.0-rc.1 1.2.0-rc.1>1.2.0");
    }
}

#[test]
fn a_filter_tells_the_life_of_what_it_matches() {
    let life = |folder: &Folder, filter: &str| {
        let report = folder.json(&format!("timeline feed --filter {filter}")).exits(0).json();
        let events = report["life"].as_array().unwrap().iter();
        events.map(|it| format!("{} {}", text(&it["version"]), text(&it["change"]))).collect::<Vec<_>>().join(", ")
    };
    let folder = feed();
    assert_eq!(life(&folder, "Client.Send"), "1.0.0 present, 1.2.0 changed, 1.10.0 added, 2.0.0 removed");
    assert_eq!(life(&folder, "Close"), "1.2.0 added");
    folder.run("timeline feed --filter *.Close").prints("public void Close()").omits("Send");
    folder.run("timeline feed --filter Nothing").exits(0).prints("No type or member matches");
    folder.run("timeline feed --filter Nothing --semver").refuses("nothing to judge");
    folder.run("timeline feed --filter Client.Send --semver").exits(1);

    for (case, last) in [("attributes/obsolete-error-added", "2.0.0 obsolete"), ("methods/renamed", "2.0.0 renamed")] {
        let folder = Folder::with_case(case);
        publish(&folder, "1.0.0", &[("lib/net8.0/Lib.dll", &folder.bytes("old/Lib.dll"))]);
        publish(&folder, "2.0.0", &[("lib/net8.0/Lib.dll", &folder.bytes("new/Lib.dll"))]);
        assert!(life(&folder, "*").ends_with(last), "{case}");
    }
}

#[test]
fn a_damaged_release_is_named_and_bridged() {
    let folder = feed();
    publish(&folder, "1.1.0", &[("lib/net8.0/Acme.dll", &build("old")[..700])]);
    folder.write("feed/Acme.1.10.0.nupkg", "not a zip");
    for input in ["nuget:Acme", "feed/*.nupkg"] {
        let run = folder.json(&format!("timeline {input}")).exits(2).prints("Acme 1.1.0 is left out");
        assert_eq!(steps(&run.prints("Acme.1.10.0.nupkg")), "1.0.0>1.2.0 1.2.0>2.0.0");
    }
    folder.run("timeline nuget:Acme").exits(2).prints("No verdict, as 2 inputs could not be read.");
}

#[test]
fn a_framework_counts_from_its_first_release_to_the_one_that_drops_it() {
    let folder = feed();
    for (version, name) in [("1.1.0", "old"), ("1.2.0", "new")] {
        publish(&folder, version, &[("lib/net8.0/Acme.dll", &build(name)), ("lib/net472/Acme.dll", &build("old"))]);
    }
    let run = folder.json("timeline feed --framework net48").exits(0).prints("framework-removed");
    assert_eq!(steps(&run.omits("optional-parameter-added")), "1.1.0>1.2.0 1.2.0>1.10.0");
    folder.run("timeline feed --framework net20").refuses("net20");
}

#[test]
fn nothing_to_compare_is_an_error() {
    let folder = feed();
    folder.run("timeline nuget:Acme --from 2.0.0").refuses("Acme: a timeline needs two releases");
    folder.run("timeline nuget:Acme@1.*").refuses("--from and --to");
    folder.run("timeline nuget:Acne").refuses("the nearest is Acme");
    folder.run("timeline absent.nupkg feed").refuses("no such file");
    folder.write("Other.1.0.0.nupkg", package("Other", "1.0.0", &[("lib/net8.0/Acme.dll", &build("old"))]));
    folder.run("timeline feed Other.1.0.0.nupkg").refuses("Other");
}

#[test]
fn every_link_of_the_page_leads_to_one_place() {
    let folder = feed();
    folder.run("timeline feed --output html=page.html").exits(0);
    let page = folder.read("page.html");
    let links: Vec<_> = page.split("href=\"#").skip(1).filter_map(|rest| rest.split('"').next()).collect();
    assert!(links.len() > 10 && page.matches("<rect").count() == 3);
    for link in links {
        assert_eq!(page.matches(&format!(" id=\"{link}\"")).count(), 1, "{link}");
    }
}
