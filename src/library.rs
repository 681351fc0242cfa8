//! The public API: the program's jobs, for a Rust program.

use std::fmt;
use std::path::{Path, PathBuf};

use crate::api::Store;
use crate::base::Result;
use crate::finding::Impact;
use crate::input::{self, Context, FeedOptions, Release};
use crate::job::Deployment;
use crate::job::{Job, Sides};
use crate::policy::{Config, FailOn, Report, Settings};
use crate::report::dump::{self, Node, Selection};
use crate::report::mending::Mending;
use crate::report::{Format, View};

/// One version of a library, or a set of compiled callers.
#[derive(Clone)]
pub struct Library(Release);

/// Where assemblies are looked for, and what fails the gate. Each field is the command line's flag of that name.
///
/// ```
/// use dllcompat::{Library, Options};
///
/// let (old, new) = (Library::open("examples/acme/old")?, Library::open("examples/acme/new")?);
/// let mut options = Options::default();
/// assert!(!dllcompat::diff(&old, &new, &options)?.passes());
/// options.fail_on = Some(Vec::new());
/// assert!(dllcompat::diff(&old, &new, &options)?.passes());
/// # Ok::<(), dllcompat::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// Files, folders or packages with assemblies that the inputs refer to.
    pub references: Vec<PathBuf>,
    /// Use neither an installed .NET nor the global packages folder as references.
    pub no_default_references: bool,
    /// Target frameworks, such as `net8.0`, to narrow packages to. Empty for all.
    pub frameworks: Vec<String>,
    /// The impacts that fail the gate. With `None` the configuration decides, and else they are `binary` and `baked`.
    pub fail_on: Option<Vec<Impact>>,
    /// Also cover the internals that `InternalsVisibleTo` shows.
    pub include_internals: bool,
    /// A `dllcompat.toml`, which the other fields override. None is looked for.
    pub config: Option<PathBuf>,
    /// Feeds for `nuget:ID@VERSION`, in place of the sources of `NuGet.config`: addresses, folders or names.
    pub sources: Vec<String>,
    /// Ask no remote feed.
    pub offline: bool,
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
    fn context(&self) -> Context {
        Context {
            feeds: FeedOptions { sources: self.sources.clone(), offline: self.offline, ..FeedOptions::default() },
            references: self.references.clone(),
            hermetic: self.no_default_references,
            ..Context::default()
        }
    }

    fn job(&self) -> Result<Job> {
        let config = match &self.config {
            Some(path) => Config::read(path)?,
            None => Config::default(),
        };
        let own = Settings {
            fail_on: self.fail_on.as_ref().map(|impacts| FailOn(impacts.iter().copied().collect())),
            include_internals: self.include_internals.then_some(true),
            ..Settings::default()
        };
        Ok(Job::new(Store::new(self.context()), config.settings().overridden_by(&own, Path::new("")), &self.frameworks))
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
}

impl fmt::Debug for Library {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_tuple("Library").field(&self.0.label).finish()
    }
}

/// What `new` does to callers that were compiled against `old`.
pub fn diff(old: &Library, new: &Library, options: &Options) -> Result<Report> {
    options.job()?.diff(Sides::between(&old.0, &new.0))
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
    let built_with = built_with.map_or(&[][..], |it| from_ref(&it.0));
    options.job()?.check(&Deployment {
        callers: from_ref(&callers.0),
        against: from_ref(&against.0),
        built_with,
        isolation: None,
    })
}

/// The declarations of one version that will hurt later.
pub fn lint(library: &Library, options: &Options) -> Result<Report> {
    options.job()?.lint(&library.0)
}

/// The C# that lets callers of `old` run on `new`. Nothing is written to disk.
///
/// ```
/// use dllcompat::{Library, Options};
///
/// let (old, new) = (Library::open("examples/acme/old")?, Library::open("examples/acme/new")?);
/// let mending = dllcompat::fix(&old, &new, &Options::default())?;
/// assert!(mending.is_complete());
/// assert_eq!(mending.files()[0].name, "Acme.Compat.cs");
/// assert_eq!(mending.files()[0].partial_types, ["Acme.Client"]);
/// # Ok::<(), dllcompat::Error>(())
/// ```
pub fn fix(old: &Library, new: &Library, options: &Options) -> Result<Mending> {
    options.job()?.fix(&old.0, &new.0, false)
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
