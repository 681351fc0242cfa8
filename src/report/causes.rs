//! Findings that share a cause, so that a report says it once.

use std::cmp::Reverse;

use itertools::Itertools;

use super::summary;
use crate::finding::{Description, Impact, Impacts, Rule};
use crate::policy::{Entry, Report, Standing};

/// With more findings than this, a report ends with its causes.
const MOST_IN_SHORT_REPORT: usize = 8;

pub const COLUMNS: [&str; 4] = ["findings", "level", "impact", "cause"];

/// A part of a report.
pub enum Block<'r> {
    /// Several findings with one cause, in any types.
    Shared(Cause<'r>),
    /// The findings of one type that each have a cause of their own.
    OfType(Vec<&'r Entry>),
}

pub struct Cause<'r> {
    pub findings: Vec<&'r Entry>,
    /// The sentences with which every message starts.
    pub message: String,
    /// Where each has code of its own, this stands before the code.
    pub fix: Option<&'r str>,
}

/// What findings with one cause agree on.
#[derive(PartialEq, Eq, Hash)]
enum Key<'r> {
    OtherBuild(Standing, &'r str),
    Change {
        standing: Standing,
        rule: Rule,
        impacts: Impacts,
        exceptions: &'r [String],
        qualifiers: Vec<String>,
        disposition: Option<String>,
        advice: Option<&'r str>,
        is_used: bool,
    },
}

fn key<'r>(finding: &'r Entry, report: &Report) -> Key<'r> {
    match &finding.facts.other_build {
        Some(other) if !finding.is_accepted() => Key::OtherBuild(finding.standing(), &other.cause),
        _ => Key::Change {
            standing: finding.standing(),
            rule: finding.rule,
            impacts: finding.impacts,
            exceptions: &finding.exceptions,
            qualifiers: summary::qualifiers(finding, &report.frameworks),
            disposition: summary::disposition(finding),
            advice: finding.fix.as_deref().map(advice),
            is_used: !finding.call_sites.is_empty(),
        },
    }
}

/// `keep the old overload`, without the code after its colon.
fn advice(fix: &str) -> &str {
    fix.split_once(": ").map_or(fix, |(advice, _)| advice)
}

/// The worst come first, and of two that are as bad, the larger.
pub fn blocks<'r>(findings: &[&'r Entry], report: &Report) -> Vec<Block<'r>> {
    let groups = findings.iter().copied().enumerate().into_group_map_by(|(_, finding)| key(finding, report));
    let (shared, alone): (Vec<_>, Vec<_>) =
        groups.into_values().sorted_by_key(|it| it[0].0).partition(|it| it.len() > 1);
    let alone: Vec<_> = alone.iter().map(|only| only[0].1).collect();

    let mut blocks: Vec<_> =
        shared.into_iter().map(|group| Block::Shared(Cause::of(group.into_iter().map(|it| it.1).collect()))).collect();
    blocks.extend(alone.chunk_by(|a, b| a.group() == b.group()).map(|of_type| Block::OfType(of_type.to_vec())));
    blocks.sort_by_cached_key(|block| match block {
        Block::Shared(cause) => (cause.findings.iter().map(|it| it.rank()).min(), Reverse(cause.findings.len())),
        Block::OfType(findings) => (findings.iter().map(|it| it.rank()).min(), Reverse(1)),
    });
    blocks
}

impl<'r> Cause<'r> {
    fn of(findings: Vec<&'r Entry>) -> Self {
        let first = findings[0];
        let is_fix_shared = findings.iter().all(|finding| finding.fix == first.fix);
        let fix = first.fix.as_deref().map(|fix| if is_fix_shared { fix } else { advice(fix) });
        let mut length = first.message.len();
        for finding in &findings {
            length = common_sentences(&first.message[..length], &finding.message);
        }
        Self { message: first.message[..length].trim_end().to_owned(), fix, findings }
    }

    /// The worst of its findings, which gives it its label and colour.
    pub fn lead(&self) -> &'r Entry {
        self.findings.iter().copied().min_by_key(|finding| finding.rank()).unwrap_or(self.findings[0])
    }

    pub fn title(&self) -> &'r str {
        title(self.lead())
    }

    pub fn qualifiers(&self, report: &Report) -> Vec<String> {
        let lead = self.lead();
        if lead.facts.other_build.is_some() { Vec::new() } else { summary::qualifiers(lead, &report.frameworks) }
    }

    /// Its findings, type by type.
    pub fn by_type(&self) -> impl Iterator<Item = &[&'r Entry]> {
        self.findings.chunk_by(|a, b| a.group() == b.group())
    }

    /// What only this finding's message says.
    pub fn own_message(&self, finding: &'r Entry) -> Option<&'r str> {
        let rest = finding.message.get(self.message.len()..)?.trim_start();
        if rest.is_empty() { None } else { Some(rest) }
    }

    /// The code of its fix.
    pub fn own_fix(&self, finding: &'r Entry) -> Option<&'r str> {
        finding.fix.as_deref()?.strip_prefix(self.fix?)?.strip_prefix(": ")
    }

    /// A plain addition needs no words.
    pub fn shown_message(&self) -> Option<&str> {
        if self.message.is_empty() || self.message == Description::ADDED { None } else { Some(&self.message) }
    }
}

/// The length of the whole sentences with which both start.
fn common_sentences(first: &str, second: &str) -> usize {
    let pairs = first.split_inclusive(". ").zip(second.split_inclusive(". "));
    pairs.take_while(|(a, b)| a.trim_end() == b.trim_end()).map(|(a, _)| a.len()).sum()
}

fn title(finding: &Entry) -> &str {
    finding.facts.other_build.as_ref().map_or(finding.rule(), |other| &other.summary)
}

/// One line of the table of causes. The worst is the least.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Row<'r> {
    standing: Standing,
    /// Of its worst impact among all.
    position: usize,
    label: &'static str,
    title: &'r str,
}

impl<'r> Row<'r> {
    fn of(finding: &'r Entry) -> Self {
        let position = finding.worst_impact().map_or(Impact::ALL.len(), |impact| impact as usize);
        Self { standing: finding.standing(), position, label: finding.label(), title: title(finding) }
    }
}

/// A row for each cause, worst first. Empty for a short report.
pub fn rows(report: &Report) -> Vec<Vec<String>> {
    let counted: Vec<_> = report.findings.iter().filter(|it| it.is_notable() && it.packages.is_empty()).collect();
    if counted.len() <= MOST_IN_SHORT_REPORT {
        return Vec::new();
    }

    let counts = counted.into_iter().counts_by(Row::of).into_iter();
    let mut rows = Vec::new();
    for (row, count) in counts.sorted_by_key(|&(row, count)| (row.standing, row.position, Reverse(count), row)) {
        rows.push(vec![count.to_string(), row.standing.name().into(), row.label.into(), row.title.into()]);
    }
    rows
}
