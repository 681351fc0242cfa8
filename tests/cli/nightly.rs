//! The site, and the history behind it.

use std::fs;
use std::process::Stdio;

use serde_json::Value;

use crate::support::{Folder, Run, files_below, package, text};

const TARGET: &str = "[[target]]\nname = 'Acme'\nold = 'old'\nnew = 'build'\n";

/// The example, with `build/` holding one of its versions.
fn project(config: &str, build: &str) -> Folder {
    let folder = Folder::with_example();
    folder.write("dllcompat.toml", config);
    rebuild(&folder, build);
    folder
}

fn rebuild(folder: &Folder, side: &str) {
    folder.write("build/Acme.dll", folder.bytes(&format!("{side}/Acme.dll")));
}

fn night(folder: &Folder, day: u32, flags: &str) -> Run {
    folder.run(&format!("nightly --out site --date 2030-01-{day:02} {flags}"))
}

fn targets(folder: &Folder) -> Vec<Value> {
    serde_json::from_str::<Value>(&folder.read("site/report.json")).unwrap()["targets"].as_array().unwrap().clone()
}

/// The state and the day first seen of each finding of the first target.
fn states(folder: &Folder) -> Vec<String> {
    targets(folder)[0]["findings"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| format!("{} {}", text(&it["state"]), &text(&it["first_seen"])[8..]))
        .collect()
}

fn history(folder: &Folder) -> Vec<String> {
    files_below(&folder.path("site/history"))
        .iter()
        .map(|it| it.file_name().unwrap().to_str().unwrap().to_owned())
        .collect()
}

fn contents(folder: &Folder) -> Vec<Vec<u8>> {
    files_below(&folder.path("site")).iter().map(|path| fs::read(path).unwrap()).collect()
}

#[test]
fn five_nights() {
    let folder = project(TARGET, "old");
    night(&folder, 1, "").exits(0);
    assert!(states(&folder).is_empty() && folder.read("site/badges/acme.svg").contains("compatible"));

    rebuild(&folder, "new");
    night(&folder, 2, "--new-only").exits(1).prints("2 new breaks");
    assert_eq!(states(&folder), ["new 02"; 2]);
    assert!(
        folder.read("site/index.html").contains("New breaks") && folder.read("site/summary.md").contains("Client.Send")
    );

    night(&folder, 3, "").exits(1);
    night(&folder, 3, "--new-only").exits(0);
    assert_eq!(states(&folder), ["open 02"; 2]);
    assert!(
        !folder.read("site/index.html").contains("New breaks")
            && folder.read("site/junit.xml").contains("failures=\"2\"")
    );

    let accept =
        |rule, last| format!("[[accept]]\nrule = '{rule}'\ntarget = '*'\nreason = 'Planned.'\nexpires = {last}\n");
    folder.write(
        "dllcompat.toml",
        accept("default-value-changed", "2030-01-18") + &accept("optional-parameter-added", "2030-01-19") + TARGET,
    );
    night(&folder, 4, "").exits(0).prints("expires after 2030-01-18").omits("2030-01-19");
    assert_eq!(states(&folder), ["accepted 02"; 2]);

    rebuild(&folder, "old");
    night(&folder, 5, "").exits(0).prints("2 fixed");
    assert_eq!(states(&folder), ["fixed 02"; 2]);
    night(&folder, 6, "").exits(0);
    assert!(states(&folder).is_empty() && history(&folder).len() == 6);
}

#[test]
fn a_short_history_and_a_second_run_keep_the_first_seen_dates() {
    let folder = project(TARGET, "new");
    (1..4).for_each(|day| _ = night(&folder, day, "--keep 1").exits(1));
    rebuild(&folder, "old");
    night(&folder, 4, "--keep 1").exits(0);
    rebuild(&folder, "new");
    night(&folder, 4, "--keep 1 --new-only").exits(0);
    assert_eq!((states(&folder), history(&folder)), (vec!["open 01".into(); 2], vec!["2030-01-04.json".into()]));
}

