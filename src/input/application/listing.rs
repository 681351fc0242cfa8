//! What a `deps.json` says of the files of its folder, and which of them are not as it says.

use foldhash::HashMap;

use crate::base::SimpleName;
use crate::input::{AssemblyFile, Framework};
use crate::metadata::Version;

#[derive(Debug, Default)]
pub struct Listing {
    /// `App.deps.json`.
    pub name: String,
    pub assemblies: HashMap<SimpleName, Listed>,
    /// The native libraries of which it lists files, and no runtime's is there. Each has one of those files' paths.
    pub lost_native: HashMap<String, String>,
}

#[derive(Debug, Default)]
pub struct Listed {
    pub assembly_version: Option<Version>,
    pub file_version: Option<Version>,
    /// That of the package's folder which it was taken from.
    pub framework: Option<Framework>,
}

/// A file has another version than is listed for it.
pub struct Altered {
    pub is: Version,
    pub listed: Version,
}

impl Listing {
    /// How the file's version differs from the one that `deps.json` lists, if it does.
    pub fn altered(&self, file: &AssemblyFile) -> Option<Altered> {
        let listed = self.assemblies.get(file.name())?;
        let versions =
            [(Some(file.identity().version), listed.assembly_version), (file.file_version(), listed.file_version)];
        let mut known = versions.into_iter().filter_map(|(is, listed)| Some(Altered { is: is?, listed: listed? }));
        known.find(|it| it.is != it.listed && it.listed != Version::default())
    }

    /// The framework that it lists for a file which is the same package's build for .NET Framework.
    pub fn other_build(&self, file: &AssemblyFile) -> Option<&Framework> {
        let listed = self.assemblies.get(file.name())?.framework.as_ref()?;
        let is_for_core = listed.core_major().is_some() || listed.name().starts_with("netstandard");
        if is_for_core && file.declared_framework()?.is_desktop() { Some(listed) } else { None }
    }
}
