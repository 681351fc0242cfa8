//! The members of .NET that exist, and throw PlatformNotSupportedException on every system.
//! `scripts/framework/throwing.py` derives the list from the runtimes' IL.

use std::sync::LazyLock;

use foldhash::HashMap;

use super::Platform;

/// By a method's name, its documentation IDs, each with the major version since which it throws.
static BY_NAME: LazyLock<HashMap<&str, Vec<(&str, u16)>>> = LazyLock::new(|| {
    let mut by_name = HashMap::<_, Vec<_>>::default();
    for (id, since) in include_str!("throwing.txt").lines().filter_map(|line| line.split_once(' ')) {
        let name = id.split('(').next().and_then(|path| path.rsplit('.').next()).unwrap_or(id);
        by_name.entry(if name == "#ctor" { ".ctor" } else { name }).or_default().push((id, since.parse().unwrap_or(0)));
    }
    by_name
});

/// The oldest runtime that was read. What throws there did so before too.
const OLDEST: u16 = 6;

impl Platform {
    /// The documentation IDs of the methods of this name that always throw here.
    pub fn always_throwing(self, name: &str) -> impl Iterator<Item = &'static str> + use<> {
        let throws = move |since: u16| self.net_major().is_some_and(|major| since <= major.max(OLDEST));
        BY_NAME.get(name).into_iter().flatten().filter(move |(_, since)| throws(*since)).map(|(id, _)| *id)
    }
}
