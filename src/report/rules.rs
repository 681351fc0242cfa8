//! The rule catalogue as a list, as one rule's page, and as `docs/rules.md`.

use serde_json::json;

use super::{json::versioned, markdown::escape, table};
use crate::finding::{Origin, Rule};

pub fn list() -> String {
    let row = |rule: &Rule| vec![rule.id().into(), rule.origin().command().into(), rule.summary().into()];
    table::render(&["rule", "command", "what it reports"], &Rule::ALL.iter().map(row).collect::<Vec<_>>())
}

pub fn as_json() -> String {
    let entry = |rule: &Rule| {
        json!({
            "id": rule.id(), "command": rule.origin(), "summary": rule.summary(), "explanation": rule.explanation(),
            "fix": rule.fix(), "apicompat": rule.apicompat(), "on_by_default": !rule.is_off_by_default(),
        })
    };
    versioned(&json!({ "rules": Rule::ALL.iter().map(entry).collect::<Vec<_>>() }))
}

pub fn explain(rule: Rule) -> String {
    let mut text =
        format!("{} ({})\n\n{} {}\n\n", rule.id(), rule.origin().command(), rule.summary(), rule.explanation());
    if let Some(example) = rule.example() {
        for line in example.lines() {
            text.extend([format!("    {line}").trim_end(), "\n"]);
        }
        text.push('\n');
    }
    text += &format!("fix: {}\n", rule.fix());
    if !rule.apicompat().is_empty() {
        text += &format!("ApiCompat: {}\n", rule.apicompat().join(", "));
    }
    text
}

const INTRODUCTION: &str = "\
# Rules

`dllcompat explain RULE` prints one of these, and `dllcompat rules --format markdown` writes this page. A finding lists its own
impacts, as one rule can have other impacts on other declarations. Each example was compiled, and its caller was run.
";

pub fn reference() -> String {
    let mut page = INTRODUCTION.to_owned();
    for origin in [Origin::Diff, Origin::Check, Origin::Lint] {
        let rules: Vec<_> = Rule::ALL.iter().copied().filter(|rule| rule.origin() == origin).collect();
        page += &format!("\n## `{}`\n\n| rule | what it reports |\n|---|---|\n", origin.command());
        for rule in &rules {
            page += &format!("| [`{0}`](#{0}) | {1} |\n", rule.id(), prose(rule.summary()));
        }
        page.extend(rules.into_iter().map(section));
    }
    page
}

fn section(rule: Rule) -> String {
    let mut text = format!("\n### {}\n\n{} {}\n\n", rule.id(), prose(rule.summary()), prose(rule.explanation()));
    if let Some(example) = rule.example() {
        text += &format!("```csharp\n{example}\n```\n\n");
    }
    text += &format!("Fix: {}.", prose(rule.fix()));
    if !rule.apicompat().is_empty() {
        text += &format!(" ApiCompat: {}.", rule.apicompat().join(", "));
    }
    text + "\n"
}

/// The catalogue's text is our own, so C# needs no guard against being read as a link to an issue.
fn prose(text: &str) -> String {
    escape(text).replace("\\#<!---->", "#")
}
