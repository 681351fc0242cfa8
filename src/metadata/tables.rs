//! The table stream (ECMA-335 II.24.2.6): where each cell is, and what it points to.

use std::borrow::Cow;
use std::ops::{Range, RangeInclusive};
use std::sync::OnceLock;

use super::heaps::Heaps;
use super::schema::{Column, Kind};
use super::{Error, Reader, Result, Table, Token};

const TABLES: usize = 64;
const MOST_COLUMNS: usize = 9;
const NO_TAG: u8 = u8::MAX;
const WIDE_STRINGS: u8 = 0x1;
const WIDE_GUIDS: u8 = 0x2;
const WIDE_BLOBS: u8 = 0x4;
const EXTRA_DATA: u8 = 0x40;

#[derive(Debug, Default)]
struct Layout {
    rows: u32,
    start: usize,
    row_size: usize,
    cells: [Cell; MOST_COLUMNS],
    /// Boxed, as few tables and columns need any.
    owners: OnceLock<Box<[OnceLock<Box<Owners>>; MOST_COLUMNS]>>,
}

/// Where a column is within a row.
#[derive(Debug, Clone, Copy, Default)]
struct Cell {
    offset: u8,
    /// Four bytes, not two.
    is_wide: bool,
}

/// For one column, the rows that point at each token, as linked lists. The table need not be sorted.
#[derive(Debug)]
struct Owners {
    /// By table, its tag in the column.
    tags: [u8; TABLES],
    /// By tag, then by row.
    first: Vec<Vec<u32>>,
    next: Vec<u32>,
}

/// The rows that a list column names.
#[derive(Default)]
pub struct List<'m> {
    run: Range<u32>,
    /// Edit-and-continue puts a table of pointers in between.
    pointers: Option<(&'m Metadata, Table)>,
}

impl Iterator for List<'_> {
    type Item = u32;

    #[inline]
    fn next(&mut self) -> Option<u32> {
        let row = self.run.next()?;
        Some(self.pointers.map_or(row, |(metadata, table)| metadata.cell(table.row(row), 0).unwrap_or(0)))
    }
}

/// The streams and tables of one module or portable PDB.
#[derive(Debug)]
pub struct Metadata {
    pub heaps: Heaps,
    layouts: Vec<Layout>,
}

impl Metadata {
    pub fn read(bytes: Vec<u8>) -> Result<Self> {
        let heaps = Heaps::read(bytes)?;
        let range = heaps.range("#~").or_else(|| heaps.range("#-"));
        let range = range.ok_or(Error::Damaged { what: "metadata header, which lists no tables,", offset: 0 })?;
        let mut reader = Reader::new(heaps.bytes.get(range.clone()).unwrap_or_default(), "table stream", range.start);
        let (_version, heap_sizes, _reserved) = (reader.take(6)?, reader.byte()?, reader.byte()?);
        let (present, _sorted): (u64, u64) = (reader.read()?, reader.read()?);
        let rows = row_counts(&mut reader, present)?;
        if heap_sizes & EXTRA_DATA != 0 {
            reader.take(4)?;
        }
        let widths = Widths { heap_sizes, rows: indexed_rows(&heaps, rows)?, all_wide: heaps.range("#JTD").is_some() };

        let mut layouts = Vec::with_capacity(TABLES);
        for (id, rows) in (0..).zip(rows) {
            let mut layout = Layout { rows, start: range.start + reader.position(), ..Layout::default() };
            let columns = match Table::from_id(id) {
                Some(table) => table.columns(),
                None if rows == 0 => &[],
                None => return Err(reader.damaged()),
            };
            for (cell, &(_, kind)) in layout.cells.iter_mut().zip(columns) {
                *cell = Cell { offset: layout.row_size as u8, is_wide: widths.is_wide(kind) };
                layout.row_size += if cell.is_wide { 4 } else { 2 };
            }
            reader.take(layout.row_size.saturating_mul(rows as usize))?;
            layouts.push(layout);
        }
        let metadata = Self { heaps, layouts };
        metadata.refuse_overlapping_lists()?;
        Ok(metadata)
    }

    /// Runs that overlap would let a small file describe a huge surface.
    fn refuse_overlapping_lists(&self) -> Result<()> {
        for &table in Table::ALL {
            for (column, &(_, kind)) in table.columns().iter().enumerate() {
                let Kind::List(target) = kind else { continue };
                let rows = self.listed_rows(target);
                let starts = self.cells(table, column);
                let runs = starts.clone().zip(starts.skip(1)).filter(|&(_, end)| end <= rows + 1);
                if runs.map(|(start, end)| u64::from(end.saturating_sub(start))).sum::<u64>() > 3 * u64::from(rows) {
                    return Err(table.row(1).damaged("overlapping lists, starting"));
                }
            }
        }
        Ok(())
    }

