//! What `--accept` writes, what an acceptance stands for, and what `--prune` removes.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::case::{self, Case};
use crate::libraries::{FULL, LESS, LOST, acceptance, built, case};
use crate::support::{Folder, repository, sorted_entries, text};

const ACCEPT: &str = "--accept Meant.";

#[test]
fn runs_at_once_lose_no_entry() {
    let folder = Folder::new();
    let cases = ["methods/removed", "types/removed", "defaults/int-changed", "virtuals/hiding-to-override"];
    for name in cases {
        let [old, new] = case(name);
        folder.pair(&format!("{name}/Lib.dll"), &old, &new);
    }
    for _ in 0..30 {
        let folder = folder.configure("");
        std::thread::scope(|scope| {
            for name in cases {
                scope.spawn(move || folder.run(&format!("diff old/{name} new/{name} {ACCEPT}")).exits(0));
            }
        });
        assert_eq!(folder.accepted().len(), cases.len());
    }
}

#[test]
fn prune_keeps_what_the_run_could_not_have_used() {
    let folder = Folder::with_break();
    folder.second_pair().run(&format!("diff old new {ACCEPT}")).exits(0);
    let all = folder.accepted();
    for narrower in ["diff old new/Lib.dll", "diff old new --allow member-removed"] {
        folder.run(&format!("{narrower} --prune")).exits(0);
        assert_eq!(folder.accepted(), all, "{narrower}");
    }
    folder.pair("Lib.dll", &FULL, &FULL).run("diff old new --prune --allow type-removed").exits(0);
    assert_eq!((folder.accepted().len(), folder.accepted().contains(&LOST.into())), (all.len() - 1, false));
}

#[test]
fn prune_keeps_the_entries_of_a_self_check() {
    let (folder, uneven) = (Folder::new(), [("netstandard2.0", &FULL[..]), ("net8.0", &LESS)]);
    folder.packages(&uneven, &uneven).run("diff new.nupkg").exits(1);
    folder.run(&format!("diff new.nupkg {ACCEPT}")).exits(0);
    folder.run("diff old.nupkg new.nupkg --prune").exits(0);
    folder.run("diff new.nupkg").exits(0);
}

#[test]
fn accept_under_a_framework_is_for_it_alone() {
    let (folder, diff) = (Folder::new(), "diff old.nupkg new.nupkg");
    folder.packages(&[("net48", &FULL), ("net8.0", &FULL)], &[("net48", &LESS), ("net8.0", &LESS)]);
    let statuses = || ["-f net8.0", "-f net48", ""].map(|flag| folder.run(&format!("{diff} {flag}")).status);
    folder.run(&format!("{diff} -f net8.0 {ACCEPT}")).exits(0);
    assert_eq!(statuses(), [0, 1, 1]);
    folder.configure("").run(&format!("{diff} {ACCEPT}")).exits(0);
    assert_eq!(statuses(), [0, 0, 0]);
}

#[test]
fn an_assembly_is_named_in_any_case_and_perhaps_by_its_file() {
    let folder = Folder::with_break();
    for (name, status) in [("Lib", 0), ("lib", 0), ("Lib.dll", 0), ("Lib.Extras", 1), ("Library.dll", 1)] {
        folder.configure(acceptance(&format!("assembly = '{name}'"))).run("diff old new").exits(status);
    }
}

#[test]
fn a_key_holds_without_the_assembly_of_an_enum() {
    for kind in ["default", "constant"] {
        let (folder, line) = (Folder::with_sample("policy/acceptances"), format!("diff {kind}/1 {kind}/2"));
        let [known, unknown] =
            ["-r Modes.dll", ""].map(|flag| folder.json(&format!("{line} {flag}")).findings().remove(0));
        assert_ne!(known["new"], unknown["new"]);
        assert_eq!(known["fingerprint"], unknown["fingerprint"]);
        folder.run(&format!("{line} -r Modes.dll {ACCEPT}")).exits(0);
        folder.run(&line).exits(0).prints("1 accepted").omits("Unused");
    }
}

#[test]
fn an_accepted_change_hides_no_later_one() {
    for kind in ["layout", "friends"] {
        let folder = Folder::with_sample("policy/acceptances");
        let diff = |new| format!("diff {kind}/1 {kind}/{new} --include-internals");
        folder.run(&format!("{} {ACCEPT}", diff(2))).exits(0).prints("1 accepted");
        folder.run(&diff(3)).exits(1);
    }
}

