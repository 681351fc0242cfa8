//! What follows the `@` of `nuget:ID@VERSION`, and which version that means.

use crate::input::PackageVersion;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Wanted {
    Exact(PackageVersion),
    Floating(Floating),
    /// The highest stable version that is not above this one, or else the highest of all.
    Previous(PackageVersion),
}

/// `1.*`, `1.*-*` or `1.2.0-rc.*`. `latest` is `*`, and `latest-prerelease` is `*-*`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Floating {
    /// The numbers that a version must start with.
    numbers: Vec<u32>,
    /// How a prerelease's label must start. With none, only stable versions match.
    label: Option<String>,
}

impl Wanted {
    /// `new` is the version of what is compared with it.
    pub fn parse(text: &str, new: Option<PackageVersion>) -> Result<Self, String> {
        let text = text.trim().to_lowercase();
        let wanted = match text.as_str() {
            "previous" => return new.map(Self::Previous).ok_or("@previous needs a NEW that has one version".into()),
            "latest" => Floating::parse("*").map(Self::Floating),
            "latest-prerelease" => Floating::parse("*-*").map(Self::Floating),
            _ if text.contains('*') => Floating::parse(&text).map(Self::Floating),
            _ => PackageVersion::parse(&text).map(Self::Exact),
        };
        wanted.ok_or(format!(
            "`{text}` is not a version, one that floats as `1.*` does, `previous`, `latest` or `latest-prerelease`"
        ))
    }

    pub fn pick<'v>(&self, versions: impl Iterator<Item = &'v PackageVersion>) -> Option<&'v PackageVersion> {
        match self {
            Self::Exact(wanted) => versions.filter(|version| *version == wanted).max(),
            Self::Floating(floating) => versions.filter(|version| floating.matches(version)).max(),
            Self::Previous(new) => versions.filter(|it| !it.is_prerelease()).max_by_key(|&it| (it <= new, it)),
        }
    }
}

impl Floating {
    fn parse(text: &str) -> Option<Self> {
        let (core, label) = match text.split_once('-') {
            Some((core, label)) => (core, Some(label.strip_suffix('*')?.to_owned())),
            None => (text, None),
        };
        if label.as_ref().is_some_and(|label| label.contains('*')) {
            return None;
        }
        let numbers = match core.strip_suffix(".*") {
            _ if core == "*" => Vec::new(),
            Some(start) => PackageVersion::parse(start)?.numbers[..start.split('.').count()].to_vec(),
            None => PackageVersion::parse(core)?.numbers.to_vec(),
        };
        Some(Self { numbers, label })
    }

    fn matches(&self, version: &PackageVersion) -> bool {
        let label_fits = match (version.lowercase().split_once('-'), &self.label) {
            (None, _) => true,
            (Some((_, label)), Some(start)) => label.starts_with(start),
            (Some(_), None) => false,
        };
        label_fits && version.numbers.starts_with(&self.numbers)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn picks_as_nuget_does() {
        let versions = ["1.2.0", "1.2.3", "1.10.0", "1.11.0-beta.1", "1.11.0-rc.1", "2.0.0", "10.0.0", "11.0.0-a"];
        let versions = versions.map(|text| PackageVersion::parse(text).unwrap());
        for (wanted, new, picked) in [
            ("latest", "1.0.0", "10.0.0"),
            ("latest-prerelease", "1.0.0", "11.0.0-a"),
            ("previous", "1.11.0", "1.10.0"),
            ("previous", "2.0.0", "2.0.0"),
            ("previous", "2.0.0-rc.1", "1.10.0"),
            ("previous", "1.0.0", "10.0.0"),
            ("*", "1.0.0", "10.0.0"),
            ("1.*", "1.0.0", "1.10.0"),
            ("1.2.*", "1.0.0", "1.2.3"),
            ("1.*-*", "1.0.0", "1.11.0-rc.1"),
            ("1.11.0-Beta.*", "1.0.0", "1.11.0-beta.1"),
            ("1.2", "1.0.0", "1.2.0"),
            ("3.*", "1.0.0", ""),
        ] {
            let found = Wanted::parse(wanted, PackageVersion::parse(new)).unwrap().pick(versions.iter());
            assert_eq!(found.map(ToString::to_string).unwrap_or_default(), picked, "{wanted} for {new}");
        }
        for wrong in ["1.*.0", "*.*", "1.*-rc", "1.0.0-*.*", "[1.0,2.0)", "1.2.3.4.5.*", "previous"] {
            assert!(Wanted::parse(wrong, None).is_err(), "{wrong}");
        }
    }
}
