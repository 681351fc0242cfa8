//! Turns an assets file into applications: one for each framework, and each set of runtimes that load the same files.

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};
use std::time::Duration;

use rayon::prelude::*;

use super::assets::Assets;
use super::built::newest_build;
use super::locate::{ProjectFile, assets_of, modified};
use crate::base::{Error, OrBlame, PackageId, Result, file, limits};
use crate::input::Packages;
use crate::input::application::target::{FrameworkTarget, TargetLibrary, split_key};
use crate::input::application::{Application, Demand, Graph, Loader, Package};
use crate::input::files::tree;
use crate::input::runtime::RuntimeGraph;
use crate::input::{Cache, Context, Dependency, FeedOptions, Framework, Opened};

/// A checkout or a copy writes files in any order.
const CLOCK_SLACK: Duration = Duration::from_secs(2);

pub struct Project {
    pub name: String,
    pub file: PathBuf,
    /// Its `Directory.Packages.props`.
    pub central_file: Option<PathBuf>,
    /// The files of the projects that it refers to.
    pub references: BTreeMap<PackageId, PathBuf>,
    pub applications: Vec<Application>,
    /// Where other versions of its packages are.
    pub packages: Packages,
    /// All that it targets, each with the project's own name for it.
    pub frameworks: Vec<(String, Framework)>,
    /// The name of a file that was changed after the restore.
    pub newer_file: Option<String>,
}

struct Reader<'r> {
    assets: &'r Assets,
    label: String,
    /// The project's.
    folder: &'r Path,
    packages: &'r Packages,
    cache: &'r Cache,
    may_use_installed: bool,
}

impl Project {
    /// With `only`, the other frameworks are left out.
    pub fn read(place: &ProjectFile, only: &[Framework], context: &Context, opened: &Opened) -> Result<Self> {
        let path = match place {
            ProjectFile::Project(project) => assets_of(project)?,
            ProjectFile::Assets(path) => path.clone(),
        };
        let assets = Assets::parse(&file::read_text(&path, limits::ASSETS_BYTES)?).or_blame(path.display())?;
        let project = project_file(place, &assets)?;
        let folder = file::folder_of(&project);
        let package_folders = assets.package_folders.iter().map(|it| file::resolved(&folder.join(native(it))));
        let feeds = FeedOptions { restore_sources: sources(&assets, folder), ..context.feeds.clone() };
        let packages = Packages::of_project(package_folders.collect(), &feeds, folder, opened);

        let name = match assets.project_name() {
            "" => project.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
            stated => stated.to_owned(),
        };
        let reader = Reader {
            assets: &assets,
            label: path.display().to_string(),
            folder,
            packages: &packages,
            cache: &context.cache,
            may_use_installed: !context.hermetic,
        };
        let (mut applications, mut frameworks) = (Vec::new(), Vec::new());
        for (key, target) in &assets.targets {
            let (alias, runtime) = key.split_once('/').map_or((&**key, None), |(alias, it)| (alias, Some(it)));
            let targeted = (alias.to_owned(), assets.framework(alias));
            let is_built = runtime.is_some() || !assets.has_one_runtime();
            if is_built && (only.is_empty() || only.iter().any(|asked| means(asked, &targeted))) {
                applications.extend(reader.applications(&name, alias, runtime, target)?);
            }
            frameworks.push(targeted);
        }
        let above = file::resolved(&project);
        let central_file =
            above.ancestors().map(|folder| folder.join("Directory.Packages.props")).find(|it| it.is_file());
        let newer_file =
            newer_than(&path, [Some(&project), central_file.as_ref()].into_iter().flatten()).map(|it| file::name(it));
        let projects = assets.libraries.iter().filter(|(_, origin)| origin.is_project());
        let references =
            projects.filter_map(|(key, it)| Some((split_key(key)?.0.into(), folder.join(native(&it.path))))).collect();
        Ok(Self { name, file: project, central_file, references, applications, packages, frameworks, newer_file })
    }

    pub fn targets(&self, asked: &Framework) -> bool {
        self.frameworks.iter().any(|targeted| means(asked, targeted))
    }
}

/// `net8.0-android` means the framework whatever the platform's version.
fn means(asked: &Framework, (alias, framework): &(String, Framework)) -> bool {
    asked.canonical_name() == framework.canonical_name() || asked.name().eq_ignore_ascii_case(alias)
}

/// A path that may have been written on Windows.
fn native(path: &str) -> String {
    path.replace('\\', std::path::MAIN_SEPARATOR_STR)
}

fn project_file(place: &ProjectFile, assets: &Assets) -> Result<PathBuf> {
    let stated = PathBuf::from(native(assets.project_path()));
    let name = file::name(&stated);
    match place {
        // Two projects in one folder share `obj`.
        ProjectFile::Project(given)
            if given.with_file_name(&name).is_file() && !is_same(given, &given.with_file_name(&name)) =>
        {
            Err(Error::new(given.display(), format!("its assets file is that of {name}; run `dotnet restore` on it")))
        }
        ProjectFile::Project(given) => Ok(given.clone()),
        ProjectFile::Assets(path) => {
            let above = file::folder_of(file::folder_of(&file::resolved(path))).join(name);
            Ok(if !above.is_file() && stated.is_absolute() && stated.is_file() { stated } else { above })
        }
    }
}

