//! What is skipped, assumed or not found is said.

use crate::image::{Image, PUBLIC};
use crate::support::{Folder, Run, nuspec, package, sorted_entries, zip};

/// The example, with `old.nupkg` as 1.4.0 and `new.nupkg` as 2.0.0.
fn packages() -> Folder {
    let folder = Folder::with_example();
    for (side, version) in [("old", "1.4.0"), ("new", "2.0.0")] {
        pack(&folder, &format!("{side}.nupkg"), version, &[("net8.0", side)]);
    }
    folder
}

fn pack(folder: &Folder, path: &str, version: &str, builds: &[(&str, &str)]) {
    let files: Vec<_> = builds
        .iter()
        .map(|(tfm, side)| (format!("lib/{tfm}/Acme.dll"), folder.bytes(&format!("{side}/Acme.dll"))))
        .collect();
    let entries: Vec<_> = files.iter().map(|(name, bytes)| (name.as_str(), bytes.as_slice())).collect();
    folder.write(path, package("Acme", version, &entries));
}

#[test]
fn an_exact_version_is_the_new_file_only_if_no_other_has_it() {
    let folder = packages();
    pack(&folder, "out/Acme.2.0.0.nupkg", "2.0.0", &[("net8.0", "new")]);
    let command = "diff nuget:Acme@2.0.0 out/Acme.2.0.0.nupkg --source out";
    folder.run(command).exits(0).prints("the same file");
    pack(&folder, "published/Acme.2.0.0.nupkg", "2.0.0", &[("net8.0", "old")]);
    folder.run(&format!("{command} --source published")).exits(1).omits("the same file");
}

#[test]
fn no_baseline_is_a_warning_that_names_the_sources_in_every_format() {
    let folder = packages();
    folder.write("feed/readme.txt", "");
    for (format, mark) in [
        ("text", "Warning: There is no baseline."),
        ("msbuild", "dllcompat : warning no-baseline: "),
        ("github", "::warning title=no-baseline::"),
        ("azure", "##vso[task.logissue type=warning;code=no-baseline;]"),
        ("json", "\"code\": \"no-baseline\""),
        ("sarif", "\"level\": \"warning\""),
        ("junit", "<skipped message="),
        ("markdown", "### Caveats"),
        ("html", "Caveats (1)"),
    ] {
        let run = folder
            .run(&format!("diff nuget:Acme@previous new.nupkg --source feed --allow-unpublished --format {format}"));
        assert!(run.stdout.contains(mark) && run.stdout.contains("no such package in feed"), "{}", run.stdout);
        run.exits(0).omits("No breaking changes");
    }
    folder.run("diff nuget:Acme@1.0.0 new.nupkg --source feed --allow-unpublished").refuses("no such package");
}

#[test]
fn a_version_that_is_high_enough_names_semver() {
    let folder = packages();
    folder.run("diff old.nupkg new.nupkg").exits(1).prints("2.0.0 is high enough: --semver would pass it");
    folder.run("diff old.nupkg new.nupkg --semver").exits(0);
    folder.run("diff old new").exits(1).omits("--semver");
}

#[test]
fn self_check_adds_what_no_version_makes_up_for() {
    let folder = packages();
    pack(&folder, "uneven.nupkg", "2.0.0", &[("net8.0", "old"), ("net9.0", "new")]);
    folder.write("feed/readme.txt", "");
    folder.run("diff uneven.nupkg uneven.nupkg").exits(0);
    folder.run("diff uneven.nupkg uneven.nupkg --self-check").exits(1).prints("is loaded in its place");
    folder.run("diff old.nupkg uneven.nupkg --semver").exits(0);
    folder.run("diff old.nupkg uneven.nupkg --semver --self-check").exits(1);
    folder.run("diff nuget:Acme@previous uneven.nupkg --source feed --allow-unpublished --self-check").exits(1);
    folder.run("diff old new --self-check").refuses("only if it is a package");
}

