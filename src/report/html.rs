//! The report as one self-contained page. The script only filters, so the page reads without it.

use itertools::Itertools;
use jiff::civil::Date;
use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::highlight::{self, Marked, Piece};
use super::packages::{self, Paragraph};
use super::summary;
use crate::base::text::{count, inert};
use crate::finding::{Description, Impact};
use crate::policy::{Entry, Report, Standing, Verdict};

const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:";
const MOST_CALL_SITES: usize = 50;

/// What a nightly run adds to a target's page.
pub struct Night<'a> {
    pub name: &'a str,
    pub date: Date,
    pub fixed: &'a [Entry],
    pub state_of: &'a dyn Fn(&Entry) -> Option<State>,
    /// Why tonight's result is missing or old.
    pub caveat: Option<String>,
}

/// Where a finding stands in the history.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum State {
    New,
    Open { since: Date },
    Accepted,
    Fixed,
}

impl State {
    pub fn name(self) -> &'static str {
        match self {
            Self::New => "new",
            Self::Open { .. } => "open",
            Self::Accepted => "accepted",
            Self::Fixed => "fixed",
        }
    }
}

pub fn page(title: &str, body: Markup) -> String {
    let page = html! {
        (DOCTYPE) html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content=(POLICY);
                link rel="icon" href="data:,";
                title { (inert(title)) }
                style { (PreEscaped(include_str!("page.css"))) }
            }
            body { (body) footer { "dllcompat " (env!("CARGO_PKG_VERSION")) } }
        }
    };
    page.into_string() + "\n"
}

pub fn verdict_class(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Pass => "pass",
        Verdict::Fail => "fail",
        Verdict::Incomplete => "incomplete",
    }
}

pub fn render(report: &Report, night: Option<&Night>) -> String {
    let title = summary::title(report).replace("->", "→");
    let fixed = night.map(|it| it.fixed).unwrap_or_default();
    let body = html! {
        header {
            @if let Some(night) = night { p.crumb { a href="../index.html" { "All targets" } " / " (inert(night.name)) " / " (night.date) } }
            h1 { (inert(&title)) }
            @if let Some(caveat) = night.and_then(|it| it.caveat.as_ref()) { p.verdict.incomplete { (inert(caveat)) } }
            p.verdict.(verdict_class(report.verdict)) { (inert(&summary::verdict(report))) }
            (list("Unreadable input", true, &report.problems))
            (list("Caveats", true, &summary::caveats(report)))
            div.tables { (table(&summary::COLUMNS, &summary::rows(report))) (table(&["caller", "status"], &summary::caller_rows(report))) }
            (list("Configuration", true, &summary::hints(report)))
            (list("Unverified", false, &report.unverified.iter().map(summary::unverified).collect::<Vec<_>>()))
        }
        @for it in packages::paragraphs(report) { (paragraph(report, &it)) }
        @if !report.findings.is_empty() { (filters(report, night.is_some())) }
        main {
            @for group in report.findings.chunk_by(|a, b| a.group() == b.group()) {
                section {
                    h2 { (inert(&summary::heading(report, &group[0]))) }
                    @for it in group { (finding(it, &report.frameworks, night.and_then(|night| (night.state_of)(it)), "")) }
                    "\n"
                }
            }
            @if !fixed.is_empty() {
                section { h2.prose { "Fixed since the run before" } @for it in fixed { (finding(it, &report.frameworks, Some(State::Fixed), "")) } }
            }
        }
        script { (PreEscaped(include_str!("page.js"))) }
    };
    page(&title, body)
}

fn paragraph(report: &Report, paragraph: &Paragraph) -> Markup {
    html! { aside.packages {
        h2.prose { (inert(&paragraph.headline(report))) }
        ul { @for sentence in paragraph.sentences() { li { (inert(&sentence)) } } }
        @if let Some(fix) = paragraph.fix() { p { b { "Fix: " } (inert(fix)) } }
        @if let Some(suggestion) = paragraph.suggestion() {
            p { b { "Suggestion: " } (inert(&suggestion.message)) }
            @for item in &suggestion.items { p { code { (inert(item)) } } }
        }
    } }
}

fn table(header: &[&str], rows: &[Vec<String>]) -> Markup {
    html! { @if !rows.is_empty() {
        table.counts {
            thead { tr { @for cell in header { th scope="col" { (cell) } } } }
            tbody { @for row in rows { tr { @for cell in row { td.zero[cell == "0"] { (inert(cell)) } } } } }
        }
    } }
}

