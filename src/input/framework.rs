//! Target frameworks as NuGet spells and ranks them.

use std::cmp::Ordering;

use crate::platform::{Platform, Runtime};

type Number = [u32; 4];

const PLATFORMS: [&str; 9] = [
    "monoandroid",
    "monomac",
    "monotouch",
    "xamarinios",
    "xamarinmac",
    "xamarintvos",
    "xamarinwatchos",
    "uap",
    "tizen",
];

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Family {
    /// Portable and unknown names, which serve only their own.
    Other(String),
    /// Xamarin's, UWP or Tizen, by its name in `PLATFORMS`.
    Platform(&'static str),
    Desktop,
    Standard,
    /// .NET Core, and .NET 5 and later.
    Core,
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Moniker {
    family: Family,
    version: Number,
    /// A platform such as `windows`, or on .NET Framework a profile such as `client`.
    flavour: String,
    platform_version: Number,
}

/// Two spellings of one framework are equal.
#[derive(Debug, Clone)]
pub struct Framework {
    name: String,
    key: Moniker,
}

impl Framework {
    /// Takes a folder name (`net462`), a nuspec's (`.NETFramework4.6.2`) or a full one (`.NETFramework,Version=v4.6.2`).
    pub fn parse(text: &str) -> Self {
        let name = text.trim().to_lowercase();
        let short = name.trim_start_matches('.').replace(",version=v", "").replace(",profile=", "-");
        let other = || Moniker {
            family: Family::Other(name.clone()),
            version: [0; 4],
            flavour: String::new(),
            platform_version: [0; 4],
        };
        let key = Moniker::parse(&short).unwrap_or_else(other);
        Self { name: if name.starts_with('.') { key.folder_name() } else { name }, key }
    }

    /// As a project means it. The SDK fills in a platform's version: 7.0 for Windows, and the newest for the others.
    pub fn of_project(text: &str) -> Self {
        let mut framework = Self::parse(text);
        let key = &mut framework.key;
        if key.family == Family::Core && !key.flavour.is_empty() && key.platform_version == [0; 4] {
            key.platform_version = if key.flavour == "windows" { [7, 0, 0, 0] } else { [u32::MAX; 4] };
        }
        framework
    }

    /// Whether an assembly that was built for this needs more than the consumers of `folder` have.
    pub fn is_too_new_for(&self, folder: &Self) -> bool {
        // .NET loads most of what was built for .NET Framework, and a folder with no version promises none.
        let may_load = self.is_desktop() && !folder.is_desktop();
        self.is_known() && folder.is_known() && folder.key.version != [0; 4] && !may_load && !folder.can_use(self)
    }

    /// What the assemblies directly in a package's `lib/` serve.
    pub fn any_desktop() -> Self {
        Self::parse("net")
    }

    /// The folder name, in lower case.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// One spelling for all that mean this framework, without its platform's version.
    pub fn canonical_name(&self) -> String {
        self.key.folder_name()
    }

    /// The symbol that the SDK defines for this framework alone: `NET8_0`, `NET462`.
    pub fn symbol(&self) -> String {
        let name = Moniker { flavour: String::new(), ..self.key.clone() }.folder_name();
        as_symbol(&name)
    }

    /// `WINDOWS` for `net8.0-windows`.
    pub fn platform_symbol(&self) -> Option<String> {
        let has_platform = self.key.family == Family::Core && !self.key.flavour.is_empty();
        if has_platform { Some(as_symbol(&self.key.flavour)) } else { None }
    }

    pub fn is_known(&self) -> bool {
        !matches!(self.key.family, Family::Other(_))
    }

    pub fn is_desktop(&self) -> bool {
        self.key.family == Family::Desktop
    }

    /// The major version of .NET Core or .NET.
    pub fn core_major(&self) -> Option<u32> {
        if self.key.family == Family::Core { Some(self.key.version[0]) } else { None }
    }

    /// What its consumers get from their runtime. Xamarin's and their like offer the .NET Standard that they implement.
    pub fn platform(&self) -> Option<Platform> {
        let (runtime, version) = match self.key.family {
            Family::Desktop => (Runtime::NetFramework, self.key.version),
            Family::Standard => (Runtime::NetStandard, self.key.version),
            Family::Core => (Runtime::Net, self.key.version),
            Family::Platform(_) => (Runtime::NetStandard, self.key.highest_standard()?),
            Family::Other(_) => return None,
        };
        Some(Platform::new(runtime, version.map(|part| u16::try_from(part).unwrap_or(u16::MAX))))
    }

    /// Whether a project for this framework can use a build for `offered`.
    pub fn can_use(&self, offered: &Self) -> bool {
        let (own, offered) = (&self.key, &offered.key);
        if own.family != offered.family {
            return offered.family == Family::Standard
                && own.highest_standard().is_some_and(|it| offered.version <= it);
        }
        let is_whole_desktop = |key: &Moniker| key.family == Family::Desktop && matches!(&*key.flavour, "" | "client");
        let flavour_fits = (own.flavour == offered.flavour && offered.platform_version <= own.platform_version)
            || (own.family == Family::Core && offered.flavour.is_empty())
            || (is_whole_desktop(own) && is_whole_desktop(offered));
        offered.version <= own.version && flavour_fits
    }

    /// The offer that NuGet picks for this framework.
    pub fn nearest<'a, T>(&self, offers: impl Iterator<Item = (&'a Self, T)>) -> Option<T> {
        let closeness = |Self { key, .. }: &Self| {
            (key.family == self.key.family, key.version, key.flavour == self.key.flavour, key.platform_version)
        };
        offers.filter(|(offered, _)| self.can_use(offered)).max_by_key(|(offered, _)| closeness(offered)).map(|it| it.1)
    }
}

