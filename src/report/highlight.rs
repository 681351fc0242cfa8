//! Which words of a declaration changed.

use similar::{Algorithm, DiffTag};

use crate::finding::Finding;

/// A declaration in pieces, each with whether it changed.
pub type Marked<'a> = Vec<(bool, &'a str)>;

/// Longer declarations go unmarked, as the comparison is quadratic.
const MOST_WORDS: usize = 400;

/// Where each word and each other character starts, and where the text ends.
fn boundaries(text: &str) -> Vec<usize> {
    let mut in_word = false;
    let starts = text
        .char_indices()
        .filter(|(_, c)| !(std::mem::replace(&mut in_word, c.is_alphanumeric()) && c.is_alphanumeric()));
    starts.map(|(at, _)| at).chain([text.len()]).collect()
}

pub fn declarations(finding: &Finding) -> [Option<Marked<'_>>; 2] {
    let texts = [&finding.old, &finding.new].map(Option::as_deref);
    let unmarked = || texts.map(|text| text.map(|it| vec![(false, it)]));
    let [Some(old), Some(new)] = texts else { return unmarked() };
    let [before, after] = [old, new].map(boundaries);
    if before.len().max(after.len()) > MOST_WORDS {
        return unmarked();
    }
    let [old_words, new_words] = [(old, &before), (new, &after)]
        .map(|(text, at)| at.windows(2).map(|it| &text[it[0]..it[1]]).collect::<Vec<_>>());
    let (mut removed, mut added) = (Marked::new(), Marked::new());
    for step in similar::capture_diff_slices(Algorithm::Myers, &old_words, &new_words) {
        let (tag, from, to) = step.as_tag_tuple();
        removed.extend((!from.is_empty()).then(|| (tag != DiffTag::Equal, &old[before[from.start]..before[from.end]])));
        added.extend((!to.is_empty()).then(|| (tag != DiffTag::Equal, &new[after[to.start]..after[to.end]])));
    }
    [Some(removed), Some(added)]
}
