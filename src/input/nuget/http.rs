//! GET with time-outs, bounded retries, and credentials that stay with their own host.

use std::env;
use std::io::{ErrorKind, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use ureq::http::{Response, Uri};
use ureq::tls::{RootCerts, TlsConfig};
use ureq::{Agent, Body};

use super::config::{Proxy, Source};
use super::login::{Login, origin};
use crate::base::text::count;
use crate::base::{file, limits};

// The time-out and the number of tries are those of NuGet's client.
const SILENCE_TIMEOUT: Duration = Duration::from_secs(100);
const TRIES: u32 = 6;
const FIRST_WAIT_MILLISECONDS: u32 = 200;
const LONGEST_WAIT: Duration = Duration::from_secs(60);
/// A server that drips bytes never falls silent.
const TOTAL_TIMEOUT: Duration = Duration::from_secs(3600);
const REDIRECTS: usize = 8;

/// The size of a body, if known, and its bytes.
pub type Wrap<'a> = &'a dyn Fn(Option<u64>, Box<dyn Read>) -> Box<dyn Read>;

pub struct Client {
    agent: Agent,
    login: Option<Login>,
    /// As NuGet's client does, it logs in only once the feed has asked for that.
    was_refused: AtomicBool,
    has_given_up: AtomicBool,
    /// That of `NuGet.config`, which comes before the variables.
    proxy: Option<ureq::Proxy>,
    /// What to do if the feed refuses access.
    advice: String,
}

enum Failure {
    Final(String),
    Passing(String, Option<Duration>),
}

fn number_in(variable: &str) -> Option<u32> {
    env::var(variable).ok()?.trim().parse().ok()
}

fn proxy(setting: &Proxy) -> Result<ureq::Proxy, ureq::Error> {
    let given = ureq::Proxy::new(&setting.address)?;
    let mut builder = ureq::Proxy::builder(given.protocol()).host(given.host()).port(given.port());
    if let Some(user) = given.username() {
        builder = builder.username(user).password(given.password().unwrap_or_default());
    }
    for host in setting.exceptions.split(',').map(str::trim).filter(|host| !host.is_empty()) {
        builder = builder.no_proxy(host);
    }
    builder.build()
}

/// NuGet's own `http_proxy` serves both schemes, and .NET's variables one each.
fn proxy_in_environment(uri: &Uri) -> Option<ureq::Proxy> {
    let first_of = |names: &[&str]| names.iter().find_map(|name| env::var(name).ok().filter(|value| !value.is_empty()));
    let address = if uri.scheme_str() == Some("https") {
        first_of(&["https_proxy", "HTTPS_PROXY", "http_proxy", "all_proxy", "ALL_PROXY"])?
    } else {
        first_of(&["http_proxy", "HTTP_PROXY", "all_proxy", "ALL_PROXY"])?
    };
    proxy(&Proxy { address, exceptions: first_of(&["no_proxy", "NO_PROXY"]).unwrap_or_default() }).ok()
}

fn tls() -> TlsConfig {
    #[allow(deprecated, reason = "ring lacks post-quantum key exchange; aws-lc has it, and doubles the time to build")]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    TlsConfig::builder().root_certs(RootCerts::PlatformVerifier).unversioned_rustls_crypto_provider(provider).build()
}

fn advice(source: &Source, id: &str) -> String {
    let name = if source.name.is_empty() { "NAME" } else { &source.name };
    format!(
        "give it a Username and ClearTextPassword in NuGet.config, or in the variable NuGetPackageSourceCredentials_{name}; \
         if it needs a credential provider, run `dotnet package download {id} --output baseline` and pass --source baseline"
    )
}

fn parse(address: &str) -> Result<Uri, Failure> {
    let uri = address.parse::<Uri>().ok().filter(|uri| uri.host().is_some());
    uri.ok_or_else(|| Failure::Final("an address of the feed is not valid".into()))
}

impl Client {
    pub fn new(source: &Source, id: &str) -> Result<Self, String> {
        let config = Agent::config_builder()
            .user_agent(concat!("dllcompat/", env!("CARGO_PKG_VERSION")))
            .http_status_as_error(false)
            .max_redirects(0)
            .timeout_connect(Some(SILENCE_TIMEOUT))
            .timeout_per_read(Some(SILENCE_TIMEOUT))
            .timeout_global(Some(TOTAL_TIMEOUT))
            .tls_config(tls());
        let proxy = source.proxy.as_ref().map(proxy).transpose();
        Ok(Self {
            agent: config.build().into(),
            login: Login::of(source),
            was_refused: AtomicBool::new(false),
            has_given_up: AtomicBool::new(false),
            proxy: proxy.map_err(|_| "the http_proxy of NuGet.config is not an address")?,
            advice: advice(source, id),
        })
    }

    /// The body, or `None` where there is no such thing. No message holds an address, as one may carry a secret.
    pub fn get(&self, address: &str, limit: u64, wrap: Wrap) -> Result<Option<Vec<u8>>, String> {
        let tries = number_in("NUGET_ENHANCED_MAX_NETWORK_TRY_COUNT").unwrap_or(TRIES);
        let first_wait =
            number_in("NUGET_ENHANCED_NETWORK_RETRY_DELAY_MILLISECONDS").unwrap_or(FIRST_WAIT_MILLISECONDS);
        let mut wait = Duration::from_millis(first_wait.into());
        let mut tried = 0;
        loop {
            tried += 1;
            match self.attempt(address, limit, wrap) {
                Ok(body) => return Ok(body),
                Err(Failure::Final(cause)) => return Err(cause),
                Err(Failure::Passing(cause, _)) if tried >= tries => {
                    self.has_given_up.store(true, Ordering::Relaxed);
                    return Err(format!("{cause} ({})", count(tried as usize, "try")));
                }
                Err(Failure::Passing(_, asked)) => std::thread::sleep(asked.unwrap_or(wait).min(LONGEST_WAIT)),
            }
            wait = wait.saturating_mul(2);
        }
    }

    /// Whether some request has failed every try.
    pub fn has_given_up(&self) -> bool {
        self.has_given_up.load(Ordering::Relaxed)
    }

    /// A document of the feed, as against a package.
    pub fn document(&self, address: &str) -> Result<Option<Vec<u8>>, String> {
        self.get(address, limits::TEXT_BYTES, &|_, body| body)
    }

    fn attempt(&self, address: &str, limit: u64, wrap: Wrap) -> Result<Option<Vec<u8>>, Failure> {
        let response = self.follow(parse(address)?)?;
        let status = response.status();
        match status.as_u16() {
            200 => {}
            204 | 404 => return Ok(None),
            401 | 403 => return Err(Failure::Final(format!("the feed refuses access ({status}): {}", self.advice))),
            408 | 429 | 500.. => {
                let wait = header(&response, "retry-after").and_then(|it| it.parse().ok()).map(Duration::from_secs);
                return Err(Failure::Passing(format!("the feed answers {status}"), wait));
            }
            _ => return Err(Failure::Final(format!("the feed answers {status}"))),
        }
        let body = response.into_body();
        let reader = wrap(body.content_length(), Box::new(body.into_reader()));
        match file::read_at_most(reader, limit) {
            Ok(bytes) => Ok(Some(bytes)),
            Err(error) if error.kind() == ErrorKind::FileTooLarge => {
                Err(Failure::Final(format!("the answer is {error}")))
            }
            Err(error) if error.kind() == ErrorKind::OutOfMemory => Err(Failure::Final(error.to_string())),
            Err(error) => Err(Failure::Passing(format!("the download was cut short: {error}"), None)),
        }
    }

    fn ask(&self, uri: &Uri) -> Result<Response<Body>, Failure> {
        let login = self.login.as_ref().and_then(|login| login.header_for(uri));
        if login.is_none() || self.was_refused.load(Ordering::Relaxed) {
            return self.send(uri, login);
        }
        let response = self.send(uri, None)?;
        if !matches!(response.status().as_u16(), 401 | 403) {
            return Ok(response);
        }
        self.was_refused.store(true, Ordering::Relaxed);
        self.send(uri, login)
    }

    fn send(&self, uri: &Uri, authorization: Option<&str>) -> Result<Response<Body>, Failure> {
        let proxy = self.proxy.clone().or_else(|| proxy_in_environment(uri));
        let mut request = self.agent.get(uri).config().proxy(proxy).build();
        if let Some(value) = authorization {
            request = request.header("Authorization", value);
        }
        request.call().map_err(|error| match error {
            ureq::Error::Io(error) => Failure::Passing(format!("the feed cannot be reached: {error}"), None),
            ureq::Error::Timeout(_) => Failure::Passing("the feed does not answer in time".into(), None),
            ureq::Error::BadUri(_) => Failure::Final("an address of the feed is not valid".into()),
            error => Failure::Final(format!("the feed cannot be reached: {error}")),
        })
    }

    fn follow(&self, mut uri: Uri) -> Result<Response<Body>, Failure> {
        for _ in 0..REDIRECTS {
            let response = self.ask(&uri)?;
            if !response.status().is_redirection() {
                return Ok(response);
            }
            let Some(location) = header(&response, "location") else { return Ok(response) };
            let next = parse(&absolute(location, &uri))?;
            if uri.scheme_str() == Some("https") && next.scheme_str() != Some("https") {
                return Err(Failure::Final("the feed redirects from HTTPS to HTTP".into()));
            }
            uri = next;
        }
        Err(Failure::Final(format!("the feed redirects more than {REDIRECTS} times")))
    }
}

fn header<'a>(response: &'a Response<Body>, name: &str) -> Option<&'a str> {
    response.headers().get(name)?.to_str().ok()
}

fn absolute(location: &str, base: &Uri) -> String {
    match location {
        _ if location.starts_with("http://") || location.starts_with("https://") => location.to_owned(),
        _ if location.starts_with("//") => format!("{}:{location}", base.scheme_str().unwrap_or_default()),
        _ if location.starts_with('/') => format!("{}{location}", origin(base)),
        _ => format!("{}{}/{location}", origin(base), base.path().rsplit_once('/').unwrap_or_default().0),
    }
}

/// A valid id needs escaping only beyond ASCII.
pub fn escaped(id: &str) -> String {
    percent_encoding::utf8_percent_encode(id, percent_encoding::CONTROLS).to_string()
}
