//! Assemblies that the loader does not find, or does not take.

use super::explain::Explain;
use crate::api::Assembly;
use crate::base::SimpleName;
use crate::finding::key::Parts;
use crate::finding::subject::{Subject, Target};
use crate::finding::{Description, Doubt, Exception, Remedy, Rule, Trace};
use crate::input::application::{Absence, Refusal};
use crate::metadata::Identity;

const USES: &str = "These uses";

pub enum LoadFault<'w> {
    /// With no absence, all that is known is that it was among the libraries that the caller was built with.
    Missing {
        name: SimpleName,
        absence: Option<Absence>,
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
            Self::Missing { .. } => Rule::AssemblyMissing,
            Self::Refused { refusal: Refusal::TooOld { .. }, .. } => Rule::AssemblyTooOld,
            Self::Refused { refusal: Refusal::OtherVersion { .. }, .. } => Rule::AssemblyVersionDiffers,
            Self::Refused { .. } => Rule::AssemblyUnloadable,
        }
    }

    fn subject(&self) -> Subject<'_> {
        let (Self::Missing { name, .. } | Self::Refused { asked: Identity { name, .. }, .. }) = self;
        Subject::named(Target::Assembly(name))
    }

    fn explain(&self, text: &mut Description) {
        text.facts.remedy = Remedy::Deployment;
        text.facts.is_about_a_file = !matches!(
            self,
            Self::Missing { absence: None, .. } | Self::Refused { refusal: Refusal::TooOld { .. }, .. }
        );
        match self {
            Self::Missing { name, absence } => {
                text.show(Some(name.to_string()), None);
                if let Some(absence) = absence {
                    explain_absence(name, absence, text);
                }
                text.throws(USES, Exception::FileNotFound);
            }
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
            Self::Missing { .. } => key,
            Self::Refused { asked, found, refusal, .. } => {
                let key = key.value(asked.version.0.as_slice()).value(found.identity().version.0.as_slice());
                match refusal {
                    Refusal::TooOld { .. } | Refusal::OtherVersion { .. } => key,
                    Refusal::OtherKey => key.about("key").value(&found.identity().key_token),
                    Refusal::ReferenceAssembly => key.about("reference assembly"),
                    Refusal::OtherProcessor { of_file, .. } => key.about("processor").value(of_file),
                }
            }
        }
    }
}

fn explain_absence(name: &str, absence: &Absence, text: &mut Description) {
    const RESOLVER: &str = "if the program loads it with a resolver of its own, pass it with --reference";
    match absence {
        Absence::NotInFolder | Absence::Elsewhere => {
            text.say("It is in no folder in which the loader looks.");
            text.advise(format!("deploy {name}.dll; {RESOLVER}"));
        }
        Absence::NotDeclared => text.say("The package does not hold it, and none of its dependencies does."),
        Absence::Misnamed(file) => {
            text.say(format!("It is in {file}, and the loader looks for {name}.dll."));
            text.advise(format!("rename {file} to {name}.dll"));
        }
        Absence::NotListed(deps) => {
            text.say(format!("The folder has it, but {deps} does not offer it to the loader."));
            text.advise(format!("publish the program again; {RESOLVER}"));
        }
        Absence::ListedAndGone(list) => {
            text.say(format!("{list} names a file that is not there."));
            text.advise(format!("deploy {name}.dll; {RESOLVER}"));
        }
    }
}

fn explain_refusal(asked: &Identity, found: &Assembly, refusal: &Refusal, is_on_core: bool, text: &mut Description) {
    let (file, version) = (&found.file.entry, found.identity().version);
    match refusal {
        Refusal::TooOld { needed } => {
            text.say(format!("The caller needs version {needed} or later."));
            text.throws(USES, if is_on_core { Exception::FileNotFound } else { Exception::FileLoad });
        }
        Refusal::OtherVersion { needed, config } => {
            let place = config.as_deref().unwrap_or("the host's .config");
            if *needed == asked.version {
                text.say(format!("{file} has version {version}, and the caller asks for exactly {needed}."));
            } else {
                text.say(format!("{file} has version {version}, and {place} redirects to {needed}."));
            }
            text.throws(
                if config.is_some() { USES } else { "Unless the host redirects it, these uses" },
                Exception::FileLoad,
            );
            let advice = format!("put this under <assemblyBinding> in {place}, in place of any other for it");
            text.advise_code(&advice, &redirect(asked, found.identity()));
            if config.is_none() {
                text.doubt(Doubt::HostMayRedirect);
            }
        }
        Refusal::OtherKey => {
            text.say(format!("{file} does not have the key that the caller asks for."));
            text.throws(USES, Exception::FileLoad);
        }
        Refusal::ReferenceAssembly => {
            text.say(format!("{file} is a reference assembly."));
            text.throws(USES, Exception::BadImageFormat);
        }
        Refusal::OtherProcessor { of_program, of_file } => {
            text.say(format!("{file} is for {of_file}, and the program for {of_program}."));
            text.throws(USES, if is_on_core { Exception::FileNotFound } else { Exception::BadImageFormat });
        }
    }
}

fn redirect(asked: &Identity, found: &Identity) -> String {
    let (name, token) = (&found.name, found.key_token.as_deref().unwrap_or("null"));
    let (highest, version) = (asked.version.max(found.version), found.version);
    format!(
        "<dependentAssembly><assemblyIdentity name=\"{name}\" publicKeyToken=\"{token}\" culture=\"neutral\" />\
         <bindingRedirect oldVersion=\"0.0.0.0-{highest}\" newVersion=\"{version}\" /></dependentAssembly>"
    )
}
