//! An entry of a zip archive. It is inflated when it is first read, and whole, as only so can its checksum be held against it.

use std::fmt;
use std::sync::{Mutex, OnceLock, PoisonError};

use flate2::Crc;

use super::{Error, Result};
use crate::base::inflate;

pub struct Packed {
    size: u64,
    checksum: u32,
    /// Empty once it is inflated.
    deflated: Mutex<Vec<u8>>,
    inflated: OnceLock<Result<Vec<u8>>>,
}

impl Packed {
    /// The size and the CRC-32 are those that the archive declares.
    pub fn new(deflated: Vec<u8>, size: u64, checksum: u32) -> Self {
        Self { size, checksum, deflated: Mutex::new(deflated), inflated: OnceLock::new() }
    }

    pub(super) fn bytes(&self) -> Result<&[u8]> {
        self.inflated.get_or_init(|| self.inflate()).as_deref().map_err(Clone::clone)
    }

    fn inflate(&self) -> Result<Vec<u8>> {
        let deflated = std::mem::take(&mut *self.deflated.lock().unwrap_or_else(PoisonError::into_inner));
        let bytes = inflate(&deflated, self.size)?.ok_or(Error::Packing)?;
        let mut crc = Crc::new();
        crc.update(&bytes);
        if crc.sum() == self.checksum { Ok(bytes) } else { Err(Error::Packing) }
    }
}

impl fmt::Debug for Packed {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "Packed({} bytes)", self.size)
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    fn content() -> Vec<u8> {
        (0..100_000u32).flat_map(|number| number.wrapping_mul(number).to_le_bytes()).collect()
    }

    fn deflated(bytes: &[u8]) -> (Vec<u8>, u32) {
        let mut encoder = flate2::write::DeflateEncoder::new(Vec::new(), flate2::Compression::fast());
        encoder.write_all(bytes).unwrap();
        let mut crc = Crc::new();
        crc.update(bytes);
        (encoder.finish().unwrap(), crc.sum())
    }

    #[test]
    fn a_wrong_size_or_checksum_is_damage() {
        let (stream, checksum) = deflated(&content());
        assert_eq!(Packed::new(stream.clone(), 400_000, checksum).bytes(), Ok(&content()[..]));
        let half = stream[..stream.len() / 2].to_vec();
        for (stream, size, checksum) in [
            (&stream, 399_999, checksum),
            (&stream, 400_001, checksum),
            (&stream, 400_000, checksum + 1),
            (&half, 400_000, checksum),
        ] {
            assert_eq!(Packed::new(stream.clone(), size, checksum).bytes(), Err(Error::Packing));
        }
    }
}
