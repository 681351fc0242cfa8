use std::path::PathBuf;

use super::console::Console;
use crate::base::{Error, Result, file};
use crate::policy::{Config, Verdict, edit};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  dllcompat init")]
pub struct Arguments {
    /// Where to write it
    #[arg(long, value_name = "FILE", default_value = Config::FILE_NAME)]
    config: PathBuf,
}

impl Arguments {
    pub fn run(self, console: &Console) -> Result<Verdict> {
        if self.config.symlink_metadata().is_ok() {
            return Err(Error::new(self.config.display(), "it exists already, and is left as it is"));
        }
        file::write(&self.config, edit::TEMPLATE.as_bytes())?;
        console.note(format!("wrote {}", self.config.display()));
        Ok(Verdict::Pass)
    }
}
