//! Packages with their dependencies, several in one run, and what the gate makes of what it could not decide.

use serde_json::Value;

use crate::libraries::{FULL, LESS, LOST, acceptance, built};
use crate::support::{Folder, bytes, nuspec, package, text, zip};

const WITHOUT_SIBLING: &str = "diff old/Kit.Http.1.0.0.nupkg new/Kit.Http.1.1.0.nupkg";

/// `Client` has lost `Close`, unless its base class, in a package that is nowhere to be found, has it now.
fn without_sibling() -> Folder {
    let folder = Folder::with_sample("packages/base-class-in-sibling-package");
    folder.write("elsewhere/Kit.Core.1.1.0.nupkg", folder.bytes("new/Kit.Core.1.1.0.nupkg"));
    folder.remove("new/Kit.Core.1.1.0.nupkg");
    folder
}

/// With one `net10.0` assembly, and dependencies as `(id, range)`.
fn pack(folder: &Folder, at: &str, id: &str, version: &str, assembly: &[u8], dependencies: &[(&str, &str)]) {
    let list: String =
        dependencies.iter().map(|(id, range)| format!("<dependency id='{id}' version='{range}'/>")).collect();
    let manifest = nuspec(id, version, &format!("<dependencies>{list}</dependencies>"));
    let entries = [("package.nuspec", manifest.as_bytes()), (&format!("lib/net10.0/{id}.dll"), assembly)];
    folder.write(&format!("{at}/{id}.{version}.nupkg"), zip(&entries));
}

fn states(report: &Value) -> Vec<String> {
    let row = |it: &Value| format!("{} {} {}", text(&it["id"]), text(&it["state"]), text(&it["verdict"]));
    report["releases"].as_array().unwrap().iter().map(row).collect()
}

/// `Lib` breaks, `Base` does not, and `All` only leads to them.
fn two_packs(new_version: &str) -> Folder {
    let folder = Folder::new();
    let base = built("fixtures/inherited/old/Base.dll");
    for (at, version, lib) in [("base", "1.0.0", &FULL), ("head", new_version, &LESS)] {
        pack(&folder, at, "Lib", version, lib, &[]);
        pack(&folder, at, "Base", version, &base, &[]);
        folder.write(&format!("{at}/All.{version}.nupkg"), package("All", version, &[]));
    }
    folder.write(&format!("head/Lib.{new_version}.symbols.nupkg"), "no package");
    folder
}

#[test]
fn an_unverified_change_is_a_warning_in_every_format_and_can_be_denied() {
    let folder = without_sibling();
    for (format, warning) in [
        ("msbuild", "warning unverified: M:Kit.Http.Client.Close"),
        ("github", "::warning title=unverified::M:Kit.Http.Client.Close"),
        ("azure", "type=warning;code=unverified;]M:Kit.Http.Client.Close"),
        ("sarif", "\"level\": \"warning\""),
        ("junit", "<skipped message=\"Unverified: "),
        ("markdown", "## ⚠️"),
        ("html", "verdict incomplete"),
    ] {
        folder.run(&format!("{WITHOUT_SIBLING} --format {format}")).exits(0).prints(warning).omits("✅");
    }
    folder.run(WITHOUT_SIBLING).prints("the dependency Kit.Core 1.1.0 could not be had");
    folder.run(&format!("{WITHOUT_SIBLING} --allow unverified --format github")).omits("::warning");
    folder
        .run(&format!("{WITHOUT_SIBLING} --deny unverified --format github"))
        .exits(1)
        .prints("::error title=unverified");
    folder.configure("[rules]\nunverified = 'deny'").run(WITHOUT_SIBLING).exits(1).prints("Not all could be verified");
    folder.run(&format!("{WITHOUT_SIBLING} --warn unverified")).exits(0);
}

#[test]
fn what_lacks_only_the_framework_is_no_warning() {
    let folder = Folder::with_sample("packages/init-polyfill");
    folder.run("diff Acme.Core.1.0.1.nupkg --deny unverified --format markdown").exits(0).prints("✅");
}

#[test]
fn a_dependency_comes_from_a_folder_a_source_or_the_compilers_list() {
    let folder = without_sibling();
    let mut core = zip::ZipArchive::new(std::io::Cursor::new(folder.bytes("elsewhere/Kit.Core.1.1.0.nupkg"))).unwrap();
    core.extract(folder.path("unpacked")).unwrap();
    let dll = crate::support::files_below(&folder.path("unpacked/lib")).remove(0);
    folder.write("references.txt", format!("\u{FEFF}{}\r\n", dll.display()));
    folder.write("ci/feeds.config", crate::server::nuget_config(&[("team", "../elsewhere")], ""));
    for flag in [
        "--reference elsewhere",
        "--source elsewhere",
        "--add-source elsewhere",
        "--configfile ci/feeds.config",
        "--reference-list netstandard2.0=references.txt",
    ] {
        let run = folder.json(&format!("{WITHOUT_SIBLING} {flag}")).exits(1);
        assert_eq!(run.json()["unverified"], serde_json::json!([]), "{flag}");
    }
}

