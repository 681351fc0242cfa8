pub type Result<T> = std::result::Result<T, Error>;

/// Why bytes are not usable metadata. The caller adds the file's name.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("the file is empty")]
    Empty,
    #[error("not a .NET assembly: it has no PE header")]
    NotPe,
    #[error("a Git LFS pointer, not the file itself: run `git lfs pull`")]
    LfsPointer,
    #[error("a native binary, not a .NET assembly")]
    Native,
    #[error("the file is truncated: it ends at byte {size}, before the end of the {what}")]
    Truncated { what: &'static str, size: u64 },
    #[error("damaged {what} at offset {offset:#x}")]
    Damaged { what: &'static str, offset: usize },
    #[error("damaged {table} table: {problem} in row {row}")]
    Row { table: &'static str, row: u32, problem: &'static str },
    #[error("damaged archive: this entry does not unpack")]
    Packing,
    #[error("{what} exceeds the limit of {limit}")]
    Limit { what: &'static str, limit: usize },
    #[error("{0}")]
    Io(String),
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Self::Io(error.to_string())
    }
}
