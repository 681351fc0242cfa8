//! The bytes of an image, on disk, in memory or in an archive.

use std::borrow::Cow;
use std::fs::File;
use std::io::{BufReader, Read};
use std::path::PathBuf;
use std::sync::Arc;

use super::{Error, Packed, Result};
use crate::base::{file, limits};

/// All the headers of most images are within this, and so take one read.
const BUFFER_BYTES: usize = 4096;

/// Where an image's bytes are. A file is read in parts, as most of it is never needed.
#[derive(Debug, Clone)]
pub enum Source {
    File(PathBuf),
    Memory(Arc<Vec<u8>>),
    Packed(Arc<Packed>),
}

pub(super) enum Parts<'a> {
    File { reader: BufReader<File>, position: u64, size: u64 },
    Memory(&'a [u8]),
}

impl Source {
    pub(super) fn open(&self) -> Result<Parts<'_>> {
        Ok(match self {
            Self::File(path) => {
                let (file, size) = file::open(path)?;
                Parts::File { reader: BufReader::with_capacity(BUFFER_BYTES, file), position: 0, size }
            }
            Self::Memory(bytes) => Parts::Memory(bytes),
            Self::Packed(packed) => Parts::Memory(packed.bytes()?),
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
            Self::File { size, .. } => *size,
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
            Self::File { reader, position, .. } => {
                let mut bytes = file::buffer(length)?;
                reader.seek_relative(offset.cast_signed() - position.cast_signed())?;
                *position = offset + reader.take(length).read_to_end(&mut bytes)? as u64;
                if bytes.len() as u64 == length { Ok(Cow::Owned(bytes)) } else { Err(truncated) }
            }
        }
    }
}
