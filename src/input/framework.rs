//! Target frameworks as NuGet spells and ranks them.

use std::cmp::{Ordering, Reverse};

use crate::platform::{Platform, Runtime};

type Number = [u32; 4];

const PLATFORMS: [&str; 13] = [
    "monoandroid",
    "monomac",
    "monotouch",
    "xamarinios",
    "xamarinmac",
    "xamarintvos",
    "xamarinwatchos",
    "uap",
    "tizen",
    "netcore",
    "wp",
    "wpa",
    "sl",
];

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Family {
    /// Unknown names, which serve only their own.
    Other(String),
    /// `portable-net45+win8`, with the frameworks that it names.
    Portable(String, Vec<Moniker>),
    /// Xamarin's, Tizen, UWP or an earlier Windows, by its name in `PLATFORMS`.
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

    /// Android, Windows and their like bring assemblies of their own.
    pub fn has_known_assemblies(&self) -> bool {
        matches!(self.key.family, Family::Desktop | Family::Standard | Family::Core) && self.key.flavour.is_empty()
    }

    /// Whether it is .NET Framework.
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
            Family::Platform(_) | Family::Portable(..) => (Runtime::NetStandard, self.key.highest_standard()?),
            Family::Other(_) => return None,
        };
        Some(Platform::new(runtime, version.map(|part| u16::try_from(part).unwrap_or(u16::MAX))))
    }

    /// Whether a project for this framework can use a build for `offered`.
    pub fn can_use(&self, offered: &Self) -> bool {
        self.key.can_use(&offered.key)
    }

    /// The offer that NuGet picks for this framework.
    pub fn nearest<'a, T>(&self, offers: impl Iterator<Item = (&'a Self, T)>) -> Option<T> {
        let closeness = |offered: &Self| {
            let key = &offered.key;
            (self.key.kinship(key), key.flavour == self.key.flavour, key.platform_version, offered.name == self.name)
        };
        offers.filter(|(offered, _)| self.can_use(offered)).max_by_key(|(offered, _)| closeness(offered)).map(|it| it.1)
    }
}

/// How near an offer's family is to a consumer's, farthest first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Kin {
    /// A portable build counts as the .NET Standard that it implements, and beats that very version.
    Standard(Option<Number>, bool),
    /// .NET 5 or earlier, for a later .NET.
    EarlyCore(Number),
    /// By its place among the consumer's predecessors.
    Predecessor(Reverse<usize>, Number),
    Same(Number),
}

impl Moniker {
    fn can_use(&self, offered: &Self) -> bool {
        if self.family == offered.family {
            return offered.version <= self.version && self.has_flavour_of(offered);
        }
        match &offered.family {
            Family::Standard => self.highest_standard().is_some_and(|highest| offered.version <= highest),
            Family::Portable(_, members) => {
                // Xamarin was added to every profile that has .NET Framework.
                let has_desktop = members.iter().any(|member| member.family == Family::Desktop);
                members.iter().any(|member| self.can_use(member)) || (has_desktop && self.is_xamarin())
            }
            family => self.predecessors().iter().any(|name| *family == Family::Platform(name)),
        }
    }

    fn has_flavour_of(&self, offered: &Self) -> bool {
        let is_whole_desktop = |key: &Self| key.family == Family::Desktop && matches!(&*key.flavour, "" | "client");
        // From .NET 10 on, the last number of a Windows version says which projection of Windows Runtime is used.
        let has_projection =
            |key: &Self| key.flavour == "windows" && key.version[0] >= 10 && key.platform_version[0] >= 10;
        let has_other_projection =
            has_projection(self) && has_projection(offered) && self.platform_version[3] != offered.platform_version[3];
        (self.flavour == offered.flavour && offered.platform_version <= self.platform_version && !has_other_projection)
            || (self.family == Family::Core && offered.flavour.is_empty())
            || (is_whole_desktop(self) && is_whole_desktop(offered))
    }

    /// The platforms whose builds it took over, nearest first.
    fn predecessors(&self) -> &'static [&'static str] {
        match (&self.family, &*self.flavour) {
            (Family::Core, "android") if self.version[0] >= 6 => &["monoandroid"],
            (Family::Core, "tizen") if self.version[0] >= 6 => &["tizen"],
            (Family::Platform("uap"), _) => &["netcore", "wpa"],
            _ => &[],
        }
    }

    fn is_xamarin(&self) -> bool {
        let is_its_name = |name: &str| name.starts_with("xamarin") || matches!(name, "monoandroid" | "monotouch");
        matches!(self.family, Family::Platform(name) if is_its_name(name))
            || self.predecessors().iter().any(|name| is_its_name(name))
    }

    fn kinship(&self, offered: &Self) -> Kin {
        let place = self.predecessors().iter().position(|name| offered.family == Family::Platform(name));
        match (&offered.family, place) {
            (_, Some(place)) => Kin::Predecessor(Reverse(place), offered.version),
            (Family::Core, _) if offered.version[0] < 6 => Kin::EarlyCore(offered.version),
            (family, _) if *family == self.family => Kin::Same(offered.version),
            (Family::Portable(..), _) => Kin::Standard(offered.highest_standard(), true),
            _ => Kin::Standard(Some(offered.version), false),
        }
    }

    fn parse(text: &str) -> Option<Self> {
        let (head, suffix) = text.split_once('-').unwrap_or((text, ""));
        if head == "portable" {
            let members = suffix.split('+').filter(|member| !member.contains('-')).filter_map(Self::parse).collect();
            let family = Family::Portable(text.to_owned(), members);
            return Some(Self { family, version: [0; 4], flavour: String::new(), platform_version: [0; 4] });
        }
        let head = match text {
            "win8" => "netcore45",
            "win81" => "netcore451",
            "sl" | "wp" | "wpa" | "netcore" => return None,
            _ => head,
        };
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
            Family::Other(name) | Family::Portable(name, _) => return name.clone(),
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
        let steps: &[([u32; 3], [u32; 2])] = match &self.family {
            Family::Portable(_, members) => return members.iter().map(Self::highest_standard).min()?,
            Family::Desktop => &[([4, 6, 1], [2, 0]), ([4, 6, 0], [1, 3]), ([4, 5, 1], [1, 2]), ([4, 5, 0], [1, 1])],
            Family::Core => &[([3, 0, 0], [2, 1]), ([2, 0, 0], [2, 0]), ([1, 1, 0], [1, 7]), ([1, 0, 0], [1, 6])],
            Family::Platform("uap") => &[([10, 0, 15064], [2, 0]), ([0, 0, 0], [1, 4])],
            Family::Platform("tizen") => &[([6, 0, 0], [2, 1]), ([4, 0, 0], [2, 0]), ([3, 0, 0], [1, 6])],
            Family::Platform("netcore") => &[([5, 0, 0], [1, 4]), ([4, 5, 1], [1, 2]), ([4, 5, 0], [1, 1])],
            Family::Platform("wpa") => &[([8, 1, 0], [1, 2])],
            Family::Platform("wp") => &[([8, 0, 0], [1, 0])],
            Family::Platform("sl") => &[],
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
        assert!(table.lines().count() > 1800);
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
            ("net10.0-windows10.0.26100.0", "net10.0-windows10.0.19041.1", false),
            ("net10.0-windows10.0.26100.1", "net10.0-windows10.0.19041.0", false),
            ("net10.0-windows10.0.26100.1", "net10.0-windows10.0.19041.1", true),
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