fn is_same(first: &Path, second: &Path) -> bool {
    same_file::is_same_file(first, second).unwrap_or(true)
}

/// A folder that is not on this machine is left out, as the SDK names one of its own.
fn sources(assets: &Assets, folder: &Path) -> Vec<String> {
    let place = |source: &String| {
        let path = folder.join(native(source));
        if source.contains("://") {
            Some(source.clone())
        } else if path.is_dir() {
            Some(path.display().to_string())
        } else {
            None
        }
    };
    assets.sources().filter_map(place).collect()
}

/// The first of the files that was changed after the restore.
fn newer_than<'p>(assets: &Path, mut files: impl Iterator<Item = &'p PathBuf>) -> Option<&'p PathBuf> {
    // A restore that changes no package leaves the assets file as it is, and writes only its cache.
    let restored = modified(assets).max(modified(&assets.with_file_name("project.nuget.cache")))?;
    files.find(|path| modified(path) > restored.checked_add(CLOCK_SLACK))
}

/// Whether a path stays below the folder that it is joined to.
fn stays_below(path: &str) -> bool {
    Path::new(&native(path)).components().all(|part| matches!(part, Component::Normal(_)))
}

impl Reader<'_> {
    fn applications(
        &self,
        project: &str,
        name: &str,
        runtime: Option<&str>,
        target: &FrameworkTarget,
    ) -> Result<Vec<Application>> {
        let framework = self.assets.framework(name);
        let shared = self.assets.shared_frameworks(name, target);
        let runtime_of_project = match Demand::of(&framework, shared.iter().map(|name| name.as_str()).collect()) {
            Some(demand) => demand.application(self.may_use_installed),
            None => Application {
                loader: if framework.is_desktop() { Loader::Redirecting } else { Loader::Core },
                platform: framework.platform().unwrap_or_default(),
                ..Application::default()
            },
        };
        let base = Application { is_restored: true, framework: Some(framework.clone()), ..runtime_of_project };
        let mut applications = Vec::new();
        for runtimes in runtime_groups(target, runtime, &framework, self.assets.runtime_graph(name)) {
            let mut graph = Graph::new(project.to_owned(), self.assets.references(name));
            graph.declared = self.assets.declared(name);
            let runtime = runtimes.first().map(String::as_str);
            let packages: Vec<_> = target.0.par_iter().map(|(key, it)| self.package(key, it, runtime)).collect();
            let mut unbuilt_projects = Vec::new();
            for (package, library) in packages.into_iter().zip(target.0.values()) {
                let package = package?;
                if package.is_project && package.files.is_empty() && !real_assets(library, runtime).is_empty() {
                    unbuilt_projects.push(package.id.clone());
                }
                graph.insert(package);
            }
            applications.push(Application { runtimes, unbuilt_projects, ..base.with_graph(graph) });
        }
        Ok(applications)
    }

    fn package(&self, key: &str, library: &TargetLibrary, runtime: Option<&str>) -> Result<Package> {
        let (Some((id, version)), Some(origin)) = (split_key(key), self.assets.libraries.get(key)) else {
            return Err(Error::new(&self.label, format!("{key} is not among its libraries; run `dotnet restore`")));
        };
        let dependencies = library.dependencies.iter().map(|(id, range)| Dependency::new(id, range)).collect();
        let is_project = origin.is_project();
        let mut package = Package { id: id.into(), version, is_project, dependencies, files: Vec::new() };

        for asset in real_assets(library, runtime) {
            let file = if is_project {
                let framework = library.framework.as_deref().map(Framework::parse);
                // Under one path, each build is read once for all the projects that refer to it.
                let project = file::resolved(&self.folder.join(native(&origin.path)));
                newest_build(&project, tree::split(asset).1, framework.as_ref(), self.cache)?
            } else {
                self.cache.open(&self.asset_path(&package, &origin.path, asset)?)?
            };
            package.files.extend(file);
        }
        Ok(package)
    }

    fn asset_path(&self, package: &Package, folder: &str, asset: &str) -> Result<PathBuf> {
        if !stays_below(folder) || !stays_below(asset) {
            return Err(Error::new(&self.label, format!("a path of {} leads out of its folder", package.label())));
        }
        self.packages.restored_file(&Path::new(&native(folder)).join(native(asset))).ok_or_else(|| {
            let cause = format!("{asset} of {} is not in the packages folder; run `dotnet restore`", package.label());
            Error::new(&self.label, cause)
        })
    }
}

/// `_._` stands for no file, and for those that are excluded.
fn real_assets<'l>(library: &'l TargetLibrary, runtime: Option<&str>) -> Vec<&'l String> {
    library.assets(runtime).into_iter().map(|(path, _)| path).filter(|path| tree::split(path).1 != "_._").collect()
}

/// A target for one runtime has its files already, and a framework for Windows runs nowhere else.
fn runtime_groups(
    target: &FrameworkTarget,
    runtime: Option<&str>,
    framework: &Framework,
    graph: RuntimeGraph,
) -> Vec<Vec<String>> {
    if let Some(runtime) = runtime {
        return vec![vec![runtime.to_owned()]];
    }
    let mut groups = target.runtime_groups(graph);
    if (framework.is_desktop() || framework.name().contains("-windows")) && groups.len() > 1 {
        for group in &mut groups {
            group.retain(|runtime| runtime.starts_with("win"));
        }
        groups.retain(|group| !group.is_empty());
    }
    groups
}