    fn layout(&self, table: Table) -> &Layout {
        &self.layouts[table as usize]
    }

    pub fn row_count(&self, table: Table) -> u32 {
        self.layout(table).rows
    }

    pub fn rows(&self, table: Table) -> RangeInclusive<u32> {
        1..=self.row_count(table)
    }

    /// The raw number in one column of a row.
    #[inline(always)]
    pub fn cell(&self, token: Token, column: usize) -> Result<u32> {
        let layout = self.layout(token.table);
        let value = token.row.checked_sub(1).filter(|&index| index < layout.rows).and_then(|index| {
            let &Cell { offset, is_wide } = layout.cells.get(column)?;
            read_cell(
                self.heaps.bytes.get(layout.start + index as usize * layout.row_size + usize::from(offset)..)?,
                is_wide,
            )
        });
        value.ok_or_else(|| token.damaged("something points past the end, to a value"))
    }

    /// A whole column, in table order.
    fn cells(&self, table: Table, column: usize) -> impl DoubleEndedIterator<Item = u32> + Clone {
        let layout = self.layout(table);
        let Cell { offset, is_wide } = layout.cells[column];
        let bytes = self.heaps.bytes.get(layout.start..layout.start + layout.rows as usize * layout.row_size);
        let rows = bytes.unwrap_or_default().chunks_exact(layout.row_size.max(1));
        rows.map(move |row| read_cell(&row[usize::from(offset)..], is_wide).unwrap_or(0))
    }

    #[inline]
    pub fn number<C: Column>(&self, column: C, row: u32) -> Result<u32> {
        self.cell(C::TABLE.row(row), column.index())
    }

    pub fn string<C: Column>(&self, column: C, row: u32) -> Result<Cow<'_, str>> {
        self.heaps.string(self.number(column, row)?)
    }

    pub fn blob<C: Column>(&self, column: C, row: u32) -> Result<&[u8]> {
        self.heaps.blob(self.number(column, row)?)
    }

    #[inline]
    pub fn blob_reader<C: Column>(&self, column: C, row: u32, what: &'static str) -> Result<Reader<'_>> {
        let index = self.number(column, row)?;
        Ok(Reader::new(self.heaps.blob(index)?, what, index as usize))
    }

    #[inline(always)]
    pub fn token<C: Column>(&self, column: C, row: u32) -> Result<Token> {
        self.token_at(C::TABLE.row(row), column.index())
    }

    #[inline(always)]
    pub fn token_at(&self, owner: Token, column: usize) -> Result<Token> {
        let value = self.cell(owner, column)?;
        let token = owner.table.columns().get(column).and_then(|&(_, kind)| target_of(kind, value));
        token.ok_or_else(|| owner.damaged("an index into no table"))
    }

    /// The rows of a list column, such as a type's methods.
    #[inline(always)]
    pub fn list<C: Column>(&self, column: C, row: u32) -> Result<List<'_>> {
        let owner = C::TABLE.row(row);
        let Some(&(_, Kind::List(target))) = C::TABLE.columns().get(column.index()) else {
            return Err(owner.damaged("not a list"));
        };
        let pointers = target.pointers().filter(|&table| self.row_count(table) > 0);
        Ok(List { run: self.run(owner, column.index(), target)?, pointers: pointers.map(|table| (self, table)) })
    }

    #[inline(always)]
    fn listed_rows(&self, target: Table) -> u32 {
        let pointers = target.pointers().map_or(0, |table| self.row_count(table));
        if pointers > 0 { pointers } else { self.row_count(target) }
    }

    #[inline(always)]
    fn run(&self, owner: Token, column: usize, target: Table) -> Result<Range<u32>> {
        let past_end = self.listed_rows(target) + 1;
        // With 65,535 rows the index is still two bytes, so "past the end" wraps round to 0.
        let start_of = |row| {
            let start = self.cell(owner.table.row(row), column)?;
            Ok::<_, Error>(if start == 0 && matches!(past_end, 1 | 0x1_0000) { past_end } else { start })
        };
        let start = start_of(owner.row)?;
        let end = if owner.row == self.row_count(owner.table) { past_end } else { start_of(owner.row + 1)? };
        if start == 0 || start > end || end > past_end {
            return Err(owner.damaged("a list of members is out of order"));
        }
        Ok(start..end)
    }

    /// The rows whose `column` points at `owner`, in table order.
    pub fn rows_of<C: Column>(&self, column: C, owner: Token) -> impl Iterator<Item = u32> {
        let by_column = self.layout(C::TABLE).owners.get_or_init(Box::default);
        let owners = by_column[column.index()].get_or_init(|| Box::new(self.owners(C::TABLE, column.index())));
        let tag = usize::from(owners.tags[owner.table as usize]);
        let first = owners.first.get(tag).and_then(|rows| rows.get(owner.row as usize));
        let listed = |row: Option<&u32>| row.copied().filter(|&row| row != 0);
        std::iter::successors(listed(first), move |&row| listed(owners.next.get(row as usize)))
    }

    fn owners(&self, table: Table, column: usize) -> Owners {
        let (targets, bits) = match table.columns()[column] {
            (_, Kind::Coded(tables)) => (tables.to_vec(), tag_bits(tables)),
            (_, Kind::Row(target)) => (vec![Some(target)], 0),
            _ => (Vec::new(), 0),
        };
        let (mut by_tag, mut next) = (vec![Vec::new(); targets.len()], vec![0; self.row_count(table) as usize + 1]);
        let mut row = self.row_count(table) as usize;
        for value in self.cells(table, column).rev() {
            let tag = (value & ((1 << bits) - 1)) as usize;
            if let Some(rows) = by_tag.get_mut(tag) {
                if rows.is_empty() {
                    *rows = vec![0; targets[tag].map_or(0, |target| self.row_count(target)) as usize + 1];
                }
                if let Some(first) = rows.get_mut((value >> bits) as usize) {
                    next[row] = std::mem::replace(first, row as u32);
                }
            }
            row -= 1;
        }

        let mut tags = [NO_TAG; TABLES];
        for (tag, target) in (0..).zip(targets) {
            if let Some(target) = target {
                tags[target as usize] = tag;
            }
        }
        Owners { tags, first: by_tag, next }
    }
}

