//! The way from the first byte of a file to its metadata. Nothing else in the file has to be sound.

use std::borrow::Cow;
use std::io::{Read, Seek, SeekFrom};
use std::path::PathBuf;
use std::sync::Arc;

use goblin::pe::clr::Cor20Header;
use goblin::pe::data_directories::DataDirectory;
use goblin::pe::header::{CoffHeader, SIZEOF_COFF_HEADER};
use goblin::pe::optional_header::{MAGIC_64, OptionalHeader};
use scroll::{LE, Pread};

use super::{Error, Reader, Result, webcil};
use crate::base::{file, limits};

/// Where an image's bytes are. A file is read in parts, as most of it is never needed.
#[derive(Debug, Clone)]
pub enum Source {
    File(PathBuf),
    Memory(Arc<Vec<u8>>),
}

pub(super) enum Parts<'a> {
    File(std::fs::File, u64),
    Memory(&'a [u8]),
}

impl Source {
    pub(super) fn open(&self) -> Result<Parts<'_>> {
        Ok(match self {
            Self::File(path) => file::open(path).map(|(file, size)| Parts::File(file, size))?,
            Self::Memory(bytes) => Parts::Memory(bytes),
        })
    }

    /// The whole file, for method bodies.
    pub fn bytes(&self) -> Result<Cow<'_, [u8]>> {
        let mut parts = self.open()?;
        parts.read(0, parts.size(), "file")
    }
}

impl<'a> Parts<'a> {
    pub fn size(&self) -> u64 {
        match self {
            Self::File(_, size) => *size,
            Self::Memory(bytes) => bytes.len() as u64,
        }
    }

