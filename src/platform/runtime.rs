//! A runtime with its shared frameworks, and the profile of the table that stands for it.

use std::fmt;

use super::table::{self, Entry, Profiles};
use crate::base::SimpleName;

const NET: &str = "Microsoft.NETCore.App";
const ASP_NET_CORE: &str = "Microsoft.AspNetCore.App";
const WINDOWS_DESKTOP: &str = "Microsoft.WindowsDesktop.App";

/// ECMA's, Microsoft's two, that of the open-source libraries, and that of the core library.
const KEY_TOKENS: [&str; 5] =
    ["b77a5c561934e089", "b03f5f7f11d50a3a", "31bf3856ad364e35", "cc7b13ffcd2ddd51", "7cec85d7bea7798e"];

type Version = [u16; 4];

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Runtime {
    NetStandard,
    NetFramework,
    Mono,
    /// .NET Core, and .NET 5 and later.
    Net,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Platform {
    runtime: Runtime,
    version: Version,
    /// The nearest at or above its version, so that no member is thought missing.
    above: Profiles,
    /// The nearest at or below, so that no method is thought to exist that came later.
    below: Profiles,
    has_asp_net_core: bool,
    has_windows_desktop: bool,
    /// It has a shared framework that the table does not know, such as Android's.
    has_unknown_framework: bool,
}

impl Runtime {
    /// As the table names it.
    fn framework(self) -> &'static str {
        match self {
            Self::NetFramework | Self::Mono => ".NETFramework",
            Self::NetStandard => "NETStandard.Library",
            Self::Net => NET,
        }
    }

    /// Oldest first.
    fn profiles(self) -> impl Iterator<Item = Entry> + Clone {
        table::entries(&["profile/", self.framework()])
    }

    /// What one that is older than all of its profiles has at least.
    fn predecessor(self, version: Version) -> Option<Entry> {
        match self {
            Self::Net if version[0] >= 3 => Self::NetStandard.profiles().last(),
            Self::Net if version[0] == 2 => Self::NetStandard.profiles().next(),
            _ => Self::NetFramework.profiles().next(),
        }
    }
}

impl Default for Platform {
    /// The newest .NET that the table has.
    fn default() -> Self {
        Self::new(Runtime::Net, Runtime::Net.profiles().last().map(Entry::version).unwrap_or_default())
    }
}

impl Platform {
    pub fn new(runtime: Runtime, version: Version) -> Self {
        let profiles = runtime.profiles();
        let above = profiles.clone().find(|it| it.version() >= version).or(profiles.clone().last());
        let below = profiles.filter(|it| it.version() <= version).last().or_else(|| runtime.predecessor(version));
        let [above, below] = [above, below].map(|entry| entry.map(|it| it.profiles).unwrap_or_default());
        let (has_asp_net_core, has_windows_desktop, has_unknown_framework) = Default::default();
        Self { runtime, version, above, below, has_asp_net_core, has_windows_desktop, has_unknown_framework }
    }

    /// Those that the table has exactly, oldest first.
    pub fn all() -> impl Iterator<Item = Self> {
        let versions = |runtime: Runtime| runtime.profiles().map(move |it| Self::new(runtime, it.version()));
        [Runtime::NetFramework, Runtime::NetStandard, Runtime::Net].into_iter().flat_map(versions)
    }

    pub fn mono() -> Self {
        Self::new(Runtime::Mono, [4, 8, 0, 0])
    }

