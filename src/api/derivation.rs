//! Who outside can derive from a type, directly or through one of its subtypes.

use foldhash::{HashMap, HashSet};

use super::{Kind, Obligation, Reach, Type, World};

/// For each type, by id, the positions of the subjects' exposed types that name it as a base or interface.
pub type Heirs = HashMap<usize, Vec<(usize, usize)>>;

impl World {
    fn heirs(&self) -> &Heirs {
        self.heirs.get_or_init(|| {
            let mut heirs = Heirs::default();
            for (home, assembly) in self.subjects().iter().enumerate() {
                for (position, ty) in self.types_of(assembly).enumerate().filter(|(_, ty)| ty.is_exposed()) {
                    let names = ty.header().base.iter().chain(&ty.header().interfaces).filter_map(|it| it.named());
                    let own = names.filter(|(name, _)| self.subject(&name.assembly).is_some());
                    for parent in own.filter_map(|(name, _)| self.find(name)) {
                        heirs.entry(parent.id()).or_default().push((home, position));
                    }
                }
            }
            heirs
        })
    }
}

impl<'w> Type<'w> {
    /// Whether an outsider can name it as a base class or interface.
    pub fn offers_constructor(self) -> bool {
        let has_constructor = || self.named(".ctor").any(|constructor| constructor.reach() > Reach::Nobody);
        self.is_interface() || (self.kind() == Kind::Class && !self.is_sealed() && has_constructor())
    }

    /// Whether an outsider can derive from it or implement it. An abstract member that they cannot see rules that out.
    pub fn is_open(self) -> bool {
        let is_visible = |it: &Obligation| it.bound.member.reach() > Reach::Nobody;
        self.offers_constructor() && (!self.is_abstract() || self.obligations().iter().all(is_visible))
    }

    /// Whether an outsider's instances can inherit from it.
    pub fn has_heirs(self) -> bool {
        !self.is_sealed() && self.with_subtypes().any(Type::is_open)
    }

    /// Whether an outsider's code can use its protected members, for which an abstract subclass is enough.
    pub fn shares_protected(self) -> bool {
        !self.is_sealed() && self.with_subtypes().any(Type::offers_constructor)
    }

    /// This type, then the exposed ones that inherit from it.
    pub fn with_subtypes(self) -> impl Iterator<Item = Self> {
        let world = self.world;
        let (mut pending, mut seen) = (vec![self], HashSet::from_iter([self.id()]));
        let mut last: Option<Self> = None;
        // Subtypes are looked up one step late, as the first type is often all that is wanted.
        std::iter::from_fn(move || {
            let positions = last.and_then(|parent| world.heirs().get(&parent.id())).into_iter().flatten();
            let heirs = positions.filter_map(|&(home, position)| {
                let assembly = world.subjects().get(home)?;
                Some(Type { world, assembly, def: assembly.definitions().get(position)? })
            });
            pending.extend(heirs.filter(|heir| seen.insert(heir.id())));
            last = pending.pop();
            last
        })
    }
}
