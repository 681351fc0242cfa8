//! A scratch folder to run the program in, and what a run gave.

use std::fs;
use std::io::{Cursor, Write};
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn bytes(path: &str) -> Vec<u8> {
    fs::read(repository(path)).unwrap()
}

pub fn sorted_entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

/// Every file below a folder.
pub fn files_below(folder: &Path) -> Vec<PathBuf> {
    sorted_entries(folder)
        .into_iter()
        .flat_map(|path| if path.is_dir() { files_below(&path) } else { vec![path] })
        .collect()
}

pub fn zip(entries: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in entries {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

pub fn nuspec(id: &str, version: &str, more: &str) -> String {
    format!("<package><metadata><id>{id}</id><version>{version}</version>{more}</metadata></package>")
}

pub fn package(id: &str, version: &str, entries: &[(&str, &[u8])]) -> Vec<u8> {
    zip(&[&[("package.nuspec", nuspec(id, version, "").as_bytes())], entries].concat())
}

pub fn utf16(text: &str) -> Vec<u8> {
    format!("\u{FEFF}{}", text.replace('\n', "\r\n")).encode_utf16().flat_map(u16::to_le_bytes).collect()
}

pub fn windows_1252(xml: &str) -> Vec<u8> {
    encoding_rs::WINDOWS_1252.encode(&format!("<?xml version=\"1.0\" encoding=\"Windows-1252\"?>\n{xml}")).0.into()
}

pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        // Wine fails to start a process now and then.
        const INTERNAL_ERROR: i32 = 1359;
        let output = match command.output() {
            Err(error) if error.raw_os_error() == Some(INTERNAL_ERROR) => command.output().unwrap(),
            first => first.unwrap(),
        };
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { status: output.status.code().unwrap_or(-1), stdout: text(output.stdout), stderr: text(output.stderr) }
    }

    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, status, "{}{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn prints(self, text: &str) -> Self {
        assert!(self.shows(text), "no `{text}` in:\n{}{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn omits(self, text: &str) -> Self {
        assert!(!self.shows(text), "`{text}` in:\n{}{}", self.stdout, self.stderr);
        self
    }

    pub fn shows(&self, text: &str) -> bool {
        self.stdout.contains(text) || self.stderr.contains(text)
    }

    /// Exit status 2, no result, and one line that holds the text.
    #[track_caller]
    pub fn refuses(self, text: &str) {
        let run = self.exits(2).prints(text);
        assert_eq!((run.stdout.as_str(), run.stderr.lines().count()), ("", 1), "{}", run.stderr);
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|_| panic!("no JSON (exit {}): {}", self.status, self.stderr))
    }

    #[track_caller]
    pub fn findings(&self) -> Vec<Value> {
        self.json()["findings"].as_array().unwrap().clone()
    }

    /// The targets of the findings that fail the gate, in order of name.
    #[track_caller]
    pub fn failures(&self) -> Vec<String> {
        let failing = self.findings().into_iter().filter(|it| it["level"] == "error" && it["accepted"].is_null());
        let mut targets: Vec<_> = failing.map(|it| text(&it["target"]).to_owned()).collect();
        targets.sort();
        targets
    }
}

pub fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

pub fn texts(value: &Value) -> Vec<&str> {
    value.as_array().into_iter().flatten().map(text).collect()
}

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With everything that was built for a group of cases, each in its own folder.
    pub fn with_group(group: &str) -> Self {
        let folder = Self::new();
        zip::ZipArchive::new(Cursor::new(bytes(&format!("testdata/built/{group}.zip"))))
            .unwrap()
            .extract(folder.path(""))
            .unwrap();
        folder
    }

    /// With `old/`, `new/` and `App.dll` of `GROUP/NAME`.
    pub fn with_case(case: &str) -> Self {
        let ((group, name), folder) = (case.split_once('/').unwrap(), Self::new());
        folder.copy(&Self::with_group(group).path(name), "");
        folder
    }

    /// With `old/`, `new/` and `plugin/` of the README's example.
    pub fn with_example() -> Self {
        let folder = Self::new();
        folder.copy(&repository("examples/acme"), "");
        folder
    }

    /// With a copy of a folder of `testdata/samples`.
    pub fn with_sample(path: &str) -> Self {
        let folder = Self::new();
        folder.copy(&repository(&format!("testdata/samples/{path}")), "");
        folder
    }

    pub fn remove(&self, name: &str) -> &Self {
        fs::remove_file(self.path(name)).unwrap();
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
        self
    }

    pub fn copy(&self, from: &Path, to: &str) {
        for file in files_below(from) {
            self.write(
                Path::new(to).join(file.strip_prefix(from).unwrap()).to_str().unwrap(),
                fs::read(&file).unwrap(),
            );
        }
    }

    pub fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn read(&self, name: &str) -> String {
        String::from_utf8(self.bytes(name)).unwrap()
    }

    /// The program, cut off from the machine's .NET, packages, configuration and proxies.
    pub fn command<T: AsRef<std::ffi::OsStr>>(&self, arguments: impl IntoIterator<Item = T>) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_dllcompat"));
        command.args(arguments).current_dir(self.path("")).env_clear().env("DLLCOMPAT_NO_DEFAULT_REFERENCES", "1");
        command
            .env("NUGET_ENHANCED_NETWORK_RETRY_DELAY_MILLISECONDS", "1")
            .env("NUGET_COMMON_APPLICATION_DATA", self.path("machine"));
        // Windows has no defaults for these.
        command.envs(["SYSTEMROOT", "TMP"].into_iter().filter_map(|name| Some((name, std::env::var_os(name)?))));
        for (variable, name) in
            [("HOME", "home"), ("USERPROFILE", "home"), ("NUGET_PACKAGES", "packages"), ("DLLCOMPAT_CACHE", "cache")]
        {
            command.env(variable, self.path(name));
        }
        command
    }

    /// With `dotnet/` for the machine's .NET.
    pub fn run_with_dotnet(&self, line: &str) -> Run {
        self.run_on(&self.path("dotnet"), line)
    }

    pub fn run_on(&self, dotnet: &Path, line: &str) -> Run {
        let mut command = self.command(line.split_whitespace());
        Run::of(command.env_remove("DLLCOMPAT_NO_DEFAULT_REFERENCES").env("DOTNET_ROOT", dotnet))
    }

    /// The arguments are separated by spaces.
    pub fn run(&self, line: &str) -> Run {
        Run::of(&mut self.command(line.split_whitespace()))
    }

    pub fn json(&self, line: &str) -> Run {
        self.run(&format!("{line} --format json"))
    }
}
