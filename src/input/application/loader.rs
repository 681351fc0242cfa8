//! The rule of each loader. A caller's own target framework has no say in it.

use std::path::PathBuf;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::app_config::AppConfig;
use super::graph::Graph;
use crate::base::PackageId;
use crate::base::SimpleName;
use crate::input::{AssemblyFile, Framework};
use crate::metadata::{AssemblyName, Identity, Version};
use crate::platform::Platform;

/// Windows Runtime references ask for any version.
const ANY_VERSION: Version = Version([255; 4]);

#[derive(Debug, Clone, Default)]
pub enum Loader {
    /// .NET takes the version that is asked for or a higher one, whatever its key.
    #[default]
    Core,
    /// .NET Framework takes a strong name exactly, after the redirects of the program's own file. With no program in sight,
    /// there is no file.
    Desktop(Option<Arc<AppConfig>>),
    /// A project for .NET Framework, whose build redirects each reference to the version that it deploys.
    Redirecting,
    /// Mono and Unity take any version.
    Mono,
}

#[derive(Debug, Clone, Default)]
pub struct Application {
    pub loader: Loader,
    pub framework: Option<Framework>,
    /// That of its program, where it needs one.
    pub processor: Option<String>,
    /// Those on which it loads these files. Empty for all.
    pub runtimes: Vec<String>,
    pub callers: Vec<Arc<AssemblyFile>>,
    /// What it loads before anything that a host offers.
    pub own_files: Vec<Arc<AssemblyFile>>,
    /// Whether those are a program's whole folder, so that each file is what will be loaded.
    pub is_deployed: bool,
    /// The folders of the installed frameworks that it runs on.
    pub shared: Vec<PathBuf>,
    /// What it gets from its runtime.
    pub platform: Platform,
    /// NuGet has chosen builds that its framework supports, so a reference into that needs no check.
    pub is_restored: bool,
    /// The project references of which no build was found.
    pub unbuilt_projects: Vec<PackageId>,
    /// The packages that its files came from.
    pub graph: Option<Arc<Graph>>,
    pub absences: HashMap<SimpleName, Absence>,
    /// The callers that its program leads to, where nothing else says what it needs.
    pub certain_callers: HashSet<SimpleName>,
}

/// Why the loader finds no file.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Absence {
    NotInFolder,
    /// The package that calls it has it neither among its files nor in a dependency.
    NotDeclared,
    /// It is in a file of this name.
    Misnamed(String),
    /// The folder has it, and this `deps.json` does not offer it.
    NotListed(String),
    /// This `deps.json` or `.config` names a file that is not there.
    ListedAndGone(String),
    /// A `codeBase` leads out of sight, so nothing is known.
    Elsewhere,
}

/// Why the loader does not take the file that it finds.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Refusal {
    TooOld {
        needed: Version,
    },
    /// With the file that could redirect it, where a program is in sight.
    OtherVersion {
        needed: Version,
        config: Option<String>,
    },
    OtherKey,
    ReferenceAssembly,
    OtherProcessor {
        of_program: String,
        of_file: String,
    },
}

impl Application {
    /// The same program with these packages, less the assemblies that its framework has in a higher version.
    pub fn with_graph(&self, graph: Graph) -> Self {
        let chosen = graph.assemblies().into_values().map(|(_, file)| file.clone());
        let mut files: Vec<_> = chosen.filter(|file| !self.framework_replaces(file)).collect();
        files.sort_by(|a, b| a.identity().name.cmp(&b.identity().name));
        Self {
            callers: files.clone(),
            own_files: files,
            graph: Some(Arc::new(graph)),
            is_deployed: true,
            ..self.clone()
        }
    }

    /// Of a program's copy of an assembly and its framework's, the host of .NET takes the higher.
    pub fn framework_replaces(&self, file: &AssemblyFile) -> bool {
        let own = file.identity();
        self.is_core() && self.platform.version_of(&own.name).is_some_and(|version| version > own.version.0)
    }

    pub fn is_core(&self) -> bool {
        matches!(self.loader, Loader::Core)
    }

    pub fn is_mono(&self) -> bool {
        matches!(self.loader, Loader::Mono)
    }

    /// Whether the host of .NET Framework assemblies is unknown, and so may be Mono.
    pub fn may_be_mono(&self) -> bool {
        matches!(self.loader, Loader::Desktop(None))
    }

    /// For an assembly that is not at hand. `None` if the framework, a host or a resolver may supply it.
    pub fn absence(&self, name: &AssemblyName, caller: &SimpleName) -> Option<Absence> {
        if self.platform.has(&name.name) {
            return None;
        }
        match self.absences.get(&name.name) {
            Some(Absence::Elsewhere) => None,
            Some(known) => Some(known.clone()),
            None if self.platform.has_unknown_framework() => None,
            None => self.certain_callers.contains(caller).then_some(Absence::NotInFolder),
        }
    }

    pub fn refusal(&self, asked: &Identity, found: &AssemblyFile) -> Option<Refusal> {
        let is_frameworks = self.platform.has(&asked.name);
        let is_deployed = self.is_deployed && self.own_files.iter().any(|file| std::ptr::eq(&**file, found));
        if is_deployed
            && !is_frameworks
            && let Some(refusal) = self.unloadable(found)
        {
            return Some(refusal);
        }
        if asked.version == ANY_VERSION {
            return None;
        }

        let too_old = (found.identity().version < asked.version).then_some(Refusal::TooOld { needed: asked.version });
        match &self.loader {
            Loader::Mono | Loader::Redirecting => None,
            // The host takes the framework's copy if that is higher.
            Loader::Core if is_deployed && self.platform.version_of(&asked.name) >= Some(asked.version.0) => None,
            Loader::Core => too_old,
            Loader::Desktop(_) if asked.key_token.is_none() => None,
            // The framework unifies the versions of its own assemblies.
            Loader::Desktop(_) if is_frameworks && is_deployed => None,
            Loader::Desktop(_) if is_frameworks => too_old,
            Loader::Desktop(config) => strong_name_refusal(asked, found.identity(), config.as_deref()),
        }
    }

    fn unloadable(&self, file: &AssemblyFile) -> Option<Refusal> {
        if file.is_reference_assembly() {
            return Some(Refusal::ReferenceAssembly);
        }
        let (of_program, of_file) = (self.processor.clone()?, processor_of(file)?);
        if of_program != of_file { Some(Refusal::OtherProcessor { of_program, of_file }) } else { None }
    }
}

/// Without the system that a ReadyToRun image names too.
pub fn processor_of(file: &AssemblyFile) -> Option<String> {
    Some(file.manifest.image.processor()?.rsplit('-').next()?.to_owned())
}

fn strong_name_refusal(asked: &Identity, found: &Identity, config: Option<&AppConfig>) -> Option<Refusal> {
    if asked.key_token != found.key_token {
        return Some(Refusal::OtherKey);
    }
    let needed = config.map_or(asked.version, |config| config.redirected(asked));
    if found.version == needed || config.is_some_and(|config| config.has_side_by_side(asked, needed)) {
        None
    } else if found.version < needed && needed == asked.version {
        Some(Refusal::TooOld { needed })
    } else {
        Some(Refusal::OtherVersion { needed, config: config.map(|config| config.name.clone()) })
    }
}
