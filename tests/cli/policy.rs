//! `dllcompat.toml`, the flags that override it, acceptances and versions.

use crate::support::{Folder, Run, package, repository, utf16};

const CONNECT: &str = "M:Lib.Client.Connect(System.Int32)";
const PING: &str = "M:Lib.Client.Ping";
const DEPTH: &str = "M:Lib.INode.Depth";
const HELP: &str = "M:Lib.Internal.Deep.Helper.Help";
const FLUSH: &str = "M:Lib.Plumbing.Flush";
const ALL: [&str; 5] = [CONNECT, PING, DEPTH, HELP, FLUSH];

fn failures(folder: &Folder, config: &str, flags: &str) -> Vec<String> {
    let run = folder.write("dllcompat.toml", config).json(&format!("diff old new {flags}"));
    assert_eq!(run.status, i32::from(!run.failures().is_empty()));
    run.failures()
}

fn all_but(left_out: &str) -> Vec<&str> {
    ALL.into_iter().filter(|it| *it != left_out).collect()
}

#[test]
fn impacts_and_rule_levels_set_the_gate() {
    let folder = Folder::with_case("fixtures/policy");
    assert_eq!(failures(&folder, "", ""), ALL);
    assert_eq!(failures(&folder, "fail-on = ['baked']", ""), [CONNECT]);
    assert_eq!(failures(&folder, "fail-on = ['baked']", "--fail-on binary"), all_but(CONNECT));
    assert_eq!(
        failures(&folder, "fail-on = 'none'\nrules.parameter-renamed = 'deny'", ""),
        ["M:Lib.Client.Send(System.String)"]
    );
    assert!(failures(&folder, "strict = true\nrules.parameter-renamed = 'deny'", "--fail-on none").is_empty());
    assert_eq!(failures(&folder, "[rules]\nmember-removed = 'warn'\nabstract-member-added = 'allow'", ""), [CONNECT]);
    folder.run("diff old new").prints("member-removed").omits("abstract-member-added").prints("leaves out 1 finding");
    assert!(failures(&folder, "", "--strict").contains(&"M:Lib.Client.Close(System.Int64)".to_owned()));
}

#[test]
fn parts_of_the_api_are_left_out() {
    let folder = Folder::with_case("fixtures/policy");
    assert_eq!(failures(&folder, "exclude.namespaces = ['*.Internal']", ""), all_but(HELP));
    assert_eq!(failures(&folder, "exclude.types = ['Lib.INode']", ""), all_but(DEPTH));
    assert_eq!(failures(&folder, "exclude.attributes = ['InternalApi']", ""), all_but(FLUSH));
    assert!(failures(&folder, "exclude.assemblies = ['L*']", "").is_empty());
    assert!(failures(&folder, "fail-on-experimental = true", "").contains(&"M:Lib.Preview.Try".to_owned()));
}

#[test]
fn types_that_are_not_for_inheritance_only_warn_their_subclasses() {
    let folder = Folder::with_case("fixtures/policy");
    assert_eq!(failures(&folder, "not-for-inheritance = ['Lib.*']", ""), all_but(DEPTH));
    Folder::with_case("methods/removed").run("diff old new").exits(1).omits("not-for-inheritance");
    Folder::with_case("interfaces/method-added").run("diff old new").exits(1).prints("not-for-inheritance");
}

#[test]
fn internals_count_on_request() {
    let folder = Folder::with_case("fixtures/friends");
    assert!(failures(&folder, "", "").is_empty());
    assert_eq!(failures(&folder, "", "--include-internals"), ["Lib", "M:Lib.Lexer.Gone"]);
    // With no friend, nobody sees them.
    assert!(
        failures(&Folder::with_case("access/internal-and-private-members-changed"), "include-internals = true", "")
            .is_empty()
    );
}

#[test]
fn an_acceptance_is_as_narrow_as_it_is_written() {
    let folder = Folder::with_case("fixtures/policy");
    let entry = |more: &str| {
        format!("[[accept]]\nrule = 'default-value-changed'\ntarget = 'M:Lib.Client.*'\nreason = 'Agreed.'\n{more}")
    };
    for more in [
        "",
        "assembly = 'Lib'",
        "new = 'public void Connect(int retries = 6)'",
        "expires = 2999-01-01",
        "expires = '2999-01-01'",
    ] {
        assert_eq!(failures(&folder, &entry(more), ""), all_but(CONNECT), "{more}");
    }
    folder.run("diff old new").prints("Accepted until 2999-01-01: Agreed.");
    for more in [
        "assembly = 'Other'",
        "new = 'public void Connect(int retries = 7)'",
        "framework = 'net8.0'",
        "expires = 2001-01-01",
    ] {
        assert_eq!(failures(&folder, &entry(more), ""), ALL, "{more}");
    }
    folder.run("diff old new").prints("Expired acceptance: default-value-changed");
}

