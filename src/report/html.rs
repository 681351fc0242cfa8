//! The report as one self-contained page. The script only filters and follows links, so the page reads without it.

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
const FINDINGS_IN_BATCH: usize = 25;

/// What a nightly run adds to a target's page.
pub struct Night<'a> {
    pub name: &'a str,
    pub date: Date,
    pub gone: &'a [(Fate, Entry)],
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
    Gone(Fate),
}

/// Why a finding of the run before is gone.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Fate {
    /// The baseline has the change now.
    Released,
    Fixed,
    /// The same declaration has another finding.
    Changed,
    /// The configuration no longer looks at it.
    Unchecked,
}

impl Fate {
    pub const ALL: [Self; 4] = [Self::Released, Self::Fixed, Self::Changed, Self::Unchecked];

    fn name(self) -> &'static str {
        match self {
            Self::Released => "released",
            Self::Fixed => "fixed",
            Self::Changed => "changed",
            Self::Unchecked => "unchecked",
        }
    }

    pub fn phrase(self) -> &'static str {
        if self == Self::Unchecked { "no longer checked" } else { self.name() }
    }

    fn heading(self) -> &'static str {
        match self {
            Self::Released => "Released: the baseline has these changes now",
            Self::Fixed => "Fixed since the run before",
            Self::Changed => "Changed: these declarations have other findings now",
            Self::Unchecked => "No longer checked: the configuration leaves these out",
        }
    }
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
            Self::Gone(fate) => fate.name(),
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
    let gone = night.map(|it| it.gone).unwrap_or_default();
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
            div.tables tabindex="0" role="group" aria-label="Counts" { (table(&summary::PACKAGE_COLUMNS, &summary::package_rows(report))) (table(&summary::COLUMNS, &summary::rows(report))) (table(&causes::COLUMNS, &causes::rows(report))) (table(&["caller", "status"], &summary::caller_rows(report, true))) }
            @if let (Some(hint), None) = (summary::how_to_accept(report), night) { p { (hint) } }
            (list("Configuration", true, &summary::hints(report)))
            (list("Unverified", false, &report.unverified.iter().map(summary::unverified).collect::<Vec<_>>()))
        }
        main {
            @for it in packages::paragraphs(report) { (paragraph(report, &it)) }
            @if let Some(it) = &report.plan { (plan(it)) }
            (filters(findings.iter().map(|it| (*it, state_of(it))).chain(gone.iter().map(|(fate, it)| (it, Some(State::Gone(*fate)))))))
            (blocks(report, &findings, &state_of, HERE))
            @for fate in Fate::ALL { (gone_findings(report, gone, fate)) }
        }
        (script())
    };
    page(&title, body)
}

pub fn script() -> Markup {
    html! { script { (PreEscaped(include_str!("page.js"))) } }
}

fn gone_findings(report: &Report, gone: &[(Fate, Entry)], fate: Fate) -> Markup {
    let findings: Vec<_> = gone.iter().filter(|(its, _)| *its == fate).map(|(_, finding)| finding).collect();
    let card =
        |it: &Entry| card(it, Some(&summary::heading(report, it)), &report.frameworks, Some(State::Gone(fate)), HERE);
    html! { @if !findings.is_empty() { section { h2.prose { (fate.heading()) } (in_batches(&findings, card)) } } }
}

/// A browser lays out only the batches that are in view, which keeps a page of many thousand findings quick.
fn in_batches(findings: &[&Entry], card: impl Fn(&Entry) -> Markup) -> Markup {
    html! { @for batch in findings.chunks(FINDINGS_IN_BATCH) {
        div.batch style={ "--count:" (batch.len()) } { @for finding in batch { (card(finding)) } } "\n"
    } }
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
                (in_batches(&findings, |it| finding(it, &report.frameworks, state_of(it), anchors)))
            },
        }
    } }
}

fn paragraph(report: &Report, paragraph: &Paragraph) -> Markup {
    html! { div.packages {
        h2.prose { (inert(&paragraph.headline(report))) }
        ul { @for sentence in paragraph.sentences() { li { (inert(&sentence)) } } }
        @if let Some(fix) = paragraph.fix() { p { b { "Fix: " } (inert(fix)) } }
    } }
}

fn plan(plan: &Plan) -> Markup {
    html! { div.packages {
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
            tbody { @for row in rows { tr { @for (cell, name) in row.iter().zip(header) { td.zero[cell == "0"] data-label=(name) { (inert(cell)) } } } } }
        }
    } }
}

pub fn list(title: &str, is_open: bool, items: &[String]) -> Markup {
    html! { @if !items.is_empty() {
        details open[is_open && items.len() <= 10] { summary { (title) " (" (items.len()) ")" } ul { @for item in items { li { (inert(item)) } } } }
    } }
}

