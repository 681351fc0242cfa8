//! Finds the framework assemblies of the .NET or Mono on this machine.

use std::env;
use std::path::{Path, PathBuf};

use itertools::Itertools;

use crate::base::PackageId;
use crate::base::file;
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

/// The folders that a `runtimeconfig.json` rolls forward to: the lowest fitting minor version, at its highest patch.
/// Empty unless all are installed.
pub fn shared<'a>(frameworks: impl Iterator<Item = (&'a str, &'a str)>) -> Vec<PathBuf> {
    // Every other framework stands on the base one.
    let with_base = frameworks.flat_map(|(name, version)| [(name, version), ("Microsoft.NETCore.App", version)]);
    let folders = with_base.map(|(name, version)| {
        if !PackageId::from(name).is_valid() {
            return None;
        }
        let lowest = PackageVersion::parse(version)?;
        let all = file::list(&dotnet_root()?.join("shared").join(name)).ok()?;
        let versions =
            all.into_iter().filter_map(|folder| Some((PackageVersion::parse(&file::name(&folder))?, folder)));
        let fitting = versions.filter(|(version, _)| version.numbers[0] == lowest.numbers[0] && *version >= lowest);
        Some(fitting.max_by_key(|(version, _)| (std::cmp::Reverse(version.numbers[1]), version.clone()))?.1)
    });
    folders.collect::<Option<Vec<_>>>().unwrap_or_default().into_iter().unique().collect()
}

/// A path from the environment, unless it is empty.
pub fn variable(name: &str) -> Option<PathBuf> {
    env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from)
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
