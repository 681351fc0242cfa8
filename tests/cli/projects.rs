//! `check` of restored projects, beyond what `testdata/samples/projects` holds.

use std::fs::File;
use std::time::{Duration, SystemTime};

use serde_json::{Value, json};

use crate::support::{Folder, nuspec, repository, zip};

const ASSETS: &str = "App/obj/project.assets.json";

fn sample(name: &str) -> Folder {
    let folder = Folder::new();
    folder.copy(&repository("testdata/samples/projects").join(name), "");
    folder
}

fn edit(folder: &Folder, name: &str, change: impl FnOnce(&mut Value)) {
    let mut assets = serde_json::from_str(&folder.read(name)).unwrap();
    change(&mut assets);
    folder.write(name, assets.to_string());
}

fn rename(section: &mut Value, from: &str, to: &str) {
    section[to] = section.as_object_mut().unwrap().remove(from).unwrap();
}

fn publish(folder: &Folder, id: &str, version: &str, needs: &str, assembly: &str) {
    let dependencies = format!("<dependencies>{needs}</dependencies>");
    let entries = [
        (&*format!("{id}.nuspec"), nuspec(id, version, &dependencies).into_bytes()),
        (&*format!("lib/net8.0/{id}.dll"), folder.bytes(assembly)),
    ]
    .map(|(name, content)| (name.to_owned(), content));
    folder.write(&format!("feed/{id}.{version}.nupkg"), zip(&entries.each_ref().map(|(name, it)| (&**name, &**it))));
}

#[test]
fn a_finding_names_both_packages_and_the_way_to_each() {
    let folder = sample("diamond-three-deep");
    let expected = json!([{
        "caller": { "id": "Mailer", "version": "1.0.0" },
        "dependency": { "id": "Core", "version": "2.0.0" },
        "built_against": "1.4.0",
        "path": ["App", "Logger 3.0.0", "Core 2.0.0"],
        "caller_path": ["App", "Shop 7.0.0", "Orders 5.0.0", "Mailer 1.0.0"],
        "fix": "raise Mailer, or go back to Core 1.4.0",
    }]);
    assert_eq!(folder.json("check App").exits(1).findings()[0]["packages"], expected);
    for format in ["text", "markdown", "html", "sarif", "junit", "github"] {
        let run = folder.run(&format!("check App --format {format}"));
        run.prints("Mailer 1.0.0 was built against Core 1.4.0, and gets Core 2.0.0").prints("raise Mailer, or go back");
    }
}

#[test]
fn a_healthy_graph_gives_one_line() {
    let run = sample("versions-unified").run("check App").exits(0);
    assert_eq!((&*run.stdout, &*run.stderr), ("App: 3 packages on net10.0. No broken references.\n", ""));
}

#[test]
fn a_published_folder_speaks_of_packages_too() {
    let folder = Folder::new();
    folder.copy(&repository("testdata/samples/published/windows-copy-broken"), "");
    folder.run("check app").exits(1).prints("Modem 1.0.0 does not fit Ports 2.0.0 (on win)").omits("rebuild");
}

#[test]
fn a_solution_stands_for_its_projects() {
    let folder = sample("central-pinning");
    let entry = |name, path| format!("Project(\"{{9A19103F}}\") = \"{name}\", \"{path}\", \"{{1}}\"\r\nEndProject\r\n");
    let entries = [entry("App", "App\\App.csproj"), entry("src", "src"), entry("U", "Unpinned\\Unpinned.csproj")];
    folder.write("All.sln", format!("\u{FEFF}\r\nMicrosoft Visual Studio Solution File\r\n{}", entries.concat()));
    for input in ["All.sln", "."] {
        folder.run(&format!("check {input}")).exits(1).prints("2 projects: 3 packages").prints("App -> Core 2.0.0");
    }

    let projects = r#"<Folder Name="/a/"><Project Path="App/App.csproj" /></Folder><Project Path="N/N.vcxproj" />"#;
    folder.write("All.slnx", format!("<Solution>{projects}</Solution>"));
    folder.run("check All.slnx").exits(1).prints("were not looked at: N/N.vcxproj");
    folder.run("check .").refuses("several projects or solutions");

    std::fs::remove_file(folder.path("Unpinned/obj/project.assets.json")).unwrap();
    folder.run("check All.sln").exits(2).prints("dotnet restore").prints("Mailer 1.0.0 was built against");
}

