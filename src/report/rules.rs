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
    let apicompat = if rule.apicompat().is_empty() {
        String::new()
    } else {
        format!("ApiCompat: {}\n", rule.apicompat().join(", "))
    };
    format!(
        "{} ({})\n\n{} {}\n\nfix: {}\n{apicompat}",
        rule.id(),
        rule.origin().command(),
        rule.summary(),
        rule.explanation(),
        rule.fix()
    )
}

pub fn reference() -> String {
    let mut page = "# Rules\n\n`dllcompat rules --format markdown` writes this page from the catalogue. A finding lists its own impacts,\nas one rule can have other impacts on other declarations.\n".to_owned();
    for origin in [Origin::Diff, Origin::Check, Origin::Lint] {
        page += &format!(
            "\n## `{}`\n\n| rule | what it reports | fix | ApiCompat |\n|---|---|---|---|\n",
            origin.command()
        );
        for rule in Rule::ALL.iter().filter(|rule| rule.origin() == origin) {
            let text = escape(&format!("{} {}", rule.summary(), rule.explanation()));
            page +=
                &format!("| `{}` | {text} | {} | {} |\n", rule.id(), escape(rule.fix()), rule.apicompat().join(", "));
        }
    }
    page
}
