//! Changes `dllcompat.toml` as text, so that everything else in it stays as it was written.
//!
//! `toml_edit` would drop every comment between a removed table and the one before it.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use toml::de::{DeTable, DeValue};

use super::acceptance::Lapse;
use super::config::Config;
use super::entry::Entry;
use super::report::Report;
use crate::base::Pattern;
use crate::base::text;
use crate::base::{Error, OrBlame, Result, file, limits};
use crate::finding::Key;

pub const TEMPLATE: &str = include_str!("template.toml");

/// Adds an entry for each failure. Returns the configuration as it now is, and how many entries are new.
/// A run that was narrowed `by_framework` accepts nothing for the frameworks that it has not shown.
pub fn accept(config: &Config, report: &Report, reason: &str, by_framework: bool) -> Result<(Config, usize)> {
    let mut entries = BTreeSet::new();
    for finding in report.findings.iter().filter(|finding| finding.fails()) {
        let mut keys = BTreeMap::<_, BTreeSet<_>>::new();
        for occurrence in &finding.decision.failing {
            if !by_framework || occurrence.frameworks.is_empty() {
                keys.entry(None).or_default().insert(occurrence.key);
                continue;
            }
            for framework in &occurrence.frameworks {
                keys.entry(Some(framework.name())).or_default().insert(occurrence.key);
            }
        }
        entries.extend(keys.iter().map(|(framework, keys)| entry(finding, *framework, keys, reason)));
    }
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

/// New entries are appended as text, so that they come last whatever tables the file ends with.
fn entry(finding: &Entry, framework: Option<&str>, keys: &BTreeSet<Key>, reason: &str) -> String {
    // Its key holds the caller, and the reader should see that too.
    let caller = finding.caller.as_ref().map(|caller| format!("# In {}.\n", text::inert(caller)));
    let mut table = caller.unwrap_or_default() + "[[accept]]\n";
    table += &line("rule", finding.rule());
    table += &line("assembly", &Pattern::escape(&finding.assembly));
    table += &line("target", &Pattern::escape(&finding.target));
    if let Some(framework) = framework {
        table += &line("framework", framework);
    }
    if let Some(new) = &finding.new {
        table += &line("new", new);
    }
    let quoted = text::join(keys.iter().map(|key| format!("\"{key}\"")), ", ");
    table += &if keys.len() == 1 { format!("key = {quoted}\n") } else { format!("key = [{quoted}]\n") };
    table + &line("reason", reason)
}

/// A JSON string is a TOML string that stays on one line.
fn line(key: &str, value: &str) -> String {
    format!("{key} = {}\n", text::inert(&serde_json::Value::from(value).to_string()))
}

/// Removes the unused entries, each with the comment directly above it.
pub fn prune(config: &Config, report: &Report) -> Result<(Config, usize)> {
    let unused: BTreeSet<_> =
        report.acceptances.iter().filter(|it| it.state == Lapse::Unused).map(|it| it.offset).collect();
    if unused.is_empty() {
        return Ok((config.clone(), 0));
    }
    let document = DeTable::parse(&config.text).or_blame(config.path.display())?;
    let Some(DeValue::Array(entries)) = document.get_ref().get("accept").map(|it| it.get_ref()) else {
        return Err(not_editable(config));
    };

    let mut text = config.text.clone();
    for entry in entries.iter().rev().filter(|it| unused.contains(&it.span().start)) {
        let DeValue::Table(keys) = entry.get_ref() else { continue };
        if !text[entry.span().start..].starts_with("[[") {
            return Err(not_editable(config));
        }
        let end = keys.values().map(|it| it.span().end).max().unwrap_or(entry.span().end);
        text.replace_range(whole_lines(&text, entry.span().start..end), "");
    }
    Ok((save(config, format!("{}\n", text.trim_end()))?, unused.len()))
}

/// With the comment lines directly above, and the empty lines below.
fn whole_lines(text: &str, span: Range<usize>) -> Range<usize> {
    let line_start = text[..span.start].rfind('\n').map_or(0, |at| at + 1);
    let above = text[..line_start].split_inclusive('\n').rev();
    let comments: usize = above.take_while(|line| line.trim_start().starts_with('#')).map(str::len).sum();

    let mut below = text[span.end..].split_inclusive('\n');
    let rest_of_line = below.next().map_or(0, str::len);
    let empty_lines: usize = below.take_while(|line| line.trim().is_empty()).map(str::len).sum();
    line_start - comments..span.end + rest_of_line + empty_lines
}

/// Writes the text only if it still reads, in the file's own encoding and line ends.
fn save(config: &Config, text: String) -> Result<Config> {
    let edited = Config::parse(&config.path, text).map_err(|_| not_editable(config))?;
    let original = if config.path.exists() { file::read(&config.path, limits::DOCUMENT_BYTES)? } else { Vec::new() };
    if text::decode(&original).as_ref() != Ok(&config.text) {
        return Err(Error::new(config.path.display(), "it changed during the run, and is left as it is"));
    }
    let bytes = text::encode_like(&original, &edited.text);
    if bytes.len() as u64 > limits::DOCUMENT_BYTES {
        let cause = format!("it would be {}, and is left as it is", file::too_large(limits::DOCUMENT_BYTES));
        return Err(Error::new(config.path.display(), cause));
    }
    file::write(&config.path, &bytes)?;
    Ok(edited)
}

fn not_editable(config: &Config) -> Error {
    Error::new(config.path.display(), "it cannot be edited: write its acceptances as [[accept]] tables")
}
