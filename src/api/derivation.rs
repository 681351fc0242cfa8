//! Who outside can derive from a type, directly or through one of its subtypes.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::{Kind, Mark, Reach, Type, World};
use crate::metadata::TypeName;

/// For each type, by id, the exposed types of the subjects that name it as a base class or interface.
pub type Subtypes = HashMap<usize, Vec<Position>>;

/// A world cannot hold references into itself.
pub struct Position {
    subject: usize,
    name: Arc<TypeName>,
}

impl World {
    fn index_subtypes(&self) -> Subtypes {
        let mut subtypes = Subtypes::default();
        for (subject, assembly) in self.subjects().iter().enumerate() {
            for ty in self.exposed_in(assembly) {
                let names = ty.header().supertypes().filter_map(|sig| sig.type_name());
                for supertype in names.filter(|name| self.names_subject(name)).filter_map(|name| self.find(name)) {
                    subtypes.entry(supertype.id()).or_default().push(Position { subject, name: ty.name.clone() });
                }
            }
        }
        subtypes
    }

    fn type_at(&self, position: &Position) -> Option<Type<'_>> {
        self.defined_in(self.subjects().get(position.subject)?, &position.name)
    }
}

impl<'w> Type<'w> {
    /// Whether an outsider can name it as a base class or interface.
    pub fn can_be_base(self) -> bool {
        if self.is_interface() {
            return true;
        }
        self.kind() == Kind::Class && !self.is_sealed() && !self.is_closed() && self.named(".ctor").next().is_some()
    }

    /// `closed class Shape`, from which compilers let no other assembly derive directly.
    pub fn is_closed(self) -> bool {
        self.has(Mark::IsClosedType)
    }

    /// Whether an outsider can derive from it or implement it. An abstract member that they cannot see rules that out.
    pub fn is_open(self) -> bool {
        if !self.can_be_base() {
            return false;
        }
        !self.is_abstract() || self.obligations().iter().all(|owed| owed.bound.member.reach() > Reach::Nobody)
    }

    /// Whether an outsider's instances can inherit from it.
    pub fn is_inheritable(self) -> bool {
        !self.is_sealed() && self.with_subtypes().any(Type::is_open)
    }

    /// Whether an outsider's code can use its protected members, for which an abstract subclass is enough.
    pub fn shares_protected(self) -> bool {
        !self.is_sealed() && self.with_subtypes().any(Type::can_be_base)
    }

    fn direct_subtypes(self) -> impl Iterator<Item = Self> {
        let world = self.world;
        let positions = world.subtypes.get_or_init(|| world.index_subtypes()).get(&self.id());
        positions.into_iter().flatten().filter_map(move |position| world.type_at(position))
    }

    /// This type, then the exposed ones that inherit from it.
    pub fn with_subtypes(self) -> impl Iterator<Item = Self> {
        let mut pending = vec![self];
        let mut seen = HashSet::from_iter([self.id()]);
        let mut last: Option<Self> = None;
        // Subtypes are looked up one step late, as the first type is often all that is wanted.
        std::iter::from_fn(move || {
            if let Some(supertype) = last {
                pending.extend(supertype.direct_subtypes().filter(|subtype| seen.insert(subtype.id())));
            }
            last = pending.pop();
            last
        })
    }
}
