//! One group of a type's members, in order of name. Linking asks for few of them, so each is decoded on first use.

use std::hash::BuildHasher;
use std::ops::Range;
use std::sync::OnceLock;

use foldhash::HashMap;
use itertools::Either;
use smol_str::SmolStr;

use super::member::MemberDef;
use super::member_reader::{self, Group, MemberRow};
use super::{Member, Type};
use crate::metadata::{BySpelling, MethodSig, Spelling};

/// Among more overloads than this, a signature is found by its hash.
const SMALL_FAMILY: usize = 24;

#[derive(Debug)]
pub struct MemberList {
    entries: Vec<Entry>,
    /// Built only for a type with a large family of overloads.
    by_spelling: OnceLock<HashMap<u64, Vec<usize>>>,
}

#[derive(Debug)]
struct Entry {
    name: SmolStr,
    row: MemberRow,
    /// `None` where it is damaged.
    decoded: OnceLock<Option<Box<MemberDef>>>,
}

/// A list with the type that it is of.
#[derive(Clone, Copy)]
pub struct Members<'w> {
    pub owner: Type<'w>,
    pub list: &'w MemberList,
}

impl MemberList {
    pub(super) fn read(ty: Type, group: Group) -> Self {
        let entry = |(name, row)| Entry { name: SmolStr::new(name), row, decoded: OnceLock::new() };
        let entries = member_reader::named_rows(ty, group).into_iter().map(entry).collect();
        Self { entries, by_spelling: OnceLock::new() }
    }

    fn positions_of(&self, name: &str) -> Range<usize> {
        let start = self.entries.partition_point(|entry| entry.name.as_str() < name);
        let rest = &self.entries[start..];
        // Most names have no overload, or a few.
        let few = rest.iter().take(SMALL_FAMILY).take_while(|entry| entry.name == name).count();
        start..start + if few < SMALL_FAMILY { few } else { rest.partition_point(|entry| entry.name == name) }
    }
}

impl<'w> Members<'w> {
    #[inline]
    fn decode(self, entry: &'w Entry) -> Option<Member<'w>> {
        let read = || member_reader::read(self.owner, entry.row, entry.name.clone()).map(Box::new);
        Some(Member { owner: self.owner, def: entry.decoded.get_or_init(read).as_deref()? })
    }

    pub(super) fn all(self) -> impl Iterator<Item = Member<'w>> + Clone {
        self.list.entries.iter().filter_map(move |entry| self.decode(entry))
    }

    /// Those whose rows pass the test. The others are not decoded.
    pub(super) fn whose_row(self, test: fn(MemberRow) -> bool) -> impl Iterator<Item = Member<'w>> + Clone {
        self.list.entries.iter().filter(move |entry| test(entry.row)).filter_map(move |entry| self.decode(entry))
    }

    /// The members of two versions, without the pairs of one name that pass the test. Those are not decoded.
    pub(super) fn without_pairs(
        self,
        new: Self,
        is_pair: impl Fn(MemberRow, MemberRow) -> bool,
    ) -> [Vec<Member<'w>>; 2] {
        let (mut before, mut after) = (Vec::new(), Vec::new());
        let mut others = new.list.entries.iter().peekable();
        for entry in &self.list.entries {
            while let Some(other) = others.next_if(|other| other.name < entry.name) {
                after.extend(new.decode(other));
            }
            if others.next_if(|other| other.name == entry.name && is_pair(entry.row, other.row)).is_none() {
                before.extend(self.decode(entry));
            }
        }
        after.extend(others.filter_map(|other| new.decode(other)));
        [before, after]
    }

    /// How many have this name.
    pub(super) fn count(self, name: &str) -> usize {
        self.list.positions_of(name).len()
    }

    pub(super) fn named(self, name: &str) -> impl Iterator<Item = Member<'w>> + Clone + use<'w> {
        self.list.entries[self.list.positions_of(name)].iter().filter_map(move |entry| self.decode(entry))
    }

    pub(super) fn spelled(self, name: &str, sig: &MethodSig) -> impl Iterator<Item = Member<'w>> {
        let family = self.list.positions_of(name);
        let positions = if family.len() <= SMALL_FAMILY {
            Either::Left(family)
        } else {
            let index = self.list.by_spelling.get_or_init(|| self.index_by_spelling());
            let alike = index.get(&index.hasher().hash_one((name, BySpelling(sig)))).into_iter().flatten();
            Either::Right(alike.copied().filter(move |position| family.contains(position)))
        };
        let members = positions.filter_map(move |position| self.decode(&self.list.entries[position]));
        members.filter(move |member| member.sig.is_spelled_like(sig))
    }

    fn index_by_spelling(self) -> HashMap<u64, Vec<usize>> {
        let mut index = HashMap::<u64, Vec<usize>>::default();
        for (position, entry) in self.list.entries.iter().enumerate() {
            if let Some(member) = self.decode(entry) {
                let hash = index.hasher().hash_one((entry.name.as_str(), BySpelling(&member.sig)));
                index.entry(hash).or_default().push(position);
            }
        }
        index
    }
}
