//! The report as one self-contained page. The script only filters, so the page reads without it.

use std::collections::BTreeSet;

use jiff::civil::Date;
use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::{highlight, summary};
use crate::base::text::{count, inert};
use crate::finding::{Finding, Impact};
use crate::policy::{Report, Verdict};

const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:";
const MOST_CALL_SITES: usize = 50;

/// What a nightly run adds to a target's page.
pub struct Night<'a> {
    pub name: &'a str,
    pub date: Date,
    pub fixed: &'a [Finding],
    /// Why tonight's result is missing or old.
    pub caveat: Option<String>,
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
    let (tonight, fixed) = (night.map(|it| it.date), night.map_or(&[][..], |it| it.fixed));
    let body = html! {
        header {
            @if let Some(night) = night { p.crumb { a href="../index.html" { "All targets" } " / " (inert(night.name)) " / " (night.date) } }
            h1 { (inert(&title)) }
            @if let Some(caveat) = night.and_then(|it| it.caveat.as_ref()) { p.verdict.incomplete { (inert(caveat)) } }
            p.verdict.(verdict_class(report.verdict)) { (inert(&summary::verdict(report))) }
            (list("Unreadable input", true, &report.problems))
            div.tables { (table(&summary::COLUMNS, &summary::rows(report))) (table(&["caller", "status"], &summary::caller_rows(report))) }
            (list("Configuration", true, &summary::hints(report)))
            (list("Unverified", false, &report.unverified.iter().map(summary::doubt).collect::<Vec<_>>()))
        }
        @if !report.findings.is_empty() { (filters(report, night.is_some())) }
        main {
            @for group in report.findings.chunk_by(|a, b| a.group() == b.group()) {
                section { h2 { (inert(&summary::heading(report, &group[0]))) } @for it in group { (finding(it, tonight.map(|date| state(it, date)), "")) } "\n" }
            }
            @if !fixed.is_empty() {
                section { h2.prose { "Fixed since the run before" } @for it in fixed { (finding(it, Some("fixed"), "")) } }
            }
        }
        script { (PreEscaped(include_str!("page.js"))) }
    };
    page(&title, body)
}

/// Where a finding stands in the history.
pub fn state(finding: &Finding, tonight: Date) -> &'static str {
    match () {
        () if finding.accepted.is_some() => "accepted",
        () if finding.first_seen.is_none() => "",
        () if finding.first_seen == Some(tonight) => "new",
        () => "open",
    }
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
    let values = |of: fn(&Finding) -> Vec<&str>| {
        report.findings.iter().flat_map(of).collect::<BTreeSet<_>>().into_iter().collect::<Vec<_>>()
    };
    let labels = values(labels);
    let impacts: Vec<_> =
        Impact::ALL.map(Impact::name).into_iter().chain(["lint", "added"]).filter(|it| labels.contains(it)).collect();
    let choices = [
        ("impact", "Every impact", impacts),
        ("assembly", "Every assembly", values(|it| vec![&it.assembly])),
        ("framework", "Every framework", values(|it| it.frameworks.iter().map(String::as_str).collect())),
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

fn labels(finding: &Finding) -> Vec<&str> {
    if finding.impacts.is_empty() { vec![finding.label()] } else { finding.impacts.iter().map(Impact::name).collect() }
}

/// `page` is where its link leads, if not to this page.
pub fn finding(finding: &Finding, state: Option<&str>, page: &str) -> Markup {
    let state = state.filter(|it| !it.is_empty());
    let id = format!("f{}", inert(&finding.fingerprint));
    let frameworks = Some(finding.frameworks.join("\n"))
        .filter(|it| !it.is_empty())
        .map(|it| crate::base::text::join(it.lines().map(inert), "\n"));
    let standing = if state == Some("fixed") { "fixed" } else { summary::standing(finding) };
    html! {
        article id=[page.is_empty().then_some(&id)] class=(standing) data-impact=(labels(finding).join("\n")) data-assembly=(inert(&finding.assembly))
            data-framework=[frameworks] data-state=[state] {
            h3 {
                b.tag { (finding.label()) } " " a href={ (page) "#" (id) } { (finding.rule()) } " "
                @if let Some(state) = state.filter(|it| *it != "accepted") {
                    b.state.(state) { (state) @if let (Some(date), "open") = (finding.first_seen, state) { " since " (date) } } " "
                }
                small { (inert(&summary::qualifiers(finding).join(" · "))) }
            }
            (declarations(finding))
            @if finding.message != Finding::ADDED { p { (inert(&finding.message)) } }
            @if !finding.call_sites.is_empty() {
                ul.sites {
                    @for site in finding.call_sites.iter().take(MOST_CALL_SITES) { li { (inert(&summary::call_site(site))) } }
                    @if finding.call_sites.len() > MOST_CALL_SITES { li { "and " (finding.call_sites.len() - MOST_CALL_SITES) " more" } }
                }
            }
            @if let Some(text) = summary::disposition(finding) { p.aside { (inert(&text)) } }
            @if let Some(fix) = finding.fix.as_ref().filter(|_| matches!(standing, "error" | "warning")) { p.aside { b { "Fix: " } (inert(fix)) } }
            @if let Some(at) = &finding.location { p.aside { (inert(&at.file)) ":" (at.line) } }
        }
    }
}

fn declarations(finding: &Finding) -> Markup {
    if let Some(only) = finding.unchanged_declaration() {
        return html! { div.sides { code { (inert(only)) } } };
    }
    let pieces = |marked: highlight::Marked| html! { @for (is_changed, text) in marked { @if is_changed { mark { (inert(text)) } } @else { (inert(text)) } } };
    let [old, new] = highlight::declarations(finding);
    html! { div.sides { @if let Some(old) = old { del { (pieces(old)) } } @if let Some(new) = new { ins { (pieces(new)) } } } }
}
