//! The rule of each loader. A caller's own target framework has no say in it.

use std::path::PathBuf;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::app_config::AppConfig;
use super::graph::Graph;
use super::listing::Listing;
use crate::base::PackageId;
use crate::base::SimpleName;
use crate::input::{AssemblyFile, Framework};
use crate::metadata::{AssemblyName, Identity, Version};
use crate::platform::{Platform, is_in_asp_net_core};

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
    /// What it may find after that: in its host, or in the other folders of the run.
    pub later_files: Vec<Arc<AssemblyFile>>,
    /// Whether its own files are a program's whole folder, so that each file is what will be loaded.
    pub is_deployed: bool,
    /// The folders of the installed frameworks that it runs on.
    pub shared: Vec<PathBuf>,
    /// What it gets from its runtime.
    pub platform: Platform,
    /// Whether that is stated, and not guessed from what the callers were built for.
    pub is_platform_certain: bool,
    /// NuGet has chosen builds that its framework supports, so a reference into that needs no check.
    pub is_restored: bool,
    /// The project references of which no build was found.
    pub unbuilt_projects: Vec<PackageId>,
    /// The packages that its files came from.
    pub graph: Option<Arc<Graph>>,
    pub absences: HashMap<SimpleName, Absence>,
    /// The callers that its program leads to, where nothing else says what it needs.
    pub certain_callers: HashSet<SimpleName>,
    /// The assembly with its entry point, or a plug-in's own.
    pub main: Option<SimpleName>,
    pub listing: Option<Arc<Listing>>,
    /// Its handlers for what the loader does not find, the program's own first.
    pub resolvers: Vec<Resolver>,
    pub in_host: Option<InHost>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Resolver {
    pub assembly: SimpleName,
    pub event: &'static str,
    /// As against a library that the program uses.
    pub is_program: bool,
}

