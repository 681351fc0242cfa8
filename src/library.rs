//! The public API: the program's jobs, with the default policy and no configuration file.

use std::fmt;
use std::path::{Path, PathBuf};

use crate::base::Result;
use crate::input::{Context, Release};
use crate::job::Job;
use crate::policy::{Report, Settings};
use crate::report::dump::{self, Node, Selection};
use crate::report::{Format, View};

/// One version of a library, or a set of compiled callers.
#[derive(Clone)]
pub struct Library(Release);

/// Where referenced assemblies are looked for, and which target frameworks count.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// Files, folders or packages with assemblies that the inputs refer to.
    pub references: Vec<PathBuf>,
    /// Use neither an installed .NET nor the global packages folder as references.
    pub no_default_references: bool,
    /// Target frameworks, such as `net8.0`, to narrow packages to. Empty for all.
    pub frameworks: Vec<String>,
}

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

impl Options {
    fn job(&self) -> Job {
        let context =
            Context { references: self.references.clone(), hermetic: self.no_default_references, ..Context::default() };
        Job::new(context, Settings::default(), &self.frameworks)
    }
}

impl Library {
    /// Opens an assembly, a folder, a package, a zip, a single-file bundle, or `nuget:ID@VERSION`.
    ///
    /// ```
    /// let error = dllcompat::Library::open("Cargo.toml").unwrap_err();
    /// assert_eq!(error.to_string(), "Cargo.toml: not a .NET assembly: it has no PE header");
    /// ```
    pub fn open(input: impl AsRef<Path>) -> Result<Self> {
        let input = input.as_ref();
        let release = match input.to_str() {
            Some(text) => Context::default().open(text)?,
            None => crate::input::open_path(input)?,
        };
        Ok(Self(release))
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
        let (listings, problems) =
            options.job().list(&self.0, &Selection { format: dump::Format::Json, all: false, filters: Vec::new() })?;
        if let Some(problem) = problems.into_iter().next() {
            return Err(problem);
        }
        Ok(listings.iter().flat_map(|listing| listing.types.iter().map(move |it| declaration(it, listing))).collect())
    }
}

impl fmt::Debug for Library {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_tuple("Library").field(&self.0.label).finish()
    }
}

/// What `new` does to callers that were compiled against `old`.
pub fn diff(old: &Library, new: &Library, options: &Options) -> Result<Report> {
    options.job().diff(&old.0, Some(&new.0), &[])
}

/// Which references of `callers` do not link `against` a library. What they were `built_with` also shows stale values.
///
/// ```
/// use dllcompat::{Library, Options};
///
/// let plugin = Library::open("examples/acme/plugin")?;
/// let (old, new) = (Library::open("examples/acme/old")?, Library::open("examples/acme/new")?);
/// assert!(dllcompat::check(&plugin, &old, None, &Options::default())?.passes());
/// assert_eq!(dllcompat::check(&plugin, &new, Some(&old), &Options::default())?.findings().len(), 2);
/// # Ok::<(), dllcompat::Error>(())
/// ```
pub fn check(callers: &Library, against: &Library, built_with: Option<&Library>, options: &Options) -> Result<Report> {
    use std::slice::from_ref;
    options.job().check(from_ref(&callers.0), from_ref(&against.0), built_with.map_or(&[], |it| from_ref(&it.0)))
}

impl Report {
    /// The report as `--format json` prints it, which has every field.
    pub fn to_json(&self) -> String {
        View::plain(self).render(Format::Json)
    }
}

/// The report as the program prints it.
impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&View::plain(self).render(Format::Text))
    }
}
