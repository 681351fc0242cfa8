//! The `NuGet.config` chain: the machine's files, the user's, then each from the root of the drive down to the working folder.

use std::env;
use std::path::{Path, PathBuf};

use percent_encoding::percent_decode_str;
use roxmltree::Node;

use crate::base::PackageId;
use crate::base::file::variable;
use crate::base::text::{self, elements};
use crate::base::{ErrorKind, OrBlame, Result, file};

#[derive(Clone, Default)]
pub struct Source {
    /// Empty for an address that only `--source` gives.
    pub name: String,
    pub address: String,
    pub credentials: Option<Credentials>,
    pub proxy: Option<Proxy>,
}

#[derive(Clone)]
pub struct Credentials {
    pub user: String,
    pub password: String,
}

#[derive(Clone)]
pub struct Proxy {
    pub address: String,
    /// The hosts that are asked directly, with commas between.
    pub exceptions: String,
}

/// Entries by a key that has no case. A later file replaces, removes or clears those of earlier ones.
struct Section<T>(Vec<(String, T)>);

#[derive(Default)]
pub struct Config {
    sources: Section<String>,
    /// Being listed is enough, whatever the value.
    disabled: Section<()>,
    credentials: Section<Option<Credentials>>,
    mapping: Section<Vec<String>>,
    settings: Section<String>,
    proxy: Option<Proxy>,
}

impl<T> Default for Section<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> Section<T> {
    fn get(&self, key: &str) -> Option<&T> {
        self.0.iter().find(|(it, _)| it.eq_ignore_ascii_case(key)).map(|(_, value)| value)
    }

    fn merge(&mut self, root: Node, name: &'static str, read: impl Fn(Node) -> T) {
        let mut added = 0;
        for entry in elements(root, name).flat_map(|section| section.children()).filter(Node::is_element) {
            let tag = entry.tag_name().name();
            let key = entry.attribute("key").map_or_else(|| decode_xml_name(tag), str::to_owned);
            self.0.retain(|(it, _)| !tag.eq_ignore_ascii_case("clear") && !it.eq_ignore_ascii_case(&key));
            if !["clear", "remove"].iter().any(|word| tag.eq_ignore_ascii_case(word)) {
                // The nearest file's entries come first.
                added = self.0.len().min(added);
                self.0.insert(added, (key, read(entry)));
                added += 1;
            }
        }
    }
}

impl Source {
    pub fn is_remote(&self) -> bool {
        is_remote(&self.address)
    }

    /// The address without anything that could be a secret.
    pub fn label(&self) -> String {
        let Some((scheme, rest)) = self.address.split_once("://") else { return self.address.clone() };
        let rest = rest.split(['?', '#']).next().unwrap_or_default();
        format!("{scheme}://{}", rest.rsplit_once('@').map_or(rest, |(_, after)| after))
    }
}

fn is_remote(address: &str) -> bool {
    ["http://", "https://"].iter().any(|scheme| address.to_lowercase().starts_with(scheme))
}

/// The source or folder that a value means, in a file in `folder`.
fn place(value: &str, folder: &Path) -> String {
    let value = value.trim();
    if is_remote(value) {
        return value.to_owned();
    }
    let path = path_of_uri(value).unwrap_or_else(|| value.replace('\\', std::path::MAIN_SEPARATOR_STR));
    folder.join(path).display().to_string()
}

/// `file:///C:/my%20feed`, `file:///srv/feed` or `file://server/share`.
fn path_of_uri(value: &str) -> Option<String> {
    let (_, rest) = value.split_once("://").filter(|(scheme, _)| scheme.eq_ignore_ascii_case("file"))?;
    let path = percent_decode_str(rest).decode_utf8_lossy();
    Some(match path.as_bytes() {
        [b'/', _, b':', ..] => path[1..].to_owned(),
        [b'/', ..] | [_, b':', ..] => path.into_owned(),
        _ => format!("//{path}"),
    })
}

fn home() -> Option<PathBuf> {
    variable("DOTNET_CLI_HOME").or_else(env::home_dir)
}

fn machine_folder() -> Option<PathBuf> {
    let usual = if cfg!(target_os = "macos") { "/Library/Application Support" } else { "/etc/opt" };
    let root = if cfg!(windows) {
        variable("ProgramFiles(x86)").or_else(|| variable("ProgramFiles"))?
    } else {
        variable("NUGET_COMMON_APPLICATION_DATA").unwrap_or(usual.into())
    };
    Some(root.join("NuGet/Config"))
}

