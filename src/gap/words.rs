//! How a report says each gap.

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::kinds::{About, Gap, Gaps};
use crate::base::text::{count, some_of};
use crate::base::{Error, PackageId, SimpleName};

/// Gaps in words, each once, by how much they weigh.
#[derive(Default)]
pub struct Told {
    pub problems: Vec<Error>,
    pub caveats: Vec<Caveat>,
    pub unverified: Vec<Unverified>,
    pub notes: Vec<String>,
}

/// Something that could not be decided, and so is no break.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Unverified {
    /// The assembly that would decide it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub missing_assembly: Option<SimpleName>,
    pub assembly: SimpleName,
    pub target: String,
    pub message: String,
}

/// A reason to doubt that the run looked at what the user meant. It changes no verdict.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Caveat {
    /// A stable name for its kind, such as `same-input`.
    pub code: String,
    /// One sentence.
    pub message: String,
}

enum Words {
    Problem(Error),
    Caveat(&'static str, String),
    Unverified(Unverified),
    Note(String),
    None,
}

impl Unverified {
    /// Whether no more is missing than an assembly of the framework, which no author can be asked to supply.
    pub fn lacks_only_framework(&self) -> bool {
        self.missing_assembly.as_ref().is_some_and(|name| crate::platform::is_framework_assembly(name, None))
    }

    /// Whether it stands for every reference into an assembly that was not supplied.
    pub fn is_whole_assembly(&self) -> bool {
        self.missing_assembly.as_ref().is_some_and(|missing| *missing == *self.target)
    }
}

impl Gaps {
    /// Each gap once, in words, and sorted by how a report shows it.
    pub fn told(&self) -> Told {
        let mut told = Told::default();
        for gap in self.iter().unique() {
            match gap.words() {
                Words::Problem(error) => told.problems.push(error),
                Words::Caveat(code, message) => told.caveats.push(Caveat { code: code.to_owned(), message }),
                Words::Unverified(unverified) => told.unverified.push(unverified),
                Words::Note(note) => told.notes.push(note),
                Words::None => {}
            }
        }
        told.caveats.extend(self.caveat_on_depth());
        told.notes.extend(self.notes_on_folders());
        told.unverified.sort();
        told
    }

    fn caveat_on_depth(&self) -> Option<Caveat> {
        let mut folders = Vec::new();
        for gap in self.iter().unique() {
            if let Gap::FolderTooDeep(folder) = gap {
                folders.push(folder);
            }
        }
        if folders.is_empty() {
            return None;
        }
        let message = format!(
            "The subfolders of {} were not looked at, as they lie too deep. Give each as an input of its own.",
            some_of(&folders)
        );
        Some(Caveat { code: "folder-skipped".into(), message })
    }

