//! Reads the parts of a zip archive that can be API into memory.

use std::io::{BufReader, Read, Seek};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use zip::{CompressionMethod, ZipArchive};

use super::nuspec::Nuspec;
use super::tree::{Memory, Tree};
use crate::base::{Error, ErrorKind, OrBlame, Result, file, limits};
use crate::metadata::{Packed, Source};

/// A file with one of these must be readable. Any other counts only if its content is an assembly.
pub const ASSEMBLY_EXTENSIONS: &[&str] = &["dll", "exe", "winmd", "winmdobj", "wasm", "webcil"];

pub fn is_zip(file: &mut impl Read) -> bool {
    let mut magic = [0; 4];
    file.read_exact(&mut magic).is_ok() && matches!(&magic, b"PK\x03\x04" | b"PK\x05\x06")
}

fn open(path: &Path) -> Result<impl Read + Seek> {
    match file::open(path).map_err(|error| Error::io(path.display(), error))? {
        (_, size) if size > limits::FILE_BYTES => {
            Err(Error::damaged(path.display(), file::too_large(limits::FILE_BYTES)))
        }
        (opened, _) => Ok(BufReader::new(opened)),
    }
}

pub fn unpack(path: &Path) -> Result<Tree> {
    unpack_from(open(path)?, path.display().to_string(), Some(path.with_extension("snupkg")))
}

pub fn unpack_from(reader: impl Read + Seek, label: String, symbol_package: Option<PathBuf>) -> Result<Tree> {
    extract(reader, Memory::new(label, symbol_package), may_be_api)
}

/// A package's manifest, without its other entries.
pub fn nuspec(path: &Path) -> Result<Nuspec> {
    if file::read(path, 1024).is_ok_and(|start| crate::metadata::is_lfs_pointer(&start)) {
        return Err(Error::damaged(path.display(), crate::metadata::Error::LfsPointer));
    }
    let tree = extract(open(path)?, Memory::new(path.display().to_string(), None), |name, _| is_nuspec(name))?;
    Nuspec::find(&tree)?.ok_or_else(|| Error::damaged(path.display(), "not a NuGet package: it has no .nuspec"))
}

/// The manifest of a download, if each of its entries has the checksum that the archive declares.
#[cfg(feature = "http")]
pub fn verified(bytes: &[u8], label: &str) -> Option<Nuspec> {
    let mut archive = ZipArchive::new(std::io::Cursor::new(bytes)).ok()?;
    let mut room = limits::FILE_BYTES;
    for index in 0..archive.len().min(limits::ARCHIVE_ENTRIES) {
        room -= std::io::copy(&mut archive.by_index(index).ok()?.take(room), &mut std::io::sink()).ok()?;
    }
    let tree = extract(std::io::Cursor::new(bytes), Memory::new(label.to_owned(), None), |name, _| is_nuspec(name));
    Nuspec::find(&tree.ok()?).ok()?
}

fn is_nuspec(name: &str) -> bool {
    !name.contains('/') && file::stem_with(name, &["nuspec"]).is_some()
}

fn may_be_api(name: &str, is_package: bool) -> bool {
    let lower = name.to_lowercase();
    let is_asset =
        matches!(*lower.split('/').collect::<Vec<_>>(), ["lib" | "ref" | "analyzers", ..] | ["runtimes", _, "lib", ..]);
    let is_code = file::stem_with(name, ASSEMBLY_EXTENSIONS).or(file::stem_with(name, &["pdb", "netmodule"])).is_some();
    is_nuspec(name) || (is_code && (is_asset || !is_package))
}

fn extract(reader: impl Read + Seek, mut memory: Memory, wanted: fn(&str, bool) -> bool) -> Result<Tree> {
    let label = memory.label.clone();
    let damaged = |error: zip::result::ZipError| Error::damaged(&label, format!("damaged archive: {error}"));
    let mut archive = ZipArchive::new(reader).map_err(damaged)?;
    if archive.len() > limits::ARCHIVE_ENTRIES {
        return Err(Error::damaged(&label, format!("more entries than the limit of {}", limits::ARCHIVE_ENTRIES)));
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
        memory.admit(*size, *packed).or_blame_as(ErrorKind::Damaged, format!("{label}/{name}"))?;
    }
    for (index, name, ..) in entries {
        let mut source = None;
        if wanted(&name, is_package) {
            let unreadable = || Error::damaged(&label, format!("damaged archive: {name} does not unpack"));
            source = Some(read_entry(&mut archive, index).ok_or_else(unreadable)?);
        }
        memory.add(name, source);
    }
    Ok(Tree::Memory(memory))
}

/// A deflated entry stays so until it is read.
fn read_entry(archive: &mut ZipArchive<impl Read + Seek>, index: usize) -> Option<Source> {
    let raw = archive.by_index_raw(index).ok()?;
    let (size, checksum) = (raw.size(), raw.crc32());
    if raw.compression() == CompressionMethod::Deflated && !raw.encrypted() && size > 0 {
        // Deflating adds an eighth at worst. Many small entries could otherwise each claim the whole archive.
        let length = raw.compressed_size().min(size + size / 4 + 1024);
        let mut deflated = file::buffer(length + 1).ok()?;
        raw.take(length).read_to_end(&mut deflated).ok()?;
        return Some(Source::Packed(Arc::new(Packed::new(deflated, size, checksum))));
    }
    drop(raw);

    let mut bytes = file::buffer(size + 1).ok()?;
    let length = archive.by_index(index).ok()?.take(size + 1).read_to_end(&mut bytes).ok()?;
    if length as u64 == size { Some(Source::Memory(Arc::new(bytes))) } else { None }
}
