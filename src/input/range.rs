//! The versions that a dependency allows, in NuGet's notation.

use std::fmt;
use std::ops::{Bound, RangeBounds};

use super::PackageVersion;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct VersionRange {
    lower: Bound<PackageVersion>,
    upper: Bound<PackageVersion>,
}

impl VersionRange {
    pub const ANY: Self = Self { lower: Bound::Unbounded, upper: Bound::Unbounded };

    /// `1.4.0` is that or higher. `[1.4.0]`, `[1.4.0, 2.0.0)` and `(, 2.0.0]` are intervals. What is neither allows any.
    pub fn parse(text: &str) -> Self {
        let text = text.trim();
        let bound = |version: &str, is_included: bool| match PackageVersion::parse(version) {
            Some(version) if is_included => Bound::Included(version),
            Some(version) => Bound::Excluded(version),
            None => Bound::Unbounded,
        };
        let Some(inside) = text.strip_prefix(['[', '(']).and_then(|rest| rest.strip_suffix([']', ')'])) else {
            return Self { lower: bound(text, true), ..Self::ANY };
        };
        let (lower, upper) = inside.split_once(',').unwrap_or((inside, inside));
        Self { lower: bound(lower, text.starts_with('[')), upper: bound(upper, text.ends_with(']')) }
    }

    /// The lowest that it allows, where it names one.
    pub fn lowest(&self) -> Option<&PackageVersion> {
        if let Bound::Included(version) = &self.lower { Some(version) } else { None }
    }

    pub fn allows(&self, version: &PackageVersion) -> bool {
        (self.lower.as_ref(), self.upper.as_ref()).contains(version)
    }

    /// A restore takes a prerelease only for a range that names one.
    pub fn takes(&self, version: &PackageVersion) -> bool {
        let is_prerelease = |bound: &Bound<PackageVersion>| matches!(bound, Bound::Included(it) | Bound::Excluded(it) if it.is_prerelease());
        self.allows(version) && (!version.is_prerelease() || is_prerelease(&self.lower) || is_prerelease(&self.upper))
    }
}

impl fmt::Display for VersionRange {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match (&self.lower, &self.upper) {
            (Bound::Included(lowest), Bound::Unbounded) => return write!(f, "{lowest}"),
            (Bound::Included(lowest), _) => write!(f, "[{lowest}, ")?,
            (Bound::Excluded(below), _) => write!(f, "({below}, ")?,
            (Bound::Unbounded, _) => f.write_str("(, ")?,
        }
        match &self.upper {
            Bound::Included(highest) => write!(f, "{highest}]"),
            Bound::Excluded(above) => write!(f, "{above})"),
            Bound::Unbounded => f.write_str(")"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn takes_the_versions_that_a_restore_takes() {
        let versions = ["1.0.0", "1.1.0-rc", "1.1.0", "2.0.0"];
        for (range, taken) in [
            ("1.1", "1.1.0 2.0.0"),
            ("[1.1]", "1.1.0"),
            ("(1.0, )", "1.1.0 2.0.0"),
            (" [1.0 , 2.0) ", "1.0.0 1.1.0"),
            ("(, 1.1]", "1.0.0 1.1.0"),
            ("[1.1.0-a, 2.0]", "1.1.0-rc 1.1.0 2.0.0"),
            ("", "1.0.0 1.1.0 2.0.0"),
        ] {
            let range = VersionRange::parse(range);
            let found: Vec<_> =
                versions.into_iter().filter(|it| range.takes(&PackageVersion::parse(it).unwrap())).collect();
            assert_eq!(found.join(" "), taken, "{range}");
            assert_eq!(VersionRange::parse(&range.to_string()), range);
        }
    }
}
