//! `fix`. `scripts/oracle/mend.py` compiles and runs what the snapshot here holds.

use crate::case;
use crate::image::{Image, PUBLIC, PUBLIC_METHOD, class};
use crate::snapshots::assert_snapshot;
use crate::support::{Folder, bytes, files_below, package, text};

const FILE: &str = "out/Acme.Compat.cs";

#[test]
fn the_proved_code_of_each_case() {
    let pages = case::map_all(|case| {
        let run = case.folder.run(&format!("fix {0}/old {0}/new", case.name));
        let is_complete = run.status == 0;
        assert!(is_complete || (run.status == 1 && !case.id.starts_with("fixes/")), "{}: {}", case.id, run.stderr);
        if run.stdout.is_empty() {
            assert_eq!(is_complete, !run_has_binary_failure(case), "{}", case.id);
            return String::new();
        }
        format!("# {}\n{}\n{}\n", case.id, run.stdout, run.stderr.lines().last().unwrap())
    });
    assert!(pages.iter().filter(|page| !page.is_empty()).count() >= 30);
    assert_snapshot("fix", &pages.concat());
}

fn run_has_binary_failure(case: &case::Case) -> bool {
    case.json("diff @/old @/new --fail-on binary").status == 1
}

#[test]
fn the_example_is_mended_by_what_fix_writes() {
    let folder = Folder::with_example();
    folder.run("fix old new --out out").exits(0).prints("Declare as partial: Acme.Client").prints("is a decision");
    assert_eq!(folder.read(FILE), folder.read("src/Acme.Compat.cs"));
    assert_eq!(folder.json("diff old mended").exits(0).json()["summary"]["warnings"], 0);
    folder.run("fix old mended --out none").exits(0).prints("Nothing to mend.");
    assert!(!folder.path("none").exists());
}

#[test]
fn diff_advises_the_same_code_and_names_the_command() {
    let folder = Folder::with_case("fixes/state-added-beside-string-overload");
    let findings = folder.json("diff old new").findings();
    let advice = findings.iter().find(|it| it["rule"] == "optional-parameter-added").unwrap();
    let (_, code) = text(&advice["fix"]).split_once(": ").unwrap();
    assert_eq!(code, "public string Enqueue(string job) => Enqueue(job, default(object));");
    folder.run("fix old new").exits(0).prints(code);
    folder.run("diff old new").prints("`dllcompat fix OLD NEW --out DIR`");
    Folder::with_case("methods/removed").run("diff old new").omits("dllcompat fix");
}

#[test]
fn a_file_that_differs_is_kept() {
    let folder = Folder::with_example();
    folder.write(FILE, "// mine").run("fix old new --out out").refuses("--force");
    assert_eq!(folder.read(FILE), "// mine");
    folder.run("fix old new --out out --force").exits(0);

    let as_git_leaves_it = format!("\u{FEFF}{}", folder.read(FILE).replace('\n', "\r\n"));
    folder.write(FILE, &as_git_leaves_it).run("fix old new --out out").exits(0);
    assert_eq!((folder.read(FILE), files_below(&folder.path("out")).len()), (as_git_leaves_it, 1));
}

#[test]
fn what_is_accepted_is_left_alone_and_what_is_a_guess_is_listed() {
    let folder = Folder::with_example();
    folder.write("dllcompat.toml", "[[accept]]\nrule = 'optional-parameter-added'\ntarget = '*'\nreason = 'Meant.'");
    assert_eq!(folder.run("fix old new").exits(0).stdout, "");

    for case in ["methods/renamed", "assemblies/forwarded-type-moved-back"] {
        assert_eq!(Folder::with_case(case).run("fix old new").exits(1).prints("Left to you").stdout, "");
    }
}

