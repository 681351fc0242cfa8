//! `check`, and `diff --callers`.

use serde_json::Value;

use crate::image::{Cell, FIELD, Image, METHOD, TYPE_DEF, type_index};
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
    assert_eq!(methods(&findings, "cannot be told apart").len(), 9);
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
        ("constants/int-changed", "may-be-affected"),
        ("fields/to-property", "fails"),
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
    folder.run("check App.dll").exits(0).prints("Lib.Extras").prints("may be affected");
    folder.run("check App.dll --against new").refuses("no caller refers");
    folder.json(CHECK).exits(1).prints("assembly-missing");
}

#[test]
fn friends_and_ignored_access_checks_are_honoured() {
    let folder = Folder::with_case("fixtures/friends");
    folder.run("check App.dll --against old").exits(0);
    folder.run("check App.dll --against new").exits(1).prints("MethodAccessException");
    let folder = Folder::with_case("fixtures/access-checks-ignored");
    folder.run("diff old new --callers App.dll --only-used").exits(1).prints("access-reduced");
    folder.run(CHECK).exits(0).omits("reference-inaccessible");
}

#[test]
fn the_redirect_that_the_fix_shows_mends_the_program() {
    let folder = Folder::with_sample("deployments/redirect-missing");
    let findings = folder.json("check no-config").exits(1).findings();
    let (advice, element) = text(&findings[0]["fix"]).split_once(": ").unwrap();
    assert!(advice.contains("Shop.exe.config"), "{advice}");
    let binding = format!(r#"<assemblyBinding xmlns="urn:schemas-microsoft-com:asm.v1">{element}</assemblyBinding>"#);
    folder.write("no-config/Shop.exe.config", format!("<configuration><runtime>{binding}</runtime></configuration>"));
    folder.run("check no-config").exits(0);
}

#[test]
fn with_no_program_in_sight_another_version_is_a_warning() {
    let folder = Folder::with_sample("deployments/standard-library-in-framework-application/higher");
    folder
        .run("check Middle.dll --against Kite.dll -f net472")
        .exits(0)
        .prints("Only a warning: no program is in sight");
    folder.json("check Middle.dll --against . -f net472").exits(1).prints("assembly-version-differs");
}

#[test]
fn mono_takes_any_version_and_lets_unsafe_code_in() {
    Folder::with_sample("deployments/redirect-missing").run("check broken --mono").exits(0);
    let folder = Folder::with_sample("deployments/unsafe-mod-on-mono");
    folder.run("check unsafe --against game").exits(0).prints("pass --mono").omits("links cleanly");
    folder.run("check unsafe --against game --mono").exits(0).prints("links cleanly").omits("pass --mono");
    folder.run("check safe --against game --mono").exits(1);
}

#[test]
fn an_installed_framework_that_fits_is_used_and_named() {
    let folder = Folder::with_sample("deployments/missing-dll");
    let run = || folder.run_with_dotnet("check broken");
    let config = r#"{ /* edited */ "runtimeOptions": { "framework": { "name": "Microsoft.NETCore.App", "version": "8.0.4" } } } // by hand"#;
    folder.write("broken/Shop.runtimeconfig.json", config);
    // Here Kite stands for an assembly of the framework.
    for version in ["8.0.3", "9.0.0"] {
        folder.write(
            &format!("dotnet/shared/Microsoft.NETCore.App/{version}/Kite.dll"),
            folder.bytes("healthy/Kite.dll"),
        );
    }
    run().exits(1).omits("is used");
    folder.write("dotnet/shared/Microsoft.NETCore.App/8.0.11/Kite.dll", folder.bytes("healthy/Kite.dll"));
    run().exits(0).prints("8.0.11 is used");
}

#[test]
fn a_deps_file_may_have_comments_and_a_damaged_one_is_named() {
    let folder = Folder::with_sample("published/healthy");
    folder
        .write("app/App.deps.json", format!("// Edited.\n{}", folder.read("app/App.deps.json")))
        .run("check app")
        .exits(0)
        .prints("links cleanly");
    folder.remove("app/Core.dll").run("check app").exits(1).prints("Core.dll is gone, and App.deps.json lists it");
    folder.write("app/App.deps.json", "{").run("check app").refuses("App.deps.json");
}

#[test]
fn an_embedded_interop_type_is_the_type_that_it_copies() {
    Folder::with_case("fixtures/embedded-interop").run(CHECK).exits(0).prints("links cleanly");
}

#[test]
fn a_virtual_method_of_fsharp_that_overrides_nothing_is_no_fault() {
    let folder = Folder::with_sample("assemblies/fsharp");
    let mut core = Image::new("System.Runtime");
    let [name, namespace] = ["Object", "System"].map(|it| core.string(it));
    let [fields, methods] = [FIELD, METHOD].map(|table| Cell::Row((table, 1)));
    core.add(TYPE_DEF, [Cell::U32(1), name, namespace, type_index((TYPE_DEF, 0)), fields, methods]);
    // `public Object()` and `public virtual bool Equals(object other)`.
    core.method(".ctor", 0x1886, &[0x20, 0, 0x01], &[]);
    core.method("Equals", 0x01C6, &[0x20, 1, 0x02, 0x1C], &["other"]);
    folder.write("runtime/System.Runtime.dll", core.bytes());
    // It lacks all else that the caller needs.
    folder.json("check new --reference runtime --mono").exits(1).prints("type-missing").omits("override-broken");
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

#[test]
fn a_programs_configuration_is_read_in_the_encoding_that_it_declares() {
    let folder = Folder::with_sample("deployments/redirect-missing");
    let config = folder.read("redirected/Shop.exe.config");
    let (_, root) = config.split_once("<configuration").unwrap();
    folder.run("check no-config").exits(1);
    folder.write(
        "no-config/Shop.exe.config",
        crate::support::windows_1252(&format!("<!-- Größe --><configuration{root}")),
    );
    folder.run("check no-config").exits(0);
}

#[test]
fn what_the_comparison_with_the_old_library_could_not_decide_is_said() {
    let folder = Folder::with_case("assemblies/moved-with-forwarder");
    folder
        .remove("new/Lib.Core.dll")
        .run(CHECK)
        .exits(0)
        .prints("It is now forwarded, and its members are not compared");
}

#[test]
fn a_culprit_stands_for_its_references() {
    let folder = Folder::with_sample("apps/older-file-copied-over");
    let findings = folder.json("check app").exits(1).findings();
    assert!(findings.iter().all(|it| it["culprit"]["file"] == "Store.dll"));
    for format in ["markdown", "html"] {
        folder.run(&format!("check app --format {format}")).prints("Store.dll is 1.0.0.0");
    }
}

#[test]
fn check_filters_and_accepts_as_diff_does() {
    let folder = Folder::with_example();
    let line = "check plugin --against new --built-with old";
    folder.run(&format!("{line} --filter *.Connect")).exits(1).prints("Connect").omits("Send");
    folder.run(&format!("{line} --accept Meant"));
    assert_eq!(folder.json(line).exits(0).json()["summary"]["accepted"], 2);
}

#[test]
fn the_user_may_say_how_plugins_are_loaded() {
    let folder = Folder::with_sample("apps/contract-copied-into-plugin");
    folder.run("check app --plugins isolated").prints("InvalidCastException");
    folder.run("check app --plugins shared").exits(0).omits("InvalidCastException");
}

#[test]
fn the_files_beside_a_program_are_not_linked_for_another_runtime() {
    let folder = Folder::new();
    folder.copy(&crate::support::repository("testdata/samples/published/healthy/app"), "all/modern");
    folder.copy(&crate::support::repository("testdata/samples/deployments/redirect-missing/broken"), "all/old");
    // A library that no program uses, and that asks for another Kite as the program does. Only .NET Framework minds.
    let mut library = folder.bytes("all/old/Shop.exe");
    for at in (0..library.len() - 5).filter(|&at| &library[at..at + 5] == b"Shop\0").collect::<Vec<_>>() {
        library[at] = b'C';
    }
    let findings = folder.write("all/old/Chop.dll", library).json("check all").findings();
    assert!(
        findings.iter().any(|it| it["caller"] == "Chop" && it["rule"] == "assembly-version-differs"),
        "{findings:#?}"
    );
}