    /// With the shared frameworks that a `runtimeconfig.json` or a project names.
    pub fn with_shared<'n>(mut self, frameworks: impl IntoIterator<Item = &'n str>) -> Self {
        for name in frameworks {
            // WPF and Windows Forms are profiles of one framework, and are named after it.
            let is = |known: &str| name.get(..known.len()).is_some_and(|start| start.eq_ignore_ascii_case(known));
            self.has_asp_net_core |= is(ASP_NET_CORE);
            self.has_windows_desktop |= is(WINDOWS_DESKTOP);
            self.has_unknown_framework |= ![NET, ASP_NET_CORE, WINDOWS_DESKTOP].into_iter().any(is);
        }
        self
    }

    /// Another version of .NET, with the same shared frameworks.
    pub fn rolled_to(self, major: u16, minor: u16) -> Self {
        let Self { runtime, version, above, below, .. } = Self::new(Runtime::Net, [major, minor, 0, 0]);
        Self { runtime, version, above, below, ..self }
    }

    /// Its own version of an assembly that follows the version of .NET, if a caller asks for a later one.
    pub fn too_old_for(self, assembly: &SimpleName, asked: Version) -> Option<Version> {
        let own = self.version_of(assembly)?;
        if Some(own[0]) == self.net_major() && own[0] < asked[0] { Some(own) } else { None }
    }

    /// One of whose types nothing is built in.
    pub fn without_table(self) -> Self {
        Self { above: Profiles(0), below: Profiles(0), ..self }
    }

    pub fn has_unknown_framework(self) -> bool {
        self.has_unknown_framework
    }

    /// Of assemblies that load together, the highest says where they run.
    pub fn rank(self) -> (Runtime, Version) {
        (self.runtime, self.version)
    }

    /// The major version of .NET Core or .NET.
    pub fn net_major(self) -> Option<u16> {
        if self.runtime == Runtime::Net { Some(self.version[0]) } else { None }
    }

    /// With the minor version.
    pub fn net_version(self) -> Option<(u16, u16)> {
        Some((self.net_major()?, self.version[1]))
    }

    /// The profile that its types come from.
    pub fn profile_above(self) -> Profiles {
        self.above
    }

    /// The profile that its extension methods come from.
    pub fn profile_below(self) -> Profiles {
        self.below
    }

    /// The table has each .NET Framework that added to LINQ, and so stands for those between.
    pub fn is_in_table(self) -> bool {
        let is_between = self.runtime == Runtime::NetFramework && self.version >= [4, 5, 0, 0];
        is_between || self.runtime.profiles().any(|it| it.version() == self.version)
    }

    /// Only .NET still gains methods.
    pub fn is_newer_than_table(self) -> bool {
        self.runtime == Runtime::Net && self.runtime.profiles().all(|it| it.version() < self.version)
    }

    pub fn has(self, assembly: &SimpleName) -> bool {
        self.version_of(assembly).is_some()
    }

    /// `None` if the platform lacks the assembly.
    pub fn version_of(self, assembly: &SimpleName) -> Option<Version> {
        let frameworks = [
            (self.runtime.framework(), true),
            ("Mono", self.runtime == Runtime::Mono),
            (ASP_NET_CORE, self.has_asp_net_core),
            (WINDOWS_DESKTOP, self.has_windows_desktop),
        ];
        let entries = frameworks.iter().filter(|(_, is_there)| *is_there);
        let entries = entries.flat_map(|(framework, _)| table::entries(&[framework, "/", assembly]));
        // Each .NET Framework replaces the one before it, so a program runs on the newest.
        let is_updated = matches!(self.runtime, Runtime::NetFramework | Runtime::Mono);
        let listed = entries.filter(|it| is_updated || it.profiles.meet(self.above)).map(Entry::version).max()?;
        Some(self.as_own_version(listed))
    }

    /// From .NET 5 on, a framework's assemblies have its major version. Before, packages with their names were facades.
    fn as_own_version(self, listed: Version) -> Version {
        match self.net_major() {
            Some(major) if !self.is_in_table() && listed[0] >= 5 => [major.max(5), 0, 0, 0],
            _ => listed,
        }
    }
}

/// As a project names it: `net472`, `netstandard2.0`, `net8.0`.
impl fmt::Display for Platform {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let [major, minor, build, _] = self.version;
        match self.runtime {
            Runtime::NetFramework | Runtime::Mono if build > 0 => write!(f, "net{major}{minor}{build}"),
            Runtime::NetFramework | Runtime::Mono => write!(f, "net{major}{minor}"),
            Runtime::NetStandard => write!(f, "netstandard{major}.{minor}"),
            Runtime::Net if major < 5 => write!(f, "netcoreapp{major}.{minor}"),
            Runtime::Net => write!(f, "net{major}.{minor}"),
        }
    }
}

