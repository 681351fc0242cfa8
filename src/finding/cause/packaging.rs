//! Files that are in the wrong place in a package, or missing from it.

use super::explain::{CALLERS, Explain};
use crate::finding::key::Parts;
use crate::finding::subject::{Subject, Target};
use crate::finding::{Description, Exception, Rule, Trace, Usage};
use crate::input::{Analyzer, AssemblyFile, Build, Framework, NativeAsset};

pub struct Mispacked<'w> {
    pub file: &'w AssemblyFile,
    pub build: &'w Build,
    pub cause: MispackedCause,
}

#[derive(PartialEq, Eq)]
pub enum MispackedCause {
    ReferenceAssembly,
    BuiltFor(Framework),
    Misnamed,
    NamedInOtherCase,
}

pub struct LostNativeAsset<'w> {
    pub asset: &'w NativeAsset,
    /// An assembly of the new package that still imports it.
    pub importer: &'w AssemblyFile,
}

impl Explain for Mispacked<'_> {
    fn rule(&self) -> Rule {
        match self.cause {
            MispackedCause::ReferenceAssembly => Rule::ReferenceAssemblyInLib,
            MispackedCause::BuiltFor(_) => Rule::BuildNewerThanFolder,
            MispackedCause::Misnamed | MispackedCause::NamedInOtherCase => Rule::AssemblyFileMisnamed,
        }
    }

    fn subject(&self) -> Subject<'_> {
        Subject::named(Target::Assembly(&self.file.identity().name))
    }

    fn explain(&self, text: &mut Description) {
        let name = &self.file.identity().name;
        text.show(None, Some(self.file.entry.clone()));
        text.hold_for(&self.build.framework);
        text.runtimes.extend(self.build.runtime().map(str::to_owned));
        text.fault_of_new_release();
        match &self.cause {
            MispackedCause::ReferenceAssembly => {
                text.say("It is a reference assembly, which cannot be loaded.");
                text.throws(CALLERS, Exception::BadImageFormat);
            }
            MispackedCause::BuiltFor(declared) => {
                text.say(format!("It was built for {}.", declared.name()));
                text.throws(
                    "Callers on a framework that cannot use that",
                    Exception::FileNotFound | Exception::MissingMethod,
                );
            }
            MispackedCause::Misnamed => {
                text.say(format!("It holds the assembly {name}, and the runtime looks for {name}.dll."));
                text.throws(CALLERS, Exception::FileNotFound);
            }
            MispackedCause::NamedInOtherCase => {
                text.say(format!("It holds the assembly {name}."));
                text.throws("Where file names have a case, as on Linux, compiled callers", Exception::FileNotFound);
            }
        }
    }

    fn trace(&self) -> Trace {
        Usage::Assembly(self.file.identity().name.clone()).into()
    }

    fn identify(&self, key: Parts) -> Parts {
        let key = key.about(self.file.entry.to_lowercase());
        match &self.cause {
            MispackedCause::ReferenceAssembly | MispackedCause::Misnamed | MispackedCause::NamedInOtherCase => key,
            MispackedCause::BuiltFor(declared) => key.value(declared.canonical_name()),
        }
    }
}

impl Explain for LostNativeAsset<'_> {
    fn rule(&self) -> Rule {
        Rule::NativeAssetRemoved
    }

    fn subject(&self) -> Subject<'_> {
        Subject::named(Target::File { assembly: &self.importer.identity().name, path: &self.asset.entry })
    }

    fn explain(&self, text: &mut Description) {
        text.show(Some(self.asset.entry.clone()), None);
        text.runtimes.push(self.asset.runtime.clone());
        text.say(format!("{} still imports it.", self.importer.identity().name));
        text.throws("Calls that reach it", Exception::DllNotFound);
    }

    fn trace(&self) -> Trace {
        Usage::Assembly(self.importer.identity().name.clone()).into()
    }

    fn identify(&self, key: Parts) -> Parts {
        key
    }
}
pub struct LostAnalyzer<'w> {
    pub package: &'w str,
    pub analyzer: &'w Analyzer,
    pub generates_source: bool,
}

pub struct LostPackage<'w> {
    pub id: &'w str,
}

impl Explain for LostAnalyzer<'_> {
    fn rule(&self) -> Rule {
        Rule::AnalyzerRemoved
    }

    fn subject(&self) -> Subject<'_> {
        Subject::named(Target::File { assembly: self.package, path: &self.analyzer.entry })
    }

    fn explain(&self, text: &mut Description) {
        text.show(Some(self.analyzer.entry.clone()), None);
        text.say(if self.generates_source {
            "It is a source generator. Source that uses what it wrote no longer compiles."
        } else {
            "Its diagnostics are no longer reported."
        });
    }

    fn trace(&self) -> Trace {
        Trace::NOBODY
    }

    fn identify(&self, key: Parts) -> Parts {
        key
    }
}

impl Explain for LostPackage<'_> {
    fn rule(&self) -> Rule {
        Rule::PackageRemoved
    }

    fn subject(&self) -> Subject<'_> {
        Subject::named(Target::Assembly(self.id))
    }

    fn explain(&self, text: &mut Description) {
        text.say("It is not among the new packages, so its consumers get no version that goes with those.");
    }

    fn trace(&self) -> Trace {
        Usage::Assembly(self.id.into()).into()
    }

    fn identify(&self, key: Parts) -> Parts {
        key
    }
}
