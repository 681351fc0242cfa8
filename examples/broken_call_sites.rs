//! Prints each call site that a new version breaks, with its file and line:
//! `cargo run --example broken_call_sites -- CALLERS OLD NEW`.

use dllcompat::{Error, Library, Options};

fn main() -> Result<(), Error> {
    let mut arguments = std::env::args().skip(1);
    let callers = Library::open(arguments.next().unwrap_or("examples/acme/plugin".into()))?;
    let old = Library::open(arguments.next().unwrap_or("examples/acme/old".into()))?;
    let new = Library::open(arguments.next().unwrap_or("examples/acme/new".into()))?;

    let report = dllcompat::check(&callers, &new, Some(&old), &Options::default())?;
    for finding in report.findings().iter().filter(|finding| finding.fails()) {
        for site in finding.call_sites() {
            let place = match &site.location {
                Some(location) => format!("{}:{}", location.file, location.line),
                // The caller has no PDB.
                None => format!("{}.dll", site.assembly),
            };
            let line = format!("{place}: {} uses {}. {}", site.method, finding.target(), finding.message());
            println!("{}", line.replace(char::is_control, " "));
        }
    }
    for problem in report.problems() {
        eprintln!("not checked: {problem}");
    }
    Ok(())
}
