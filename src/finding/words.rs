//! A finding's message and fix, which know their parts, so that no format has to search them.

use std::ops::Deref;

use serde::Deserialize;

/// Sentences, with a space between. One that was stored counts as a single sentence.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(from = "String")]
pub struct Message {
    text: String,
    /// Of each sentence but the first.
    starts: Vec<usize>,
}

/// Advice, and perhaps the code that follows it.
#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
#[serde(from = "String")]
pub struct Fix {
    text: String,
    advice_length: usize,
    /// It holds on .NET Framework too, where that of the same finding in a newer build would not.
    pub(super) suits_older_frameworks: bool,
    /// It says to put the change off until a major release.
    pub(super) waits_for_major_release: bool,
}

const BEFORE_CODE: &str = ": ";

impl Message {
    pub fn add(&mut self, sentence: &str) {
        if !self.text.is_empty() {
            self.text.push(' ');
            self.starts.push(self.text.len());
        }
        self.text.push_str(sentence);
    }

    pub(super) fn add_in_front(&mut self, sentence: String) {
        let rest = std::mem::replace(self, sentence.into());
        for sentence in rest.sentences() {
            self.add(sentence);
        }
    }

    pub(super) fn remove(&mut self, sentence: &str) {
        let all = std::mem::take(self);
        for other in all.sentences().filter(|other| *other != sentence) {
            self.add(other);
        }
    }

    pub fn sentences(&self) -> impl Iterator<Item = &str> {
        let ends = self.starts.iter().map(|next| next - 1).chain([self.text.len()]);
        std::iter::once(0).chain(self.starts.iter().copied()).zip(ends).map(|(start, end)| &self.text[start..end])
    }

    /// So many sentences, and the rest.
    pub fn split_after(&self, count: usize) -> (&str, &str) {
        if count == 0 {
            return ("", &self.text);
        }
        match self.starts.get(count - 1) {
            Some(&start) => (&self.text[..start - 1], &self.text[start..]),
            None => (&self.text, ""),
        }
    }
}

impl Fix {
    /// For a release that is one.
    pub fn stop_waiting_for_major_release(&mut self) {
        if self.waits_for_major_release {
            *self = "this is a major release, so accept the break, or let the version decide with --semver"
                .to_owned()
                .into();
        }
    }

    pub fn with_code(advice: &str, code: &str) -> Self {
        Self { advice_length: advice.len(), ..format!("{advice}{BEFORE_CODE}{code}").into() }
    }

    pub(super) fn add_advice(&mut self, more: &str) {
        self.text.insert_str(self.advice_length, more);
        self.advice_length += more.len();
    }

    pub fn advice(&self) -> &str {
        &self.text[..self.advice_length]
    }

    pub fn code(&self) -> Option<&str> {
        self.text.get(self.advice_length + BEFORE_CODE.len()..)
    }
}

impl From<String> for Message {
    fn from(text: String) -> Self {
        Self { text, starts: Vec::new() }
    }
}

impl From<String> for Fix {
    fn from(text: String) -> Self {
        Self { advice_length: text.len(), text, suits_older_frameworks: false, waits_for_major_release: false }
    }
}

impl Deref for Message {
    type Target = str;

    fn deref(&self) -> &str {
        &self.text
    }
}

impl Deref for Fix {
    type Target = str;

    fn deref(&self) -> &str {
        &self.text
    }
}
