use scroll::{Endian, LE, Pread, ctx::TryFromCtx};

use super::{Error, Result};

/// A cursor over one structure's bytes, whose errors name the structure and the offset.
#[derive(Debug, Clone)]
pub struct Reader<'a> {
    bytes: &'a [u8],
    position: usize,
    what: &'static str,
    /// Where the bytes start, in the file or in their heap.
    base: usize,
}

impl<'a> Reader<'a> {
    pub fn new(bytes: &'a [u8], what: &'static str, base: usize) -> Self {
        Self { bytes, position: 0, what, base }
    }

    #[cold]
    pub fn damaged(&self) -> Error {
        Error::Damaged { what: self.what, offset: self.base.saturating_add(self.position) }
    }

    pub fn position(&self) -> usize {
        self.position
    }

    pub fn rest(&self) -> &'a [u8] {
        self.bytes.get(self.position..).unwrap_or_default()
    }

    pub fn is_at_end(&self) -> bool {
        self.position >= self.bytes.len()
    }

    pub fn read<T: TryFromCtx<'a, Endian, Error = scroll::Error>>(&mut self) -> Result<T> {
        self.bytes.gread_with(&mut self.position, LE).map_err(|_| self.damaged())
    }

    pub fn peek(&self) -> Result<u8> {
        self.bytes.get(self.position).copied().ok_or_else(|| self.damaged())
    }

    pub fn byte(&mut self) -> Result<u8> {
        let byte = self.peek()?;
        self.position += 1;
        Ok(byte)
    }

    pub fn take(&mut self, length: usize) -> Result<&'a [u8]> {
        let taken = self.rest().get(..length).ok_or_else(|| self.damaged())?;
        self.position += length;
        Ok(taken)
    }

    pub fn until_nul(&mut self) -> Result<&'a [u8]> {
        let text = self.take(memchr::memchr(0, self.rest()).ok_or_else(|| self.damaged())?)?;
        self.position += 1;
        Ok(text)
    }

    pub fn align(&mut self, to: usize) {
        self.position = self.position.next_multiple_of(to);
    }

    /// ECMA-335 II.23.2.
    #[inline]
    pub fn compressed(&mut self) -> Result<u32> {
        let first = u32::from(self.byte()?);
        if first < 0x80 { Ok(first) } else { self.rest_of_compressed(first) }
    }

    fn rest_of_compressed(&mut self, first: u32) -> Result<u32> {
        let (high, more) = match first {
            0x80..0xC0 => (first & 0x3F, 1),
            0xC0..0xE0 => (first & 0x1F, 3),
            _ => return Err(self.damaged()),
        };
        Ok(self.take(more)?.iter().fold(high, |value, &byte| value << 8 | u32::from(byte)))
    }

    /// The sign is rotated into the lowest bit, within the width that the number is stored in.
    pub fn compressed_signed(&mut self) -> Result<i32> {
        let start = self.position;
        let raw = self.compressed()?.cast_signed();
        let bits = match self.position - start {
            1 => 6,
            2 => 13,
            _ => 28,
        };
        Ok((raw >> 1) - ((raw & 1) << bits))
    }

    /// A count of items that take at least a byte each, so the bytes must back it.
    pub fn count(&mut self) -> Result<usize> {
        let count = self.compressed()? as usize;
        if count > self.rest().len() { Err(self.damaged()) } else { Ok(count) }
    }

    /// Seven bits a byte, lowest first, as WebAssembly and .NET's `BinaryWriter` store lengths.
    pub fn leb128(&mut self) -> Result<usize> {
        let mut value = 0;
        for shift in [0, 7, 14, 21, 28] {
            let byte = self.byte()?;
            value |= usize::from(byte & 0x7F) << shift;
            if byte < 0x80 {
                return Ok(value);
            }
        }
        Err(self.damaged())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn compressed_integers_match_the_standard() {
        let reader = |bytes| Reader::new(bytes, "test", 0);
        assert_eq!(reader(&[0xAE, 0x57]).compressed(), Ok(0x2E57));
        assert_eq!(reader(&[0xDF, 0xFF, 0xFF, 0xFF]).compressed(), Ok(0x1FFF_FFFF));
        assert_eq!(reader(&[0x7B]).compressed_signed(), Ok(-3));
        assert_eq!(reader(&[0x80, 0x01]).compressed_signed(), Ok(-8192));
        assert_eq!(reader(&[0xC0, 0, 0, 1]).compressed_signed(), Ok(-268_435_456));
        assert!(reader(&[0xC0, 0]).compressed().is_err());
    }
}
