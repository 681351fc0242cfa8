//! Findings that share a cause, so that a report says it once.

use std::cmp::Reverse;

use itertools::Itertools;

use super::summary;
use crate::finding::{Fix, Impact, Impacts, OtherBuild, Rule};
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
    /// Every message starts with so many.
    shared_sentences: usize,
    /// Where each has code of its own, this stands before the code.
    pub fix: Option<&'r str>,
    is_fix_shared: bool,
}

/// What findings with one cause agree on.
#[derive(PartialEq, Eq, Hash)]
enum Likeness<'r> {
    OtherBuild(Standing, &'r OtherBuild),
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

fn key<'r>(finding: &'r Entry, report: &Report) -> Likeness<'r> {
    match &finding.facts.other_build {
        Some(other) if !finding.is_accepted() => Likeness::OtherBuild(finding.standing(), other),
        _ => Likeness::Change {
            standing: finding.standing(),
            rule: finding.rule,
            impacts: finding.impacts,
            exceptions: &finding.exceptions,
            qualifiers: summary::qualifiers(finding, &report.frameworks),
            disposition: summary::disposition(finding),
            advice: finding.fix.as_ref().map(Fix::advice),
            is_used: !finding.call_sites.is_empty(),
        },
    }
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
        let fix = if is_fix_shared { first.fix() } else { first.fix.as_ref().map(Fix::advice) };
        let shared_sentences = findings.iter().map(|finding| common_sentences(first, finding)).min().unwrap_or(0);
        Self { findings, shared_sentences, fix, is_fix_shared }
    }

    /// The worst of its findings, which gives it its label and colour.
    pub fn lead(&self) -> &'r Entry {
        self.findings.iter().copied().min_by_key(|finding| finding.rank()).unwrap_or(self.findings[0])
    }

    pub fn title(&self) -> String {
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
        let (_, rest) = finding.message.split_after(self.shared_sentences);
        if rest.is_empty() { None } else { Some(rest) }
    }

    /// The code of its fix.
    pub fn own_fix(&self, finding: &'r Entry) -> Option<&'r str> {
        if self.is_fix_shared { None } else { finding.fix.as_ref()?.code() }
    }

    /// A plain addition needs no words.
    pub fn shown_message(&self) -> Option<&str> {
        let first = self.findings[0];
        let (shared, _) = first.message.split_after(self.shared_sentences);
        if shared.is_empty() || first.facts.is_plain_addition { None } else { Some(shared) }
    }
}

/// How many sentences both start with.
fn common_sentences(first: &Entry, second: &Entry) -> usize {
    first.message.sentences().zip(second.message.sentences()).take_while(|(a, b)| a == b).count()
}

fn title(finding: &Entry) -> String {
    finding.facts.other_build.as_ref().map_or_else(|| finding.rule().to_owned(), OtherBuild::summary)
}

/// One line of the table of causes. The worst is the least.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Row {
    standing: Standing,
    /// Of its worst impact among all.
    position: usize,
    label: &'static str,
    title: String,
}

impl Row {
    fn of(finding: &Entry) -> Self {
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
    for (row, count) in counts.sorted_by_key(|(row, count)| (row.standing, row.position, Reverse(*count), row.clone()))
    {
        rows.push(vec![count.to_string(), row.standing.name().into(), row.label.into(), row.title]);
    }
    rows
}