#[test]
fn a_project_reference_is_linked_in_its_build() {
    let folder = sample("project-reference");
    // Billing stands in for Mailer here: it asks for Core 1.4, and has Mailer's code.
    edit(&folder, "Raised/obj/project.assets.json", |assets| {
        let target = assets["targets"]["net10.0"].as_object_mut().unwrap();
        target.remove("Mailer/1.0.0");
        target["Billing/1.0.0"] = json!({
            "framework": ".NETCoreApp,Version=v8.0",
            "dependencies": { "Core": "1.4.0" },
            "runtime": { "bin/placeholder/Mailer.dll": {} },
        });
    });
    folder.run("check Raised").exits(0).prints("Billing: No build of this project was found");
    folder.write("Billing/bin/Release/net8.0/Mailer.dll", folder.bytes("packages/mailer/1.0.0/lib/net8.0/Mailer.dll"));
    folder.run("check Raised").exits(1).prints("build Billing again, with a reference to Core 2.0.0").omits("No build");
}

#[test]
fn a_built_project_is_still_a_project_and_a_folder_of_assemblies_is_not() {
    let folder = sample("diamond-direct");
    let mailer = folder.bytes("packages/mailer/1.0.0/lib/net8.0/Mailer.dll");
    folder.write("App/bin/Debug/net10.0/Mailer.dll", &mailer).run("check App").exits(1).prints("2 packages");
    folder.write("App/Mailer.dll", &mailer).run("check App").exits(0).prints("1 assembly");
}

#[test]
fn targets_go_by_any_name_and_runtime() {
    let folder = sample("diamond-direct");
    edit(&folder, ASSETS, |assets| {
        rename(&mut assets["targets"], "net10.0", "server/linux-x64");
        rename(&mut assets["projectFileDependencyGroups"], "net10.0", "server");
        rename(&mut assets["project"]["frameworks"], "net10.0", "server");
    });
    for flags in ["", "-f server", "-f net10.0"] {
        folder.run(&format!("check App {flags}")).exits(1).prints("on net10.0").prints("through App -> Core 2.0.0");
    }
    folder.run("check App -f net9.0").refuses("no project targets net9.0, only net10.0");

    let folder = sample("assets-version-3");
    edit(&folder, ASSETS, |assets| {
        rename(&mut assets["targets"], "net10.0", ".NETFramework,Version=v4.8");
        rename(&mut assets["projectFileDependencyGroups"], "net10.0", "net48");
    });
    folder.run("check App -f net48").exits(1).prints("through App -> Core 2.0.0");
}

#[test]
fn an_undeclared_dependency_is_unverified() {
    let folder = sample("diamond-direct");
    edit(&folder, ASSETS, |assets| {
        let target = assets["targets"]["net10.0"].as_object_mut().unwrap();
        target.remove("Core/2.0.0");
        target["Mailer/1.0.0"]["dependencies"] = json!({});
    });
    folder.run("check App").exits(0).prints("were not supplied: Core.");
}

#[test]
fn an_assembly_that_left_its_package_is_missing() {
    let folder = sample("stale-default-from-packages");
    let other = crate::support::bytes("examples/acme/new/Acme.dll");
    folder.write("packages/core/2.0.0/lib/net8.0/Core.dll", other);
    folder.run("check App").exits(1).prints("and gets Core 2.0.0").prints("fails with FileNotFoundException");
}

#[test]
fn a_restore_that_is_older_than_its_project_gets_a_warning() {
    let folder = sample("versions-unified");
    let touch = |name| File::options().write(true).open(folder.path(name)).unwrap();
    touch(ASSETS).set_modified(SystemTime::now() - Duration::from_secs(3600)).unwrap();
    folder.run("check App").exits(0).prints("Warning: App.csproj was changed after the last restore");
    folder.write("App/obj/project.nuget.cache", "{}").run("check App").exits(0).omits("Warning");
}

#[test]
fn a_bad_assets_file_is_refused() {
    let folder = sample("diamond-direct");
    folder.run("check App --against packages/core/2.0.0").refuses("name its build output");
    folder.run("check App packages/core/2.0.0").refuses("it is no project");
    folder.run("check packages/core/2.0.0 --suggest").refuses("--suggest takes a project");
    edit(&folder, ASSETS, |assets| assets["libraries"]["Core/2.0.0"]["path"] = json!("../../outside"));
    folder.run("check App").refuses("a path of Core 2.0.0 leads out of its folder");
    edit(&folder, ASSETS, |assets| assets["version"] = json!(5));
    folder.run("check App").refuses("only 3 and 4 are known");
    folder.write(ASSETS, "{\"version\":").run("check App").refuses("dotnet restore");
    File::create(folder.path(ASSETS)).unwrap().set_len(65 << 20).unwrap();
    folder.run("check App").refuses("larger than the limit of 64 MiB");
}

