//! The Rust library, as an embedder sees it.

use std::error::Error as _;
use std::panic::{RefUnwindSafe, UnwindSafe};

use dllcompat::{Bump, CallerStatus, Error, ErrorKind, Finding, Impact, Level, Library, Options, Report};

use crate::support::{Folder, bytes, package, repository};

fn example(name: &str) -> Library {
    Library::open(repository(&format!("examples/acme/{name}"))).unwrap()
}

fn options() -> Options {
    let mut options = Options::default();
    options.no_default_references = true;
    options
}

#[test]
fn its_types_go_between_threads() {
    fn holds<T: Clone + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>() {}
    let _checked_by_the_compiler =
        (holds::<Error>, holds::<Finding>, holds::<Report>, holds::<Library>, holds::<Options>);
    let report = std::thread::spawn(|| dllcompat::diff(&example("old"), &example("new"), &options()));
    assert!(!report.join().unwrap().unwrap().passes());
}

#[test]
fn a_finding_tells_where_and_how_callers_fail() {
    let report = dllcompat::check(&example("plugin"), &example("new"), Some(&example("old")), &options()).unwrap();
    let lost = &report.findings()[0];
    assert_eq!((lost.level(), lost.caller()), (Level::Error, Some("Plugin")));
    assert_eq!(lost.exceptions(), ["MissingMethodException"]);
    let site = &lost.call_sites()[0];
    let location = site.location.as_ref().unwrap();
    assert_eq!((&*site.method, &*location.file, location.line), ("Plugin.Greeter.Greet", "Plugin.cs", 9));
    assert_eq!(lost.location(), Some(location));
    assert_eq!((&*report.callers()[0].assembly, report.callers()[0].status), ("Plugin", CallerStatus::NeedsRebuild));
}

#[test]
fn packages_are_read_from_memory() {
    let open = |version, side: &str| {
        let assembly = bytes(&format!("examples/acme/{side}/Acme.dll"));
        Library::from_bytes(side, package("Acme", version, &[("lib/net8.0/Acme.dll", &assembly)])).unwrap()
    };
    let report = dllcompat::diff(&open("1.4.0", "old"), &open("1.5.0", "new"), &options()).unwrap();
    assert_eq!(report.findings()[0].frameworks(), ["net8.0"]);
    assert_eq!(report.bump(), Some(Bump::Major));
    assert_eq!((report.next_version(), report.is_version_sufficient()), (Some("2.0.0"), Some(false)));
}

#[test]
fn the_options_set_the_gate() {
    let (folder, mut options) = (Folder::with_case("fixtures/friends"), options());
    let failures = |old: &Library, new: &Library, options: &Options| {
        dllcompat::diff(old, new, options).unwrap().findings().iter().filter(|it| it.fails()).count()
    };
    let [old, new] = ["old", "new"].map(|side| Library::open(folder.path(side)).unwrap());
    let of_public = failures(&old, &new, &options);
    options.include_internals = true;
    assert!(failures(&old, &new, &options) > of_public);

    folder.write("gate.toml", "fail-on = 'none'\n[rules]\nvalue-baked-into-callers = 'warn'");
    options.config = Some(folder.path("gate.toml"));
    assert_eq!(failures(&example("old"), &example("new"), &options), 0);
    assert_eq!(dllcompat::lint(&example("new"), &options).unwrap().findings()[0].rule(), "value-baked-into-callers");
    options.fail_on = Some(vec![Impact::Baked]);
    assert_eq!(failures(&example("old"), &example("new"), &options), 1);
}

#[test]
fn errors_have_a_kind_and_a_source() {
    let (folder, mut options) = (Folder::new(), options());
    folder.write("feed/Acme.1.0.0.nupkg", b"PK\x03\x04 and no more").write("gate.toml", "fail-on = 3");
    options.sources.push(folder.path("feed").display().to_string());
    let error = |input: &str| Library::open_with(input, &options).unwrap_err();
    assert_eq!(error("nuget:Acme@2.*").kind(), ErrorKind::NotPublished);
    assert_eq!(error("nuget:Acme@1.*").kind(), ErrorKind::Damaged);

    let absent = error("absent.dll");
    assert_eq!((absent.kind(), absent.subject()), (ErrorKind::NotFound, "absent.dll"));
    assert!(absent.source().unwrap().is::<std::io::Error>());
    options.config = Some(folder.path("gate.toml"));
    assert_eq!(dllcompat::lint(&example("new"), &options).unwrap_err().kind(), ErrorKind::Configuration);
}
