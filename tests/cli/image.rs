//! Writes assemblies that no compiler would: huge, unsorted, edited or cyclic. It shares nothing with the reader.

use std::collections::{BTreeMap, HashMap};

pub const TYPE_REF: u8 = 0x01;
pub const TYPE_DEF: u8 = 0x02;
pub const FIELD: u8 = 0x04;
pub const METHOD: u8 = 0x06;
pub const PARAM: u8 = 0x08;
pub const TYPE_SPEC: u8 = 0x1B;
pub const ASSEMBLY_REF: u8 = 0x23;
pub const PUBLIC: u32 = 0x1;
pub const PUBLIC_METHOD: u16 = 0x6;
/// An instance method that takes an `int` and returns nothing.
pub const TAKES_INT: &[u8] = &[0x20, 1, 0x01, 0x08];

/// A table and a row.
pub type Token = (u8, u32);

#[derive(Clone)]
pub enum Cell {
    U16(u16),
    U32(u32),
    Str(u32),
    Blob(u32),
    Row(Token),
    /// One of these tables.
    Coded(&'static [u8], Token),
}

pub struct Image {
    pub tables: BTreeMap<u8, Vec<Vec<Cell>>>,
    pub strings: Vec<u8>,
    pub blobs: Vec<u8>,
    pub table_stream: &'static str,
    pub object: Token,
    known_strings: HashMap<String, u32>,
}

pub fn compressed(number: u32) -> Vec<u8> {
    match number {
        0..0x80 => vec![number as u8],
        0x80..0x4000 => (number as u16 | 0x8000).to_be_bytes().to_vec(),
        _ => (number | 0xC000_0000).to_be_bytes().to_vec(),
    }
}

pub fn type_index(token: Token) -> Cell {
    Cell::Coded(&[TYPE_DEF, TYPE_REF, TYPE_SPEC], token)
}

/// `CLASS` and the type, as a signature has them.
pub fn class((table, row): Token) -> Vec<u8> {
    let tag = [TYPE_DEF, TYPE_REF, TYPE_SPEC].iter().position(|it| *it == table).unwrap_or(0);
    [vec![0x12], compressed(row << 2 | tag as u32)].concat()
}

impl Image {
    pub fn new(name: &str) -> Self {
        let (tables, known_strings) = Default::default();
        let mut image =
            Self { tables, strings: vec![0], blobs: vec![0], table_stream: "#~", object: (TYPE_REF, 1), known_strings };
        let [name, system, object] = [name, "System", "Object"].map(|it| image.string(it));
        image.add(0x00, [Cell::U16(0), name.clone(), Cell::U16(1), Cell::U16(0), Cell::U16(0)]);
        image.add(0x20, [Cell::U32(0), Cell::U32(1), Cell::U32(0), Cell::U32(0), Cell::Blob(0), name, Cell::Str(0)]);
        let core = image.reference("System.Runtime");
        image.add(TYPE_REF, [Cell::Coded(&[0x00, 0x1A, ASSEMBLY_REF, TYPE_REF], core), object, system]);
        image.define("<Module>", 0, (TYPE_DEF, 0));
        image
    }

    pub fn add<const N: usize>(&mut self, table: u8, row: [Cell; N]) -> Token {
        self.tables.entry(table).or_default().push(row.into());
        (table, self.rows(table))
    }

    pub fn rows(&self, table: u8) -> u32 {
        self.tables.get(&table).map_or(0, |rows| rows.len() as u32)
    }

    pub fn string(&mut self, text: &str) -> Cell {
        let index = self.known_strings.entry(text.to_owned()).or_insert_with(|| {
            self.strings.extend(text.bytes().chain([0]));
            (self.strings.len() - text.len() - 1) as u32
        });
        Cell::Str(*index)
    }

    pub fn blob(&mut self, bytes: &[u8]) -> Cell {
        let index = self.blobs.len() as u32;
        self.blobs.extend(compressed(bytes.len() as u32).iter().chain(bytes));
        Cell::Blob(index)
    }

    pub fn reference(&mut self, assembly: &str) -> Token {
        let name = self.string(assembly);
        self.add(
            ASSEMBLY_REF,
            [Cell::U32(0), Cell::U32(0), Cell::U32(0), Cell::Blob(0), name, Cell::Str(0), Cell::Blob(0)],
        )
    }

