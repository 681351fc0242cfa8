//! What `[SupportedOSPlatform("windows10.0")]` and its like say of one declaration.

use std::collections::BTreeSet;

use crate::api::{Assembly, Mark, Marks, Member, Type, Use};
use crate::metadata::{Module, Table, Token};

#[derive(Clone, Default, PartialEq, Eq)]
pub struct Platforms(Vec<(Mark, String)>);

/// A name in lower case, and the numbers of a version.
type Platform = (String, Vec<u32>);

impl Platforms {
    pub fn of_assembly(assembly: &Assembly) -> Self {
        let (module, token) = (&assembly.file.manifest, Table::Assembly.row(1));
        Self::read(module, Marks::read(module, token).unwrap_or_default(), &[token])
    }

    pub fn of_type(ty: Type) -> Self {
        Self::read(&ty.module, ty.header().marks, &[ty.token])
    }

    pub fn of_member(member: Member) -> Self {
        let property = member.accessor.map_or(member.token, |accessor| accessor.of);
        Self::read(&member.owner.module, member.marks, &[member.token, property])
    }

    /// What holds inside a type, from itself, the types around it and its assembly.
    pub fn around(ty: Type) -> Self {
        ty.outward()
            .map(Self::of_type)
            .fold(Self::default(), |inner, outer| inner.within(outer))
            .within(Self::of_assembly(ty.assembly))
    }

    fn read(module: &Module, marks: Marks, owners: &[Token]) -> Self {
        let mut all = Vec::new();
        for mark in marks.that_are(Use::Platform) {
            let uses = owners.iter().flat_map(|&owner| mark.read(module, owner).unwrap_or_default());
            let names: BTreeSet<_> = uses.map(|it| it.text(0).unwrap_or_default()).collect();
            all.extend(names.into_iter().map(|name| (mark, name)));
        }
        Self(all)
    }

    /// Its own list of supported platforms takes the place of the outer one.
    pub fn within(&self, outer: Self) -> Self {
        let has_own_list = self.has_list();
        let inherited = outer.0.into_iter().filter(|(mark, _)| *mark != Mark::SupportedOSPlatform || !has_own_list);
        Self(self.0.iter().cloned().chain(inherited).collect())
    }

    pub fn attributes(&self) -> BTreeSet<String> {
        self.0.iter().map(|(mark, name)| format!("{}({name:?})", mark.name())).collect()
    }

    fn named(&self, wanted: Mark) -> impl Iterator<Item = Platform> {
        self.0.iter().filter(move |(mark, _)| *mark == wanted).map(|(_, name)| name_and_version(name))
    }

    /// Whether it names the platform with this version or a lower one.
    fn covers(&self, mark: Mark, (name, version): &Platform) -> bool {
        self.named(mark).any(|(other, from)| other == *name && from <= *version)
    }

    /// Beside `[UnsupportedOSPlatform("ios")]`, `[SupportedOSPlatform("ios13.0")]` is an exception, and shuts no other platform out.
    fn has_list(&self) -> bool {
        self.named(Mark::SupportedOSPlatform).any(|it| !self.covers(Mark::UnsupportedOSPlatform, &it))
    }

    /// Whether some caller that got no warning gets one.
    pub fn is_narrower_than(&self, old: &Self) -> bool {
        if self.has_list() && !old.has_list() {
            return true;
        }
        let is_lost = |platform: Platform| {
            let needs_naming = self.has_list() || self.covers(Mark::UnsupportedOSPlatform, &platform);
            needs_naming && !self.covers(Mark::SupportedOSPlatform, &platform)
        };
        let was_supported = |platform: Platform| {
            !old.covers(Mark::UnsupportedOSPlatform, &platform)
                && (!old.has_list() || old.named(Mark::SupportedOSPlatform).any(|(name, _)| name == platform.0))
        };
        old.named(Mark::SupportedOSPlatform).any(is_lost) || self.named(Mark::UnsupportedOSPlatform).any(was_supported)
    }
}

/// `Windows10.0` is `windows` from version 10 on.
fn name_and_version(platform: &str) -> Platform {
    let (name, version) = platform.split_at(platform.find(|c: char| c.is_ascii_digit()).unwrap_or(platform.len()));
    let mut numbers: Vec<u32> = version.split('.').filter_map(|it| it.parse().ok()).collect();
    while numbers.last() == Some(&0) {
        numbers.pop();
    }
    (name.to_ascii_lowercase(), numbers)
}
