//! The one file to change, for all the findings of `check` that follow from it.

use serde::{Deserialize, Serialize};

/// `docs/report.schema.json` says what each field means.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Culprit {
    /// Absent where no file is wrong, and the findings share another cause.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    pub message: String,
}

impl Culprit {
    /// `what` goes on from the file's name.
    pub fn file(file: &str, what: impl AsRef<str>) -> Self {
        Self { file: Some(file.to_owned()), message: format!("{file} {}", what.as_ref()) }
    }

    pub fn cause(message: String) -> Self {
        Self { file: None, message }
    }
}
