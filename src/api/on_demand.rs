//! The types of an installed assembly, of which a run needs a few in thousands. Each is decoded when it is asked for.

use std::hash::BuildHasher;
use std::sync::{Arc, OnceLock};

use foldhash::fast::FixedState;

use super::ty::TypeDef;
use crate::metadata::{Module, Table, TypeName, col};

#[derive(Debug)]
pub(super) struct TypesOnDemand {
    module: Arc<Module>,
    /// In order of hash, then of row.
    rows: Vec<Row>,
}

#[derive(Debug)]
struct Row {
    /// Of its name, without the namespace.
    hash: u64,
    number: u32,
    decoded: OnceLock<Option<Box<TypeDef>>>,
}

fn hash(name: &[u8]) -> u64 {
    FixedState::default().hash_one(name)
}

impl TypesOnDemand {
    pub fn of(module: &Arc<Module>) -> Self {
        let mut hashes = Vec::new();
        for row in module.rows(Table::TypeDef) {
            if let Ok(name) = module.number(col::TypeDef::Name, row).and_then(|index| module.heaps.string_bytes(index))
            {
                hashes.push((hash(name), row));
            }
        }
        hashes.sort_unstable();
        let rows = hashes.into_iter().map(|(hash, number)| Row { hash, number, decoded: OnceLock::new() });
        Self { module: module.clone(), rows: rows.collect() }
    }

    pub fn find(&self, name: &TypeName) -> Option<&TypeDef> {
        let wanted = hash(name.name.as_bytes());
        let start = self.rows.partition_point(|row| row.hash < wanted);
        let same_name = self.rows[start..].iter().take_while(|row| row.hash == wanted);
        same_name.filter_map(|row| self.decode(row)).find(|ty| *ty.name == *name)
    }

    fn decode<'t>(&self, row: &'t Row) -> Option<&'t TypeDef> {
        let read = || {
            let flags = self.module.number(col::TypeDef::Flags, row.number).ok()?;
            TypeDef::read(&self.module, row.number, flags).ok()?.map(Box::new)
        };
        row.decoded.get_or_init(read).as_deref()
    }
}
