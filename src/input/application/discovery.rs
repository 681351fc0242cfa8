//! Sorts the callers of one run into applications.

use std::cmp::Reverse;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use itertools::Itertools;
use rayon::prelude::*;

use super::loader::{Application, InHost, Loader};
use super::plugins::{self, Isolation, inside};
use super::programs::Folder;
use super::runtime::Demand;
use crate::base::{Result, SimpleName, file};
use crate::gap::{Gap, Gaps};
use crate::input::{AssemblyFile, Cache, Framework, Release, open_path};
use crate::platform::Platform;

type Files = Vec<Arc<AssemblyFile>>;

pub struct Discovery<'d> {
    /// For callers with no program in sight.
    pub framework: Option<Framework>,
    /// By `--framework`.
    pub asked: Option<&'d Framework>,
    pub is_mono: bool,
    /// In place of what the host's code tells.
    pub isolation: Option<Isolation>,
    pub may_use_installed: bool,
    pub cache: &'d Cache,
}

impl Discovery<'_> {
    /// Each of `callers` comes with the assemblies that count of it. `hosts` are what they are checked against.
    pub fn applications(
        &self,
        callers: &[(&Release, Files)],
        hosts: &[Release],
        gaps: &mut Gaps,
    ) -> Result<Vec<Application>> {
        let mut found =
            self.programs_in_each(callers.iter().map(|(release, _)| *release).collect(), hosts.is_empty(), gaps)?;
        let of_hosts = self.programs_in_each(hosts.iter().collect(), true, gaps)?;
        let host = choose_host(&of_hosts).or_else(|| choose_host(&found));

        let (mut programs, mut plugins, mut loose, mut apart) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for ((release, files), found) in callers.iter().zip(&mut found) {
            if found.is_empty()
                && host.is_some()
                && release.siblings.is_none()
                && let Some(folder) = self.folder(release)
            {
                *found = folder.plugins_without_config(gaps)?;
            }
            let taken: HashSet<_> = found.iter().flat_map(|it| &it.callers).map(|file| file.name()).collect();
            let unused: Files = files.iter().filter(|file| !taken.contains(file.name())).cloned().collect();
            // What lies beside a program for .NET Framework is not for a host on .NET, nor the reverse.
            let own = found.iter().find(|it| it.is_deployed);
            match own.zip(host.as_ref()) {
                Some((own, host)) if hosts.is_empty() && own.is_core() != host.is_core() => {
                    apart.push((own.clone(), unused))
                }
                _ => loose.push(unused),
            }
            for application in found.drain(..) {
                if application.is_deployed { programs.push(application) } else { plugins.push(application) }
            }
        }

        let is_given = of_hosts.iter().flatten().any(|it| it.is_deployed);
        let mut all = self.of_loose(loose, &programs, host.as_ref(), is_given);
        for (own, files) in apart {
            all.extend(self.of_loose(vec![files], &programs, Some(&own), false));
        }
        match &host {
            Some(host) => {
                let isolation = self.isolation.unwrap_or_else(|| Isolation::of(host));
                all.extend(plugins::load_into(host, isolation, &plugins));
            }
            // What it lists and lacks, its host may have.
            None => all.extend(plugins.into_iter().map(|it| Application {
                absences: HashMap::default(),
                is_platform_certain: false,
                ..it
            })),
        }
        for mut program in programs {
            if hosts.is_empty() {
                drop_what_the_framework_replaces(&mut program);
                all.push(program);
            } else {
                // The libraries that are given take the place of its own, and of any that it lacks.
                all.push(Application {
                    callers: program.callers.clone(),
                    runtimes: program.runtimes.clone(),
                    ..inside(&program)
                });
            }
        }
        let (on_net, on_others): (Vec<_>, Vec<_>) = all.iter_mut().partition(|it| it.is_core());
        add_later_files(on_net);
        add_later_files(on_others);

        if self.is_mono {
            for application in &mut all {
                application.loader = Loader::Mono;
                application.platform = Platform::mono();
            }
        }
        gaps.extend(all.iter().flat_map(|application| application.shared.clone()).map(Gap::InstalledFramework));
        Ok(all)
    }

    fn folder<'f>(&'f self, release: &'f Release) -> Option<Folder<'f>> {
        let [build] = &release.builds[..] else { return None };
        let path =
            if release.is_bundle { file::folder_of(release.path.as_ref()?).to_owned() } else { release.folder()? };
        Some(Folder {
            names: file::list(&path).unwrap_or_default().iter().map(|it| file::name(it)).collect(),
            path,
            files: &build.files,
            is_bundle: release.is_bundle,
            asked: self.asked,
            may_use_installed: self.may_use_installed,
            cache: self.cache,
        })
    }

    fn programs_in_each(
        &self,
        releases: Vec<&Release>,
        is_run: bool,
        gaps: &mut Gaps,
    ) -> Result<Vec<Vec<Application>>> {
        let search = |release| {
            let mut gaps = Gaps::default();
            (self.programs_in(release, is_run, &mut gaps), gaps)
        };
        let (found, of_each): (Vec<_>, Vec<_>) = releases.into_par_iter().map(search).unzip();
        gaps.extend(of_each.into_iter().flatten());
        found.into_iter().collect()
    }

    /// `is_run` says that no other libraries are given for it.
    fn programs_in(&self, release: &Release, is_run: bool, gaps: &mut Gaps) -> Result<Vec<Application>> {
        let Some(folder) = self.folder(release) else { return Ok(Vec::new()) };
        let (Some(siblings), [named]) = (&release.siblings, folder.files) else { return folder.applications(gaps) };

        let mut found = folder.applications_of(named, gaps)?;
        if is_run && found.iter().any(|application| application.is_deployed) {
            // A program that is named by its file is that program, with what it loads from its folder.
            let whole = open_path(siblings)?;
            let others = whole.files().filter(|file| file.name() != named.name());
            let files: Files = std::iter::once(named).chain(others).cloned().collect();
            return Folder { files: &files, ..folder }.applications_of(named, gaps);
        }
        // Only that file is checked, and the rest of its folder are references.
        found.truncate(1);
        if found.is_empty() {
            found = folder.applications(gaps)?;
        }
        let alone =
            |it: &Application| Application { callers: vec![named.clone()], is_deployed: it.is_deployed, ..inside(it) };
        Ok(found.iter().filter(|it| it.main.as_ref().is_none_or(|main| main == named.name())).map(alone).collect())
    }

    /// Assemblies that no program leads to. Where folders carry different copies of one, each gets its own.
    fn of_loose(
        &self,
        mut folders: Vec<Files>,
        programs: &[Application],
        host: Option<&Application>,
        is_host_given: bool,
    ) -> Vec<Application> {
        let mut base = host.map_or_else(|| self.with_no_program(), inside);
        if let Some(host) = host
            && is_host_given
        {
            base.in_host = Some(InHost::default());
            drop_copies_of_host(&mut folders, host);
        }
        // No program that is checked here redirects for what it never loads.
        if !programs.is_empty() && !base.is_core() {
            base.loader = Loader::Desktop(None);
        }

        let mut all: Files = folders.concat();
        all.sort_by_cached_key(|file| (file.name().clone(), Reverse(file.identity().version), file.label.clone()));
        all.dedup_by(|a, b| a.has_same_metadata(b));
        let groups = if all.iter().map(|file| file.name()).all_unique() { vec![all] } else { folders };
        let groups = groups.into_iter().filter(|callers| !callers.is_empty());
        groups.map(|callers| Application { callers, ..base.clone() }).collect()
    }

    fn with_no_program(&self) -> Application {
        if let Some(demand) = self.asked.and_then(|asked| Demand::of(asked, vec![])) {
            // Its host may have any shared framework.
            let runtime = demand.application(self.may_use_installed);
            return Application { framework: self.framework.clone(), ..runtime };
        }
        let is_desktop = self.framework.as_ref().is_some_and(Framework::is_desktop);
        // .NET Standard is no runtime, so its code is taken to run on the newest .NET.
        let runnable = self.framework.as_ref().filter(|it| it.is_desktop() || it.core_major().is_some());
        Application {
            loader: if is_desktop { Loader::Desktop(None) } else { Loader::Core },
            platform: runnable.and_then(Framework::platform).unwrap_or_default(),
            framework: self.framework.clone(),
            ..Application::default()
        }
    }
}