#[test]
fn a_break_in_an_inherited_dependency_is_found_and_a_move_into_one_is_none() {
    let (folder, dll) = (Folder::new(), |path: &str| built(&format!("fixtures/inherited/{path}.dll")));
    for (at, version) in [("old", "1.0.0"), ("new", "1.1.0")] {
        pack(&folder, at, "Base", version, &dll(&format!("{at}/Base")), &[]);
        pack(&folder, at, "Lib", version, &dll(&format!("{at}/Lib")), &[("Base", &format!("[{version}, 2.0)"))]);
    }
    for inputs in ["old/Lib.1.0.0.nupkg new/Lib.1.1.0.nupkg", "old new"] {
        assert_eq!(folder.json(&format!("diff {inputs}")).exits(1).failures(), ["M:Base.Handler.Flush"], "{inputs}");
    }
    let loose = Folder::with_case("fixtures/inherited");
    assert_eq!(loose.json("diff old/Lib.dll new/Lib.dll").exits(1).failures(), ["M:Base.Handler.Flush"]);
}

#[test]
fn a_promise_that_the_baseline_broke_too_is_no_change() {
    let folder = Folder::with_sample("reported/dependency-not-declared");
    folder.run("diff feed/Sail.1.1.0.nupkg").exits(1).prints("declare the package that has it");
    folder.run("diff feed/Sail.1.0.0.nupkg feed/Sail.1.1.0.nupkg --semver").exits(1);
    folder.run("diff feed/Sail.1.1.0.nupkg feed/Sail.1.1.0.nupkg").exits(0);
}

#[test]
fn a_build_that_became_public_signed_fails_only_when_strict() {
    let (folder, sample) = (Folder::new(), "testdata/samples/reported/signature-left-out/feed");
    for (version, to) in [("1.0.0", "old"), ("1.0.1", "new")] {
        let package = bytes(&format!("{sample}/Kite.{version}.nupkg"));
        zip::ZipArchive::new(std::io::Cursor::new(package)).unwrap().extract(folder.path(to)).unwrap();
    }
    // The runtime header starts with its size and version, and has its flags at 16.
    let mut dll = folder.bytes("new/lib/net472/Kite.dll");
    let header = dll.windows(8).position(|it| it == [72, 0, 0, 0, 2, 0, 5, 0]).unwrap();
    dll[header + 16] |= 8;
    folder.write("new/lib/net472/Kite.dll", dll);
    folder.run("diff old new").exits(0).prints("public-signed");
    folder.run("diff old new --strict").exits(1);
}

#[test]
fn a_package_of_analyzers_alone_is_compared() {
    let folder = Folder::with_sample("reported/generator-lost");
    let mut kite = zip::ZipArchive::new(std::io::Cursor::new(folder.bytes("feed/Kite.1.0.0.nupkg"))).unwrap();
    kite.extract(folder.path("kite")).unwrap();
    let generator = std::fs::read(&crate::support::files_below(&folder.path("kite/analyzers"))[0]).unwrap();
    let with = |version, path: &str| package("Gen", version, &[(path, &generator)]);
    folder.write("old.nupkg", with("1.0.0", "analyzers/dotnet/cs/Gen.dll"));
    for (path, is_lost) in [
        ("analyzers/dotnet/roslyn4.4/cs/Gen.dll", false),
        ("analyzers/dotnet/cs/Renamed.dll", false),
        ("analyzers/dotnet/vb/Gen.dll", true),
        ("tools/Gen.dll", true),
    ] {
        folder.write("new.nupkg", with("1.1.0", path));
        folder.run("diff old.nupkg new.nupkg --fail-on source").exits(is_lost.into());
    }
}