#[test]
fn a_finding_in_several_frameworks_needs_each_accepted() {
    let folder = Folder::new();
    folder.copy(&repository("testdata/samples/packages/default-changed"), "");
    let entry = |framework| {
        format!("[[accept]]\nrule = 'default-value-changed'\ntarget = '*'\nreason = 'r'\nframework = '{framework}'\n")
    };
    let diff =
        |config: String| folder.write("dllcompat.toml", config).run("diff Acme.Core.1.0.0.nupkg Acme.Core.1.1.0.nupkg");
    diff(entry("net8.0")).exits(1);
    diff(entry("net8.0") + &entry("netstandard2.0")).exits(0);
}

#[test]
fn accept_and_prune_edit_the_file_and_keep_the_rest() {
    let folder = Folder::with_case("fixtures/policy");
    let stale = "# No longer needed.\n[[accept]]\nrule = 'type-removed' # why\ntarget = 'T:Lib.Gone'\nreason = '''Two\nlines.'''\n\n";
    let (start, end) = (
        "# Our gate.\nfail-on = [ 'binary' ]  # odd spacing\n\n",
        "# Another library's.\n[[accept]]\nrule = 'type-removed'\ntarget = '*'\nassembly = 'Other'\nreason = 'r'\n",
    );
    folder.write("dllcompat.toml", utf16(&format!("{start}{stale}{end}")));
    folder.run("diff old new").exits(1).prints("Unused acceptance: type-removed T:Lib.Gone");
    folder.run("diff old new --prune").exits(1).prints("removed 1 acceptance");
    assert_eq!(folder.bytes("dllcompat.toml"), utf16(&format!("{start}{end}")));

    Run::of(&mut folder.command(["diff", "old", "new", "--accept", "A \"quoted\"\nreason."]))
        .exits(0)
        .prints("added 4 acceptances");
    let accepted = folder.bytes("dllcompat.toml");
    assert!(accepted.starts_with(&utf16(&format!("{start}{end}"))));
    folder.run("diff old new --accept again --prune").exits(0).prints("4 accepted");
    assert_eq!(folder.bytes("dllcompat.toml"), accepted);
}

#[test]
fn accepting_five_to_six_does_not_hide_another_value() {
    let folder = Folder::with_case("fixtures/policy");
    folder.run("diff old new --accept planned").exits(0);
    assert!(folder.json("diff new old").failures().contains(&CONNECT.to_owned()));
}

#[test]
fn the_file_is_found_upward_and_its_paths_start_beside_it() {
    let folder = Folder::new();
    folder.copy(&repository("testdata/samples/suppressions/property-type-changed"), "");
    folder.write("eng/suppressions.xml", utf16(&folder.read("CompatibilitySuppressions.xml").replace("\r\n", "\n")));
    folder.write("dllcompat.toml", "\u{FEFF}suppression-files = ['eng\\suppressions.xml']\r\n").write("empty.toml", "");
    let from_below =
        |more: &[&str]| Run::of(folder.command(["diff", "../old", "."]).args(more).current_dir(folder.path("new")));
    from_below(&[]).exits(0);
    from_below(&["--config", "../empty.toml"]).exits(1);
    from_below(&["--config", "absent.toml"]).refuses("absent.toml: no such file");
}

#[test]
fn a_mistake_in_the_file_is_placed_and_corrected() {
    let folder = Folder::with_example();
    for (config, error) in [
        ("version = 1\n  fail_on = []", "dllcompat.toml:2:3: unknown key `fail_on`; did you mean `fail-on`?"),
        ("fail-on = ['binary', 'bakd']", "dllcompat.toml:1:22: unknown impact `bakd`; did you mean `baked`?"),
        (
            "[rules]\nmember-remved = 'deny'",
            "dllcompat.toml:2:1: unknown rule `member-remved`; did you mean `member-removed`?",
        ),
        ("[rules]\nmember-removed = 'warning'", "dllcompat.toml:2:18: unknown value `warning`; did you mean `warn`?"),
        ("[[target]]\nnew = 'a'\ncaller = []", "dllcompat.toml:3:1: unknown key `caller`; did you mean `callers`?"),
        ("[[accept]]\nrule = 'type-removed'\ntarget = '*'", "dllcompat.toml:1:1: missing field `reason`"),
        (
            "\n[[accept]]\nrule = 'type-removed'\ntarget = '*'\nreason = ' '",
            "dllcompat.toml:2:1: an acceptance needs a reason",
        ),
        ("version = 2\nfuture = true", "dllcompat.toml:1:11: format version 2 is unknown"),
        ("strict = ", "dllcompat.toml:1:"),
    ] {
        folder.write("dllcompat.toml", config).run("diff old new").refuses(error);
    }
}

