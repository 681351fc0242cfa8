//! The built-in framework, and what stays unknown beside it.

use crate::image::{Cell, FIELD, Image, METHOD, PUBLIC, TYPE_DEF, type_index};
use crate::support::{Folder, Run, package, text, texts};

/// `Feed: binary source`, for each finding with an impact.
fn impacts(run: &Run) -> Vec<String> {
    let with_impacts = run.findings().into_iter().filter(|it| it["level"] != "note");
    let mut all: Vec<_> =
        with_impacts.map(|it| format!("{}: {}", method(&it["target"]), texts(&it["impacts"]).join(" "))).collect();
    all.sort();
    all
}

fn method(target: &serde_json::Value) -> &str {
    text(target).split(['(', '`']).next().unwrap().rsplit('.').next().unwrap()
}

#[test]
fn an_assembly_that_the_framework_has_may_go() {
    let folder = Folder::with_case("fixtures/left-to-framework");
    assert_eq!(impacts(&folder.json("diff old new")), ["Buffers: binary", "Channels: binary source"]);
    folder.run("diff old new --notes").prints("Compiled callers get it from net10.0.");
    // The framework's own assembly loads in place of the two others.
    folder.run("diff old new").prints("TypeLoadException").omits("FileNotFoundException");

    // .NET 8 does not have it yet.
    let on_older = folder.json("diff old new --framework net8.0");
    assert_eq!(impacts(&on_older), ["Buffers: binary", "Channels: binary source", "Pipelines: binary source"]);
}

#[test]
fn no_finding_rests_on_a_conversion_that_is_unknown() {
    let folder = Folder::with_case("fixtures/unknown-conversions");
    let informed = folder.json("diff old new");
    assert_eq!(impacts(&informed), ["Call: rebind", "Walk: binary", "Wash: rebind"]);
    assert_eq!(informed.json()["unverified"], serde_json::json!([]));

    folder.remove("old/Dep.dll").remove("new/Dep.dll");
    let bare = folder.json("diff old new");
    assert_eq!(impacts(&bare), ["Call: rebind", "Walk: binary"]);
    let report = bare.json();
    let unverified = report["unverified"].as_array().unwrap();
    assert!(unverified.iter().all(|it| it["missing_assembly"] == "Dep"));
    let mut open: Vec<_> = unverified.iter().map(|it| method(&it["target"])).collect();
    open.dedup();
    assert_eq!(open, ["Feed", "Name", "Walk", "Wash"]);
    folder.run("diff old new").omits("no longer compiles").omits("Recompiling hides");
}

#[test]
fn a_new_extension_competes_with_those_of_each_target_framework() {
    let folder = Folder::with_case("fixtures/polyfills");
    assert!(impacts(&folder.json("diff old new")).is_empty());
    assert_eq!(impacts(&folder.json("diff old new --framework net6.0")), ["DistinctBy: source"]);

    for (version, side) in [("1.0.0", "old"), ("1.1.0", "new")] {
        let dll = folder.bytes(&format!("{side}/Lib.dll"));
        folder.write(&format!("{side}.nupkg"), package("Lib", version, &[("lib/netstandard2.0/Lib.dll", &dll)]));
    }
    let run = folder.json("diff old.nupkg new.nupkg --framework net472 --framework net8.0");
    assert_eq!(impacts(&run), ["DistinctBy: source", "OrderDescending: source"]);
    assert!(run.findings().iter().all(|it| it["level"] == "note" || texts(&it["frameworks"]) == ["net8.0"]));
}

#[test]
fn a_report_says_where_it_rests_on_another_version() {
    let folder = Folder::with_case("fixtures/polyfills");
    for framework in ["net7.0", "net99.0"] {
        folder.run(&format!("diff old new --framework {framework}")).prints(&format!("rests on what {framework} has"));
        folder.run(&format!("diff old old --framework {framework}")).omits("rests on");
    }
    folder.run("diff old new --framework net8.0").omits("rests on");
}

#[test]
fn lint_names_the_frameworks_on_which_an_extension_clashes() {
    let folder = Folder::with_case("fixtures/polyfills");
    folder.run("lint new").prints("DistinctBy is ambiguous with System.Linq's from net6.0 on,");
    folder.run("lint new --framework net472").omits("ambiguous");

    let (with, without) = (folder.bytes("new/Lib.dll"), folder.bytes("old/Lib.dll"));
    for (later, expected) in [("net8.0", Some("System.Linq's on net6.0,")), ("net6.0", None)] {
        let later = format!("lib/{later}/Lib.dll");
        folder
            .write("Lib.nupkg", package("Lib", "1.0.0", &[("lib/netstandard2.0/Lib.dll", &with), (&later, &without)]));
        match expected {
            Some(words) => folder.run("lint Lib.nupkg").prints(words),
            None => folder.run("lint Lib.nupkg").exits(0).omits("ambiguous"),
        };
    }
}

#[test]
fn an_installed_framework_counts_only_for_a_version_that_is_not_built_in() {
    let folder = Folder::with_case("framework/memory-stream-widens-to-stream");
    // It is version 1, and there a MemoryStream is no Stream.
    let mut core = Image::new("System.Runtime");
    let [name, namespace] = ["MemoryStream", "System.IO"].map(|it| core.string(it));
    let [fields, methods] = [FIELD, METHOD].map(|table| Cell::Row((table, 1)));
    core.add(TYPE_DEF, [Cell::U32(PUBLIC), name, namespace, type_index(core.object), fields, methods]);
    folder.write("dotnet/shared/Microsoft.NETCore.App/1.0.0/System.Runtime.dll", core.bytes());

    let dotnet = folder.path("dotnet");
    folder.run_on(&dotnet, "diff old new --framework netcoreapp1.0").prints("no longer compiles");
    folder.run_on(&dotnet, "diff old new --framework net8.0").exits(0).omits("no longer compiles");
}
#[test]
fn what_was_stored_with_a_number_for_an_enum_of_the_framework_still_holds() {
    let folder = Folder::with_case("defaults/framework-enum-changed");
    let dump = folder.run("dump new").prints("StringComparison.OrdinalIgnoreCase").stdout;
    let numbered = dump.replace("System.StringComparison.OrdinalIgnoreCase", "(System.StringComparison)5");
    folder.write("named.txt", dump).write("numbered.txt", numbered);
    for stored in ["named.txt", "numbered.txt"] {
        folder.run(&format!("dump new --check {stored}")).exits(0);
        folder.run(&format!("dump old --check {stored}")).exits(1);
    }

    for (number, status) in [(5, 0), (3, 1)] {
        let entry = format!(
            "[[accept]]\nrule = 'default-value-changed'\ntarget = 'M:Lib.Index.Find(System.StringComparison)'\n\
             new = 'public int Find(StringComparison how = (StringComparison){number})'\nreason = 'Meant.'"
        );
        folder.write("dllcompat.toml", entry).run("diff old new").exits(status);
    }
}
