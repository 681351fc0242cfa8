//! Changes `dllcompat.toml` as text, so that everything else in it stays as it was written.

use std::collections::BTreeSet;
use std::ops::Range;

use toml::de::{DeTable, DeValue};

use super::{Config, Lapse, Report};
use crate::base::text::{self, Pattern};
use crate::base::{Error, OrBlame, Result, file, limits};
use crate::finding::Finding;

pub const TEMPLATE: &str = include_str!("template.toml");

/// Adds an entry for each failure. Returns the configuration as it now is, and how many entries are new.
pub fn accept(config: &Config, report: &Report, reason: &str) -> Result<(Config, usize)> {
    let entries: BTreeSet<_> = report.findings.iter().filter(|it| it.fails()).map(|it| entry(it, reason)).collect();
    if entries.is_empty() {
        return Ok((config.clone(), 0));
    }
    let start = if config.text.trim().is_empty() {
        format!("version = {}", Config::FORMAT_VERSION)
    } else {
        config.text.trim_end().to_owned()
    };
    Ok((save(config, format!("{start}\n\n{}", text::join(&entries, "\n")))?, entries.len()))
}

fn entry(finding: &Finding, reason: &str) -> String {
    let keys = [
        ("rule", Some(finding.rule().to_owned())),
        ("assembly", Some(Pattern::escape(&finding.assembly))),
        ("target", Some(Pattern::escape(&finding.target))),
        ("new", finding.new.clone()),
        ("reason", Some(reason.to_owned())),
    ];
    // A JSON string is a TOML string on one line.
    let line = |(key, value): (&str, Option<String>)| {
        Some(format!("{key} = {}\n", text::inert(&serde_json::Value::from(value?).to_string())))
    };
    format!("[[accept]]\n{}", text::join(keys.into_iter().filter_map(line), ""))
}

/// Removes the unused entries, each with the comment directly above it.
pub fn prune(config: &Config, report: &Report) -> Result<(Config, usize)> {
    let unused: BTreeSet<_> =
        report.acceptances.iter().filter(|it| it.state == Lapse::Unused).map(|it| it.offset).collect();
    let document = DeTable::parse(&config.text).or_blame(config.path.display())?;
    let Some(DeValue::Array(entries)) =
        document.get_ref().get("accept").map(|it| it.get_ref()).filter(|_| !unused.is_empty())
    else {
        return Ok((config.clone(), 0));
    };
    let mut text = config.text.clone();
    for entry in entries.iter().rev().filter(|it| unused.contains(&it.span().start)) {
        let DeValue::Table(keys) = entry.get_ref() else { continue };
        if !text[entry.span().start..].starts_with("[[") {
            return Err(Error::new(
                config.path.display(),
                "it cannot be edited: write its acceptances as [[accept]] tables",
            ));
        }
        let end = keys.values().map(|it| it.span().end).max().unwrap_or(entry.span().end);
        text.replace_range(whole_lines(&text, entry.span().start..end), "");
    }
    Ok((save(config, format!("{}\n", text.trim_end()))?, unused.len()))
}

/// With the comment lines directly above, and the empty lines below.
fn whole_lines(text: &str, span: Range<usize>) -> Range<usize> {
    let line_start = text[..span.start].rfind('\n').map_or(0, |at| at + 1);
    let comments = text[..line_start].split_inclusive('\n').rev().take_while(|line| line.trim_start().starts_with('#'));
    let mut below = text[span.end..].split_inclusive('\n');
    let rest_of_line = below.next().map_or(0, str::len);
    line_start - comments.map(str::len).sum::<usize>()
        ..span.end + rest_of_line + below.take_while(|it| it.trim().is_empty()).map(str::len).sum::<usize>()
}

/// Writes the text only if it still reads, in the file's own encoding and line ends.
fn save(config: &Config, text: String) -> Result<Config> {
    let unreadable =
        |_| Error::new(config.path.display(), "it cannot be edited: write its acceptances as [[accept]] tables");
    let edited = Config::parse(&config.path, text).map_err(unreadable)?;
    let original = if config.path.exists() { file::read(&config.path, limits::DOCUMENT_BYTES)? } else { Vec::new() };
    if text::decode(&original).as_ref() != Ok(&config.text) {
        return Err(Error::new(config.path.display(), "it changed during the run, and is left as it is"));
    }
    file::write(&config.path, &text::encode_like(&original, &edited.text))?;
    Ok(edited)
}
