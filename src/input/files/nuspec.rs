use super::tree::Tree;
use crate::base::PackageId;
use crate::base::text::{self, element_text, elements};
use crate::base::{ErrorKind, OrBlame, Result, file, limits};
use crate::input::{Framework, PackageVersion, VersionRange};

/// A package's manifest.
#[derive(Debug)]
pub struct Nuspec {
    pub id: PackageId,
    pub version: PackageVersion,
    /// Whether it brings a shared framework, such as ASP.NET Core, to those who use it.
    pub has_framework_references: bool,
    groups: Vec<(Option<Framework>, Vec<Dependency>)>,
}

#[derive(Debug, Clone)]
pub struct Dependency {
    pub id: PackageId,
    pub range: VersionRange,
}

impl Nuspec {
    /// The manifest at the root of a tree, if it has one.
    pub fn find(tree: &Tree) -> Result<Option<Self>> {
        let name = tree.list("")?.files.into_iter().find(|name| file::stem_with(name, &["nuspec"]).is_some());
        let Some((name, source)) = name.and_then(|name| tree.source(&name).map(|source| (name, source))) else {
            return Ok(None);
        };
        let bytes = source.bytes().or_blame_as(ErrorKind::Damaged, tree.label(&name))?;
        Self::parse(&bytes).map(Some).or_blame_as(ErrorKind::Damaged, tree.label(&name))
    }

    fn parse(bytes: &[u8]) -> Result<Self, String> {
        if bytes.len() as u64 > limits::DOCUMENT_BYTES {
            return Err(file::too_large(limits::DOCUMENT_BYTES).to_string());
        }
        // Only ASCII names are read, so a description in a legacy code page does no harm.
        let content = text::decode_xml(bytes).unwrap_or_else(|_| String::from_utf8_lossy(bytes).into_owned());
        let document = text::xml(&content)?;
        let metadata = elements(document.root_element(), "metadata").next().ok_or("it has no <metadata>")?;
        let id = element_text(metadata, "id").ok_or("it has no <id>")?.into();
        let version = element_text(metadata, "version").ok_or("it has no <version>")?;
        let version = PackageVersion::parse(&version).ok_or(format!("`{version}` is not a valid version"))?;

        let dependencies = |parent| elements(parent, "dependency").filter_map(Dependency::read).collect();
        let mut groups = Vec::new();
        for list in elements(metadata, "dependencies") {
            for group in elements(list, "group") {
                let framework = group.attribute("targetFramework").filter(|name| !name.is_empty());
                groups.push((framework.map(Framework::parse), dependencies(group)));
            }
            groups.push((None, dependencies(list)));
        }
        let mut framework_groups = elements(metadata, "frameworkReferences").flat_map(|list| elements(list, "group"));
        let has_framework_references =
            framework_groups.any(|group| elements(group, "frameworkReference").next().is_some());
        Ok(Self { id, version, has_framework_references, groups })
    }

    pub fn dependency_ids(&self) -> impl Iterator<Item = &PackageId> {
        self.groups.iter().flat_map(|(_, group)| group).map(|dependency| &dependency.id)
    }

    pub fn dependencies(&self, consumer: &Framework) -> &[Dependency] {
        let specific = self.groups.iter().filter_map(|(framework, group)| Some((framework.as_ref()?, group)));
        let general = || self.groups.iter().find(|(framework, _)| framework.is_none()).map(|(_, group)| group);
        consumer.nearest(specific).or_else(general).map_or(&[], Vec::as_slice)
    }
}

impl Dependency {
    /// `range` is `1.4.0` or `[1.4.0, 2.0.0)`.
    pub fn new(id: &str, range: &str) -> Self {
        Self { id: id.into(), range: VersionRange::parse(range) }
    }

    fn read(node: roxmltree::Node) -> Option<Self> {
        Some(Self::new(node.attribute("id")?, node.attribute("version").unwrap_or_default()))
    }
}
