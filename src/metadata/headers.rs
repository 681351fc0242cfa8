//! The way from the first byte of a file to its metadata. Directories that are not on that way may be damaged.

use goblin::pe::clr::Cor20Header;
use goblin::pe::data_directories::DataDirectory;
use goblin::pe::header::{CoffHeader, SIZEOF_COFF_HEADER};
use goblin::pe::optional_header::MAGIC_64;
use scroll::{LE, Pread};

use super::image::Section;
use super::source::Parts;
use super::{Error, Image, Reader, Result, Source, webcil};

const DEBUG_DIRECTORY: usize = 6;
const RUNTIME_DIRECTORY: usize = 14;

/// The headers, and the bytes of the metadata.
pub fn read(source: &Source) -> Result<(Image, Vec<u8>)> {
    let mut parts = source.open()?;
    let mut image = match *parts.read(0, parts.size().min(4), "header")? {
        [] => return Err(Error::Empty),
        [b'M', b'Z', ..] => read_pe(&mut parts)?,
        [0, b'a', b's', b'm'] | [b'W', b'b', b'I', b'L'] => webcil::read(&source.bytes()?)?,
        [0x7F, b'E', b'L', b'F'] | [0xCF | 0xCE, 0xFA, 0xED, 0xFE] => return Err(Error::Native),
        _ if is_lfs_pointer(&parts.read(0, parts.size().min(64), "header")?) => return Err(Error::LfsPointer),
        _ => return Err(Error::NotPe),
    };
    let offset = image.locate(image.runtime_directory.virtual_address, "runtime header address")?;
    image.runtime = Reader::new(&parts.read(offset, 72, "runtime header")?, "runtime header", 0).read()?;
    let offset = image.locate(image.runtime.metadata.virtual_address, "metadata address")?;
    let metadata = parts.read(offset, image.runtime.metadata.size.into(), "metadata")?.into_owned();
    // No runtime loads a file that ends before its last section does.
    if image.sections.iter().any(|section| section.offset + u64::from(section.size) > parts.size()) {
        return Err(Error::Truncated { what: "last section", size: parts.size() });
    }
    Ok((image, metadata))
}

/// A checkout without Git LFS leaves a few lines of text in a file's place.
pub fn is_lfs_pointer(start: &[u8]) -> bool {
    start.starts_with(b"version https://git-lfs.")
}

fn read_pe(parts: &mut Parts) -> Result<Image> {
    let start = u64::from(Reader::new(&parts.read(0x3C, 4, "DOS header")?, "DOS header", 0x3C).read::<u32>()?);
    let damaged = |what| Error::Damaged { what, offset: start as usize };
    let headers = parts.read(start, 4 + SIZEOF_COFF_HEADER as u64, "PE header")?;
    if !headers.starts_with(b"PE\0\0") {
        return Err(Error::NotPe);
    }
    let coff = CoffHeader::parse(&headers, &mut 4).map_err(|_| damaged("PE header"))?;

    let (start, length) = (start + headers.len() as u64, u64::from(coff.size_of_optional_header));
    let optional = parts.read(start, length, "optional header")?;
    let is_64_bit = optional.pread_with::<u16>(0, LE).map_err(|_| damaged("optional header"))? == MAGIC_64;
    // The runtime reads its directory even where NumberOfRvaAndSizes leaves it out.
    let directories = optional.get(if is_64_bit { 112.. } else { 96.. }).ok_or(damaged("optional header"))?;
    let runtime_directory = directory(directories, RUNTIME_DIRECTORY);
    if runtime_directory.virtual_address == 0 {
        return Err(Error::Native);
    }

    let table = parts.read(start + length, u64::from(coff.number_of_sections) * 40, "section table")?;
    let section = |row: &[u8]| Section::read(&mut Reader::new(row.get(8..).unwrap_or_default(), "section", 0), 0);
    Ok(Image {
        format: if is_64_bit { "PE32+" } else { "PE32" },
        machine: coff.machine,
        sections: table.chunks_exact(40).map(section).collect::<Result<_>>()?,
        runtime_directory,
        debug_directory: directory(directories, DEBUG_DIRECTORY),
        runtime: Cor20Header::default(),
    })
}

fn directory(directories: &[u8], position: usize) -> DataDirectory {
    directories.pread_with(8 * position, LE).unwrap_or_default()
}
