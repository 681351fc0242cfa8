//! `check`, and `diff --callers`.

use serde_json::Value;

use crate::support::{Folder, text};

const CHECK: &str = "check App.dll --against new --built-with old";

fn methods<'a>(findings: &'a [Value], holding: &str) -> Vec<&'a str> {
    let sites = findings
        .iter()
        .filter(|it| text(&it["message"]).contains(holding))
        .filter_map(|it| it["call_sites"].as_array())
        .flatten();
    sites.map(|site| text(&site["method"]).trim_start_matches("Caller.")).collect()
}

#[test]
fn only_calls_that_pass_the_old_value_are_stale() {
    let run = Folder::with_case("fixtures/stale-values").json(CHECK).exits(1);
    let findings = run.findings();
    assert_eq!(
        methods(&findings, "passes retries = 5, the old default; it is now 6"),
        ["InAsync", "InIterator", "InLambda", "OmitsInTheMiddle"]
    );
    for passed in ["rate = 0.19m", "limit = null", "currency = \"EUR\"", "mask = 4294967295"] {
        assert_eq!(methods(&findings, passed), ["OmitsAll"], "{passed}");
    }
    assert_eq!(methods(&findings, "passes 2, the old number of Level.High; it is now 10"), ["PassesOldNumber"]);
    assert_eq!(methods(&findings, "written out looks the same").len(), 9);
    assert_eq!(
        run.json()["unverified"].as_array().unwrap().iter().filter(|it| it["target"] == "F:Lib.Client.Port").count(),
        1
    );
}

#[test]
fn a_call_site_has_its_method_offset_and_line() {
    Folder::with_example()
        .run("check plugin --against new")
        .exits(1)
        .prints("at Plugin.Greeter.Greet IL_000d in Plugin (Plugin.cs:9)")
        .omits("value-stale");
}

#[test]
fn the_summary_says_what_each_caller_needs() {
    for (case, status) in [
        ("methods/moved-to-base", "links-cleanly"),
        ("optional/parameter-added", "needs-rebuild"),
        ("defaults/int-changed", "needs-rebuild"),
        ("methods/removed", "needs-source-changes"),
        ("interfaces/method-added", "needs-source-changes"),
    ] {
        assert_eq!(Folder::with_case(case).json(CHECK).json()["callers"][0]["status"], status, "{case}");
    }
}

#[test]
fn a_deployment_folder_links_with_itself() {
    let folder = Folder::with_example();
    folder.run("check plugin").exits(0).prints("were not supplied: Acme");
    folder.write("plugin/Acme.dll", folder.bytes("old/Acme.dll")).run("check plugin").exits(0).omits("supplied: Acme");
    folder.run("check plugin --against new").exits(1);
    folder.write("plugin/Acme.dll", folder.bytes("new/Acme.dll")).run("check plugin").exits(1).prints("member-missing");
}

#[test]
fn an_absent_assembly_breaks_only_if_it_used_to_be_there() {
    let folder = Folder::with_case("assemblies/assembly-removed");
    folder.run("check App.dll --against new").exits(0).prints("Lib.Extras");
    folder.run(CHECK).exits(1).prints("assembly-missing");
}

#[test]
fn friends_and_ignored_access_checks_are_honoured() {
    let folder = Folder::with_case("fixtures/friends");
    folder.run("check App.dll --against old").exits(0);
    folder.run("check App.dll --against new").exits(1).prints("MethodAccessException");
    Folder::with_case("fixtures/access-checks-ignored").run(CHECK).exits(0);
}

#[test]
fn a_binding_redirect_mends_a_lower_version() {
    let folder = Folder::with_case("assemblies/version-lowered");
    let config = |range| {
        format!(
            r#"<configuration><runtime><assemblyBinding xmlns="urn:schemas-microsoft-com:asm.v1"><dependentAssembly><assemblyIdentity name="lib" /><bindingRedirect oldVersion="{range}" newVersion="3.0.0.0" /></dependentAssembly></assemblyBinding></runtime></configuration>"#
        )
    };
    folder.write("App.exe.config", config("0.0.0.0-3.1.0.0")).run(CHECK).exits(1).prints("assembly-too-old");
    folder.write("App.exe.config", config("0.0.0.0-4.0.0.0")).run(CHECK).exits(0);
}

#[test]
fn an_override_that_no_longer_overrides_is_found() {
    Folder::with_case("virtuals/virtual-removed").run(CHECK).exits(1).prints("silently never called");
}

#[test]
fn diff_lists_the_call_sites_first_and_can_gate_on_them() {
    let folder = Folder::with_case("fixtures/stale-values");
    let run = folder.json("diff old new --callers App.dll --only-used").exits(1);
    let findings = run.findings();
    assert_eq!(methods(&findings, "retries = 5"), ["InAsync", "InIterator", "InLambda", "OmitsInTheMiddle"]);
    assert!(findings[0]["call_sites"].is_array() && findings[0]["rule"] != "member-removed");
    assert_eq!(
        run.failures().iter().map(|it| it.split('(').next().unwrap()).collect::<Vec<_>>(),
        ["F:Lib.Level.High", "M:Lib.Client.Charge", "M:Lib.Client.Connect"]
    );
    assert_eq!(run.json()["unverified"][0]["target"], "F:Lib.Client.Port");
    assert!(folder.json("diff old new --callers App.dll").failures().contains(&"M:Lib.Client.Gone".to_owned()));
}
