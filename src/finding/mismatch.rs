//! A finding of `check` in the terms of NuGet: one package does not fit the version of another that it gets.

use std::cmp::Ordering;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use crate::base::PackageId;
use crate::input::PackageVersion;
use crate::input::application::{Package, Paths};

/// `docs/report.schema.json` says what each field means.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Mismatch {
    pub caller: Party,
    pub dependency: Party,
    pub built_against: Option<String>,
    /// The package that the caller depends on for the assembly, where the SDK deploys that of `dependency` instead.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub loser: Option<Party>,
    pub path: Vec<String>,
    pub caller_path: Vec<String>,
    pub fix: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub suggestion: Option<Suggestion>,
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Party {
    pub id: PackageId,
    /// A project has none.
    pub version: Option<String>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Suggestion {
    pub message: String,
    /// MSBuild items, to paste.
    pub items: Vec<String>,
}

/// The changes of version for a whole project or solution.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Plan {
    /// What it changes and achieves, or why there is nothing to change.
    pub message: String,
    /// The files to edit.
    pub files: Vec<PlannedFile>,
    /// What no versions mend.
    pub conflicts: Vec<String>,
}

/// The part of a plan that goes into one file.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PlannedFile {
    /// A project, or its `Directory.Packages.props`.
    pub path: String,
    /// MSBuild items. Each takes the place of the file's item for the same package, if it has one.
    pub items: Vec<String>,
}

impl Plan {
    pub(crate) fn as_suggestion(&self) -> Suggestion {
        Suggestion {
            message: self.message.clone(),
            items: self.files.iter().flat_map(|it| it.items.clone()).unique().collect(),
        }
    }
}

impl Party {
    pub fn of(package: &Package) -> Self {
        let version = if package.is_project { None } else { Some(package.version.to_string()) };
        Self { id: package.id.clone(), version }
    }

    pub fn label(&self) -> String {
        self.version.as_ref().map_or_else(|| self.id.to_string(), |version| format!("{} {version}", self.id))
    }
}

impl Mismatch {
    pub fn new(caller: &Package, dependency: &Package, built_against: Option<&PackageVersion>, paths: &Paths) -> Self {
        Self {
            caller: Party::of(caller),
            dependency: Party::of(dependency),
            built_against: built_against.map(ToString::to_string),
            loser: None,
            path: paths.that_chose(dependency, caller),
            caller_path: paths.to(caller),
            fix: fix(caller, dependency, built_against),
            suggestion: None,
        }
    }

    /// Two packages have this assembly, and the caller's is not deployed.
    pub fn with_loser(self, loser: &Package, assembly: &str) -> Self {
        let (loser, winner) = (Party::of(loser), &self.dependency.id);
        let fix = format!("keep only one of {} and {winner}, or choose versions whose {assembly}.dll agree", loser.id);
        Self { loser: Some(loser), fix, ..self }
    }

    /// `Mailer 1.0.0 was built against Core 1.4.0, and gets Core 2.0.0`.
    pub fn headline(&self) -> String {
        let (caller, dependency) = (self.caller.label(), self.dependency.label());
        if let Some(loser) = &self.loser {
            return format!(
                "{caller} needs an assembly of {}, and gets that of {dependency} in its place",
                loser.label()
            );
        }
        match &self.built_against {
            Some(asked) if Some(asked) != self.dependency.version.as_ref() => {
                format!("{caller} was built against {} {asked}, and gets {dependency}", self.dependency.id)
            }
            _ if self.caller == self.dependency => format!("The assemblies of {caller} do not fit each other"),
            _ => format!("{caller} does not fit {dependency}"),
        }
    }
}

/// The reader owns neither package, and can only choose versions.
fn fix(caller: &Package, dependency: &Package, built_against: Option<&PackageVersion>) -> String {
    let (user, used, chosen) = (&caller.id, &dependency.id, &dependency.version);
    if caller.is_project {
        return format!("build {user} again, with a reference to {}", dependency.label());
    }
    if user == used {
        return format!("try another version of {user}");
    }
    if dependency.is_project {
        return format!("raise {user}, or keep in {used} what it uses");
    }
    match built_against.map(|asked| (asked, asked.cmp(chosen))) {
        Some((asked, Ordering::Less)) => format!("raise {user}, or go back to {used} {asked}"),
        Some((asked, Ordering::Greater)) => format!("raise {used} to {asked} or later"),
        Some((_, Ordering::Equal)) => format!("try another version of {user} or of {used}"),
        None => format!("raise {user}, or use the version of {used} that it asks for"),
    }
}
