//! Webcil: the sections of a managed PE file behind a smaller header, alone or inside a WebAssembly module.

use super::image::Section;
use super::{Error, Image, Reader, Result};

const MAGIC: &[u8] = b"WbIL";
const DATA_SECTION: u8 = 11;
const ACTIVE_SEGMENT: u8 = 0;
const PASSIVE_SEGMENT: u8 = 1;

pub fn read(bytes: &[u8]) -> Result<Image> {
    let start = if bytes.starts_with(MAGIC) { 0 } else { find_payload(bytes)? };
    let mut reader = Reader::new(bytes.get(start..).unwrap_or_default(), "Webcil header", start);
    reader.take(MAGIC.len())?;
    let (major, _minor, sections, _reserved): (u16, u16, u16, u16) =
        (reader.read()?, reader.read()?, reader.read()?, reader.read()?);
    let (runtime_directory, debug_directory) = (reader.read()?, reader.read()?);
    if major > 0 {
        let _table_base: u32 = reader.read()?;
    }
    let sections = (0..sections).map(|_| Section::read(&mut reader, start as u64)).collect::<Result<_>>()?;
    Ok(Image { format: "Webcil", sections, runtime_directory, debug_directory, ..Image::default() })
}

/// The payload is a data segment. A module without one is native code.
fn find_payload(bytes: &[u8]) -> Result<usize> {
    let mut reader = Reader::new(bytes, "WebAssembly module", 0);
    reader.take(8)?;
    while !reader.is_at_end() {
        let (id, length) = (reader.byte()?, reader.leb128()?);
        if id != DATA_SECTION {
            reader.take(length)?;
            continue;
        }
        for _ in 0..reader.leb128()? {
            match reader.byte()? {
                PASSIVE_SEGMENT => {}
                ACTIVE_SEGMENT => skip_address(&mut reader)?,
                _ => break,
            }
            let length = reader.leb128()?;
            let start = reader.position();
            if reader.take(length)?.starts_with(MAGIC) {
                return Ok(start);
            }
        }
        break;
    }
    Err(Error::Native)
}

/// Webcil's address is one instruction with one operand. Only native code computes it from several.
fn skip_address(reader: &mut Reader) -> Result<()> {
    const END: u8 = 0x0B;
    let (_instruction, _operand) = (reader.byte()?, reader.leb128().map_err(|_| Error::Native)?);
    if reader.byte()? == END { Ok(()) } else { Err(Error::Native) }
}