/// Of the programs in the first folder that has any, one that has load contexts.
fn choose_host(folders: &[Vec<Application>]) -> Option<Application> {
    let folder = folders.iter().find(|found| found.iter().any(|it| it.is_deployed))?;
    let mut programs = folder.iter().filter(|it| it.is_deployed);
    if programs.clone().map(|it| &it.main).all_equal() {
        return programs.next().cloned();
    }
    programs.clone().find(|it| Isolation::of(it) == Isolation::Isolated).or(programs.next()).cloned()
}

/// With no `deps.json`, a plug-in gets its host's copy of an assembly, and its own is never loaded.
fn drop_copies_of_host(folders: &mut [Files], host: &Application) {
    let of_host: HashSet<_> = host.own_files.iter().map(|file| file.name()).collect();
    if folders.iter().flatten().any(|file| !of_host.contains(file.name())) {
        for files in folders {
            files.retain(|file| !of_host.contains(file.name()));
        }
    }
}

/// A self-contained program carries its own framework.
fn drop_what_the_framework_replaces(program: &mut Application) {
    if program.own_files.iter().all(|file| file.identity().name != "System.Private.CoreLib") {
        let [own_files, callers] = [&program.own_files, &program.callers]
            .map(|files| files.iter().filter(|file| !program.framework_replaces(file)).cloned().collect());
        (program.own_files, program.callers) = (own_files, callers);
    }
}

/// For what is no whole program: its own folder first, then its host's, then the highest copy of any other.
fn add_later_files(mut all: Vec<&mut Application>) {
    let mut highest = HashMap::<SimpleName, Arc<AssemblyFile>>::default();
    for file in
        all.iter().flat_map(|it| &it.callers).sorted_by_key(|file| (Reverse(file.identity().version), &file.label))
    {
        highest.entry(file.name().clone()).or_insert_with(|| file.clone());
    }
    for application in all.iter_mut().filter(|it| !it.is_deployed || it.own_files.is_empty()) {
        let of_host = application.in_host.iter().flat_map(|it| &it.host_files);
        let mut files: Files = application.callers.iter().chain(of_host).cloned().collect();
        let mut seen: HashSet<_> = files.iter().map(|file| file.name().clone()).collect();
        let mut next = 0;
        while let Some(file) = files.get(next).cloned() {
            files.extend(
                file.reference_names()
                    .filter(|name| seen.insert(name.clone()))
                    .filter_map(|name| highest.get(&name))
                    .cloned(),
            );
            next += 1;
        }
        application.later_files = files;
    }
}
