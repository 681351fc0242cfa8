//! The programs and plug-ins of a folder, each as its loader sees the folder.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use itertools::Itertools;

use super::app_config::AppConfig;
use super::code::resolving_event;
use super::deps::{Deps, Offer, RuntimeConfig};
use super::listing::Listing;
use super::loader::{Absence, Application, Loader, Resolver, processor_of};
use super::runtime::Demand;
use crate::base::{OrBlame, Result, SimpleName, file, limits};
use crate::gap::{Gap, Gaps};
use crate::input::files::tree;
use crate::input::platform_of;
use crate::input::runtime::RuntimeGraph;
use crate::input::{AssemblyFile, Cache, Framework, native_library_name, open_path};

type Files = Vec<Arc<AssemblyFile>>;

/// The assemblies directly in a folder, or one of them.
pub struct Folder<'f> {
    pub path: PathBuf,
    pub files: &'f [Arc<AssemblyFile>],
    /// Of all its files.
    pub names: BTreeSet<String>,
    /// The files are inside a single-file program, which lies in the folder.
    pub is_bundle: bool,
    /// By `--framework`.
    pub asked: Option<&'f Framework>,
    pub may_use_installed: bool,
    pub cache: &'f Cache,
}

pub fn is_program(file: &AssemblyFile) -> bool {
    file.manifest.image.has_entry_point() && file::stem_with(&file.entry, &["exe"]).is_some()
}

/// `web.config`, where the folder is the `bin` of an ASP.NET site.
pub fn web_config(folder: &Path) -> Option<PathBuf> {
    let folder = file::resolved(folder);
    if !file::name(&folder).eq_ignore_ascii_case("bin") {
        return None;
    }
    file::list(folder.parent()?).ok()?.into_iter().find(|path| file::name(path).eq_ignore_ascii_case("web.config"))
}

