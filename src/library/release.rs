use std::fmt;
use std::path::Path;

use super::Options;
use crate::base::Result;
use crate::input::{self, Release};
use crate::report::dump::{self, Node, Selection};

/// One version of a library, or a set of compiled callers.
#[derive(Clone)]
pub struct Library(pub(super) Release);

/// A public or protected type or member.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Declaration {
    /// Its documentation ID, such as `M:Acme.Client.Connect(System.Int32)`.
    pub id: String,
    /// As C# declares it.
    pub csharp: String,
    /// The name of its assembly.
    pub assembly: String,
    /// The folder of the package that it is in, such as `net8.0`.
    pub framework: Option<String>,
    /// A type's members and nested types.
    pub members: Vec<Declaration>,
}

impl Library {
    /// Opens an assembly, a folder, a package, a zip, a single-file bundle, or `nuget:ID@VERSION`.
    ///
    /// ```
    /// let error = dllcompat::Library::open("Cargo.toml").unwrap_err();
    /// assert_eq!(error.to_string(), "Cargo.toml: not a .NET assembly: it has no PE header");
    /// ```
    pub fn open(input: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(input, &Options::default())
    }

    /// The same, with the feeds that the options name.
    ///
    /// ```
    /// use dllcompat::{ErrorKind, Library, Options};
    ///
    /// let mut options = Options::default();
    /// options.sources.push("examples/diamond/feed".into());
    /// assert_eq!(Library::open_with("nuget:Mailer@1.*", &options)?.version().unwrap(), "1.2.0");
    /// assert_eq!(Library::open_with("nuget:Mailer@9.*", &options).unwrap_err().kind(), ErrorKind::NotPublished);
    /// # Ok::<(), dllcompat::Error>(())
    /// ```
    pub fn open_with(input: impl AsRef<Path>, options: &Options) -> Result<Self> {
        let input = input.as_ref();
        let release = match input.to_str() {
            Some(text) => options.context().open(text)?,
            None => input::open_path(input)?,
        };
        Ok(Self(release))
    }

    /// Reads an assembly, a package, a zip or a single-file bundle from memory. Errors call it `name`.
    ///
    /// ```
    /// use dllcompat::{ErrorKind, Library};
    ///
    /// let bytes = std::fs::read("examples/acme/new/Acme.dll")?;
    /// assert_eq!(Library::from_bytes("upload", &bytes[..])?.name().unwrap(), "Acme");
    /// assert_eq!(Library::from_bytes("upload", &bytes[..700]).unwrap_err().kind(), ErrorKind::Damaged);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn from_bytes(name: &str, bytes: impl Into<Vec<u8>>) -> Result<Self> {
        Ok(Self(input::open_bytes(name, bytes.into())?))
    }

    /// The package's id, or the name of the only assembly.
    pub fn name(&self) -> Option<String> {
        self.0.name()
    }

    /// The package's version, or the one on which the assemblies agree.
    pub fn version(&self) -> Option<String> {
        self.0.version().map(|it| it.to_string())
    }

    /// The types of the public and protected surface, in a stable order. Damage that hides any of it is an error.
    ///
    /// ```
    /// let library = dllcompat::Library::open("examples/acme/new/Acme.dll")?;
    /// let types = library.surface(&dllcompat::Options::default())?;
    /// assert_eq!(types[0].id, "T:Acme.Client");
    /// assert!(types[0].members.iter().any(|member| member.csharp == "public void Connect(int retries = 6)"));
    /// # Ok::<(), dllcompat::Error>(())
    /// ```
    pub fn surface(&self, options: &Options) -> Result<Vec<Declaration>> {
        fn declaration(node: &Node, listing: &dump::Listing) -> Declaration {
            let members = node.members.iter().map(|it| declaration(it, listing)).collect();
            Declaration {
                id: node.id.clone(),
                csharp: node.declaration.clone(),
                assembly: listing.name.clone(),
                framework: listing.framework.clone(),
                members,
            }
        }
        let (listings, gaps) = options.job()?.list(
            std::slice::from_ref(&self.0),
            &Selection { format: dump::Format::Json, all: false, filters: Vec::new() },
        )?;
        gaps.refuse_damage()?;
        Ok(listings.iter().flat_map(|listing| listing.types.iter().map(move |it| declaration(it, listing))).collect())
    }

    /// The text that `dump --format api` writes, for a repository to keep. Damage that hides any of it is an error.
    ///
    /// ```
    /// let library = dllcompat::Library::open("examples/acme/new")?;
    /// assert!(library.api_file(&dllcompat::Options::default())?.contains("public void Connect(int retries = 6)"));
    /// # Ok::<(), dllcompat::Error>(())
    /// ```
    pub fn api_file(&self, options: &Options) -> Result<String> {
        let everything = Selection { format: dump::Format::Api, all: false, filters: Vec::new() };
        let (text, gaps) = options.job()?.api_file(&self.0, &everything)?;
        gaps.refuse_damage()?;
        Ok(text)
    }
}

impl fmt::Debug for Library {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_tuple("Library").field(&self.0.label).finish()
    }
}
