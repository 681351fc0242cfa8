//! Which version of a package is the baseline, and how it is fetched.

use crate::libraries::{FULL, LESS, lib_package};
use crate::server::{Feed, Request, Server, nuget_config, response};
use crate::support::{Folder, files_below, text};

const THREE: &[&str] = &["1.2.0", "1.3.0", "1.4.0"];

pub fn using(address: &str) -> Folder {
    let folder = Folder::new();
    folder.write("nuget.config", nuget_config(&[("team", address)], ""));
    folder
}

fn with(feed: Feed) -> Folder {
    using(&feed.v3(&Server::start()))
}

fn answering(hook: impl Fn(&Request) -> Option<Vec<u8>> + Send + 'static) -> (Server, Folder) {
    let server = Server::start().answering(hook);
    let folder = using(&Feed::of(THREE).v3(&server));
    (server, folder)
}

#[test]
fn the_word_after_the_at_sign_picks_the_baseline() {
    for (versions, wanted, picked) in [
        (&["1.4.0", "2.0.0", "3.0.0-rc.1"][..], "latest", "2.0.0"),
        (&["1.4.0", "1.5.0"], "latest", "1.5.0"),
        (&["1.3.0", "1.4.0", "1.5.0-rc.1", "1.10.0", "2.0.0"], "previous", "1.4.0"),
        (&["1.4.0", "1.5.0", "2.0.0"], "previous", "1.5.0"),
        (&["2.0.0", "3.0.0", "4.0.0-rc.1"], "previous", "3.0.0"),
        (&["1.2.0", "1.10.0", "1.11.0-rc.1", "2.0.0"], "1.*", "1.10.0"),
        (&["1.2.0", "1.3.0-rc.1", "2.0.0"], "1.*-*", "1.3.0-rc.1"),
    ] {
        with(Feed::of(versions)).against(wanted).breaks(picked);
    }
    with(Feed::of(THREE)).against("1.*.0").refuses("is not a version");
}

#[test]
fn the_new_file_is_not_its_own_baseline() {
    let folder = Folder::new();
    folder.against("latest --source out").refuses("no such package");
    folder.against("latest --source out --allow-unpublished").exits(0).prints("no-baseline");
    let team = Feed::of(&["1.4.0"]).v3(&Server::start());
    folder.write("nuget.config", nuget_config(&[("local", "out"), ("team", &team)], ""));
    folder.against("latest --allow-unpublished").breaks("1.4.0");
    folder.publish("out", "1.3.0", &FULL).against("previous --source out").breaks("1.3.0");
}

#[test]
fn an_unlisted_version_is_found_only_by_its_number() {
    let feed = Feed { unlisted: &["1.4.0"], ..Feed::of(THREE) };
    for folder in [with(feed), using(&feed.v2(&Server::start()))] {
        folder.against("latest").breaks("1.3.0");
        folder.against("previous").breaks("1.3.0");
        folder.against("1.4.0").breaks("1.4.0");
    }
}

#[test]
fn every_shape_of_feed_works() {
    let (whole, paged) = (Feed::of(THREE), Feed { page_size: Some(2), ..Feed::of(THREE) });
    for folder in [
        with(Feed { lacks_flat_list: true, ..whole }),
        with(Feed { lacks_flat_list: true, ..paged }),
        with(Feed { lacks_registrations: true, ..whole }),
        using(&paged.v2(&Server::start())),
    ] {
        folder.against("latest").breaks("1.4.0");
        folder.against("1.2.0").breaks("1.2.0");
    }
}

#[test]
fn a_version_is_downloaded_once() {
    let (server, folder) = answering(|_| None);
    folder.against("latest").breaks("1.4.0");
    folder.against("latest").breaks("1.4.0");
    assert_eq!(server.asked(".nupkg"), 1);
    let requests = server.asked("");
    folder.against("1.4 --offline").breaks("1.4.0");
    folder.against("latest --offline").refuses("--offline forbids");
    assert_eq!(server.asked(""), requests);
}

#[test]
fn the_global_packages_folder_serves_exact_versions_alone() {
    let (server, folder) = answering(|_| None);
    folder.write("packages/lib/9.0.0/.nupkg.metadata", "{}");
    folder.write("packages/lib/9.0.0/lib.9.0.0.nupkg", lib_package("9.0.0", &FULL)).against("9.0").breaks("9.0.0");
    assert_eq!(server.asked(""), 0);
    folder.against("latest").breaks("1.4.0");
}

