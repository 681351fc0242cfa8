//! The front page: tonight's verdict, what is new, the targets and the trend.

use maud::{Markup, html};

use super::chart;
use super::history::Point;
use super::night::{Night, Record, Status};
use super::paths::page_of;
use crate::base::text::{count, inert};
use crate::report::{html, summary};

/// The front page is for a first look: it shows this many new breaks, shared among the targets.
const MOST_SHOWN: usize = 12;

pub fn render(night: &Night, trend: &[Point], damaged: &[String]) -> String {
    let records = night.worst_first();
    let with_news: Vec<_> = records.iter().filter(|it| it.new_failures(night.date).next().is_some()).collect();
    let errors: Vec<_> = records.iter().filter_map(|it| Some(format!("{}: {}", it.name, it.error.as_ref()?))).collect();
    let body = html! {
        header {
            p.crumb { "Nightly report of " (night.date) }
            h1 { "API compatibility" }
            p.verdict.(html::verdict_class(night.verdict())) { (inert(&night.headline())) }
            (html::list("Could not be checked", true, &errors))
            (html::list("Acceptances that expire within two weeks", true, &night.expiring()))
            (html::list("History", true, damaged))
        }
        main {
            @if !with_news.is_empty() {
                h2.prose { "New breaks" }
                @for record in with_news.iter().take(MOST_SHOWN) { (news(record, night, (MOST_SHOWN / with_news.len()).clamp(1, 5))) }
                @if with_news.len() > MOST_SHOWN {
                    p { "And in " (count(with_news.len() - MOST_SHOWN, "more target")) ":" }
                    ul { @for record in &with_news[MOST_SHOWN..] {
                        li { a href={ (page_of(record)) "?state=new" } { (inert(&record.name)) } ": " (count(record.new_failures(night.date).count(), "new break")) }
                    } }
                }
            }
            h2.prose { "Targets" }
            table.targets {
                thead { tr {
                    th { "target" } th.left { "status" } th { "failures" } th.wide { "warnings" } th.wide { "accepted" } th.wide { "additions" }
                    th.left { "change" } th.left.wide { "version needed" }
                } }
                tbody { @for record in &records { (row(record, night)) } }
            }
            h2.prose { "Trend" }
            (chart::render(trend))
        }
    };
    html::page(&format!("API compatibility, {}", night.date), body)
}

fn news(record: &Record, night: &Night, most: usize) -> Markup {
    let (page, total) = (page_of(record), record.new_failures(night.date).count());
    html! {
        @for finding in record.new_failures(night.date).take(most) {
            h3.place { a href=(page) { (inert(&record.name)) } " / " (inert(finding.heading())) }
            (html::finding(finding, &[], None, html::Anchors::OnPage(&page)))
        }
        @if total > most { p { a href={ (page) "?state=new" } { (count(total - most, "more new break")) " in " (inert(&record.name)) } } }
    }
}

fn status_class(status: Status) -> &'static str {
    match status {
        Status::Error => "incomplete",
        Status::Fail => "fail",
        Status::New => "unpublished",
        Status::Pass => "pass",
    }
}

fn row(record: &Record, night: &Night) -> Markup {
    let counts = record.report.as_ref().map(|it| it.summary).unwrap_or_default();
    html! { tr {
        td {
            a href=(page_of(record)) { (inert(&record.name)) }
            @if let Some(report) = &record.report { small { (inert(&summary::title(report).trim_start_matches(&record.name).replace("->", "→"))) } }
        }
        td.left {
            b.tag.(status_class(record.status)) { (record.status_word()) }
            @if record.checked != night.date && record.report.is_some() { small { "as of " (record.checked) } }
        }
        td.zero[counts.failures == 0] { (counts.failures) }
        @for number in [counts.warnings, counts.accepted, counts.additions] { td.wide.zero[number == 0] { (number) } }
        @let change = record.change(night.date);
        td.left.zero[change.is_empty()] { @if change.is_empty() { "none" } @else { (change) } }
        td.left.wide { (inert(&record.bump())) }
    } }
}

/// The page of a target that has no report yet.
pub fn empty_page(record: &Record, night: &Night) -> String {
    let body = html! { main {
        p.crumb { a href="../index.html" { "All targets" } " / " (night.date) }
        h1 { (inert(&record.name)) }
        p.verdict.(status_class(record.status)) { (inert(&record.caveat(night.date).unwrap_or_default())) }
    } };
    html::page(&record.name, body)
}
