//! Pins every word that the program says of each case. `INSTA_UPDATE=always cargo test snapshots` rewrites the files.

use std::fmt::Write;

use rayon::prelude::*;
use serde_json::Value;

use crate::case::{self, Case};
use crate::cases::{OTHER_PAIRS, with_other_pairs};
use crate::support::{Folder, Run, repository, sorted_entries, text, texts};

fn finding(page: &mut String, finding: &Value) {
    let impacts = texts(&finding["impacts"]).join(" ");
    let audience = if finding["inheritors_only"] == true { " inheritors only" } else { "" };
    let [rule, target, fingerprint] = ["rule", "target", "fingerprint"].map(|key| text(&finding[key]));
    writeln!(page, "  {rule} [{impacts}{audience}] {target} {fingerprint}").unwrap();
    for key in ["old", "new", "message", "exception", "fix"] {
        if let Some(value) = finding[key].as_str() {
            writeln!(page, "    {key}: {value}").unwrap();
        }
    }
    for site in finding["call_sites"].as_array().into_iter().flatten() {
        let offset = site["il_offset"].as_u64().map(|it| format!(" IL_{it:04x}")).unwrap_or_default();
        writeln!(page, "    at: {}{offset}", text(&site["method"])).unwrap();
    }
}

/// Nothing for a run that has nothing to say.
fn section(title: &str, run: &Run) -> String {
    let (report, mut page) = (run.json(), String::new());
    run.findings().iter().for_each(|it| finding(&mut page, it));
    // No test has the framework, and every `check` says so.
    for entry in report["unverified"].as_array().unwrap().iter().filter(|it| it["missing_assembly"] != it["target"]) {
        writeln!(page, "  unverified {}: {}", text(&entry["target"]), text(&entry["message"])).unwrap();
    }
    if page.is_empty() { page } else { format!("{title}\n{page}") }
}

fn of_case(case: &Case) -> String {
    let diff = section("diff", &case.json("diff @/old @/new --callers @/App.dll"));
    let check = section("check", &case.json("check @/App.dll --against @/new --built-with @/old"));
    format!("# {}\n{diff}{check}\n", case.name)
}

pub fn assert_snapshot(name: &str, page: &str) {
    let mut settings = insta::Settings::new();
    settings.set_snapshot_path(repository("testdata/snapshots"));
    settings.set_prepend_module_to_snapshot(false);
    settings.set_omit_expression(true);
    settings.bind(|| insta::assert_snapshot!(name, page));
}

#[test]
fn each_group_of_cases() {
    let groups = case::groups();
    let pages: Vec<_> = groups.par_iter().map(|group| case::map_group(group, of_case).concat()).collect();
    for (group, page) in groups.iter().zip(pages) {
        assert_snapshot(group, &page);
    }
}

#[test]
fn what_no_single_caller_shows() {
    let folder = with_other_pairs();
    let sections = OTHER_PAIRS.map(|pair| section(&format!("# {pair}"), &folder.json(&format!("diff {pair}"))));
    assert_snapshot("other-pairs", &sections.join("\n"));
}

#[test]
fn lint() {
    let folder = Folder::with_group("lint");
    let rules = sorted_entries(&folder.path("")).into_iter().map(|it| it.file_name().unwrap().display().to_string());
    let sections: Vec<_> =
        rules.map(|rule| section(&format!("# {rule}"), &folder.json(&format!("lint {rule} --warn {rule}")))).collect();
    assert_snapshot("lint", &sections.join("\n"));
}