#[test]
fn a_target_that_cannot_be_checked_fixes_nothing_and_stops_no_other() {
    let folder =
        project(&format!("{TARGET}[[target]]\nname = 'Other'\nold = 'old'\nnew = 'new'\nfail-on = 'none'\n"), "new");
    night(&folder, 1, "").exits(1);
    folder.write("build/Acme.dll", "");
    night(&folder, 2, "").exits(2).prints("the file is empty");
    assert_eq!(
        targets(&folder).iter().map(|it| (text(&it["status"]), text(&it["checked"]))).collect::<Vec<_>>(),
        [("error", "2030-01-01"), ("pass", "2030-01-02")]
    );
    rebuild(&folder, "new");
    night(&folder, 3, "--new-only").exits(0);
    assert_eq!(states(&folder), ["open 01"; 2]);
}

#[test]
fn only_runs_some_targets_and_keeps_the_rest() {
    let folder = project(&format!("{TARGET}[[target]]\nname = 'Other'\nold = 'old'\nnew = 'old'\n"), "new");
    night(&folder, 1, "--only Acme").exits(1);
    night(&folder, 1, "--only O*").exits(0);
    assert_eq!(states(&folder), ["new 01"; 2]);
    night(&folder, 2, "--only O*").exits(0);
    assert_eq!((states(&folder), targets(&folder).len()), (vec!["open 01".into(); 2], 2));
    night(&folder, 2, "--only Nothing").refuses("no target matches");
}

#[test]
fn one_entry_stands_for_a_repository() {
    let folder =
        project("[[target]]\nold = 'nuget:{id}@latest'\nnew = 'artifacts/*.nupkg'\ncallers = ['plugin']\n", "new");
    for (place, id, version, side) in [
        ("feed", "Acme", "1.4.0", "old"),
        ("artifacts", "Acme", "1.9.0", "old"),
        ("artifacts", "Acme", "1.10.0", "new"),
        ("artifacts", "Fresh", "1.0.0", "new"),
    ] {
        folder.write(
            &format!("{place}/{id}.{version}.nupkg"),
            package(id, version, &[("lib/net8.0/Acme.dll", &folder.bytes(&format!("{side}/Acme.dll")))]),
        );
    }
    night(&folder, 1, "--source feed").exits(1);
    assert_eq!(
        targets(&folder).iter().map(|it| (text(&it["name"]), text(&it["status"]))).collect::<Vec<_>>(),
        [("Acme", "fail"), ("Fresh", "new")]
    );
    assert!(folder.read("site/targets/acme.html").contains("Plugin.Greeter.Greet"));

    // A night without the build's output loses nothing.
    fs::rename(folder.path("artifacts"), folder.path("away")).unwrap();
    night(&folder, 2, "--source feed").exits(2);
    fs::rename(folder.path("away"), folder.path("artifacts")).unwrap();
    night(&folder, 3, "--source feed --new-only").exits(0);
    assert_eq!((states(&folder), targets(&folder).len()), (vec!["open 01".into(); 2], 2));
}

#[test]
fn names_never_leave_the_site_or_collide() {
    let names = ["../../escape", "..\\..\\escape", "/root", "CON", "a/b", "a-b", "..", "<b>"];
    let folder = project(&names.map(|name| TARGET.replace("Acme", name)).concat(), "old");
    let before = files_below(&folder.path("")).len();
    night(&folder, 1, "").exits(0);
    assert_eq!(files_below(&folder.path("site/targets")).len(), names.len());
    assert_eq!(files_below(&folder.path("")).len() - before, files_below(&folder.path("site")).len());
    assert!(!folder.path("site/targets/con.html").exists() && !folder.read("site/index.html").contains("<b></a>"));
    folder.write("dllcompat.toml", TARGET.repeat(2)).run("nightly --out site").refuses("two targets are named Acme");
}

