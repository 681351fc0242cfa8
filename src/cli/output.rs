//! Where a report goes: standard output, and the files of `--output`.

use std::io::Read;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use itertools::Itertools;

use super::console::Console;
use crate::base::{Error, Result, file, text};
use crate::policy::{Config, Report, Settings, Verdict};
use crate::report::{Detail, Format, View};

/// The formats that a command offers.
pub trait Choice: ValueEnum + Copy + Send + Sync + 'static {}

impl<F: ValueEnum + Copy + Send + Sync + 'static> Choice for F {}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct Output<F: Choice = Format> {
    /// The format of standard output
    #[arg(long, default_value = "text")]
    format: F,
    /// Also write the report to a file; may be repeated. `-` is standard output
    #[arg(long = "output", short, value_name = "FORMAT=FILE", value_parser = parse_output::<F>)]
    outputs: Vec<(F, PathBuf)>,
}

fn parse_output<F: Choice>(text: &str) -> Result<(F, PathBuf), String> {
    let (name, path) = text
        .split_once('=')
        .filter(|(_, path)| !path.is_empty())
        .ok_or("write it as FORMAT=FILE, such as html=report.html")?;
    let names: Vec<_> = F::value_variants().iter().filter_map(ValueEnum::to_possible_value).collect();
    Ok((
        F::from_str(name, true).map_err(|_| text::unknown("format", name, names.iter().map(|it| it.get_name())))?,
        path.into(),
    ))
}

/// Assemblies, packages, symbols and the configuration of NuGet or of an application are found in many ways.
/// So they are known by what they are, which also covers those that are only references.
pub fn may_be_input(path: &Path) -> bool {
    const MAGIC: [&[u8]; 7] = [b"MZ", b"PK\x03\x04", b"BSJB", b"\0asm", b"WbIL", b"\x7FELF", b"\xCF\xFA\xED\xFE"];
    let Ok((opened, _)) = file::open(path) else { return false };
    let mut start = Vec::new();
    let is_binary =
        opened.take(4).read_to_end(&mut start).is_ok() && MAGIC.iter().any(|magic| start.starts_with(magic));
    is_binary || file::stem_with(&file::name(path), &["dll", "exe", "nupkg", "nuspec", "config"]).is_some()
}

impl<F: Choice> Output<F> {
    /// Refuses, before any work, to replace what a run reads.
    pub fn check(&self, config: &Config, settings: &Settings) -> Result<()> {
        let inputs: Vec<_> =
            settings.suppression_files.iter().chain([&config.path]).map(|it| file::resolved(it)).collect();
        let paths = self.outputs.iter().map(|(_, path)| path);
        if let Some(path) = paths.clone().find(|path| inputs.contains(&file::resolved(path)) || may_be_input(path)) {
            return Err(Error::new(path.display(), "--output would replace an input, which is left as it is"));
        }
        if let Some(path) = paths.duplicates_by(|path| file::resolved(path)).next() {
            return Err(Error::new(path.display(), "--output names it twice"));
        }
        Ok(())
    }

    /// `render` takes a format, and whether to colour it.
    pub fn write(&self, render: &dyn Fn(F, bool) -> String, console: &Console) -> Result<()> {
        let (printed, files): (Vec<_>, Vec<_>) =
            self.outputs.iter().partition(|(_, path)| file::is_standard_output(path));
        let staged = files.iter().map(|(format, path)| file::Staged::new(path, render(*format, false).as_bytes()));
        for file in staged.collect::<Result<Vec<_>>>()? {
            file.commit()?;
        }
        console.print(&render(printed.first().map_or(self.format, |(format, _)| *format), console.with_colour))
    }
}

impl Output {
    pub fn deliver(&self, report: &Report, detail: Detail, console: &Console) -> Result<Verdict> {
        console.tell(&report.notes, &report.problems);
        // Whoever reads a log does not see what is in a document.
        if matches!(
            self.format,
            Format::Json
                | Format::Gitlab
                | Format::Sarif
                | Format::Junit
                | Format::Html
                | Format::Markdown
                | Format::Changelog
        ) {
            for caveat in &report.caveats {
                console.warning(&caveat.message);
            }
        }

        self.write(&|format, with_colour| View { report, detail, with_colour }.render(format), console)?;
        Ok(report.verdict)
    }
}
