use enumset::{EnumSet, EnumSetType, enum_set};
use serde::{Deserialize, Serialize};

/// What a change does to existing callers, worst first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, EnumSetType)]
#[enumset(no_super_impls, no_ops, serialize_repr = "list")]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Impact {
    /// Compiled callers fail, or their calls land elsewhere.
    Binary,
    /// Compiled callers run on with a stale value copied into them.
    Baked,
    /// Callers no longer compile.
    Source,
    /// Callers recompile, and the same text means another call.
    Rebind,
}

/// It iterates worst first.
pub type Impacts = EnumSet<Impact>;

pub const BINARY: Impacts = enum_set!(Impact::Binary);
pub const BAKED: Impacts = enum_set!(Impact::Baked);
pub const SOURCE: Impacts = enum_set!(Impact::Source);
pub const REBIND: Impacts = enum_set!(Impact::Rebind);
pub const HARMLESS: Impacts = EnumSet::empty();

impl Impact {
    pub(crate) const ALL: [Self; 4] = [Self::Binary, Self::Baked, Self::Source, Self::Rebind];

    /// As reports and the configuration spell it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Binary => "binary",
            Self::Baked => "baked",
            Self::Source => "source",
            Self::Rebind => "rebind",
        }
    }
}
