//! The smallest change that breaks, and folders and packages of it.

use std::io::{Cursor, Read};
use std::sync::LazyLock;

use crate::support::{Folder, Run, bytes, package};

/// Lib.dll with and without one method. `FULL` to `LESS` is one break, and the other way one addition.
pub static FULL: LazyLock<Vec<u8>> = LazyLock::new(|| built("methods/removed/old/Lib.dll"));
pub static LESS: LazyLock<Vec<u8>> = LazyLock::new(|| built("methods/removed/new/Lib.dll"));
pub const LOST: &str = "M:Lib.Cart.Clear";

/// `GROUP/NAME/FILE`, of a built case.
pub fn built(path: &str) -> Vec<u8> {
    let (group, entry) = path.split_once('/').unwrap();
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes(&format!("testdata/built/{group}.zip")))).unwrap();
    let mut content = Vec::new();
    archive.by_name(entry).unwrap().read_to_end(&mut content).unwrap();
    content
}

/// The old and the new Lib.dll of a case.
pub fn case(name: &str) -> [Vec<u8>; 2] {
    ["old", "new"].map(|side| built(&format!("{name}/{side}/Lib.dll")))
}

pub fn lib_package(version: &str, assembly: &[u8]) -> Vec<u8> {
    with_builds(version, &[("net8.0", assembly)])
}

/// The package Lib, with a Lib.dll for each framework.
pub fn with_builds(version: &str, builds: &[(&str, &[u8])]) -> Vec<u8> {
    let paths: Vec<_> = builds.iter().map(|(framework, _)| format!("lib/{framework}/Lib.dll")).collect();
    let entries: Vec<_> = paths.iter().zip(builds).map(|(path, (_, assembly))| (path.as_str(), *assembly)).collect();
    package("Lib", version, &entries)
}

/// An acceptance of the break from `FULL` to `LESS`, with more lines.
pub fn acceptance(more: &str) -> String {
    format!("[[accept]]\nrule = 'member-removed'\ntarget = '{LOST}'\nreason = 'On purpose.'\n{more}\n")
}

impl Folder {
    /// With `FULL` in `old/` and `LESS` in `new/`, and the same as `old.nupkg` 1.0.0 and `new.nupkg` 1.1.0.
    pub fn with_break() -> Self {
        let folder = Self::new();
        folder.pair("Lib.dll", &FULL, &LESS).packages(&[("net8.0", &FULL)], &[("net8.0", &LESS)]);
        folder
    }

    pub fn pair(&self, name: &str, old: &[u8], new: &[u8]) -> &Self {
        self.write(&format!("old/{name}"), old).write(&format!("new/{name}"), new)
    }

    pub fn pair_of(&self, name: &str) -> &Self {
        let [old, new] = case(name);
        self.pair("Lib.dll", &old, &new).packages(&[("net8.0", &old)], &[("net8.0", &new)])
    }

    /// Adds Acme.Core.dll, in which `Ping` is removed and the default of `Connect` changes.
    pub fn second_pair(&self) -> &Self {
        let side = |side| bytes(&format!("testdata/samples/suppressions/default-still-fails/{side}/Acme.Core.dll"));
        self.pair("Acme.Core.dll", &side("old"), &side("new"))
    }

    pub fn packages(&self, old: &[(&str, &[u8])], new: &[(&str, &[u8])]) -> &Self {
        self.write("old.nupkg", with_builds("1.0.0", old)).write("new.nupkg", with_builds("1.1.0", new))
    }

    /// Packs Lib into a folder, under NuGet's file name.
    pub fn publish(&self, folder: &str, version: &str, assembly: &[u8]) -> &Self {
        self.write(&format!("{folder}/Lib.{version}.nupkg"), lib_package(version, assembly))
    }

    pub fn configure(&self, text: impl AsRef<str>) -> &Self {
        self.write("dllcompat.toml", format!("version = 1\n{}\n", text.as_ref()))
    }

    /// The targets of the acceptances in `dllcompat.toml`.
    pub fn accepted(&self) -> Vec<String> {
        let document: toml::Table = self.read("dllcompat.toml").parse().unwrap();
        let entries = document.get("accept").and_then(|it| it.as_array()).into_iter().flatten();
        entries.map(|entry| entry["target"].as_str().unwrap().to_owned()).collect()
    }

    /// Compares a published Lib with `out/Lib.1.5.0.nupkg`, which is `LESS`. `more` follows the `@`.
    pub fn against(&self, more: &str) -> Run {
        self.against_with(more, &[])
    }

    pub fn against_with(&self, more: &str, variables: &[(&str, &str)]) -> Run {
        let line = format!("diff nuget:Lib@{more} out/Lib.1.5.0.nupkg --format json");
        Run::of(self.publish("out", "1.5.0", &LESS).command(line.split(' ')).envs(variables.iter().copied()))
    }
}

impl Run {
    /// It found this baseline, and the break against it.
    #[track_caller]
    pub fn breaks(self, baseline: &str) -> Self {
        assert_eq!(self.json()["old"]["version"], baseline);
        self.exits(1)
    }
}