#[test]
fn what_is_not_there_is_named() {
    let server = Server::start();
    let folder = using(&Feed::of(&["1.0.0", "1.4.0", "2.0.0-beta"]).v3(&server));
    server.add("/team/flat/empty/index.json", r#"{"versions":[]}"#);
    server.state().pages.retain(|path, _| !path.ends_with("beta.nupkg"));
    folder.run("dump nuget:Other@latest").refuses("no such package");
    folder.run("dump nuget:Empty@latest").refuses("no such package");
    folder.run("dump nuget:Lib@1.3").refuses("the nearest are 1.0.0, 1.4.0, 2.0.0-beta");
    folder.run("dump nuget:Lib@latest-prerelease").refuses("2.0.0-beta is listed but cannot be downloaded");
    folder.run("timeline nuget:Lib --prerelease").exits(2).prints("2.0.0-beta is listed but cannot be downloaded");
    folder.run("dump nuget:../Lib@1.0").refuses("not a valid package id");
    folder.against(&format!("latest --source {}/nothing.json", server.origin)).refuses("no service index");
    Folder::new().against("latest").refuses("no package source is configured");
}

#[test]
fn a_feed_that_fails_is_never_taken_for_an_unpublished_package() {
    let always = |answer: Vec<u8>| answering(move |_| Some(answer.clone()));
    let wanted = "latest --allow-unpublished";
    let (broken, folder) = always(response(500, "Retry-After: 0\r\n", b""));
    folder.against(wanted).refuses("500");
    assert_eq!(broken.asked(""), 6);
    always(Vec::new()).1.against(wanted).refuses("cannot be reached");
    always(response(302, "Location: /index.json\r\n", b"")).1.against(wanted).refuses("redirects more than");

    let (sign_in, folder) = always(response(200, "", b"<html><body>Sign in</body></html>"));
    folder.against(wanted).refuses("not a NuGet V3 service index");
    folder.against(&format!("{wanted} --source {}/api/v2", sign_in.origin)).refuses("nor a V2 feed");
}

#[test]
fn no_content_means_no_such_package_and_a_refusal_does_not() {
    let server = Server::start();
    let empty = Feed::default().v3(&server);
    server.state().otherwise = Some(response(403, "", b""));
    using(&empty).against("latest --allow-unpublished").refuses("403");
    server.state().otherwise = Some(response(204, "", b""));
    using(&empty).against("latest --allow-unpublished").exits(0).prints("no-baseline");
    let config = nuget_config(&[("empty", &empty), ("team", &Feed::of(THREE).v3(&Server::start()))], "");
    Folder::new().write("nuget.config", config).against("latest").breaks("1.4.0");
}

#[test]
fn an_exact_version_needs_only_the_source_that_has_it() {
    let closed = Server::start();
    closed.state().login = Some("none".into());
    let sources = [("closed", &*Feed::default().v3(&closed)), ("open", &Feed::of(THREE).v3(&Server::start()))];
    let folder = Folder::new();
    folder.write("nuget.config", nuget_config(&sources, "")).against("1.4.0").breaks("1.4.0");
    folder.against("1.0.0 --allow-unpublished").refuses("401");
}

#[test]
fn a_busy_feed_is_asked_again() {
    let (_, folder) = answering(|request| Some(response(*[429, 503].get(request.repeats)?, "Retry-After: 0\r\n", b"")));
    folder.against("latest").breaks("1.4.0");
}

#[test]
fn a_cut_download_is_not_cached() {
    let (_, folder) = answering(|request| {
        let is_cut = request.path.ends_with(".nupkg") && request.repeats < 6;
        is_cut.then(|| response(200, "", &lib_package("1.4.0", &LESS))[..400].to_vec())
    });
    folder.write("cache/mark", "").against("latest").refuses("cut short");
    assert_eq!(files_below(&folder.path("cache")).len(), 1);
    folder.against("latest").breaks("1.4.0");
}

#[test]
fn a_timeline_downloads_each_listed_release_in_its_range_once() {
    let server = Server::start();
    let versions = &["1.0.0", "1.1.0", "1.2.0-rc.1", "1.2.0", "1.10.0"];
    let folder = using(&Feed { unlisted: &["1.1.0"], ..Feed::of(versions) }.v3(&server));
    let steps = |flags: &str| {
        let report = folder.json(&format!("timeline nuget:Lib {flags}")).exits(0).json();
        let steps = report["steps"].as_array().unwrap().iter();
        steps.map(|it| format!("{}>{}", text(&it["old"]["version"]), text(&it["new"]["version"]))).collect::<Vec<_>>()
    };
    assert_eq!(steps(""), ["1.0.0>1.2.0", "1.2.0>1.10.0"]);
    assert_eq!(steps("--from 1.2.0"), ["1.2.0>1.10.0"]);
    assert_eq!(server.asked(".nupkg"), 3);
    assert_eq!(steps("--prerelease --to 1.2.0"), ["1.0.0>1.2.0-rc.1", "1.2.0-rc.1>1.2.0"]);
}