impl Moniker {
    fn parse(text: &str) -> Option<Self> {
        let (head, suffix) = text.split_once('-').unwrap_or((text, ""));
        let (identifier, digits) = split_before_digits(head);
        let version = if digits.contains('.') { dotted(digits)? } else { number(digits.split_terminator("").skip(1))? };
        let family = match identifier {
            "net" if version[0] >= 5 => Family::Core,
            "net" | "netframework" => Family::Desktop,
            "netstandard" => Family::Standard,
            "netcoreapp" => Family::Core,
            _ => Family::Platform(PLATFORMS.into_iter().find(|name| *name == identifier.replace('.', ""))?),
        };
        let (flavour, platform_version) = match split_before_digits(suffix) {
            ("full", _) => ("", [0; 4]),
            (platform, digits) if family == Family::Core && !digits.is_empty() => (platform, dotted(digits)?),
            _ => (suffix, [0; 4]),
        };
        Some(Self { family, version, flavour: flavour.to_owned(), platform_version })
    }

    fn folder_name(&self) -> String {
        let [major, minor, build, _] = self.version;
        let name = match &self.family {
            Family::Other(name) => return name.clone(),
            Family::Platform(name) if build > 0 => format!("{name}{major}.{minor}.{build}"),
            Family::Platform(name) => format!("{name}{major}.{minor}"),
            Family::Desktop if build > 0 => format!("net{major}{minor}{build}"),
            Family::Desktop => format!("net{major}{minor}"),
            Family::Standard => format!("netstandard{major}.{minor}"),
            Family::Core if major < 5 => format!("netcoreapp{major}.{minor}"),
            Family::Core => format!("net{major}.{minor}"),
        };
        if self.flavour.is_empty() { name } else { format!("{name}-{}", self.flavour) }
    }

