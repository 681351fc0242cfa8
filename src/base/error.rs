use std::fmt::Display;
use std::io;

use super::text::inert;

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a job could not be done: one line that names the input and the cause.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{}: {}", inert(subject), inert(cause))]
pub struct Error {
    subject: String,
    cause: String,
}

impl Error {
    pub(crate) fn new(subject: impl Display, cause: impl Display) -> Self {
        Self { subject: subject.to_string(), cause: cause.to_string() }
    }

    pub(crate) fn subject(&self) -> &str {
        &self.subject
    }

    pub(crate) fn io(subject: impl Display, error: &io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::NotFound => Self::new(subject, "no such file or folder"),
            _ => Self::new(subject, error),
        }
    }
}

/// Names the input that a lower-level error is about.
pub trait OrBlame<T> {
    fn or_blame(self, subject: impl Display) -> Result<T>;
}

impl<T, E: Display> OrBlame<T> for Result<T, E> {
    fn or_blame(self, subject: impl Display) -> Result<T> {
        self.map_err(|cause| Error::new(subject, cause))
    }
}