impl Folder<'_> {
    fn beside(&self, stem: &str, extension: &str) -> PathBuf {
        self.path.join(format!("{stem}.{extension}"))
    }

    /// One of the host's JSON files, if it is there.
    fn parse<T>(&self, stem: &str, extension: &str, parse: fn(&str) -> Result<T, String>) -> Result<Option<T>> {
        let path = self.beside(stem, extension);
        let text = match self.files.first() {
            Some(bundled) if self.is_bundle => bundled.text_beside(&file::name(&path))?,
            _ if self.names.contains(&file::name(&path)) => Some(file::read_text(&path, limits::DOCUMENT_BYTES)?),
            _ => None,
        };
        text.map(|text| parse(&text).or_blame(path.display())).transpose()
    }

    /// One for each program, and for each set of files that it loads on some runtime.
    pub fn applications(&self, gaps: &mut Gaps) -> Result<Vec<Application>> {
        let mut all = Vec::new();
        for file in self.files {
            all.extend(self.applications_of(file, gaps)?);
        }
        if all.is_empty()
            && let Some(config) = web_config(&self.path)
        {
            all.push(self.on_desktop(&config, None, gaps)?);
        }
        if all.is_empty() {
            all.extend(self.without_its_program(gaps)?);
        }
        share_resolvers(&mut all);
        Ok(all)
    }

    pub fn applications_of(&self, file: &Arc<AssemblyFile>, gaps: &mut Gaps) -> Result<Vec<Application>> {
        let stem = file.file_stem();
        let mut all = if let Some(config) = self.parse(stem, "runtimeconfig.json", RuntimeConfig::parse)? {
            let runtime = self.runtime(&config, Some(file));
            let graph = if config.uses_full_runtime_graph() {
                RuntimeGraph::Full
            } else {
                RuntimeGraph::of(runtime.framework.as_ref())
            };
            self.on_core(file, runtime, graph, gaps)?
        } else if is_program(file) && file.framework.as_ref().is_some_and(Framework::is_desktop) {
            vec![self.on_desktop(&self.beside(stem, "exe.config"), Some(file), gaps)?]
        } else {
            Vec::new()
        };
        for application in all.iter_mut().filter(|application| application.is_deployed) {
            application.resolvers = resolvers(file, &application.own_files);
        }
        Ok(all)
    }

    /// `AssemblyDependencyResolver` reads a `deps.json`, and needs no `runtimeconfig.json` beside it.
    pub fn plugins_without_config(&self, gaps: &mut Gaps) -> Result<Vec<Application>> {
        let mut all = Vec::new();
        for file in self.files.iter().filter(|file| self.names.contains(&format!("{}.deps.json", file.file_stem()))) {
            all.extend(self.on_core(file, Application::default(), RuntimeGraph::of(file.framework.as_ref()), gaps)?);
        }
        all.retain(|application| !application.is_deployed);
        Ok(all)
    }

    /// `--framework` takes the place of the version that the program asks for.
    fn runtime(&self, config: &RuntimeConfig, main: Option<&Arc<AssemblyFile>>) -> Application {
        let stated = config.demand();
        let is_self_contained = stated.as_ref().is_some_and(|demand| demand.shared.is_none());
        let asked =
            if is_self_contained { None } else { self.asked.and_then(|it| Demand::of(it, config.shared_names())) };
        match asked.or(stated) {
            Some(demand) => demand.application(self.may_use_installed),
            None => {
                let framework = main.and_then(|main| main.framework.clone());
                let platform = platform_of(None, main.map_or(&[], std::slice::from_ref));
                Application { platform, framework, ..Application::default() }
            }
        }
    }

    fn on_core(
        &self,
        main: &Arc<AssemblyFile>,
        runtime: Application,
        graph: RuntimeGraph,
        gaps: &mut Gaps,
    ) -> Result<Vec<Application>> {
        let base = Application {
            main: Some(main.name().clone()),
            processor: processor_of(main),
            // A plug-in has these files too, and leaves the rest to its host.
            is_deployed: main.manifest.image.has_entry_point(),
            ..runtime
        };
        let Some(deps) = self.parse(main.file_stem(), "deps.json", Deps::parse)? else {
            return Ok(vec![with_whole_folder(base, self.files.to_vec(), Some(main))]);
        };
        let mut applications = Vec::new();
        for runtimes in deps.target.runtime_groups(graph) {
            let mut application = Application { runtimes, ..base.clone() };
            let by_library = self.add_listed(&mut application, main.file_stem(), &deps, gaps);
            application.graph = Some(Arc::new(deps.graph(main, by_library)));
            applications.push(application);
        }
        Ok(applications)
    }

    /// The host's files are there, and the assembly that they are for is not.
    fn without_its_program(&self, gaps: &mut Gaps) -> Result<Option<Application>> {
        for stem in self.names.iter().filter_map(|name| name.strip_suffix(".runtimeconfig.json")) {
            if !self.names.iter().any(|name| name.eq_ignore_ascii_case(&format!("{stem}.dll")))
                && let Some(config) = self.parse(stem, "runtimeconfig.json", RuntimeConfig::parse)?
                && let Some(deps) = self.parse(stem, "deps.json", Deps::parse)?
            {
                let mut application =
                    Application { main: Some(stem.into()), is_deployed: true, ..self.runtime(&config, None) };
                self.add_listed(&mut application, stem, &deps, gaps);
                return Ok(Some(application));
            }
        }
        Ok(None)
    }

    /// With a `deps.json`, only what it lists is loaded. The files are returned by the key of their library.
    fn add_listed<'d>(
        &self,
        application: &mut Application,
        stem: &str,
        deps: &'d Deps,
        gaps: &mut Gaps,
    ) -> BTreeMap<&'d str, Files> {
        let mut listing =
            Listing { name: format!("{stem}.deps.json"), lost_native: self.lost_native(deps), ..Listing::default() };
        let list = listing.name.clone();
        if application.is_deployed {
            application.absences =
                self.files.iter().map(|file| (file.name().clone(), Absence::NotListed(list.clone()))).collect();
        }
        let at_top: HashMap<_, _> = self.files.iter().map(|file| (file.entry.to_lowercase(), file)).collect();
        let mut by_library = BTreeMap::<_, Files>::new();
        for Offer { library, path, listed } in deps.offers(application.runtimes.first().map(String::as_str)) {
            let name = SimpleName::from(Path::new(&path).file_stem().unwrap_or_default().to_string_lossy());
            let mut absence = Absence::ListedAndGone(list.clone());
            let file = match at_top.get(&path.to_lowercase()) {
                Some(file) if file.entry != path && !deps.is_for_windows => {
                    absence = Absence::OtherCase { list: list.clone(), listed: path, file: file.entry.clone() };
                    None
                }
                Some(&file) => Some(file.clone()),
                None => self.open(&self.path.join(&path), gaps),
            };
            application.absences.insert(name.clone(), absence);
            listing.assemblies.insert(name, listed);
            by_library.entry(library).or_default().extend(file.clone());
            application.own_files.extend(file);
        }
        application.callers = application.own_files.clone();
        application.listing = Some(Arc::new(listing));
        by_library
    }

    /// People delete those of the runtimes that they do not need, so one file of a library is enough.
    fn lost_native(&self, deps: &Deps) -> HashMap<String, String> {
        if self.is_bundle {
            return HashMap::default();
        }
        let named = deps.native_paths().filter_map(|path| Some((native_library_name(tree::split(&path).1)?, path)));
        let mut by_library = named.into_group_map();
        by_library.retain(|_, paths| !paths.iter().any(|path| self.path.join(path).is_file()));
        by_library.into_iter().map(|(library, mut paths)| (library, paths.swap_remove(0))).collect()
    }

    /// `None` for a file that is gone or native.
    fn open(&self, path: &Path, gaps: &mut Gaps) -> Option<Arc<AssemblyFile>> {
        if !path.is_file() {
            return None;
        }
        self.cache.open(path).map_err(|problem| gaps.add(Gap::Damage(problem))).ok()?
    }

    fn on_desktop(&self, config_path: &Path, main: Option<&Arc<AssemblyFile>>, gaps: &mut Gaps) -> Result<Application> {
        let (config, root) = (AppConfig::read(config_path)?, file::folder_of(config_path));
        let mut files = self.files.to_vec();
        for path in
            config.private_paths.iter().filter(|path| !path.is_empty() && !path.split('/').any(|part| part == ".."))
        {
            if let Ok(release) = open_path(&root.join(path)) {
                files.extend(release.files().cloned());
                gaps.extend(release.gaps);
            }
        }

        // With a `codeBase`, the loader looks nowhere else.
        let (mut placed, mut absences) = (Files::new(), HashMap::default());
        for dependent in &config.dependents {
            let Some(code_base) = dependent.code_bases.iter().max_by_key(|code_base| code_base.version) else {
                continue;
            };
            let name = dependent.name.clone();
            files.retain(|file| *file.name() != name);
            if code_base.href.contains(':') || code_base.href.starts_with('/') {
                absences.insert(name, Absence::Elsewhere);
            } else {
                placed.extend(self.open(&root.join(&code_base.href), gaps));
                absences.insert(name, Absence::ListedAndGone(config.name.clone()));
            }
        }

        let framework =
            main.into_iter().chain(self.files).filter_map(|file| file.framework.clone()).find(Framework::is_desktop);
        let framework = framework.unwrap_or_else(|| Framework::parse("net481"));
        let runtime = match self.asked.and_then(|asked| Demand::of(asked, Vec::new())) {
            Some(demand) => demand.application(self.may_use_installed),
            None => Application {
                platform: framework.platform().unwrap_or_default(),
                loader: Loader::Desktop(Some(Arc::new(config))),
                framework: Some(framework),
                ..Application::default()
            },
        };
        let application = Application {
            main: main.map(|main| main.name().clone()),
            processor: main.and_then(|main| processor_of(main)),
            is_deployed: true,
            own_files: placed,
            absences,
            ..runtime
        };
        Ok(with_whole_folder(application, files, main))
    }
}

