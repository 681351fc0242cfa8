//! The night for programs and chats: JSON, Markdown, JUnit and badges.

use maud::html;
use serde_json::{Value, json};

use super::night::{Dated, Night, Record, Status};
use super::paths::page_of;
use crate::base::text::count;
use crate::policy::Entry;
use crate::report::html::State;
use crate::report::junit::{self, Suite};
use crate::report::markdown::{self, Document, code, escape};
use crate::report::{View, json};

pub fn json(night: &Night) -> String {
    let targets: Vec<_> = night.targets.iter().map(|record| target_json(record, night)).collect();
    json::versioned(&json!({
        "date": night.date,
        "verdict": night.verdict(),
        "totals": night.totals,
        "expiring": night.expiring(),
        "targets": targets,
    }))
}

fn target_json(record: &Record, night: &Night) -> Value {
    let open = record.findings().map(|finding| finding_json(record, finding, record.state_of(finding, night.date)));
    let gone = record.gone.iter().map(|(fate, finding)| finding_json(record, finding, Some(State::Gone(*fate))));
    let report = record.report.as_ref();
    json!({
        "name": record.name,
        "status": record.status,
        "error": record.error,
        "checked": record.checked,
        "page": page_of(record),
        "summary": report.map(|it| it.summary),
        "version": report.map(|it| &it.version),
        "findings": open.chain(gone).collect::<Vec<_>>(),
        "caveats": report.map_or(&[][..], |it| &it.caveats),
        "unverified": report.map_or(&[][..], |it| &it.unverified),
    })
}

fn finding_json(record: &Record, finding: &Entry, state: Option<State>) -> Value {
    let mut value = json!(Dated { finding, dates: record.dates_of(finding) });
    value["state"] = json!(state.map(State::name).unwrap_or_default());
    value
}

pub const COLUMNS: [&str; 6] = ["target", "status", "failures", "warnings", "change", "version needed"];

pub fn row(record: &Record, night: &Night) -> Vec<String> {
    let counts = record.report.as_ref().map(|it| it.summary).unwrap_or_default();
    vec![
        record.name.clone(),
        record.status_word().into(),
        counts.failures.to_string(),
        counts.warnings.to_string(),
        record.change(night.date),
        record.bump(),
    ]
}

pub fn markdown(night: &Night) -> String {
    let records = night.worst_first();
    let mut document = Document::default();
    document.add(&format!(
        "## {} API compatibility, {}\n\n{}\n\n",
        markdown::badge(night.verdict()),
        night.date,
        escape(&night.headline())
    ));
    let rows: Vec<_> = records
        .iter()
        .filter(|it| it.status != Status::Pass || !it.change(night.date).is_empty())
        .map(|it| row(it, night))
        .collect();
    document.add(&markdown::table(&COLUMNS, &rows));
    let errors: Vec<_> = records
        .iter()
        .filter_map(|it| Some(format!("- {}: {}\n", code(&it.name), escape(it.error.as_ref()?))))
        .collect();
    document.section("Could not be checked", true, errors.into_iter());
    document.section(
        "Acceptances that expire within two weeks",
        true,
        night.expiring().iter().map(|it| format!("- {}\n", code(it))),
    );
    let news: Vec<_> =
        records.iter().flat_map(|record| record.new_failures(night.date).map(move |it| (record, it))).collect();
    let line = |(record, it): (&&Record, &Entry)| {
        format!("- {} **{}** {}: {}\n", code(&record.name), it.label(), code(&it.target), escape(&it.message))
    };
    document.section("New breaks", true, news.into_iter().map(line));
    document.finish()
}

pub fn junit(night: &Night) -> String {
    let suite = |it| {
        let Record { name, report, error, .. }: &Record = it;
        Suite {
            name: name.clone(),
            class_prefix: format!("{name}."),
            view: report.as_ref().map(View::plain),
            errors: Vec::from_iter(error.clone()),
        }
    };
    junit::document(&night.targets.iter().map(suite).collect::<Vec<_>>())
}

pub fn badge(record: &Record) -> String {
    const LABEL_WIDTH: usize = 36;
    let (text, colour) = match (record.status, record.report.as_ref().map_or(0, |it| it.summary.failures)) {
        (Status::Fail, failures @ 1..) => (count(failures, "break"), "#c0262d"),
        (Status::Fail, _) => (record.status_word().into(), "#c0262d"),
        (Status::Error, _) => (record.status_word().into(), "#8f5d00"),
        (Status::New, _) => (record.status_word().into(), "#1a5fc4"),
        (Status::Pass, _) => (record.status_word().into(), "#17733a"),
    };
    let width = 7 * text.len() + 14;
    let badge = html! {
        svg xmlns="http://www.w3.org/2000/svg" width=(LABEL_WIDTH + width) height="20" role="img" aria-label={ "API: " (text) } {
            rect width=(LABEL_WIDTH + width) height="20" rx="3" fill=(colour) {}
            path d={ "M3 0H" (LABEL_WIDTH) "V20H3a3 3 0 0 1-3-3V3a3 3 0 0 1 3-3" } fill="#444c56" {}
            g fill="#fff" font-family="Verdana, DejaVu Sans, sans-serif" font-size="11" text-anchor="middle" {
                text x=(LABEL_WIDTH / 2) y="14" { "API" }
                text x=(LABEL_WIDTH + width / 2) y="14" { (text) }
            }
        }
    };
    badge.into_string() + "\n"
}
