//! Every format holds the same findings, and none lets text from an assembly act.

use serde_json::Value;

use crate::support::{Folder, Run, bytes, files_below, repository, text};

const FORMATS: [&str; 11] =
    ["azure", "gitlab", "text", "table", "json", "markdown", "sarif", "junit", "msbuild", "github", "html"];
const HOSTILE_NAME: &str = "\n::error::x</script><img src=x>```|@all\u{1b}[2J\u{202e}\r##[error]x: error X1: y]]>&";

#[test]
fn one_run_writes_every_format_with_the_same_findings() {
    let folder = Folder::with_case("fixtures/policy");
    folder.write("dllcompat.toml", "[[accept]]\nrule = 'member-removed'\ntarget = '*.Ping'\nreason = 'Unused.'");
    let outputs = FORMATS.map(|format| format!("--output {format}=out/report.{format}")).join(" ");
    let findings = folder.json(&format!("diff old new --additions {outputs}")).exits(1).findings();
    assert_eq!(files_below(&folder.path("out")).len(), FORMATS.len());
    for format in FORMATS {
        let report = folder.read(&format!("out/report.{format}"));
        assert_eq!(report, folder.run(&format!("diff old new --additions --format {format}")).exits(1).stdout);
        // SARIF describes rules too, and a page has a script, so only the findings count.
        let shown = report.split_once("\"results\"").or(report.split_once("<main")).map_or(&*report, |(_, rest)| rest);
        let shown = shown.split("<script").next().unwrap();
        for name in ["Connect", "Ping", "Send", "Close", "Depth", "Help", "Flush", "Try"]
            .into_iter()
            .chain(findings.iter().map(|it| text(&it["rule"])))
        {
            assert!(shown.contains(name), "{format} lacks {name}");
        }
    }
    let sarif: Value = serde_json::from_str(&folder.read("out/report.sarif")).unwrap();
    let results = sarif["runs"][0]["results"].as_array().unwrap();
    assert!(results.iter().all(|it| it["locations"][0]["physicalLocation"]["artifactLocation"]["uri"] == "Lib.dll"));
    assert_eq!(
        (results.len(), results.iter().filter(|it| it["suppressions"][0]["justification"] == "Unused.").count()),
        (findings.len(), 1)
    );
    // GitHub ignores `suppressions`, so an accepted finding must not be an error.
    assert_eq!(results.iter().filter(|it| it["level"] == "error").count(), 4);
    assert!(results.iter().filter(|it| it["suppressions"].is_array()).all(|it| it["level"] == "note"));
    let junit = folder.read("out/report.junit");
    let count =
        |name| roxmltree::Document::parse(&junit).unwrap().descendants().filter(|it| it.has_tag_name(name)).count();
    assert_eq!([count("testcase"), count("failure"), count("skipped")], [findings.len(), 4, 1]);
}

#[test]
fn services_know_a_finding_by_its_fingerprint_and_not_by_its_line() {
    let folder = Folder::with_case("fixtures/policy");
    let findings = folder.json("diff old new --additions -o sarif=sarif.json -o gitlab=gitlab.json").findings();
    let [sarif, gitlab] =
        ["sarif.json", "gitlab.json"].map(|it| serde_json::from_str::<Value>(&folder.read(it)).unwrap());
    assert_eq!(gitlab.as_array().unwrap().len(), findings.len());
    for (index, finding) in findings.iter().enumerate() {
        let fingerprints = &sarif["runs"][0]["results"][index]["partialFingerprints"];
        assert_eq!(fingerprints["primaryLocationLineHash"], finding["fingerprint"]);
        assert_eq!(gitlab[index]["fingerprint"], finding["fingerprint"]);
        assert_eq!(gitlab[index]["severity"] == "critical", finding["level"] == "error");
        assert_eq!(gitlab[index]["location"], serde_json::json!({ "path": "Lib.dll", "lines": { "begin": 1 } }));
    }
}

#[test]
fn gitlab_shows_why_a_pass_is_in_doubt() {
    let entries = Folder::with_example().run("diff old old --format gitlab").exits(0).json();
    assert_eq!((text(&entries[0]["check_name"]), text(&entries[0]["severity"])), ("same-input", "minor"));
}