/// The program's own handler, and those of the libraries that it calls itself.
fn resolvers(main: &Arc<AssemblyFile>, files: &[Arc<AssemblyFile>]) -> Vec<Resolver> {
    let used: HashSet<_> = main.reference_names().collect();
    let handler = |file: &Arc<AssemblyFile>| {
        Some(Resolver {
            assembly: file.name().clone(),
            event: resolving_event(file)?,
            is_program: Arc::ptr_eq(file, main),
        })
    };
    std::iter::once(main).chain(files.iter().filter(|file| used.contains(file.name()))).filter_map(handler).collect()
}

/// A project that refers to a program gets that one's JSON files too, although it uses it as a library.
fn share_resolvers(all: &mut [Application]) {
    let mut of_users = HashMap::<SimpleName, Vec<Resolver>>::default();
    for user in all.iter().filter(|application| application.resolvers.iter().any(|it| it.is_program)) {
        for library in user.callers.iter().filter(|file| Some(file.name()) != user.main.as_ref()) {
            of_users.entry(library.name().clone()).or_insert_with(|| user.resolvers.clone());
        }
    }
    for application in all {
        application
            .resolvers
            .extend(application.main.as_ref().and_then(|main| of_users.get(main)).cloned().unwrap_or_default());
    }
}

/// Each file that has its assembly's name can be loaded. ASP.NET, which has no `main`, loads them all.
fn with_whole_folder(mut application: Application, files: Files, main: Option<&Arc<AssemblyFile>>) -> Application {
    let mut known: HashSet<_> = application.own_files.iter().map(|file| file.name().clone()).collect();
    for file in files {
        if *file.name() != file.file_stem() && main.is_none_or(|main| !Arc::ptr_eq(main, &file)) {
            application.absences.entry(file.name().clone()).or_insert(Absence::Misnamed(file.entry.clone()));
        } else if known.insert(file.name().clone()) {
            application.own_files.push(file);
        }
    }
    application.callers = match main {
        Some(main) => reached_from(main, &application.own_files),
        None => application.own_files.clone(),
    };
    if application.is_deployed {
        application.certain_callers = application.callers.iter().map(|file| file.name().clone()).collect();
    }
    application
}

fn reached_from(main: &Arc<AssemblyFile>, files: &[Arc<AssemblyFile>]) -> Files {
    let mut others: HashMap<_, _> = files.iter().map(|file| (file.name().clone(), file)).collect();
    others.remove(main.name());
    let (mut reached, mut pending) = (Files::new(), vec![main]);
    while let Some(file) = pending.pop() {
        pending.extend(file.reference_names().filter_map(|name| others.remove(&name)));
        reached.push(file.clone());
    }
    reached
}
