//! The report as one self-contained page. The script only filters, so the page reads without it.

use itertools::Itertools;
use jiff::civil::Date;
use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::causes::{self, Block, Cause};
use super::culprits;
use super::highlight::{self, Marked, Piece, Sides};
use super::packages::{self, Paragraph};
use super::summary;
use crate::base::text::{count, inert};
use crate::finding::Impact;
use crate::finding::Plan;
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

/// Where the link of a finding leads.
#[derive(Clone, Copy)]
pub enum Anchors<'a> {
    /// To the finding itself. A page with several reports tells them apart by the prefix.
    Here {
        prefix: &'a str,
    },
    OnPage(&'a str),
}

const HERE: Anchors = Anchors::Here { prefix: "" };

impl Anchors<'_> {
    fn id(self, finding: &Entry) -> Option<String> {
        match self {
            Self::Here { prefix } => Some(format!("{prefix}f{}", inert(&finding.fingerprint))),
            Self::OnPage(_) => None,
        }
    }

    fn link(self, finding: &Entry) -> String {
        match self {
            Self::Here { prefix } => format!("#{prefix}f{}", inert(&finding.fingerprint)),
            Self::OnPage(page) => format!("{page}#f{}", inert(&finding.fingerprint)),
        }
    }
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
    let findings: Vec<_> = report.findings.iter().collect();
    let state_of = |finding: &Entry| (night?.state_of)(finding);
    let body = html! {
        header {
            @if let Some(night) = night { p.crumb { a href="../index.html" { "All targets" } " / " (inert(night.name)) " / " (night.date) } }
            h1 { (inert(&title)) }
            @if let Some(caveat) = night.and_then(|it| it.caveat.as_ref()) { p.verdict.incomplete { (inert(caveat)) } }
            p.verdict.(verdict_class(if report.is_in_doubt() { Verdict::Incomplete } else { report.verdict })) { (inert(&summary::verdict(report))) }
            (list("Culprits", true, &culprits::cases(report).iter().map(|case| case.headline()).collect::<Vec<_>>()))
            (list("Unreadable input", true, &report.problems))
            (list("Caveats", true, &summary::caveats(report)))
            div.tables { (table(&summary::PACKAGE_COLUMNS, &summary::package_rows(report))) (table(&summary::COLUMNS, &summary::rows(report))) (table(&causes::COLUMNS, &causes::rows(report))) (table(&["caller", "status"], &summary::caller_rows(report, true))) }
            @if let (Some(hint), None) = (summary::how_to_accept(report), night) { p { (hint) } }
            (list("Configuration", true, &summary::hints(report)))
            (list("Unverified", false, &report.unverified.iter().map(summary::unverified).collect::<Vec<_>>()))
        }
        @for it in packages::paragraphs(report) { (paragraph(report, &it)) }
        @if let Some(it) = &report.plan { (plan(it)) }
        @if !report.findings.is_empty() { (filters(report, night.is_some())) }
        main {
            (blocks(report, &findings, &state_of, HERE))
            @if !fixed.is_empty() {
                section { h2.prose { "Fixed since the run before" } @for it in fixed { (finding(it, &report.frameworks, Some(State::Fixed), HERE)) } }
            }
        }
        script { (PreEscaped(include_str!("page.js"))) }
    };
    page(&title, body)
}

/// Those with one cause together, and the others by type.
pub fn blocks(
    report: &Report,
    findings: &[&Entry],
    state_of: &dyn Fn(&Entry) -> Option<State>,
    anchors: Anchors,
) -> Markup {
    html! { @for block in causes::blocks(findings, report) {
        @match block {
            Block::Shared(cause) => (shared(report, &cause, state_of, anchors)),
            Block::OfType(findings) => section {
                h2 { (inert(&summary::heading(report, findings[0]))) }
                @for it in findings { (finding(it, &report.frameworks, state_of(it), anchors)) }
                "\n"
            },
        }
    } }
}

fn paragraph(report: &Report, paragraph: &Paragraph) -> Markup {
    html! { aside.packages {
        h2.prose { (inert(&paragraph.headline(report))) }
        ul { @for sentence in paragraph.sentences() { li { (inert(&sentence)) } } }
        @if let Some(fix) = paragraph.fix() { p { b { "Fix: " } (inert(fix)) } }
    } }
}

fn plan(plan: &Plan) -> Markup {
    html! { aside.packages {
        p { b { "Suggestion: " } (inert(&plan.message)) }
        @for file in &plan.files {
            p { "In " (inert(&file.path)) ":" }
            @for item in &file.items { p { code { (inert(item)) } } }
        }
        @for conflict in &plan.conflicts { p { (inert(conflict)) } }
    } }
}

