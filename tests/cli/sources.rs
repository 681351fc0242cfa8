//! The chain of `NuGet.config` files.

use crate::libraries::{FULL, LESS};
use crate::server::{nuget_config, section};
use crate::support::{Folder, Run, package, windows_1252};

const USER: &str = "home/.nuget/NuGet/NuGet.Config";

/// With Lib 1.3.0 in the folder `a`, and 1.4.0 in `b`.
fn two_feeds() -> Folder {
    let folder = Folder::new();
    folder.publish("a", "1.3.0", &FULL).publish("b", "1.4.0", &FULL);
    folder
}

fn only(folder: &Folder, feed: &str) -> String {
    nuget_config(&[(feed, folder.path(feed).to_str().unwrap())], "")
}

#[test]
fn the_configuration_chain_chooses_the_sources() {
    let folder = Folder::with_example();
    for (feed, version) in [("user", "1.0.0"), ("team", "2.0.0"), ("local", "3.0.0")] {
        folder.write(
            &format!("{feed}/Acme.{version}.nupkg"),
            package("Acme", version, &[("lib/net8.0/Acme.dll", &folder.bytes("old/Acme.dll"))]),
        );
    }
    let config = |inside: &str| format!("<configuration>{inside}</configuration>");
    folder.write(
        "home/.nuget/NuGet/NuGet.Config",
        config(r#"<packageSources><add key="user" value="../../../user" /></packageSources>"#),
    );
    folder.write(
        "nuget.config",
        config(
            r#"<packageSources><add key="team" value="team" /><add key="local" value=".\local" /></packageSources>"#,
        ),
    );
    let latest = |inside: &str| {
        Run::of(
            folder
                .write("new/nuget.config", config(inside))
                .command(["diff", "nuget:Acme", "."])
                .current_dir(folder.path("new")),
        )
    };
    latest("").prints("Acme 3.0.0");
    latest(r#"<disabledPackageSources><add key="LOCAL" value="true" /></disabledPackageSources>"#).prints("Acme 2.0.0");
    let mapping = |pattern| {
        format!(
            r#"<packageSourceMapping><packageSource key="local"><package pattern="Z*" /><package pattern="{pattern}" /></packageSource><packageSource key="user"><package pattern="{pattern}c*" /></packageSource></packageSourceMapping>"#
        )
    };
    latest(&mapping("A")).prints("Acme 1.0.0");
    latest(&mapping("B")).refuses("packageSourceMapping");
    latest("<packageSources><clear /></packageSources>").refuses("no package source");
    latest("<packageSources>").refuses("nuget.config: not valid XML");
}

#[test]
fn the_machines_configuration_comes_before_the_users() {
    let folder = two_feeds();
    let machine = folder.path("machine");
    let run = || folder.against_with("previous", &[("ProgramFiles(x86)", machine.to_str().unwrap())]);
    folder.write("machine/NuGet/Config/team.config", only(&folder, "b"));
    run().breaks("1.4.0");
    folder.write(USER, "<configuration><packageSources><clear /></packageSources></configuration>");
    run().refuses("no package source");
}

#[test]
fn the_users_further_files_are_those_named_config_directly_in_their_folder() {
    let folder = two_feeds();
    folder.write(USER, only(&folder, "a"));
    for (name, baseline) in [("team.config.bak", "1.3.0"), ("retired/team.config", "1.3.0"), ("team.config", "1.4.0")] {
        folder
            .write(&format!("home/.nuget/NuGet/config/{name}"), only(&folder, "b"))
            .against("latest")
            .breaks(baseline);
    }
}

#[test]
fn dotnet_cli_home_replaces_the_home_folder() {
    let folder = two_feeds();
    folder.write(USER, only(&folder, "b")).write("cli/.nuget/NuGet/NuGet.Config", only(&folder, "a"));
    folder.against("latest").breaks("1.4.0");
    folder.against_with("latest", &[("DOTNET_CLI_HOME", folder.path("cli").to_str().unwrap())]).breaks("1.3.0");
}

#[test]
fn a_file_address_is_decoded_and_a_path_is_not() {
    let folder = Folder::new();
    folder.publish("my feed", "1.3.0", &FULL).publish("my%20feed", "1.4.0", &FULL);
    let path = folder.path("my feed").display().to_string().replace('\\', "/").replace(' ', "%20");
    let address = format!("file:///{}", path.trim_start_matches('/'));
    folder.against(&format!("latest --source {address}")).breaks("1.3.0");
    for (source, baseline) in [(&*address, "1.3.0"), ("my%20feed", "1.4.0")] {
        folder.write("nuget.config", nuget_config(&[("local", source)], "")).against("latest").breaks(baseline);
    }
}

#[test]
fn a_source_is_disabled_whatever_the_value_until_a_nearer_file_clears_the_list() {
    let (folder, sources) = (two_feeds(), [("kept", "a"), ("retired", "b")]);
    for value in ["true", "false", ""] {
        folder.write(USER, nuget_config(&[], &section("disabledPackageSources", &[("retired", value)])));
        folder.write("nuget.config", nuget_config(&sources, "")).against("latest").breaks("1.3.0");
    }
    let cleared = nuget_config(&sources, "<disabledPackageSources><clear/></disabledPackageSources>");
    folder.write("nuget.config", cleared).against("latest").breaks("1.4.0");
}

#[test]
fn the_chain_ends_at_the_working_folder_for_diff_and_at_the_configuration_for_nightly() {
    let folder = Folder::new();
    folder.publish("feed", "1.3.0", &FULL).publish("samples/feed", "1.4.0", &LESS);
    folder.write("nuget.config", nuget_config(&[("root", "feed")], ""));
    folder.write("samples/nuget.config", nuget_config(&[("samples", "feed")], ""));
    folder.configure("[[target]]\nname = 'Lib'\nold = 'nuget:Lib@latest'\nnew = 'out/Lib.1.5.0.nupkg'");
    let below = |line: &str| Run::of(folder.command(line.split(' ')).current_dir(folder.path("samples")));

    folder.against("latest").breaks("1.3.0");
    below("diff nuget:Lib@latest ../out/Lib.1.5.0.nupkg").exits(0).prints("Lib 1.4.0");
    folder.run("nightly --out first").exits(1);
    below("nightly --out ../second").exits(1);
}

#[test]
fn a_file_is_read_in_the_encoding_that_it_declares() {
    let folder = Folder::new();
    folder.write("nuget.config", windows_1252(&nuget_config(&[("local", "Größe €")], "")));
    folder.publish("Größe €", "1.0.0", &FULL).against("latest").breaks("1.0.0");
}
