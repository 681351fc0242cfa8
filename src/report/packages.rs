//! The findings of `check` as one paragraph for each pair of packages.

use itertools::Itertools;

use super::summary;
use crate::base::text::{count, some_of};
use crate::finding::{BAKED, Mismatch};
use crate::policy::{Entry, Report};

/// Of a solution's projects, so many show their way to a package.
const MOST_PATHS: usize = 3;

pub struct Paragraph<'r> {
    /// One for each way to the two packages.
    mismatches: Vec<&'r Mismatch>,
    pub findings: Vec<&'r Entry>,
}

/// Those that fail the gate come first, and among them the longest.
pub fn paragraphs(report: &Report) -> Vec<Paragraph<'_>> {
    let pairs = report.findings.iter().flat_map(|finding| finding.packages.iter().map(move |pair| (pair, finding)));
    let groups = pairs.into_group_map_by(|(pair, finding)| (finding.standing(), pair.headline()));
    let mut paragraphs = Vec::new();
    for (_, group) in groups
        .into_iter()
        .sorted_by_key(|((standing, headline), group)| (*standing, std::cmp::Reverse(group.len()), headline.clone()))
    {
        let mismatches = group.iter().map(|(pair, _)| *pair).unique_by(|pair| &pair.path).collect();
        let findings = group.iter().map(|(_, finding)| *finding).unique_by(|it| it.fingerprint()).collect();
        paragraphs.push(Paragraph { mismatches, findings });
    }
    paragraphs
}

impl Paragraph<'_> {
    pub fn headline(&self, report: &Report) -> String {
        let mut frameworks: Vec<_> = self.findings.iter().flat_map(|it| &it.frameworks).unique().cloned().collect();
        if !summary::is_for_some(&frameworks, &report.frameworks) {
            frameworks.clear();
        }
        if self.findings.iter().all(|finding| !finding.runtimes.is_empty()) {
            frameworks.extend(self.findings.iter().flat_map(|it| &it.runtimes).unique().cloned());
        }
        let headline = self.mismatches[0].headline();
        if frameworks.is_empty() { headline } else { format!("{headline} (on {})", frameworks.join(", ")) }
    }

    /// How the two packages come in, and what happens.
    pub fn sentences(&self) -> Vec<String> {
        let mut sentences = Vec::new();
        for pair in self.mismatches.iter().take(MOST_PATHS) {
            sentences.push(format!("through {}", pair.path.join(" -> ")));
        }
        let others: Vec<_> = self.mismatches.iter().skip(MOST_PATHS).filter_map(|pair| pair.path.first()).collect();
        if !others.is_empty() {
            sentences.push(format!("and likewise in {}", some_of(&others)));
        }
        let first = self.mismatches[0];
        if first.caller_path.len() > 2 {
            sentences.push(format!("{} comes through {}", first.caller.id, first.caller_path.join(" -> ")));
        }

        sentences.extend(effects(&self.findings));
        sentences.extend(self.findings.iter().filter_map(|finding| summary::disposition(finding)).unique());
        sentences
    }

    pub fn fix(&self) -> Option<&str> {
        if self.findings[0].is_accepted() { None } else { Some(&self.mismatches[0].fix) }
    }
}

/// `3 references fail with MissingMethodException, in Mailer.Sender.Send`, for each thing that happens.
pub fn effects(findings: &[&Entry]) -> Vec<String> {
    let mut sentences = Vec::new();
    let by_effect = findings.iter().copied().into_group_map_by(|finding| effect(finding));
    for (effect, findings) in
        by_effect.into_iter().sorted_by_key(|(it, all)| (std::cmp::Reverse(all.len()), it.clone()))
    {
        let (singular, plural, rest) = effect;
        let verb = if findings.len() == 1 { singular } else { plural };
        sentences.push(format!("{} {verb} {rest}{}", count(findings.len(), "reference"), places(&findings)));
    }
    sentences
}

/// The verb for one reference and for several, and the words after it.
fn effect(finding: &Entry) -> (&'static str, &'static str, String) {
    if !finding.exceptions.is_empty() {
        ("fails", "fail", format!("with {}", finding.exceptions.join(" or ")))
    } else if finding.has_any(BAKED) {
        ("passes", "pass", "a value that is out of date".into())
    } else {
        ("goes", "go", "wrong with no exception".into())
    }
}

/// `, in Mailer.Sender.Send and 4 more methods`.
fn places(findings: &[&Entry]) -> String {
    let sites: Vec<_> = findings.iter().flat_map(|finding| &finding.call_sites).collect();
    let noun = if sites.iter().all(|site| site.il_offset.is_some()) { "more method" } else { "more place" };
    let methods: Vec<_> = sites.iter().map(|site| &site.method).unique().collect();
    match methods[..] {
        [] => String::new(),
        [only] => format!(", in {only}"),
        [first, ..] => format!(", in {first} and {}", count(methods.len() - 1, noun)),
    }
}

/// `Core.Text: public static string Encode(string text)`. Where no exception says what happens, the message does.
pub fn member(finding: &Entry) -> String {
    let mut line = finding.heading().to_owned();
    if let Some(declaration) = finding.old.as_ref().or(finding.new.as_ref()).filter(|it| **it != line) {
        line = format!("{line}: {declaration}");
    }
    if finding.exceptions.is_empty() { format!("{line}. {}", finding.message()) } else { line }
}