/// Whether some platform has it. The prefix `System.` does not tell: System.Reactive is a package like any other.
/// Hand-written IL leaves the key out of its references, and they still lead to the framework.
pub fn is_framework_assembly(name: &str, key_token: Option<&str>) -> bool {
    key_token.is_none_or(|token| KEY_TOKENS.contains(&token)) && table::entries(&["assembly/", name]).next().is_some()
}

/// Microsoft.Bcl.AsyncInterfaces and its like are packages that bring a type to older frameworks, and forward it on newer ones.
pub fn is_framework_type(namespace: &str, name: &str, key_token: &str) -> bool {
    KEY_TOKENS.contains(&key_token) && table::chunks_with_type(namespace, name).any(|it| it.profiles != Profiles(0))
}

/// Older projects got their framework as a package of its name.
pub fn is_framework_package(id: &str) -> bool {
    [Runtime::NetStandard, Runtime::Net].iter().any(|runtime| runtime.framework().eq_ignore_ascii_case(id))
}

/// In any version. Most of these are packages too.
pub fn is_in_asp_net_core(assembly: &SimpleName) -> bool {
    table::entries(&[ASP_NET_CORE, "/", assembly]).next().is_some()
}

/// The assemblies that define `System.Object`, on one platform or another.
pub fn core_libraries() -> [SimpleName; 4] {
    ["System.Private.CoreLib", "System.Runtime", "mscorlib", "netstandard"].map(SimpleName::of)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn net(major: u16) -> Platform {
        Platform::new(Runtime::Net, [major, 0, 0, 0])
    }

    #[test]
    fn both_the_name_and_the_key_must_be_the_frameworks() {
        for (name, key_token, expected) in [
            ("System.Runtime", Some("b03f5f7f11d50a3a"), true),
            ("mscorlib", None, true),
            ("System.Drawing.Common", Some("cc7b13ffcd2ddd51"), true),
            ("Microsoft.Bcl.AsyncInterfaces", Some("cc7b13ffcd2ddd51"), false),
            ("System.Reactive", Some("94bc3704cddfc263"), false),
            ("System.IdentityModel.Tokens.Jwt", Some("31bf3856ad364e35"), false),
            ("System.Memory", Some("0123456789abcdef"), false),
        ] {
            assert_eq!(is_framework_assembly(name, key_token), expected, "{name}");
        }
    }

    #[test]
    fn each_platform_has_its_own_assemblies_and_versions() {
        let desktop = Platform::new(Runtime::NetFramework, [4, 6, 2, 0]);
        for (platform, assembly, major) in [
            (net(8), "System.Text.Json", Some(8)),
            (net(8), "system.private.corelib", Some(8)),
            (net(8), "System.IO.Pipelines", None),
            (net(8).with_shared([ASP_NET_CORE]), "System.IO.Pipelines", Some(8)),
            (net(9), "System.IO.Pipelines", Some(9)),
            (net(10), "Microsoft.Bcl.AsyncInterfaces", None),
            (net(10), "System.Windows.Forms", None),
            (net(10).with_shared(["Microsoft.WindowsDesktop.App.WPF"]), "PresentationFramework", Some(10)),
            (net(7), "System.Text.Json", Some(7)),
            (net(99), "System.Text.Json", Some(99)),
            (net(99), "mscorlib", Some(4)),
            (desktop, "System.Web", Some(4)),
            (desktop, "System.Memory", None),
            (desktop, "Mono.Posix", None),
            (Platform::mono(), "Mono.Posix", Some(4)),
        ] {
            let version = platform.version_of(&assembly.into());
            assert_eq!(version.map(|[major, ..]| major), major, "{assembly} on {platform}");
        }
    }

    #[test]
    fn a_version_that_the_table_lacks_gets_the_nearest() {
        let (standard, newest) = (Platform::new(Runtime::NetStandard, [2, 1, 0, 0]), Platform::default());
        for (major, below, above) in
            [(8, net(8), net(8)), (7, net(6), net(8)), (3, standard, net(6)), (99, newest, newest)]
        {
            assert_eq!([net(major).below, net(major).above], [below.below, above.above], "{major}");
        }
    }
}
