//! Binding redirects, from the `.config` files beside an application.

use std::ops::RangeInclusive;
use std::path::Path;

use crate::base::text::{self, elements};
use crate::base::{OrBlame, Result, file};
use crate::metadata::Version;

#[derive(Debug, Default)]
pub struct Redirects(Vec<(String, RangeInclusive<Version>, Version)>);

impl Redirects {
    pub fn read_folder(&mut self, folder: &Path) -> Result<()> {
        for path in file::list(folder)? {
            let name = file::name(&path).to_lowercase();
            if [".exe.config", ".dll.config"].iter().any(|end| name.ends_with(end))
                || matches!(&*name, "web.config" | "app.config")
            {
                self.read(&file::read_xml(&path)?).or_blame(path.display())?;
            }
        }
        Ok(())
    }

    fn read(&mut self, content: &str) -> Result<(), String> {
        let document = text::xml(content)?;
        for entry in document.descendants().filter(|node| node.tag_name().name() == "dependentAssembly") {
            let name = elements(entry, "assemblyIdentity").find_map(|identity| identity.attribute("name"));
            self.0.extend(elements(entry, "bindingRedirect").filter_map(|redirect| {
                let old = redirect.attribute("oldVersion")?;
                let (lowest, highest) = old.split_once('-').unwrap_or((old, old));
                let range = Version::parse(lowest)?..=Version::parse(highest)?;
                Some((name?.trim().to_owned(), range, Version::parse(redirect.attribute("newVersion")?)?))
            }));
        }
        Ok(())
    }

    /// The version that is asked for once the redirects are applied.
    pub fn apply(&self, name: &str, version: Version) -> Version {
        let redirect = self.0.iter().find(|(it, range, _)| it.eq_ignore_ascii_case(name) && range.contains(&version));
        redirect.map_or(version, |&(.., new)| new)
    }
}
