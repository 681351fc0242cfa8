//! Which words of a declaration changed.

use std::borrow::Cow;
use std::ops::Range;

use similar::{Algorithm, DiffTag};

use super::summary::shortened;
use crate::finding::Description;

/// A part of a declaration.
pub struct Piece<'a> {
    pub text: &'a str,
    pub is_changed: bool,
}

pub struct Marked<'a> {
    pub old: Option<Vec<Piece<'a>>>,
    pub new: Option<Vec<Piece<'a>>>,
}

/// Longer declarations go unmarked, as the comparison is quadratic.
const MOST_WORDS: usize = 400;

/// A text cut into words and single other characters.
struct Words<'a> {
    text: &'a str,
    /// Where each starts, and where the text ends.
    boundaries: Vec<usize>,
}

impl<'a> Words<'a> {
    fn of(text: &'a str) -> Self {
        let mut boundaries = Vec::new();
        let mut in_word = false;
        for (at, c) in text.char_indices() {
            if !in_word || !c.is_alphanumeric() {
                boundaries.push(at);
            }
            in_word = c.is_alphanumeric();
        }
        boundaries.push(text.len());
        Self { text, boundaries }
    }

    fn list(&self) -> Vec<&'a str> {
        self.boundaries.windows(2).map(|pair| &self.text[pair[0]..pair[1]]).collect()
    }

    fn piece(&self, words: Range<usize>, is_changed: bool) -> Option<Piece<'a>> {
        let text = &self.text[self.boundaries[words.start]..self.boundaries[words.end]];
        if text.is_empty() { None } else { Some(Piece { text, is_changed }) }
    }
}

/// The two declarations of a finding, as a report shows them.
pub struct Sides<'a> {
    pub old: Option<Cow<'a, str>>,
    pub new: Option<Cow<'a, str>>,
}

impl<'a> Sides<'a> {
    pub fn of(finding: &'a Description) -> Self {
        let [old, new] = [&finding.old, &finding.new].map(|side| side.as_deref().map(shortened));
        Self { old, new }
    }
}

pub fn unmarked<'a>(sides: &'a Sides) -> Marked<'a> {
    let [old, new] =
        [&sides.old, &sides.new].map(|side| Some(vec![Piece { text: side.as_deref()?, is_changed: false }]));
    Marked { old, new }
}

/// With the words that differ between the old and the new declaration marked.
pub fn marked<'a>(sides: &'a Sides) -> Marked<'a> {
    let (Some(old), Some(new)) = (&sides.old, &sides.new) else { return unmarked(sides) };
    let (old, new) = (Words::of(old), Words::of(new));
    if old.boundaries.len().max(new.boundaries.len()) > MOST_WORDS {
        return unmarked(sides);
    }

    let (mut removed, mut added) = (Vec::new(), Vec::new());
    for step in similar::capture_diff_slices(Algorithm::Myers, &old.list(), &new.list()) {
        let (tag, from, to) = step.as_tag_tuple();
        removed.extend(old.piece(from, tag != DiffTag::Equal));
        added.extend(new.piece(to, tag != DiffTag::Equal));
    }
    Marked { old: Some(removed), new: Some(added) }
}
