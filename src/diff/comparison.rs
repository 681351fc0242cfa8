use std::sync::OnceLock;

use crate::api::{Type, World};
use crate::overload::Extensions;

/// Whether what is plainly the same in both versions is passed over. No finding depends on it, and a test holds that.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Shortcuts {
    #[default]
    On,
    #[cfg(test)]
    Off,
}

/// Two worlds, and what is worked out once for both.
pub struct Comparison<'w> {
    pub old: &'w World,
    pub new: &'w World,
    shortcuts: Shortcuts,
    old_extensions: OnceLock<Extensions<'w>>,
    new_extensions: OnceLock<Extensions<'w>>,
}

impl<'w> Comparison<'w> {
    pub fn new(old: &'w World, new: &'w World, shortcuts: Shortcuts) -> Self {
        Self { old, new, shortcuts, old_extensions: OnceLock::new(), new_extensions: OnceLock::new() }
    }

    pub fn takes_shortcuts(&self) -> bool {
        self.shortcuts == Shortcuts::On
    }

    pub fn old_extensions(&self) -> &Extensions<'w> {
        self.old_extensions.get_or_init(|| Extensions::of(self.old))
    }

    pub fn new_extensions(&self) -> &Extensions<'w> {
        self.new_extensions.get_or_init(|| Extensions::of(self.new))
    }

    /// The old version of a type of the new world.
    pub fn former(&self, new: Type) -> Option<Type<'w>> {
        self.old.resolve(&new.name).found()
    }
}
