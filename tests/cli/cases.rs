//! Grades every case against what the real compiler and runtime did with it.

use std::collections::BTreeSet;
use std::fs;
use std::sync::Mutex;

use serde_json::Value;
use sha1::{Digest, Sha1};

use crate::case::{self, Case, Set, grade_all};
use crate::support::{Folder, repository, sorted_entries, text, texts};

const LINK_FAILURES: &str = "MissingMethod MissingField TypeLoad MethodAccess FieldAccess TypeAccess FileNotFound \
    FileLoad EntryPointNotFound Verification AmbiguousImplementation BadImageFormat InvalidProgram CustomAttributeFormat";
const DIFF: &str = "diff @/old @/new";
const CHECK: &str = "check @/App.dll --against @/new --built-with @/old";

/// What one caller on one runtime cannot show.
pub const OTHER_PAIRS: [&str; 8] = [
    "csharp15/old csharp15/new",
    "culture/old culture/new",
    "friends/old friends/new --include-internals",
    "policy/old/Lib.dll release-1.4.0/old/Acme.dll",
    "strong-name/signed strong-name/other-key",
    "platforms/old/anycpu platforms/old/x64",
    "Acme.Core.1.0.0.nupkg Acme.Core.1.1.0.nupkg",
    "Acme.Core.1.1.0.nupkg Acme.Core.1.0.0.nupkg",
];

pub fn with_other_pairs() -> Folder {
    let folder = Folder::with_group("fixtures");
    folder.copy(&repository("testdata/samples/assemblies"), "");
    folder.copy(&repository("testdata/samples/packages/framework-dropped"), "");
    folder
}

fn is_link_failure(thrown: &str) -> bool {
    LINK_FAILURES.split(' ').any(|name| thrown == format!("{name}Exception"))
}

fn impacts<'a>(findings: impl IntoIterator<Item = &'a Value>) -> Set {
    findings.into_iter().flat_map(|it| texts(&it["impacts"])).map(str::to_owned).collect()
}

fn rules(findings: &[Value]) -> impl Iterator<Item = String> {
    findings.iter().map(|it| text(&it["rule"]).to_owned())
}

fn gating(impacts: &Set) -> Set {
    impacts.iter().filter(|it| matches!(it.as_str(), "binary" | "baked")).cloned().collect()
}

fn no_false_alarm(case: &Case, found: &Set) -> Result<(), String> {
    let alarms: Vec<_> = found.iter().filter(|it| !case.expect.contains(*it) && !case.allow.contains(*it)).collect();
    if alarms.is_empty() { Ok(()) } else { Err(format!("false alarm: {alarms:?}")) }
}

/// The exit status must be that of the findings, and each must have advice.
fn findings(case: &Case, line: &str) -> Vec<Value> {
    let run = case.json(line);
    let found = run.findings();
    for finding in found.iter().filter(|it| !texts(&it["impacts"]).is_empty()) {
        assert!(text(&finding["message"]).ends_with('.') && !text(&finding["fix"]).is_empty(), "{finding:#}");
    }
    run.exits(i32::from(!gating(&impacts(&found)).is_empty()));
    found
}

fn rules_of(command: &str) -> Set {
    let catalogue = Folder::new().json("rules").json();
    let own = catalogue["rules"].as_array().unwrap().iter().filter(|it| it["command"] == command);
    own.map(|it| text(&it["id"]).to_owned()).collect()
}

