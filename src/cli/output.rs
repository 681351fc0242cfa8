//! Where a report goes: standard output, and the files of `--output`.

use std::io::Read;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use itertools::Itertools;

use super::console::Console;
use crate::base::{Error, Result, file, text};
use crate::policy::{Config, Report, Settings, Verdict};
use crate::report::{Detail, Format, View};

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct Output {
    /// The format of standard output
    #[arg(long, default_value = "text")]
    format: Format,
    /// Also write the report to a file; may be repeated
    #[arg(long = "output", short, value_name = "FORMAT=FILE", value_parser = parse_output)]
    outputs: Vec<(Format, PathBuf)>,
}

fn parse_output(text: &str) -> Result<(Format, PathBuf), String> {
    let (name, path) = text
        .split_once('=')
        .filter(|(_, path)| !path.is_empty())
        .ok_or("write it as FORMAT=FILE, such as html=report.html")?;
    let names: Vec<_> = Format::value_variants().iter().filter_map(ValueEnum::to_possible_value).collect();
    Ok((
        Format::from_str(name, true)
            .map_err(|_| text::unknown("format", name, names.iter().map(|it| it.get_name())))?,
        path.into(),
    ))
}

/// Assemblies, packages, symbols and the configuration of NuGet or of an application are found in many ways.
/// So they are known by what they are, which also covers those that are only references.
fn may_be_input(path: &Path) -> bool {
    const MAGIC: [&[u8]; 7] = [b"MZ", b"PK\x03\x04", b"BSJB", b"\0asm", b"WbIL", b"\x7FELF", b"\xCF\xFA\xED\xFE"];
    let Ok((opened, _)) = file::open(path) else { return false };
    let mut start = Vec::new();
    let is_binary =
        opened.take(4).read_to_end(&mut start).is_ok() && MAGIC.iter().any(|magic| start.starts_with(magic));
    is_binary || file::stem_with(&file::name(path), &["dll", "exe", "nupkg", "nuspec", "config"]).is_some()
}

impl Output {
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

    pub fn deliver(&self, report: &Report, detail: Detail, console: &Console) -> Result<Verdict> {
        console.tell(&report.notes, &report.problems);
        // Whoever reads a log does not see what is in a document.
        if matches!(self.format, Format::Json | Format::Sarif | Format::Junit | Format::Html | Format::Markdown) {
            for caveat in &report.caveats {
                console.warning(&caveat.message);
            }
        }

        let view = View { report, detail, with_colour: false };
        let staged = self.outputs.iter().map(|(format, path)| file::Staged::new(path, view.render(*format).as_bytes()));
        for file in staged.collect::<Result<Vec<_>>>()? {
            file.commit()?;
        }
        console.print(&View { with_colour: console.with_colour, ..view }.render(self.format))?;
        Ok(report.verdict)
    }
}
