//! Finds an assembly's portable PDB, and makes its paths relative to the repository.

use std::path::{Component, Path, PathBuf};
use std::sync::LazyLock;

use super::archive;
use super::tree::Tree;
use crate::base::{file, limits};
use crate::metadata::Module;
use crate::metadata::pdb::Pdb;

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct SourceLine {
    pub file: String,
    pub line: u32,
}

#[derive(Debug)]
pub struct Symbols {
    pdb: Pdb,
    roots: Vec<String>,
}

/// The repository that the program runs in, or else the working folder.
static LOCAL_ROOT: LazyLock<Option<String>> = LazyLock::new(|| {
    let here = std::env::current_dir().ok()?;
    let root = here.ancestors().find(|folder| folder.join(".git").exists()).unwrap_or(&here);
    root.parent().map(|_| format!("{}/", root.display()))
});

/// The path that an assembly gives for its PDB, if that is in an `obj` folder of the repository.
fn local_path(recorded: &str) -> Option<PathBuf> {
    let (recorded, root) = (recorded.replace('\\', "/"), LOCAL_ROOT.as_ref()?.replace('\\', "/"));
    let inside = Path::new(recorded.strip_prefix("/_/").or_else(|| recorded.strip_prefix(&root))?);
    let stays_inside = inside.components().all(|part| matches!(part, Component::Normal(_)));
    if stays_inside && inside.iter().any(|folder| folder == "obj") { Some(Path::new(&root).join(inside)) } else { None }
}

impl Symbols {
    /// Symbols are a bonus: whatever is wrong with them, there are simply none.
    pub fn find(module: &Module, tree: &Tree, entry: &str) -> Option<Self> {
        let mut directory = module.debug_directory().ok()?;
        let embedded = directory.embedded.take();
        let name = format!("{}.pdb", entry.rsplit_once('.').map_or(entry, |(stem, _)| stem));
        let matching = |bytes| Pdb::read(bytes).ok().filter(|pdb| pdb.id() == directory.pdb_id.as_deref());
        let stored = |tree: &Tree| matching(tree.source(&name)?.bytes().ok()?.into_owned());
        let in_symbol_package = || match tree {
            Tree::Memory(memory) => stored(&archive::unpack(memory.symbol_package.as_ref()?).ok()?),
            Tree::Disk(_) => None,
        };
        let where_built =
            || matching(file::read(&local_path(directory.pdb_path.as_ref()?)?, limits::ENTRY_BYTES).ok()?);
        let pdb =
            embedded.and_then(matching).or_else(|| stored(tree)).or_else(in_symbol_package).or_else(where_built)?;
        let roots = LOCAL_ROOT.clone().into_iter().chain(pdb.repository_roots()).map(|root| root.replace('\\', "/"));
        Some(Self { roots: roots.collect(), pdb })
    }

    pub fn line(&self, method: u32, offset: Option<u32>) -> Option<SourceLine> {
        let mut points = self.pdb.sequence_points(method).ok()?;
        if points.is_empty() && offset.is_none() {
            points = self.pdb.sequence_points(self.pdb.move_next_of(method)?).ok()?;
        }
        let point = points.iter().rfind(|point| Some(point.offset) <= offset).or(points.first())?;
        self.in_document(point.document, point.line)
    }

    /// A PDB has no line for a type without code.
    pub fn file_of_type(&self, ty: u32) -> Option<SourceLine> {
        self.in_document(self.pdb.document_of_type(ty)?, 1)
    }

    fn in_document(&self, document: u32, line: u32) -> Option<SourceLine> {
        let path = self.pdb.document_path(document).ok()?.replace('\\', "/");
        Some(SourceLine { file: self.relative(&path).to_owned(), line })
    }

    fn relative<'a>(&self, path: &'a str) -> &'a str {
        // A deterministic build maps the repository to `/_/`, and further roots to `/_1/` and so on.
        let mapped = path.strip_prefix("/_").map(|rest| rest.trim_start_matches(|c: char| c.is_ascii_digit()));
        let under_root = || self.roots.iter().find_map(|root| path.strip_prefix(root));
        mapped.and_then(|rest| rest.strip_prefix('/')).or_else(under_root).unwrap_or(path)
    }
}
