//! Which version a set of changes needs.

use serde::{Deserialize, Serialize};

use crate::input::PackageVersion;

/// The part of a semantic version that has to rise.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Bump {
    /// The API is the same. Before 1.0, also for additions.
    Patch,
    /// The API has changed, and no compiled caller breaks. Before 1.0, for breaks.
    Minor,
    /// Compiled callers break.
    Major,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Advice {
    pub bump: Bump,
    /// The lowest version that fits, where the old one is known.
    pub next: Option<String>,
    /// Whether the new version fits, where both are known.
    pub sufficient: Option<bool>,
}

impl Bump {
    /// As reports spell it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Patch => "patch",
            Self::Minor => "minor",
            Self::Major => "major",
        }
    }
}

impl Advice {
    pub fn new(needed: Bump, old: Option<&PackageVersion>, new: Option<&PackageVersion>) -> Self {
        let Some(old) = old else { return Self { bump: needed, next: None, sufficient: None } };
        let [major, minor, patch, _] = old.numbers;
        // Before 1.0 the minor number marks a break, and a prerelease promises nothing.
        let bump = match needed {
            Bump::Major if major == 0 => Bump::Minor,
            _ if major == 0 => Bump::Patch,
            _ => needed,
        };
        let next = match bump {
            _ if old.is_prerelease() => PackageVersion::stable(major, minor, patch),
            Bump::Major => PackageVersion::stable(major + 1, 0, 0),
            Bump::Minor => PackageVersion::stable(major, minor + 1, 0),
            Bump::Patch => PackageVersion::stable(major, minor, patch + 1),
        };
        // An unchanged API needs no new version before it is released.
        let fits = |new: &PackageVersion| {
            if needed == Bump::Patch { new >= old } else { new > old && new.numbers >= next.numbers }
        };
        Self { bump, sufficient: new.map(fits), next: Some(next.to_string()) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_the_lowest_version_and_judges_the_new_one() {
        for (needed, old, new, next, sufficient) in [
            (Bump::Major, "1.4.2", "1.5.0", "2.0.0", false),
            (Bump::Major, "1.4.2", "2.0.0-beta.1", "2.0.0", true),
            (Bump::Minor, "1.4.2", "1.4.3", "1.5.0", false),
            (Bump::Minor, "1.4.2", "1.5.0", "1.5.0", true),
            (Bump::Patch, "1.4.2", "1.4.2", "1.4.3", true),
            (Bump::Patch, "1.4.2", "1.4.1", "1.4.3", false),
            (Bump::Major, "0.3.1", "0.3.2", "0.4.0", false),
            (Bump::Major, "0.3.1", "0.4.0", "0.4.0", true),
            (Bump::Minor, "0.3.1", "0.3.2", "0.3.2", true),
            (Bump::Major, "2.0.0-beta.2", "2.0.0-beta.10", "2.0.0", true),
            (Bump::Major, "2.0.0-beta.2", "2.0.0-beta.2", "2.0.0", false),
        ] {
            let advice = Advice::new(needed, PackageVersion::parse(old).as_ref(), PackageVersion::parse(new).as_ref());
            assert_eq!((advice.next.as_deref(), advice.sufficient), (Some(next), Some(sufficient)), "{old} to {new}");
        }
    }
}
