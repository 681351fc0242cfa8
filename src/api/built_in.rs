//! The framework's types, from the built-in table. Each chunk is unpacked once, when one of its types is asked for.

use std::sync::OnceLock;

use super::assembly::Purpose;
use super::{Assembly, Member, Type, World};
use crate::gap::Gap;
use crate::input::AssemblyFile;
use crate::metadata::{Identity, TypeName};
use crate::platform::table::{self, Profiles};
use crate::platform::{Platform, core_libraries};

type Chunks = Vec<OnceLock<Option<Box<Assembly>>>>;

/// By the bit of a profile.
static UNPACKED: [OnceLock<Chunks>; u16::BITS as usize] = [const { OnceLock::new() }; u16::BITS as usize];

fn chunk(number: u32, profile: Profiles) -> Option<&'static Assembly> {
    let chunks = UNPACKED.get(profile.0.trailing_zeros() as usize)?;
    let chunks = chunks.get_or_init(|| (0..table::chunk_count()).map(|_| OnceLock::new()).collect());
    let unpack = || {
        let file = AssemblyFile::built_in(&table::chunk(number)?, profile).ok()?;
        Some(Box::new(Assembly::new(file, Purpose::BuiltIn)))
    };
    chunks.get(number as usize)?.get_or_init(unpack).as_deref()
}

impl World {
    /// A type that the platform lacks is as the newest .NET has it, since a package may bring it.
    pub(super) fn built_in(&self, name: &TypeName) -> Option<Type<'_>> {
        let outermost = name.outermost();
        let mut entries = table::chunks_with_type(&outermost.namespace, &outermost.name);
        entries.find_map(|entry| self.defined_in(chunk(entry.value, self.platform.profile_above())?, name))
    }

    /// Whether .NET itself has the assembly, in its version or a later one.
    pub fn framework_supplies(&self, assembly: &Identity) -> bool {
        // Subjects with a core library are the framework, or a program that brings its own.
        let brings_framework = core_libraries().iter().any(|core| self.subject(core).is_some());
        if brings_framework || self.platform.net_major().is_none() || !self.platform.is_in_table() {
            return false;
        }
        self.platform.version_of(&assembly.name).is_some_and(|version| version >= assembly.version.0)
    }

    /// Whether the built-in table has a type of this name.
    pub fn framework_has(&self, name: &TypeName) -> bool {
        self.built_in(name).is_some()
    }

    /// For a verdict that rests on a built-in member, which another version may not have.
    pub fn note_stand_in(&self) {
        if !self.platform.is_in_table() {
            self.note(Gap::PlatformNotInTable(self.platform.to_string()));
        }
    }

    /// The extension methods of this name that a project on `platform` sees with no `using` directive of its own.
    pub fn framework_extensions(&self, name: &str, platform: Platform) -> Vec<Member<'_>> {
        let certain = self.extensions_in(name, platform.profile_below());
        let may_have_more = || self.extensions_in(name, platform.profile_above()).len() != certain.len();
        if platform == self.platform && !platform.is_in_table() && (platform.is_newer_than_table() || may_have_more()) {
            self.note_stand_in();
        }
        certain
    }

    fn extensions_in(&self, name: &str, profile: Profiles) -> Vec<Member<'_>> {
        let entries = table::chunks_with_extension(name).filter(|entry| entry.profiles.meet(profile));
        let classes = entries.filter_map(|entry| chunk(entry.value, profile)).flat_map(|chunk| self.types_of(chunk));
        let offered = classes.filter(|class| class.is_static() && is_in_profile(&class.name, profile));
        offered.flat_map(|class| class.named(name)).filter(|method| method.is_extension()).collect()
    }
}

fn is_in_profile(name: &TypeName, profile: Profiles) -> bool {
    table::chunks_with_type(&name.namespace, &name.name).any(|entry| entry.profiles.meet(profile))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::api::Store;
    use crate::platform::Runtime;

    #[test]
    fn every_chunk_is_sound_in_every_profile() {
        for platform in Platform::all() {
            let world = Store::default().world(&[], Vec::new(), platform);
            let mut members = 0;
            for number in 0..table::chunk_count() {
                let assembly = chunk(number, platform.profile_above()).unwrap();
                for ty in world.types_of(assembly) {
                    assert!(world.built_in(&ty.name) == Some(ty), "{} on {platform}", ty.name);
                    members += ty.all_members().count();
                    ty.explicit_overrides();
                    assert_eq!(ty.missing_base_assembly(), None, "{} on {platform}", ty.name);
                }
                assert_eq!(assembly.damage(), None, "on {platform}");
            }
            assert!(members > 100_000);
        }
    }

    #[test]
    fn an_extension_is_there_from_the_version_in_which_it_came() {
        let world = Store::default().world(&[], Vec::new(), Platform::default());
        for (name, runtime, version, expected) in [
            ("DistinctBy", Runtime::NetStandard, [2, 1, 0, 0], false),
            ("DistinctBy", Runtime::Net, [5, 0, 0, 0], false),
            ("DistinctBy", Runtime::Net, [6, 0, 0, 0], true),
            ("CountBy", Runtime::Net, [8, 0, 0, 0], false),
            ("CountBy", Runtime::Net, [9, 0, 0, 0], true),
            ("Append", Runtime::NetFramework, [4, 6, 2, 0], false),
            ("Append", Runtime::NetFramework, [4, 7, 1, 0], true),
            ("AsSpan", Runtime::NetStandard, [2, 0, 0, 0], false),
            ("AsSpan", Runtime::NetStandard, [2, 1, 0, 0], true),
            // Its namespace is not imported by default.
            ("GetCustomAttribute", Runtime::Net, [8, 0, 0, 0], false),
        ] {
            let platform = Platform::new(runtime, version);
            let found = world.framework_extensions(name, platform);
            assert_eq!(!found.is_empty(), expected, "{name} on {platform}");
        }
    }
}
