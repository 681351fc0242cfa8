//! The report for a pull request or release notes.

use super::causes::{self, Block, Cause};
use super::packages::{self, Paragraph};
use super::{View, culprits, summary};
use crate::base::text::{count, inert};
use crate::finding::Plan;
use crate::policy::{Entry, Report, Standing, Verdict};

/// A GitHub comment holds 65,536 characters.
const MOST_BYTES: usize = 60_000;
const ROOM_AT_END: usize = 5000;
const MOST_IN_BLOCK: usize = 50;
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
        self.section_of_blocks(title, may_be_open, entries.len(), entries.map(|entry| (1, entry)));
    }

    /// Each block comes with the number of entries that it holds, and those add up to `total`.
    fn section_of_blocks(
        &mut self,
        title: &str,
        may_be_open: bool,
        total: usize,
        blocks: impl IntoIterator<Item = (usize, String)>,
    ) {
        let (mut body, mut left) = (String::new(), total);
        for (entries, block) in blocks {
            if self.cut > 0 || self.text.len() + body.len() + block.len() > MOST_BYTES {
                self.cut += left;
                break;
            }
            body += &block;
            left -= entries;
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

    /// Where not all rows fit, the last ones are kept.
    pub fn long_table(&mut self, header: &[&str], rows: &[Vec<String>]) {
        let mut kept = rows;
        while !kept.is_empty() && self.text.len() + table(header, kept).len() > MOST_BYTES {
            kept = &kept[kept.len().div_ceil(10)..];
        }
        self.cut += rows.len() - kept.len();
        self.text += &table(header, kept);
    }

    /// Adds a last block, for which `MOST_BYTES` leaves room.
    fn end_with(&mut self, block: &str) {
        if self.text.len() + block.len() < MOST_BYTES + ROOM_AT_END {
            self.text.push_str(block);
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
    document.add(&format!(
        "## {} {}\n\n",
        badge(if report.is_in_doubt() { Verdict::Incomplete } else { report.verdict }),
        escape(&summary::verdict(report))
    ));
    document.add(&format!("{}\n\n", code(&summary::title(report))));
    document.add(&table(&summary::PACKAGE_COLUMNS, &summary::package_rows(report)));
    document.add(&table(&summary::COLUMNS, &summary::rows(report)));
    document.add(&table(&["caller", "status"], &summary::caller_rows(report, true)));
    let item = |text: &String| format!("- {}\n", escape(text));
    document.section("Unreadable input", true, report.problems.iter().map(item));
    document.section("Caveats", true, summary::caveats(report).iter().map(item));
    document.section("Culprits", true, culprits::cases(report).iter().map(|case| item(&case.headline())));
    document.section("Packages", true, packages::paragraphs(report).iter().map(|it| paragraph(view, it)));
    document.section("Suggestion", true, report.plan.iter().map(plan));
    for title in ["Failures", "Warnings", "Accepted", "Notes", "Additions"] {
        let mut listed = findings.clone();
        listed.retain(|finding| section_of(finding) == title && finding.packages.is_empty());
        let may_be_open = listed.first().is_some_and(|finding| finding.is_notable());
        document.section_of_blocks(title, may_be_open, listed.len(), entries(report, &listed));
    }
    document.section(
        "Unverified",
        report.undecided().next().is_some(),
        report.unverified.iter().map(|it| item(&summary::unverified(it))),
    );
    document.section("Configuration", true, summary::hints(report).iter().map(item));
    document.end_with(&table(&causes::COLUMNS, &causes::rows(report)));
    if let Some(hint) = summary::how_to_accept(report) {
        document.end_with(&format!("{}\n\n", escape(hint)));
    }
    document.finish()
}

fn section_of(finding: &Entry) -> &'static str {
    match finding.standing() {
        Standing::Error => "Failures",
        Standing::Warning => "Warnings",
        Standing::Accepted => "Accepted",
        Standing::Note if finding.is_addition() => "Additions",
        Standing::Note => "Notes",
    }
}

/// Each with the number of findings that it holds.
fn entries(report: &Report, findings: &[&Entry]) -> Vec<(usize, String)> {
    let mut entries = Vec::new();
    for block in causes::blocks(findings, report) {
        match block {
            Block::OfType(findings) => entries.extend(findings.iter().map(|finding| (1, entry(report, finding)))),
            Block::Shared(cause) => {
                entries.push((0, shared(report, &cause)));
                // In parts, so that a long list is cut and not lost.
                entries.extend(
                    cause.findings.chunks(MOST_IN_BLOCK).map(|part| (part.len(), members(report, &cause, part))),
                );
            }
        }
    }
    entries
}

fn shared(report: &Report, cause: &Cause) -> String {
    let (lead, times) = (cause.lead(), cause.findings.len());
    let mut sentences = Vec::from_iter(cause.shown_message().map(str::to_owned));
    sentences.extend(summary::disposition(lead));
    if !lead.is_accepted() {
        sentences.extend(cause.fix.map(|fix| format!("Fix: {fix}")));
    }
    let head = format!(
        "**{}** {}, {times} times{}",
        lead.label(),
        code(&cause.title()),
        in_brackets(&cause.qualifiers(report))
    );
    format!("{}\n\n", with_prose(head, &sentences))
}

fn members(report: &Report, cause: &Cause, findings: &[&Entry]) -> String {
    let mut lines = String::new();
    for of_type in findings.chunk_by(|a, b| a.group() == b.group()) {
        lines += &format!("@@ {} @@\n", inert(&summary::heading(report, of_type[0])));
        for finding in of_type {
            lines += &declarations(finding);
            let fix =
                if finding.is_accepted() { None } else { cause.own_fix(finding).map(|code| format!("Fix: {code}")) };
            for own in cause
                .own_message(finding)
                .map(str::to_owned)
                .into_iter()
                .chain(finding.obsolete_sentence())
                .chain(summary::used_by(finding))
                .chain(fix)
            {
                lines += &format!("    {}\n", inert(&own));
            }
        }
    }
    as_diff(&lines)
}

fn paragraph(view: View, paragraph: &Paragraph) -> String {
    let mut text = format!("**{}**\n\n", code(&paragraph.headline(view.report)));
    let fix = paragraph.fix().map(|fix| format!("Fix: {fix}"));
    for sentence in paragraph.sentences().into_iter().chain(fix) {
        text += &format!("- {}\n", escape(&sentence));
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

fn plan(plan: &Plan) -> String {
    let mut text = format!("{}\n\n", escape(&plan.message));
    for file in &plan.files {
        let lines: String = file.items.iter().map(|item| format!("{}\n", inert(item))).collect();
        let fence = fence(&lines, 3);
        text += &format!("In {}:\n\n{fence}xml\n{lines}{fence}\n\n", code(&file.path));
    }
    for conflict in &plan.conflicts {
        text += &format!("- {}\n", escape(conflict));
    }
    text
}

fn entry(report: &Report, finding: &Entry) -> String {
    let (heading, qualifiers) = (summary::heading(report, finding), summary::qualifiers(finding, &report.frameworks));
    let head =
        format!("**{}** `{}` in {}{}", finding.label(), finding.rule(), code(&heading), in_brackets(&qualifiers));
    let mut sentences = Vec::new();
    sentences.extend(finding.shown_message().map(str::to_owned));
    sentences.extend(finding.obsolete_sentence());
    sentences.extend(summary::used_by(finding));
    sentences.extend(summary::disposition(finding));
    if !finding.is_accepted() {
        sentences.extend(finding.fix().map(|fix| format!("Fix: {fix}")));
    }
    format!("{}\n\n{}", with_prose(head, &sentences), as_diff(&declarations(finding)))
}

fn in_brackets(qualifiers: &[String]) -> String {
    if qualifiers.is_empty() { String::new() } else { format!(" ({})", escape(&qualifiers.join("; "))) }
}

/// No line starts with text from an assembly, where a digit or a dash would be markup.
fn with_prose(head: String, sentences: &[String]) -> String {
    if sentences.is_empty() { head } else { format!("{head}: {}", escape(&sentences.join(" "))) }
}

fn declarations(finding: &Entry) -> String {
    let line = |sign, declaration: &str| format!("{sign} {}\n", inert(&summary::shortened(declaration)));
    if let Some(only) = finding.unchanged_declaration() {
        return line(' ', only);
    }
    let sides =
        [('-', &finding.old), ('+', &finding.new)].into_iter().filter_map(|(sign, it)| Some(line(sign, it.as_ref()?)));
    let members = &finding.facts.new_members;
    let mut lines: String =
        sides.chain(members.iter().take(MOST_IN_BLOCK).map(|it| line('+', &format!("  {it}")))).collect();
    if members.len() > MOST_IN_BLOCK {
        lines += &format!("    and {} more\n", members.len() - MOST_IN_BLOCK);
    }
    lines
}

fn as_diff(lines: &str) -> String {
    let fence = fence(lines, 3);
    format!("{fence}diff\n{lines}{fence}\n\n")
}
