//! Finds the framework assemblies of the .NET or Mono on this machine.

use std::cmp::Reverse;
use std::env;
use std::path::{Path, PathBuf};

use itertools::Itertools;

use crate::base::PackageId;
use crate::base::file;
use crate::base::file::variable;
use crate::input::{Framework, PackageVersion};

/// The folders that suit a framework. A .NET Framework library never meets the assemblies of .NET, nor the reverse.
pub fn folders(framework: Option<&Framework>) -> Vec<PathBuf> {
    if framework.is_some_and(Framework::is_desktop) {
        return desktop().map(|folder| vec![folder.join("Facades"), folder]).unwrap_or_default();
    }
    let Some(root) = dotnet_root() else { return Vec::new() };
    let major = framework.and_then(Framework::core_major);
    let names = ["Microsoft.NETCore.App", "Microsoft.AspNetCore.App", "Microsoft.WindowsDesktop.App"];
    let folder = |name| {
        let pack = best_version(&root.join(format!("packs/{name}.Ref")), major);
        let pack = pack.and_then(|pack| file::list(&pack.join("ref")).ok()?.pop());
        pack.or_else(|| best_version(&root.join("shared").join(name), major))
    };
    names.into_iter().filter_map(folder).collect()
}

/// Which installed versions a program accepts (`rollForward`).
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum RollForward {
    Disable,
    LatestPatch,
    #[default]
    Minor,
    LatestMinor,
    Major,
    LatestMajor,
}

impl RollForward {
    pub fn parse(text: &str) -> Option<Self> {
        let all = [Self::Disable, Self::LatestPatch, Self::Minor, Self::LatestMinor, Self::Major, Self::LatestMajor];
        all.into_iter().find(|policy| format!("{policy:?}").eq_ignore_ascii_case(text))
    }

    /// The latest of those that it accepts, or else the latest patch of the lowest.
    fn choose<T>(self, lowest: &PackageVersion, installed: Vec<(PackageVersion, T)>) -> Option<(PackageVersion, T)> {
        let fixed_parts = match self {
            Self::Disable => 3,
            Self::LatestPatch => 2,
            Self::Minor | Self::LatestMinor => 1,
            Self::Major | Self::LatestMajor => 0,
        };
        let is_accepted =
            |it: &PackageVersion| it.numbers[..fixed_parts] == lowest.numbers[..fixed_parts] && it >= lowest;
        let accepted = installed.into_iter().filter(|(version, _)| is_accepted(version));
        if matches!(self, Self::LatestMinor | Self::LatestMajor) {
            return accepted.max_by_key(|(version, _)| version.clone());
        }
        accepted.max_by_key(|(version, _)| (Reverse([version.numbers[0], version.numbers[1]]), version.clone()))
    }
}

/// The shared frameworks that a program runs on.
pub struct Shared {
    /// Of .NET itself.
    pub version: PackageVersion,
    pub folders: Vec<PathBuf>,
}

/// `None` unless all are installed. Every other framework stands on the base one.
pub fn shared(names: &[&str], lowest: &PackageVersion, policy: RollForward) -> Option<Shared> {
    let root = dotnet_root()?.join("shared");
    let mut found = Vec::new();
    for name in ["Microsoft.NETCore.App"].iter().chain(names).unique() {
        if !PackageId::from(*name).is_valid() {
            return None;
        }
        let folders = file::list(&root.join(name)).ok()?.into_iter();
        let versions = folders.filter_map(|folder| Some((PackageVersion::parse(&file::name(&folder))?, folder)));
        found.push(policy.choose(lowest, versions.collect())?);
    }
    Some(Shared { version: found[0].0.clone(), folders: found.into_iter().map(|(_, folder)| folder).collect() })
}

fn dotnet_root() -> Option<PathBuf> {
    let host = format!("dotnet{}", env::consts::EXE_SUFFIX);
    let on_path = || {
        let found =
            env::split_paths(&env::var_os("PATH")?).find_map(|folder| folder.join(&host).canonicalize().ok())?;
        found.parent().map(Path::to_owned)
    };
    let usual = || {
        let system = ["/usr/share/dotnet", "/usr/lib/dotnet", "/usr/local/share/dotnet"].map(PathBuf::from);
        let own = [variable("ProgramFiles").map(|it| it.join("dotnet")), env::home_dir().map(|it| it.join(".dotnet"))];
        system.into_iter().chain(own.into_iter().flatten()).find(|root| root.join("shared").is_dir())
    };
    variable("DOTNET_ROOT").or_else(on_path).or_else(usual)
}

/// The newest of the major version wanted, else the newest of all.
fn best_version(folder: &Path, major: Option<u32>) -> Option<PathBuf> {
    let versions =
        file::list(folder).ok()?.into_iter().filter_map(|it| Some((PackageVersion::parse(&file::name(&it))?, it)));
    versions.max_by_key(|(version, _)| (Some(version.numbers[0]) == major, version.clone())).map(|(_, folder)| folder)
}

fn desktop() -> Option<PathBuf> {
    let packs =
        variable("ProgramFiles(x86)").map(|it| it.join("Reference Assemblies/Microsoft/Framework/.NETFramework"));
    let packs = packs.and_then(|packs| file::list(&packs).ok()).unwrap_or_default().into_iter().rev();
    let windows = variable("WINDIR").map(|it| it.join("Microsoft.NET/Framework/v4.0.30319"));
    let mono = ["/usr", "/usr/local", "/opt/homebrew", "/Library/Frameworks/Mono.framework/Versions/Current"];
    let mono = mono.map(|prefix| Path::new(prefix).join("lib/mono/4.5"));
    packs.chain(windows).chain(mono).find(|folder| folder.join("mscorlib.dll").is_file())
}
