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

// Only the command that is run has its options built, so what the list of commands says stands here.
#[derive(Subcommand)]
#[command(defer = true)]
enum Command {
    /// What changed between two versions, whom it breaks, and how to fix it
    Diff(diff::Arguments),
    /// Write the C# that lets callers of the old version run on the new one
    Fix(fix::Arguments),
    /// Whether an application's packages fit together, or which compiled callers break
    Check(check::Arguments),
    /// Compare each release of a package with the one before it
    Timeline(timeline::Arguments),
    /// Declarations in one version that mislead callers, or are hard to change later
    Lint(lint::Arguments),
    /// Print the public and protected API, in a stable order
    Dump(dump::Arguments),
    /// The file itself: identity, headers, streams, tables and references
    Inspect(inspect::Arguments),
    /// Run every target of dllcompat.toml, and write a static site with their history
    Nightly(nightly::Arguments),
    /// Write a short commented dllcompat.toml
    Init(init::Arguments),
    /// List every rule
    Rules(rules::List),
    /// What a rule means and how to fix what it finds, or what causes an exception
    Explain(rules::Explain),
    /// Print the completion script for a shell
    Completions(manual::Completions),
    /// Print the man page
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