/// A plug-in, whose host is in sight.
#[derive(Debug, Clone, Default)]
pub struct InHost {
    pub host_files: Vec<Arc<AssemblyFile>>,
    /// In a load context of its own: the assemblies that it loads although its host has them too.
    pub loaded_twice: HashSet<SimpleName>,
    /// In a shared one: the assemblies of which it gets another copy than its own.
    pub displaced: HashSet<SimpleName>,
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
    /// This `deps.json` names the file in another letter case than it has.
    OtherCase {
        list: String,
        listed: String,
        file: String,
    },
    /// It is a part of ASP.NET Core, which the program does not run on.
    FrameworkNotNamed,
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
        /// That file has an entry for it, where the runtime does not read it.
        is_unread: bool,
    },
    /// The process has one copy, and this one may be loaded before the caller's own.
    LoadedFirst {
        needed: Version,
    },
    OtherKey,
    /// Its caller has a strong name, and it has none.
    NotSigned,
    /// It is built for .NET Framework, and this `deps.json` lists the build for another framework.
    OtherBuild {
        list: String,
        listed: String,
    },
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
        let listed = self.listing.as_ref().and_then(|listing| listing.assemblies.get(file.name())?.assembly_version);
        let own = listed.unwrap_or(file.identity().version);
        self.is_core() && self.platform.version_of(file.name()).is_some_and(|version| version > own.0)
    }

    /// Those of its files that the framework's own assemblies get too, in place of their own lower version.
    pub fn replaced_in_framework(&self) -> HashSet<SimpleName> {
        let is_higher = |file: &&Arc<AssemblyFile>| {
            self.platform.version_of(file.name()).is_some_and(|it| it < file.identity().version.0)
        };
        self.own_files.iter().filter(is_higher).map(|file| file.name().clone()).collect()
    }

    /// Whether no member of an assembly is ever looked up, once its file has been refused.
    pub fn refuses_for_certain(&self) -> bool {
        (self.is_deployed || self.in_host.is_some()) && !self.is_restored && !self.may_be_mono()
    }

    /// The handler that may still supply it. What a `deps.json` has promised, no library is meant to.
    pub fn resolver_for(&self, absence: &Absence) -> Option<&Resolver> {
        let is_promised = matches!(absence, Absence::ListedAndGone(_) | Absence::OtherCase { .. });
        self.resolvers.iter().find(|resolver| resolver.is_program || !is_promised)
    }

    /// The version of a framework assembly that it gets, if that is lower than a caller needs.
    pub fn runtime_too_old(&self, asked: &Identity) -> Option<Version> {
        let is_listed = self.listing.as_ref().is_some_and(|listing| listing.assemblies.contains_key(&asked.name));
        if !self.is_core() || !self.is_platform_certain || asked.version == ANY_VERSION || is_listed {
            return None;
        }
        self.platform.too_old_for(&asked.name, asked.version.0).map(Version)
    }

    /// Whether two that have the same files make the same of them.
    pub fn loads_like(&self, other: &Self) -> bool {
        let is_plain = |it: &Self| {
            it.is_core()
                && it.in_host.is_none()
                && it.listing.as_ref().is_none_or(|listing| listing.lost_native.is_empty())
        };
        is_plain(self)
            && is_plain(other)
            && (self.platform, self.is_platform_certain, &self.shared)
                == (other.platform, other.is_platform_certain, &other.shared)
            && self.is_deployed == other.is_deployed
    }

    /// Whether it is no fault of any caller that it has no file of this name.
    pub fn never_misses(&self, name: &SimpleName) -> bool {
        self.platform.has(name) || (!self.absences.contains_key(name) && self.certain_callers.is_empty())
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
            None if self.needs_asp_net_core(&name.name, caller) => Some(Absence::FrameworkNotNamed),
            None => self.certain_callers.contains(caller).then_some(Absence::NotInFolder),
        }
    }

    /// No package has had these assemblies since .NET Core 3.0. In a program's other libraries, they may be optional.
    fn needs_asp_net_core(&self, name: &SimpleName, caller: &SimpleName) -> bool {
        let is_needed = self.in_host.is_some() || (self.is_deployed && self.main.as_ref() == Some(caller));
        is_needed && self.is_core() && name.starts_with("Microsoft.AspNetCore.") && is_in_asp_net_core(name)
    }

    /// `is_own` says that the file is one of the run's, and no reference.
    pub fn refusal(&self, asked: &Identity, found: &AssemblyFile, caller: &Identity, is_own: bool) -> Option<Refusal> {
        let is_frameworks = self.platform.has(&asked.name);
        let is_deployed = self.is_deployed && is_own;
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
            Loader::Core
                if is_deployed
                    && self.listing.is_none()
                    && self.platform.version_of(&asked.name) >= Some(asked.version.0) =>
            {
                None
            }
            Loader::Core
                if too_old.is_some() && self.in_host.as_ref().is_some_and(|it| it.displaced.contains(&asked.name)) =>
            {
                Some(Refusal::LoadedFirst { needed: asked.version })
            }
            Loader::Core => too_old,
            Loader::Desktop(Some(_))
                if caller.key_token.is_some() && found.identity().key_token.is_none() && asked.key_token.is_none() =>
            {
                Some(Refusal::NotSigned)
            }
            Loader::Desktop(_) if asked.key_token.is_none() => None,
            // The framework unifies the versions of its own assemblies.
            Loader::Desktop(_) if is_frameworks && is_deployed => None,
            Loader::Desktop(_) if is_frameworks => too_old,
            Loader::Desktop(config) => strong_name_refusal(asked, found.identity(), config.as_deref()),
        }
    }

    /// Whoever asks for it.
    pub fn unloadable(&self, file: &AssemblyFile) -> Option<Refusal> {
        if let Some(listing) = &self.listing
            && let Some(listed) = listing.other_build(file)
        {
            return Some(Refusal::OtherBuild { list: listing.name.clone(), listed: listed.name().to_owned() });
        }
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
        let is_unread = config.is_some_and(|config| config.unread.contains(&asked.name));
        Some(Refusal::OtherVersion { needed, config: config.map(|config| config.name.clone()), is_unread })
    }
}
