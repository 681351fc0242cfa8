use std::path::PathBuf;

use crate::base::{Error, PackageId, Result, SimpleName};

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Gap {
    /// Input that could not be read, in whole or in part. With any, there is no verdict.
    Damage(Error),

    // Reasons to doubt that the run looked at what the user meant.
    NoBaseline(Error),
    SameInput,
    /// `--filter` has left out so many findings.
    Filtered(usize),
    OldAboveNew {
        old: String,
        new: String,
    },
    /// It looks like a build of its own, and assemblies lie beside it.
    BuildFolderSkipped(String),
    /// Plug-ins were not looked for in its subfolders.
    FolderTooDeep(String),
    CallersUnrelated,
    CallersOnOneFramework(String),
    SeveralVersions {
        assembly: SimpleName,
        versions: Vec<String>,
    },
    /// This file was changed after the restore.
    RestoreOutdated(String),
    ProjectsSkipped(Vec<String>),
    /// So the versions that packages were built against could not be had.
    FeedFailed(Error),
    /// A verdict rests on what this target framework has, and the built-in table lacks that version.
    PlatformNotInTable(String),

    // Questions without an answer.
    /// `missing` would tell. `question` leads up to its name.
    NeedsAssembly {
        about: About,
        missing: SimpleName,
        question: String,
    },
    /// For every reference into it.
    AssemblyNotSupplied(SimpleName),
    /// A limit has cut the work short.
    Limit {
        about: About,
        skipped: String,
    },
    /// A change that leaves no trace in the callers that it affects.
    Untraceable {
        about: About,
        new: String,
    },
    /// The caller links, and uses something that has changed.
    MayAffect {
        about: About,
        caller: SimpleName,
        rule: &'static str,
        change: String,
    },
    NativeAssetMayHaveMoved {
        about: About,
        dependency: PackageId,
    },
    AnalyzerMayHaveMoved {
        about: About,
        dependency: PackageId,
    },
    UnbuiltProject(PackageId),
    VersionNotHad {
        id: PackageId,
        version: String,
    },
    NotBuiltAgainst {
        caller: About,
        id: PackageId,
        version: String,
    },
    /// It links, as far as is known. This shows in its status alone.
    CallerInDoubt(SimpleName),

    // What is passed over by design, or assumed.
    NotAssemblies {
        folder: String,
        files: Vec<String>,
    },
    NativeFile(PathBuf),
    SecondCopy {
        file: String,
        assembly: SimpleName,
    },
    SubfolderSkipped(String),
    /// They were compared with nothing, as the other input is a single file.
    NotCompared(Vec<SimpleName>),
    UnusableReference(Error),
    PackageUnavailable(Error),
    DependencyNotHad {
        id: PackageId,
        range: String,
        why: Error,
    },
    LowestVersionNotHad {
        id: PackageId,
        lowest: String,
        taken: String,
    },
    InstalledFramework(PathBuf),
    PrereleasesSkipped(usize),
    ProjectsNotBuilt(Vec<String>),
}

/// A declaration by its documentation ID, or a file by its path, and the assembly that it belongs to.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct About {
    pub assembly: SimpleName,
    pub target: String,
}

#[derive(Debug, Clone, Default)]
#[must_use = "what was not looked at must reach the report"]
pub struct Gaps(Vec<Gap>);

impl Gaps {
    pub fn add(&mut self, gap: Gap) {
        self.0.push(gap);
    }

    pub fn iter(&self) -> impl Iterator<Item = &Gap> {
        self.0.iter()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The input that could not be read, which makes a run end with status 2.
    pub fn damage(&self) -> impl Iterator<Item = &Error> {
        self.0.iter().filter_map(|gap| match gap {
            Gap::Damage(error) => Some(error),
            _ => None,
        })
    }

    /// For a job that cannot go on with a part of its input.
    pub fn refuse_damage(&self) -> Result<()> {
        match self.damage().next() {
            Some(error) => Err(error.clone()),
            None => Ok(()),
        }
    }
}

impl Extend<Gap> for Gaps {
    fn extend<T: IntoIterator<Item = Gap>>(&mut self, gaps: T) {
        self.0.extend(gaps);
    }
}

impl FromIterator<Gap> for Gaps {
    fn from_iter<T: IntoIterator<Item = Gap>>(gaps: T) -> Self {
        Self(Vec::from_iter(gaps))
    }
}

impl IntoIterator for Gaps {
    type Item = Gap;
    type IntoIter = std::vec::IntoIter<Gap>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}
