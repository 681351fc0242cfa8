//! The programs and plug-ins of a folder, each as its loader sees the folder.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::app_config::AppConfig;
use super::deps::{Deps, RuntimeConfig};
use super::loader::{Absence, Application, Loader, processor_of};
use crate::base::{OrBlame, Result, file, limits};
use crate::gap::{Gap, Gaps};
use crate::input::files::{installed, open_assembly};
use crate::input::platform_of;
use crate::input::{AssemblyFile, Framework, PackageVersion, open_path};

type Files = Vec<Arc<AssemblyFile>>;

/// The assemblies directly in a folder, or one of them.
pub struct Folder<'f> {
    pub path: PathBuf,
    pub files: &'f [Arc<AssemblyFile>],
    pub may_use_installed: bool,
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
    fn beside(&self, file: &AssemblyFile, extension: &str) -> PathBuf {
        self.path.join(format!("{}.{extension}", file.file_stem()))
    }

    /// One for each program, and for each set of files that it loads on some runtime.
    pub fn applications(&self, gaps: &mut Gaps) -> Result<Vec<Application>> {
        let mut all = Vec::new();
        for file in self.files {
            if self.beside(file, "runtimeconfig.json").is_file() {
                all.extend(self.on_core(file, gaps)?);
            } else if is_program(file) && file.framework.as_ref().is_some_and(Framework::is_desktop) {
                all.push(self.on_desktop(&self.beside(file, "exe.config"), Some(file), gaps)?);
            }
        }
        if all.is_empty()
            && let Some(config) = web_config(&self.path)
        {
            all.push(self.on_desktop(&config, None, gaps)?);
        }
        Ok(all)
    }

    fn on_core(&self, main: &Arc<AssemblyFile>, gaps: &mut Gaps) -> Result<Vec<Application>> {
        let path = self.beside(main, "runtimeconfig.json");
        let config = RuntimeConfig::parse(&file::read_text(&path, limits::DOCUMENT_BYTES)?).or_blame(path.display())?;
        let version = config.version().and_then(PackageVersion::parse).map(|version| version.numbers);
        let framework = version.map(|[major, minor, ..]| Framework::parse(&format!(".NETCoreApp{major}.{minor}")));
        let shared = if self.may_use_installed {
            installed::shared(config.shared().map(|it| (&*it.name, &*it.version)))
        } else {
            Vec::new()
        };
        let platform = platform_of(framework.as_ref(), std::slice::from_ref(main));
        let base = Application {
            platform: platform.with_shared(config.shared().map(|it| &*it.name)),
            framework: framework.or(main.framework.clone()),
            processor: processor_of(main),
            // A plug-in has these files too, and leaves the rest to its host.
            is_deployed: main.manifest.image.has_entry_point(),
            shared,
            ..Application::default()
        };

        let path = self.beside(main, "deps.json");
        if !path.is_file() {
            return Ok(vec![with_whole_folder(base, self.files.to_vec(), Some(main))]);
        }
        let deps = Deps::parse(&file::read_text(&path, limits::DOCUMENT_BYTES)?).or_blame(path.display())?;
        let mut applications = Vec::new();
        for runtimes in deps.target.runtime_groups() {
            applications.push(self.with_listed(Application { runtimes, ..base.clone() }, main, &deps, gaps));
        }
        Ok(applications)
    }

    /// With a `deps.json`, only what it lists is loaded.
    fn with_listed(
        &self,
        mut application: Application,
        main: &Arc<AssemblyFile>,
        deps: &Deps,
        gaps: &mut Gaps,
    ) -> Application {
        let list = file::name(&self.beside(main, "deps.json"));
        let at_top: HashMap<_, _> = self.files.iter().map(|file| (file.entry.to_lowercase(), file)).collect();
        let mut absences: HashMap<_, _> =
            self.files.iter().map(|file| (file.name().clone(), Absence::NotListed(list.clone()))).collect();
        let mut by_library = BTreeMap::<_, Files>::new();
        for (library, path) in deps.paths(application.runtimes.first().map(String::as_str)) {
            let file = match at_top.get(&path.to_lowercase()) {
                Some(&file) => Some(file.clone()),
                None => open(&self.path.join(&path), gaps),
            };
            let stem = Path::new(&path).file_stem().unwrap_or_default().to_string_lossy().into();
            absences.insert(stem, Absence::ListedAndGone(list.clone()));
            by_library.entry(library).or_default().extend(file.clone());
            application.own_files.extend(file);
        }

        if application.is_deployed {
            application.absences = absences;
        }
        application.callers = application.own_files.clone();
        application.graph = Some(Arc::new(deps.graph(main, by_library)));
        application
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
                placed.extend(open(&root.join(&code_base.href), gaps));
                absences.insert(name, Absence::ListedAndGone(config.name.clone()));
            }
        }

        let framework =
            main.into_iter().chain(self.files).filter_map(|file| file.framework.clone()).find(Framework::is_desktop);
        let framework = framework.unwrap_or_else(|| Framework::parse("net481"));
        let application = Application {
            platform: framework.platform().unwrap_or_default(),
            loader: Loader::Desktop(Some(Arc::new(config))),
            framework: Some(framework),
            processor: main.and_then(|main| processor_of(main)),
            is_deployed: true,
            own_files: placed,
            absences,
            ..Application::default()
        };
        Ok(with_whole_folder(application, files, main))
    }
}

/// `None` for a file that is gone or native.
fn open(path: &Path, gaps: &mut Gaps) -> Option<Arc<AssemblyFile>> {
    if !path.is_file() {
        return None;
    }
    open_assembly(path).map_err(|problem| gaps.add(Gap::Damage(problem))).ok()?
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
