//! Where credentials come from, where they go, and proxies.

use crate::feeds::using;
use crate::server::{Feed, Server, nuget_config, response, section};
use crate::support::{Folder, utf16};

/// `ada:secret`.
const LOGIN: &str = "Basic YWRhOnNlY3JldA==";
/// `VssSessionToken:secret`.
const PIPELINE_LOGIN: &str = "Basic VnNzU2Vzc2lvblRva2VuOnNlY3JldA==";
const VARIABLE: (&str, &str) = ("NuGetPackageSourceCredentials_team", "Username=ada;Password=secret");

/// The one source, `team`, which demands a login.
fn private(login: &str) -> (Server, Folder) {
    let server = Server::start();
    server.state().login = Some(login.into());
    let folder = using(&Feed::of(&["1.4.0"]).v3(&server));
    (server, folder)
}

fn with_password(server: &Server, source: &str, password: &str) -> String {
    let login = section(&source.replace(' ', "_x0020_"), &[("Username", "ada"), ("ClearTextPassword", password)]);
    let credentials = format!("<packageSourceCredentials>{login}</packageSourceCredentials>");
    nuget_config(&[(source, &format!("{}/team/index.json", server.origin))], &credentials)
}

#[test]
fn a_password_comes_from_the_file_or_a_variable_that_it_names() {
    let (server, folder) = private(LOGIN);
    folder.write("nuget.config", utf16(&with_password(&server, "My Feed", "%FEED_TOKEN%")));
    folder.against_with("latest", &[("FEED_TOKEN", "wrong-token")]).omits("wrong-token").refuses("401");
    folder.against_with("latest", &[("FEED_TOKEN", "secret")]).omits("secret").breaks("1.4.0");
}

#[test]
fn the_variable_of_a_source_wins_over_the_file_and_that_of_another_does_not() {
    let (server, folder) = private(LOGIN);
    folder.against_with("latest", &[VARIABLE]).breaks("1.4.0");
    folder.write("nuget.config", with_password(&server, "team", "stale"));
    folder.against_with("latest", &[VARIABLE]).breaks("1.4.0");
    folder.write("nuget.config", with_password(&server, "team", "secret"));
    folder.against_with("latest", &[("NuGetPackageSourceCredentials_other", "Username=a;Password=b")]).breaks("1.4.0");
    assert!(server.logins_seen().iter().all(|login| login == LOGIN));
}

#[test]
fn a_pipeline_token_goes_only_under_its_prefixes() {
    let (server, folder) = private(PIPELINE_LOGIN);
    let run = |prefixes: &str| {
        folder.against_with("latest", &[("VSS_NUGET_ACCESSTOKEN", "secret"), ("VSS_NUGET_URI_PREFIXES", prefixes)])
    };
    let origin = &server.origin;
    for prefixes in [&*format!("{origin}/other/"), &format!("{}/team/", Server::start().origin), ";", ""] {
        run(prefixes).refuses("401");
    }
    assert!(server.logins_seen().is_empty());
    run(&format!("{origin}/other/;{origin}/team/")).breaks("1.4.0");
}

#[test]
fn a_password_that_is_refused_is_in_no_output() {
    let (server, folder) = private("another");
    let prefix = format!("{}/", server.origin);
    for variables in [
        &[VARIABLE][..],
        &[(VARIABLE.0, "Password=secret")],
        &[("VSS_NUGET_ACCESSTOKEN", "secret"), ("VSS_NUGET_URI_PREFIXES", &prefix)],
    ] {
        let run = folder.against_with("latest", variables);
        run.omits("secret").omits(&LOGIN[6..]).omits(&PIPELINE_LOGIN[6..]).refuses("401");
    }
    let address = server.origin.replace("//", "//ada:hunter2@");
    folder.against(&format!("latest --source {address}/team/index.json?key=hunter2")).exits(2).omits("hunter2");
}

#[test]
fn a_login_follows_no_redirect_to_another_origin() {
    let storage = Server::start();
    Feed::of(&["1.4.0"]).v3(&storage);
    let ((server, folder), origin) = (private(LOGIN), storage.origin.clone());
    server.answering(move |request| {
        request.path.ends_with(".nupkg").then(|| response(307, &format!("Location: {origin}{}\r\n", request.path), b""))
    });
    folder.against_with("latest", &[VARIABLE]).breaks("1.4.0");
    assert_eq!((storage.asked(".nupkg"), storage.logins_seen().len()), (1, 0));
}

/// NuGet's client lets a service index hand the login on.
#[test]
fn a_login_goes_to_no_resource_on_another_origin() {
    let ((server, folder), other) = (private(LOGIN), Server::start());
    Feed { resources_on: Some(&other), ..Feed::of(&["1.4.0"]) }.v3(&server);
    folder.against_with("latest", &[VARIABLE]).breaks("1.4.0");
    other.state().login = Some(LOGIN.into());
    folder.against_with("latest", &[VARIABLE]).refuses("401");
    assert!(other.logins_seen().is_empty());
}

#[test]
fn the_proxy_is_that_of_the_users_configuration_or_else_of_the_environment() {
    let (feed, proxy) = (Server::start(), Server::start());
    let folder = using(&Feed::of(&["1.4.0"]).v3(&feed));
    proxy.state().pages = feed.state().pages.clone();
    let configure = |settings: &[(&str, &str)]| {
        folder.write("home/.nuget/NuGet/NuGet.Config", nuget_config(&[], &section("config", settings)))
    };

    for variable in ["http_proxy", "HTTP_PROXY"] {
        folder.against_with("latest", &[(variable, &proxy.origin)]).breaks("1.4.0");
    }
    configure(&[("http_proxy", &proxy.origin)]).against("latest").breaks("1.4.0");
    assert_eq!(feed.asked(""), 0);

    let proxied = proxy.asked("");
    configure(&[("http_proxy", &proxy.origin), ("no_proxy", "127.0.0.1")]).against("latest").breaks("1.4.0");
    assert_eq!(proxy.asked(""), proxied);
}
