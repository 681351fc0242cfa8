//! What a maintainer reads: each cause once, notes apart, and advice that can be followed.

use serde_json::{Value, json};

use crate::support::{Folder, repository, text};

fn noise(name: &str) -> Folder {
    let folder = Folder::new();
    folder.copy(&repository("testdata/samples/noise").join(name), "");
    folder
}

fn about<'f>(findings: &'f [Value], target: &str) -> &'f Value {
    let mut named = findings.iter().filter(|it| text(&it["target"]).contains(target) && it["rule"] != "member-added");
    named.next().unwrap_or_else(|| panic!("nothing about {target} in {findings:#?}"))
}

#[test]
fn one_cause_stands_once_for_people_and_for_each_member_for_machines() {
    let folder = noise("retired-members-removed");
    for (format, times) in [("text", 1), ("markdown", 1), ("html", 1), ("sarif", 7), ("msbuild", 7)] {
        let run = folder.run(&format!("diff old new --format {format}")).prints("Sunday");
        assert_eq!(run.stdout.matches("fail with MissingMethodException").count(), times, "{format}");
    }
    assert!(text(&folder.json("diff old new").findings()[0]["old"]).contains("and for their kin"));
}

#[test]
fn a_long_report_ends_with_its_causes() {
    let folder = Folder::with_group("fixtures");
    folder.copy(&repository("testdata/samples/noise/retired-members-removed"), "short");
    folder.run("diff short/old short/new").omits("cause");
    folder.copy(&folder.path("csharp15/old"), "short/old");
    folder.copy(&folder.path("csharp15/new"), "short/new");
    let report = folder.run("diff short/old short/new").stdout;
    let rows: Vec<Vec<_>> =
        report.split("cause\n").last().unwrap().lines().map(|it| it.split_whitespace().collect()).collect();
    assert_eq!(
        rows[..2],
        [["9", "error", "binary", "member-removed"], ["2", "error", "binary", "abstract-member-added"]]
    );
}

#[test]
fn a_framework_is_named_only_where_a_finding_does_not_hold_for_all() {
    let folder = noise("framework-dropped-and-falls-back");
    folder.run("diff old.nupkg new.nupkg").prints("net472 now gets the netstandard2.0 build, 7 times");
    folder.copy(&repository("examples/acme"), "");
    for (side, name) in [("old", "a"), ("new", "b")] {
        for framework in ["net8.0", "net9.0"] {
            folder.write(&format!("{name}/{framework}/Acme.dll"), folder.bytes(&format!("{side}/Acme.dll")));
        }
    }
    folder.run("diff a b").exits(1).omits("net8.0");
    folder.write("b/net9.0/Acme.dll", folder.bytes("old/Acme.dll")).run("diff a b").prints("(net8.0)");
}

#[test]
fn notes_are_counted_and_listed_on_request() {
    let folder = noise("overload-only-forwards");
    folder.run("diff old new").prints("1 note").prints("--notes").omits("Print");
    folder.run("diff old new --notes").prints("Only a note: one overload only passes the call on");
    assert_eq!(folder.json("diff old new").json()["summary"]["notes"], 1);
    assert_eq!(folder.json("diff old new --warn overload-takes-calls").json()["summary"]["warnings"], 1);
    noise("annotations-under-strict").run("diff old nullable").prints("This needs a patch version");
}

#[test]
fn an_overload_is_trivial_only_if_it_forwards_the_same_values() {
    let found = Folder::with_group("fixtures").json("diff wording/old wording/new").findings();
    for (method, level) in [("Log(", "note"), ("Save(", "note"), ("Wait", "warning"), ("Open(", "warning")] {
        assert_eq!(about(&found, &format!("Logger.{method}"))["level"], level, "{method}");
    }
}

#[test]
fn what_is_shown_is_csharp_and_earlier_acceptances_still_match() {
    let folder = Folder::with_group("fixtures");
    let found = folder.json("diff wording/old wording/new").findings();
    assert_eq!(about(&found, "Rent")["new"], "public void Rent<T>(int size) where T : IOQueue, IDisposable");
    assert_eq!(about(&found, "Names.Take")["new"], "protected string Take(string fallback)");
    assert!(text(&about(&found, "Time")["fix"]).starts_with("leave it a warning"));

    let entry = |rule, new| format!("[[accept]]\nrule = '{rule}'\ntarget = '*'\nnew = '{new}'\nreason = 'Meant.'\n");
    let reordered = entry("parameter-renamed", "public void Rent<T>(int size) where T : IDisposable, IOQueue");
    folder.write("dllcompat.toml", reordered + &entry("member-access-reduced", "protected T Take(T fallback)"));
    assert_eq!(folder.json("diff wording/old wording/new").json()["summary"]["accepted"], 2);
}

#[test]
fn the_example_is_a_call_that_a_person_would_write() {
    for (case, call) in [
        ("string-added-beside-formattable-string", "this is SQL injection"),
        ("token-only-overload-takes-named-calls", "Save(cancellationToken: cancellationToken) bound to"),
        ("second-deconstruct-with-same-count", "var (a, b) = outcome bound to"),
        ("integer-tuple-added-beside-double-tuple", "MoveTo((1, 1)) bound to"),
        ("inherited-conversion", "Put(longName) bound to Put(string)"),
    ] {
        Folder::with_case(&format!("calls/{case}")).run("diff old new").prints(call);
    }
}

#[test]
fn closed_classes_unions_and_compiler_features() {
    let found = Folder::with_group("fixtures").json("diff csharp15/old csharp15/new").findings();
    let mut notable: Vec<_> =
        found.iter().filter(|it| it["level"] != "note").map(|it| json!([it["target"], it["rule"]])).collect();
    notable.sort_by_key(Value::to_string);
    let expected = json!([
        ["F:Lib.Drill.Bit.Size", "member-removed"],
        ["M:Lib.Engine.Start", "compiler-feature-required"],
        ["M:Lib.Pet.#ctor(Lib.Dog)", "case-added"],
        ["M:Lib.Plant.Bloom", "abstract-member-added"],
        ["M:Lib.Plant.Grow", "member-removed"],
        ["M:Lib.Tool.Clean", "abstract-member-added"],
        ["T:Lib.Drill", "class-made-closed"],
        ["T:Lib.Job", "class-made-closed"],
        ["T:Lib.Result", "compiler-attribute-removed"],
        ["T:Lib.Shape", "case-added"],
    ]);
    assert_eq!(json!(notable), expected);
}
