//! The report for a pull request or release notes.

use super::packages::{self, Paragraph};
use super::{View, summary};
use crate::base::text::{count, inert};
use crate::finding::Description;
use crate::policy::{Entry, Report, Standing, Verdict};

/// A GitHub comment holds 65,536 characters.
const MOST_BYTES: usize = 60_000;
/// A longer list is folded.
const MOST_OPEN: usize = 10;

/// Prose in which nothing is markup, a link or a mention.
pub fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for c in inert(text).chars() {
        match c {
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '&' => escaped.push_str("&amp;"),
            '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '$' => escaped.extend(['\\', c]),
            // GitHub finds mentions and issue numbers after it has read the escapes, but not across a comment.
            '@' | '#' => escaped.push_str(&format!("\\{c}<!---->")),
            _ => escaped.push(c),
        }
    }
    escaped.replace("://", ":<!---->//").replace("www.", "www<!---->.")
}

/// More backticks than any run in the text, and at least `least`.
fn fence(text: &str, least: usize) -> String {
    "`".repeat(text.split(|c| c != '`').map(|run| run.len() + 1).max().unwrap_or(0).max(least))
}

pub fn code(text: &str) -> String {
    let (text, ticks) = (inert(text), fence(text, 1));
    if text.contains('`') { format!("{ticks} {text} {ticks}") } else { format!("{ticks}{text}{ticks}") }
}

pub fn table(header: &[&str], rows: &[Vec<String>]) -> String {
    let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
    let start = line(header.iter().map(|it| (*it).to_owned()).collect()) + &line(vec!["---".into(); header.len()]);
    let body: String = rows.iter().map(|row| line(row.iter().map(|cell| escape(cell)).collect())).collect();
    if rows.is_empty() { String::new() } else { start + &body + "\n" }
}

/// A document that stops growing at the size of a comment, and counts what it leaves out.
#[derive(Default)]
pub struct Document {
    text: String,
    cut: usize,
}

impl Document {
    /// Adds a block that is dropped without mention if there is no room.
    pub fn add(&mut self, block: &str) {
        if self.text.len() + block.len() <= MOST_BYTES {
            self.text.push_str(block);
        }
    }

    pub fn section(&mut self, title: &str, may_be_open: bool, entries: impl ExactSizeIterator<Item = String>) {
        let total = entries.len();
        let mut body = String::new();
        for (position, entry) in entries.enumerate() {
            if self.cut > 0 || self.text.len() + body.len() + entry.len() > MOST_BYTES {
                self.cut += total - position;
                break;
            }
            body += &entry;
        }

        let body = body.trim_end();
        if body.is_empty() {
            return;
        }
        if may_be_open && total <= MOST_OPEN {
            self.text += &format!("### {title}\n\n{body}\n\n");
        } else {
            self.text += &format!("<details><summary>{title} ({total})</summary>\n\n{body}\n\n</details>\n\n");
        }
    }

    pub fn finish(mut self) -> String {
        if self.cut > 0 {
            self.text += &format!(
                "{} did not fit here. The HTML and JSON reports have them all.\n",
                count(self.cut, "more entry")
            );
        }
        format!("{}\n", self.text.trim_end())
    }
}

pub fn badge(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Pass => "✅",
        Verdict::Fail => "❌",
        Verdict::Incomplete => "⚠️",
    }
}

pub fn render(view: View) -> String {
    let (report, findings) = (view.report, view.findings());
    let mut document = Document::default();
    let is_doubtful = report.verdict == Verdict::Pass && !report.caveats.is_empty();
    document.add(&format!(
        "## {} {}\n\n",
        badge(if is_doubtful { Verdict::Incomplete } else { report.verdict }),
        escape(&summary::verdict(report))
    ));
    document.add(&format!("{}\n\n", code(&summary::title(report))));
    document.add(&table(&summary::COLUMNS, &summary::rows(report)));
    document.add(&table(&["caller", "status"], &summary::caller_rows(report)));
    let item = |text: &String| format!("- {}\n", escape(text));
    document.section("Unreadable input", true, report.problems.iter().map(item));
    document.section("Caveats", true, summary::caveats(report).iter().map(item));
    document.section("Packages", true, packages::paragraphs(report).iter().map(|it| paragraph(view, it)));
    for (title, standing) in [
        ("Failures", Standing::Error),
        ("Warnings", Standing::Warning),
        ("Accepted", Standing::Accepted),
        ("Additions", Standing::Note),
    ] {
        let listed: Vec<_> = findings.iter().filter(|it| it.standing() == standing && it.packages.is_empty()).collect();
        document.section(title, standing != Standing::Note, listed.into_iter().map(|it| entry(report, it)));
    }
    document.section("Unverified", false, report.unverified.iter().map(|it| item(&summary::unverified(it))));
    document.section("Configuration", true, summary::hints(report).iter().map(item));
    document.finish()
}

fn paragraph(view: View, paragraph: &Paragraph) -> String {
    let mut text = format!("**{}**\n\n", code(&paragraph.headline(view.report)));
    let fix = paragraph.fix().map(|fix| format!("Fix: {fix}"));
    let suggestion = paragraph.suggestion().map(|it| format!("Suggestion: {}", it.message));
    for sentence in paragraph.sentences().into_iter().chain(fix).chain(suggestion) {
        text += &format!("- {}\n", escape(&sentence));
    }
    for item in paragraph.suggestion().iter().flat_map(|suggestion| &suggestion.items) {
        text += &format!("  {}\n", code(item));
    }

    let shown = if view.detail.every_member { usize::MAX } else { MOST_OPEN };
    let mut lines: String =
        paragraph.findings.iter().take(shown).map(|it| inert(&packages::member(it)).into_owned() + "\n").collect();
    if paragraph.findings.len() > shown {
        lines += &format!("and {} more, which --all lists\n", paragraph.findings.len() - shown);
    }
    let fence = fence(&lines, 3);
    format!("{text}\n{fence}text\n{lines}{fence}\n\n")
}

fn entry(report: &Report, finding: &Entry) -> String {
    let qualifiers = escape(&summary::qualifiers(finding, &report.frameworks).join("; "));
    let qualifiers = if qualifiers.is_empty() { qualifiers } else { format!(" ({qualifiers})") };
    let head = format!(
        "**{}** `{}` in {}{qualifiers}",
        finding.label(),
        finding.rule(),
        code(&summary::heading(report, finding))
    );
    let lines = match finding.unchanged_declaration() {
        Some(only) => format!("  {}\n", inert(only)),
        None => [('-', &finding.old), ('+', &finding.new)]
            .iter()
            .filter_map(|(sign, it)| Some(format!("{sign} {}\n", inert(it.as_ref()?))))
            .collect(),
    };

    let mut sentences = Vec::new();
    if finding.message != Description::ADDED {
        sentences.push(finding.message.clone());
    }
    sentences.extend(summary::used_by(finding));
    sentences.extend(summary::disposition(finding));
    if !finding.is_accepted() {
        sentences.extend(finding.fix.iter().map(|fix| format!("Fix: {fix}")));
    }

    // No line starts with text from an assembly, where a digit or a dash would be markup.
    let prose = escape(&sentences.join(" "));
    let fence = fence(&lines, 3);
    format!("{head}{}{prose}\n\n{fence}diff\n{lines}{fence}\n\n", if prose.is_empty() { "" } else { ": " })
}
