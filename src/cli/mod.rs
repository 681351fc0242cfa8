//! The command line: one file a command. Only this layer prints.

mod check;
mod console;
mod diff;
mod dump;
mod fix;
mod init;
mod inspect;
mod lint;
mod manual;
mod nightly;
mod options;
mod output;
mod rules;
mod timeline;

use std::process::ExitCode;

use clap::{ColorChoice, Parser, Subcommand};

use crate::policy::Verdict;
use console::Console;

/// Tells what a new .NET assembly does to callers that are already compiled.
#[derive(Parser)]
#[command(name = "dllcompat", version, max_term_width = 110, after_help = AFTER_HELP)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// When to colour the output; auto also honours NO_COLOR
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto", display_order = 900)]
    color: ColorChoice,
}

const AFTER_HELP: &str = "\
Example:
  dllcompat diff nuget:Acme@previous bin/Release/Acme.2.0.0.nupkg

An input is an assembly, a folder, a package, a zip, a single-file bundle, or nuget:ID@VERSION.
A project or solution is packed with dotnet. As the old version, git:REV is the new path at that revision.
The gate decides which findings fail a run: by default, those that break compiled callers.
Exit status: 0 nothing fails the gate, 1 findings fail it, 2 the job could not be done.";

#[derive(Subcommand)]
enum Command {
    Diff(diff::Arguments),
    Fix(fix::Arguments),
    Check(check::Arguments),
    Timeline(timeline::Arguments),
    Lint(lint::Arguments),
    Dump(dump::Arguments),
    Inspect(inspect::Arguments),
    Nightly(nightly::Arguments),
    Init(init::Arguments),
    Rules(rules::List),
    Explain(rules::Explain),
    Completions(manual::Completions),
    Man(manual::Man),
}

/// Runs the program with the process's arguments.
pub fn main() -> ExitCode {
    let Arguments { command, color } = Arguments::parse();
    let console = Console::new(color);
    // This thread works too, which saves starting another. If that fails, the pool starts as usual.
    _ = rayon::ThreadPoolBuilder::new().use_current_thread().build_global();
    let verdict = match command {
        Command::Diff(it) => it.run(&console),
        Command::Fix(it) => it.run(&console),
        Command::Check(it) => it.run(&console),
        Command::Timeline(it) => it.run(&console),
        Command::Lint(it) => it.run(&console),
        Command::Dump(it) => it.run(&console),
        Command::Inspect(it) => it.run(&console),
        Command::Nightly(it) => it.run(&console),
        Command::Init(it) => it.run(&console),
        Command::Rules(it) => it.run(&console),
        Command::Explain(it) => it.run(&console),
        Command::Completions(it) => it.run(&console),
        Command::Man(it) => it.run(&console),
    };
    ExitCode::from(match verdict.inspect_err(|error| console.error(error)) {
        Ok(Verdict::Pass) => 0,
        Ok(Verdict::Fail) => 1,
        Ok(Verdict::Incomplete) | Err(_) => 2,
    })
}
