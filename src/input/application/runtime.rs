//! The .NET that an application runs on: the installed one that it rolls forward to, or else the built-in table's.

use super::loader::{Application, Loader};
use crate::input::files::installed::{self, RollForward};
use crate::input::{Framework, PackageVersion};
use crate::platform::Platform;

/// What a `runtimeconfig.json`, a project or `--framework` asks for.
pub struct Demand<'d> {
    /// The shared frameworks. `None` for a program that carries its own.
    pub shared: Option<Vec<&'d str>>,
    pub lowest: PackageVersion,
    pub roll_forward: RollForward,
}

impl<'d> Demand<'d> {
    /// `None` unless it is a version of .NET.
    pub fn of(framework: &Framework, shared: Vec<&'d str>) -> Option<Self> {
        let (major, minor) = framework.platform()?.net_version()?;
        // A preview of that version will do.
        let lowest = PackageVersion::parse(&format!("{major}.{minor}.0-0"))?;
        Some(Self { shared: Some(shared), lowest, roll_forward: RollForward::LatestPatch })
    }

    /// An application with no files yet.
    pub fn application(&self, may_use_installed: bool) -> Application {
        let names = self.shared.as_deref().unwrap_or_default();
        // WPF and Windows Forms are profiles of one framework.
        let folders: Vec<_> = names.iter().map(|name| name.find(".App.").map_or(*name, |at| &name[..at + 4])).collect();
        let installed = if may_use_installed && self.shared.is_some() {
            installed::shared(&folders, &self.lowest, self.roll_forward)
        } else {
            None
        };
        let version = installed.as_ref().map_or(&self.lowest, |shared| &shared.version);
        let [major, minor, ..] = version.numbers.map(|number| u16::try_from(number).unwrap_or(u16::MAX));
        Application {
            loader: Loader::Core,
            framework: Some(Framework::parse(&format!(".NETCoreApp{major}.{minor}"))),
            platform: Platform::default().with_shared(names.iter().copied()).rolled_to(major, minor),
            is_platform_certain: installed.is_some() || self.roll_forward != RollForward::LatestMajor,
            shared: installed.map(|shared| shared.folders).unwrap_or_default(),
            ..Application::default()
        }
    }
}
