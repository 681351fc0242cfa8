//! A plan as the lines to paste, each under its file.

use std::collections::BTreeMap;
use std::path::Path;

use itertools::Itertools;

use super::edits::Target;
use super::search::Found;
use super::trial::{Problem, Trials};
use crate::base::text::{count, xml_attribute};
use crate::base::{PackageId, file};
use crate::finding::{Mismatch, Plan, PlannedFile};
use crate::input::PackageVersion;

pub fn plan(found: &Found, trials: &mut Trials, mismatches: &[&Mismatch]) -> Plan {
    let mut by_file = BTreeMap::<String, Vec<String>>::new();
    let named = trials.named(&found.versions);
    for (id, version) in &found.versions {
        for project in named[id].1.iter() {
            for (path, item) in lines(project, id, version, trials.targets) {
                by_file.entry(path).or_default().push(item);
            }
        }
    }
    let files =
        by_file.into_iter().map(|(path, items)| PlannedFile { path, items: items.into_iter().unique().collect() });

    let versions = found.versions.iter().map(|(id, version)| format!("{id} {version}")).join(", ");
    let none = if found.is_cut_short { "none of the versions that were tried" } else { "no versions" };
    let message = match (found.versions.len(), found.left.is_empty()) {
        (0, _) => format!("none, as {none} let every package link."),
        (changes, true) => {
            format!("{}, and every package links: {versions}. It has not been restored.", count(changes, "change"))
        }
        (changes, false) => format!(
            "{} for a part, as {none} mend all: {versions}. It has not been restored.",
            count(changes, "change")
        ),
    };
    let conflicts = found.left.iter().map(|problem| conflict(problem, mismatches)).collect();
    Plan { message, files: files.collect(), conflicts }
}

/// Each with its file. A project that was not checked itself is taken to declare its versions as the one that refers to it.
fn lines(project: &PackageId, id: &PackageId, version: &PackageVersion, targets: &[Target]) -> Vec<(String, String)> {
    let own = targets.iter().find(|target| target.id() == *project);
    let Some(target) = own.or_else(|| targets.iter().find(|target| target.graph.get(project).is_some())) else {
        return Vec::new();
    };
    let path = shown(if own.is_some() { Some(&target.project.file) } else { target.project.references.get(project) });
    let (declared, name) = (&target.graph.declared, xml_attribute(id));
    if !declared.is_central {
        return vec![(path, format!(r#"<PackageReference Include="{name}" Version="{version}" />"#))];
    }
    if own.is_some() && !target.is_central_for(id) {
        return vec![(path, format!(r#"<PackageReference Include="{name}" VersionOverride="{version}" />"#))];
    }

    let central =
        target.project.central_file.as_ref().map_or_else(|| "Directory.Packages.props".into(), |it| shown(Some(it)));
    let mut lines = vec![(central, format!(r#"<PackageVersion Include="{name}" Version="{version}" />"#))];
    if own.is_some() && !target.graph.names_directly(id) && !declared.pins_transitively {
        lines.push((path, format!(r#"<PackageReference Include="{name}" />"#)));
    }
    lines
}

/// From the working folder, if it is below that.
fn shown(path: Option<&impl AsRef<Path>>) -> String {
    let (path, here) = (file::resolved(path.map_or(Path::new(""), AsRef::as_ref)), file::resolved(Path::new(".")));
    path.strip_prefix(here).unwrap_or(&path).display().to_string().replace('\\', "/")
}

/// The two demands that no versions meet.
fn conflict(problem: &Problem, mismatches: &[&Mismatch]) -> String {
    let Some(pair) = mismatches.iter().find(|it| it.caller.id == problem.asker && it.dependency.id == problem.asked)
    else {
        return format!("{} does not fit this version of .NET.", problem.asker);
    };
    let (caller, chosen) = (pair.caller.label(), pair.dependency.label());
    match (&pair.built_against, pair.path.iter().rev().nth(1)) {
        (Some(asked), Some(other)) if Some(asked) != pair.dependency.version.as_ref() => {
            format!("{caller} needs {} as it was in {asked}, and {other} asks for {chosen}.", pair.dependency.id)
        }
        _ => format!("{}.", pair.headline()),
    }
}