#[test]
fn an_id_is_never_a_path() {
    let folder = sample("stale-default-from-feed");
    edit(&folder, ASSETS, |assets| {
        rename(&mut assets["targets"]["net10.0"], "Core/2.0.0", "..\\x/2.0.0");
        rename(&mut assets["libraries"], "Core/2.0.0", "..\\x/2.0.0");
        assets["targets"]["net10.0"]["Mailer/1.0.0"]["dependencies"] = json!({ "..\\x": "1.4.0" });
    });
    folder.run("check App").exits(0).prints("is not a valid package id").prints("could not be had");
}

#[test]
fn a_suggestion_is_the_lowest_version_that_links() {
    let folder = sample("suggest-lowest");
    let run = folder.run("check App --suggest").exits(1).prints("It has not been restored");
    run.prints(r#"<PackageReference Include="Mailer" Version="1.2.0" />"#);
    edit(&folder, ASSETS, |assets| {
        assets["project"]["restore"]["centralPackageVersionsManagementEnabled"] = json!(true)
    });
    folder.run("check App --suggest").prints(r#"<PackageVersion Include="Mailer" Version="1.2.0" />"#);
    folder.run("check App --suggest --source nowhere").exits(1).prints("suggestion: none, as the search failed");
}

#[test]
fn a_suggestion_raises_what_the_version_needs() {
    let folder = sample("suggest-none");
    let run = folder.run("check App --suggest").prints("1 change, and every package links");
    run.prints(r#"<PackageReference Include="Core" Version="1.4.0" />"#);

    // A Core that has the method again, and a Mailer that asks for it.
    folder.write("Core.dll", sample("project-reference").bytes("packages/core/1.4.0/lib/net8.0/Core.dll"));
    publish(&folder, "Core", "3.0.0", "", "Core.dll");
    let needs = r#"<dependency id="Core" version="3.0.0" />"#;
    publish(&folder, "Mailer", "9.0.0", needs, "packages/mailer/1.0.0/lib/net8.0/Mailer.dll");
    let run = folder.run("check App --suggest").prints(r#"<PackageReference Include="Core" Version="3.0.0" />"#);
    run.omits("Version=\"1.4.0\"").omits("Mailer 9.0.0");
}

#[test]
fn a_plan_stands_once_in_each_format_for_people() {
    let folder = sample("suggest-lowest");
    for format in ["text", "markdown", "html"] {
        let run = folder.run(&format!("check App --suggest --format {format}")).prints("App/App.csproj");
        assert_eq!(run.stdout.matches("PackageReference Include").count(), 1, "{format}");
    }
    let items = [r#"<PackageReference Include="Mailer" Version="1.2.0" />"#];
    let report = folder.json("check App --suggest").json();
    assert_eq!(report["plan"]["files"], json!([{ "path": "App/App.csproj", "items": items }]));
    assert_eq!(report["findings"][0]["packages"][0]["suggestion"]["items"], json!(items));
}

#[test]
fn with_no_plan_the_demands_that_conflict_are_named() {
    let folder = sample("diamond-transitive");
    folder.copy(&repository("testdata/samples/projects/suggest-none/feed"), "feed");
    publish(
        &folder,
        "Logger",
        "3.0.0",
        r#"<dependency id="Core" version="2.0.0" />"#,
        "packages/logger/3.0.0/lib/net8.0/Logger.dll",
    );
    let run = folder.run("check App --suggest --source feed").exits(1).prints("suggestion: none");
    run.prints("Mailer 1.0.0 needs Core as it was in 1.4.0, and Logger 3.0.0 asks for Core 2.0.0");
}

#[test]
fn a_feed_that_fails_is_a_warning() {
    let folder = sample("stale-default-from-feed");
    folder.run("check App").exits(1);
    let report = folder.write("nuget.config", "<configuration>").json("check App").json();
    assert_eq!(report["caveats"][0]["code"], "feed-failed");
}

#[test]
fn packages_are_linked_against_the_installed_framework() {
    let folder = Folder::with_sample("reported/package-needs-what-dotnet-lacks");
    let without_types = crate::image::Image::new("System.Web");
    folder.write("dotnet/shared/Microsoft.NETCore.App/10.0.0/System.Web.dll", without_types.bytes());
    folder.run_with_dotnet("check App --offline").exits(1).prints("Visits").prints("System.Web");
}

#[test]
fn a_plugin_in_a_framework_folder_is_checked() {
    let folder = Folder::with_example();
    folder.write("plugins/Other/Core.dll", sample("diamond-direct").bytes("packages/core/2.0.0/lib/net8.0/Core.dll"));
    folder.write("plugins/a/b/c/d/e/Plugin.dll", folder.bytes("plugin/Plugin.dll"));
    folder.run("check plugins").exits(0).prints("as they lie too deep");
    folder.write("plugins/Sets/net8.0/Plugin.dll", folder.bytes("plugin/Plugin.dll"));
    folder.run("check plugins --against new").exits(1).prints("member-missing");
}