    fn notes_on_folders(&self) -> Vec<String> {
        let (mut skipped, mut installed) = (Vec::new(), Vec::new());
        for gap in self.iter().unique() {
            match gap {
                Gap::SubfolderSkipped(folder) => skipped.push(folder),
                Gap::InstalledFramework(folder) => installed.push(folder.display().to_string()),
                _ => {}
            }
        }
        let mut notes = Vec::new();
        match &skipped[..] {
            [] => {}
            [only] => notes.push(format!("{only}: skipped a subfolder with assemblies")),
            several => {
                notes.push(format!("skipped {} subfolders with assemblies: {}", several.len(), some_of(several)))
            }
        }
        if !installed.is_empty() {
            notes.push(format!("the installed framework in {} is used", installed.join(" and in ")));
        }
        notes
    }
}

impl Gap {
    fn words(&self) -> Words {
        match self {
            Self::Damage(error) => Words::Problem(error.clone()),

            Self::NoBaseline(why) => Words::Caveat("no-baseline", format!("There is no baseline. {why}.")),
            Self::SameInput => {
                Words::Caveat("same-input", "The old and the new version are the same file or folder.".into())
            }
            Self::Filtered(0) => Words::None,
            Self::Filtered(number) => Words::Caveat("filtered", format!("--filter leaves out {}.", count(*number, "finding"))),
            Self::OldAboveNew { old, new } => Words::Caveat(
                "old-above-new",
                format!("The old version, {old}, is above the new one, {new}. Are the two swapped?"),
            ),
            Self::BuildFolderSkipped(folder) => Words::Caveat(
                "folder-skipped",
                format!("{folder} was not looked at, as assemblies lie beside it. Give it as an input of its own."),
            ),
            Self::FolderTooDeep(_) => Words::None,
            Self::CallersUnrelated => {
                Words::Caveat("callers-unrelated", "None of the callers refers to an assembly of the library.".into())
            }
            Self::CallersOnOneFramework(framework) => {
                Words::Caveat("callers-on-one-framework", format!("The callers were followed on {framework} alone."))
            }
            Self::SeveralVersions { assembly, versions } => Words::Caveat(
                "several-versions",
                format!(
                    "The callers carry {assembly} in versions {}. Each folder is checked with its own, but a host may load only one.",
                    versions.join(", ")
                ),
            ),
            Self::RestoreOutdated(file) => Words::Caveat(
                "restore-outdated",
                format!("{file} was changed after the last restore. Run `dotnet restore`, and check again."),
            ),
            Self::ProjectsSkipped(projects) => Words::Caveat(
                "project-skipped",
                format!("These projects do not use PackageReference, and were not looked at: {}.", some_of(projects)),
            ),
            Self::FeedFailed(error) => Words::Caveat("feed-failed", format!("Stale values were not looked for in every package. {error}.")),
            Self::ProjectsNotBuilt(projects) => Words::Note(format!("skipped what the solution does not build: {}", some_of(projects))),
            Self::PlatformNotInTable(framework) => Words::Caveat(
                "nearest-framework",
                format!("A verdict rests on what {framework} has, and only the nearest version is built in."),
            ),

            Self::NeedsAssembly { about, missing, question } => {
                about.unverified(Some(missing), format!("{question} {missing} was not supplied."))
            }
            Self::AssemblyNotSupplied(missing) => About { assembly: missing.clone(), target: missing.to_string() }
                .unverified(Some(missing), format!("References into {missing} are not checked, as it was not supplied.")),
            Self::Limit { about, skipped } => about.unverified(None, skipped),
            Self::Untraceable { about, new } => about.unverified(
                None,
                format!("It is now `{new}`. Callers keep what they were compiled with, and nothing shows which ones used it."),
            ),
            Self::MayAffect { about, caller, rule, change } => about.unverified(
                None,
                format!("{caller} uses it and links, and may be affected by its change ({rule}). {change}"),
            ),
            Self::NativeAssetMayHaveMoved { about, dependency } => about.unverified(
                None,
                format!("It has left the package and is still imported. A new dependency, such as {dependency}, may have it."),
            ),
            Self::AnalyzerMayHaveMoved { about, dependency } => about.unverified(
                None,
                format!("It has left the package. A new dependency, such as {dependency}, may have it."),
            ),
            Self::UnbuiltProject(id) => About::package(id, id.to_string())
                .unverified(None, "No build of this project was found, so its code is not checked."),
            Self::VersionNotHad { id, version } => About::package(id, format!("{id} {version}")).unverified(
                None,
                "This version could not be had, so stale defaults and enum values are not looked for in the \
                 packages that were built against it.",
            ),
            Self::NotBuiltAgainst { caller, id, version } => caller.unverified(
                None,
                format!(
                    "It asks for {id} {version} and was built against a later one, so stale defaults and enum values are not looked for."
                ),
            ),
            Self::CallerInDoubt(_) => Words::None,

            Self::NotAssemblies { folder, files } => Words::Note(format!(
                "{folder}: skipped {}: {}",
                count(files.len(), "native or resource file"),
                some_of(files)
            )),
            Self::NativeFile(path) => Words::Note(format!("{}: skipped a native file", path.display())),
            Self::SecondCopy { file, assembly } => Words::Note(format!("{file}: skipped a second copy of {assembly}")),
            Self::NotCompared(assemblies) => {
                Words::Note(format!("not compared, as one input is a single file: {}", some_of(assemblies)))
            }
            Self::UnusableReference(error) => Words::Note(format!("a reference is unusable: {error}")),
            Self::PackageUnavailable(error) => Words::Note(error.to_string()),
            Self::DependencyNotHad { id, range, why } => Words::Note(format!("the dependency {id} {range} could not be had: {why}")),
            Self::LowestVersionNotHad { id, lowest, taken } => Words::Note(format!("the dependency {id} {lowest} could not be had, so {taken} is used")),
            // All of a kind share one note.
            Self::SubfolderSkipped(_) | Self::InstalledFramework(_) => Words::None,
            Self::PrereleasesSkipped(number) => {
                Words::Note(format!("--prerelease adds {}", count(*number, "prerelease")))
            }
        }
    }
}

impl About {
    /// A package stands where an assembly would.
    pub fn package(id: &PackageId, target: String) -> Self {
        Self { assembly: id.as_str().into(), target }
    }

    fn unverified(&self, missing: Option<&SimpleName>, message: impl Into<String>) -> Words {
        Words::Unverified(Unverified {
            missing_assembly: missing.cloned(),
            assembly: self.assembly.clone(),
            target: self.target.clone(),
            message: message.into(),
        })
    }
}
