//! A verdict as text, JSON, Markdown, a changelog, SARIF, JUnit, GitLab's report, HTML or build-log lines; and the listings of `dump`, `inspect` and `rules`.

mod build_log;
mod causes;
mod changelog;
pub mod compat;
mod culprits;
pub mod dump;
pub mod exceptions;
mod gitlab;
mod highlight;
pub mod html;
pub mod inspect;
pub mod json;
pub mod junit;
pub mod markdown;
pub mod mending;
mod packages;
pub mod rules;
mod sarif;
pub mod summary;
pub mod table;
mod text;
pub mod timeline;

use crate::policy::{Entry, Report};

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    Text,
    Table,
    Json,
    Markdown,
    Sarif,
    Junit,
    Msbuild,
    Github,
    Azure,
    Gitlab,
    Html,
    Changelog,
}

/// A report, and how much of it to show.
#[derive(Clone, Copy)]
pub struct View<'r> {
    pub report: &'r Report,
    pub detail: Detail,
    pub with_colour: bool,
}

/// What is listed, where it would otherwise only be counted. JSON and HTML list everything.
#[derive(Clone, Copy, Default)]
pub struct Detail {
    pub additions: bool,
    pub notes: bool,
    /// Of those that one package or one file breaks.
    pub every_member: bool,
}

impl<'r> View<'r> {
    pub fn plain(report: &'r Report) -> Self {
        Self { report, detail: Detail::default(), with_colour: false }
    }

    pub fn render(self, format: Format) -> String {
        match format {
            Format::Text => text::render(self),
            Format::Table => text::render_as_table(self),
            Format::Json => json::versioned(self.report),
            Format::Markdown => markdown::render(self),
            Format::Sarif => sarif::render(self),
            Format::Junit => junit::render(self),
            Format::Msbuild => build_log::render(self, &build_log::Msbuild),
            Format::Github => build_log::render(self, &build_log::Github),
            Format::Azure => build_log::render(self, &build_log::Azure),
            Format::Gitlab => gitlab::render(self),
            Format::Changelog => changelog::render(self.report),
            Format::Html => html::render(self.report, None),
        }
    }

    pub fn findings(self) -> Vec<&'r Entry> {
        let is_asked_for =
            |finding: &Entry| if finding.is_addition() { self.detail.additions } else { self.detail.notes };
        self.report.findings.iter().filter(|finding| finding.is_notable() || is_asked_for(finding)).collect()
    }
}
