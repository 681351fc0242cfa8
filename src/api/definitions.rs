//! The types that an assembly defines. Most are never needed, so each is decoded when it is asked for.

use std::sync::{Arc, OnceLock};

use foldhash::HashMap;

use super::ty::TypeDef;
use crate::metadata::{Module, Result, Table, TypeName};

#[derive(Debug, Default)]
pub(super) struct Definitions {
    /// In table order. Of two with one name, only the first.
    pub rows: Vec<Row>,
    /// By the hash of a name. Where another name has that hash, by the next number.
    positions: HashMap<u64, usize>,
}

#[derive(Debug)]
pub(super) struct Row {
    module: Arc<Module>,
    number: u32,
    pub flags: u32,
    decoded: OnceLock<Option<Box<TypeDef>>>,
}

impl Row {
    fn name(&self) -> Result<&Arc<TypeName>> {
        self.module.type_name(Table::TypeDef.row(self.number))
    }

    /// `None` for a row that edit-and-continue has deleted.
    pub fn definition(&self) -> Option<&TypeDef> {
        let read = || TypeDef::read(&self.module, self.number, self.flags).ok()?.map(Box::new);
        self.decoded.get_or_init(read).as_deref()
    }
}

impl Definitions {
    pub fn reserve(&mut self, count: usize) {
        self.rows.reserve(count);
        self.positions.reserve(count);
    }

    pub fn add(&mut self, module: &Arc<Module>, number: u32, flags: u32, mut hash: u64) -> Result<()> {
        while let Some(&position) = self.positions.get(&hash) {
            if self.rows[position].name()? == module.type_name(Table::TypeDef.row(number))? {
                return Ok(());
            }
            hash = hash.wrapping_add(1);
        }
        self.positions.insert(hash, self.rows.len());
        self.rows.push(Row { module: module.clone(), number, flags, decoded: OnceLock::new() });
        Ok(())
    }

    pub fn find(&self, name: &TypeName) -> Option<&TypeDef> {
        let mut hash = name.hash_code();
        loop {
            let definition = self.rows.get(*self.positions.get(&hash)?)?.definition()?;
            if *definition.name == *name {
                return Some(definition);
            }
            hash = hash.wrapping_add(1);
        }
    }
}
