//! An entry of a zip archive, inflated only as far as it is read. What follows an assembly's metadata mostly never is.

use std::fmt;
use std::sync::{Mutex, PoisonError};

use flate2::{Crc, Decompress, FlushDecompress, Status};

use super::{Error, Result};
use crate::base::file;

/// A rest that is this short is inflated too, as only a whole entry can be held against its checksum.
const SHORT_REST: usize = 64 << 10;

pub struct Packed {
    size: usize,
    checksum: u32,
    progress: Mutex<Progress>,
}

struct Progress {
    deflated: Vec<u8>,
    /// There is none before the first read, nor after the last.
    inflater: Option<Decompress>,
    inflated: Vec<u8>,
    is_damaged: bool,
}

impl Packed {
    /// The size and the CRC-32 are those that the archive declares.
    pub fn new(deflated: Vec<u8>, size: u64, checksum: u32) -> Self {
        let progress = Progress { deflated, inflater: None, inflated: Vec::new(), is_damaged: false };
        Self { size: size as usize, checksum, progress: Mutex::new(progress) }
    }

    pub(super) fn size(&self) -> u64 {
        self.size as u64
    }

    pub(super) fn read(&self, start: usize, end: usize) -> Result<Vec<u8>> {
        let mut progress = self.progress.lock().unwrap_or_else(PoisonError::into_inner);
        if !progress.is_damaged && progress.inflated.len() < end {
            if progress.inflated.is_empty() {
                progress.inflated = file::buffer(self.size() + 1)?;
            }
            let is_sound =
                if end + SHORT_REST < self.size { progress.advance(end) } else { self.finish(&mut progress) };
            progress.is_damaged = !is_sound;
        }
        match progress.inflated.get(start..end) {
            Some(bytes) if !progress.is_damaged => Ok(bytes.to_vec()),
            _ => Err(Error::Packing),
        }
    }

    fn finish(&self, progress: &mut Progress) -> bool {
        // With room for one byte more, an entry that is longer than it says shows.
        let status = progress.inflate(self.size + 1);
        (progress.deflated, progress.inflater) = (Vec::new(), None);

        let mut crc = Crc::new();
        crc.update(&progress.inflated);
        status == Some(Status::StreamEnd) && progress.inflated.len() == self.size && crc.sum() == self.checksum
    }
}

impl Progress {
    fn advance(&mut self, end: usize) -> bool {
        self.inflate(end).is_some() && self.inflated.len() == end
    }

    /// Until there are `end` bytes, or the stream ends.
    fn inflate(&mut self, end: usize) -> Option<Status> {
        let inflater = self.inflater.get_or_insert_with(|| Decompress::new(false));
        let input = self.deflated.get(inflater.total_in() as usize..)?;
        let done = self.inflated.len();
        self.inflated.resize(end, 0);
        let status = inflater.decompress(input, &mut self.inflated[done..], FlushDecompress::None);
        self.inflated.truncate(inflater.total_out() as usize);
        status.ok()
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
    fn inflates_as_far_as_it_is_read() {
        let (content, (stream, checksum)) = (content(), deflated(&content()));
        let packed = Packed::new(stream, content.len() as u64, checksum);
        for (start, end, inflated) in [(0, 4, 4), (1000, 200_000, 200_000), (2, 9, 200_000), (0, 390_000, 400_000)] {
            assert_eq!(packed.read(start, end).unwrap(), content[start..end]);
            assert_eq!(packed.progress.lock().unwrap().inflated.len(), inflated);
        }
    }

    #[test]
    fn a_wrong_size_or_checksum_is_damage() {
        let (stream, checksum) = deflated(&content());
        let half = stream[..stream.len() / 2].to_vec();
        for (stream, size, checksum) in [
            (&stream, 399_999, checksum),
            (&stream, 400_001, checksum),
            (&stream, 400_000, checksum + 1),
            (&half, 400_000, checksum),
        ] {
            let packed = Packed::new(stream.clone(), size, checksum);
            assert_eq!(packed.read(0, 399_000), Err(Error::Packing));
            assert_eq!(packed.read(0, 4), Err(Error::Packing));
        }
    }
}
