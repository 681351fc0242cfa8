//! Grades every case against what the real compiler and runtime did with it.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use rayon::prelude::*;
use serde_json::Value;

use crate::support::{Folder, Run, repository, sorted_entries, text, texts};

const LINK_FAILURES: &str = "MissingMethod MissingField TypeLoad MethodAccess FieldAccess TypeAccess IO.FileNotFound IO.FileLoad EntryPointNotFound Security.Verification";

type Set = BTreeSet<String>;

struct Case {
    name: String,
    expect: Set,
    allow: Set,
    about: String,
}

impl Case {
    fn read(path: &Path) -> Self {
        let source = fs::read_to_string(path).unwrap();
        let header =
            |key| source.lines().find_map(|line| line.strip_prefix(&format!("// {key}: "))).unwrap_or_default().trim();
        let set = |key| header(key).split_whitespace().filter(|it| *it != "none").map(str::to_owned).collect();
        Self {
            name: path.file_stem().unwrap().to_str().unwrap().into(),
            expect: set("expect"),
            allow: set("allow"),
            about: header("about").into(),
        }
    }

    fn false_alarms(&self, found: &Set) -> Result<(), String> {
        let alarms: Vec<_> =
            found.iter().filter(|it| !self.expect.contains(*it) && !self.allow.contains(*it)).collect();
        if alarms.is_empty() { Ok(()) } else { Err(format!("false alarm: {alarms:?}")) }
    }
}

fn impacts<'a>(findings: impl IntoIterator<Item = &'a Value>) -> Set {
    findings.into_iter().flat_map(|it| texts(&it["impacts"])).map(str::to_owned).collect()
}

fn gating(impacts: &Set) -> Set {
    impacts.iter().filter(|it| matches!(it.as_str(), "binary" | "baked")).cloned().collect()
}

fn findings(run: &Run) -> Result<Vec<Value>, String> {
    let found = run.findings();
    let has_advice = |it: &Value| {
        texts(&it["impacts"]).is_empty() || (text(&it["message"]).ends_with('.') && !text(&it["fix"]).is_empty())
    };
    if run.status != i32::from(!gating(&impacts(&found)).is_empty()) || !found.iter().all(has_advice) {
        return Err(format!("exit {} with {found:?}", run.status));
    }
    Ok(found)
}

/// Runs `grade` on every case, and returns the rules that fired.
fn grade_all(grade: impl Fn(&Case, &Folder) -> Result<Vec<Value>, String> + Sync) -> Set {
    let grade_group = |group: &std::path::PathBuf| {
        let folder = Folder::with_group(group.file_name().unwrap().to_str().unwrap());
        let cases = sorted_entries(group).into_iter().map(|path| (Case::read(&path), path));
        cases
            .map(|(case, path)| grade(&case, &folder).map_err(|wrong| format!("{}: {wrong}", path.display())))
            .collect::<Vec<_>>()
    };
    let results: Vec<_> = sorted_entries(&repository("testdata/cases")).par_iter().flat_map(grade_group).collect();
    let wrong: Vec<_> = results.iter().filter_map(|it| it.clone().err()).collect();
    assert!(wrong.is_empty() && results.len() > 500, "{}", wrong.join("\n"));
    results.into_iter().flatten().flatten().map(|it| text(&it["rule"]).to_owned()).collect()
}

fn rules_of(command: &str) -> Set {
    let rules = Folder::new().json("rules").json();
    rules["rules"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|it| it["command"] == command)
        .map(|it| text(&it["id"]).to_owned())
        .collect()
}

#[test]
fn diff_gives_every_proven_verdict_and_every_rule_fires() {
    let mut fired = grade_all(|case, folder| {
        let found = findings(&folder.json(&format!("diff {0}/old {0}/new", case.name)))?;
        if !case.expect.is_subset(&impacts(&found)) {
            return Err(format!("expected {:?}, found {:?}", case.expect, impacts(&found)));
        }
        case.false_alarms(&impacts(&found))?;
        let is_about =
            |it: &Value| text(&it["target"]).contains(&case.about) && !impacts([it]).is_disjoint(&case.expect);
        if case.expect.is_empty() || found.iter().any(is_about) {
            Ok(found)
        } else {
            Err(format!("nothing is about {}", case.about))
        }
    });
    // What one caller on one runtime cannot show.
    let folder = Folder::with_group("fixtures");
    folder.copy(&repository("testdata/samples/assemblies"), "");
    folder.copy(&repository("testdata/samples/packages/framework-dropped"), "");
    for pair in [
        "culture/old culture/new",
        "friends/old friends/new --include-internals",
        "policy/old/Lib.dll release-1.4.0/old/Acme.dll",
        "strong-name/signed strong-name/other-key",
        "platforms/old/anycpu platforms/old/x64",
        "Acme.Core.1.0.0.nupkg Acme.Core.1.1.0.nupkg",
        "Acme.Core.1.1.0.nupkg Acme.Core.1.0.0.nupkg",
    ] {
        fired.extend(folder.json(&format!("diff {pair}")).findings().iter().map(|it| text(&it["rule"]).to_owned()));
    }
    assert_eq!(rules_of("diff").difference(&fired).collect::<Vec<_>>(), Vec::<&String>::new());
}

