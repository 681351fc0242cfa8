use std::fmt;
use std::ops::{BitAnd, BitOr, BitOrAssign};

use serde::{Deserialize, Serialize};

/// What a change does to existing callers, worst first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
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

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "Vec<Impact>", into = "Vec<Impact>")]
pub struct Impacts(u8);

impl Impacts {
    pub const NONE: Self = Self(0);

    pub const fn only(impact: Impact) -> Self {
        Self(1 << impact as u8)
    }

    pub fn is_empty(self) -> bool {
        self == Self::NONE
    }

    pub fn intersects(self, other: Self) -> bool {
        !(self & other).is_empty()
    }

    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    /// These impacts, or none.
    pub fn when(self, condition: bool) -> Self {
        if condition { self } else { Self::NONE }
    }

    /// Worst first.
    pub fn iter(self) -> impl Iterator<Item = Impact> {
        Impact::ALL.into_iter().filter(move |&impact| self.intersects(Self::only(impact)))
    }

    pub fn worst(self) -> Option<Impact> {
        self.iter().next()
    }
}

impl BitOr for Impacts {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for Impacts {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

impl BitAnd for Impacts {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl From<Vec<Impact>> for Impacts {
    fn from(impacts: Vec<Impact>) -> Self {
        impacts.into_iter().fold(Self::NONE, |all, impact| all | Self::only(impact))
    }
}

impl From<Impacts> for Vec<Impact> {
    fn from(impacts: Impacts) -> Self {
        impacts.iter().collect()
    }
}

impl fmt::Display for Impacts {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(&crate::base::text::join(self.iter().map(Impact::name), ", "))
    }
}
