//! GET with time-outs, bounded retries, and credentials that stay with their own host.

use std::io::Read;
use std::time::Duration;

use base64::prelude::{BASE64_STANDARD, Engine};
use ureq::http::{Response, Uri};
use ureq::tls::{RootCerts, TlsConfig};
use ureq::{Agent, Body};

use super::config::Source;
use crate::base::file;

const ATTEMPTS: u32 = 3;
const REDIRECTS: usize = 8;
const LONGEST_WAIT: Duration = Duration::from_secs(10);

/// The size of a body, if known, and its bytes.
pub type Wrap<'a> = &'a dyn Fn(Option<u64>, Box<dyn Read>) -> Box<dyn Read>;

pub struct Client {
    agent: Agent,
    /// The origin that may see the header, and the header.
    authorization: Option<(String, String)>,
}

enum Failure {
    Final(String),
    Passing(String, Option<Duration>),
}

/// Scheme, host and port.
fn origin(uri: &Uri) -> String {
    let scheme = uri.scheme_str().unwrap_or_default().to_lowercase();
    let port = uri.port_u16().unwrap_or(if scheme == "https" { 443 } else { 80 });
    format!("{scheme}://{}:{port}", uri.host().unwrap_or_default().to_lowercase())
}

fn parse(address: &str) -> Result<Uri, Failure> {
    let uri = address.parse::<Uri>().ok().filter(|uri| uri.host().is_some());
    uri.ok_or_else(|| Failure::Final("an address of the feed is not valid".into()))
}

impl Client {
    pub fn new(source: &Source) -> Self {
        let config = Agent::config_builder()
            .user_agent(concat!("dllcompat/", env!("CARGO_PKG_VERSION")))
            .http_status_as_error(false)
            .max_redirects(0)
            .timeout_connect(Some(Duration::from_secs(15)))
            .timeout_recv_response(Some(Duration::from_secs(30)))
            .timeout_global(Some(Duration::from_secs(600)))
            .tls_config(TlsConfig::builder().root_certs(RootCerts::PlatformVerifier).build());
        let header = source
            .credentials
            .as_ref()
            .map(|(user, password)| format!("Basic {}", BASE64_STANDARD.encode(format!("{user}:{password}"))));
        Self {
            agent: config.build().into(),
            authorization: parse(&source.address).ok().map(|uri| origin(&uri)).zip(header),
        }
    }

    /// The body, or `None` for 404. No message holds an address, as one may carry a secret.
    pub fn get(&self, address: &str, limit: u64, wrap: Wrap) -> Result<Option<Vec<u8>>, String> {
        let mut attempt = 1;
        loop {
            match self.attempt(address, limit, wrap) {
                Ok(body) => return Ok(body),
                Err(Failure::Final(cause)) => return Err(cause),
                Err(Failure::Passing(cause, _)) if attempt == ATTEMPTS => {
                    return Err(format!("{cause} ({ATTEMPTS} tries)"));
                }
                Err(Failure::Passing(_, wait)) => {
                    std::thread::sleep(wait.unwrap_or(Duration::from_millis(250) * attempt).min(LONGEST_WAIT));
                }
            }
            attempt += 1;
        }
    }

    fn attempt(&self, address: &str, limit: u64, wrap: Wrap) -> Result<Option<Vec<u8>>, Failure> {
        let response = self.follow(parse(address)?)?;
        let status = response.status();
        match status.as_u16() {
            200 => {}
            404 => return Ok(None),
            401 | 403 => {
                let advice = "give it a Username and ClearTextPassword under packageSourceCredentials in NuGet.config";
                return Err(Failure::Final(format!("the feed refuses access ({status}): {advice}")));
            }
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
            Err(error) if error.kind() == std::io::ErrorKind::FileTooLarge => {
                Err(Failure::Final(format!("the answer is {error}")))
            }
            Err(error) => Err(Failure::Passing(format!("the download was cut short: {error}"), None)),
        }
    }

    fn follow(&self, mut uri: Uri) -> Result<Response<Body>, Failure> {
        let mut authorization = self.authorization.as_ref().filter(|(own, _)| *own == origin(&uri));
        for _ in 0..REDIRECTS {
            let mut request = self.agent.get(&uri);
            if let Some((_, value)) = authorization.take() {
                request = request.header("Authorization", value);
            }
            let response = request.call().map_err(|error| match error {
                ureq::Error::Io(error) => Failure::Passing(format!("the feed cannot be reached: {error}"), None),
                ureq::Error::BadUri(_) => Failure::Final("an address of the feed is not valid".into()),
                error => Failure::Final(format!("the feed cannot be reached: {error}")),
            })?;
            let Some(location) = header(&response, "location").filter(|_| response.status().is_redirection()) else {
                return Ok(response);
            };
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