#[inline]
fn read_cell(bytes: &[u8], is_wide: bool) -> Option<u32> {
    Some(if is_wide {
        u32::from_le_bytes(*bytes.first_chunk()?)
    } else {
        u16::from_le_bytes(*bytes.first_chunk()?).into()
    })
}

#[inline(always)]
fn target_of(kind: Kind, value: u32) -> Option<Token> {
    match kind {
        Kind::Row(table) | Kind::List(table) => Some(table.row(value)),
        Kind::Coded(tables) => {
            let bits = tag_bits(tables);
            let table = tables.get((value & ((1 << bits) - 1)) as usize).copied().flatten();
            table.map(|table| table.row(value >> bits))
        }
        _ => None,
    }
}

fn row_counts(reader: &mut Reader, present: u64) -> Result<[u32; TABLES]> {
    let mut counts = [0; TABLES];
    for (_, count) in counts.iter_mut().enumerate().filter(|(id, _)| present >> id & 1 == 1) {
        *count = reader.read()?;
        if *count > 0xFF_FFFF {
            return Err(reader.damaged());
        }
    }
    Ok(counts)
}

/// A PDB's indexes point into its assembly's tables too, whose sizes it records.
fn indexed_rows(heaps: &Heaps, mut rows: [u32; TABLES]) -> Result<[u32; TABLES]> {
    if let Some(stream) = heaps.stream("#Pdb") {
        let mut reader = Reader::new(stream, "PDB stream", 0);
        let (_id_and_entry_point, present) = (reader.take(24)?, reader.read()?);
        for (own, external) in rows.iter_mut().zip(row_counts(&mut reader, present)?) {
            *own = external.max(*own);
        }
    }
    Ok(rows)
}

pub(super) fn tag_bits(tables: &[Option<Table>]) -> u32 {
    tables.len().next_power_of_two().trailing_zeros()
}

struct Widths {
    heap_sizes: u8,
    rows: [u32; TABLES],
    /// An edit-and-continue delta uses four bytes for every index.
    all_wide: bool,
}

impl Widths {
    fn is_wide(&self, kind: Kind) -> bool {
        let exceeds = |table: Table, bits: u32| self.rows[table as usize] >= 1 << bits;
        match kind {
            Kind::U16 => false,
            Kind::U32 => true,
            _ if self.all_wide => true,
            Kind::Str => self.heap_sizes & WIDE_STRINGS != 0,
            Kind::Guid => self.heap_sizes & WIDE_GUIDS != 0,
            Kind::Blob => self.heap_sizes & WIDE_BLOBS != 0,
            Kind::Row(table) => exceeds(table, 16),
            Kind::List(table) => exceeds(table, 16) || table.pointers().is_some_and(|table| exceeds(table, 16)),
            Kind::Coded(tables) => tables.iter().flatten().any(|&table| exceeds(table, 16 - tag_bits(tables))),
        }
    }
}
