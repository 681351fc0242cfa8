//! The timeline as one self-contained page: the breaks over the versions, the table, and each release's findings.

use maud::{Markup, html};

use super::{life, words};
use crate::base::text::{count, inert};
use crate::policy::{Entry, Step, Timeline};
use crate::report::html::{self, Anchors};
use crate::report::summary;

/// In percent of the chart's height. The versions go below.
const PLOT_HEIGHT: f64 = 84.0;
/// So that one failure shows beside a thousand.
const LOWEST_BAR: f64 = 3.0;
/// With more releases, only the first and the last are named.
const MOST_LABELS: usize = 9;
const MOST_LABELS_ON_PHONE: usize = 5;

pub fn render(timeline: &Timeline) -> String {
    let title = words::title(timeline).replace("->", "→");
    let body = html! {
        header {
            h1 { (inert(&title)) }
            p.verdict.(html::verdict_class(words::tone(timeline))) { (inert(&words::verdict(timeline))) }
            (html::list("Unreadable input", true, &timeline.problems))
            (html::list("Caveats", true, &words::caveats(timeline)))
        }
        main.timeline {
            (chart(&timeline.steps))
            @if !timeline.filters.is_empty() { div.tables.life { (html::table(&life::COLUMNS, &life::rows(timeline))) } }
            div.tables { (releases(&timeline.steps)) }
            (html::filters(timeline.steps.iter().flat_map(|step| &step.report.findings).map(|finding| (finding, None))))
            @for step in timeline.steps.iter().filter(|step| has_details(step)) { (release(step)) }
        }
        (html::script())
    };
    html::page(&title, body)
}

fn has_details(step: &Step) -> bool {
    !step.report.findings.is_empty() || !step.report.unverified.is_empty()
}

fn anchor(step: &Step) -> String {
    format!("v{}", step.new)
}

fn link(step: &Step) -> Option<String> {
    if has_details(step) { Some(format!("#{}", anchor(step))) } else { None }
}

/// With `--semver`, the breaks that a major version allows are warnings, and still breaks.
fn breaks(step: &Step) -> usize {
    step.report.findings.iter().filter(|finding| finding.is_open() && finding.breaks_compiled_callers()).count()
}

fn tone(step: &Step) -> &'static str {
    if step.breaks_promise() { "error" } else { "accepted" }
}

/// A bar for each release. It stretches to any width while its text keeps its size.
fn chart(steps: &[Step]) -> Markup {
    let highest = steps.iter().map(breaks).max().unwrap_or(0).max(1);
    let slot = 100.0 / steps.len() as f64;
    let width = (slot * 0.7).min(6.0);
    html! { figure {
        figcaption {
            "Breaks of compiled callers " b.tag.error { "that the version did not announce" } " " b.tag.accepted { "that it allowed" }
        }
        svg role="group" aria-label="The breaks of each release" {
            @for (value, y) in [(0, PLOT_HEIGHT), (highest, 0.0)] {
                line x1="0" x2="100%" y1=(percent(y)) y2=(percent(y)) {}
                text x="0" y=(percent(y)) dy="-6" { (value) }
            }
            @for (position, step) in steps.iter().enumerate() {
                @let middle = slot * (position as f64 + 0.5);
                @let height = (PLOT_HEIGHT * breaks(step) as f64 / highest as f64).max(LOWEST_BAR);
                @if breaks(step) > 0 {
                    a href=[link(step)] class=(tone(step)) aria-label={ (step.new) ": " (count(breaks(step), "break")) } {
                        rect x=(percent(middle - width / 2.0)) y=(percent(PLOT_HEIGHT - height)) width=(percent(width)) height=(percent(height)) {
                            title { (step.new) ": " (count(breaks(step), "break")) }
                        }
                    }
                }
                @if steps.len() <= MOST_LABELS { text.wide[steps.len() > MOST_LABELS_ON_PHONE && position % 2 == 1] x=(percent(middle)) y="100%" text-anchor="middle" { (step.new) } }
            }
            @if let (true, [first, .., last]) = (steps.len() > MOST_LABELS, steps) {
                text x="0" y="100%" { (first.new) }
                text x="100%" y="100%" text-anchor="end" { (last.new) }
            }
        }
    } }
}

fn percent(value: f64) -> String {
    format!("{value:.2}%")
}

fn releases(steps: &[Step]) -> Markup {
    html! { table.releases {
        thead { tr { @for cell in words::COLUMNS { th scope="col" { (cell) } } } }
        tbody { @for step in steps {
            tr.error[step.breaks_promise()] {
                td { @if let Some(link) = link(step) { a href=(link) { (step.new) } } @else { (step.new) } }
                @for (cell, name) in words::row(step).iter().zip(words::COLUMNS).skip(1) { td.zero[cell == "0"] data-label=(name) { (cell) } }
            }
        } }
    } }
}

/// A browser opens a `details` when a link leads into it.
fn release(step: &Step) -> Markup {
    let report = &step.report;
    let (notable, others): (Vec<&Entry>, Vec<&Entry>) = report.findings.iter().partition(|it| it.is_notable());
    let prefix = anchor(step) + "-";
    let anchors = Anchors::Here { prefix: &prefix };
    html! { details.release.fold {
        summary {
            (step.old) " → " (step.new) " "
            @if step.breaks_promise() { b.tag.error { "breaks callers" } " " }
            small { (inert(&summary::verdict(report))) }
        }
        div id=(anchor(step)) {
            (html::list("Unverified", false, &report.unverified.iter().map(summary::unverified).collect::<Vec<_>>()))
            (html::blocks(report, &notable, &|_| None, anchors))
            @if !others.is_empty() {
                details.fold open[notable.is_empty()] {
                    summary { "Additions and notes (" (others.len()) ")" }
                    (html::blocks(report, &others, &|_| None, anchors))
                }
            }
        }
    } }
}
