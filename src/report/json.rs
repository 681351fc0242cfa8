use serde::Serialize;

use crate::base::text::inert;

/// The version of every JSON document that is printed. Fields may be added to it, never changed.
const SCHEMA_VERSION: u32 = 1;

/// An object with `schema_version` in front of its own fields.
#[derive(Serialize)]
pub struct Versioned<T> {
    schema_version: u32,
    #[serde(flatten)]
    content: T,
}

impl<T> Versioned<T> {
    pub fn new(content: T) -> Self {
        Self { schema_version: SCHEMA_VERSION, content }
    }
}

/// The content as JSON, with the format's version.
pub fn versioned(content: &impl Serialize) -> String {
    pretty(&Versioned::new(content))
}

/// JSON that is safe to show on a terminal or in a build log.
pub fn pretty(content: &impl Serialize) -> String {
    // Only a map whose keys are not strings fails to serialise, and no report has one.
    let json = serde_json::to_string_pretty(content).unwrap_or_default();
    let mut safe = String::with_capacity(json.len() + 1);
    for line in json.lines() {
        safe.extend([&inert(line), "\n"]);
    }
    safe
}