#[test]
fn check_agrees_with_the_runtime_and_every_rule_fires() {
    let fired = grade_all(|case, folder| {
        let check = |libraries: &str| {
            findings(&folder.json(&format!("check {}/App.dll {}", case.name, libraries.replace('@', &case.name))))
        };
        if !check("--against @/old")?.is_empty() {
            return Err("false alarm against the library that the caller was built with".into());
        }
        let found = check("--against @/new --built-with @/old")?;
        let observed: Value = serde_json::from_str(&folder.read(&format!("{}/observed.json", case.name))).unwrap();
        let is_link_failure =
            LINK_FAILURES.split(' ').any(|name| observed["exception"] == format!("System.{name}Exception"));
        if is_link_failure && !impacts(&found).contains("binary") {
            return Err(format!("missed {}", observed["exception"]));
        }
        case.false_alarms(&gating(&impacts(&found))).map(|()| found)
    });
    assert_eq!(rules_of("check"), fired);
}

#[test]
fn a_body_taken_away_by_a_derived_interface_fails_at_the_call() {
    let folder = Folder::with_group("interfaces");
    for command in ["diff @/old @/new", "check @/App.dll --against @/new"] {
        let found = folder.json(&command.replace('@', "default-reabstracted")).findings();
        assert_eq!(found[0]["exception"], "EntryPointNotFoundException");
    }
}

#[test]
fn check_finds_overrides_that_load_and_are_no_longer_called() {
    for (group, case) in [("virtuals", "hiding-virtual-added"), ("interfaces", "implemented-method-made-sealed")] {
        let command = "check @/App.dll --against @/new --built-with @/old".replace('@', case);
        let found = Folder::with_group(group).json(&command).findings();
        assert_eq!(found.iter().map(|it| text(&it["rule"])).collect::<Vec<_>>(), ["override-broken"]);
        assert!(found[0]["exception"].is_null());
    }
}

#[test]
fn check_finds_the_stale_call_wherever_a_default_changed() {
    let folder = Folder::with_group("defaults");
    let cases = sorted_entries(&repository("testdata/cases/defaults")).into_iter().map(|path| Case::read(&path));
    // A conditional call that was left out is not there to be found.
    let changed: Vec<_> =
        cases.filter(|case| case.expect.contains("baked") && !case.name.starts_with("conditional")).collect();
    let is_found = |case: &&Case| {
        impacts(
            &folder.json(&format!("check {0}/App.dll --against {0}/new --built-with {0}/old", case.name)).findings(),
        )
        .contains("baked")
    };
    assert_eq!(
        changed.iter().filter(|case| !is_found(case)).map(|case| &case.name).collect::<Vec<_>>(),
        Vec::<&String>::new()
    );
    assert!(changed.len() > 30);
}

#[test]
fn each_lint_rule_fires_on_its_fixture_and_not_on_the_near_miss() {
    let folder = Folder::with_group("lint");
    for rule in rules_of("lint") {
        let source = fs::read_to_string(repository(&format!("testdata/lint/{rule}.cs"))).unwrap();
        let declared = source
            .split("class ")
            .filter_map(|rest| rest.split([' ', '<', '\n']).next())
            .filter(|name| name.starts_with("Fires"));
        let found = folder.json(&format!("lint {rule} --warn {rule}")).exits(0).findings();
        let fired =
            found.iter().filter(|it| it["rule"] == *rule).map(|it| text(&it["type"]).split(['.', '<']).nth(1).unwrap());
        assert_eq!(fired.collect::<BTreeSet<_>>(), declared.collect::<BTreeSet<_>>(), "{rule}");
        assert!(source.contains("class NearMiss") && source.contains("class Fires"));
        folder.run(&format!("lint {rule} --deny {rule}")).exits(1);
    }
}

#[test]
fn lint_levels_follow_the_flags() {
    let folder = Folder::with_group("lint");
    folder.run("lint params-overload-shadowed --deny all").exits(0).omits("params-overload-shadowed");
    folder.run("lint parameter-names-differ-from-base --deny all").exits(1).prints("The names are swapped");
    folder.run("lint vararg-method --deny all --warn vararg-method").exits(0).prints("vararg-method");
    folder.run("lint vararg-method --deny vararg").exits(2).prints("did you mean `vararg-method`");
}

#[test]
fn a_finding_shows_the_call_that_changes() {
    Folder::with_case("overloads/string-added-beside-object")
        .run("diff old new")
        .prints(r#"new Cell("x") bound to Cell(object) and now binds to Cell(string)."#);
    Folder::with_case("overloads/added-makes-null-ambiguous")
        .run("diff old new")
        .prints("Apply(null) bound to Apply(string) and is now ambiguous with Apply(Theme).");
}

#[test]
fn one_cause_is_one_finding() {
    for case in [
        "enums/member-inserted",
        "events/removed",
        "interfaces/method-moved-to-base",
        "optional/added-to-interface-method",
        "properties/to-field",
        "records/positional-parameter-added",
        "records/record-to-class",
        "records/same-typed-parameters-swapped",
        "records/sealed",
        "types/enclosing-made-internal",
        "types/static-added",
    ] {
        let found = Folder::with_case(case).json("diff old new").findings();
        assert_eq!(found.iter().filter(|it| it["level"] != "note").count(), 1, "{case}: {found:#?}");
    }
}

#[test]
fn the_recommended_way_to_add_a_parameter_is_quiet() {
    Folder::with_case("optional/old-overload-kept-without-defaults")
        .run("diff old new")
        .exits(0)
        .prints("No breaking changes, 1 addition.");
}
