//! The table that `scripts/framework/table.py` generates. `docs/platforms.md` describes it.
//!
//! It is searched where it lies, so a run pays only for the chunks that it unpacks.

use crate::base::inflate;

const TABLE: &[u8] = include_bytes!("table.bin");
const ENTRY_BYTES: usize = 10;

/// A set of the reference packs that the table was made from, one bit for each.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Profiles(pub u16);

#[derive(Clone, Copy)]
pub struct Entry {
    pub value: u32,
    /// Those for which it holds.
    pub profiles: Profiles,
}

impl Profiles {
    pub fn meet(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

impl Entry {
    pub fn version(self) -> [u16; 4] {
        self.value.to_be_bytes().map(u16::from)
    }
}

/// The index, in order of hash, and the chunks behind it.
fn parts() -> (&'static [[u8; ENTRY_BYTES]], &'static [u8]) {
    let Some((count, rest)) = TABLE.split_first_chunk() else { return (&[], &[]) };
    let (index, chunks) = rest.split_at_checked(u32::from_le_bytes(*count) as usize * ENTRY_BYTES).unwrap_or_default();
    (index.as_chunks().0, chunks)
}

/// FNV-1a, of the key in lower case.
fn hash(key: &[&str]) -> u32 {
    let mut hash = 0x811C_9DC5_u32;
    for part in key {
        for byte in part.bytes() {
            hash = (hash ^ u32::from(byte.to_ascii_lowercase())).wrapping_mul(0x0100_0193);
        }
    }
    hash
}

/// The key is given in parts. Its entries come in order of value.
pub(super) fn entries(key: &[&str]) -> impl Iterator<Item = Entry> + Clone + use<> {
    let (wanted, (index, _)) = (hash(key), parts());
    let hash_of = |&[a, b, c, d, ..]: &[u8; ENTRY_BYTES]| u32::from_le_bytes([a, b, c, d]);
    let start = index.partition_point(|entry| hash_of(entry) < wanted);
    index[start..].iter().take_while(move |entry| hash_of(entry) == wanted).map(|&[.., a, b, c, d, low, high]| Entry {
        value: u32::from_le_bytes([a, b, c, d]),
        profiles: Profiles(u16::from_le_bytes([low, high])),
    })
}

/// The chunk that holds a top-level type and those nested in it, with the profiles whose base library has the type.
pub fn chunks_with_type(namespace: &str, name: &str) -> impl Iterator<Item = Entry> + use<> {
    entries(&["type/", namespace, ".", name])
}

/// The chunks with extension methods of this name, in the namespaces that the SDK imports by default.
pub fn chunks_with_extension(name: &str) -> impl Iterator<Item = Entry> + use<> {
    entries(&["extension/", name])
}

pub fn chunk_count() -> u32 {
    entries(&["chunks/"]).next().map_or(0, |entry| entry.value)
}

/// Its rows, as `metadata::rows` reads them.
pub fn chunk(number: u32) -> Option<Vec<u8>> {
    let start = entries(&["chunk/", &number.to_string()]).next()?.value;
    let (_, chunks) = parts();
    let (size, deflated) = chunks.get(start as usize..)?.split_first_chunk()?;
    inflate(deflated, u32::from_le_bytes(*size).into()).ok()?
}

#[cfg(test)]
mod tests {
    #[test]
    fn it_adds_at_most_two_megabytes_to_the_program() {
        assert!(super::TABLE.len() <= 2_000_000);
    }
}
