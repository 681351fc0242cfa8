//! Names that keep their spelling, and compare without regard to case.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Deref;

use serde::{Deserialize, Deserializer, Serialize, Serializer};
use smol_str::SmolStr;

macro_rules! caseless {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Default)]
        pub struct $name {
            text: SmolStr,
            /// Every type name is resolved through one, so it is worked out once.
            hash: u64,
        }

        impl $name {
            pub fn as_str(&self) -> &str {
                &self.text
            }

            /// One spelling for all that are equal, as paths, addresses and keys need it.
            pub fn lowercase(&self) -> String {
                folded(self).collect()
            }
        }

        impl<T: Into<SmolStr>> From<T> for $name {
            fn from(text: T) -> Self {
                let text = text.into();
                let hash = if text.is_ascii() { ascii_hash(&text) } else { folded(&text).fold(0, mix) };
                Self { text, hash }
            }
        }

        impl AsRef<str> for $name {
            fn as_ref(&self) -> &str {
                self
            }
        }

        impl Deref for $name {
            type Target = str;

            fn deref(&self) -> &str {
                &self.text
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
                f.write_str(self)
            }
        }

        impl Serialize for $name {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.serialize_str(self)
            }
        }

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                String::deserialize(deserializer).map(Self::from)
            }
        }

        impl PartialEq for $name {
            fn eq(&self, other: &Self) -> bool {
                self.hash == other.hash && (self.text == other.text || are_alike(self, other))
            }
        }

        impl PartialEq<str> for $name {
            fn eq(&self, other: &str) -> bool {
                are_alike(self, other)
            }
        }

        impl PartialEq<&str> for $name {
            fn eq(&self, other: &&str) -> bool {
                are_alike(self, other)
            }
        }

        impl Eq for $name {}

        impl Ord for $name {
            fn cmp(&self, other: &Self) -> Ordering {
                if self.is_ascii() && other.is_ascii() {
                    return ascii_folded(self).cmp(ascii_folded(other));
                }
                folded(self).cmp(folded(other))
            }
        }

        impl PartialOrd for $name {
            fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
                Some(self.cmp(other))
            }
        }

        impl Hash for $name {
            fn hash<H: Hasher>(&self, state: &mut H) {
                state.write_u64(self.hash);
            }
        }
    };
}

caseless! {
    /// An assembly's name, without its version, culture and key.
    SimpleName
}

caseless! {
    /// The id of a NuGet package.
    PackageId
}

impl SimpleName {
    /// For a name in ASCII.
    pub const fn of(text: &'static str) -> Self {
        Self { text: SmolStr::new_static(text), hash: ascii_hash(text) }
    }
}

impl PackageId {
    /// Whether it is safe as a part of a path or an address.
    pub fn is_valid(&self) -> bool {
        self.len() <= 200 && self.split('.').all(is_word)
    }
}

fn is_word(part: &str) -> bool {
    !part.is_empty() && part.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | '-'))
}

/// As in .NET's ordinal comparison, no other letter folds to an ASCII one.
fn folded(text: &str) -> impl Iterator<Item = char> {
    text.chars().map(|letter| match letter.to_lowercase().next() {
        Some(lower) if lower.is_ascii() == letter.is_ascii() && lower.len_utf8() == letter.len_utf8() => lower,
        _ => letter,
    })
}

fn ascii_folded(text: &str) -> impl Iterator<Item = u8> {
    text.bytes().map(|letter| letter.to_ascii_lowercase())
}

fn are_alike(first: &str, second: &str) -> bool {
    if first.len() != second.len() {
        return false;
    }
    if first.is_ascii() { first.eq_ignore_ascii_case(second) } else { folded(first).eq(folded(second)) }
}

const fn ascii_hash(text: &str) -> u64 {
    let (mut hash, mut rest) = (0, text.as_bytes());
    while let [letter, others @ ..] = rest {
        hash = mix(hash, letter.to_ascii_lowercase() as char);
        rest = others;
    }
    hash
}

/// One step of FNV-1a.
const fn mix(hash: u64, letter: char) -> u64 {
    (hash ^ letter as u64).wrapping_mul(0x100_0000_01B3)
}

#[cfg(test)]
mod tests {
    use std::collections::{BTreeSet, HashSet};

    use super::*;

    #[test]
    fn equality_order_and_hash_all_ignore_case() {
        let names = ["Acme.Core.Extras", "ACME.core.EXTRAS", "Acme.Core", "Größe", "GRÖßE", "k", "\u{212A}"];
        let names = names.map(SimpleName::from);
        assert_eq!(HashSet::from(names.clone()).len(), 5);
        assert_eq!(BTreeSet::from(names.clone()).len(), 5);
        assert_eq!(names[1].to_string(), "ACME.core.EXTRAS");
    }
}
