//! Portable PDBs: which source line an IL offset comes from.

use std::collections::BTreeMap;

use goblin::pe::debug::ImageDebugDirectory;

use super::{Error, Metadata, Module, Reader, Result, Table, col};
use crate::base::{inflate, limits};

const CODE_VIEW: u32 = 2;
const EMBEDDED_PDB: u32 = 17;
const ENTRY_SIZE: usize = 28;
const MOST_ENTRIES: u64 = 32;
/// CC110556-A091-4D38-9FEC-25AB9A351A6A.
const SOURCE_LINK: [u8; 16] =
    [0x56, 0x05, 0x11, 0xCC, 0x91, 0xA0, 0x38, 0x4D, 0x9F, 0xEC, 0x25, 0xAB, 0x9A, 0x35, 0x1A, 0x6A];

/// 932E74BC-DBA9-4478-8D46-0F32A7BAB3D3.
const TYPE_DEFINITION_DOCUMENTS: [u8; 16] =
    [0xBC, 0x74, 0x2E, 0x93, 0xA9, 0xDB, 0x78, 0x44, 0x8D, 0x46, 0x0F, 0x32, 0xA7, 0xBA, 0xB3, 0xD3];

/// What an image's debug directory says of its symbols.
#[derive(Debug, Default)]
pub struct DebugDirectory {
    /// The GUID and the stamp, as the matching PDB has them.
    pub pdb_id: Option<Vec<u8>>,
    /// Where the compiler wrote it.
    pub pdb_path: Option<String>,
    pub embedded: Option<Vec<u8>>,
}

