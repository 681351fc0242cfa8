//! Input is checked before it is believed or cached, and feeds are used as NuGet's client uses them.

use crate::feeds::using;
use crate::libraries::{FULL, LESS, lib_package};
use crate::server::{Feed, Server, nuget_config, response, section};
use crate::support::{Folder, package};

const DOWNLOAD: &str = "/team/flat/lib/1.4.0/lib.1.4.0.nupkg";

/// Its DLL has 100 kB after its last section, and one bit of those has flipped in the archive.
fn with_flipped_bit() -> Vec<u8> {
    let noise = (0..25_000u32).flat_map(|it| it.wrapping_mul(0x9E37_79B9).rotate_left(it % 31).to_le_bytes());
    let mut archive = lib_package("1.4.0", &FULL.iter().copied().chain(noise).collect::<Vec<_>>());
    let middle = archive.len() / 2;
    archive[middle] ^= 4;
    archive
}

fn with_login(address: &str) -> Folder {
    let (folder, login) = (Folder::new(), section("team", &[("Username", "ada"), ("ClearTextPassword", "secret")]));
    let credentials = format!("<packageSourceCredentials>{login}</packageSourceCredentials>");
    folder.write("nuget.config", nuget_config(&[("team", address)], &credentials));
    folder
}

#[test]
fn a_download_that_is_damaged_or_another_package_is_refused_and_not_kept() {
    let server = Server::start();
    let folder = using(&Feed::of(&["1.4.0"]).v3(&server));
    for (body, cause) in [
        (with_flipped_bit(), "is not a whole package"),
        (package("Other", "1.4.0", &[("lib/net8.0/Lib.dll", &LESS)]), "is Other 1.4.0"),
        (lib_package("1.3.0", &LESS), "is Lib 1.3.0"),
    ] {
        server.add(DOWNLOAD, body);
        folder.against("latest").refuses(cause);
    }
    server.add(DOWNLOAD, lib_package("1.4.0", &FULL));
    folder.against("latest").breaks("1.4.0");
}

#[test]
fn a_wrong_checksum_or_a_file_that_is_cut_short_gives_no_verdict() {
    let folder = Folder::with_break();
    folder.write("old.nupkg", with_flipped_bit()).run("diff old.nupkg new.nupkg").refuses("Lib.dll");
    folder.write("old/Lib.dll", &FULL[..FULL.len() - 1]).run("diff old/Lib.dll new/Lib.dll").refuses("last section");
}

#[test]
fn a_restored_package_that_may_be_half_unpacked_gives_way_to_a_source() {
    let folder = using("feed");
    folder.write("feed/readme.txt", "").write("packages/lib/1.4.0/lib.1.4.0.nupkg", lib_package("1.4.0", &LESS));
    folder.against("1.4.0").exits(0);
    folder.publish("feed", "1.4.0", &FULL).against("1.4.0").breaks("1.4.0");
    folder.write("packages/lib/1.4.0/.nupkg.metadata", "{}").against("1.4.0").exits(0);
}

#[test]
fn a_flat_folder_feed_includes_its_direct_subfolders() {
    let folder = using("feed");
    folder.publish("feed/Lib.1.4.0", "1.4.0", &FULL).publish("feed/too/deep", "1.4.5", &FULL);
    folder.against("latest").breaks("1.4.0");
}

#[test]
fn an_exact_version_needs_no_registration() {
    let server = Server::start();
    let folder = using(&Feed::of(&["1.4.0"]).v3(&server));
    let _server = server
        .answering(|request| if request.path.contains("registration") { Some(response(500, "", b"")) } else { None });
    folder.against("latest").refuses("500");
    folder.against("1.4.0").breaks("1.4.0");
}

#[test]
fn a_login_is_sent_only_when_asked_for_and_follows_a_redirect_on_its_own_server() {
    let open = Server::start();
    with_login(&Feed::of(&["1.4.0"]).v3(&open)).against("latest").breaks("1.4.0");
    assert!(open.logins_seen().is_empty());

    let moved = Server::start();
    let redirect = response(301, &format!("Location: {}\r\n", Feed::of(&["1.4.0"]).v3(&moved)), b"");
    moved.state().pages.insert("/old/index.json".into(), redirect);
    moved.state().login = Some("Basic YWRhOnNlY3JldA==".into());
    with_login(&format!("{}/old/index.json", moved.origin)).against("latest").breaks("1.4.0");
}

#[test]
fn the_proxy_for_https_is_not_used_for_http() {
    let (feed, proxy) = (Server::start(), Server::start());
    using(&Feed::of(&["1.4.0"]).v3(&feed)).against_with("latest", &[("HTTPS_PROXY", &proxy.origin)]).breaks("1.4.0");
    assert_eq!(proxy.asked(""), 0);
}
