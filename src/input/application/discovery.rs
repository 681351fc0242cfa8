//! Sorts the callers of one run into applications.

use std::sync::Arc;

use itertools::Itertools;

use super::loader::{Application, Loader};
use super::programs::Folder;
use crate::base::Result;
use crate::gap::{Gap, Gaps};
use crate::input::{AssemblyFile, Framework, Release};
use crate::platform::Platform;

type Files = Vec<Arc<AssemblyFile>>;

pub struct Discovery {
    /// For callers with no program in sight.
    pub framework: Option<Framework>,
    pub is_mono: bool,
    pub may_use_installed: bool,
}

impl Discovery {
    /// Each of `callers` comes with the assemblies that count of it. `hosts` are what they are checked against.
    pub fn applications(
        &self,
        callers: &[(&Release, Files)],
        hosts: &[Release],
        gaps: &mut Gaps,
    ) -> Result<Vec<Application>> {
        let (mut programs, mut plugins, mut loose) = (Vec::new(), Vec::new(), Vec::new());
        for (release, files) in callers {
            let found = self.programs_in(release, gaps)?;
            let mut rest = files.clone();
            rest.retain(|file| !found.iter().any(|it| it.callers.iter().any(|caller| caller.name() == file.name())));
            loose.push(rest);
            for application in found {
                if application.is_deployed { programs.push(application) } else { plugins.push(application) }
            }
        }

        let mut host = None;
        for release in hosts {
            host = host.or(self.programs_in(release, gaps)?.into_iter().find(|it| it.is_deployed));
        }
        let host = host.or(programs.first().cloned());
        let mut all = self.of_loose(&loose, &programs, host.as_ref());
        for mut plugin in plugins {
            // What it does not carry comes from its host.
            if hosts.is_empty() {
                plugin.own_files.extend(host.iter().flat_map(|host| host.own_files.clone()));
            }
            all.push(plugin);
        }
        for program in programs {
            // The libraries that are given take the place of its own, and of any that it lacks.
            all.push(if hosts.is_empty() {
                program
            } else {
                Application { callers: program.callers.clone(), runtimes: program.runtimes.clone(), ..inside(&program) }
            });
        }

        if self.is_mono {
            for application in &mut all {
                application.loader = Loader::Mono;
                application.platform = Platform::mono();
            }
        }
        gaps.extend(all.iter().flat_map(|application| application.shared.clone()).map(Gap::InstalledFramework));
        Ok(all)
    }

    fn programs_in(&self, release: &Release, gaps: &mut Gaps) -> Result<Vec<Application>> {
        let ([build], Some(path)) = (&release.builds[..], release.folder()) else { return Ok(Vec::new()) };
        let folder = Folder { path, files: &build.files, may_use_installed: self.may_use_installed };
        let mut found = folder.applications(gaps)?;
        // Of a program that is named alone, only that file is checked, and the rest of its folder are references.
        if release.siblings.is_some() {
            found.truncate(1);
            for application in &mut found {
                *application = Application {
                    callers: build.files.clone(),
                    is_deployed: application.is_deployed,
                    ..inside(application)
                };
            }
        }
        Ok(found)
    }

    /// Assemblies that no program leads to. Where folders carry different copies of one, each gets its own.
    fn of_loose(&self, folders: &[Files], programs: &[Application], host: Option<&Application>) -> Vec<Application> {
        let is_desktop = self.framework.as_ref().is_some_and(Framework::is_desktop);
        let loader = if is_desktop { Loader::Desktop(None) } else { Loader::Core };
        // .NET Standard is no runtime, so its code is taken to run on the newest .NET.
        let runnable = self.framework.as_ref().filter(|it| it.is_desktop() || it.core_major().is_some());
        let platform = runnable.and_then(Framework::platform).unwrap_or_default();
        let base = host.map_or(
            Application { loader, platform, framework: self.framework.clone(), ..Application::default() },
            inside,
        );
        // No program that is checked here redirects for what it never loads.
        let base = if programs.is_empty() || base.is_core() {
            base
        } else {
            Application { loader: Loader::Desktop(None), ..base }
        };

        let mut all: Files = folders.concat();
        all.sort_by_cached_key(|file| {
            (file.name().clone(), std::cmp::Reverse(file.identity().version), file.label.clone())
        });
        all.dedup_by(|a, b| a.has_same_metadata(b));
        let groups = if all.iter().map(|file| file.name()).all_unique() { vec![all.clone()] } else { folders.to_vec() };
        let groups = groups.into_iter().filter(|callers| !callers.is_empty());
        groups.map(|callers| Application { callers, ..base.clone() }).collect()
    }
}

/// For code that runs in a host's process, and of which it is not known where else its references come from.
fn inside(host: &Application) -> Application {
    Application {
        loader: host.loader.clone(),
        framework: host.framework.clone(),
        shared: host.shared.clone(),
        platform: host.platform,
        ..Application::default()
    }
}
