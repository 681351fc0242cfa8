//! Opens a path or bytes, by what they hold.

use std::io::Cursor;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::tree::{Memory, Tree};
use super::{AssemblyFile, Release, archive, bundle, layout};
use crate::base::SimpleName;
use crate::base::{Error, ErrorKind, OrBlame, Result, file, limits};
use crate::metadata::{self, Module, Source};

/// Opens whatever is at a path, by its content.
pub fn open_path(path: &Path) -> Result<Release> {
    open_even_if_empty(path)?.refuse_emptiness()
}

/// A package may hold no assemblies. Anything else must.
pub fn open_even_if_empty(path: &Path) -> Result<Release> {
    let release = Release { path: Some(file::resolved(path)), ..read(path)? };
    if release.package.is_some() && release.gaps.damage().next().is_none() {
        Ok(release)
    } else {
        release.refuse_emptiness()
    }
}

fn read(path: &Path) -> Result<Release> {
    let label = path.display().to_string();
    if path.is_dir() {
        return layout::scan(Tree::Disk(path.to_owned()), label);
    }
    let (mut opened, _) = file::open(path).map_err(|error| Error::io(&label, error))?;
    if archive::is_zip(&mut opened) {
        return layout::scan(archive::unpack(path)?, label);
    }
    match Module::read(Source::File(path.to_owned())) {
        Ok(module) => {
            let tree = Arc::new(Tree::Disk(file::folder_of(path).to_owned()));
            let assembly = AssemblyFile::join(module, &tree, &file::name(path))?;
            Ok(Release {
                siblings: Some(file::folder_of(path).to_owned()),
                is_single_file: true,
                ..Release::loose(label, vec![assembly])
            })
        }
        Err(cause @ (metadata::Error::Native | metadata::Error::NotPe)) => {
            match bundle::unpack(&file::read(path, limits::FILE_BYTES)?, &label)? {
                Some(tree) => Ok(Release { is_bundle: true, ..layout::read(tree, label)? }),
                None => Err(Error::damaged(label, format!("{cause}{}", launcher_hint(path, &cause)))),
            }
        }
        Err(cause) => Err(Error::damaged(label, cause)),
    }
}

fn launcher_hint(path: &Path, cause: &metadata::Error) -> String {
    let name = file::name(path);
    let library = path.with_file_name(format!("{}.dll", file::stem_with(&name, &["exe"]).unwrap_or(&name)));
    if *cause == metadata::Error::Native && Module::read(Source::File(library.clone())).is_ok() {
        return format!("; it is a launcher, and its managed code is in {}", library.display());
    }
    String::new()
}

/// An assembly, a package, a zip or a bundle that is no file. `name` is how messages call it.
pub fn open_bytes(name: &str, bytes: Vec<u8>) -> Result<Release> {
    if archive::is_zip(&mut &bytes[..]) {
        return layout::read(archive::unpack_from(Cursor::new(bytes), name.to_owned(), None)?, name.to_owned());
    }
    let bytes = Arc::new(bytes);
    match Module::read(Source::Memory(bytes.clone())) {
        Ok(module) => {
            let assembly = AssemblyFile::join(module, &Arc::new(Tree::Memory(Memory::default())), name)?;
            Ok(Release { is_single_file: true, ..Release::loose(name.to_owned(), vec![assembly]) })
        }
        Err(cause) => match bundle::unpack(&bytes, name)? {
            Some(tree) => layout::read(tree, name.to_owned()),
            None => Err(Error::damaged(name, cause)),
        },
    }
}

/// One assembly of a folder. `None` for a native file.
pub fn open_assembly(path: &Path) -> Result<Option<Arc<AssemblyFile>>> {
    let module = match Module::read(Source::File(path.to_owned())) {
        Err(metadata::Error::Native) => return Ok(None),
        other => other.or_blame_as(ErrorKind::Damaged, path.display())?,
    };
    let tree = Arc::new(Tree::Disk(file::folder_of(path).to_owned()));
    AssemblyFile::join(module, &tree, &file::name(path)).map(Some)
}

const EXTENSIONS: &[&str] = &["dll", "exe", "winmd"];

pub fn holds_assemblies(folder: &Path) -> bool {
    !in_folder(folder).is_empty()
}

/// Assembly names, each with its file.
pub fn in_folder(folder: &Path) -> Vec<(SimpleName, PathBuf)> {
    let named = |path: PathBuf| Some((file::stem_with(&file::name(&path), EXTENSIONS)?.into(), path));
    file::list(folder).unwrap_or_default().into_iter().filter_map(named).collect()
}