#[test]
fn init_writes_a_file_whose_examples_all_read() {
    let folder = Folder::with_example();
    folder.run("init").exits(0);
    folder.run("init").refuses("exists already");
    let is_example = |line: &str| line.starts_with("# [") || line.split(' ').nth(2) == Some("=");
    let text = folder.read("dllcompat.toml");
    let uncommented: Vec<_> =
        text.lines().map(|line| if is_example(line) { line.trim_start_matches("# ") } else { line }).collect();
    folder.write("dllcompat.toml", uncommented.join("\n")).run("diff old new").exits(1).prints("1.5.0 is too low");
}

#[test]
fn with_semver_the_version_decides() {
    let folder = Folder::with_example();
    for (old, new, status) in [
        ("1.4.0", "1.5.0", 1),
        ("1.4.0", "2.0.0", 0),
        ("0.4.0", "0.4.1", 1),
        ("0.4.0", "0.5.0", 0),
        ("2.0.0-rc.1", "2.0.0", 0),
    ] {
        for (side, version) in [("old", old), ("new", new)] {
            folder.write(
                &format!("{side}.nupkg"),
                package("Acme", version, &[("lib/net8.0/Acme.dll", &folder.bytes(&format!("{side}/Acme.dll")))]),
            );
        }
        folder.run("diff old.nupkg new.nupkg --semver").exits(status).prints("optional-parameter-added");
    }
}

#[test]
fn stored_formats_of_version_one_open() {
    let folder = Folder::with_case("fixtures/policy");
    folder.copy(&repository("testdata/stored/1"), "");
    assert_eq!(folder.json("diff old new").failures(), [CONNECT]);
    folder.run("nightly --out site --date 2030-01-02").exits(1).prints("No new breaks, 1 still open").omits("damaged");
    assert!(folder.read("site/targets/lib.html").contains("open since 2030-01-01"));
}

#[test]
fn a_rule_has_one_of_three_levels() {
    let folder = Folder::with_break();
    let run = |level| folder.configure(format!("[rules]\nmember-removed = '{level}'")).run("diff old new");
    assert_eq!(["deny", "warn", "allow"].map(|level| run(level).status), [1, 0, 0]);
    run("fail").refuses("The values are deny, warn, allow");
}

#[test]
fn the_version_that_is_needed_does_not_depend_on_what_fails() {
    for (case, config, bump) in [
        ("methods/removed", "", "major"),
        ("methods/removed", "[rules]\nmember-removed = 'warn'", "minor"),
        ("methods/removed", "[rules]\nmember-removed = 'deny'", "major"),
        ("parameters/renamed", "", "minor"),
        ("parameters/renamed", "strict = true", "major"),
        ("parameters/renamed", "[rules]\nparameter-renamed = 'deny'", "major"),
    ] {
        let folder = Folder::new();
        folder.pair_of(case).configure(config);
        for flag in ["", "--fail-on none", "--fail-on binary", "--fail-on source,rebind"] {
            let report = folder.json(&format!("diff old.nupkg new.nupkg {flag}")).json();
            assert_eq!(report["version"]["bump"], bump, "{case} {config} {flag}");
        }
    }
}

#[test]
fn only_a_major_version_allows_an_impact_that_the_gate_fails_on() {
    let (folder, line) = (Folder::new(), "diff old.nupkg new.nupkg --fail-on source");
    folder.pair_of("parameters/renamed").run(line).exits(1).omits("--semver would pass");
    folder.run(&format!("{line} --semver")).exits(1).prints("only a major version allows");
    folder.write("new.nupkg", crate::libraries::lib_package("2.0.0", &folder.bytes("new/Lib.dll")));
    folder.run(&format!("{line} --semver")).exits(0);
}

#[test]
fn an_attribute_in_one_build_leaves_out_no_break_of_another() {
    let folder = Folder::with_sample("policy/excused-in-one-build-alone");
    folder.configure("[exclude]\nattributes = ['Experimental']");
    folder.run("diff old.nupkg new.nupkg -f net8.0").exits(0).prints("leaves out 1 finding");
    folder.run("diff old.nupkg new.nupkg").exits(1);
}
