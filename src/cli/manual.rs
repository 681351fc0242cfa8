//! Shell completions and the man page, both made from the definition of the command line.

use clap::CommandFactory;
use clap_mangen::roff::{Roff, roman};

use super::console::Console;
use crate::base::{OrBlame, Result};
use crate::policy::Verdict;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  dllcompat completions powershell | Out-String | Invoke-Expression")]
pub struct Completions {
    /// The shell
    shell: clap_complete::Shell,
}

#[derive(clap::Args)]
#[command(after_help = "Example:\n  dllcompat man > dllcompat.1")]
pub struct Man {}

impl Completions {
    pub fn run(self, console: &Console) -> Result<Verdict> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut super::Arguments::command(), "dllcompat", &mut script);
        let mut script = String::from_utf8_lossy(&script).into_owned();
        if self.shell == clap_complete::Shell::PowerShell {
            script = without_using(&script);
        }
        console.print(&script).map(|()| Verdict::Pass)
    }
}

/// `using` must come first in a script, so it would break a profile that this is appended to.
fn without_using(script: &str) -> String {
    let mut script: String = script.split_inclusive('\n').filter(|line| !line.starts_with("using namespace")).collect();
    for name in ["CompletionResult", "CompletionResultType"] {
        script = script.replace(&format!("[{name}]"), &format!("[System.Management.Automation.{name}]"));
    }
    for name in ["StringConstantExpressionAst", "StringConstantType"] {
        script = script.replace(&format!("[{name}]"), &format!("[System.Management.Automation.Language.{name}]"));
    }
    script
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
