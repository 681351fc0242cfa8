//! A package's history as a table, JSON, Markdown or a page.

mod life;
mod page;
mod words;

use anstyle::AnsiColor;
use serde::Serialize;

use super::markdown::{self, Document};
use super::{json, table};
use crate::base::text::inert;
use crate::policy::{Report, Step, Timeline, Verdict};

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    Text,
    Json,
    Markdown,
    Html,
}

pub fn render(timeline: &Timeline, format: Format, with_colour: bool) -> String {
    match format {
        Format::Text => text(timeline, with_colour),
        Format::Json => as_json(timeline),
        Format::Markdown => as_markdown(timeline),
        Format::Html => page::render(timeline),
    }
}

fn text(timeline: &Timeline, with_colour: bool) -> String {
    let mut page = format!("{}\n\n", inert(&words::title(timeline)));
    if timeline.filters.is_empty() {
        page += &releases(timeline, with_colour);
    } else if let rows @ [_, ..] = &life::rows(timeline)[..] {
        page += &table::render(&life::COLUMNS, rows);
    }
    page.push('\n');
    for line in words::caveats(timeline).into_iter().chain(words::hint(timeline)).chain([words::verdict(timeline)]) {
        page.extend([&inert(&line), "\n"]);
    }
    page
}

fn releases(timeline: &Timeline, with_colour: bool) -> String {
    let table = table::render(&words::COLUMNS, &timeline.steps.iter().map(words::row).collect::<Vec<_>>());
    let steps = [None].into_iter().chain(timeline.steps.iter().map(Some));
    let mut lines = String::new();
    for (line, step) in table.lines().zip(steps) {
        if with_colour && step.is_some_and(Step::breaks_promise) {
            let red = AnsiColor::Red.on_default().bold();
            lines += &format!("{red}{line}{red:#}\n");
        } else {
            lines += &format!("{line}\n");
        }
    }
    lines
}

fn as_json(timeline: &Timeline) -> String {
    #[derive(Serialize)]
    struct Whole<'t> {
        command: &'static str,
        package: &'t str,
        verdict: Verdict,
        steps: Vec<json::Versioned<&'t Report>>,
        #[serde(skip_serializing_if = "Option::is_none")]
        life: Option<Vec<life::Event>>,
        problems: &'t [String],
    }
    json::versioned(&Whole {
        command: "timeline",
        package: &timeline.package,
        verdict: timeline.verdict(),
        steps: timeline.steps.iter().map(|step| json::Versioned::new(&step.report)).collect(),
        life: if timeline.filters.is_empty() { None } else { Some(life::events(timeline)) },
        problems: &timeline.problems,
    })
}

fn as_markdown(timeline: &Timeline) -> String {
    let mut document = Document::default();
    let (badge, verdict) = (markdown::badge(words::tone(timeline)), markdown::escape(&words::verdict(timeline)));
    document.add(&format!("## {badge} {verdict}\n\n{}\n\n", markdown::code(&words::title(timeline))));

    let item = |text: &String| format!("- {}\n", markdown::escape(text));
    document.section("Unreadable input", true, timeline.problems.iter().map(item));
    document.section("Caveats", true, words::caveats(timeline).iter().map(item));
    if timeline.filters.is_empty() {
        document.long_table(&words::COLUMNS, &timeline.steps.iter().map(marked_row).collect::<Vec<_>>());
    } else {
        document.long_table(&life::COLUMNS, &life::rows(timeline));
    }
    document.finish()
}

fn marked_row(step: &Step) -> Vec<String> {
    let mut row = words::row(step);
    if step.breaks_promise() {
        row[0].insert_str(0, "❌ ");
    }
    row
}
