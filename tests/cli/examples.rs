//! Keeps the example of each rule true to the case that it names. With `UPDATE_DOCS=1`, it copies them anew.

use std::fs;

use serde_json::Value;

use crate::support::{Folder, repository, text, texts};

const FILE: &str = "src/finding/examples.txt";

/// `//// new Lib.Core` becomes `// New, Lib.Core.dll`. The namespace that every case has is left out where it is alone.
fn code(source: &str, is_lint: bool) -> String {
    let has_one_namespace = source.lines().filter(|it| it.starts_with("namespace ")).all(|it| it == "namespace Lib;");
    let mut sections = Vec::new();
    for section in source.split("//// ").skip(1) {
        let (heading, body) = section.split_once('\n').unwrap();
        let (side, assembly) = heading.split_once(' ').unwrap_or((heading, ""));
        let title = match side {
            "both" if is_lint => "Library",
            "both" => "In both versions",
            "first" => "The version that the caller was compiled against",
            "old" => "Old",
            "new" => "New",
            _ => "Caller",
        };
        let mut body = body.to_owned();
        if has_one_namespace {
            body = body.replace("namespace Lib;\n", "").replace("using Lib;\n", "").replace("Lib.", "");
        }
        let assembly = if assembly.is_empty() { String::new() } else { format!(", in {assembly}.dll") };
        sections.push(format!("// {title}{assembly}\n{body}"));
    }
    sections.join("\n")
}

fn outcome(observed: &Value) -> String {
    let printed = |key: &str| format!("prints {:?}", text(&observed[key]).trim_end().replace('\n', " "));
    let unchanged = match observed["exception"].as_str() {
        Some("crash") => "crashes".to_owned(),
        Some(exception) => format!("throws {}", exception.rsplit('.').next().unwrap()),
        None => printed("new"),
    };
    let errors = texts(&observed["compile_errors"]).join(", ");
    let rebuilt = if !errors.is_empty() {
        format!("does not compile ({errors})")
    } else if text(&observed["recompiled"]).ends_with("Exception") {
        format!("throws {}", text(&observed["recompiled"]).rsplit('.').next().unwrap())
    } else {
        printed("recompiled")
    };
    format!(
        "// With the old version: {}\n// With the new one:     {unchanged}\n// Rebuilt:              {rebuilt}\n",
        printed("old")
    )
}

fn example(rule: &str, source: &str) -> String {
    let content = fs::read_to_string(repository(&format!("testdata/{source}.cs"))).unwrap();
    let fires = |folder: &Folder, line: &str| folder.json(line).findings().iter().any(|it| it["rule"] == rule);
    let Some(case) = source.strip_prefix("cases/") else {
        assert!(fires(&Folder::with_case(source), &format!("lint Lib.dll --warn {rule}")), "{rule}");
        let claim = content.lines().find(|it| it.starts_with("// prints: ") || it.starts_with("// error: ")).unwrap();
        return format!("{}\n{claim}\n", code(&content, true));
    };
    let folder = Folder::with_case(case);
    assert!(fires(&folder, "diff old new") || fires(&folder, "check App.dll --against new --built-with old"), "{rule}");
    format!("{}\n{}", code(&content, false), outcome(&serde_json::from_str(&folder.read("observed.json")).unwrap()))
}

#[test]
fn docs_of_each_rule_show_a_case_that_it_fires_on() {
    let stored = fs::read_to_string(repository(FILE)).unwrap();
    let mut sections = stored.split("\n#### ");
    let mut current = vec![sections.next().unwrap().to_owned()];
    for section in sections {
        let heading = section.lines().next().unwrap();
        current.push(match heading.split_once(' ') {
            Some((rule, source)) => format!("{heading}\n{}", example(rule, source)),
            None => format!("{}\n", section.trim_end()),
        });
    }

    let rules = Folder::new().json("rules").json();
    let ids = rules["rules"].as_array().unwrap().iter().map(|rule| text(&rule["id"]));
    assert!(ids.eq(current[1..].iter().map(|it| it.split_whitespace().next().unwrap())), "each rule needs an example");
    if std::env::var_os("UPDATE_DOCS").is_some() {
        fs::write(repository(FILE), current.join("\n#### ")).unwrap();
    } else {
        assert!(current.join("\n#### ") == stored, "run: UPDATE_DOCS=1 cargo test docs");
    }
}