#[test]
fn diff_gives_every_proven_verdict_and_every_rule_fires() {
    let fired = Mutex::new(Set::new());
    grade_all(|case| {
        let found = findings(case, DIFF);
        fired.lock().unwrap().extend(rules(&found));
        if !case.expect.is_subset(&impacts(&found)) {
            return Err(format!("expected {:?}, found {:?}", case.expect, impacts(&found)));
        }
        let is_about =
            |it: &Value| text(&it["target"]).contains(&case.about) && !impacts([it]).is_disjoint(&case.expect);
        if !case.expect.is_empty() && !found.iter().any(is_about) {
            return Err(format!("nothing is about {}", case.about));
        }
        no_false_alarm(case, &impacts(&found))
    });
    let (mut fired, folder) = (fired.into_inner().unwrap(), with_other_pairs());
    for pair in OTHER_PAIRS {
        fired.extend(rules(&folder.json(&format!("diff {pair}")).findings()));
    }
    for sample in
        ["reference-assembly-in-lib", "newer-framework-than-folder", "file-name-case-changed", "native-asset-lost"]
    {
        folder.copy(&repository(&format!("testdata/samples/packaging/{sample}")), sample);
        fired.extend(rules(&folder.json(&format!("diff {sample}/old.nupkg {sample}/broken.nupkg")).findings()));
    }
    folder.copy(&repository("testdata/samples/noise/annotations-under-strict"), "notes");
    for side in ["nullable", "obsolete", "platform"] {
        fired.extend(rules(&folder.json(&format!("diff notes/old notes/{side}")).findings()));
    }
    for (sample, inputs) in [
        ("reported/generator-lost", "feed/Kite.1.0.0.nupkg feed/Kite.1.0.1.nupkg"),
        ("reported/signature-left-out", "feed/Kite.1.0.0.nupkg feed/Kite.1.0.1.nupkg"),
        ("reported/forwarded-into-sibling-package", "artifacts feed"),
        ("languages/vb-default-property-changed", "old new"),
    ] {
        fired.extend(rules(&Folder::with_sample(sample).json(&format!("diff {inputs}")).findings()));
    }
    fired.extend(rules(&Folder::with_case("fixtures/requirements").json("diff old new").findings()));
    assert_eq!(rules_of("diff").difference(&fired).collect::<Vec<_>>(), Vec::<&String>::new());
}

#[test]
fn check_agrees_with_the_runtime_and_every_rule_fires() {
    let fired = Mutex::new(Set::new());
    grade_all(|case| {
        if !findings(case, "check @/App.dll --against @/old").is_empty() {
            return Err("false alarm against the library that the caller was built with".into());
        }
        let found = findings(case, CHECK);
        fired.lock().unwrap().extend(rules(&found));
        if let Some(thrown) = case.thrown()
            && is_link_failure(&thrown)
            && !impacts(&found).contains("binary")
        {
            return Err(format!("missed {thrown}"));
        }
        no_false_alarm(case, &gating(&impacts(&found)))
    });
    let (mut fired, folder) = (fired.into_inner().unwrap(), Folder::new());
    for sample in ["redirect-missing", "reference-assembly-deployed"] {
        folder.copy(&repository(&format!("testdata/samples/deployments/{sample}/broken")), sample);
        fired.extend(rules(&folder.json(&format!("check {sample}")).findings()));
    }
    for (sample, flags) in [
        ("native-file-gone", ""),
        ("contract-copied-into-plugin", ""),
        ("always-throws-on-newer-runtime", "-f net10.0"),
    ] {
        fired.extend(rules(
            &Folder::with_sample(&format!("apps/{sample}")).json(&format!("check app {flags}")).findings(),
        ));
    }
    assert_eq!(rules_of("check"), fired);
}

/// With `--built-with`, every member is walked. Built with the new library itself, nothing else changes.
#[test]
fn screening_a_caller_loses_no_call_site() {
    grade_all(|case| {
        // The caller uses constants alone, or its library is gone. Only `--built-with` tells that from a wrong argument.
        let alone = case.json("check @/App.dll --against @/new");
        let is_gone = || findings(case, CHECK).iter().any(|it| it["rule"] == "assembly-missing");
        if alone.status == 2 && (case.thrown().is_none() || is_gone()) {
            alone.refuses("no caller refers to an assembly of the library");
            return Ok(());
        }
        let sites = |flags: &str| {
            let found = findings(case, &format!("check @/App.dll --against @/new {flags}"));
            let in_members = found.into_iter().filter(|it| it["rule"] != "override-broken");
            in_members.map(|it| (it["fingerprint"].clone(), it["call_sites"].clone())).collect::<Vec<_>>()
        };
        let (screened, walked) = (sites(""), sites("--built-with @/new"));
        if screened == walked { Ok(()) } else { Err(format!("{screened:?}, not {walked:?}")) }
    });
}

/// Each word is said only where the three runs of the caller bear it out.
#[test]
fn the_status_of_each_caller_is_true() {
    grade_all(|case| {
        let report = case.json(CHECK).json();
        let status = text(&report["callers"][0]["status"]);
        let is_hit = !gating(&case.expect).is_empty();
        let is_safe = !is_hit && gating(&case.allow).is_empty();
        let is_true = match status {
            "links-cleanly" => !is_hit,
            "needs-rebuild" => !is_safe && case.recompiles(),
            "needs-source-changes" => !is_safe && !case.recompiles(),
            "may-be-affected" | "fails" => !is_safe,
            _ => false,
        };
        if !is_true {
            return Err(status.to_owned());
        }

        let gated = case.json("diff @/old @/new --callers @/App.dll --only-used");
        let has_doubt =
            gated.json()["unverified"].as_array().unwrap().iter().any(|it| it["missing_assembly"].is_null());
        if (is_hit && gated.status == 0 && !has_doubt) || (is_safe && gated.status != 0) || gated.status == 2 {
            return Err(format!("--only-used exits {}", gated.status));
        }
        Ok(())
    });
}

