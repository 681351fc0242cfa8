//! The report for a terminal.

use std::fmt::Write;

use anstyle::{AnsiColor, Style};

use super::{View, highlight, summary, table};
use crate::base::text::{count, inert, some_of};
use crate::finding::{Finding, Level};
use crate::policy::Verdict;

const BOLD: Style = Style::new().bold();
const DIM: Style = Style::new().dimmed();
const RED: Style = AnsiColor::Red.on_default();
const GREEN: Style = AnsiColor::Green.on_default();
const YELLOW: Style = AnsiColor::Yellow.on_default();
const MOST_CALL_SITES: usize = 10;

struct Page<'r> {
    view: View<'r>,
    text: String,
}

pub fn render(view: View) -> String {
    let mut page = Page::start(view);
    for group in view.findings().chunk_by(|a, b| a.group() == b.group()) {
        page.line(0, BOLD, &summary::heading(view.report, group[0]));
        group.iter().for_each(|finding| page.finding(finding));
    }
    page.finish()
}

pub fn render_as_table(view: View) -> String {
    let row = |it: &&Finding| {
        let impacts = if it.impacts.is_empty() { it.label().to_owned() } else { it.impacts.to_string() };
        let assembly = it.caller.clone().unwrap_or(it.assembly.clone());
        vec![
            summary::standing(it).into(),
            impacts,
            it.rule().into(),
            assembly,
            it.frameworks.join(", "),
            it.target.clone(),
        ]
    };
    let mut page = Page::start(view);
    let mut header = vec!["level", "impacts", "rule", "assembly", "frameworks", "target"];
    let mut rows: Vec<_> = view.findings().iter().map(row).collect();
    if rows.iter().all(|row| row[4].is_empty()) {
        header.remove(4);
        rows.iter_mut().for_each(|row| drop(row.remove(4)));
    }
    page.table(&header, &rows);
    page.finish()
}

impl<'r> Page<'r> {
    fn start(view: View<'r>) -> Self {
        let mut page = Self { view, text: String::new() };
        page.line(0, BOLD, &summary::title(view.report));
        page.text.push('\n');
        page
    }

    fn put(&mut self, style: Style, text: &str) {
        let style = if self.view.with_colour { style } else { Style::new() };
        let _ = write!(self.text, "{style}{}{style:#}", inert(text));
    }

    fn line(&mut self, indent: usize, style: Style, text: &str) {
        self.text.extend(std::iter::repeat_n(' ', indent));
        self.put(style, text);
        self.text.push('\n');
    }

    fn table(&mut self, header: &[&str], rows: &[Vec<String>]) {
        if !rows.is_empty() {
            self.text.extend([&table::render(header, rows), "\n"]);
        }
    }

    fn finding(&mut self, finding: &Finding) {
        let colour = match finding.level {
            Level::Error if finding.fails() => RED,
            Level::Note => GREEN,
            _ => YELLOW,
        };
        self.put(colour.bold(), &format!("  {:<8}", finding.label()));
        self.put(BOLD, finding.rule());
        let qualifiers = summary::qualifiers(finding).join("; ");
        self.line(0, DIM, &if qualifiers.is_empty() { qualifiers } else { format!(" ({qualifiers})") });
        self.declarations(finding);
        if finding.message != Finding::ADDED {
            self.line(4, Style::new(), &finding.message);
        }
        for site in finding.call_sites.iter().take(MOST_CALL_SITES) {
            self.line(4, Style::new(), &format!("at {}", summary::call_site(site)));
        }
        if let Some(more) = finding.call_sites.len().checked_sub(MOST_CALL_SITES).filter(|&more| more > 0) {
            self.line(4, DIM, &format!("and at {}, which --format json lists", count(more, "more place")));
        }
        if let Some(location) = finding.location.as_ref().filter(|_| finding.caller.is_none()) {
            self.line(4, DIM, &format!("in {}:{}", location.file, location.line));
        }
        summary::disposition(finding).into_iter().for_each(|text| self.line(4, YELLOW, &text));
        finding
            .fix
            .iter()
            .filter(|_| finding.accepted.is_none())
            .for_each(|fix| self.line(4, Style::new(), &format!("fix: {fix}")));
        self.text.push('\n');
    }

    fn declarations(&mut self, finding: &Finding) {
        // A declaration that has not changed, or has no other version, is simply shown.
        if let Some(only) = finding.unchanged_declaration() {
            return self.line(6, Style::new(), only);
        }
        let sides = if self.view.with_colour {
            highlight::declarations(finding)
        } else {
            [&finding.old, &finding.new].map(|it| it.as_deref().map(|it| vec![(false, it)]))
        };
        for (pieces, (sign, colour)) in sides.into_iter().zip([("    - ", RED), ("    + ", GREEN)]) {
            let Some(pieces) = pieces else { continue };
            self.put(colour, sign);
            pieces.into_iter().for_each(|(is_changed, text)| {
                self.put(if is_changed { colour.bold().underline() } else { colour }, text)
            });
            self.text.push('\n');
        }
    }

    fn unverified(&mut self) {
        let all = &self.view.report.unverified;
        if all.is_empty() {
            return;
        }
        self.line(0, BOLD, "Unverified");
        let (whole, single): (Vec<_>, Vec<_>) =
            all.iter().partition(|it| it.missing_assembly.as_ref() == Some(&it.target));
        if !whole.is_empty() {
            let names: Vec<_> = whole.iter().map(|it| &it.target).collect();
            self.line(
                2,
                Style::new(),
                &format!(
                    "References into these assemblies are not checked, as they were not supplied: {}.",
                    some_of(&names)
                ),
            );
        }
        single.iter().for_each(|it| self.line(2, Style::new(), &summary::doubt(it)));
        if all.iter().any(|it| it.missing_assembly.is_some()) {
            self.line(2, DIM, "--reference PATH supplies assemblies.");
        }
        self.text.push('\n');
    }

    fn finish(mut self) -> String {
        let report = self.view.report;
        self.unverified();
        self.table(&["caller", "status"], &summary::caller_rows(report));
        self.table(&summary::COLUMNS, &summary::rows(report));
        summary::hints(report).iter().for_each(|hint| self.line(0, Style::new(), hint));
        self.line(0, if report.verdict == Verdict::Pass { GREEN } else { RED }.bold(), &summary::verdict(report));
        self.text
    }
}
