//! Patterns over names, in which `*` is any text and `?` any character. A backslash makes the next character plain.
//!
//! Nothing else is special, as documentation IDs are full of brackets and braces. A glob crate compiles a regular
//! expression for each pattern, and a configuration may have thousands.

use aho_corasick::AhoCorasick;
use itertools::Itertools;

#[derive(Debug, Clone)]
pub struct Pattern {
    text: String,
    parts: Vec<Part>,
}

#[derive(Debug, Clone)]
enum Part {
    Plain(String),
    AnyCharacter,
    AnyText,
}

impl Pattern {
    pub fn new(text: &str) -> Result<Self, String> {
        let mut parts = Vec::new();
        let mut characters = text.chars();
        while let Some(character) = characters.next() {
            match character {
                '*' => parts.push(Part::AnyText),
                '?' => parts.push(Part::AnyCharacter),
                '\\' => match characters.next() {
                    Some(escaped) => push_plain(&mut parts, escaped),
                    None => return Err(format!("`{text}` is not a valid pattern: it ends in a backslash")),
                },
                plain => push_plain(&mut parts, plain),
            }
        }
        Ok(Self { text: text.to_owned(), parts })
    }

    /// The pattern that matches this text alone.
    pub fn escape(text: &str) -> String {
        text.replace('\\', "\\\\").replace('*', "\\*").replace('?', "\\?")
    }

    /// After a mismatch only the last `*` takes more, so the time is at most the product of the two lengths.
    pub fn matches(&self, name: &str) -> bool {
        let (mut parts, mut rest) = (&self.parts[..], name);
        let mut after_star = None;
        loop {
            let shorter = match parts.first() {
                None if rest.is_empty() => return true,
                None => None,
                Some(Part::Plain(plain)) => rest.strip_prefix(plain),
                Some(Part::AnyCharacter) => without_first(rest),
                Some(Part::AnyText) => {
                    after_star = Some((&parts[1..], rest));
                    Some(rest)
                }
            };
            if let Some(shorter) = shorter {
                (parts, rest) = (&parts[1..], shorter);
                continue;
            }

            let Some((following, text)) = after_star else { return false };
            let Some(text) = without_first(text) else { return false };
            (parts, rest) = (following, text);
            after_star = Some((parts, rest));
        }
    }

    pub fn as_str(&self) -> &str {
        &self.text
    }

    fn plain_parts(&self) -> impl Iterator<Item = &str> {
        self.parts.iter().filter_map(|part| if let Part::Plain(plain) = part { Some(plain.as_str()) } else { None })
    }
}

fn push_plain(parts: &mut Vec<Part>, character: char) {
    match parts.last_mut() {
        Some(Part::Plain(plain)) => plain.push(character),
        _ => parts.push(Part::Plain(character.into())),
    }
}

fn without_first(text: &str) -> Option<&str> {
    text.strip_prefix(|_| true)
}

impl std::str::FromStr for Pattern {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Self::new(text)
    }
}

/// Finds the few of many patterns that may match a name, by a plain part that each must contain.
#[derive(Debug)]
pub struct PatternIndex(AhoCorasick);

impl PatternIndex {
    pub fn new(patterns: &[&Pattern]) -> Result<Self, String> {
        let uses = patterns.iter().flat_map(|pattern| pattern.plain_parts()).counts();
        // The part that the fewest patterns share. An empty one is found in every name.
        let rarest = patterns.iter().map(|pattern| {
            pattern.plain_parts().min_by_key(|part| (uses[part], std::cmp::Reverse(part.len()))).unwrap_or_default()
        });
        AhoCorasick::new(rarest).map(Self).map_err(|error| error.to_string())
    }

    /// Their positions, in order.
    pub fn candidates(&self, name: &str) -> impl Iterator<Item = usize> + use<> {
        self.0.find_overlapping_iter(name).map(|found| found.pattern().as_usize()).sorted().dedup()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TABLE: [(&str, &str, bool); 12] = [
        ("M:A.*List{System.Int32}[])", "M:A.B(System.Byte*,List{System.Int32}[])", true),
        (r"M:A.B(System.Byte\*)", "M:A.B(System.Byte*)", true),
        (r"M:A.B(System.Byte\*)", "M:A.B(System.Byte[])", false),
        ("*", "", true),
        ("*", "T:A", true),
        ("?", "", false),
        ("gr??e", "größe", true),
        ("*.Internal", "A.Internal.B.Internal", true),
        ("*.Internal", "A.Internal.B", false),
        ("a*a*b", "aaaaab", true),
        ("a**b?", "ab", false),
        ("T:A", "T:AB", false),
    ];

    #[test]
    fn stars_question_marks_and_backslashes_are_special() {
        for (pattern, name, expected) in TABLE {
            assert_eq!(Pattern::new(pattern).unwrap().matches(name), expected, "{pattern} on {name}");
            assert!(Pattern::new(&Pattern::escape(name)).unwrap().matches(name));
        }
    }

    #[test]
    fn the_index_leaves_out_no_match() {
        let patterns = TABLE.map(|(pattern, ..)| Pattern::new(pattern).unwrap());
        let index = PatternIndex::new(&patterns.each_ref()).unwrap();
        for (_, name, _) in TABLE {
            let found: Vec<_> = index.candidates(name).filter(|&at| patterns[at].matches(name)).collect();
            assert_eq!(found, patterns.iter().positions(|it| it.matches(name)).collect::<Vec<_>>(), "{name}");
            assert!(index.candidates(name).count() < patterns.len());
        }
    }
}
