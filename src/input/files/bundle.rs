//! Single-file applications: a native host with its assemblies and a manifest appended.

use std::io::Read;
use std::sync::Arc;

use super::tree::{Memory, Tree};
use crate::base::{Error, Result, file, limits};
use crate::metadata::{self, Reader, Source};

/// The SHA-256 of ".net core bundle". The eight bytes before it hold the manifest's offset, or zero in a plain host.
const SIGNATURE: [u8; 32] = [
    0x8B, 0x12, 0x02, 0xB9, 0x6A, 0x61, 0x20, 0x38, 0x72, 0x7B, 0x93, 0x02, 0x14, 0xD7, 0xA0, 0x32, 0x13, 0xF5, 0xB9,
    0xE6, 0xEF, 0xAE, 0x33, 0x18, 0xEE, 0x3B, 0x2D, 0xCE, 0x24, 0xB3, 0x6A, 0xAE,
];
const ASSEMBLY: u8 = 1;
const DEPS: u8 = 3;
const RUNTIME_CONFIG: u8 = 4;
const SYMBOLS: u8 = 5;

/// The files of a bundle, or `None` if this is none.
pub fn unpack(bytes: &[u8], label: &str) -> Result<Option<Tree>> {
    let before = memchr::memmem::find(bytes, &SIGNATURE).and_then(|at| bytes.get(..at)?.last_chunk());
    let Some(offset) = before.map(|&raw| u64::from_le_bytes(raw)).filter(|&offset| offset != 0) else {
        return Ok(None);
    };
    let mut memory = Memory::new(label.to_owned(), None);
    read_entries(bytes, offset as usize, &mut memory).map_err(|cause| Error::damaged(label, cause))?;
    Ok(Some(Tree::Memory(memory)))
}

fn read_entries(bytes: &[u8], offset: usize, memory: &mut Memory) -> metadata::Result<()> {
    let mut reader = Reader::new(bytes.get(offset..).unwrap_or_default(), "bundle manifest", offset);
    let (major, _minor, count): (u32, u32, u32) = (reader.read()?, reader.read()?, reader.read()?);
    if count as usize > limits::ARCHIVE_ENTRIES {
        return Err(metadata::Error::Limit { what: "the number of bundled files", limit: limits::ARCHIVE_ENTRIES });
    }
    let _id = text(&mut reader)?;
    if major >= 2 {
        let _json_locations_and_flags = reader.take(40)?;
    }
    let mut wanted = Vec::new();
    for _ in 0..count {
        let (start, size): (u64, u64) = (reader.read()?, reader.read()?);
        let compressed = Some(if major >= 6 { reader.read::<u64>()? } else { 0 }).filter(|&size| size != 0);
        let (kind, name) = (reader.byte()?, text(&mut reader)?);
        // The first format leaves every kind unknown.
        if matches!(kind, ASSEMBLY | DEPS | RUNTIME_CONFIG | SYMBOLS) || major < 2 {
            let packed = compressed.unwrap_or(size);
            let stored = bytes.get(start as usize..).and_then(|rest| rest.get(..packed as usize));
            memory.admit(size, packed).map_err(|cause| metadata::Error::Io(format!("{name}: {cause}")))?;
            wanted.push((name, stored.ok_or_else(|| reader.damaged())?, compressed.map(|_| size)));
        }
    }
    for (name, stored, inflated_size) in wanted {
        let mut content = file::buffer(inflated_size.unwrap_or(stored.len() as u64))?;
        match inflated_size {
            Some(size) => drop(flate2::read::DeflateDecoder::new(stored).take(size).read_to_end(&mut content)?),
            None => content.extend_from_slice(stored),
        }
        memory.add(name.replace('\\', "/"), Some(Source::Memory(Arc::new(content))));
    }
    Ok(())
}

fn text(reader: &mut Reader) -> metadata::Result<String> {
    let length = reader.leb128()?;
    Ok(String::from_utf8_lossy(reader.take(length)?).into_owned())
}