#[test]
fn builds_that_differ_get_a_condition() {
    let folder = Folder::new();
    let [old, new] = ["old", "new"].map(|side| bytes(&format!("examples/acme/{side}/Acme.dll")));
    let entries = |first, second| [("lib/net8.0/Acme.dll", first), ("lib/netstandard2.0/Acme.dll", second)];
    folder.write("old.nupkg", package("Acme", "1.4.0", &entries(&old[..], &old[..])));
    folder.write("one.nupkg", package("Acme", "1.5.0", &entries(&new, &old)));
    folder.write("both.nupkg", package("Acme", "1.5.0", &entries(&new, &new)));
    folder.run("fix old.nupkg one.nupkg").exits(0).prints("\n#if NET8_0\nnamespace Acme");
    let code = folder.run("fix old.nupkg both.nupkg").exits(0).omits("NET8_0").stdout;
    assert_eq!(code.matches("public string Send").count(), 1);
}

#[test]
fn a_name_cannot_break_out() {
    let run = |name: &[u8], hostile: &[u8]| {
        let folder = Folder::with_example();
        for path in ["old/Acme.dll", "new/Acme.dll"] {
            let mut file = folder.bytes(path);
            let at = memchr::memmem::rfind(&file, name).unwrap();
            file[at..at + name.len()].copy_from_slice(hostile);
            folder.write(path, file);
        }
        let run = folder.run("fix old/Acme.dll new/Acme.dll --out out/inner");
        assert!(!folder.path("out").exists(), "{}", run.stdout);
        run
    };
    run(b"\0Send\0", b"\0}\n/*\0").exits(1).prints("Left to you");
    run(b"\0Client\0", b"\0A{} //\0").exits(1).prints("Left to you");
    run(b"\0Acme\0", b"\0../;\0").exits(1).prints("Left to you");
}

/// `Visit(Node0 node, int depth)` and so on, with this element type for `depth`.
fn visitor(overloads: usize, depth: u8) -> Vec<u8> {
    let mut image = Image::new("Lib");
    let nodes: Vec<_> = (0..overloads).map(|it| image.define(&format!("Node{it}"), PUBLIC, image.object)).collect();
    image.define("Visitor", PUBLIC, image.object);
    for node in nodes {
        let signature = [&[0x20, 2, 0x01][..], &class(node), &[depth]].concat();
        image.method("Visit", PUBLIC_METHOD, &signature, &["node", "depth"]);
    }
    image.bytes()
}

#[test]
fn no_shim_is_tried_among_more_overloads_than_the_limit() {
    let (int, long) = (0x08, 0x0A);
    let widened = |count| {
        let folder = Folder::new();
        folder.write("old/Lib.dll", visitor(count, int)).write("new/Lib.dll", visitor(count, long));
        folder
    };
    widened(10).run("fix old new --out out").exits(0).prints("10 breaks mended");
    let folder = widened(201);
    folder.run("fix old new --out out").exits(1).prints("201 left");
    folder.run("diff old new").prints("Not every overload of Visit was tried");
}

#[test]
fn a_guess_is_written_only_on_request_and_is_marked() {
    let pages = case::map_group("guesses", |case| {
        let line = format!("fix {0}/old {0}/new", case.name);
        assert_eq!(case.folder.run(&line).exits(1).stdout, "");
        case.folder.run(&format!("{line} --guess")).exits(0).prints("Check the guess").stdout
    });
    assert_snapshot("guesses-of-fix", &pages.concat());
}

#[test]
fn a_shim_breaks_no_call_of_the_new_version() {
    Folder::with_case("fixtures/shims-that-compete").run("fix old new").exits(1).prints("null").prints("ambiguous");
}

#[test]
fn it_writes_no_csharp_for_another_language() {
    let run = Folder::with_case("fixtures/as-visual-basic").run("fix old new").exits(1);
    assert_eq!(run.prints("Lib is written in Visual Basic").prints("fix: keep the old overload").stdout, "");
}

#[test]
fn a_package_that_is_gone_is_left_to_its_author() {
    let folder = Folder::new();
    let dll = bytes("examples/acme/old/Acme.dll");
    for (side, id) in [("old", "Acme"), ("old", "Extras"), ("old", "Gone"), ("new", "Acme"), ("new", "Extras")] {
        folder.write(&format!("{side}/{id}.1.0.0.nupkg"), package(id, "1.0.0", &[("lib/net8.0/Acme.dll", &dll)]));
    }
    folder.run("fix old new").exits(1).prints("package-removed").prints("1 left");
}
