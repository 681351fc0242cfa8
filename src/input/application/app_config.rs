//! What .NET Framework reads of `App.exe.config` or `web.config`. No loader reads a library's `.dll.config`.

use std::ops::RangeInclusive;
use std::path::Path;

use roxmltree::Node;

use crate::base::SimpleName;
use crate::base::text::{self, elements};
use crate::base::{OrBlame, Result, file};
use crate::metadata::{Identity, Version};

#[derive(Debug, Default)]
pub struct AppConfig {
    /// Of the file, whether or not it exists.
    pub name: String,
    pub dependents: Vec<Dependent>,
    /// The assemblies that it names in an `<assemblyBinding>` which the runtime passes over.
    pub unread: Vec<SimpleName>,
    /// Folders below the application's, in which the loader looks too.
    pub private_paths: Vec<String>,
}

/// One `<dependentAssembly>`.
#[derive(Debug)]
pub struct Dependent {
    pub name: SimpleName,
    key_token: Option<String>,
    redirects: Vec<Redirect>,
    pub code_bases: Vec<CodeBase>,
}

#[derive(Debug)]
struct Redirect {
    old: RangeInclusive<Version>,
    new: Version,
}

#[derive(Debug)]
pub struct CodeBase {
    pub version: Option<Version>,
    pub href: String,
}

impl AppConfig {
    pub fn read(path: &Path) -> Result<Self> {
        if !path.is_file() {
            return Ok(Self { name: file::name(path), ..Self::default() });
        }
        Self::parse(file::name(path), &file::read_xml(path)?).or_blame(path.display())
    }

    pub(super) fn parse(name: String, content: &str) -> Result<Self, String> {
        let document = text::xml(content)?;
        let mut config = Self { name, ..Self::default() };
        for binding in elements(document.root_element(), "runtime").flat_map(|it| elements(it, "assemblyBinding")) {
            let dependents = elements(binding, "dependentAssembly").filter_map(Dependent::read);
            if !is_read(binding) {
                config.unread.extend(dependents.map(|dependent| dependent.name));
                continue;
            }
            config.dependents.extend(dependents);
            let paths = elements(binding, "probing").filter_map(|probing| probing.attribute("privatePath"));
            config
                .private_paths
                .extend(paths.flat_map(|list| list.split(';')).map(|path| path.trim().replace('\\', "/")));
        }
        Ok(config)
    }

    fn about(&self, asked: &Identity) -> impl Iterator<Item = &Dependent> {
        self.dependents.iter().filter(|it| it.name == asked.name && it.key_token == asked.key_token)
    }

    /// The version that the loader looks for.
    pub fn redirected(&self, asked: &Identity) -> Version {
        let mut redirects = self.about(asked).flat_map(|dependent| &dependent.redirects);
        redirects.find(|redirect| redirect.old.contains(&asked.version)).map_or(asked.version, |redirect| redirect.new)
    }

    /// Whether this version has a file of its own, among several of the assembly.
    pub fn has_side_by_side(&self, asked: &Identity, version: Version) -> bool {
        let code_bases: Vec<_> = self.about(asked).flat_map(|dependent| &dependent.code_bases).collect();
        code_bases.len() > 1 && code_bases.iter().any(|code_base| code_base.version == Some(version))
    }
}

/// Every .NET Framework since 4.0 has the runtime `v4.0.30319`.
fn is_read(binding: Node) -> bool {
    binding.tag_name().namespace() == Some("urn:schemas-microsoft-com:asm.v1")
        && binding.attribute("appliesTo").is_none_or(|runtime| runtime.trim().to_lowercase().starts_with("v4"))
}

impl Dependent {
    fn read(node: Node) -> Option<Self> {
        let identity = elements(node, "assemblyIdentity").next()?;
        let token = identity.attribute("publicKeyToken").map(|token| token.trim().to_lowercase());
        Some(Self {
            name: identity.attribute("name")?.trim().into(),
            key_token: token.filter(|token| token != "null"),
            redirects: elements(node, "bindingRedirect").filter_map(Redirect::read).collect(),
            code_bases: elements(node, "codeBase").filter_map(CodeBase::read).collect(),
        })
    }
}

impl Redirect {
    fn read(node: Node) -> Option<Self> {
        let old = node.attribute("oldVersion")?;
        let (lowest, highest) = old.split_once('-').unwrap_or((old, old));
        Some(Self {
            old: Version::parse(lowest)?..=Version::parse(highest)?,
            new: Version::parse(node.attribute("newVersion")?)?,
        })
    }
}

impl CodeBase {
    fn read(node: Node) -> Option<Self> {
        Some(Self {
            version: node.attribute("version").and_then(Version::parse),
            href: node.attribute("href")?.trim().replace('\\', "/"),
        })
    }
}