impl Module {
    pub fn debug_directory(&self) -> Result<DebugDirectory> {
        let (directory, mut parts) = (self.image.debug_directory, self.source.open()?);
        let offset = self.image.locate(directory.virtual_address, "debug directory address")?;
        let entries =
            parts.read(offset, u64::from(directory.size).min(MOST_ENTRIES * ENTRY_SIZE as u64), "debug directory")?;
        let mut found = DebugDirectory::default();
        for entry in entries.chunks_exact(ENTRY_SIZE) {
            let entry: ImageDebugDirectory = Reader::new(entry, "debug directory", 0).read()?;
            if !matches!(entry.data_type, CODE_VIEW | EMBEDDED_PDB) {
                continue;
            }
            let offset = self.image.locate(entry.address_of_raw_data, "debug data address")?;
            let data = parts.read(offset, entry.size_of_data.into(), "debug data")?;
            let mut reader = Reader::new(&data, "debug data", offset as usize);
            match reader.take(4)? {
                // A ReadyToRun image lists its native symbols first, so the last entry is the managed one.
                b"RSDS" => {
                    found.pdb_id = Some([reader.take(16)?, &entry.time_date_stamp.to_le_bytes()].concat());
                    let path = reader.take(4).and_then(|_age| reader.until_nul());
                    found.pdb_path = path.ok().map(|path| String::from_utf8_lossy(path).into_owned());
                }
                b"MPDB" if found.embedded.is_none() => {
                    let size = u64::from(reader.read::<u32>()?);
                    let limit = limits::ENTRY_BYTES.min(limits::MIB + data.len() as u64 * limits::COMPRESSION_RATIO);
                    if size <= limit {
                        found.embedded = inflate(reader.rest(), size)?;
                    }
                }
                _ => {}
            }
        }
        Ok(found)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct SequencePoint {
    pub offset: u32,
    pub document: u32,
    pub line: u32,
}

#[derive(Debug)]
pub struct Pdb(Metadata);

impl Pdb {
    pub fn read(bytes: Vec<u8>) -> Result<Self> {
        Metadata::read(bytes).map(Self)
    }

    pub fn id(&self) -> Option<&[u8]> {
        self.0.heaps.stream("#Pdb")?.get(..20)
    }

    /// The method that holds the code of an iterator or async method.
    pub fn move_next_of(&self, method: u32) -> Option<u32> {
        use col::StateMachineMethod::{KickoffMethod, MoveNextMethod};
        let row =
            self.0.rows(Table::StateMachineMethod).find(|&row| self.0.number(KickoffMethod, row) == Ok(method))?;
        self.0.number(MoveNextMethod, row).ok()
    }

    /// The visible sequence points of a method, in IL order.
    pub fn sequence_points(&self, method: u32) -> Result<Vec<SequencePoint>> {
        let mut points: Vec<SequencePoint> = Vec::new();
        let mut reader = self.0.blob_reader(col::MethodDebugInformation::SequencePoints, method, "sequence points")?;
        if reader.is_at_end() {
            return Ok(points);
        }
        let _locals = reader.compressed()?;
        let mut document = match self.0.number(col::MethodDebugInformation::Document, method)? {
            0 => reader.compressed()?,
            document => document,
        };
        let mut position: Option<u32> = None;
        while !reader.is_at_end() {
            let delta = reader.compressed()?;
            if delta == 0 && position.is_some() {
                document = reader.compressed()?;
                continue;
            }
            let offset = *position.insert(position.unwrap_or(0).saturating_add(delta));
            let (lines, columns) = (reader.compressed()?, reader.compressed()?);
            if lines == 0 && columns == 0 {
                continue;
            }
            let line = match points.last() {
                Some(previous) => previous.line.saturating_add_signed(reader.compressed_signed()?),
                None => reader.compressed()?,
            };
            let _column = reader.compressed()?;
            points.push(SequencePoint { offset, document, line });
        }
        Ok(points)
    }

    /// The first document of a type that has no code, by its row.
    pub fn document_of_type(&self, ty: u32) -> Option<u32> {
        use col::CustomDebugInformation::{Kind, Parent, Value};
        let is_its = |row: u32| self.0.token(Parent, row) == Ok(Table::TypeDef.row(ty));
        let kind = |row| self.0.heaps.guid(self.0.number(Kind, row)?);
        let mut rows = self.0.rows(Table::CustomDebugInformation);
        let row = rows.find(|&row| is_its(row) && kind(row) == Ok(TYPE_DEFINITION_DOCUMENTS))?;
        self.0.blob_reader(Value, row, "documents of a type").ok()?.compressed().ok()
    }

    /// A PDB stores a path as a list of parts and a separator.
    pub fn document_path(&self, document: u32) -> Result<String> {
        let mut reader = self.0.blob_reader(col::Document::Name, document, "document name")?;
        let separator = reader.byte()?;
        let mut path = Vec::new();
        while !reader.is_at_end() {
            path.extend_from_slice(self.0.heaps.blob(reader.compressed()?)?);
            if separator != 0 && !reader.is_at_end() {
                path.push(separator);
            }
            if path.len() > limits::NAME_BYTES {
                return Err(Error::Limit { what: "the length of a path", limit: limits::NAME_BYTES });
            }
        }
        Ok(String::from_utf8_lossy(&path).into_owned())
    }

    /// The folders that Source Link maps to a repository's root.
    pub fn repository_roots(&self) -> Vec<String> {
        #[derive(serde::Deserialize)]
        struct SourceLink {
            documents: BTreeMap<String, String>,
        }
        use col::CustomDebugInformation::{Kind, Value};
        let kind = |row| self.0.heaps.guid(self.0.number(Kind, row)?);
        let row = self.0.rows(Table::CustomDebugInformation).find(|&row| kind(row) == Ok(SOURCE_LINK));
        let link = row.and_then(|row| serde_json::from_slice::<SourceLink>(self.0.blob(Value, row).ok()?).ok());
        let patterns = link.map(|link| link.documents).unwrap_or_default().into_keys();
        patterns.filter_map(|pattern| pattern.strip_suffix('*').map(str::to_owned)).collect()
    }
}