#[test]
fn folders_of_packages_are_paired_by_id() {
    let folder = two_packs("1.0.0");
    folder.write("head/Reports.1.0.0.nupkg", package("Reports", "1.0.0", &[("lib/net10.0/Lib.dll", &FULL)]));
    folder.write("base/Legacy.1.0.0.nupkg", package("Legacy", "1.0.0", &[]));
    for inputs in ["base head", "base/*.nupkg head/*.nupkg"] {
        let run = folder.json(&format!("diff {inputs}")).exits(1);
        let expected =
            ["All compared pass", "Base compared pass", "Lib compared fail", "Reports new pass", "Legacy removed fail"];
        assert_eq!(states(&run.json()), expected);
        assert_eq!(run.json()["releases"][2]["version"]["next"], "2.0.0");
        assert_eq!(run.failures().len(), 2);
    }
    folder.run("diff base head --format markdown").prints("| Reports | - | 1.0.0 | new |");
    folder.run("diff base head/Lib.1.0.0.nupkg").exits(1).prints("Lib 1.0.0 -> 1.0.0");

    folder
        .write("head/Legacy.1.0.0.nupkg", "PK")
        .run("diff base head")
        .exits(2)
        .prints("Clear")
        .omits("package-removed");
}

#[test]
fn each_package_is_held_against_its_own_last_release() {
    let folder = two_packs("1.1.0");
    let line = "diff nuget:{id}@previous head --source base";
    assert_eq!(folder.json(line).exits(1).failures(), [LOST]);
    folder.run(&format!("{line} --semver")).exits(1).prints("The version is too low for Lib.");
    folder.run("diff nuget:{id}@previous head/Lib.1.1.0.nupkg --source base").exits(1);

    folder.remove("base/Lib.1.0.0.nupkg").run(line).exits(0).prints("There is no baseline. nuget:Lib@previous");
    folder.remove("base/Base.1.0.0.nupkg").remove("base/All.1.0.0.nupkg").run(line).refuses("no such package");
    folder.run(&format!("{line} --allow-unpublished")).exits(0);
}

#[test]
fn packages_share_their_acceptances() {
    let folder = two_packs("1.1.0");
    folder.configure(acceptance("")).run("diff base head --prune").exits(0).omits("Unused");
    assert_eq!(folder.accepted(), [LOST]);
    folder.configure("").remove("head/All.1.1.0.nupkg").run("diff base head --accept Meant.").exits(0);
    assert_eq!(folder.accepted(), [LOST, "All"]);
}

#[test]
fn a_failure_says_how_to_accept_it_and_a_released_acceptance_is_spent() {
    for case in ["methods/removed", "defaults/int-changed"] {
        let folder = Folder::with_case(case);
        folder.copy(&folder.path("new"), "next");
        folder.copy(&folder.path("old"), "reverted");
        folder.run("diff old new").exits(1).prints("--accept");
        folder.run("diff old new --accept Meant.").exits(0).omits("--accept");
        folder.run("diff old reverted").prints("Unused acceptance").omits("spent");
        folder.run("diff new next").exits(0).prints("It is spent");

        folder.run("diff new new --prune").prints("removed nothing");
        assert_eq!(folder.accepted().len(), 1);
        folder.run("diff new next --prune").prints("removed 1 acceptance");
    }
}

#[test]
fn accepting_writes_no_file_that_would_be_refused() {
    let folder = Folder::with_break();
    folder.configure("#".repeat((16 << 20) - 50)).run("diff old new --accept Meant.").refuses("left as it is");
    folder.run("diff old old").exits(0);
}

#[test]
fn the_advice_fits_the_versions() {
    let folder = Folder::with_case("fixtures/obsolete-removed");
    for (old, new, expected, unfit) in [
        ("1.0.0", "1.1.0", "keep it until a major release", "this is a major"),
        ("1.0.0", "2.0.0", "this is a major release", "until a major"),
        ("1.0.0", "1.1.0-rc", "2.0.0 or later, or a prerelease of that", "promised nothing"),
        ("2.0.0-beta", "2.0.0-rc", "The prerelease 2.0.0-beta promised nothing", "needs a major"),
    ] {
        pack(&folder, "a", "Lib", old, &folder.bytes("old/Lib.dll"), &[]);
        pack(&folder, "b", "Lib", new, &folder.bytes("new/Lib.dll"), &[]);
        folder.run(&format!("diff a/Lib.{old}.nupkg b/Lib.{new}.nupkg")).exits(1).prints(expected).omits(unfit);
    }
}

#[test]
fn a_pdb_is_found_where_it_was_built_only_in_obj() {
    let folder = Folder::with_sample("symbols/mismatched");
    let dll = folder.bytes("missing/Acme.dll");
    let at = dll.windows(10).position(|it| it == b"/_/matched").unwrap();
    folder.write("obj/Deb/Acme.pdb", folder.bytes("matched/Acme.pdb"));
    for (recorded, is_found) in [("/_/obj/Deb", true), ("/_/obj/../", false)] {
        folder.write("built/Acme.dll", [&dll[..at], recorded.as_bytes(), &dll[at + 10..]].concat());
        assert_eq!(folder.run("diff old/Acme.dll built/Acme.dll --format msbuild").shows("Dialing.cs(6)"), is_found);
    }
}