/// Where the caller threw, the findings name that exception. They may name none only for one that is not the linker's.
fn names_what_was_thrown(case: &Case, line: &str) -> Result<(), String> {
    // `new T()` wraps whatever the constructor throws.
    let Some(thrown) = case.thrown().filter(|it| it != "TargetInvocationException") else { return Ok(()) };
    let mut named = Vec::new();
    for finding in findings(case, line) {
        for exception in finding["exception"].as_str().into_iter().chain(texts(&finding["exceptions"])) {
            assert!(text(&finding["message"]).contains(exception), "{finding:#}");
            named.push(exception.to_owned());
        }
    }
    if named.contains(&thrown) || (named.is_empty() && !is_link_failure(&thrown)) {
        Ok(())
    } else {
        Err(format!("{thrown}, not {named:?}"))
    }
}

#[test]
fn diff_names_the_exception_that_the_runtime_threw() {
    grade_all(|case| names_what_was_thrown(case, DIFF));
}

#[test]
fn check_names_the_exception_that_the_runtime_threw() {
    grade_all(|case| names_what_was_thrown(case, CHECK));
}

/// Whatever the real runtime threw at a case's caller, gating on that caller alone must fail too.
#[test]
fn only_used_misses_no_break_that_the_runtime_showed() {
    grade_all(|case| match case.thrown() {
        Some(thrown) if case.json("diff @/old @/new --callers @/App.dll --only-used").status != 1 => Err(thrown),
        _ => Ok(()),
    });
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
fn a_rebuild_is_not_asked_for_what_only_a_base_class_of_the_library_lists() {
    let folder = Folder::with_group("interfaces");
    for (case, expected) in [
        ("abstract-class-lists-interface-that-drops-default", &["binary"][..]),
        ("default-reabstracted", &["binary", "source"]),
    ] {
        let found = folder.json(&"check @/App.dll --against @/new".replace('@', case)).findings();
        assert_eq!(found[0]["impacts"], serde_json::json!(expected), "{case}");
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
    let checked = case::map_group("defaults", |case| {
        // A conditional call that was left out is not there to be found.
        let is_stale = case.expect.contains("baked") && !case.name.starts_with("conditional");
        assert!(!is_stale || impacts(&findings(case, CHECK)).contains("baked"), "{}", case.id);
        is_stale
    });
    assert!(checked.into_iter().filter(|is_stale| *is_stale).count() > 30);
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
        .run("diff old new --notes")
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

/// `scripts/oracle/rebuild.py` stores the hash of the source that it has built.
#[test]
fn each_archive_was_built_from_the_sources_as_they_are() {
    let folders = case::groups().into_iter().map(|group| (format!("cases/{group}"), group));
    for (sources, group) in folders.chain(["fixtures", "lint"].map(|group| (group.into(), group.into()))) {
        let (built, sources) =
            (Folder::with_group(&group), sorted_entries(&repository(&format!("testdata/{sources}"))));
        assert_eq!(sorted_entries(&built.path("")).len(), sources.len(), "{group} holds a case without a source");
        for source in sources {
            let digest = Sha1::digest(fs::read_to_string(&source).unwrap().replace("\r\n", "\n"));
            let hash: String = digest.iter().map(|byte| format!("{byte:02x}")).collect();
            let stored = built.read(&format!("{}/source.sha1", source.file_stem().unwrap().display()));
            assert_eq!(stored, hash, "run scripts/oracle/rebuild.py {}", source.display());
        }
    }
}

#[test]
fn the_witness_of_a_rebind_discards_a_result_whose_type_has_changed() {
    let findings =
        Folder::with_case("parameters/indexer-names-swapped-and-result-widened").json("diff old new").findings();
    let witnesses = findings.iter().flat_map(|it| it["witnesses"].as_array()).flatten();
    let rebinds: Vec<_> = witnesses.filter(|it| it["impact"] == "rebind").map(|it| text(&it["code"])).collect();
    assert!(!rebinds.is_empty() && rebinds.iter().all(|code| code.contains("_ = v0[")), "{rebinds:?}");
}
