use std::fmt::{self, Display};
use std::io;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use super::text::inert;

pub type Result<T, E = Error> = std::result::Result<T, E>;

type Source = Box<dyn std::error::Error + Send + Sync>;

/// Why a job could not be done: one line that names the input and the cause.
#[derive(Debug, Clone)]
pub struct Error {
    kind: ErrorKind,
    subject: String,
    cause: String,
    /// It is only ever read, so a panic cannot leave it half changed.
    source: Option<Arc<AssertUnwindSafe<Source>>>,
}

/// What kind of trouble an [`Error`] is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// There is no such file or folder.
    NotFound,
    /// Every feed has answered, and none has the package or the version.
    NotPublished,
    /// A feed could not be asked, or its answer was of no use. Another try may succeed.
    Feed,
    /// A file is no readable assembly or package, or exceeds a limit.
    Damaged,
    /// A configuration file or a suppression file is wrong.
    Configuration,
    /// The system refused to read a file.
    Io,
    /// Anything else, such as two inputs that have no assembly in common. A later version may be more exact.
    Other,
}

impl Error {
    /// For code that treats one kind apart, such as a package that has never been published.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The file, package, feed or option that it is about.
    pub fn subject(&self) -> &str {
        &self.subject
    }

    pub(crate) fn new(subject: impl Display, cause: impl Display) -> Self {
        Self::of_kind(ErrorKind::Other, subject, cause)
    }

    pub(crate) fn of_kind(kind: ErrorKind, subject: impl Display, cause: impl Display) -> Self {
        Self { kind, subject: subject.to_string(), cause: cause.to_string(), source: None }
    }

    pub(crate) fn with_source(self, source: impl Into<Source>) -> Self {
        Self { source: Some(Arc::new(AssertUnwindSafe(source.into()))), ..self }
    }

    pub(crate) fn damaged(subject: impl Display, cause: impl Display + Into<Source>) -> Self {
        Self::of_kind(ErrorKind::Damaged, subject, &cause).with_source(cause)
    }

    pub(crate) fn io(subject: impl Display, error: io::Error) -> Self {
        let plain = match error.kind() {
            io::ErrorKind::NotFound => Self::of_kind(ErrorKind::NotFound, subject, "no such file or folder"),
            io::ErrorKind::FileTooLarge => Self::of_kind(ErrorKind::Damaged, subject, &error),
            _ => Self::of_kind(ErrorKind::Io, subject, &error),
        };
        plain.with_source(error)
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}: {}", inert(&self.subject), inert(&self.cause))
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(self.source.as_ref()?.0.as_ref())
    }
}

/// Two errors are equal if they read the same.
impl PartialEq for Error {
    fn eq(&self, other: &Self) -> bool {
        self.subject == other.subject && self.cause == other.cause
    }
}

impl Eq for Error {}

impl std::hash::Hash for Error {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        (&self.subject, &self.cause).hash(state);
    }
}

/// Names the input that a lower-level error is about.
pub trait OrBlame<T>: Sized {
    fn or_blame_as(self, kind: ErrorKind, subject: impl Display) -> Result<T>;

    fn or_blame(self, subject: impl Display) -> Result<T> {
        self.or_blame_as(ErrorKind::Other, subject)
    }
}

impl<T, E: Display + Into<Source>> OrBlame<T> for Result<T, E> {
    fn or_blame_as(self, kind: ErrorKind, subject: impl Display) -> Result<T> {
        self.map_err(|cause| Error::of_kind(kind, subject, &cause).with_source(cause))
    }
}
