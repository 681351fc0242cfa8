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
/// The metadata root, with the headers of its four streams.
const HEADERS: usize = 84;

struct Builder {
    tables: [Vec<u8>; TABLES],
    counts: [u32; TABLES],
}

/// The rows that `profile` has. No cell takes more than four bytes for each one that it was read from.
pub fn metadata(chunk: &[u8], profile: Profiles) -> Result<Vec<u8>> {
    let tables = std::array::from_fn(|_| Vec::new());
    let mut builder = Builder { tables, counts: [0; TABLES] };
    let mut reader = Reader::new(chunk, "built-in table", 0);
    let mut is_wanted = true;
    while !reader.is_at_end() {
        match reader.byte()? {
            PROFILES_FOLLOW => is_wanted = Profiles(reader.compressed()? as u16).meet(profile),
            id => builder.add_row(table(id, &reader)?, &mut reader, is_wanted)?,
        }
    }
    Ok(builder.finish(chunk))
}

fn table(id: u8, reader: &Reader) -> Result<Table> {
    Table::from_id(id.into()).ok_or_else(|| reader.damaged())
}

impl Builder {
    fn add_row(&mut self, table: Table, reader: &mut Reader, is_wanted: bool) -> Result<()> {
        for &(_, kind) in table.columns() {
            let cell = self.cell(kind, reader)?.to_le_bytes();
            if is_wanted && matches!(kind, Kind::U16) {
                self.tables[table as usize].extend_from_slice(&cell[..2]);
            } else if is_wanted {
                self.tables[table as usize].extend_from_slice(&cell);
            }
        }
        self.counts[table as usize] += u32::from(is_wanted);
        Ok(())
    }

    fn cell(&self, kind: Kind, reader: &mut Reader) -> Result<u32> {
        Ok(match kind {
            Kind::U16 | Kind::U32 | Kind::Guid => reader.compressed()?,
            Kind::Str => {
                let start = reader.position();
                reader.until_nul()?;
                start as u32
            }
            Kind::Blob => {
                let start = reader.position();
                let length = reader.compressed()?;
                reader.take(length as usize)?;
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
    /// The chunk itself serves as both heaps.
    fn finish(self, chunk: &[u8]) -> Vec<u8> {
        let present = (0..TABLES).filter(|&id| self.counts[id] > 0);
        let mut tables = vec![0; 8];
        tables.extend(present.clone().map(|id| 1u64 << id).sum::<u64>().to_le_bytes());
        tables.extend([0; 8]);
        tables.extend(present.flat_map(|id| self.counts[id].to_le_bytes()));
        for rows in &self.tables {
            tables.extend(rows);
        }

        let heap = (HEADERS + tables.len(), chunk.len());
        let mut root = Vec::with_capacity(HEADERS + tables.len() + chunk.len());
        root.extend(b"BSJB\x01\0\x01\0\0\0\0\0\0\0\0\0\0\0\x04\0");
        for (name, (offset, size)) in
            [("#~", (HEADERS, tables.len())), ("#Strings", heap), ("#Blob", heap), ("#JTD", (0, 0))]
        {
            root.extend([offset, size].into_iter().flat_map(|number| (number as u32).to_le_bytes()));
            root.extend(name.bytes().chain([0; 4]).take((name.len() + 1).next_multiple_of(4)));
        }
        root.extend(tables);
        root.extend(chunk);
        root
    }
}
