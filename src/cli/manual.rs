//! Shell completions and the man page, both made from the definition of the command line.

use clap::CommandFactory;
use clap_mangen::roff::{Roff, roman};

use super::console::Console;
use crate::base::{OrBlame, Result};
use crate::policy::Verdict;

/// Print the completion script for a shell
#[derive(clap::Args)]
#[command(after_help = "Example:\n  dllcompat completions powershell | Out-String | Invoke-Expression")]
pub struct Completions {
    /// The shell
    shell: clap_complete::Shell,
}

/// Print the man page
#[derive(clap::Args)]
#[command(after_help = "Example:\n  dllcompat man > dllcompat.1")]
pub struct Man {}

impl Completions {
    pub fn run(self, console: &Console) -> Result<Verdict> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut super::Arguments::command(), "dllcompat", &mut script);
        console.print(&String::from_utf8_lossy(&script)).map(|()| Verdict::Pass)
    }
}

impl Man {
    pub fn run(self, console: &Console) -> Result<Verdict> {
        let page = page().or_blame("the man page")?;
        console.print(&String::from_utf8_lossy(&page)).map(|()| Verdict::Pass)
    }
}

/// One page for the program, with a section for each command.
fn page() -> std::io::Result<Vec<u8>> {
    let mut program = super::Arguments::command().disable_help_subcommand(true);
    program.build();
    let (whole, mut page) = (clap_mangen::Man::new(program.clone()), Vec::new());
    whole.render_title(&mut page)?;
    whole.render_name_section(&mut page)?;
    whole.render_synopsis_section(&mut page)?;
    let mut section = |title: &str, text: &str| {
        let mut roff = Roff::new();
        roff.control("SH", [title]).control("nf", []).text([roman(text)]).control("fi", []).to_writer(&mut page)
    };
    section("DESCRIPTION", super::AFTER_HELP)?;
    for command in program.get_subcommands() {
        section(
            &command.get_name().to_uppercase(),
            command.clone().term_width(72).render_help().to_string().trim_end(),
        )?;
    }
    Ok(page)
}
