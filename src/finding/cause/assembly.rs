//! Assemblies, and the target frameworks of a package.

use super::annotation::Annotation;
use super::explain::{CALLERS, Explain, explain_feature};
use crate::api::{Assembly, Mark};
use crate::base::SimpleName;
use crate::finding::key::Parts;
use crate::finding::subject::{Subject, Target};
use crate::finding::{Description, Exception, Rule, Trace, Triviality, Usage};
use crate::input::Framework;
use crate::input::pairing::Support;
use crate::metadata::Signing;
use crate::platform::Platform;

pub struct FrameworkChange<'w> {
    pub package: &'w str,
    pub framework: &'w Framework,
    pub support: &'w Support,
}

pub struct AssemblyChange<'w> {
    pub old: Option<&'w Assembly>,
    pub new: Option<&'w Assembly>,
    pub cause: AssemblyCause,
}

pub enum AssemblyCause {
    Added,
    Removed,
    LeftToFramework(Platform),
    /// The platform has an assembly of its name, and not this type.
    LeftToFrameworkWithout {
        platform: Platform,
        lacking: String,
    },
    Renamed,
    CultureChanged,
    KeyChanged,
    SignatureRemoved(Signing),
    VersionLowered,
    ProcessorRequired {
        before: Option<String>,
        after: String,
    },
    InternalsVisibleToRemoved {
        assembly: SimpleName,
    },
    MadeExperimental(Mark),
    FeatureRequired(String),
    Annotated(Annotation),
}

impl Explain for FrameworkChange<'_> {
    fn rule(&self) -> Rule {
        match self.support {
            Support::Added => Rule::FrameworkAdded,
            Support::Dropped | Support::Emptied | Support::NotLoadable(_) => Rule::FrameworkRemoved,
        }
    }

    fn subject(&self) -> Subject<'_> {
        Subject::named(Target::Framework { package: self.package, framework: self.framework })
    }

    fn explain(&self, text: &mut Description) {
        let name = self.framework.name();
        text.hold_for([self.framework]);
        text.show(Some(name.to_owned()), None);
        match self.support {
            Support::Added => {
                text.show(None, Some(name.to_owned()));
                text.plain_addition();
            }
            Support::Dropped => {
                text.say(format!("No build serves {name} any more, so its consumers cannot restore the package."));
            }
            Support::Emptied => {
                text.say(format!("{name} now gets no assembly."));
                text.throws(CALLERS, Exception::FileNotFound);
            }
            Support::NotLoadable(runtime) => {
                text.say(format!("{name} has nothing left to load."));
                text.throws(CALLERS, Exception::FileNotFound);
                text.runtimes.extend(runtime.clone());
            }
        }
    }

    fn trace(&self) -> Trace {
        if *self.support == Support::Added { Trace::NOBODY } else { Usage::Assembly(self.package.into()).into() }
    }

    fn identify(&self, key: Parts) -> Parts {
        match self.support {
            Support::Added | Support::Dropped => key,
            Support::Emptied => key.value("emptied"),
            Support::NotLoadable(runtime) => key.about(runtime).value("not loadable"),
        }
    }
}

impl AssemblyChange<'_> {
    fn name(&self) -> &str {
        self.old.or(self.new).map_or("", |assembly| assembly.name())
    }
}

