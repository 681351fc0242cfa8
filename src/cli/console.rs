//! Results go to standard output, and everything else to standard error.

use std::fmt::Display;
use std::io::{self, ErrorKind, Read, Write};
use std::sync::LazyLock;

use anstream::{AutoStream, ColorChoice};
use indicatif::{MultiProgress, ProgressBar, ProgressFinish, ProgressStyle};

use crate::base::text::inert;
use crate::base::{Error, Result};
use crate::gap::{Gaps, Told};
use crate::report::summary;

pub struct Console {
    pub with_colour: bool,
}

impl Console {
    pub fn new(choice: clap::ColorChoice) -> Self {
        let with_colour = match choice {
            clap::ColorChoice::Auto => AutoStream::choice(&io::stdout()) != ColorChoice::Never,
            other => other == clap::ColorChoice::Always,
        };
        Self { with_colour }
    }

    /// A reader that has gone, as `head` does, changes no verdict.
    pub fn print(&self, text: &str) -> Result<()> {
        // The stream makes the colours work on a Windows console.
        let mut stream = AutoStream::new(
            io::stdout().lock(),
            if self.with_colour { ColorChoice::Always } else { ColorChoice::AlwaysAnsi },
        );
        match stream.write_all(text.as_bytes()).and_then(|()| stream.flush()) {
            Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(Error::new("standard output", error)),
            _ => Ok(()),
        }
    }

    /// A text of several lines that is no result, and is already safe to show.
    pub fn aside(&self, text: &str) {
        let _ = io::stderr().write_all(text.as_bytes());
    }

    pub fn note(&self, text: impl Display) {
        say("note", text);
    }

    pub fn warning(&self, text: impl Display) {
        say("warning", text);
    }

    pub fn error(&self, text: impl Display) {
        say("error", text);
    }

    /// For a command that has no report. Returns whether all input could be read.
    pub fn tell_gaps(&self, gaps: &Gaps) -> bool {
        let Told { problems, caveats, unverified, notes } = gaps.told();
        self.tell(&notes, &problems);
        for caveat in caveats {
            self.warning(caveat.message);
        }
        for undecided in unverified {
            self.warning(summary::unverified(&undecided));
        }
        problems.is_empty()
    }

    /// What a job has skipped, and what it could not read.
    pub fn tell(&self, notes: &[String], problems: &[impl Display]) {
        for note in notes {
            self.note(note);
        }
        for problem in problems {
            self.error(problem);
        }
    }
}

fn say(kind: &str, text: impl Display) {
    let _ = writeln!(io::stderr(), "{kind}: {}", inert(&text.to_string()));
}

/// A bar on standard error, which shows only on a terminal.
pub fn progress(template: &str, length: Option<u64>) -> ProgressBar {
    let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    length.map_or_else(ProgressBar::no_length, ProgressBar::new).with_style(style).with_finish(ProgressFinish::AndClear)
}

pub fn download(name: &str, length: Option<u64>, body: Box<dyn Read>) -> Box<dyn Read> {
    // Several run at once, each on a line of its own.
    static LINES: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);
    let bar = LINES.add(progress("{msg} {bar:30} {bytes}/{total_bytes}", length));
    Box::new(bar.with_message(name.to_owned()).wrap_read(body))
}

pub fn activity(what: &str) -> Box<dyn std::any::Any> {
    let spinner = progress("{spinner} {msg} {elapsed}", None).with_message(inert(what).into_owned());
    spinner.enable_steady_tick(std::time::Duration::from_millis(100));
    Box::new(spinner)
}
