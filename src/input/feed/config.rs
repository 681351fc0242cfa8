//! The `NuGet.config` chain: the user's file, then each from the root of the drive down to the working folder.

use std::env;
use std::path::{Path, PathBuf};

use roxmltree::Node;

use crate::base::text::{self, elements};
use crate::base::{OrBlame, Result, file, limits};

#[derive(Clone, Default)]
pub struct Source {
    pub address: String,
    /// A user name and a password.
    pub credentials: Option<(String, String)>,
}

/// Entries by a key that has no case. A later file replaces, removes or clears those of earlier ones.
struct Section<T>(Vec<(String, T)>);

#[derive(Default)]
pub struct Config {
    sources: Section<String>,
    disabled: Section<bool>,
    credentials: Section<Option<(String, String)>>,
    mapping: Section<Vec<String>>,
    settings: Section<String>,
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

impl Config {
    pub fn load(folder: &Path) -> Result<Self> {
        let user = match env::var_os("APPDATA") {
            Some(data) if cfg!(windows) => Some(PathBuf::from(data).join("NuGet")),
            _ => env::home_dir().map(|home| home.join(".nuget/NuGet")),
        };
        let start = std::path::absolute(folder.join(".")).or_blame(folder.display())?;
        let mut folders: Vec<&Path> = start.ancestors().chain(user.as_deref()).collect();
        folders.reverse();
        let mut config = Self::default();
        for folder in folders {
            let names = ["nuget.config", "NuGet.config", "NuGet.Config"];
            if let Some(path) = names.iter().map(|name| folder.join(name)).find(|path| path.is_file()) {
                config.merge(&file::read_text(&path, limits::DOCUMENT_BYTES)?, folder).or_blame(path.display())?;
            }
        }
        Ok(config)
    }

    fn merge(&mut self, content: &str, folder: &Path) -> Result<(), String> {
        let document = text::xml(content)?;
        let root = document.root_element();
        let value = |entry: Node| expand_variables(entry.attribute("value").unwrap_or_default());
        let place = |entry: Node| match value(entry).trim() {
            address if is_remote(address) => address.to_owned(),
            path => folder
                .join(path.trim_start_matches("file://").replace('\\', std::path::MAIN_SEPARATOR_STR))
                .display()
                .to_string(),
        };
        self.sources.merge(root, "packageSources", place);
        self.settings.merge(root, "config", place);
        self.disabled.merge(root, "disabledPackageSources", |entry| value(entry).eq_ignore_ascii_case("true"));
        self.mapping.merge(root, "packageSourceMapping", |source| {
            elements(source, "package").filter_map(|it| Some(it.attribute("pattern")?.trim().to_lowercase())).collect()
        });
        self.credentials.merge(root, "packageSourceCredentials", |source| {
            let has_key = |entry: &Node, key| entry.attribute("key").is_some_and(|it| it.eq_ignore_ascii_case(key));
            let setting = |key| elements(source, "add").find(|entry| has_key(entry, key)).map(value);
            setting("Username").zip(setting("ClearTextPassword"))
        });
        Ok(())
    }

    pub fn global_packages(&self) -> Option<PathBuf> {
        let variable = env::var_os("NUGET_PACKAGES").filter(|value| !value.is_empty()).map(PathBuf::from);
        let configured = || self.settings.get("globalPackagesFolder").map(PathBuf::from);
        variable.or_else(configured).or_else(|| Some(env::home_dir()?.join(".nuget/packages")))
    }

    /// Where to look for a package. Each of `replacements` is an address or the name of a configured source.
    pub fn sources_for(&self, id: &str, replacements: &[String]) -> Result<Vec<Source>, String> {
        let source = |(name, address): &(String, String)| Source {
            address: address.clone(),
            credentials: self.credentials.get(name).cloned().flatten(),
        };
        if !replacements.is_empty() {
            let configured = |given: &String| {
                self.sources.0.iter().find(|(name, address)| name.eq_ignore_ascii_case(given) || address == given)
            };
            let replace =
                |given| configured(given).map_or_else(|| Source { address: given.clone(), credentials: None }, source);
            return Ok(replacements.iter().map(replace).collect());
        }
        // With a mapping, only the sources with the most specific matching pattern are asked.
        let id = id.to_lowercase();
        let specificity = |pattern: &String| match pattern.strip_suffix('*') {
            Some(prefix) => id.starts_with(prefix).then_some(prefix.len()),
            None => (*pattern == id).then_some(usize::MAX),
        };
        let fit = |patterns: &Vec<String>| patterns.iter().filter_map(specificity).max();
        let best = self.mapping.0.iter().filter_map(|(_, patterns)| fit(patterns)).max();
        let is_mapped =
            |name: &str| self.mapping.0.is_empty() || (best.is_some() && self.mapping.get(name).and_then(fit) == best);
        let enabled = self.sources.0.iter().filter(|(name, _)| self.disabled.get(name) != Some(&true));
        match enabled.filter(|(name, _)| is_mapped(name)).map(source).collect::<Vec<_>>() {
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