pub fn table(header: &[&str], rows: &[Vec<String>]) -> Markup {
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
    let impacts: Vec<_> = Impact::ALL
        .map(Impact::name)
        .into_iter()
        .chain(["lint", "changed", "added"])
        .filter(|it| labels.contains(it))
        .collect();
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

/// The message and the fix, above the members that they are true of.
fn shared(report: &Report, cause: &Cause, state_of: &dyn Fn(&Entry) -> Option<State>, anchors: Anchors) -> Markup {
    let lead = cause.lead();
    html! { section.cause {
        header class=(lead.standing().name()) {
            h2.prose {
                b.tag { (lead.label()) } " " (inert(&cause.title())) ", " (cause.findings.len()) " times "
                small { (inert(&cause.qualifiers(report).join(" · "))) }
            }
            @if let Some(message) = cause.shown_message() { p { (inert(message)) } }
            (advice(lead, cause.fix))
        }
        @for it in &cause.findings {
            (article(it, state_of(it), anchors, html! {
                h3 { a href=(anchors.link(it)) { (inert(&summary::heading(report, it))) } " " (state_tag(state_of(it))) }
                (declarations(it))
                @if let Some(message) = cause.own_message(it) { p { (inert(message)) } }
                (call_sites(it))
                @if let (true, Some(code)) = (needs_fix(it), cause.own_fix(it)) { p.aside { b { "Fix: " } (inert(code)) } }
            }))
        }
        "\n"
    } }
}

pub fn finding(finding: &Entry, looked_at: &[String], state: Option<State>, anchors: Anchors) -> Markup {
    let fix = if state == Some(State::Fixed) { None } else { finding.fix.as_deref() };
    let content = html! {
        h3 {
            b.tag { (finding.label()) } " " a href=(anchors.link(finding)) { (finding.rule()) } " " (state_tag(state))
            small { (inert(&summary::qualifiers(finding, looked_at).join(" · "))) }
        }
        (declarations(finding))
        @if let Some(message) = finding.shown_message() { p { (inert(message)) } }
        @if let Some(sentence) = finding.obsolete_sentence() { p { (inert(&sentence)) } }
        (call_sites(finding))
        (advice(finding, fix))
    };
    article(finding, state, anchors, content)
}

/// With what the script filters by.
fn article(finding: &Entry, state: Option<State>, anchors: Anchors, content: Markup) -> Markup {
    let frameworks = finding.frameworks.iter().map(|it| inert(it)).join("\n");
    let frameworks = if frameworks.is_empty() { None } else { Some(frameworks) };
    let standing = if state == Some(State::Fixed) { "fixed" } else { finding.standing().name() };
    html! {
        article id=[anchors.id(finding)] class=(standing) data-impact=(labels(finding).join("\n")) data-assembly=(inert(&finding.assembly))
            data-framework=[frameworks] data-state=[state.map(State::name)] {
            (content)
            @if let Some(at) = &finding.location { p.aside { (inert(&at.file)) ":" (at.line) } }
        }
    }
}

fn state_tag(state: Option<State>) -> Markup {
    html! { @if let Some(state) = state.filter(|it| *it != State::Accepted) {
        b.state.(state.name()) { (state.name()) @if let State::Open { since } = state { " since " (since) } } " "
    } }
}

fn call_sites(finding: &Entry) -> Markup {
    let sites = &finding.call_sites;
    html! { @if !sites.is_empty() {
        ul.sites {
            @for site in sites.iter().take(MOST_CALL_SITES) { li { (inert(&summary::call_site(site))) } }
            @if sites.len() > MOST_CALL_SITES { li { "and " (sites.len() - MOST_CALL_SITES) " more" } }
        }
    } }
}

fn needs_fix(finding: &Entry) -> bool {
    matches!(finding.standing(), Standing::Error | Standing::Warning)
}

fn advice(finding: &Entry, fix: Option<&str>) -> Markup {
    html! {
        @if let Some(text) = summary::disposition(finding) { p.aside { (inert(&text)) } }
        @if let (true, Some(fix)) = (needs_fix(finding), fix) { p.aside { b { "Fix: " } (inert(fix)) } }
    }
}

fn declarations(finding: &Entry) -> Markup {
    if let Some(only) = finding.unchanged_declaration() {
        return html! { div.sides { code { (inert(&summary::shortened(only))) } } };
    }
    let sides = Sides::of(finding);
    let Marked { old, new } = highlight::marked(&sides);
    html! {
        div.sides { @if let Some(old) = old { del { (pieces(&old)) } } @if let Some(new) = new { ins { (pieces(&new)) } } }
        (list("Members", false, &finding.facts.new_members))
    }
}

fn pieces(pieces: &[Piece]) -> Markup {
    html! {
        @for piece in pieces {
            @if piece.is_changed { mark { (inert(piece.text)) } } @else { (inert(piece.text)) }
        }
    }
}
