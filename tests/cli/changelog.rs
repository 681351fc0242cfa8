//! `--format changelog`, and the text of `[Obsolete]`.

use crate::snapshots::assert_snapshot;
use crate::support::Folder;

#[test]
fn it_says_what_a_caller_must_do_and_what_takes_the_place() {
    let cases = [
        "attributes/obsolete-warning-added",
        "assemblies/assembly-removed",
        "fixes/interface-property-pulled-into-new-base",
        "fixes/generic-type-moved-without-forwarder",
        "guesses/property-spelling-corrected",
        "fixtures/requirements",
    ];
    let folders = cases.map(Folder::with_case).into_iter().chain([Folder::with_example()]);
    assert_snapshot(
        "changelog",
        &folders.map(|it| it.run("diff old new --format changelog").stdout).collect::<String>(),
    );
}

#[test]
fn every_report_for_people_has_the_text_of_obsolete() {
    let folder = Folder::with_case("attributes/obsolete-warning-added");
    for format in ["text", "markdown", "html", "json"] {
        folder.run(&format!("diff old new --notes --format {format}")).prints("Send an email");
    }
}
