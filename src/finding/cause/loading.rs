//! Assemblies that the loader does not find, or does not take.

use super::explain::Explain;
use crate::api::{Assembly, Type};
use crate::base::SimpleName;
use crate::finding::key::Parts;
use crate::finding::subject::{Subject, Target};
use crate::finding::{Culprit, Description, Doubt, Exception, Remedy, Rule, Trace};
use crate::input::application::{Absence, Refusal, Resolver};
use crate::metadata::{Identity, Version};
use crate::platform::Platform;

const USES: &str = "These uses";
const BINDING_THAT_IS_READ: &str = "<assemblyBinding xmlns=\"urn:schemas-microsoft-com:asm.v1\">";

pub enum LoadFault<'w> {
    /// With no absence, all that is known is that it was among the libraries that the caller was built with.
    Missing {
        name: SimpleName,
        absence: Option<Absence>,
        resolver: Option<Resolver>,
    },
    ProgramMissing {
        name: &'w SimpleName,
        list: &'w str,
    },
    NativeMissing {
        caller: &'w Assembly,
        path: &'w str,
        list: &'w str,
    },
    /// The caller was built for a later .NET than the one that it runs on, which `has` this version.
    RuntimeTooOld {
        asked: Identity,
        has: Version,
        caller: &'w Assembly,
        platform: Platform,
    },
    /// The plug-in has its own copy of `ty`, which is the contract or in its signatures.
    LoadedTwice {
        plugin: &'w Assembly,
        ty: Type<'w>,
        contract: Type<'w>,
    },
    Refused {
        asked: Identity,
        found: &'w Assembly,
        refusal: Refusal,
        is_on_core: bool,
    },
}

impl Explain for LoadFault<'_> {
    fn rule(&self) -> Rule {
        match self {
            Self::Missing { .. } | Self::ProgramMissing { .. } => Rule::AssemblyMissing,
            Self::NativeMissing { .. } => Rule::NativeFileMissing,
            Self::LoadedTwice { .. } => Rule::ContractLoadedTwice,
            Self::RuntimeTooOld { .. }
            | Self::Refused { refusal: Refusal::TooOld { .. } | Refusal::LoadedFirst { .. }, .. } => {
                Rule::AssemblyTooOld
            }
            Self::Refused { refusal: Refusal::OtherVersion { .. }, .. } => Rule::AssemblyVersionDiffers,
            Self::Refused { .. } => Rule::AssemblyUnloadable,
        }
    }

    fn subject(&self) -> Subject<'_> {
        Subject::named(match self {
            Self::Missing { name, .. } => Target::Assembly(name),
            Self::ProgramMissing { name, .. } => Target::Assembly(name),
            Self::Refused { asked, .. } | Self::RuntimeTooOld { asked, .. } => Target::Assembly(&asked.name),
            Self::NativeMissing { caller, path, .. } => Target::File { assembly: caller.name(), path },
            Self::LoadedTwice { ty, .. } => Target::Assembly(ty.assembly.name()),
        })
    }

    fn explain(&self, text: &mut Description) {
        text.facts.remedy = Remedy::Deployment;
        text.facts.is_about_a_file = !matches!(
            self,
            Self::Missing { absence: None, .. } | Self::Refused { refusal: Refusal::TooOld { .. }, .. }
        );
        match self {
            Self::Missing { name, absence, resolver } => {
                text.show(Some(name.to_string()), None);
                explain_absence(name, absence.as_ref(), text);
                match resolver {
                    Some(resolver) => explain_resolver(resolver, text),
                    None => text.throws(USES, Exception::FileNotFound),
                }
            }
            Self::ProgramMissing { name, list } => {
                explain_absence(name, Some(&Absence::ListedAndGone((*list).to_owned())), text);
                text.say("The program does not start.");
            }
            Self::NativeMissing { path, list, .. } => {
                text.say(format!("{list} lists it, and no runtime's file of it is there."));
                text.throws("Calls into it", Exception::DllNotFound);
                text.culprit = Some(Culprit::file(path, format!("is gone, and {list} lists it")));
            }
            Self::RuntimeTooOld { asked, has, caller, platform } => {
                let (name, needed) = (&asked.name, asked.version);
                text.show(Some(asked.to_string()), Some(Identity { version: *has, ..asked.clone() }.to_string()));
                text.say(format!("The caller needs version {needed} or later."));
                text.throws(USES, Exception::FileNotFound);
                let what = format!("needs {name} {needed}, and the program runs on {platform}");
                text.culprit = Some(Culprit::file(caller.file.file_name(), what));
                text.advise(format!("deploy its build for {platform}, or run the program on a later .NET"));
            }
            Self::LoadedTwice { plugin, ty, contract } => explain_second_copy(plugin, *ty, *contract, text),
            Self::Refused { asked, found, refusal, is_on_core } => {
                text.show(Some(asked.to_string()), Some(found.identity().to_string()));
                explain_refusal(asked, found, refusal, *is_on_core, text);
            }
        }
    }

    fn trace(&self) -> Trace {
        Trace::NOBODY
    }

    fn identify(&self, key: Parts) -> Parts {
        match self {
            Self::Missing { .. }
            | Self::ProgramMissing { .. }
            | Self::NativeMissing { .. }
            | Self::LoadedTwice { .. } => key,
            Self::RuntimeTooOld { asked, has, .. } => key.value(asked.version.0.as_slice()).value(has.0.as_slice()),
            Self::Refused { asked, found, refusal, .. } => {
                let key = key.value(asked.version.0.as_slice()).value(found.identity().version.0.as_slice());
                match refusal {
                    Refusal::TooOld { .. } | Refusal::OtherVersion { .. } | Refusal::LoadedFirst { .. } => key,
                    Refusal::NotSigned => key.about("signature"),
                    Refusal::OtherBuild { .. } => key.about("build"),
                    Refusal::OtherKey => key.about("key").value(&found.identity().key_token),
                    Refusal::ReferenceAssembly => key.about("reference assembly"),
                    Refusal::OtherProcessor { of_file, .. } => key.about("processor").value(of_file),
                }
            }
        }
    }
}

