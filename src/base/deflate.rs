//! Raw deflate streams (RFC 1951), as packages, embedded PDBs and the built-in table have them.

use std::io;

use super::file;

/// `None` unless the stream holds exactly `size` bytes. What follows its end is ignored.
pub fn inflate(deflated: &[u8], size: u64) -> io::Result<Option<Vec<u8>>> {
    // With room for one byte more, a stream that is longer than it says shows.
    let mut bytes = file::buffer(size + 1)?;
    let has_ended = inflate_into(&mut bytes, deflated);
    Ok(if has_ended && bytes.len() as u64 == size { Some(bytes) } else { None })
}

/// Fills no more than the buffer's capacity, and tells whether the stream has ended.
#[cfg(feature = "libdeflate")]
fn inflate_into(bytes: &mut Vec<u8>, deflated: &[u8]) -> bool {
    bytes.resize(bytes.capacity(), 0);
    let Ok(length) = libdeflater::Decompressor::new().deflate_decompress(deflated, bytes) else { return false };
    bytes.truncate(length);
    true
}

#[cfg(not(feature = "libdeflate"))]
fn inflate_into(bytes: &mut Vec<u8>, deflated: &[u8]) -> bool {
    let status = flate2::Decompress::new(false).decompress_vec(deflated, bytes, flate2::FlushDecompress::Finish);
    matches!(status, Ok(flate2::Status::StreamEnd))
}
