//! The metadata root and its streams (ECMA-335 II.24.2).

use std::borrow::Cow;
use std::ops::Range;

use super::{Error, Reader, Result, Value};
use crate::base::limits;

#[derive(Debug)]
pub struct Heaps {
    pub bytes: Vec<u8>,
    pub runtime_version: String,
    pub streams: Vec<(String, Range<usize>)>,
    /// In the format of edit-and-continue.
    is_editable: bool,
    strings: Range<usize>,
    blobs: Range<usize>,
}

impl Heaps {
    pub fn read(bytes: Vec<u8>) -> Result<Self> {
        let mut reader = Reader::new(&bytes, "metadata header", 0);
        if !reader.take(12)?.starts_with(b"BSJB") {
            return Err(Error::Damaged { what: "metadata signature", offset: 0 });
        }
        let length: u32 = reader.read()?;
        let runtime_version = String::from_utf8_lossy(reader.take(length as usize)?).trim_end_matches('\0').to_owned();
        let (_flags, count): (u16, u16) = (reader.read()?, reader.read()?);
        let mut streams = Vec::new();
        for _ in 0..count {
            let (offset, size) = (reader.read::<u32>()? as usize, reader.read::<u32>()? as usize);
            let name = String::from_utf8_lossy(reader.until_nul()?).into_owned();
            reader.align(4);
            let end = offset.checked_add(size).filter(|&end| end <= bytes.len()).ok_or_else(|| reader.damaged())?;
            streams.push((name, offset..end));
        }
        let names = || streams.iter().map(|(name, _)| name.as_str());
        let is_editable =
            names().find(|name| matches!(*name, "#~" | "#-")) == Some("#-") || names().any(|name| name == "#Schema");
        let mut heaps = Self { bytes, runtime_version, streams, is_editable, strings: 0..0, blobs: 0..0 };
        heaps.strings = heaps.range("#Strings").unwrap_or_default();
        heaps.blobs = heaps.range("#Blob").unwrap_or_default();
        Ok(heaps)
    }

    /// The runtime has two readers, and obfuscators add decoy streams for those who take the wrong one.
    pub fn range(&self, name: &str) -> Option<Range<usize>> {
        let found = if self.is_editable {
            self.streams.iter().find(|(stream, _)| stream.eq_ignore_ascii_case(name))
        } else {
            self.streams.iter().rfind(|(stream, _)| stream == name)
        };
        found.map(|(_, range)| range.clone())
    }

    pub fn stream(&self, name: &str) -> Option<&[u8]> {
        self.bytes.get(self.range(name)?)
    }

    fn tail(&self, heap: &Range<usize>, index: u32) -> &[u8] {
        self.bytes.get(heap.start.saturating_add(index as usize)..heap.end).unwrap_or_default()
    }

    pub fn string(&self, index: u32) -> Result<Cow<'_, str>> {
        let text = self.string_bytes(index)?;
        Ok(std::str::from_utf8(text).map_or_else(|_| String::from_utf8_lossy(text), Cow::Borrowed))
    }

    /// Not checked for UTF-8, which is faster where names are only compared.
    #[inline]
    pub fn string_bytes(&self, index: u32) -> Result<&[u8]> {
        if index == 0 {
            return Ok(&[]);
        }
        let tail = self.tail(&self.strings, index);
        let window = tail.get(..=limits::NAME_BYTES).unwrap_or(tail);
        match memchr::memchr(0, window).and_then(|end| window.get(..end)) {
            Some(text) => Ok(text),
            None if window.len() > limits::NAME_BYTES => {
                Err(Error::Limit { what: "the length of a name", limit: limits::NAME_BYTES })
            }
            None => Err(Error::Damaged { what: "string heap", offset: index as usize }),
        }
    }

    /// Whether the string at `index` is this text. That needs no search for its end.
    #[inline]
    pub fn has_string(&self, index: u32, text: &[u8]) -> bool {
        if index == 0 {
            return text.is_empty();
        }
        matches!(self.tail(&self.strings, index).strip_prefix(text), Some([0, ..]))
    }

    #[inline]
    pub fn blob(&self, index: u32) -> Result<&[u8]> {
        if index == 0 {
            return Ok(&[]);
        }
        let mut reader = Reader::new(self.tail(&self.blobs, index), "blob heap", index as usize);
        let length = reader.compressed()?;
        reader.take(length as usize)
    }

    pub fn guid(&self, index: u32) -> Result<[u8; 16]> {
        let Some(position) = index.checked_sub(1) else { return Ok([0; 16]) };
        let (guids, _) = self.stream("#GUID").unwrap_or_default().as_chunks();
        guids.get(position as usize).copied().ok_or(Error::Damaged { what: "GUID heap", offset: position as usize })
    }

    /// The string that an `ldstr` instruction loads.
    pub fn user_string(&self, index: u32) -> Result<Value> {
        let heap = self.range("#US").unwrap_or_default();
        let mut reader = Reader::new(self.tail(&heap, index), "user string heap", index as usize);
        let length = reader.compressed()?;
        Ok(Value::from_utf16(reader.take(length as usize)?))
    }
}
