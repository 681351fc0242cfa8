//! Lists what breaks compiled callers: `cargo run --example breaking_changes -- OLD NEW`.

use dllcompat::{Error, Library, Options};

fn main() -> Result<(), Error> {
    let mut arguments = std::env::args().skip(1);
    let old = Library::open(arguments.next().unwrap_or("examples/acme/old".into()))?;
    let new = Library::open(arguments.next().unwrap_or("examples/acme/new".into()))?;

    let report = dllcompat::diff(&old, &new, &Options::default())?;
    for finding in report.findings().iter().filter(|finding| finding.fails()) {
        println!("{} {}: {}", finding.rule(), finding.target().escape_debug(), finding.message().escape_debug());
    }
    Ok(())
}