    pub fn read(&mut self, offset: u64, length: u64, what: &'static str) -> Result<Cow<'a, [u8]>> {
        let truncated = Error::Truncated { what, size: self.size() };
        let end = offset.checked_add(length).filter(|&end| end <= self.size()).ok_or(truncated.clone())?;
        if length > limits::ENTRY_BYTES {
            return Err(Error::Limit { what: "the size in bytes", limit: limits::ENTRY_BYTES as usize });
        }
        match self {
            Self::Memory(bytes) => bytes.get(offset as usize..end as usize).map(Cow::Borrowed).ok_or(truncated),
            Self::File(file, _) => {
                let mut bytes = Vec::with_capacity(length as usize);
                file.seek(SeekFrom::Start(offset))?;
                file.take(length).read_to_end(&mut bytes)?;
                if bytes.len() as u64 == length { Ok(Cow::Owned(bytes)) } else { Err(truncated) }
            }
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Section {
    pub address: u32,
    pub size: u32,
    pub offset: u64,
}

impl Section {
    /// PE and Webcil store the same four numbers in the same order.
    pub fn read(reader: &mut Reader, base: u64) -> Result<Self> {
        let (_virtual_size, address, size, offset): (u32, u32, u32, u32) =
            (reader.read()?, reader.read()?, reader.read()?, reader.read()?);
        Ok(Self { address, size, offset: base + u64::from(offset) })
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ImageKind {
    IlOnly,
    ReadyToRun,
    Mixed,
}

/// The headers of a managed image.
#[derive(Debug, Clone, Default)]
pub struct Image {
    pub format: &'static str,
    pub machine: u16,
    pub(super) sections: Vec<Section>,
    pub(super) runtime_directory: DataDirectory,
    pub(super) debug_directory: DataDirectory,
    pub(super) runtime: Cor20Header,
}

const IL_ONLY: u32 = 0x1;
const REQUIRES_32_BITS: u32 = 0x2;
const PREFERS_32_BITS: u32 = 0x2_0000;
const FLAG_NAMES: [(u32, &str); 7] = [
    (IL_ONLY, "ILOnly"),
    (REQUIRES_32_BITS, "32BitRequired"),
    (0x4, "ILLibrary"),
    (0x8, "StrongNameSigned"),
    (0x10, "NativeEntryPoint"),
    (0x1_0000, "TrackDebugData"),
    (PREFERS_32_BITS, "32BitPreferred"),
];
const X86: u16 = 0x14C;
const PROCESSORS: [(u16, &str); 7] = [
    (X86, "x86"),
    (0x8664, "x64"),
    (0xAA64, "arm64"),
    (0x1C4, "arm"),
    (0x200, "ia64"),
    (0x5064, "riscv64"),
    (0x6264, "loongarch64"),
];
/// A ReadyToRun image xors its machine with one of these.
const SYSTEMS: [(u16, &str); 6] =
    [(0, ""), (0x7B79, "linux-"), (0x4644, "osx-"), (0xADC4, "freebsd-"), (0x1993, "netbsd-"), (0x1992, "sunos-")];

impl Image {
    /// The headers, and the bytes of the metadata.
    pub fn read(source: &Source) -> Result<(Self, Vec<u8>)> {
        let mut parts = source.open()?;
        let mut image = match *parts.read(0, parts.size().min(4), "header")? {
            [] => return Err(Error::Empty),
            [b'M', b'Z', ..] => Self::read_pe(&mut parts)?,
            [0, b'a', b's', b'm'] | [b'W', b'b', b'I', b'L'] => webcil::read(&source.bytes()?)?,
            [0x7F, b'E', b'L', b'F'] | [0xCF | 0xCE, 0xFA, 0xED, 0xFE] => return Err(Error::Native),
            _ => return Err(Error::NotPe),
        };
        let offset = image.locate(image.runtime_directory.virtual_address, "runtime header address")?;
        image.runtime = Reader::new(&parts.read(offset, 72, "runtime header")?, "runtime header", 0).read()?;
        let offset = image.locate(image.runtime.metadata.virtual_address, "metadata address")?;
        let metadata = parts.read(offset, image.runtime.metadata.size.into(), "metadata")?.into_owned();
        Ok((image, metadata))
    }

    fn read_pe(parts: &mut Parts) -> Result<Self> {
        let start = u64::from(Reader::new(&parts.read(0x3C, 4, "DOS header")?, "DOS header", 0x3C).read::<u32>()?);
        let damaged = |what| Error::Damaged { what, offset: start as usize };
        let headers = parts.read(start, 4 + SIZEOF_COFF_HEADER as u64, "PE header")?;
        if !headers.starts_with(b"PE\0\0") {
            return Err(Error::NotPe);
        }
        let coff = CoffHeader::parse(&headers, &mut 4).map_err(|_| damaged("PE header"))?;

        let (start, length) = (start + headers.len() as u64, u64::from(coff.size_of_optional_header));
        let optional = parts.read(start, length, "optional header")?;
        let optional: OptionalHeader = optional.pread_with(0, LE).map_err(|_| damaged("optional header"))?;
        let runtime_directory = optional.data_directories.get_clr_runtime_header();
        let runtime_directory = *runtime_directory.filter(|it| it.virtual_address != 0).ok_or(Error::Native)?;

        let table = parts.read(start + length, u64::from(coff.number_of_sections) * 40, "section table")?;
        let section = |row: &[u8]| Section::read(&mut Reader::new(row.get(8..).unwrap_or_default(), "section", 0), 0);
        Ok(Self {
            format: if optional.standard_fields.magic == MAGIC_64 { "PE32+" } else { "PE32" },
            machine: coff.machine,
            sections: table.chunks_exact(40).map(section).collect::<Result<_>>()?,
            runtime_directory,
            debug_directory: optional.data_directories.get_debug_table().copied().unwrap_or_default(),
            runtime: Cor20Header::default(),
        })
    }

    /// The file offset of a relative virtual address.
    pub(super) fn locate(&self, address: u32, what: &'static str) -> Result<u64> {
        let within = |section: &Section| {
            let delta = address.checked_sub(section.address).filter(|&delta| delta < section.size)?;
            Some(section.offset + u64::from(delta))
        };
        self.sections.iter().find_map(within).ok_or(Error::Damaged { what, offset: address as usize })
    }

    pub fn kind(&self) -> ImageKind {
        match self.runtime {
            header if header.managed_native_header.virtual_address != 0 => ImageKind::ReadyToRun,
            header if header.flags & IL_ONLY != 0 => ImageKind::IlOnly,
            _ => ImageKind::Mixed,
        }
    }

    pub fn flag_names(&self) -> Vec<&'static str> {
        FLAG_NAMES.iter().filter(|(bit, _)| self.runtime.flags & bit != 0).map(|&(_, name)| name).collect()
    }

    /// The processor that the image needs, or `None` if it runs on any.
    pub fn processor(&self) -> Option<String> {
        let needs_32_bits = self.runtime.flags & (REQUIRES_32_BITS | PREFERS_32_BITS) == REQUIRES_32_BITS;
        if self.machine == 0 || (self.machine == X86 && self.kind() == ImageKind::IlOnly && !needs_32_bits) {
            return None;
        }
        let known = SYSTEMS.iter().find_map(|(mask, system)| {
            let (_, processor) = PROCESSORS.iter().find(|(machine, _)| machine ^ mask == self.machine)?;
            Some(format!("{system}{processor}"))
        });
        Some(known.unwrap_or_else(|| format!("machine {:#06x}", self.machine)))
    }
}