impl Explain for AssemblyChange<'_> {
    fn rule(&self) -> Rule {
        match &self.cause {
            AssemblyCause::FeatureRequired(_) => Rule::CompilerFeatureRequired,
            AssemblyCause::Annotated(annotation) => annotation.rule(),
            AssemblyCause::Added => Rule::AssemblyAdded,
            AssemblyCause::Removed
            | AssemblyCause::LeftToFramework(_)
            | AssemblyCause::LeftToFrameworkWithout { .. } => Rule::AssemblyRemoved,
            AssemblyCause::Renamed => Rule::AssemblyRenamed,
            AssemblyCause::CultureChanged => Rule::AssemblyCultureChanged,
            AssemblyCause::KeyChanged => Rule::AssemblyKeyChanged,
            AssemblyCause::SignatureRemoved(_) => Rule::AssemblySignatureRemoved,
            AssemblyCause::VersionLowered => Rule::AssemblyVersionLowered,
            AssemblyCause::ProcessorRequired { .. } => Rule::AssemblyProcessorRequired,
            AssemblyCause::InternalsVisibleToRemoved { .. } => Rule::AssemblyFriendRemoved,
            AssemblyCause::MadeExperimental(_) => Rule::ExperimentalAdded,
        }
    }

    fn subject(&self) -> Subject<'_> {
        Subject::named(Target::Assembly(self.name()))
    }

    fn explain(&self, text: &mut Description) {
        let [old, new] = [self.old, self.new].map(|side| side.map(|assembly| assembly.identity().to_string()));
        // ApiCompat names an assembly in full, and as it now is.
        text.facts.apicompat.targets.extend(new.clone().or(old.clone()));
        text.show(old, new);
        match &self.cause {
            AssemblyCause::Added => text.added("CP0004"),
            AssemblyCause::LeftToFramework(platform) => {
                text.say(format!("Compiled callers get it from {platform}. Its members are not compared."));
                text.trivial(Triviality::InFramework);
                text.advise("ship it again only if callers run on an older framework");
            }
            AssemblyCause::LeftToFrameworkWithout { platform, lacking } => {
                text.say(format!("Compiled callers get the assembly of this name that {platform} has."));
                text.throws(format!("Those that use {lacking}, which it lacks,"), Exception::TypeLoad);
                text.advise("move what the framework lacks to an assembly of another name, in a major release");
            }
            AssemblyCause::Removed
            | AssemblyCause::Renamed
            | AssemblyCause::CultureChanged
            | AssemblyCause::VersionLowered => {
                text.throws(CALLERS, Exception::FileNotFound);
            }
            AssemblyCause::KeyChanged => {
                text.throws("On .NET Framework, compiled callers", Exception::FileLoad);
                text.say(".NET Core and later ignore the key.");
            }
            AssemblyCause::SignatureRemoved(Signing::Public) => {
                text.show(Some("signed".into()), Some("public-signed".into()));
                text.say("It still loads, but not from the GAC, nor where .NET Framework verifies signatures.");
            }
            AssemblyCause::SignatureRemoved(_) => {
                text.show(Some("signed".into()), Some("delay-signed".into()));
                text.throws("On .NET Framework, compiled callers", Exception::FileLoad);
                text.fault_of_new_release();
            }
            AssemblyCause::ProcessorRequired { before, after } => {
                text.show(Some(before.as_deref().unwrap_or("any processor").to_owned()), Some(after.clone()));
                text.throws(format!("Processes that are not {after}"), Exception::BadImageFormat);
            }
            AssemblyCause::InternalsVisibleToRemoved { assembly } => {
                text.show(Some(format!("[assembly: InternalsVisibleTo(\"{assembly}\")]")), None);
                text.throws(format!("Uses of internals in {assembly}"), Exception::MethodAccess);
            }
            AssemblyCause::FeatureRequired(feature) => explain_feature(feature, text),
            AssemblyCause::Annotated(annotation) => annotation.explain(text),
            AssemblyCause::MadeExperimental(mark) => {
                text.show(None, Some(format!("[assembly: {}]", mark.name())));
                text.say("Source that uses any type of the assembly no longer compiles until it opts in.");
            }
        }
    }

    fn trace(&self) -> Trace {
        if self.old.is_none() || matches!(self.cause, AssemblyCause::Annotated(_) | AssemblyCause::LeftToFramework(_)) {
            Trace::NOBODY
        } else if let AssemblyCause::InternalsVisibleToRemoved { assembly } = &self.cause {
            Usage::Internals { of: self.name().into(), friend: assembly.clone() }.into()
        } else {
            Usage::Assembly(self.name().into()).into()
        }
    }

    fn identify(&self, key: Parts) -> Parts {
        let new = self.new.map(Assembly::identity);
        match &self.cause {
            AssemblyCause::Added
            | AssemblyCause::Removed
            | AssemblyCause::LeftToFramework(_)
            | AssemblyCause::LeftToFrameworkWithout { .. }
            | AssemblyCause::MadeExperimental(_) => key,
            AssemblyCause::Renamed => key.value(new.map(|it| it.name.lowercase())),
            AssemblyCause::CultureChanged => key.value(new.map(|it| &it.culture)),
            AssemblyCause::KeyChanged => key.value(new.map(|it| &it.key_token)),
            AssemblyCause::SignatureRemoved(signing) => key.value(*signing == Signing::Public),
            AssemblyCause::VersionLowered => key.value(new.map(|it| it.version.0.as_slice())),
            AssemblyCause::ProcessorRequired { before, after } => key.value(before).value(after),
            AssemblyCause::InternalsVisibleToRemoved { assembly } => key.about(assembly.lowercase()),
            AssemblyCause::FeatureRequired(feature) => key.about(feature),
            AssemblyCause::Annotated(annotation) => annotation.identify(key),
        }
    }
}