#[test]
fn damaged_history_is_named_and_left_and_newer_history_is_refused() {
    let folder = project(TARGET, "new");
    night(&folder, 1, "").exits(1);
    folder.write("site/history/2030-01-02.json", "{\"format_version\": 1, \"da");
    night(&folder, 2, "--keep 1 --new-only").exits(0).prints("2030-01-02.json");
    assert_eq!(history(&folder), ["2030-01-02.2.json", "2030-01-02.json"]);
    assert_eq!(folder.read("site/history/2030-01-02.json"), "{\"format_version\": 1, \"da");

    let before = contents(folder.write("site/history/2030-01-03.json", r#"{"format_version": 2, "nights": []}"#));
    night(&folder, 4, "").refuses("format version is 2");
    assert_eq!(contents(&folder), before);
}

#[test]
fn a_file_that_cannot_be_written_changes_nothing() {
    let folder = project(TARGET, "old");
    night(&folder, 1, "").exits(0);
    fs::remove_file(folder.path("site/summary.md")).unwrap();
    let before = contents(folder.write("site/summary.md/in-the-way", ""));
    rebuild(&folder, "new");
    night(&folder, 2, "").refuses("summary.md: cannot write");
    assert_eq!(contents(&folder), before);
}

fn many_targets() -> Folder {
    project(&(0..30).map(|number| TARGET.replace("Acme", &format!("Acme{number}"))).collect::<String>(), "new")
}

fn start(folder: &Folder, day: u32) -> std::process::Child {
    let line = format!("nightly --out site --date 2030-01-{day:02}");
    folder.command(line.split(' ')).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap()
}

fn assert_whole(folder: &Folder) {
    for path in files_below(&folder.path("site")).into_iter().filter(|it| it.extension().is_some()) {
        let content = fs::read_to_string(&path).unwrap();
        match path.extension().unwrap().to_str().unwrap() {
            "json" => assert!(serde_json::from_str::<Value>(&content).is_ok(), "{}", path.display()),
            "html" => assert!(content.ends_with("</html>\n"), "{}", path.display()),
            "xml" | "svg" => assert!(roxmltree::Document::parse(&content).is_ok(), "{}", path.display()),
            _ => assert!(content.contains("API compatibility")),
        }
    }
}

#[test]
fn a_run_that_is_killed_loses_nothing() {
    let folder = many_targets();
    night(&folder, 1, "").exits(1);
    let staged = || {
        fs::read_dir(folder.path("site/badges"))
            .unwrap()
            .flatten()
            .filter(|it| it.file_name().to_string_lossy().starts_with('.'))
            .count()
    };
    let mut interrupted = 0;
    // Each run is killed further on: while it stages its files, or once it has begun to replace them.
    for (day, files) in (2..).zip([1, 5, 15, 29, 30, 30]) {
        let (mut run, committed) = (start(&folder, day), folder.path(&format!("site/history/2030-01-{day:02}.json")));
        let mut has_cleaned = staged() == 0;
        while run.try_wait().unwrap().is_none()
            && !committed.exists()
            && !(has_cleaned && files < 30 && staged() >= files)
        {
            has_cleaned |= staged() == 0;
        }
        run.kill().unwrap();
        interrupted += usize::from(run.wait().unwrap().code() != Some(1) || cfg!(windows));
        assert_whole(&folder);
    }
    assert!(interrupted > 0);
    night(&folder, 20, "--new-only").exits(0).omits("damaged");
    assert_eq!((states(&folder), staged()), (vec!["open 01".into(); 2], 0));
}

#[test]
fn runs_at_once_take_turns() {
    let folder = many_targets();
    let runs: Vec<_> = [1, 1, 1].map(|day| start(&folder, day)).into();
    runs.into_iter().for_each(|mut run| assert_eq!(run.wait().unwrap().code(), Some(1)));
    assert_whole(&folder);
    assert_eq!(history(&folder), ["2030-01-01.json"]);
}

#[test]
fn a_finding_that_is_gone_says_why() {
    type Change = fn(&Folder);
    let changes: [(Change, &str, &str); 4] = [
        (
            |folder| _ = folder.write("old/Acme.dll", folder.bytes("new/Acme.dll")),
            "released",
            "Acme 1.5.0 was released with 2 breaks.",
        ),
        (
            |folder| {
                _ = folder
                    .write("old/Acme.dll", folder.bytes("mended/Acme.dll"))
                    .write("build/Acme.dll", folder.bytes("mended/Acme.dll"))
            },
            "fixed",
            "2 fixed",
        ),
        (
            |folder| _ = folder.write("dllcompat.toml", format!("exclude.types = ['*']\n{TARGET}")),
            "unchecked",
            "2 no longer checked",
        ),
        (
            |folder| _ = folder.write("build/Acme.dll", with_other_default(folder.bytes("new/Acme.dll"))),
            "changed",
            "1 new, 1 changed",
        ),
    ];
    for (change, state, words) in changes {
        let folder = project(TARGET, "new");
        night(&folder, 1, "").exits(1);
        change(&folder);
        // A second run of one date says the same.
        for _ in 0..2 {
            night(&folder, 2, "").prints(words);
            assert_eq!(states(&folder).last().unwrap(), &format!("{state} 01"));
        }
    }
}

/// The constant 6, as the blob heap has it, becomes 7.
fn with_other_default(mut assembly: Vec<u8>) -> Vec<u8> {
    let at = assembly.windows(5).rposition(|bytes| bytes == [4, 6, 0, 0, 0]).unwrap();
    assembly[at + 1] = 7;
    assembly
}

#[test]
fn an_acceptance_is_news_on_the_night_that_it_starts_and_when_it_ends() {
    let folder = project(TARGET, "new");
    night(&folder, 1, "").exits(1);
    let accept =
        |rule| format!("[[accept]]\nrule = '{rule}'\ntarget = '*'\nreason = 'Planned.'\nexpires = 2030-01-03\n");
    folder.write("dllcompat.toml", accept("default-value-changed") + &accept("optional-parameter-added") + TARGET);
    night(&folder, 2, "").exits(0).prints("No new breaks, 2 accepted.");
    night(&folder, 3, "").exits(0).prints("No new breaks. ");
    night(&folder, 4, "").exits(1).prints("2 new breaks");
    assert_eq!(states(&folder), ["new 01"; 2]);
}

#[test]
fn a_target_says_why_it_is_red() {
    let folder = project("[[target]]\nold = 'feed/{id}.*.nupkg'\nnew = 'out/*.nupkg'\nsemver = true\n", "new");
    for (place, version, side) in [("feed", "1.4.0", "old"), ("out", "1.4.1", "mended")] {
        let assembly = folder.bytes(&format!("{side}/Acme.dll"));
        folder.write(
            &format!("{place}/Acme.{version}.nupkg"),
            package("Acme", version, &[("lib/net8.0/Acme.dll", &assembly)]),
        );
    }
    night(&folder, 1, "").exits(1).prints("version too low").omits("breaking");
    folder.write("out/Acme.1.5.0.nupkg", "cut short");
    night(&folder, 2, "").exits(2);
    assert_eq!(
        targets(&folder).iter().map(|it| (text(&it["name"]), text(&it["status"]))).collect::<Vec<_>>(),
        [("Acme", "error")]
    );
}

#[test]
fn a_carried_report_has_the_page_that_it_had() {
    let folder = Folder::with_case("fixes/optional-added-in-every-shape");
    folder.write(
        "dllcompat.toml",
        ["A", "B"].map(|it| format!("[[target]]\nname = '{it}'\nold = 'old'\nnew = 'new'\n")).concat(),
    );
    let breaks = || {
        // A history has no additions, so its batches are shorter.
        let page = folder.read("site/targets/a.html").replace("--count:2", "--count:1");
        let sections = page.split("<section").skip(1).filter(|it| it.contains("class=\"error\""));
        sections
            .map(|it| {
                it.split("<article")
                    .filter(|it| !it.contains("class=\"note\""))
                    .map(|it| it.split("</article>").next().unwrap())
                    .collect()
            })
            .collect::<Vec<String>>()
    };
    night(&folder, 1, "").exits(1);
    let live = breaks();
    night(&folder, 1, "--only B").exits(1);
    assert!(live.iter().any(|it| it.contains("class=\"cause\"")));
    assert_eq!(live, breaks());
}

#[test]
fn after_a_prerelease_any_later_version_will_do() {
    let folder = project("[[target]]\nname = 'Acme'\nold = 'old.nupkg'\nnew = 'new.nupkg'\n", "new");
    for (side, version) in [("old", "1.4.0-rc.1"), ("new", "1.4.0")] {
        let dll = folder.bytes(&format!("{side}/Acme.dll"));
        folder.write(&format!("{side}.nupkg"), package("Acme", version, &[("lib/net8.0/Acme.dll", &dll)]));
    }
    night(&folder, 1, "").exits(1).prints("any later version").omits("major");
}
