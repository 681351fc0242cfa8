//! Which requests carry a password.

use std::env;

use base64::prelude::{BASE64_STANDARD, Engine};
use ureq::http::Uri;

use super::config::Source;

pub struct Login {
    /// The addresses under which it is sent.
    scopes: Vec<AddressPrefix>,
    header: String,
}

struct AddressPrefix {
    origin: String,
    /// In lower case, with a slash at its end.
    path: String,
}

/// Scheme, host and port.
pub fn origin(uri: &Uri) -> String {
    let scheme = uri.scheme_str().unwrap_or_default().to_lowercase();
    let port = uri.port_u16().unwrap_or(if scheme == "https" { 443 } else { 80 });
    format!("{scheme}://{}:{port}", uri.host().unwrap_or_default().to_lowercase())
}

impl AddressPrefix {
    fn of(uri: &Uri) -> Self {
        Self { origin: origin(uri), path: format!("{}/", uri.path().trim_end_matches('/').to_lowercase()) }
    }
}

impl Login {
    pub fn of(source: &Source) -> Option<Self> {
        let Some(credentials) = &source.credentials else { return Self::of_azure_pipelines() };
        let scope = AddressPrefix { origin: origin(&source.address.parse().ok()?), path: "/".into() };
        Some(Self::basic(vec![scope], &credentials.user, &credentials.password))
    }

    /// What the `NuGetAuthenticate` task leaves for Azure's credential provider.
    fn of_azure_pipelines() -> Option<Self> {
        let token = env::var("VSS_NUGET_ACCESSTOKEN").ok().filter(|token| !token.is_empty())?;
        let prefixes = env::var("VSS_NUGET_URI_PREFIXES").ok()?;
        let scopes = prefixes.split(';').filter_map(|prefix| Some(AddressPrefix::of(&prefix.trim().parse().ok()?)));
        Some(Self::basic(scopes.collect(), "VssSessionToken", &token))
    }

    fn basic(scopes: Vec<AddressPrefix>, user: &str, password: &str) -> Self {
        Self { scopes, header: format!("Basic {}", BASE64_STANDARD.encode(format!("{user}:{password}"))) }
    }

    /// The value of `Authorization`, if this address may see it.
    pub fn header_for(&self, uri: &Uri) -> Option<&str> {
        let asked = AddressPrefix::of(uri);
        let is_inside = self.scopes.iter().any(|it| it.origin == asked.origin && asked.path.starts_with(&it.path));
        if is_inside { Some(&self.header) } else { None }
    }
}
