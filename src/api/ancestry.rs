//! A summary of each class with its base classes, so that a walk up a very deep lineage can stop early.

use rpds::HashTrieSetSync;
use smol_str::SmolStr;

use super::{Instance, Type, World};

/// Real lineages end sooner than this, and never pay for a summary.
const SHALLOW: usize = 16;

/// Shares its storage with the summary of the base class.
#[derive(Debug, Clone, Default)]
pub struct Ancestry {
    names: HashTrieSetSync<SmolStr>,
    pub has_abstract_member: bool,
    pub lacks_definition: bool,
}

impl Ancestry {
    /// Whether the class or one of its bases has a member of this name, of any access.
    pub fn declares(&self, name: &str) -> bool {
        self.names.contains(name)
    }

    fn with(mut self, level: &Instance, world: &World) -> Self {
        self.lacks_definition |= level.missing_assembly(world).is_some();
        for member in level.ty.into_iter().flat_map(Type::all_members) {
            self.has_abstract_member |= member.is_abstract();
            self.names.insert_mut(member.name.clone());
        }
        self
    }
}

impl<'w> Type<'w> {
    /// Kept for subjects alone, as other definitions may be shared between worlds.
    fn ancestry(self) -> Option<&'w Ancestry> {
        if !self.assembly.is_subject() {
            return None;
        }
        let mut summary = Ancestry::default();
        let mut pending = Vec::new();
        for level in self.as_instance().lineage() {
            if let Some(known) = level.ty.and_then(|ty| ty.def.ancestry.get()) {
                summary = (**known).clone();
                break;
            }
            pending.push(level);
        }

        for level in pending.iter().rev() {
            summary = summary.with(level, self.world);
            if let Some(ty) = level.ty.filter(|ty| ty.assembly.is_subject()) {
                ty.def.ancestry.get_or_init(|| Box::new(summary.clone()));
            }
        }
        self.def.ancestry.get().map(Box::as_ref)
    }
}

impl<'w> Instance<'w> {
    /// The lineage, which may end early where nothing above passes the test.
    pub fn lineage_while(self, test: impl Fn(&Ancestry) -> bool) -> impl Iterator<Item = Self> {
        let goes_on = move |(depth, level): &(usize, Self)| {
            *depth != SHALLOW || level.ty.and_then(Type::ancestry).is_none_or(&test)
        };
        self.lineage().enumerate().take_while(goes_on).map(|(_, level)| level)
    }

    /// The lineage, as far as it may declare a member of this name.
    pub fn lineage_with(self, name: &str) -> impl Iterator<Item = Self> {
        self.lineage_while(move |above| above.declares(name))
    }
}
