//! The DLLs under a package's `analyzers/`, which the compilers of its consumers load.

use super::tree::{Tree, child};
use crate::base::{Result, file};
use crate::metadata::{Module, Source, Table};

/// `analyzers/dotnet/roslyn4.4/cs/` is as deep as they go, and the satellites lie one below.
const DEPTH: usize = 5;
const LANGUAGES: [&str; 3] = ["cs", "vb", "fs"];

#[derive(Debug, Clone)]
pub struct Analyzer {
    /// Its path in the package.
    pub entry: String,
    pub name: String,
    /// `None` where it serves all.
    language: Option<&'static str>,
    source: Source,
}

impl Analyzer {
    pub(super) fn all_in(tree: &Tree, root: &str) -> Result<Vec<Self>> {
        let (mut all, mut folders) = (Vec::new(), vec![root.to_owned()]);
        while let Some(folder) = folders.pop() {
            let listing = tree.list(&folder)?;
            all.extend(listing.files.iter().filter_map(|name| Self::of(tree, &folder, name)));
            if folder.split('/').count() < DEPTH {
                folders.extend(listing.folders.iter().map(|name| child(&folder, name)));
            }
        }
        Ok(all)
    }

    fn of(tree: &Tree, folder: &str, file_name: &str) -> Option<Self> {
        let name =
            file::stem_with(file_name, &["dll"]).filter(|stem| file::stem_with(stem, &["resources"]).is_none())?;
        let language = LANGUAGES.into_iter().find(|it| folder.split('/').any(|part| part.eq_ignore_ascii_case(it)));
        let entry = child(folder, file_name);
        Some(Self { source: tree.source(&entry)?, entry, name: name.to_owned(), language })
    }

    /// Whether the projects that loaded `other` load this. One for all languages is mostly written for C#.
    pub fn serves_projects_of(&self, other: &Self) -> bool {
        self.language.is_none_or(|own| own == other.language.unwrap_or("cs"))
    }

    pub fn generates_source(&self) -> bool {
        self.refers_to("GeneratorAttribute")
    }

    pub fn reports_diagnostics(&self) -> bool {
        self.refers_to("DiagnosticAnalyzerAttribute")
    }

    fn refers_to(&self, attribute: &str) -> bool {
        let Ok(module) = Module::read(self.source.clone()) else { return false };
        let mut names = module.rows(Table::TypeRef).filter_map(|row| module.type_name(Table::TypeRef.row(row)).ok());
        names.any(|name| name.name == attribute && name.namespace.starts_with("Microsoft.CodeAnalysis"))
    }
}
