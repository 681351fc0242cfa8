//! Reads the parts of a zip archive that can be API into memory.

use std::io::{BufReader, Read, Seek};
use std::path::{Path, PathBuf};

use zip::ZipArchive;

use super::layout::ASSEMBLY_EXTENSIONS;
use super::nuspec::Nuspec;
use super::store::{Memory, Store};
use crate::base::{Error, OrBlame, Result, file, limits};

pub fn is_zip(file: &mut impl Read) -> bool {
    let mut magic = [0; 4];
    file.read_exact(&mut magic).is_ok() && matches!(&magic, b"PK\x03\x04" | b"PK\x05\x06")
}

fn open(path: &Path) -> Result<impl Read + Seek> {
    match file::open(path).map_err(|error| Error::io(path.display(), &error))? {
        (_, size) if size > limits::FILE_BYTES => Err(Error::new(path.display(), file::too_large(limits::FILE_BYTES))),
        (opened, _) => Ok(BufReader::new(opened)),
    }
}

pub fn unpack(path: &Path) -> Result<Store> {
    unpack_from(open(path)?, path.display().to_string(), Some(path.with_extension("snupkg")))
}

pub fn unpack_from(reader: impl Read + Seek, label: String, symbol_package: Option<PathBuf>) -> Result<Store> {
    extract(reader, Memory::new(label, symbol_package), may_be_api)
}

/// A package's manifest, without its other entries.
pub fn nuspec(path: &Path) -> Result<Nuspec> {
    let store = extract(open(path)?, Memory::new(path.display().to_string(), None), |name, _| is_nuspec(name))?;
    Nuspec::find(&store)?.ok_or_else(|| Error::new(path.display(), "not a NuGet package: it has no .nuspec"))
}

fn is_nuspec(name: &str) -> bool {
    !name.contains('/') && file::stem_with(name, &["nuspec"]).is_some()
}

fn may_be_api(name: &str, is_package: bool) -> bool {
    let lower = name.to_lowercase();
    let is_asset = matches!(*lower.split('/').collect::<Vec<_>>(), ["lib" | "ref", ..] | ["runtimes", _, "lib", ..]);
    let is_code = file::stem_with(name, ASSEMBLY_EXTENSIONS).or(file::stem_with(name, &["pdb", "netmodule"])).is_some();
    is_nuspec(name) || (is_code && (is_asset || !is_package))
}

fn extract(reader: impl Read + Seek, mut memory: Memory, wanted: fn(&str, bool) -> bool) -> Result<Store> {
    let label = memory.label.clone();
    let damaged = |error: zip::result::ZipError| Error::new(&label, format!("damaged archive: {error}"));
    let mut archive = ZipArchive::new(reader).map_err(damaged)?;
    if archive.len() > limits::ARCHIVE_ENTRIES {
        return Err(Error::new(&label, format!("more entries than the limit of {}", limits::ARCHIVE_ENTRIES)));
    }
    let mut entries = Vec::new();
    for index in 0..archive.len() {
        let entry = archive.by_index_raw(index).map_err(damaged)?;
        let name = percent_encoding::percent_decode(entry.name_raw()).decode_utf8_lossy().replace('\\', "/");
        if !name.ends_with('/') {
            let name = name.trim_start_matches("./").trim_start_matches('/').to_owned();
            entries.push((index, name, entry.size(), entry.compressed_size()));
        }
    }
    let is_package = entries.iter().any(|(_, name, ..)| is_nuspec(name));
    for (_, name, size, packed) in entries.iter().filter(|(_, name, ..)| wanted(name, is_package)) {
        memory.admit(*size, *packed).or_blame(format!("{label}/{name}"))?;
    }
    for (index, name, size, _) in entries {
        let mut content = None;
        if wanted(&name, is_package) {
            let mut bytes = file::buffer(size + 1).or_blame(format!("{label}/{name}"))?;
            let read = archive.by_index(index).map_err(damaged)?.take(size + 1).read_to_end(&mut bytes);
            if !read.is_ok_and(|length| length as u64 == size) {
                return Err(Error::new(&label, format!("damaged archive: {name} does not unpack")));
            }
            content = Some(bytes);
        }
        memory.add(name, content);
    }
    Ok(Store::Memory(memory))
}
