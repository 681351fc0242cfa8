//! `dump --format api`, and what a reviewer is told of additions and annotations.

use crate::case::grade_all;
use crate::cases::{OTHER_PAIRS, with_other_pairs};
use crate::snapshots::assert_snapshot;
use crate::support::{Folder, package, repository, text, texts};

fn api(folder: &Folder, input: &str) -> String {
    folder.run(&format!("dump {input} --format api")).exits(0).stdout
}

#[test]
fn every_impact_changes_the_file() {
    grade_all(|case| {
        let has_impact = case.json("diff @/old @/new").findings().iter().any(|it| !texts(&it["impacts"]).is_empty());
        let [old, new] = ["old", "new"].map(|side| api(case.folder, &format!("{}/{side}", case.name)));
        if has_impact && old == new { Err("the API file is the same".into()) } else { Ok(()) }
    });
    let folder = with_other_pairs();
    for pair in OTHER_PAIRS.iter().filter_map(|it| it.split_once(' ')).filter(|(_, new)| !new.contains("--")) {
        assert_ne!(api(&folder, pair.0), api(&folder, pair.1), "{pair:?}");
    }
}

#[test]
fn the_order_of_the_source_and_private_members_do_not() {
    let folder = Folder::with_case("fixtures/api-file");
    assert_eq!(api(&folder, "old"), api(&folder, "new"));
    assert_snapshot("api-file", &api(&folder, "old"));
}

#[test]
fn nor_does_a_reference_that_lies_beside_it() {
    let folder = Folder::with_case("fixtures/unknown-conversions");
    let informed = api(&folder, "old/Lib.dll");
    assert!(informed.contains("of Dep"));
    assert_eq!(informed, api(folder.remove("old/Dep.dll"), "old/Lib.dll"));
}

#[test]
fn a_team_names_more_attributes() {
    let folder = Folder::with_case("fixtures/api-file");
    let line = r#"[Template("text")] public void Log"#;
    folder.run("dump old --format api").omits(line);
    folder.run("dump old --format api --attribute Lib.Template").prints(line);
    folder.write("dllcompat.toml", "api-attributes = ['Templ*']").run("dump old --format api").prints(line);
}

fn with_packages() -> Folder {
    let folder = Folder::with_example();
    let (old, new) = (folder.bytes("old/Acme.dll"), folder.bytes("new/Acme.dll"));
    let builds =
        [("lib/netstandard2.0/Acme.dll", &*old), ("lib/net8.0/Acme.dll", &new), ("lib/net10.0/Acme.dll", &new)];
    folder.write("out/Acme.nupkg", package("Acme", "7.7.7", &builds));
    folder.write("out/Other.nupkg", package("Other", "7.7.7", &builds[..1]));
    folder
}

#[test]
fn what_all_builds_share_stands_once() {
    let folder = with_packages();
    let file = api(&folder, "out/Acme.nupkg");
    assert_eq!(file.matches("class Client").count(), 1);
    assert!(file.contains("public Client();\n") && file.contains("public void Close(); // only net10.0, net8.0\n"));
    assert!(!file.contains("7.7.7"));
}

#[test]
fn a_stored_file_is_known_by_its_first_line() {
    let folder = with_packages();
    folder.copy(&repository("testdata/stored/api-file-1"), "");
    let stored = folder.read("Acme.api");
    folder.write("Acme.api", format!("\u{FEFF}{}", stored.replace('\n', "\r\n")));
    folder.run("dump out/Acme.nupkg --check Acme.api").exits(0);
    let run = folder.run("dump out/Other.nupkg --check Acme.api").exits(1).prints("-        public void Close();");
    run.prints("run: dllcompat dump out/Other.nupkg --out Acme.api --format=api");
    folder.run("dump out/Other.nupkg --out Acme.api --format=api").exits(0);
    folder.run("dump out/Other.nupkg --check Acme.api").exits(0);

    folder.write("Acme.api", stored.replace("format 1", "format 2"));
    folder.run("dump out/Acme.nupkg --check Acme.api").refuses("format 2 of the API file is unknown");
    folder.run("dump old --format api --out new/Acme.dll").refuses("would replace an input");
}

#[test]
fn a_folder_has_one_file_for_each_package() {
    let folder = with_packages();
    folder.run("dump out --format api").refuses("must name a folder");
    folder.run("dump out --format api --out api").exits(0);
    assert_eq!(folder.read("api/Other.api"), api(&folder, "out/Other.nupkg"));
    folder.run("dump out --check api").exits(0);
    folder.write("api/Gone.api", "").run("dump out --check api").exits(1).prints("Gone.api is of no package");
    folder
        .remove("api/Gone.api")
        .remove("api/Other.api")
        .run("dump out --check api")
        .exits(1)
        .prints("+    public class");
}

#[test]
fn additions_list_the_members_of_a_new_type() {
    let (folder, other) = (Folder::with_case("fixtures/api-file"), Folder::with_case("fixtures/requirements"));
    folder.write("old/Lib.dll", other.bytes("old/Lib.dll"));
    for format in ["text", "markdown", "html"] {
        folder.run(&format!("diff old new --additions --format {format}")).prints("public int Width()");
    }
}

#[test]
fn an_annotation_says_whom_it_gives_warnings() {
    let findings = Folder::with_case("fixtures/requirements").json("diff old new").exits(0).findings();
    let lines =
        findings.iter().map(|it| format!("{} {}: {}\n", text(&it["level"]), text(&it["target"]), text(&it["message"])));
    assert_snapshot("annotations", &lines.collect::<String>());
}
