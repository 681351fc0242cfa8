//! What turns a night red.

use crate::libraries::{FULL, LESS, acceptance, lib_package};
use crate::support::{Folder, Run, package, text};

const FOLDERS: &str = "[[target]]\nname = 'Lib'\nold = 'old'\nnew = 'new'\n";

fn night(folder: &Folder, day: u32) -> Run {
    folder.run(&format!("nightly --out site --source feed --new-only --date 2030-01-{day:02}"))
}

/// Of the findings of the first target.
fn first_seen(folder: &Folder) -> Vec<String> {
    let report: serde_json::Value = serde_json::from_str(&folder.read("site/report.json")).unwrap();
    report["targets"][0]["findings"].as_array().unwrap().iter().map(|it| text(&it["first_seen"]).to_owned()).collect()
}

#[test]
fn a_new_break_fails_one_night() {
    let folder = Folder::new();
    night(folder.configure(FOLDERS).pair("Lib.dll", &FULL, &FULL), 1).exits(0);
    night(folder.pair("Lib.dll", &FULL, &LESS), 2).exits(1);
    night(&folder, 3).exits(0);
    folder.run("nightly --out site --date 2030-01-04").exits(1);
}

#[test]
fn the_same_break_with_other_values_is_new() {
    let folder = Folder::with_case("fixtures/other-values");
    night(folder.configure(FOLDERS), 1).exits(1);
    folder.write("new/Lib.dll", crate::libraries::built("fixtures/other-values-2/new/Lib.dll"));
    night(&folder, 2).exits(1).omits("still open");
    night(&folder, 3).exits(0);
}

#[test]
fn an_acceptance_that_expires_fails_one_night_unless_it_is_renewed() {
    let folder = Folder::with_break();
    let until = |day| folder.configure(format!("{FOLDERS}{}", acceptance(&format!("expires = 2030-01-0{day}"))));
    night(until(1), 1).exits(0);
    night(until(2), 2).exits(0);
    night(&folder, 3).exits(1);
    night(&folder, 4).exits(0);
}

#[test]
fn a_warning_that_becomes_a_failure_fails_one_night_and_keeps_its_date() {
    let folder = Folder::with_break();
    for (day, level, status) in [(1, "warn", 0), (2, "deny", 1), (3, "deny", 0), (4, "warn", 0)] {
        night(folder.configure(format!("{FOLDERS}[rules]\nmember-removed = '{level}'")), day).exits(status);
        assert_eq!(first_seen(&folder), ["2030-01-01"]);
    }
}

#[test]
fn a_version_that_becomes_too_low_fails_one_night() {
    for (old, first, second, status) in [
        (&LESS, ("1.0.1", &LESS), ("1.0.1", &FULL), 1),
        (&LESS, ("1.0.1", &LESS), ("1.1.0", &FULL), 0),
        (&FULL, ("2.0.0", &LESS), ("1.1.0", &LESS), 1),
    ] {
        let folder = Folder::new();
        folder.configure("semver = true\n[[target]]\nname = 'Lib'\nold = 'old.nupkg'\nnew = 'new.nupkg'");
        folder.write("old.nupkg", lib_package("1.0.0", old));
        night(folder.write("new.nupkg", lib_package(first.0, first.1)), 1).exits(0);
        night(folder.write("new.nupkg", lib_package(second.0, second.1)), 2).exits(status);
        night(&folder, 3).exits(0);
    }
}

#[test]
fn a_package_is_known_by_its_id_and_keeps_its_dates_while_it_is_missing() {
    let folder = Folder::new();
    folder.configure("[[target]]\nold = 'nuget:{id}@latest'\nnew = 'out/*.nupkg'");
    for (place, version) in [("feed", "1.0.0"), ("out", "1.1.0")] {
        folder.write(
            &format!("{place}/Search.{version}.nupkg"),
            package("Search", version, &[("lib/net8.0/Lib.dll", &FULL)]),
        );
    }
    night(folder.publish("feed", "1.0.0", &FULL).publish("out", "1.1.0", &LESS), 1).exits(1);
    night(folder.remove("out/Lib.1.1.0.nupkg"), 2).exits(2).prints("Lib: out/*.nupkg no longer finds it");
    night(folder.publish("out", "1.2.0", &LESS), 3).exits(0);
    assert_eq!(first_seen(&folder), ["2030-01-01"]);

    folder.configure("[[target]]\nname = 'Search'\nold = 'nuget:Search@latest'\nnew = 'out/Search.*.nupkg'");
    night(folder.remove("out/Lib.1.2.0.nupkg"), 4).exits(0).omits("Lib");
}

#[test]
fn a_baseline_may_be_missing_only_if_nothing_says_that_it_exists() {
    let folder = Folder::new();
    let against = |old| folder.configure(format!("[[target]]\nname = 'Lib'\nold = 'nuget:{old}'\nnew = 'out/*.nupkg'"));
    folder.publish("out", "1.1.0", &FULL).write("feed/readme.txt", "");
    night(against("Lib@latest"), 1).exits(0).prints("no baseline");
    night(&folder, 2).exits(0);
    night(against("Libb@1.0.0"), 3).exits(2).prints("Libb");
    night(against("Lib@1.0.0").publish("feed", "1.0.0", &FULL), 4).exits(0).omits("no baseline");

    against("Lib@latest").remove("feed/Lib.1.0.0.nupkg");
    night(&folder, 5).exits(2).prints("no longer published");
    night(&folder, 6).exits(2);
    night(folder.publish("feed", "1.0.0", &FULL), 7).exits(0);
}
