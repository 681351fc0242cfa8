//! The flag bits of ECMA-335 II.23.1 that are read.

pub mod ty {
    pub const VISIBILITY: u32 = 0x7;
    pub const LAYOUT: u32 = 0x18;
    pub const SEQUENTIAL: u32 = 0x8;
    pub const EXPLICIT: u32 = 0x10;
    /// The layout that `ExtendedLayoutAttribute` names.
    pub const EXTENDED: u32 = 0x18;
    pub const INTERFACE: u32 = 0x20;
    pub const ABSTRACT: u32 = 0x80;
    pub const SEALED: u32 = 0x100;
    pub const SPECIAL_NAME: u32 = 0x400;
    /// A COM interface, which the runtime matches by GUID.
    pub const IMPORT: u32 = 0x1000;
}

/// Fields and methods share these.
pub mod member {
    pub const ACCESS: u32 = 0x7;
    pub const STATIC: u32 = 0x10;
}

pub mod field {
    pub const INIT_ONLY: u32 = 0x20;
    pub const LITERAL: u32 = 0x40;
    pub const RUNTIME_SPECIAL_NAME: u32 = 0x400;
}

pub mod method {
    pub const FINAL: u32 = 0x20;
    pub const VIRTUAL: u32 = 0x40;
    pub const NEW_SLOT: u32 = 0x100;
    pub const ABSTRACT: u32 = 0x400;
    pub const SPECIAL_NAME: u32 = 0x800;
    pub const RUNTIME_SPECIAL_NAME: u32 = 0x1000;
    /// In the implementation flags: anything but zero is not IL.
    pub const CODE_TYPE: u32 = 0x3;
}

pub mod param {
    pub const IN: u32 = 0x1;
    pub const OUT: u32 = 0x2;
    pub const OPTIONAL: u32 = 0x10;
}

pub mod generic {
    pub const COVARIANT: u32 = 0x1;
    pub const CONTRAVARIANT: u32 = 0x2;
    pub const CLASS: u32 = 0x4;
    pub const STRUCT: u32 = 0x8;
    pub const NEW: u32 = 0x10;
    pub const ALLOWS_REF_STRUCT: u32 = 0x20;
}

pub mod semantics {
    pub const SETTER: u32 = 0x1;
    pub const GETTER: u32 = 0x2;
    pub const ADDER: u32 = 0x8;
    pub const REMOVER: u32 = 0x10;
    pub const RAISER: u32 = 0x20;
}

pub mod assembly {
    pub const FULL_PUBLIC_KEY: u32 = 0x1;
}

pub mod file {
    pub const NO_METADATA: u32 = 0x1;
}

/// `AttributeTargets.All`.
pub const ALL_ATTRIBUTE_TARGETS: i128 = 0x7FFF;
