//! Places in source code.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::api::Item;
use crate::input::SourceLine;
use crate::metadata::col;

/// A type's line is that of the first of so many methods.
const METHODS_LOOKED_AT: usize = 64;

/// A line of source code.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Location {
    /// Relative to the repository where that is known, and with `/` between folders.
    pub file: String,
    /// The first is 1.
    pub line: u32,
}

/// A place in a compiled caller.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CallSite {
    /// The caller's name.
    pub assembly: String,
    /// The method that the programmer wrote, or else the declaration.
    pub method: String,
    /// Of the instruction. A declaration has none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub il_offset: Option<u32>,
    /// Known where the caller has a portable PDB.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub location: Option<Location>,
}

/// The first line of a method. Fields, abstract methods and types are located at the first line of code in the type,
/// and an interface or an enum at the start of its file.
pub fn locate(item: &Item) -> Option<Location> {
    let ty = item.owner();
    let file = &ty.assembly.file;
    if !Arc::ptr_eq(&file.manifest, &ty.module) || !file.has_symbols() {
        return None;
    }
    let own_methods = item.members().iter().filter(|member| !member.is_field());
    if let Some(line) = own_methods.filter_map(|method| file.source_line(method.token.row, None)).min() {
        return Some(Location::of(line));
    }
    let methods = ty.module.list(col::TypeDef::MethodList, ty.token.row).ok()?.take(METHODS_LOOKED_AT);
    let first_code = methods.filter_map(|row| file.source_line(row, None)).min();
    first_code.or_else(|| ty.outward().find_map(|it| file.source_file_of_type(it.token.row))).map(Location::of)
}

impl Location {
    pub(crate) fn of(SourceLine { file, line }: SourceLine) -> Self {
        Self { file, line }
    }
}