fn explain_absence(name: &str, absence: Option<&Absence>, text: &mut Description) {
    let dll = format!("{name}.dll");
    let mut fix = format!("deploy {dll}");
    let culprit = match absence {
        None => return text.culprit = Some(Culprit::file(&dll, "is no longer among the libraries")),
        Some(Absence::NotDeclared) => {
            return text.say("The package does not hold it, and none of its dependencies does.");
        }
        Some(Absence::NotInFolder | Absence::Elsewhere) => {
            Culprit::file(&dll, "is in no folder in which the loader looks")
        }
        Some(Absence::ListedAndGone(list)) => Culprit::file(&dll, format!("is gone, and {list} lists it")),
        Some(Absence::Misnamed(file)) => {
            fix = format!("rename {file} to {dll}");
            Culprit::file(file, format!("holds {name}, and the loader looks for {dll}"))
        }
        Some(Absence::OtherCase { list, listed, file }) => {
            fix = format!("rename {file} to {listed}");
            Culprit::file(file, format!("is {listed} in {list}, and on Linux the case counts"))
        }
        Some(Absence::NotListed(list)) => {
            fix = "publish the program again".into();
            Culprit::file(&dll, format!("is in the folder, but {list} does not offer it to the loader"))
        }
        Some(Absence::FrameworkNotNamed) => {
            fix = "add <FrameworkReference Include=\"Microsoft.AspNetCore.App\" /> to the program's project".into();
            Culprit::cause("The program's runtimeconfig.json does not name ASP.NET Core".into())
        }
    };
    blame(culprit, text);
    text.advise(fix);
}

fn blame(culprit: Culprit, text: &mut Description) {
    text.say(format!("{}.", culprit.message));
    text.culprit = Some(culprit);
}

fn explain_resolver(Resolver { assembly, event, .. }: &Resolver, text: &mut Description) {
    text.throws(format!("Unless {assembly}'s handler of {event} supplies it, these uses"), Exception::FileNotFound);
    text.culprit =
        Some(Culprit::cause(format!("{assembly} handles {event}, and may supply what the loader does not find")));
    text.advise("pass what the handler loads with --reference, or deploy it");
    text.doubt(Doubt::ProgramMayResolve);
}