/// With the choices that these findings have. The script shows it.
pub fn filters<'f>(findings: impl Iterator<Item = (&'f Entry, Option<State>)>) -> Markup {
    let (findings, states): (Vec<_>, Vec<_>) = findings.unzip();
    let levels = findings.iter().zip(&states).filter_map(|(finding, state)| level(finding, *state));
    let impacts = Impact::ALL.map(Impact::name).into_iter().chain(["lint", "changed", "added"]);
    let choices = [
        ("level", "Every level", in_order(["failure", "warning", "accepted", "note", "addition"], levels)),
        ("impact", "Every impact", in_order(impacts, findings.iter().flat_map(|it| labels(it)))),
        ("assembly", "Every assembly", findings.iter().map(|it| it.assembly()).unique().sorted().collect()),
        (
            "framework",
            "Every framework",
            findings.iter().flat_map(|it| &it.frameworks).map(String::as_str).unique().sorted().collect(),
        ),
        ("state", "New and old", states.iter().flatten().map(|it| it.name()).unique().sorted().collect()),
    ];
    html! { @if !findings.is_empty() {
        form #filters hidden role="search" {
            input type="search" name="text" placeholder="Search" aria-label="Search";
            @for (name, all, values) in choices.iter().filter(|(name, _, values)| values.len() > usize::from(*name != "state")) {
                select name=(name) aria-label=(name) { option value="" { (all) } @for value in values { option value=(inert(value)) { (inert(value)) } } }
            }
            output aria-live="polite" { (count(findings.len(), "finding")) }
        }
    } }
}

fn in_order<'v>(order: impl IntoIterator<Item = &'v str>, present: impl Iterator<Item = &'v str>) -> Vec<&'v str> {
    let present: Vec<_> = present.unique().collect();
    order.into_iter().filter(|value| present.contains(value)).collect()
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
        (in_batches(&cause.findings, |it| article(it, state_of(it), anchors, html! {
            h3 { a href=(anchors.link(it)) { (inert(&summary::heading(report, it))) } " " (state_tag(state_of(it))) small { (it.rule()) } }
            (declarations(it))
            @if let Some(message) = cause.own_message(it) { p { (inert(message)) } }
            (details(it))
            @if let (true, Some(code)) = (needs_fix(it), cause.own_fix(it)) { p.aside { b { "Fix: " } (inert(code)) } }
        })))
    } }
}

pub fn finding(finding: &Entry, looked_at: &[String], state: Option<State>, anchors: Anchors) -> Markup {
    card(finding, None, looked_at, state, anchors)
}

/// `place` is its type, where no heading above it says that.
fn card(finding: &Entry, place: Option<&str>, looked_at: &[String], state: Option<State>, anchors: Anchors) -> Markup {
    let is_gone = matches!(state, Some(State::Gone(_)));
    let content = html! {
        @if let Some(place) = place { p.place { (inert(place)) } }
        h3 {
            b.tag { (finding.label()) } " " a href=(anchors.link(finding)) { (finding.rule()) } " " (state_tag(state))
            small { (inert(&summary::qualifiers(finding, looked_at).join(" · "))) }
        }
        (declarations(finding))
        @if let Some(message) = finding.shown_message() { p { (inert(message)) } }
        (details(finding))
        @if !is_gone { (advice(finding, finding.fix.as_deref())) }
    };
    article(finding, state, anchors, content)
}

/// With what the script filters by.
fn article(finding: &Entry, state: Option<State>, anchors: Anchors, content: Markup) -> Markup {
    let frameworks = finding.frameworks.iter().map(|it| inert(it)).join("\n");
    let frameworks = if frameworks.is_empty() { None } else { Some(frameworks) };
    let tone = if let Some(State::Gone(fate)) = state { fate.name() } else { finding.standing().name() };
    html! {
        article id=[anchors.id(finding)] class=(tone) data-name=(inert(&typed_name(finding))) data-level=[level(finding, state)]
            data-impact=(labels(finding).join("\n")) data-assembly=(inert(&finding.assembly))
            data-framework=[frameworks] data-state=[state.map(State::name)] {
            (content)
            @if let Some(at) = &finding.location { p.aside { (inert(&at.file)) ":" (at.line) } }
        }
    }
}

/// `System.IO.File.ReadAllText`, as people search for it.
fn typed_name(finding: &Entry) -> String {
    let name = finding.target.split('(').next().unwrap_or_default();
    let parts = name.split_once(':').map_or(name, |(_, name)| name).split('.');
    parts.map(|part| part.split('`').next().unwrap_or(part)).join(".")
}

fn level(finding: &Entry, state: Option<State>) -> Option<&'static str> {
    match finding.standing() {
        _ if matches!(state, Some(State::Gone(_))) => None,
        Standing::Error => Some("failure"),
        Standing::Note if finding.is_addition() => Some("addition"),
        other => Some(other.name()),
    }
}

fn details(finding: &Entry) -> Markup {
    html! {
        @if let Some(sentence) = finding.obsolete_sentence() { p { (inert(&sentence)) } }
        @if finding.caller.is_some() {
            @match (&finding.culprit, finding.facts.assembly_version) {
                (Some(culprit), _) => p { (inert(&culprit.message)) "." },
                (None, Some(version)) => p { "It loads " (inert(&finding.assembly)) " " (version) "." },
                (None, None) => {},
            }
        }
        (call_sites(finding))
    }
}

fn state_tag(state: Option<State>) -> Markup {
    html! { @if let Some(state) = state.filter(|it| *it != State::Accepted) {
        b.state.(state.name()) { @match state {
            State::Open { since } => { "open since " (since) },
            State::Gone(fate) => (fate.phrase()),
            State::New | State::Accepted => (state.name()),
        } } " "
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