pub fn list(title: &str, is_open: bool, items: &[String]) -> Markup {
    html! { @if !items.is_empty() {
        details open[is_open && items.len() <= 10] { summary { (title) " (" (items.len()) ")" } ul { @for item in items { li { (inert(item)) } } } }
    } }
}

fn filters(report: &Report, has_states: bool) -> Markup {
    let labels: Vec<_> = report.findings.iter().flat_map(labels).unique().collect();
    let assemblies = report.findings.iter().map(Entry::assembly);
    let frameworks = report.findings.iter().flat_map(|it| &it.frameworks).map(String::as_str);
    let impacts: Vec<_> =
        Impact::ALL.map(Impact::name).into_iter().chain(["lint", "added"]).filter(|it| labels.contains(it)).collect();
    let choices = [
        ("impact", "Every impact", impacts),
        ("assembly", "Every assembly", assemblies.unique().sorted().collect()),
        ("framework", "Every framework", frameworks.unique().sorted().collect()),
        ("state", "New and old", if has_states { vec!["new", "open", "accepted", "fixed"] } else { Vec::new() }),
    ];
    html! {
        form #filters hidden role="search" {
            input type="search" name="text" placeholder="Search" aria-label="Search";
            @for (name, all, values) in choices.iter().filter(|(.., values)| values.len() > 1) {
                select name=(name) aria-label=(name) { option value="" { (all) } @for value in values { option value=(inert(value)) { (inert(value)) } } }
            }
            output aria-live="polite" { (count(report.findings.len(), "finding")) }
        }
    }
}

fn labels(finding: &Entry) -> Vec<&str> {
    if finding.impacts.is_empty() { vec![finding.label()] } else { finding.impacts.iter().map(Impact::name).collect() }
}

/// `page` is where its link leads, if not to this page.
pub fn finding(finding: &Entry, looked_at: &[String], state: Option<State>, page: &str) -> Markup {
    let id = format!("f{}", inert(&finding.fingerprint));
    let frameworks = if finding.frameworks.is_empty() {
        None
    } else {
        Some(finding.frameworks.iter().map(|it| inert(it)).join("\n"))
    };
    let is_fixed = state == Some(State::Fixed);
    let standing = if is_fixed { "fixed" } else { finding.standing().name() };
    let needs_fix = !is_fixed && matches!(finding.standing(), Standing::Error | Standing::Warning);
    html! {
        article id=[page.is_empty().then_some(&id)] class=(standing) data-impact=(labels(finding).join("\n")) data-assembly=(inert(&finding.assembly))
            data-framework=[frameworks] data-state=[state.map(State::name)] {
            h3 {
                b.tag { (finding.label()) } " " a href={ (page) "#" (id) } { (finding.rule()) } " "
                @if let Some(state) = state.filter(|it| *it != State::Accepted) {
                    b.state.(state.name()) { (state.name()) @if let State::Open { since } = state { " since " (since) } } " "
                }
                small { (inert(&summary::qualifiers(finding, looked_at).join(" · "))) }
            }
            (declarations(finding))
            @if finding.message != Description::ADDED { p { (inert(&finding.message)) } }
            @if !finding.call_sites.is_empty() {
                ul.sites {
                    @for site in finding.call_sites.iter().take(MOST_CALL_SITES) { li { (inert(&summary::call_site(site))) } }
                    @if finding.call_sites.len() > MOST_CALL_SITES { li { "and " (finding.call_sites.len() - MOST_CALL_SITES) " more" } }
                }
            }
            @if let Some(text) = summary::disposition(finding) { p.aside { (inert(&text)) } }
            @if let (true, Some(fix)) = (needs_fix, &finding.fix) { p.aside { b { "Fix: " } (inert(fix)) } }
            @if let Some(at) = &finding.location { p.aside { (inert(&at.file)) ":" (at.line) } }
        }
    }
}

fn declarations(finding: &Entry) -> Markup {
    if let Some(only) = finding.unchanged_declaration() {
        return html! { div.sides { code { (inert(only)) } } };
    }
    let Marked { old, new } = highlight::marked(finding);
    html! { div.sides { @if let Some(old) = old { del { (pieces(&old)) } } @if let Some(new) = new { ins { (pieces(&new)) } } } }
}

fn pieces(pieces: &[Piece]) -> Markup {
    html! {
        @for piece in pieces {
            @if piece.is_changed { mark { (inert(piece.text)) } } @else { (inert(piece.text)) }
        }
    }
}
