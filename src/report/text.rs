//! The report for a terminal.

use std::fmt::Write;

use anstyle::{AnsiColor, Style};

use super::causes::{self, Block, Cause};
use super::culprits::{self, Case};
use super::highlight::{self, Piece, Sides};
use super::packages::{self, Paragraph};
use super::{View, summary, table};
use crate::base::text::{count, inert, join};
use crate::finding::{Impact, Origin};
use crate::policy::{Entry, Report, Standing, Verdict};

const BOLD: Style = Style::new().bold();
const DIM: Style = Style::new().dimmed();
const RED: Style = AnsiColor::Red.on_default();
const GREEN: Style = AnsiColor::Green.on_default();
const YELLOW: Style = AnsiColor::Yellow.on_default();
const MOST_CALL_SITES: usize = 10;
/// Of one package or one file.
const MOST_MEMBERS: usize = 3;
const MOST_CASES: usize = 3;
const MOST_HEADLINES: usize = 6;

struct Page<'r> {
    view: View<'r>,
    text: String,
}

pub fn render(view: View) -> String {
    let report = view.report;
    if report.packages.is_some() && report.has_nothing_to_tell() {
        let mut page = Page { view, text: String::new() };
        page.line(0, GREEN.bold(), &format!("{}. {}", summary::title(report), summary::verdict(report)));
        return page.text;
    }

    let mut page = Page::start(view);
    for paragraph in packages::paragraphs(report) {
        page.paragraph(&paragraph);
    }
    page.cases(&culprits::cases(report));
    let mut others = view.findings();
    others.retain(|finding| finding.packages.is_empty() && finding.culprit.is_none());
    page.findings(&others);
    page.plan();
    page.finish()
}

/// The findings alone, with no title and no verdict.
pub fn render_findings(report: &Report, findings: &[&Entry]) -> String {
    let mut page = Page { view: View::plain(report), text: String::new() };
    page.findings(findings);
    page.text
}

pub fn render_as_table(view: View) -> String {
    const FRAMEWORKS: usize = 4;
    let findings = view.findings();
    let mut header = vec!["level", "impacts", "rule", "assembly", "frameworks", "target"];
    let mut rows: Vec<_> = findings.iter().map(|finding| row(finding)).collect();
    if findings.iter().all(|finding| finding.frameworks.is_empty()) {
        header.remove(FRAMEWORKS);
        for row in &mut rows {
            row.remove(FRAMEWORKS);
        }
    }

    let mut page = Page::start(view);
    page.table(&header, &rows);
    page.finish()
}

fn colour_of(finding: &Entry) -> Style {
    if finding.fails() { RED } else { YELLOW }
}

