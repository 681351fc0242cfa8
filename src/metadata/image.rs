//! What the headers of a managed image say, whether it is a PE file or Webcil.

use goblin::pe::clr::Cor20Header;
use goblin::pe::data_directories::DataDirectory;

use super::{Error, Reader, Result};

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

    pub fn has_entry_point(&self) -> bool {
        self.runtime.entry_point_token_or_rva != 0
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
