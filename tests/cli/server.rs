//! A server on loopback that a test starts, and NuGet feeds on it. As a proxy it answers from the same pages.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex, MutexGuard};

use serde_json::{Value, json};

use crate::libraries::{FULL, lib_package};

pub struct Request {
    pub path: String,
    pub authorization: Option<String>,
    /// How often the path has been asked for before.
    pub repeats: usize,
}

type Hook = Box<dyn Fn(&Request) -> Option<Vec<u8>> + Send>;

#[derive(Default)]
pub struct State {
    /// Whole responses, by `page_key`.
    pub pages: BTreeMap<String, Vec<u8>>,
    /// For any other path, in place of 404.
    pub otherwise: Option<Vec<u8>>,
    /// The `Authorization` that it demands.
    pub login: Option<String>,
    pub requests: Vec<Request>,
    hook: Option<Hook>,
}

#[derive(Clone)]
pub struct Server {
    pub origin: String,
    state: Arc<Mutex<State>>,
}

pub fn response(status: u16, headers: &str, body: &[u8]) -> Vec<u8> {
    let head = format!("HTTP/1.1 {status} X\r\nConnection: close\r\nContent-Length: {}\r\n{headers}\r\n", body.len());
    [head.as_bytes(), body].concat()
}

/// A path without what OData leaves to the client: case, escapes, empty brackets and most options.
fn page_key(address: &str) -> String {
    let address = percent_encoding::percent_decode_str(address).decode_utf8_lossy().to_lowercase();
    let (path, query) = address.split_once('?').unwrap_or((&address, ""));
    let options = query.split('&').filter(|it| it.starts_with("id=") || it.starts_with("$skiptoken="));
    [path.trim_end_matches("()").trim_end_matches('/')].into_iter().chain(options).collect::<Vec<_>>().join("?")
}

impl Server {
    pub fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let server = Self { origin: format!("http://{}", listener.local_addr().unwrap()), state: Arc::default() };
        let serving = server.clone();
        std::thread::spawn(move || listener.incoming().flatten().for_each(|stream| serving.serve(&stream)));
        server
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap()
    }

    /// What `hook` returns takes the place of a page.
    pub fn answering(self, hook: impl Fn(&Request) -> Option<Vec<u8>> + Send + 'static) -> Self {
        self.state().hook = Some(Box::new(hook));
        self
    }

    /// Returns the page's address.
    pub fn add(&self, path: &str, body: impl AsRef<[u8]>) -> String {
        self.state().pages.insert(page_key(path), response(200, "", body.as_ref()));
        format!("{}{path}", self.origin)
    }

    /// How many requests had a path with this end.
    pub fn asked(&self, ending: &str) -> usize {
        self.state().requests.iter().filter(|request| request.path.ends_with(ending)).count()
    }

    pub fn logins_seen(&self) -> Vec<String> {
        self.state().requests.iter().filter_map(|request| request.authorization.clone()).collect()
    }

    fn serve(&self, mut stream: &TcpStream) {
        let mut lines = BufReader::new(stream).lines().map_while(Result::ok);
        let mut read_head = || lines.by_ref().take_while(|line| !line.is_empty()).collect::<Vec<_>>();
        let mut head = read_head();
        if head.first().is_some_and(|line| line.starts_with("CONNECT")) {
            let _ = stream.write_all(b"HTTP/1.1 200 X\r\n\r\n");
            head = read_head();
        }
        let Some(path) = head.first().and_then(|line| line.split(' ').nth(1)) else { return };
        let mut headers = head.iter().filter_map(|line| line.split_once(": "));
        let authorization = headers.find(|(name, _)| name.eq_ignore_ascii_case("authorization")).map(|it| it.1.into());
        let _ = stream.write_all(&self.answer(path, authorization));
    }

    fn answer(&self, path: &str, authorization: Option<String>) -> Vec<u8> {
        let mut state = self.state();
        let repeats = state.requests.iter().filter(|earlier| earlier.path == path).count();
        let request = Request { path: path.to_owned(), authorization, repeats };
        let answer = if state.login.is_some() && state.login != request.authorization {
            Some(response(401, "WWW-Authenticate: Basic realm=\"feed\"\r\n", b""))
        } else {
            let hooked = state.hook.as_ref().and_then(|hook| hook(&request));
            hooked.or(state.pages.get(&page_key(path)).or(state.otherwise.as_ref()).cloned())
        };
        state.requests.push(request);
        answer.unwrap_or(response(404, "", b""))
    }
}

