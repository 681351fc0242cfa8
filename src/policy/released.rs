//! Whether a baseline has a change already. That makes an acceptance spent, and a nightly finding released.

use std::collections::BTreeMap;

/// What a release declares.
#[derive(Default)]
pub struct Declarations {
    /// The C# of each documentation ID, in each build.
    by_id: BTreeMap<String, Vec<String>>,
}

impl Declarations {
    pub fn add(&mut self, id: String, declaration: String) {
        self.by_id.entry(id).or_default().push(declaration);
    }

    pub fn ids(&self) -> impl Iterator<Item = &str> {
        self.by_id.keys().map(String::as_str)
    }

    /// The C# of one ID. Empty if the release lacks it.
    pub fn of(&self, id: &str) -> &[String] {
        self.by_id.get(id).map_or(&[], Vec::as_slice)
    }

    /// The C# of each type and member whose full name starts so.
    pub fn below<'d>(&'d self, name: &str) -> impl Iterator<Item = &'d String> {
        ["E", "F", "M", "P", "T"].into_iter().flat_map(move |kind| {
            let start = format!("{kind}:{name}");
            self.by_id.range(start.clone()..).take_while(move |(id, _)| id.starts_with(&start)).flat_map(|it| it.1)
        })
    }
}

/// As against the name of an assembly or a framework.
pub fn names_declaration(target: &str) -> bool {
    target.chars().nth(1) == Some(':')
}
