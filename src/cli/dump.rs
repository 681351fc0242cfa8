use std::path::{Path, PathBuf};
use std::time::Duration;

use super::console::Console;
use super::options::Inputs;
use super::output::may_be_input;
use crate::base::text::{inert, join};
use crate::base::{Error, Pattern, Result, file, limits};
use crate::input::{Release, glob};
use crate::job::Job;
use crate::policy::{Config, Settings, Verdict};
use crate::report::dump::{self, Format, Selection, api_file};

const API_EXTENSION: &str = "api";

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  dllcompat dump Acme.dll --filter 'Client.Send*'
  dllcompat dump Acme.1.4.0.nupkg --format api --out Acme.api
  dllcompat dump Acme.1.5.0.nupkg --check Acme.api")]
pub struct Arguments {
    /// An assembly, folder or package, or a project or solution to pack
    input: String,
    /// How to write the declarations [default: csharp, or api where --check names an API file]
    #[arg(long)]
    format: Option<Format>,
    /// Only the types and members whose name matches
    #[arg(long = "filter", value_name = "GLOB")]
    filters: Vec<Pattern>,
    /// Non-public types and members too
    #[arg(long)]
    all: bool,
    /// In an API file, these attributes too
    #[arg(long = "attribute", value_name = "GLOB")]
    attributes: Vec<Pattern>,
    /// Print a unified diff against a committed dump, or a folder of API files, and fail if there is one
    #[arg(long, value_name = "FILE")]
    check: Option<PathBuf>,
    /// Write the dump to this file, or each package's API file into this folder
    #[arg(long, value_name = "FILE", conflicts_with = "check")]
    out: Option<PathBuf>,
    #[command(flatten)]
    inputs: Inputs,
}

/// The text for one release.
struct Dumped {
    text: String,
    is_complete: bool,
}

impl Arguments {
    pub fn run(self, console: &Console) -> Result<Verdict> {
        let format = self.format()?;
        let verdict = if format == Format::Api { self.api_files(console)? } else { self.listing(format, console)? };
        if verdict == Verdict::Fail {
            console.note(format!("if the change is meant, run: {}", self.command_that_updates(format)));
        }
        Ok(verdict)
    }

    fn format(&self) -> Result<Format> {
        let Some(path) = &self.check else { return Ok(self.format.unwrap_or(Format::Csharp)) };
        if path.is_dir() {
            return Ok(Format::Api);
        }
        match api_file::recognise(&file::read_text(path, limits::TEXT_BYTES)?) {
            Some(known) => known.map(|()| Format::Api).map_err(|cause| Error::new(path.display(), cause)),
            None => Ok(self.format.unwrap_or(Format::Csharp)),
        }
    }

    fn selection(&self, format: Format) -> Selection {
        Selection { format, all: self.all, filters: self.filters.clone() }
    }

    fn listing(&self, format: Format, console: &Console) -> Result<Verdict> {
        let (job, selection) = (self.inputs.plain_job(), self.selection(format));
        let releases = job.open_each(&self.input)?;
        let (listings, gaps) = job.list(&releases, &selection)?;
        let mut dumped = Dumped { text: dump::render(&listings, format), is_complete: console.tell_gaps(&gaps) };
        if !selection.filters.is_empty() && listings.is_empty() {
            console.note("no type or member matches --filter");
        }

        // A committed dump stays valid if it gives the framework's enums as numbers.
        if let Some(path) = &self.check {
            let with_names = difference(path, &dumped.text)?;
            if !with_names.is_empty() {
                let (listings, _the_same_gaps) = job.list_without_table(&releases, &selection)?;
                let with_numbers = dump::render(&listings, format);
                if difference(path, &with_numbers)?.len() < with_names.len() {
                    dumped.text = with_numbers;
                }
            }
        }
        self.deliver(&dumped, self.path().map(PathBuf::as_path), console)
    }

    fn path(&self) -> Option<&PathBuf> {
        self.check.as_ref().or(self.out.as_ref().filter(|it| !file::is_standard_output(it)))
    }

