use std::path::{Path, PathBuf};

use super::console::Console;
use super::options::{Gate, Inputs};
use crate::base::{Error, Result, file, limits};
use crate::policy::{Settings, Verdict};
use crate::report::compat::CompatFile;

#[derive(clap::Args)]
#[command(after_help = "\
Example:
  dllcompat fix nuget:Acme@previous bin/Release/Acme.2.0.0.nupkg --out src/Acme

Exit status: 0 every binary failure is mended, 1 some are left, 2 the job could not be done.")]
pub struct Arguments {
    /// The version that callers were compiled against
    old: String,
    /// The version that they will load
    new: String,
    /// The folder for ASSEMBLY.Compat.cs [default: print the code]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Replace a file that exists and differs
    #[arg(long, requires = "out")]
    force: bool,
    /// Also write obsolete shims to members that seem renamed or moved, each marked as a guess
    #[arg(long)]
    guess: bool,
    /// An ApiCompat CompatibilitySuppressions.xml to honour
    #[arg(long = "suppression-file", value_name = "FILE")]
    suppression_files: Vec<PathBuf>,
    #[command(flatten)]
    gate: Gate,
    #[command(flatten)]
    inputs: Inputs,
}

impl Arguments {
    pub fn run(self, console: &Console) -> Result<Verdict> {
        let config = self.gate.config(false)?;
        let flags = Settings { suppression_files: self.suppression_files.clone(), ..self.gate.settings(&config) };
        let job = self.inputs.job(&config, &flags);
        let mending = job.fix_inputs(&self.old, &self.new, self.guess)?;
        console.tell(&mending.report.notes, &mending.report.problems);

        let files = mending.files();
        if let Some(folder) = self.out.as_ref().filter(|it| !file::is_standard_output(it)) {
            self.write(files, folder)?;
            let paths: Vec<_> = files.iter().map(|file| folder.join(&file.name).display().to_string()).collect();
            console.print(&mending.render(&paths))?;
        } else {
            let printed: Vec<_> = files.iter().map(|file| format!("// {}\n{}", file.name, file.code)).collect();
            console.print(&printed.join("\n"))?;
            console.aside(&mending.render(&files.iter().map(|file| file.name.clone()).collect::<Vec<_>>()));
        }
        Ok(if mending.is_complete() { Verdict::Pass } else { Verdict::Fail })
    }

    /// All files or none.
    fn write(&self, files: &[CompatFile], folder: &Path) -> Result<()> {
        let mut staged = Vec::new();
        for compat in files {
            let path = folder.join(&compat.name);
            if holds(&path, &compat.code) {
                continue;
            }
            if path.exists() && !self.force {
                let cause = "exists and differs, and is left as it is. It may hold the shims of an earlier release, \
                             which callers still need: rename it, or replace it with --force";
                return Err(Error::new(path.display(), cause));
            }
            staged.push(file::Staged::new(&path, compat.code.as_bytes())?);
        }
        staged.into_iter().try_for_each(file::Staged::commit)
    }
}

/// Git or an editor may have changed the line ends or the encoding.
fn holds(path: &Path, code: &str) -> bool {
    file::read_text(path, limits::DOCUMENT_BYTES).is_ok_and(|text| text.lines().eq(code.lines()))
}