fn row(finding: &Entry) -> Vec<String> {
    let impacts = if finding.impacts.is_empty() {
        finding.label().to_owned()
    } else {
        join(finding.impacts.iter().map(Impact::name), ", ")
    };
    vec![
        finding.standing().name().into(),
        impacts,
        finding.rule().into(),
        finding.caller.as_ref().unwrap_or(&finding.assembly).to_string(),
        finding.frameworks.join(", "),
        finding.target.clone(),
    ]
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

    fn paragraph(&mut self, paragraph: &Paragraph) {
        self.line(0, colour_of(paragraph.findings[0]).bold(), &paragraph.headline(self.view.report));
        for sentence in paragraph.sentences() {
            self.line(2, Style::new(), &sentence);
        }

        self.members(&paragraph.findings);
        if let Some(fix) = paragraph.fix() {
            self.line(2, Style::new(), &format!("fix: {fix}"));
        }
        self.text.push('\n');
    }

    fn members(&mut self, findings: &[&Entry]) {
        let shown = if self.view.detail.every_member { usize::MAX } else { MOST_MEMBERS };
        for finding in findings.iter().take(shown) {
            self.line(4, Style::new(), &packages::member(finding));
            if self.view.detail.every_member {
                for site in &finding.call_sites {
                    self.line(6, DIM, &format!("at {}", summary::call_site(site)));
                }
            }
        }
        if findings.len() > shown {
            self.line(4, DIM, &format!("and {} more, which --all lists", findings.len() - shown));
        }
    }

    /// The first few in full, and the others by their headlines. Beside another culprit, a warning is always one line.
    fn cases(&mut self, cases: &[Case]) {
        let lists_all = self.view.detail.every_member;
        let failing = cases.iter().filter(|case| case.findings[0].fails()).count();
        let in_full = if lists_all || cases.len() == 1 { cases.len() } else { failing.min(MOST_CASES) };
        let (first, others) = cases.split_at(in_full);
        let is_short = first.iter().map(|case| case.findings.len()).sum::<usize>() <= MOST_MEMBERS;
        for case in first {
            self.line(0, colour_of(case.findings[0]).bold(), &case.headline());
            if lists_all || (is_short && case.findings[0].fails() && !case.is_about_loading()) {
                self.text.push('\n');
                self.findings(&case.findings);
            } else {
                self.case_in_short(case);
            }
        }

        for case in others.iter().take(MOST_HEADLINES) {
            let targets = case.targets().map(|targets| format!(": {targets}")).unwrap_or_default();
            self.line(
                0,
                colour_of(case.findings[0]),
                &format!("{}: {}{targets}", case.findings[0].standing().name(), case.headline()),
            );
        }
        if !others.is_empty() {
            let more = others.len().saturating_sub(MOST_HEADLINES);
            self.line(
                0,
                DIM,
                &if more > 0 {
                    format!("--all explains these, and {more} more.")
                } else {
                    "--all explains these.".into()
                },
            );
            self.text.push('\n');
        }
    }

    fn case_in_short(&mut self, case: &Case) {
        for sentence in case.sentences() {
            self.line(2, Style::new(), &sentence);
        }
        if !case.is_about_loading() && case.targets().is_none() {
            self.members(&case.findings);
        }
        if let Some(fix) = case.fix() {
            self.line(2, Style::new(), &format!("fix: {fix}"));
        }
        self.text.push('\n');
    }

    fn findings(&mut self, findings: &[&Entry]) {
        for block in causes::blocks(findings, self.view.report) {
            match block {
                Block::Shared(cause) => self.cause(&cause),
                Block::OfType(findings) => self.findings_of_type(&findings),
            }
        }
    }

    /// The message and the fix, above the members that they are true of.
    fn cause(&mut self, cause: &Cause) {
        let (lead, report) = (cause.lead(), self.view.report);
        let title = format!("{}, {} times", cause.title(), cause.findings.len());
        self.title(0, lead, &title, &cause.qualifiers(report));
        if let Some(message) = cause.shown_message() {
            self.line(2, Style::new(), message);
        }
        self.advice(2, lead, cause.fix);

        for findings in cause.by_type() {
            self.line(2, BOLD, &summary::heading(report, findings[0]));
            for finding in findings {
                self.declarations(finding);
                if let Some(message) = cause.own_message(finding) {
                    self.line(8, Style::new(), message);
                }
                self.places(8, finding);
                if let Some(code) = cause.own_fix(finding)
                    && !finding.is_accepted()
                {
                    self.line(8, Style::new(), &format!("fix: {code}"));
                }
            }
        }
        self.text.push('\n');
    }

    fn findings_of_type(&mut self, findings: &[&Entry]) {
        let report = self.view.report;
        self.line(0, BOLD, &summary::heading(report, findings[0]));
        for finding in findings {
            self.title(2, finding, finding.rule(), &summary::qualifiers(finding, &report.frameworks));
            self.declarations(finding);
            if let Some(message) = finding.shown_message() {
                self.line(4, Style::new(), message);
            }
            self.places(4, finding);
            self.advice(4, finding, finding.fix.as_deref());
            self.text.push('\n');
        }
    }

    fn title(&mut self, indent: usize, finding: &Entry, title: &str, qualifiers: &[String]) {
        let colour = match finding.standing() {
            Standing::Error => RED,
            Standing::Warning | Standing::Accepted => YELLOW,
            Standing::Note => GREEN,
        };
        self.put(colour.bold(), &format!("{:indent$}{:<8}", "", finding.label()));
        self.put(BOLD, title);
        self.line(0, DIM, &if qualifiers.is_empty() { String::new() } else { format!(" ({})", qualifiers.join("; ")) });
    }

    fn advice(&mut self, indent: usize, finding: &Entry, fix: Option<&str>) {
        if let Some(disposition) = summary::disposition(finding) {
            self.line(indent, YELLOW, &disposition);
        }
        if !finding.is_accepted()
            && let Some(fix) = fix
        {
            self.line(indent, Style::new(), &format!("fix: {fix}"));
        }
    }

    fn places(&mut self, indent: usize, finding: &Entry) {
        if let Some(sentence) = finding.obsolete_sentence() {
            self.line(indent, Style::new(), &sentence);
        }
        for site in finding.call_sites.iter().take(MOST_CALL_SITES) {
            self.line(indent, Style::new(), &format!("at {}", summary::call_site(site)));
        }
        let more = finding.call_sites.len().saturating_sub(MOST_CALL_SITES);
        if more > 0 {
            self.line(indent, DIM, &format!("and at {}, which --format json lists", count(more, "more place")));
        }
        if finding.caller.is_none()
            && let Some(location) = &finding.location
        {
            self.line(indent, DIM, &format!("in {}:{}", location.file, location.line));
        }
    }

    fn declarations(&mut self, finding: &Entry) {
        // A declaration that has not changed, or has no other version, is simply shown.
        if let Some(only) = finding.unchanged_declaration() {
            return self.line(6, Style::new(), &summary::shortened(only));
        }
        let sides = Sides::of(finding);
        let marked = if self.view.with_colour { highlight::marked(&sides) } else { highlight::unmarked(&sides) };
        if let Some(old) = marked.old {
            self.declaration("    - ", RED, &old);
        }
        if let Some(new) = marked.new {
            self.declaration("    + ", GREEN, &new);
        }
        for member in &finding.facts.new_members {
            self.line(4, GREEN, &format!("+   {}", summary::shortened(member)));
        }
    }

    fn declaration(&mut self, sign: &str, colour: Style, pieces: &[Piece]) {
        self.put(colour, sign);
        for piece in pieces {
            self.put(if piece.is_changed { colour.bold().underline() } else { colour }, piece.text);
        }
        self.text.push('\n');
    }

    fn plan(&mut self) {
        let Some(plan) = &self.view.report.plan else { return };
        self.line(0, BOLD, &format!("suggestion: {}", plan.message));
        for file in &plan.files {
            self.line(2, Style::new(), &format!("in {}:", file.path));
            for item in &file.items {
                self.line(4, GREEN, item);
            }
        }
        for conflict in &plan.conflicts {
            self.line(2, Style::new(), conflict);
        }
        self.text.push('\n');
    }

    fn unverified(&mut self) {
        let all = &self.view.report.unverified;
        if all.is_empty() {
            return;
        }
        self.line(0, BOLD, "Unverified");
        for line in summary::unverified_in_short(self.view.report) {
            self.line(2, Style::new(), &line);
        }
        if all.iter().any(|it| it.missing_assembly.is_some()) {
            self.line(2, DIM, "--reference PATH supplies assemblies.");
        }
        self.text.push('\n');
    }

    fn statuses(&mut self) {
        let rows = summary::caller_rows(self.view.report, self.view.detail.every_member);
        for row in &rows {
            self.line(0, Style::new(), &format!("{}: {}", row[1], row[0]));
        }
        if !rows.is_empty() {
            self.text.push('\n');
        }
    }

    fn finish(mut self) -> String {
        let report = self.view.report;
        self.unverified();
        self.statuses();
        self.table(&summary::PACKAGE_COLUMNS, &summary::package_rows(report));
        // A culprit says more than a count of rules.
        if report.command != Origin::Check {
            match causes::rows(report) {
                causes if causes.is_empty() => self.table(&summary::COLUMNS, &summary::rows(report)),
                causes => self.table(&causes::COLUMNS, &causes),
            }
        }
        for caveat in &report.caveats {
            self.line(0, YELLOW, &format!("Warning: {}", caveat.message));
        }
        if report.summary.notes > 0 && !self.view.detail.notes {
            self.line(0, DIM, "--notes lists the notes.");
        }
        for hint in summary::hints(report).iter().map(String::as_str).chain(summary::how_to_accept(report)) {
            self.line(0, Style::new(), hint);
        }
        let colour = match report.verdict {
            Verdict::Pass if report.is_in_doubt() => YELLOW,
            Verdict::Pass => GREEN,
            Verdict::Fail | Verdict::Incomplete => RED,
        };
        self.line(0, colour.bold(), &summary::verdict(report));
        self.text
    }
}
