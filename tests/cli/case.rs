//! A case of `testdata/cases`: what its header claims, and what the real compiler and runtime did with it.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use rayon::prelude::*;
use serde_json::Value;

use crate::support::{Folder, Run, repository, sorted_entries};

pub type Set = BTreeSet<String>;

pub struct Case<'f> {
    /// `GROUP/NAME`.
    pub id: String,
    pub name: String,
    pub expect: Set,
    pub allow: Set,
    pub about: String,
    /// Holds the built files of the whole group.
    pub folder: &'f Folder,
}

impl<'f> Case<'f> {
    fn read(group: &str, path: &Path, folder: &'f Folder) -> Self {
        let source = fs::read_to_string(path).unwrap();
        let header =
            |key| source.lines().find_map(|line| line.strip_prefix(&format!("// {key}: "))).unwrap_or_default().trim();
        let set = |key| header(key).split_whitespace().filter(|it| *it != "none").map(str::to_owned).collect();
        let name = path.file_stem().unwrap().to_str().unwrap().to_owned();
        let (expect, allow) = (set("expect"), set("allow"));
        Self { id: format!("{group}/{name}"), name, expect, allow, about: header("about").into(), folder }
    }

    /// Runs a command line in which `@` stands for the case's folder.
    pub fn json(&self, line: &str) -> Run {
        self.folder.json(&line.replace('@', &self.name))
    }

    fn observed(&self) -> Value {
        serde_json::from_str(&self.folder.read(&format!("{}/observed.json", self.name))).unwrap()
    }

    pub fn recompiles(&self) -> bool {
        self.observed()["compile_errors"].as_array().is_none_or(Vec::is_empty)
    }

    /// What the caller threw with the new library, without its namespace.
    pub fn thrown(&self) -> Option<String> {
        Some(self.observed()["exception"].as_str()?.rsplit('.').next()?.to_owned())
    }
}

pub fn groups() -> Vec<String> {
    let folders = sorted_entries(&repository("testdata/cases"));
    folders.iter().map(|it| it.file_name().unwrap().to_str().unwrap().to_owned()).collect()
}

/// What `work` makes of each case of one group, in order of name.
pub fn map_group<T>(group: &str, work: impl Fn(&Case) -> T) -> Vec<T> {
    let folder = Folder::with_group(group);
    let sources = sorted_entries(&repository(&format!("testdata/cases/{group}")));
    sources.iter().map(|path| work(&Case::read(group, path, &folder))).collect()
}

pub fn map_all<T: Send>(work: impl Fn(&Case) -> T + Sync) -> Vec<T> {
    let results: Vec<T> = groups().par_iter().flat_map(|group| map_group(group, &work)).collect();
    assert!(results.len() > 700);
    results
}

/// Fails with every case that is graded wrong.
pub fn grade_all(grade: impl Fn(&Case) -> Result<(), String> + Sync) {
    let complaints = map_all(|case| grade(case).err().map(|wrong| format!("{}: {wrong}\n", case.id)));
    assert_eq!(complaints.into_iter().flatten().collect::<String>(), "");
}
