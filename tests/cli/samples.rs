//! Runs what each `expected.toml` under `testdata/samples` describes.

use std::fs;
use std::path::Path;

use serde::Deserialize;
use serde_json::Value;

use crate::support::{Folder, Run, files_below, repository, text, texts};

#[derive(Deserialize)]
struct Sample {
    run: Vec<Expectation>,
}

#[derive(Deserialize)]
struct Expectation {
    args: Vec<String>,
    exit: i32,
    findings: Option<Vec<Entry>>,
    #[serde(default)]
    allow: Vec<String>,
    #[serde(default)]
    prints: Vec<String>,
    #[serde(default)]
    omits: Vec<String>,
    #[serde(default)]
    once: Vec<String>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Entry {
    target: Option<String>,
    impact: Option<String>,
    rule: Option<String>,
    level: Option<String>,
    frameworks: Option<Vec<String>>,
    runtimes: Option<Vec<String>>,
    file: Option<String>,
    line: Option<u64>,
    accepted: Option<bool>,
    #[serde(default)]
    absent: bool,
}

impl Entry {
    fn matches(&self, finding: &Value) -> bool {
        let lists = |wanted: &Vec<String>, key| {
            texts(&finding[key]).len() == wanted.len()
                && wanted.iter().all(|it| texts(&finding[key]).contains(&it.as_str()))
        };
        self.target.as_ref().is_none_or(|it| text(&finding["target"]).contains(it))
            && self.impact.as_ref().is_none_or(|it| texts(&finding["impacts"]).contains(&it.as_str()))
            && self.rule.as_ref().is_none_or(|it| finding["rule"] == *it)
            && self.level.as_ref().is_none_or(|it| finding["level"] == *it)
            && self.frameworks.as_ref().is_none_or(|it| lists(it, "frameworks"))
            && self.runtimes.as_ref().is_none_or(|it| lists(it, "runtimes"))
            && self.file.as_ref().is_none_or(|it| text(&finding["location"]["file"]).ends_with(it))
            && self.line.is_none_or(|it| finding["location"]["line"] == it)
            && self.accepted.is_none_or(|it| finding["accepted"].is_object() == it)
    }
}

fn check(expected: &Expectation, sample: &Path) {
    println!("{}: {}", sample.display(), expected.args.join(" "));
    let scratch = Folder::new();
    let format = expected.findings.iter().flat_map(|_| ["--format", "json"]);
    let run = Run::of(scratch.command(&expected.args).args(format).current_dir(sample)).exits(expected.exit);
    let run = expected.prints.iter().fold(run, |run, it| run.prints(it));
    let run = expected.omits.iter().fold(run, |run, it| run.omits(it));
    for text in &expected.once {
        assert_eq!(run.stdout.matches(text).count() + run.stderr.matches(text).count(), 1, "{text}");
    }
    let Some(entries) = &expected.findings else { return };
    let found = run.findings();
    for entry in entries {
        assert_ne!(found.iter().any(|it| entry.matches(it)), entry.absent, "{entry:?} in {found:#?}");
    }
    for finding in found.iter().filter(|it| texts(&it["impacts"]).iter().any(|it| matches!(*it, "binary" | "baked"))) {
        let is_allowed = expected.allow.iter().any(|it| text(&finding["target"]).contains(it));
        assert!(is_allowed || entries.iter().any(|it| it.matches(finding)), "false alarm: {finding:#}");
    }
}

fn check_group(group: &str) {
    let files: Vec<_> = files_below(&repository("testdata/samples").join(group))
        .into_iter()
        .filter(|it| it.ends_with("expected.toml"))
        .collect();
    assert!(!files.is_empty());
    for file in files {
        let sample: Sample = toml::from_str(&fs::read_to_string(&file).unwrap()).unwrap();
        sample.run.iter().for_each(|run| check(run, file.parent().unwrap()));
    }
}

#[test]
fn assemblies() {
    check_group("assemblies");
}

#[test]
fn containers() {
    check_group("containers");
}

#[test]
fn deployments() {
    check_group("deployments");
}

#[test]
fn noise() {
    check_group("noise");
}

#[test]
fn packaging() {
    check_group("packaging");
}

#[test]
fn packages() {
    check_group("packages");
}

#[test]
fn projects() {
    check_group("projects");
}

#[test]
fn published() {
    check_group("published");
}

#[test]
fn suppressions() {
    check_group("suppressions");
}

#[test]
fn symbols() {
    check_group("symbols");
}
