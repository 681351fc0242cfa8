use std::fmt;

use sha1::{Digest, Sha1};

use super::schema::Column;
use super::{AssemblyName, Metadata, Result, col, flags};
use crate::base::SimpleName;
use crate::base::text::hex;
use crate::platform::is_framework_assembly;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Version(pub [u16; 4]);

impl Version {
    /// Up to four numbers; those left out are zero.
    pub fn parse(text: &str) -> Option<Self> {
        let mut version = Self::default();
        for (index, part) in text.trim().split('.').enumerate() {
            *version.0.get_mut(index)? = part.parse().ok()?;
        }
        Some(version)
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let [major, minor, build, revision] = self.0;
        write!(f, "{major}.{minor}.{build}.{revision}")
    }
}

/// The name under which an assembly is defined or asked for.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Identity {
    pub name: SimpleName,
    pub version: Version,
    /// Empty for the neutral culture.
    pub culture: String,
    pub key_token: Option<String>,
}

impl Identity {
    pub fn assembly_name(&self) -> AssemblyName {
        let is_framework = is_framework_assembly(&self.name, self.key_token.as_deref());
        AssemblyName { name: self.name.clone(), is_framework }
    }

    pub(super) fn of_assembly(metadata: &Metadata) -> Result<Self> {
        use col::Assembly::*;
        let version = [MajorVersion, MinorVersion, BuildNumber, RevisionNumber];
        Self::read(metadata, 1, version, [Name, Culture], key_token(metadata.blob(PublicKey, 1)?, true))
    }

    /// From a row of the AssemblyRef table.
    pub fn of_reference(metadata: &Metadata, row: u32) -> Result<Self> {
        use col::AssemblyRef::*;
        let is_full_key = metadata.number(Flags, row)? & flags::assembly::FULL_PUBLIC_KEY != 0;
        let version = [MajorVersion, MinorVersion, BuildNumber, RevisionNumber];
        Self::read(
            metadata,
            row,
            version,
            [Name, Culture],
            key_token(metadata.blob(PublicKeyOrToken, row)?, is_full_key),
        )
    }

    fn read<C: Column>(
        metadata: &Metadata,
        row: u32,
        numbers: [C; 4],
        [name, culture]: [C; 2],
        key_token: Option<String>,
    ) -> Result<Self> {
        let mut version = Version::default();
        for (part, column) in version.0.iter_mut().zip(numbers) {
            *part = metadata.number(column, row)? as u16;
        }
        let mut culture = metadata.string(culture, row)?.into_owned();
        if culture == "neutral" {
            culture.clear();
        }
        Ok(Self { name: metadata.string(name, row)?.into(), version, culture, key_token })
    }
}

/// The last eight bytes of the key's SHA-1, reversed (ECMA-335 II.6.3).
fn key_token(key: &[u8], is_full_key: bool) -> Option<String> {
    if key.is_empty() {
        return None;
    }
    if !is_full_key {
        return Some(hex(key.get(..8).unwrap_or(key)));
    }
    let token: Vec<_> = Sha1::digest(key).iter().rev().take(8).copied().collect();
    Some(hex(&token))
}

impl fmt::Display for Identity {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let culture = if self.culture.is_empty() { "neutral" } else { &self.culture };
        let token = self.key_token.as_deref().unwrap_or("null");
        write!(f, "{}, Version={}, Culture={culture}, PublicKeyToken={token}", self.name, self.version)
    }
}