#[test]
fn no_file_is_replaced_unless_all_can_be_written() {
    let folder = Folder::with_example();
    folder
        .write("kept.json", "before")
        .run("diff old new --output json=kept.json --output html=old")
        .refuses("old: cannot write");
    assert_eq!(folder.read("kept.json"), "before");
    folder.run("diff old new --output htm=a").exits(2).prints("did you mean `html`");
}

#[test]
fn build_logs_carry_the_file_and_line() {
    let folder = Folder::new();
    folder.copy(&repository("testdata/samples/symbols/beside"), "");
    folder
        .run("diff old new --format msbuild")
        .prints("src/Client.cs(9): error default-value-changed: M:Acme.Client.Connect");
    folder
        .run("diff old new --format github")
        .prints("::error file=src/Client.cs,line=9,title=default-value-changed::M:Acme.Client.Connect");
    Folder::with_case("parameters/renamed")
        .run("diff old new --format msbuild")
        .prints("Lib.dll : warning parameter-renamed: ");
}

#[test]
fn colour_follows_the_flag_and_marks_the_change() {
    let folder = Folder::with_example();
    folder.run("diff old new").exits(1).prints("retries = 6").omits("\u{1b}");
    folder.run("diff old new --color always").prints("\u{1b}[1m\u{1b}[4m\u{1b}[32m6\u{1b}[0m");
    Run::of(folder.command(["diff", "old", "new"]).env("CLICOLOR_FORCE", "1")).prints("\u{1b}");
    Run::of(folder.command(["diff", "old", "new"]).env("CLICOLOR_FORCE", "1").env("NO_COLOR", "1"))
        .exits(1)
        .prints("retries = 6")
        .omits("\u{1b}");
    folder.run("diff old new --format html").prints("retries = <mark>6</mark>");
}

#[test]
fn markdown_fits_a_comment_and_counts_what_it_cuts() {
    use crate::image::{Image, PUBLIC};
    let (mut image, folder) = (Image::new("Lib"), Folder::new());
    image.define("Kept", PUBLIC, image.object);
    folder.write("new.dll", image.bytes());
    (0..2000).for_each(|number| _ = image.define(&format!("Gone{number}"), PUBLIC, image.object));
    let report = folder.write("old.dll", image.bytes()).run("diff old.dll new.dll --format markdown").stdout;
    assert!(
        report.len() < 65_536 && report.starts_with("## ❌ 2000 breaking changes") && report.contains("</details>")
    );
    assert!(
        report.contains(&format!("{} more entries did not fit", 2000 - report.matches("- public class Gone").count())),
        "{report}"
    );
}

#[test]
fn reports_match_the_published_schema() {
    let (mut schemas, mut compiler) = (boon::Schemas::new(), boon::Compiler::new());
    let mut schema: Value = serde_json::from_slice(&bytes("docs/report.schema.json")).unwrap();
    // The published schema leaves room for new fields. Here each must be described.
    fn close(schema: &mut Value) {
        if schema.get("properties").is_some() {
            schema["additionalProperties"] = false.into();
        }
        schema.as_object_mut().into_iter().flat_map(|it| it.values_mut()).for_each(close);
    }
    close(&mut schema);
    compiler.add_resource("urn:report", schema).unwrap();
    let index = compiler.compile("urn:report", &mut schemas).unwrap();
    let folder = Folder::with_group("fixtures");
    folder.copy(&repository("testdata/samples"), "");
    folder
        .write(
            "dllcompat.toml",
            "[[accept]]\nrule = 'member-removed'\ntarget = '*.Ping'\nreason = 'r'\nexpires = 2999-01-01",
        )
        .write("culture/new/Bad.dll", "");
    for line in [
        "diff policy/old policy/new",
        "diff release-1.4.0/old release-1.4.0/new --semver",
        "diff culture/old culture/new",
        "diff symbols/beside/old symbols/beside/new",
        "diff packages/runtime-break-in-one/Acme.Core.1.1.0.nupkg",
        "check stale-values/App.dll --against stale-values/new --built-with stale-values/old",
        "lint stale-values/new --warn value-baked-into-callers",
    ] {
        let mut report = folder.json(line).json();
        schemas.validate(&report, index).unwrap_or_else(|error| panic!("{line}: {error:#}"));
        assert!(report["findings"][0]["impacts"].is_array(), "{line}");
        report["findings"][0]["impacts"] = "binary".into();
        assert!(schemas.validate(&report, index).is_err());
    }
}