fn user_folder() -> Option<PathBuf> {
    match variable("APPDATA") {
        Some(data) if cfg!(windows) => Some(data.join("NuGet")),
        _ => Some(home()?.join(".nuget/NuGet")),
    }
}

/// Without `..`, whose ancestors would include the folder that it leads out of.
fn absolute(folder: &Path) -> std::io::Result<PathBuf> {
    let mut path = PathBuf::new();
    for component in std::path::absolute(folder.join("."))?.components() {
        if component == std::path::Component::ParentDir {
            path.pop();
        } else {
            path.push(component);
        }
    }
    Ok(path)
}

fn main_file_in(folder: &Path) -> Option<PathBuf> {
    ["nuget.config", "NuGet.config", "NuGet.Config"].iter().map(|name| folder.join(name)).find(|path| path.is_file())
}

/// The first by name comes last, and so wins.
fn all_files_in(folder: &Path) -> Vec<PathBuf> {
    let mut paths = file::list(folder).unwrap_or_default();
    paths.retain(|path| path.is_file() && file::stem_with(&file::name(path), &["config"]).is_some());
    paths.reverse();
    paths
}

/// `Username=ada;Password=secret`, perhaps with `;ValidAuthenticationTypes=basic` after it.
fn credentials_in_environment(source: &str) -> Option<Credentials> {
    let value = env::var(format!("NuGetPackageSourceCredentials_{source}")).ok()?;
    let (value, lower) = (value.trim(), value.trim().to_ascii_lowercase());
    let end = lower.rfind(";validauthenticationtypes=").unwrap_or(lower.len());
    let password = lower.match_indices("password=").find(|(at, _)| lower[..*at].trim_end().ends_with(';'))?.0;
    if !lower.starts_with("username=") {
        return None;
    }
    Some(Credentials {
        user: value.get("username=".len()..password)?.trim_end().strip_suffix(';')?.to_owned(),
        password: value.get(password + "password=".len()..end)?.to_owned(),
    })
}

impl Config {
    /// With `only`, no other file counts.
    pub fn load(folder: &Path, only: Option<&Path>) -> Result<Self> {
        let mut config = Self::default();
        if let Some(path) = only {
            config.read(path)?;
            return Ok(config);
        }
        let mut personal = machine_folder().map(|machine| all_files_in(&machine)).unwrap_or_default();
        if let Some(user) = user_folder() {
            personal.extend(all_files_in(&user.join("config")));
            personal.extend(main_file_in(&user));
        }
        for path in personal {
            config.read(&path)?;
        }
        // A repository cannot choose a proxy for those who build it.
        config.proxy = config.proxy_setting();

        let start = absolute(folder).or_blame(folder.display())?;
        let of_project: Vec<_> = start.ancestors().filter_map(main_file_in).collect();
        for path in of_project.iter().rev() {
            config.read(path)?;
        }
        Ok(config)
    }

    fn proxy_setting(&self) -> Option<Proxy> {
        let address = self.settings.get("http_proxy").filter(|address| !address.trim().is_empty())?.trim().to_owned();
        Some(Proxy { address, exceptions: self.settings.get("no_proxy").cloned().unwrap_or_default() })
    }

    fn read(&mut self, path: &Path) -> Result<()> {
        self.merge(&file::read_xml(path)?, file::folder_of(path)).or_blame_as(ErrorKind::Configuration, path.display())
    }

    fn merge(&mut self, content: &str, folder: &Path) -> Result<(), String> {
        let document = text::xml(content)?;
        let root = document.root_element();
        let value = |entry: Node| expand_variables(entry.attribute("value").unwrap_or_default());
        self.sources.merge(root, "packageSources", |entry| place(&value(entry), folder));
        self.settings.merge(root, "config", |entry| {
            let is_path = entry.attribute("key").is_some_and(|key| key.eq_ignore_ascii_case("globalPackagesFolder"));
            if is_path { place(&value(entry), folder) } else { value(entry) }
        });
        self.disabled.merge(root, "disabledPackageSources", |_| ());
        self.mapping.merge(root, "packageSourceMapping", |source| {
            elements(source, "package").filter_map(|it| Some(it.attribute("pattern")?.trim().to_lowercase())).collect()
        });
        self.credentials.merge(root, "packageSourceCredentials", |source| {
            let has_key = |entry: &Node, key| entry.attribute("key").is_some_and(|it| it.eq_ignore_ascii_case(key));
            let setting = |key| elements(source, "add").find(|entry| has_key(entry, key)).map(value);
            Some(Credentials { user: setting("Username")?, password: setting("ClearTextPassword")? })
        });
        Ok(())
    }