    /// A type in the namespace `Lib`. The members that follow are its own.
    pub fn define(&mut self, name: &str, flags: u32, base: Token) -> Token {
        let [name, namespace] = [name, "Lib"].map(|it| self.string(it));
        let [fields, methods] = [FIELD, METHOD].map(|table| Cell::Row((table, self.rows(table) + 1)));
        self.add(TYPE_DEF, [Cell::U32(flags), name, namespace, type_index(base), fields, methods])
    }

    pub fn method(&mut self, name: &str, flags: u16, signature: &[u8], parameters: &[&str]) -> Token {
        let (name, signature, first) =
            (self.string(name), self.blob(signature), Cell::Row((PARAM, self.rows(PARAM) + 1)));
        for (sequence, name) in (1..).zip(parameters) {
            let name = self.string(name);
            self.add(PARAM, [Cell::U16(0), Cell::U16(sequence), name]);
        }
        self.add(METHOD, [Cell::U32(0), Cell::U16(0), Cell::U16(flags), name, signature, first])
    }

    fn table_bytes(&self) -> Vec<u8> {
        let (wide_strings, wide_blobs) = (self.strings.len() > 0xFFFF, self.blobs.len() > 0xFFFF);
        let mut bytes = vec![0, 0, 0, 0, 2, 0, u8::from(wide_strings) | u8::from(wide_blobs) << 2, 1];
        bytes.extend(self.tables.keys().fold(0u64, |present, table| present | 1 << table).to_le_bytes());
        bytes.extend([0; 8]);
        bytes.extend(self.tables.values().flat_map(|rows| (rows.len() as u32).to_le_bytes()));
        for cell in self.tables.values().flatten().flatten() {
            let (value, is_wide) = match *cell {
                Cell::U16(value) => (value.into(), false),
                Cell::U32(value) => (value, true),
                Cell::Str(index) => (index, wide_strings),
                Cell::Blob(index) => (index, wide_blobs),
                Cell::Row((table, row)) => (row, self.rows(table) > 0xFFFF),
                Cell::Coded(tables, (table, row)) => {
                    let bits = tables.len().next_power_of_two().trailing_zeros();
                    let tag = tables.iter().position(|it| *it == table).unwrap_or(0) as u32;
                    (row << bits | tag, tables.iter().any(|it| self.rows(*it) >= 1 << (16 - bits)))
                }
            };
            bytes.extend(&value.to_le_bytes()[..if is_wide { 4 } else { 2 }]);
        }
        bytes
    }

    fn metadata(&self) -> Vec<u8> {
        const HEADER_SIZE: usize = 128;
        let streams = [
            (self.table_stream, &self.table_bytes()),
            ("#Strings", &self.strings),
            ("#Blob", &self.blobs),
            ("#GUID", &vec![7; 16]),
        ];
        let (mut header, mut body) =
            (b"BSJB\x01\0\x01\0\0\0\0\0\x0C\0\0\0v4.0.30319\0\0\0\0\x04\0".to_vec(), Vec::<u8>::new());
        for (name, content) in streams {
            header
                .extend([HEADER_SIZE + body.len(), content.len()].into_iter().flat_map(|it| (it as u32).to_le_bytes()));
            header.extend(name.bytes());
            header.resize((header.len() + 1).next_multiple_of(4), 0);
            body.extend(content);
        }
        header.resize(HEADER_SIZE, 0);
        [header, body].concat()
    }

    /// A PE32 file with one section, which holds the runtime header and the metadata.
    pub fn bytes(&self) -> Vec<u8> {
        let metadata = self.metadata();
        let (mut file, size) = (vec![0; 0x248], metadata.len() as u32);
        let (coff, optional, section, runtime) = (0x84, 0x98, 0x178, 0x200);
        let words = [
            (0, 0x5A4D),
            (0x3C, 0x80),
            (0x80, 0x4550),
            (coff, 0x1_014C),
            (coff + 16, 0x2102_00E0),
            (optional, 0x10B),
            (optional + 92, 16),
            (optional + 208, 0x2000),
            (optional + 212, 72),
            (section + 8, size + 72),
            (section + 12, 0x2000),
            (section + 16, size + 72),
            (section + 20, 0x200),
            (runtime, 72),
            (runtime + 8, 0x2048),
            (runtime + 12, size),
            (runtime + 16, 1),
        ];
        for (offset, word) in words {
            file[offset..offset + 4].copy_from_slice(&word.to_le_bytes());
        }
        [file, metadata].concat()
    }
}