fn hostile() -> Folder {
    let folder = Folder::with_case("fixtures/hostile-text");
    for name in ["old/Lib.dll", "new/Lib.dll"] {
        let mut file = folder.bytes(name);
        let start = memchr::memmem::find(&file, b"XXXXXXXX").unwrap();
        file[start..start + HOSTILE_NAME.len()].copy_from_slice(HOSTILE_NAME.as_bytes());
        folder.write(name, file);
    }
    folder
}

#[track_caller]
fn assert_inert(output: &str) {
    assert!(output.contains("X1"), "the hostile text is not shown:\n{output}");
    assert!(!output.contains(['\u{1b}', '\u{202e}', '\r']) && !output.contains("##["), "{output}");
    assert!(
        output.lines().all(|line| line.trim_start_matches("##vso[task.logissue ").find("##vso[").is_none()),
        "{output}"
    );
    assert!(!output.lines().any(|line| line.trim_start().starts_with("::error::")), "{output}");
}

#[test]
fn text_from_an_assembly_stays_text() {
    let folder = hostile();
    let report = |format: &str| folder.run(&format!("diff old new --format {format}")).exits(1).stdout;
    FORMATS.iter().for_each(|format| assert_inert(&report(format)));
    for line in [
        "dump old",
        "dump old --format il",
        "dump old --format docid",
        "dump old --format json",
        "inspect old --table TypeDef",
    ] {
        assert_inert(&folder.run(line).exits(0).stdout);
    }
    assert!(text(&folder.json("diff old new").findings()[0]["target"]).contains(HOSTILE_NAME));
    assert_eq!((report("html").matches("</script>").count(), report("html").matches("<img").count()), (1, 0));
    assert!(roxmltree::Document::parse(&report("junit")).is_ok());
    assert_eq!(report("github").lines().filter(|line| line.starts_with("::")).count(), 1);
    assert_eq!((report("msbuild").lines().count(), report("msbuild").contains("error X1:")), (3, false));

    // Outside code, which longer fences enclose, nothing is markup.
    let markdown = report("markdown");
    assert_eq!(markdown.matches("````").count(), 4, "{markdown}");
    let prose: String = markdown.split("````").step_by(2).collect();
    assert!(
        !prose.contains("<img") && !prose.contains("</script") && !prose.contains("```") && prose.contains("\\|"),
        "{prose}"
    );
}

#[test]
fn a_hostile_name_is_accepted_and_kept_in_history() {
    let folder = hostile();
    folder
        .write("dllcompat.toml", "[[target]]\nname = 'Lib'\nold = 'old'\nnew = 'new'\n")
        .run("nightly --out site")
        .exits(1);
    ["index.html", "targets/lib.html", "summary.md", "junit.xml", "report.json"]
        .iter()
        .for_each(|name| assert_inert(&folder.read(&format!("site/{name}"))));
    assert!(!folder.read("site/index.html").contains("<img"));
    folder.run("diff old new --accept planned").exits(0);
    folder.run("diff old new").exits(0).prints("1 accepted");
}

fn junit_names(run: Run) -> Vec<String> {
    let document = roxmltree::Document::parse(&run.stdout).unwrap();
    let tests = document.descendants().filter(|it| it.has_tag_name("testcase"));
    tests.map(|it| format!("{} {}", it.attribute("classname").unwrap(), it.attribute("name").unwrap())).collect()
}

/// GitLab keeps one test of each name, and follows it from run to run.
#[test]
fn junit_names_are_unique_and_stable() {
    let folder = Folder::with_break();
    for name in ["Job", "Web"] {
        let mut caller = crate::libraries::built("methods/removed/App.dll");
        for start in memchr::memmem::find_iter(&caller.clone(), b"App\0") {
            caller[start..start + 3].copy_from_slice(name.as_bytes());
        }
        folder.write(&format!("callers/{name}.dll"), caller);
    }
    let names = junit_names(folder.run("check callers --against new --format junit").exits(1));
    assert!(names.len() == 2 && names[0] != names[1], "{names:?}");

    let before = junit_names(folder.run("diff old new --format junit").exits(1));
    let after = junit_names(folder.second_pair().run("diff old new --format junit").exits(1));
    assert!(before.len() == 1 && after.len() == 3 && after.contains(&before[0]), "{before:?} {after:?}");
}