fn explain_second_copy(plugin: &Assembly, ty: Type, contract: Type, text: &mut Description) {
    let (name, file) = (plugin.name(), ty.assembly.file.file_name());
    blame(Culprit::file(file, format!("is in the folder of the plug-in {name}, and in its host's")), text);
    if ty.assembly.name() == contract.assembly.name() {
        text.say(format!("So the plug-in implements another {} than the host's.", contract.name));
        text.throws("Casts to it", Exception::InvalidCast);
    } else {
        text.say(format!("So its {} is another type than the one in the signatures of {}.", ty.name, contract.name));
        text.throws("Its classes that implement that", Exception::TypeLoad);
    }
    text.doubt(Doubt::HostMayShare);
}

fn explain_refusal(asked: &Identity, found: &Assembly, refusal: &Refusal, is_on_core: bool, text: &mut Description) {
    let (file, version) = (found.file.file_name(), found.identity().version);
    let (what, exception) = match refusal {
        Refusal::TooOld { needed } => {
            let exception = if is_on_core { Exception::FileNotFound } else { Exception::FileLoad };
            (format!("is {version}, and {needed} or later is needed"), exception)
        }
        Refusal::LoadedFirst { needed } => {
            text.advise(
                "give the host and every plug-in one version of it, or load each plug-in into a context of its own",
            );
            (
                format!("{version} may be loaded first, as all plug-ins share one copy, and {needed} is needed"),
                Exception::FileLoad,
            )
        }
        Refusal::OtherVersion { needed, config, is_unread } => {
            let place = config.as_deref().unwrap_or("the host's .config");
            let binding = if *is_unread { BINDING_THAT_IS_READ } else { "<assemblyBinding>" };
            let advice = format!("put this under {binding} in {place}, in place of any other for it");
            text.advise_code(&advice, &redirect(asked, found.identity()));
            let wanted = if *needed == asked.version {
                "the caller asks for exactly".into()
            } else {
                format!("{place} redirects to")
            };
            let unread =
                if *is_unread { format!("; the runtime does not read its entry in {place}") } else { String::new() };
            (format!("has version {version}, and {wanted} {needed}{unread}"), Exception::FileLoad)
        }
        Refusal::OtherKey => ("does not have the key that the caller asks for".into(), Exception::FileLoad),
        Refusal::NotSigned => {
            text.advise("deploy a build of it that has a strong name, and rebuild the caller against that");
            ("has no strong name, and its caller has one".into(), Exception::FileLoad)
        }
        Refusal::OtherBuild { list, listed } => {
            let what = format!("is built for .NET Framework, and {list} lists the build for {listed}");
            (what, Exception::FileNotFound)
        }
        Refusal::ReferenceAssembly => ("is a reference assembly".into(), Exception::BadImageFormat),
        Refusal::OtherProcessor { of_program, of_file } => {
            let exception = if is_on_core { Exception::FileNotFound } else { Exception::BadImageFormat };
            (format!("is for {of_file}, and the program for {of_program}"), exception)
        }
    };
    blame(Culprit::file(file, what), text);
    if matches!(refusal, Refusal::OtherVersion { config: None, .. }) {
        text.doubt(Doubt::HostMayRedirect);
        return text.throws("Unless the host redirects it, these uses", exception);
    }
    text.throws(USES, exception);
}

fn redirect(asked: &Identity, found: &Identity) -> String {
    let (name, token) = (&found.name, found.key_token.as_deref().unwrap_or("null"));
    let (highest, version) = (asked.version.max(found.version), found.version);
    format!(
        "<dependentAssembly><assemblyIdentity name=\"{name}\" publicKeyToken=\"{token}\" culture=\"neutral\" />\
         <bindingRedirect oldVersion=\"0.0.0.0-{highest}\" newVersion=\"{version}\" /></dependentAssembly>"
    )
}
