//! Turns a chunk of the built-in table into metadata, which is then read like any other.
//!
//! A chunk is rows of ECMA-335 II.22 in reading order, with their strings and blobs in place. Each run of rows says
//! which profiles have it. `docs/platforms.md` describes the format.

use super::schema::Kind;
use super::tables::tag_bits;
use super::{Reader, Result, Table};
use crate::platform::table::Profiles;

const PROFILES_FOLLOW: u8 = 0xFE;
const NO_TABLE: u8 = 0xFF;
const TABLES: usize = 64;

struct Builder {
    tables: [Vec<u8>; TABLES],
    counts: [u32; TABLES],
    strings: Vec<u8>,
    blobs: Vec<u8>,
}

/// The rows that `profile` has. No cell takes more than four bytes for each one that it was read from.
pub fn metadata(chunk: &[u8], profile: Profiles) -> Result<Vec<u8>> {
    let tables = std::array::from_fn(|_| Vec::new());
    let mut builder = Builder { tables, counts: [0; TABLES], strings: vec![0], blobs: vec![0] };
    let mut reader = Reader::new(chunk, "built-in table", 0);
    let mut is_wanted = true;
    while !reader.is_at_end() {
        match reader.byte()? {
            PROFILES_FOLLOW => is_wanted = Profiles(reader.compressed()? as u16).meet(profile),
            id => builder.add_row(table(id, &reader)?, &mut reader, is_wanted)?,
        }
    }
    Ok(builder.finish())
}

fn table(id: u8, reader: &Reader) -> Result<Table> {
    Table::from_id(id.into()).ok_or_else(|| reader.damaged())
}

impl Builder {
    fn add_row(&mut self, table: Table, reader: &mut Reader, is_wanted: bool) -> Result<()> {
        for &(_, kind) in table.columns() {
            let cell = self.cell(kind, reader)?.to_le_bytes();
            if is_wanted {
                self.tables[table as usize].extend(if matches!(kind, Kind::U16) { &cell[..2] } else { &cell[..] });
            }
        }
        self.counts[table as usize] += u32::from(is_wanted);
        Ok(())
    }

    fn cell(&mut self, kind: Kind, reader: &mut Reader) -> Result<u32> {
        Ok(match kind {
            Kind::U16 | Kind::U32 | Kind::Guid => reader.compressed()?,
            Kind::Str => {
                let start = self.strings.len();
                self.strings.extend(reader.until_nul()?);
                self.strings.push(0);
                start as u32
            }
            Kind::Blob => {
                let (start, mut with_length) = (self.blobs.len(), reader.clone());
                let length = reader.compressed()?;
                reader.take(length as usize)?;
                self.blobs.extend(with_length.take(reader.position() - with_length.position())?);
                start as u32
            }
            // Whatever follows belongs to this row.
            Kind::List(target) => self.counts[target as usize] + 1,
            Kind::Row(_) => self.token(reader)?.map_or(0, |(_, row)| row),
            Kind::Coded(tables) => {
                let Some((table, row)) = self.token(reader)? else { return Ok(0) };
                let tag = tables.iter().position(|it| *it == Some(table)).ok_or_else(|| reader.damaged())?;
                row << tag_bits(tables) | tag as u32
            }
        })
    }

    /// Row 0 stands for the latest row of its table.
    fn token(&self, reader: &mut Reader) -> Result<Option<(Table, u32)>> {
        let table = match reader.byte()? {
            NO_TABLE => return Ok(None),
            id => table(id, reader)?,
        };
        let row = reader.compressed()?;
        Ok(Some((table, if row == 0 { self.counts[table as usize] } else { row })))
    }

    /// The metadata root of II.24.2.1. A stream named `#JTD` says that every index takes four bytes.
    fn finish(self) -> Vec<u8> {
        let present = (0..TABLES).filter(|&id| self.counts[id] > 0);
        let mut tables = vec![0; 8];
        tables.extend(present.clone().map(|id| 1u64 << id).sum::<u64>().to_le_bytes());
        tables.extend([0; 8]);
        tables.extend(present.flat_map(|id| self.counts[id].to_le_bytes()));
        for rows in &self.tables {
            tables.extend(rows);
        }

        let streams = [("#~", tables), ("#Strings", self.strings), ("#Blob", self.blobs), ("#JTD", Vec::new())];
        let padded = |name: &str| (name.len() + 1).next_multiple_of(4);
        let mut root = b"BSJB\x01\0\x01\0\0\0\0\0\0\0\0\0\0\0\x04\0".to_vec();
        let mut offset = root.len() + streams.iter().map(|(name, _)| 8 + padded(name)).sum::<usize>();
        for (name, bytes) in &streams {
            root.extend([offset, bytes.len()].into_iter().flat_map(|number| (number as u32).to_le_bytes()));
            root.extend(name.bytes().chain([0; 4]).take(padded(name)));
            offset += bytes.len();
        }
        for (_, bytes) in &streams {
            root.extend(bytes);
        }
        root
    }
}