    fn highest_standard(&self) -> Option<Number> {
        let steps: &[([u32; 3], [u32; 2])] = match self.family {
            Family::Desktop => &[([4, 6, 1], [2, 0]), ([4, 6, 0], [1, 3]), ([4, 5, 1], [1, 2]), ([4, 5, 0], [1, 1])],
            Family::Core => &[([3, 0, 0], [2, 1]), ([2, 0, 0], [2, 0]), ([1, 1, 0], [1, 7]), ([1, 0, 0], [1, 6])],
            Family::Platform("uap") => &[([10, 0, 15064], [2, 0]), ([0, 0, 0], [1, 4])],
            Family::Platform("tizen") => &[([6, 0, 0], [2, 1]), ([4, 0, 0], [2, 0]), ([3, 0, 0], [1, 6])],
            Family::Platform(_) => &[([0, 0, 0], [2, 1])],
            Family::Standard | Family::Other(_) => &[],
        };
        let (_, [major, minor]) = steps.iter().find(|(lowest, _)| self.version[..3] >= lowest[..])?;
        Some([*major, *minor, 0, 0])
    }
}

fn as_symbol(name: &str) -> String {
    name.chars().map(|c| if c.is_ascii_alphanumeric() { c.to_ascii_uppercase() } else { '_' }).collect()
}

fn split_before_digits(text: &str) -> (&str, &str) {
    text.split_at(text.find(|c: char| c.is_ascii_digit()).unwrap_or(text.len()))
}

fn dotted(text: &str) -> Option<Number> {
    number(text.split('.'))
}

fn number<'a>(parts: impl Iterator<Item = &'a str>) -> Option<Number> {
    let mut number = [0; 4];
    for (index, part) in parts.enumerate() {
        *number.get_mut(index)? = part.parse().ok()?;
    }
    Some(number)
}

impl PartialEq for Framework {
    fn eq(&self, other: &Self) -> bool {
        self.key == other.key
    }
}

impl Eq for Framework {}

impl std::hash::Hash for Framework {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.key.hash(state);
    }
}

impl PartialOrd for Framework {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Framework {
    fn cmp(&self, other: &Self) -> Ordering {
        self.key.cmp(&other.key)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_nuget_on_every_row() {
        let table = std::fs::read_to_string("testdata/samples/packages/frameworks.tsv").unwrap();
        assert!(table.lines().count() > 400);
        for row in table.lines().skip(1) {
            let [consumer, folders, picked] = row.split('\t').collect::<Vec<_>>()[..] else { panic!("{row}") };
            let offers: Vec<_> = folders.split(' ').map(|folder| (Framework::parse(folder), folder)).collect();
            let nearest =
                Framework::parse(consumer).nearest(offers.iter().map(|(framework, folder)| (framework, *folder)));
            assert_eq!(nearest.unwrap_or("-"), picked, "{row}");
        }
    }

    #[test]
    fn platforms_use_the_standard_that_they_implement() {
        for (consumer, offered, expected) in [
            ("monoandroid10.0", "netstandard2.1", true),
            ("Xamarin.iOS10", "xamarinios", true),
            ("xamarinios10", "net8.0", false),
            ("uap10.0", "netstandard2.0", false),
            ("uap10.0.16299", "netstandard2.0", true),
            ("uap10.0.19041", "netstandard2.1", false),
            ("tizen40", "netstandard2.0", true),
            ("net8.0-windows", "net8.0-windows7.0", true),
            ("net8.0-windows", "net8.0-windows10.0.19041", false),
            ("net8.0-android", "net8.0-android34.0", true),
        ] {
            assert_eq!(Framework::of_project(consumer).can_use(&Framework::parse(offered)), expected, "{consumer}");
        }
    }

    #[test]
    fn long_names_become_folder_names() {
        for (long, short) in [
            (".NETFramework,Version=v4.6.2", "net462"),
            (".NETFramework,Version=v4.0,Profile=Client", "net40-client"),
            (".NETStandard2.0", "netstandard2.0"),
            (".NETCoreApp,Version=v10.0", "net10.0"),
        ] {
            assert_eq!(Framework::parse(long).name(), short);
            assert_eq!(Framework::parse(long), Framework::parse(short));
        }
    }
}