#[test]
fn a_native_asset_may_have_moved_to_a_new_dependency() {
    let folder = Folder::new();
    folder.copy(&crate::support::repository("testdata/samples/packaging/native-asset-lost"), "");
    zip::ZipArchive::new(std::fs::File::open(folder.path("broken.nupkg")).unwrap())
        .unwrap()
        .extract(folder.path("new"))
        .unwrap();
    let manifest =
        nuspec("Kite", "1.1.0", r#"<dependencies><dependency id="Kite.Native" version="1.1.0" /></dependencies>"#);
    folder.write(
        "split.nupkg",
        zip(&[("Kite.nuspec", manifest.as_bytes()), ("lib/net8.0/Kite.dll", &folder.bytes("new/lib/net8.0/Kite.dll"))]),
    );
    folder.run("diff old.nupkg split.nupkg").exits(0).prints("1 unverified").prints("Kite.Native");
}

#[test]
fn a_fault_that_the_baseline_has_too_is_left_to_the_self_check() {
    let folder = Folder::new();
    folder.copy(&crate::support::repository("testdata/samples/packaging/reference-assembly-in-lib"), "");
    folder.write("next.nupkg", folder.bytes("broken.nupkg"));
    folder.run("diff broken.nupkg next.nupkg").exits(0).prints("No breaking changes");
    folder.run("diff broken.nupkg next.nupkg --self-check").exits(1).prints("reference-assembly-in-lib");
}

#[test]
fn a_framework_that_is_asked_for_is_looked_at_or_refused() {
    let folder = packages();
    for line in [
        "diff old.nupkg new.nupkg",
        "diff old.nupkg new",
        "diff old new",
        "diff new.nupkg",
        "lint new.nupkg",
        "dump new",
    ] {
        folder.run(&format!("{line} -f net8.0,nte48")).refuses("nte48");
    }
    folder.run("diff old.nupkg new.nupkg -f net8.0,net48").refuses("no assemblies for net48");
    folder.run("check plugin --against new -f nte48").refuses("nte48");
    folder.run("check plugin --against new -f net8.0,net9.0").refuses("check takes one");
}

#[test]
fn callers_that_do_not_use_the_library_are_refused() {
    let folder = Folder::with_example();
    folder.write("other/Other.dll", Image::new("Other").bytes());
    for line in ["diff old new --only-used --callers", "check --against new"] {
        folder.run(&format!("{line} other")).refuses("no caller refers to an assembly of the library");
        folder.run(&format!("{line} plugin")).exits(1).omits("None of the callers refers");
    }
    folder.run("diff old new --callers other").exits(1).prints("None of the callers refers");
}

#[test]
fn azure_reads_findings_and_no_text_of_an_assembly_as_commands() {
    let folder = Folder::with_example();
    folder
        .run("diff old new --format azure")
        .exits(1)
        .prints("\n##vso[task.logissue type=error;code=default-value-changed;]M:Acme");
    let hostile = Folder::with_case("fixtures/hostile-text").run("diff old new --format azure").exits(1);
    assert!(
        hostile.stdout.starts_with("##vso[task.logissue") && hostile.stdout.contains("vso[task.x]"),
        "{}",
        hostile.stdout
    );
    for line in hostile.stdout.lines() {
        assert_eq!(line.rfind("##vso[").unwrap_or(0), 0, "{line}");
    }
}

#[test]
fn unreadable_input_is_an_error_line_in_a_build_log() {
    let folder = Folder::with_example();
    folder
        .write("new/Broken.dll", "MZ")
        .run("diff old new --format github")
        .exits(2)
        .prints("::error title=no-verdict::");
}

#[test]
fn accept_leaves_no_lock_behind_and_takes_long_paths() {
    let folder = Folder::with_example();
    let deep = ["a folder with a rather long name"; 10].join("/");
    folder.copy(&folder.path("new"), &format!("{deep}/new"));
    let (new, config, output) =
        (format!("{deep}/new"), format!("{deep}/dllcompat.toml"), format!("json={deep}/new/report.json"));
    for _ in 0..2 {
        Run::of(
            &mut folder.command(["diff", "old", &new, "--config", &config, "--accept", "Meant.", "--output", &output]),
        )
        .exits(0);
    }
    assert!(folder.read(&config).contains("Meant.") && folder.read(&format!("{new}/report.json")).contains("Meant."));
    assert_eq!(sorted_entries(&folder.path(&deep)), [folder.path(&config), folder.path(&new)]);
}

/// Elsewhere, an open file never stands in the way.
#[cfg(windows)]
#[test]
fn a_report_replaces_one_that_a_reader_has_open_for_a_moment() {
    let folder = Folder::with_example();
    let reader = std::fs::File::open(folder.write("report.json", "earlier").path("report.json")).unwrap();
    std::thread::scope(|scope| {
        scope.spawn(|| {
            std::thread::sleep(std::time::Duration::from_millis(500));
            drop(reader);
        });
        folder.run("diff old new --output json=report.json").exits(1);
    });
    assert!(folder.read("report.json").starts_with('{'));
}

#[test]
fn powershell_completions_can_follow_other_statements() {
    let run = Folder::new().run("completions powershell").exits(0).omits("using namespace");
    let names: Vec<_> = run.stdout.split('[').skip(1).filter_map(|rest| Some(rest.split_once("]::")?.0)).collect();
    assert!(names.len() > 100);
    for name in names {
        assert!(name.starts_with("System.Management.Automation."), "{name}");
    }
    run.prints("[System.Management.Automation.Language.StringConstantExpressionAst]");
}

#[test]
fn a_long_chain_is_refused_by_its_number_and_is_no_cycle() {
    let mut image = Image::new("Lib");
    let mut base = image.object;
    for number in 0..20_001 {
        base = image.define(&format!("Level{number}"), PUBLIC, base);
    }
    let folder = Folder::new();
    folder.write("Lib.dll", image.bytes());
    for command in ["check", "dump"] {
        folder.run(&format!("{command} Lib.dll")).exits(2).prints("exceeds the limit of 20000").omits("cycle");
    }
}

#[test]
fn a_clock_that_jumps_deletes_no_history() {
    let folder = Folder::with_example();
    folder.write("dllcompat.toml", "[[target]]\nname = 'Acme'\nold = 'old'\nnew = 'new'\n");
    let night = |date: &str| folder.run(&format!("nightly --out site --new-only --keep 1 --date {date}"));
    night("2030-01-01").exits(1);
    night("2099-01-01").exits(0).prints("the clock may have jumped");
    night("2099-01-02").exits(0);
    night("1970-01-01").exits(1).prints("is the clock right?");
    night("2030-01-02").exits(0);
    assert!(folder.read("site/report.json").contains("\"first_seen\": \"2030-01-01\""));
    assert!(!folder.path("site/history/2030-01-01.json").exists());
}

#[test]
fn the_error_for_a_package_that_dropped_out_says_how_to_retire_it() {
    let folder = Folder::with_example();
    let target = "[[target]]\nold = 'nuget:{id}@previous'\nnew = 'out/*.nupkg'\n";
    folder.write("dllcompat.toml", target).write("feed/readme.txt", "");
    for id in ["Acme", "Extra"] {
        folder.write(
            &format!("out/{id}.1.0.0.nupkg"),
            package(id, "1.0.0", &[("lib/net8.0/Acme.dll", &folder.bytes("new/Acme.dll"))]),
        );
    }
    let night = |day| folder.run(&format!("nightly --out site --source feed --date 2030-01-0{day}"));
    night(1).exits(0).prints("warning: Extra: There is no baseline.");
    std::fs::remove_file(folder.path("out/Extra.1.0.0.nupkg")).unwrap();
    night(2).exits(2).prints("no longer finds it");
    night(3).exits(2).prints("add retired = [\"Extra\"]");
    folder.write("dllcompat.toml", format!("{target}retired = [\"Extra\"]\n"));
    night(4).exits(0).omits("Extra");
}
