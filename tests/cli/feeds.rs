//! NuGet feeds, against a server on loopback that each test starts.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::sync::{Arc, Mutex};

use crate::support::{Folder, Run, bytes, files_below, package, utf16};

const DIFF: &str = "diff nuget:Acme@latest new";
const DOWNLOAD: &str = "/flat/acme/1.4.0/acme.1.4.0.nupkg";
/// `ada:secret`.
const CREDENTIALS: &str = "basic ywrhonnly3jlda==";

struct Request {
    path: String,
    /// In lower case.
    head: String,
    /// How often the path has been asked for before.
    repeats: usize,
}

struct Server {
    address: String,
    heads: Arc<Mutex<Vec<String>>>,
}

fn response(status: u16, headers: &str, body: &[u8]) -> Vec<u8> {
    [
        format!("HTTP/1.1 {status} X\r\nConnection: close\r\nContent-Length: {}\r\n{headers}\r\n", body.len())
            .as_bytes(),
        body,
    ]
    .concat()
}

fn published() -> Vec<u8> {
    package("Acme", "1.4.0", &[("lib/net8.0/Acme.dll", &bytes("examples/acme/old/Acme.dll"))])
}

fn index(address: &str) -> Vec<u8> {
    let resources = format!(
        r#"[{{"@id":"{address}/search","@type":"SearchQueryService"}},{{"@id":"{address}/flat/","@type":"PackageBaseAddress/3.0.0"}}]"#
    );
    response(200, "", format!(r#"{{"version":"3.0.0","resources":{resources}}}"#).as_bytes())
}

impl Server {
    /// A feed with Acme 1.4.0, except where `answer` says otherwise.
    fn start(answer: impl Fn(&Request) -> Option<Vec<u8>> + Send + 'static) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let server = Self { address: format!("http://{}", listener.local_addr().unwrap()), heads: Arc::default() };
        let (address, heads) = (server.address.clone(), server.heads.clone());
        std::thread::spawn(move || {
            for mut stream in listener.incoming().flatten() {
                let head = BufReader::new(&stream)
                    .lines()
                    .map_while(Result::ok)
                    .take_while(|line| !line.is_empty())
                    .collect::<Vec<_>>()
                    .join("\n")
                    .to_lowercase();
                let path = head.split(' ').nth(1).unwrap_or_default().to_owned();
                let repeats = heads.lock().unwrap().iter().filter(|it| it.contains(&format!(" {path} "))).count();
                heads.lock().unwrap().push(head.clone());
                let request = Request { path, head, repeats };
                let usual = || match request.path.as_str() {
                    "/index.json" => index(&address),
                    "/flat/acme/index.json" => response(200, "", br#"{"versions":["1.0.0","1.4.0","2.0.0-beta"]}"#),
                    DOWNLOAD => response(200, "", &published()),
                    _ => response(404, "", b""),
                };
                let _ = stream.write_all(&answer(&request).unwrap_or_else(usual));
            }
        });
        server
    }

    fn run(&self, folder: &Folder, line: &str) -> Run {
        folder.run(&format!("{line} --source {}/index.json", self.address))
    }

    fn heads(&self) -> Vec<String> {
        self.heads.lock().unwrap().clone()
    }

    /// A `NuGet.config` with this feed and its credentials, the password in a variable.
    fn config(&self) -> String {
        let credentials = r#"<add key="Username" value="ada" /><add key="ClearTextPassword" value="%FEED_TOKEN%" />"#;
        let sources = format!(
            r#"<packageSources><clear /><add key="My Feed" value="{}/index.json" /></packageSources>"#,
            self.address
        );
        format!(
            "<configuration>\n{sources}\n<packageSourceCredentials><My_x0020_Feed>{credentials}</My_x0020_Feed></packageSourceCredentials></configuration>"
        )
    }
}

fn with_token(folder: &Folder, token: &str) -> Run {
    Run::of(folder.command(DIFF.split(' ')).env("FEED_TOKEN", token)).omits(token)
}

#[test]
fn the_latest_stable_version_is_downloaded_once() {
    let (server, folder) = (Server::start(|_| None), Folder::with_example());
    server.run(&folder, DIFF).exits(1).prints("Acme 1.4.0 -> 1.5.0");
    server.run(&folder, DIFF).exits(1);
    assert_eq!(server.heads().iter().filter(|it| it.contains(DOWNLOAD)).count(), 1);
    let requests = server.heads().len();
    server.run(&folder, "diff nuget:Acme@1.4 new --offline").exits(1);
    server.run(&folder, &format!("{DIFF} --offline")).refuses("--offline forbids");
    assert_eq!(server.heads().len(), requests);
}

#[test]
fn the_global_packages_folder_serves_exact_versions_alone() {
    let (server, folder) = (Server::start(|_| None), Folder::with_example());
    folder.write(
        "packages/acme/9.0.0/acme.9.0.0.nupkg",
        package("Acme", "9.0.0", &[("lib/net8.0/Acme.dll", &folder.bytes("new/Acme.dll"))]),
    );
    server.run(&folder, "diff nuget:Acme@9.0 new").exits(0);
    assert!(server.heads().is_empty());
    server.run(&folder, DIFF).exits(1).prints("Acme 1.4.0");
}

#[test]
fn what_is_not_there_is_named() {
    let server = Server::start(|request| {
        (request.path == "/flat/empty/index.json").then(|| response(200, "", br#"{"versions":[]}"#))
    });
    let folder = Folder::with_example();
    server.run(&folder, "dump nuget:Other@latest").refuses("no such package");
    server.run(&folder, "dump nuget:Empty@latest").refuses("no such package");
    server.run(&folder, "dump nuget:Acme@1.3").refuses("the nearest are 1.0.0, 1.4.0, 2.0.0-beta");
    server.run(&folder, "dump nuget:Acme@latest-prerelease").refuses("2.0.0-beta is listed but cannot be downloaded");
    server.run(&folder, "dump nuget:../Acme@1.0").refuses("not a valid package id");
    server.run(&folder, "diff nuget:Other@latest new --allow-unpublished").exits(0).prints("no baseline");
    folder.run(DIFF).refuses("no package source is configured");
    folder.run(&format!("{DIFF} --source {}/nothing.json", server.address)).refuses("no service index");
}

#[test]
fn a_feed_that_fails_is_never_taken_for_an_unpublished_package() {
    let folder = Folder::with_example();
    let broken = Server::start(|_| Some(response(500, "Retry-After: 0\r\n", b"")));
    broken.run(&folder, &format!("{DIFF} --allow-unpublished")).refuses("500");
    assert_eq!(broken.heads().len(), 6);
    Server::start(|_| Some(Vec::new())).run(&folder, DIFF).refuses("cannot be reached");
    Server::start(|_| Some(response(200, "", b"<html>"))).run(&folder, DIFF).refuses("not a NuGet V3 service index");
    Server::start(|_| Some(response(302, "Location: /index.json\r\n", b"")))
        .run(&folder, DIFF)
        .refuses("redirects more than");
}

#[test]
fn a_busy_feed_is_asked_again() {
    let server = Server::start(|request| {
        [429, 503].get(request.repeats).map(|&status| response(status, "Retry-After: 0\r\n", b""))
    });
    server.run(&Folder::with_example(), DIFF).exits(1);
}

#[test]
fn a_cut_download_is_not_cached() {
    let cut = |request: &Request| {
        (request.path == DOWNLOAD && request.repeats < 6).then(|| response(200, "", &published())[..400].to_vec())
    };
    let (server, folder) = (Server::start(cut), Folder::with_example());
    folder.write("cache/mark", "");
    server.run(&folder, DIFF).refuses("cut short");
    assert_eq!(files_below(&folder.path("cache")).len(), 1);
    server.run(&folder, DIFF).exits(1);
}

#[test]
fn credentials_reach_their_feed_and_no_output() {
    let server = Server::start(|request| (!request.head.contains(CREDENTIALS)).then(|| response(401, "", b"")));
    let folder = Folder::with_example();
    folder.write("NuGet.Config", utf16(&server.config()));
    with_token(&folder, "wrong-token").refuses("401");
    with_token(&folder, "secret").exits(1);
    let address = server.address.replace("//", "//ada:hunter2@");
    folder.run(&format!("{DIFF} --source {address}/index.json?key=hunter2")).exits(2).omits("hunter2");
}

#[test]
fn credentials_follow_no_redirect_and_no_address_of_another_host() {
    let other = Server::start(|_| None);
    let (redirect, base) = (format!("Location: {}{DOWNLOAD}\r\n", other.address), other.address.clone());
    let redirecting = Server::start(move |request| (request.path == DOWNLOAD).then(|| response(307, &redirect, b"")));
    let delegating = Server::start(move |_| Some(index(&base)));
    for server in [redirecting, delegating] {
        let folder = Folder::with_example();
        with_token(folder.write("nuget.config", server.config()), "secret").exits(1);
        assert!(server.heads().iter().all(|it| it.contains(CREDENTIALS)));
    }
    assert_eq!(other.heads().iter().map(|it| it.contains("authorization")).collect::<Vec<_>>(), [false; 3]);
}

#[test]
fn the_proxy_variables_are_honoured() {
    let (feed, proxy) = (Server::start(|_| None), Server::start(|_| Some(response(403, "", b""))));
    let folder = Folder::with_example();
    Run::of(folder.write("nuget.config", feed.config()).command(DIFF.split(' ')).env("HTTP_PROXY", &proxy.address))
        .exits(2);
    assert!(feed.heads().is_empty() && !proxy.heads().is_empty());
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
fn a_timeline_downloads_each_release_once() {
    let first = package("Acme", "1.0.0", &[("lib/net8.0/Acme.dll", &bytes("examples/acme/old/Acme.dll"))]);
    let server = Server::start(move |request| request.path.ends_with("1.0.0.nupkg").then(|| response(200, "", &first)));
    let folder = Folder::new();
    for _ in 0..2 {
        server.run(&folder, "timeline nuget:Acme").exits(0).prints("Acme 1.0.0 -> 1.4.0");
    }
    assert_eq!(server.heads.lock().unwrap().iter().filter(|head| head.contains(".nupkg ")).count(), 2);
    server
        .run(&folder, "timeline nuget:Acme --prerelease")
        .exits(2)
        .prints("2.0.0-beta is listed but cannot be downloaded");
}