    pub fn global_packages(&self) -> Option<PathBuf> {
        variable("NUGET_PACKAGES")
            .or_else(|| self.settings.get("globalPackagesFolder").map(PathBuf::from))
            .or_else(|| Some(home()?.join(".nuget/packages")))
    }

    fn source(&self, name: &str, address: &str) -> Source {
        let credentials = credentials_in_environment(name).or_else(|| self.credentials.get(name).cloned().flatten());
        Source { name: name.to_owned(), address: address.to_owned(), credentials, proxy: self.proxy.clone() }
    }

    /// A configured source keeps its login, whether it is given by name or by address.
    fn given_source(&self, given: &str) -> Source {
        let is_meant = |(name, address): &&(String, String)| {
            name.eq_ignore_ascii_case(given) || address.trim_end_matches('/') == given.trim_end_matches('/')
        };
        match self.sources.0.iter().find(is_meant) {
            Some((name, address)) => self.source(name, address),
            None => self.source("", &path_of_uri(given).unwrap_or_else(|| given.to_owned())),
        }
    }

    /// Whether it names this address or folder, and so has a say in when that is asked.
    pub fn has_source(&self, given: &str) -> bool {
        let is_same = |known: &str| {
            known.trim_end_matches('/') == given.trim_end_matches('/')
                || (!is_remote(given) && file::resolved(Path::new(known)) == file::resolved(Path::new(given)))
        };
        self.sources.0.iter().any(|(_, address)| is_same(address))
    }

    /// Where to look for a package. Each of `replacements` and `added` is an address or the name of a configured source.
    pub fn sources_for(
        &self,
        id: &PackageId,
        replacements: &[String],
        added: &[String],
    ) -> Result<Vec<Source>, String> {
        let mut sources = match self.usual_sources(id, replacements) {
            Err(_) if !added.is_empty() => Vec::new(),
            usual => usual?,
        };
        sources.extend(added.iter().map(|given| self.given_source(given)));
        Ok(sources)
    }

    fn usual_sources(&self, id: &PackageId, replacements: &[String]) -> Result<Vec<Source>, String> {
        if !replacements.is_empty() {
            return Ok(replacements.iter().map(|given| self.given_source(given)).collect());
        }
        // With a mapping, only the sources with the most specific matching pattern are asked.
        let id = id.lowercase();
        let specificity = |pattern: &String| match pattern.strip_suffix('*') {
            Some(prefix) => id.starts_with(prefix).then_some(prefix.len()),
            None => (*pattern == id).then_some(usize::MAX),
        };
        let fit = |patterns: &Vec<String>| patterns.iter().filter_map(specificity).max();
        let best = self.mapping.0.iter().filter_map(|(_, patterns)| fit(patterns)).max();
        let is_mapped =
            |name: &str| self.mapping.0.is_empty() || (best.is_some() && self.mapping.get(name).and_then(fit) == best);
        let enabled = self.sources.0.iter().filter(|(name, _)| self.disabled.get(name).is_none());
        match enabled
            .filter(|(name, _)| is_mapped(name))
            .map(|(name, address)| self.source(name, address))
            .collect::<Vec<_>>()
        {
            sources if !sources.is_empty() => Ok(sources),
            _ if self.mapping.0.is_empty() => {
                Err("no package source is configured: add a NuGet.config or pass --source".into())
            }
            _ => Err("the packageSourceMapping of NuGet.config gives it no enabled source".into()),
        }
    }
}

/// `%NAME%` becomes the variable's value, and stays as it is where there is none.
fn expand_variables(mut text: &str) -> String {
    let mut expanded = String::new();
    while let Some((before, rest)) = text.split_once('%') {
        expanded.push_str(before);
        let variable = rest.split_once('%').and_then(|(name, after)| Some((env::var(name).ok()?, after)));
        let (value, after) = variable.unwrap_or(("%".to_owned(), rest));
        expanded.push_str(&value);
        text = after;
    }
    expanded + text
}

/// As an element's name, "My Feed" is `My_x0020_Feed`.
fn decode_xml_name(name: &str) -> String {
    let mut parts = name.split("_x");
    let first = parts.next().unwrap_or_default().to_owned();
    parts.fold(first, |decoded, part| {
        let escape = part.split_once('_').filter(|(digits, _)| digits.len() == 4);
        match escape.and_then(|(digits, rest)| Some((char::from_u32(u32::from_str_radix(digits, 16).ok()?)?, rest))) {
            Some((character, rest)) => format!("{decoded}{character}{rest}"),
            None => format!("{decoded}_x{part}"),
        }
    })
}
