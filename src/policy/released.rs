//! Whether a baseline has a change already. That makes an acceptance spent, and a nightly finding released.

use foldhash::HashMap;

/// What a release declares.
#[derive(Default)]
pub struct Declarations {
    /// The C# of each documentation ID, in each build.
    by_id: HashMap<String, Vec<String>>,
}

impl Declarations {
    pub fn add(&mut self, id: String, declaration: String) {
        self.by_id.entry(id).or_default().push(declaration);
    }

    /// A change that leaves a new declaration is known by that, and a loss by the absence of its target.
    /// `None` where declarations do not show the change.
    pub fn have_change(&self, change: Change) -> Option<bool> {
        let mut all = self.by_id.iter().flat_map(|(id, forms)| forms.iter().map(move |form| (id, form)));
        match change {
            Change::Declared { is_new } => Some(all.any(|(id, form)| is_new(id, form))),
            Change::Lost { is_target } => Some(!self.by_id.keys().any(|id| is_target(id))),
            Change::Unseen => None,
        }
    }
}

pub enum Change<'c> {
    /// The test takes an ID and its C#.
    Declared {
        is_new: &'c dyn Fn(&str, &str) -> bool,
    },
    Lost {
        is_target: &'c dyn Fn(&str) -> bool,
    },
    Unseen,
}

/// As against the name of an assembly or a framework.
pub fn names_declaration(target: &str) -> bool {
    target.chars().nth(1) == Some(':')
}