/// Each of `first` and `new` breaks every declaration of `old`, by the same rule and in another way.
#[test]
fn other_values_are_another_key() {
    let folder = Folder::with_case("fixtures/other-values");
    let rules = |line| {
        let found = folder.json(&format!("diff old {line} --strict")).findings().into_iter();
        let open = found.filter(|it| it["accepted"].is_null());
        open.map(|it| (text(&it["target"]).to_owned(), text(&it["rule"]).to_owned())).collect::<BTreeMap<_, _>>()
    };
    folder.write("other/Lib.dll", built("fixtures/other-values-2/new/Lib.dll"));
    let before = rules("new");
    assert!(before.len() >= 14 && before == rules("other"), "{before:#?} {:#?}", rules("other"));

    folder.run(&format!("diff old new --strict {ACCEPT}")).exits(0);
    assert_eq!(rules("other"), before);
    folder.run("diff old other").prints("Its acceptance is for another change of this declaration.");
}

#[test]
fn the_key_decides_and_a_damaged_one_is_refused() {
    let folder = Folder::with_example();
    folder.run(&format!("diff old new {ACCEPT}")).exits(0);
    let written = folder.read("dllcompat.toml");
    assert!(written.contains("new = \"public void Connect(int retries = 6)\"\nkey = \""), "{written}");
    folder.write("dllcompat.toml", written.replace("retries = 6", "retries = six")).run("diff old new").exits(0);
    folder
        .write("dllcompat.toml", written.replace("key = \"", "key = \"x"))
        .run("diff old new")
        .refuses("is not a key");
    folder.configure(acceptance("key = []")).run("diff old new").refuses("is not a key");
}

/// The keys that `--accept` writes for a case, and the fingerprints of its findings.
fn identities(case: &Case, dotnet: Option<&Path>) -> Vec<String> {
    let (name, folder) = (&case.name, case.folder);
    let config = format!("{name}/{}.toml", dotnet.is_some());
    let line = format!("diff @/old @/new --strict --config {config} {ACCEPT} --format json").replace('@', name);
    let run = dotnet.map_or_else(|| folder.run(&line), |root| folder.run_on(root, &line));
    let mut all: Vec<_> = run.exits(0).findings().iter().map(|it| text(&it["fingerprint"]).to_owned()).collect();
    if !all.is_empty() {
        all.extend(folder.read(&config).lines().filter(|line| line.starts_with("key = ")).map(str::to_owned));
    }
    all
}

/// With the .NET that `DOTNET_ROOT` names, or else with a fixture that stands for one.
#[test]
fn no_key_or_fingerprint_depends_on_what_is_installed() {
    let fixture = Folder::new();
    fixture.copy(&Folder::with_case("fixtures/framework").path("new"), "shared/Microsoft.NETCore.App/8.0.0");
    let dotnet = std::env::var_os("DOTNET_ROOT").map_or(fixture.path(""), PathBuf::from);
    let keys = case::map_all(|case| {
        let [without, with] = [None, Some(&*dotnet)].map(|dotnet| identities(case, dotnet));
        assert_eq!(without, with, "{}", case.id);
        without.len()
    });
    assert!(keys.iter().sum::<usize>() > 1400);
}

/// Each folder has what one release wrote: a configuration from `--accept`, and the history of a night before it.
#[test]
fn what_earlier_releases_stored_still_holds() {
    let releases = sorted_entries(&repository("testdata/stored/written"));
    assert_eq!(releases.len(), 2);
    for release in releases {
        let folder = Folder::with_sample("policy/acceptances");
        folder.copy(&repository("examples/acme"), "acme");
        folder.copy(&release, "");
        for line in ["default/1 default/2 -r Modes.dll", "layout/1 layout/2", "acme/old acme/new"] {
            folder.run(&format!("diff {line}")).exits(1);
            folder.run(&format!("diff {line} --config accepted.toml")).exits(0).prints(" accepted");
        }
        for day in 2..4 {
            let night = folder.run(&format!("nightly --out site --new-only --date 2030-01-0{day}"));
            night.exits(0).prints("No new breaks, 4 still open.").omits("fixed");
            assert_eq!(folder.read("site/report.json").matches("\"first_seen\": \"2030-01-01\"").count(), 4);
        }
    }
}

/// Users store keys, so these never change.
#[test]
fn the_recipe_of_a_key_is_frozen() {
    let pages = case::map_all(|case| {
        let keys = identities(case, None).into_iter().filter(|it| it.starts_with("key"));
        keys.map(|key| format!("{} {}\n", case.id, &key[6..])).collect::<String>()
    });
    crate::snapshots::assert_snapshot("keys", &pages.concat());
}