    fn api_files(&self, console: &Console) -> Result<Verdict> {
        let job = self
            .inputs
            .job(&Config::find()?, &Settings { api_attributes: self.attributes.clone(), ..Settings::default() });
        let releases = job.open_each(&self.input)?;
        let folder = self.path().filter(|path| path.is_dir() || releases.len() > 1);
        if releases.len() > 1 && folder.is_none_or(|folder| folder.is_file()) {
            return Err(Error::new(&self.input, "it has several packages, so --out or --check must name a folder"));
        }

        let (mut verdicts, mut paths) = (Vec::new(), Vec::new());
        for release in &releases {
            let path = match folder {
                Some(folder) => Some(folder.join(file_name(release)?)),
                None => self.path().cloned(),
            };
            verdicts.push(self.deliver(&self.api_file(&job, release, console)?, path.as_deref(), console)?);
            paths.extend(path);
        }
        let is_whole_repository = releases.len() > 1 || glob::is_folder_of_packages(Path::new(&self.input));
        if is_whole_repository && let Some(folder) = folder {
            verdicts.push(self.look_for_leftovers(folder, &paths, console)?);
        }
        Ok(verdicts.into_iter().max().unwrap_or(Verdict::Pass))
    }

    fn api_file(&self, job: &Job, release: &Release, console: &Console) -> Result<Dumped> {
        let (text, gaps) = job.api_file(release, &self.selection(Format::Api))?;
        Ok(Dumped { text, is_complete: console.tell_gaps(&gaps) })
    }

    /// The file of a package that is gone. It is for the user to delete.
    fn look_for_leftovers(&self, folder: &Path, current: &[PathBuf], console: &Console) -> Result<Verdict> {
        let mut leftovers = file::list(folder)?;
        leftovers.retain(|path| path.extension().is_some_and(|it| it == API_EXTENSION) && !current.contains(path));
        for path in &leftovers {
            console.warning(format!(
                "{} is of no package in {}. Delete it if that is meant.",
                path.display(),
                self.input
            ));
        }
        Ok(if leftovers.is_empty() || self.check.is_none() { Verdict::Pass } else { Verdict::Fail })
    }

    fn deliver(&self, dumped: &Dumped, path: Option<&Path>, console: &Console) -> Result<Verdict> {
        let mut verdict = Verdict::Pass;
        match path {
            None => console.print(&dumped.text)?,
            Some(path) if self.check.is_some() => {
                let difference = difference(path, &dumped.text)?;
                console.print(&difference)?;
                if !difference.is_empty() {
                    verdict = Verdict::Fail;
                }
            }
            Some(path) if dumped.is_complete => write(path, &dumped.text)?,
            Some(path) => console.note(format!("{} is left as it is", path.display())),
        }
        Ok(if dumped.is_complete { verdict } else { Verdict::Incomplete })
    }

    /// This run's own command, with `--out` for `--check`.
    fn command_that_updates(&self, format: Format) -> String {
        let typed = std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned());
        let mut words: Vec<_> =
            typed.map(|it| it.strip_prefix("--check").map_or(it.clone(), |rest| format!("--out{rest}"))).collect();
        if format == Format::Api && self.format.is_none() {
            words.push("--format=api".into());
        }
        let is_plain = |word: &str| word.chars().all(|c| c.is_alphanumeric() || "-_=./:@".contains(c));
        format!(
            "dllcompat {}",
            join(words.iter().map(|it| if is_plain(it) { it.clone() } else { format!("'{it}'") }), " ")
        )
    }
}

fn file_name(release: &Release) -> Result<String> {
    let name = release.name().filter(|name| !name.contains(['/', '\\', ':']));
    let name = name.ok_or_else(|| Error::new(&release.label, "it has no one name for a file, so name the file"))?;
    Ok(format!("{name}.{API_EXTENSION}"))
}

/// A file that is up to date keeps its time and its line ends.
fn write(path: &Path, text: &str) -> Result<()> {
    if may_be_input(path) || file::name(path) == Config::FILE_NAME {
        return Err(Error::new(path.display(), "--out would replace an input, which is left as it is"));
    }
    if path.is_file() && difference(path, text).is_ok_and(|it| it.is_empty()) {
        return Ok(());
    }
    file::write(path, text.as_bytes())
}

/// Editors add and strip blanks at the ends of lines and files, so those do not count.
fn difference(path: &Path, current: &str) -> Result<String> {
    let tidy = |text: &str| text.trim().lines().map(|line| format!("{}\n", inert(line.trim_end()))).collect::<String>();
    // A new package has no file in the folder yet.
    let committed = if path.exists() { file::read_text(path, limits::TEXT_BYTES)? } else { String::new() };
    let (committed, current) = (tidy(&committed), tidy(current));
    if committed == current {
        return Ok(String::new());
    }
    let diff = similar::TextDiff::configure().timeout(Duration::from_secs(10)).diff_lines(&committed, &current);
    Ok(diff.unified_diff().header(&path.display().to_string(), "current").to_string())
}
