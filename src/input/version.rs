//! Versions as NuGet normalises and orders them.

use std::cmp::Ordering;
use std::fmt;

#[derive(Debug, Clone, Default)]
pub struct PackageVersion {
    pub numbers: [u32; 4],
    /// Empty for a stable version.
    prerelease: String,
}

/// Numbers sort before words, and words without regard to case.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Label {
    Number(i32),
    Word(String),
}

impl PackageVersion {
    pub fn stable(major: u32, minor: u32, patch: u32) -> Self {
        Self { numbers: [major, minor, patch, 0], prerelease: String::new() }
    }

    pub fn parse(text: &str) -> Option<Self> {
        let is_number = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
        let is_label = |part: &str| !part.is_empty() && part.bytes().all(|it| it.is_ascii_alphanumeric() || it == b'-');
        let is_padded = |part: &str| part.len() > 1 && part.starts_with('0') && is_number(part);

        let (text, build) = text.trim().split_once('+').unwrap_or((text.trim(), "0"));
        let (core, prerelease) = text.split_once('-').map_or((text, None), |(core, label)| (core, Some(label)));
        let labels_are_valid = prerelease.is_none_or(|it| it.split('.').all(|part| is_label(part) && !is_padded(part)));
        if !labels_are_valid || !build.split('.').all(is_label) || !core.split('.').all(is_number) {
            return None;
        }
        let mut numbers = [0; 4];
        for (index, part) in core.split('.').enumerate() {
            *numbers.get_mut(index)? = part.parse::<i32>().ok()?.cast_unsigned();
        }
        Some(Self { numbers, prerelease: prerelease.unwrap_or_default().to_owned() })
    }

    pub fn is_prerelease(&self) -> bool {
        !self.prerelease.is_empty()
    }

    /// As folder feeds and addresses spell it.
    pub fn lowercase(&self) -> String {
        self.to_string().to_lowercase()
    }

    fn labels(&self) -> impl Iterator<Item = Label> {
        self.prerelease
            .split('.')
            .map(|part| part.parse().map_or_else(|_| Label::Word(part.to_uppercase()), Label::Number))
    }
}

impl Ord for PackageVersion {
    fn cmp(&self, other: &Self) -> Ordering {
        let key = |version: &Self| (version.numbers, !version.is_prerelease());
        key(self).cmp(&key(other)).then_with(|| self.labels().cmp(other.labels()))
    }
}

impl PartialOrd for PackageVersion {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for PackageVersion {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for PackageVersion {}

impl fmt::Display for PackageVersion {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let [major, minor, patch, revision] = self.numbers;
        write!(f, "{major}.{minor}.{patch}")?;
        if revision != 0 {
            write!(f, ".{revision}")?;
        }
        if self.is_prerelease() {
            write!(f, "-{}", self.prerelease)?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_nuget_on_every_row() {
        let table = std::fs::read_to_string("testdata/samples/packages/versions.tsv").unwrap();
        let mut ranked = Vec::new();
        for row in table.lines().skip(1) {
            let [written, normalised, rank] = row.split('\t').collect::<Vec<_>>()[..] else { panic!("{row}") };
            let version = PackageVersion::parse(written);
            assert_eq!(version.as_ref().map_or("invalid".to_owned(), ToString::to_string), normalised, "{written}");
            ranked.extend(version.map(|version| (version, rank.parse::<u32>().unwrap())));
        }
        assert!(ranked.len() > 40);
        for (left, left_rank) in &ranked {
            for (right, right_rank) in &ranked {
                assert_eq!(left.cmp(right), left_rank.cmp(right_rank), "{left} and {right}");
            }
        }
    }
}