/// The versions of the package Lib, in rising order, each with `FULL` in it.
#[derive(Clone, Copy, Default)]
pub struct Feed<'f> {
    pub versions: &'f [&'f str],
    pub unlisted: &'f [&'f str],
    pub lacks_flat_list: bool,
    pub lacks_registrations: bool,
    /// With one, the pages of versions are fetched one by one.
    pub page_size: Option<usize>,
    pub resources_on: Option<&'f Server>,
}

impl<'f> Feed<'f> {
    pub fn of(versions: &'f [&'f str]) -> Self {
        Self { versions, ..Self::default() }
    }

    fn published(&self, version: &str) -> &str {
        if self.unlisted.contains(&version) { "1900-01-01T00:00:00" } else { "2020-01-01T00:00:00" }
    }

    /// Serves it as NuGet's server API describes, and returns its address.
    pub fn v3(self, server: &Server) -> String {
        let host = self.resources_on.unwrap_or(server);
        let leaves: Vec<_> = self.versions.iter().map(|version| self.leaf(version, host)).collect();
        let mut pages = Vec::new();
        for (number, items) in leaves.chunks(self.page_size.unwrap_or(100)).enumerate() {
            let address = host.add(&format!("/team/pages/{number}.json"), json!({ "items": items }).to_string());
            pages.push(json!({ "@id": address, "items": if self.page_size.is_some() { None } else { Some(items) } }));
        }

        let resource = |kind, path| json!({ "@id": format!("{}/team/{path}/", host.origin), "@type": kind });
        let mut resources = vec![resource("SearchQueryService", "search")];
        if !self.lacks_registrations {
            resources.push(resource("RegistrationsBaseUrl", "registration"));
        }
        if !self.lacks_flat_list {
            resources.push(resource("PackageBaseAddress/3.0.0", "flat"));
        }
        if !self.versions.is_empty() {
            host.add("/team/registration/lib/index.json", json!({ "items": pages }).to_string());
            host.add("/team/flat/lib/index.json", json!({ "versions": self.versions }).to_string());
        }
        server.add("/team/index.json", json!({ "version": "3.0.0", "resources": resources }).to_string())
    }

    fn leaf(&self, version: &str, host: &Server) -> Value {
        let folder = if self.lacks_flat_list { "files" } else { "flat" };
        let content =
            host.add(&format!("/team/{folder}/lib/{version}/lib.{version}.nupkg"), lib_package(version, &FULL));
        let entry = json!({ "version": version, "listed": !self.unlisted.contains(&version), "published": self.published(version) });
        json!({ "packageContent": content, "catalogEntry": entry })
    }

    /// The same as an OData feed.
    pub fn v2(self, server: &Server) -> String {
        let query = "/api/v2/FindPackagesById()?id='Lib'";
        let spaces = r#"xmlns="http://www.w3.org/2005/Atom" xmlns:d="urn:data" xmlns:m="urn:metadata""#;
        let mut next = String::new();
        for (number, versions) in self.versions.chunks(self.page_size.unwrap_or(100)).enumerate().rev() {
            let entries: String = versions.iter().map(|version| self.entry(version, server)).collect();
            let path = if number == 0 { query.to_owned() } else { format!("{query}&$skiptoken={number}") };
            let address = server.add(&path, format!("<feed {spaces}>{entries}{next}</feed>"));
            next = format!(r#"<link rel="next" href="{}"/>"#, address.replace('&', "&amp;"));
        }
        server.add("/api/v2", "<service/>")
    }

    fn entry(&self, version: &str, server: &Server) -> String {
        let content = server.add(&format!("/files/{version}"), lib_package(version, &FULL));
        let properties =
            format!("<d:Version>{version}</d:Version><d:Published>{}</d:Published>", self.published(version));
        format!(r#"<entry><content src="{content}"/><m:properties>{properties}</m:properties></entry>"#)
    }
}

/// A section of `NuGet.config`.
pub fn section(name: &str, entries: &[(&str, &str)]) -> String {
    let added: String = entries.iter().map(|(key, value)| format!(r#"<add key="{key}" value="{value}"/>"#)).collect();
    format!("<{name}>{added}</{name}>")
}

pub fn nuget_config(sources: &[(&str, &str)], more: &str) -> String {
    format!("<configuration>\n{}\n{more}</configuration>", section("packageSources", sources))
}
