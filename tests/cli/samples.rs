//! Runs what each `expected.toml` under `testdata/samples` describes.

use std::fs;
use std::path::Path;

use rayon::prelude::*;
use serde::Deserialize;
use serde_json::Value;

use crate::support::{Folder, Run, files_below, repository, text, texts};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Sample {
    run: Vec<Expectation>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Expectation {
    about: String,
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

fn read(file: &Path) -> Result<Sample, toml::de::Error> {
    toml::from_str(&fs::read_to_string(file).unwrap())
}

#[test]
fn every_sample_gives_what_it_expects() {
    let mut files = files_below(&repository("testdata/samples"));
    files.retain(|file| file.ends_with("expected.toml"));
    assert!(files.len() > 100);
    files.par_iter().for_each(|file| {
        let sample = read(file).unwrap_or_else(|error| panic!("{}: {error}", file.display()));
        assert!(!sample.run.is_empty(), "{}", file.display());
        for run in &sample.run {
            let outcome = std::panic::catch_unwind(|| check(run, file.parent().unwrap()));
            assert!(outcome.is_ok(), "{}: {}: {}", file.display(), run.args.join(" "), run.about);
        }
    });
}
