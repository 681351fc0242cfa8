//! Finds and reads `dllcompat.toml`.

use std::path::{Path, PathBuf};

use super::settings::{Document, Settings, TargetTable};
use crate::base::{Error, ErrorKind, Lock, Result, file, limits, text};

#[derive(Debug, Clone, Default)]
pub struct Config {
    /// Where it is, or would be written.
    pub path: PathBuf,
    pub(super) text: String,
    document: Document,
}

impl Config {
    pub const FILE_NAME: &str = "dllcompat.toml";
    pub const FORMAT_VERSION: i64 = 1;

    /// The nearest file from the working folder upward, or else an empty one.
    pub fn find() -> Result<Self> {
        let depth = std::env::current_dir().map_or(1, |here| here.ancestors().count());
        let candidates = (0..depth).map(|up| std::iter::repeat_n("..", up).collect::<PathBuf>().join(Self::FILE_NAME));
        candidates
            .into_iter()
            .find(|path| path.exists())
            .map_or_else(|| Ok(Self::empty(Self::FILE_NAME.as_ref())), |path| Self::read(&path))
    }

    pub fn empty(path: &Path) -> Self {
        Self { path: path.to_owned(), ..Self::default() }
    }

    pub fn read(path: &Path) -> Result<Self> {
        Self::parse(path, file::read_text(path, limits::DOCUMENT_BYTES)?)
    }

    pub(super) fn parse(path: &Path, text: String) -> Result<Self> {
        #[derive(serde::Deserialize)]
        struct Versioned {
            version: Option<toml::Spanned<i64>>,
        }
        let blame = |error: toml::de::Error| {
            error_at(path, &text, error.span().map_or(0, |it| it.start), &with_nearest(error.message()))
        };
        // A newer file has keys that are unknown here, and its version is the better explanation.
        if let Some(version) = toml::from_str::<Versioned>(&text)
            .map_err(blame)?
            .version
            .filter(|it| *it.get_ref() != Self::FORMAT_VERSION)
        {
            let cause = format!(
                "format version {} is unknown; this dllcompat reads version {}",
                version.get_ref(),
                Self::FORMAT_VERSION
            );
            return Err(error_at(path, &text, version.span().start, &cause));
        }
        let document: Document = toml::from_str(&text).map_err(blame)?;
        let entries = document.accept.iter().chain(document.target.iter().flat_map(|target| target.accept.iter()));
        if let Some(entry) = entries.into_iter().find(|it| it.get_ref().reason.trim().is_empty()) {
            return Err(error_at(path, &text, entry.span().start, "an acceptance needs a reason"));
        }
        Ok(Self { path: path.to_owned(), text, document })
    }

    /// Waits for any other run that edits the file, and reads what that has left.
    pub fn lock(&self) -> Result<(Lock, Self)> {
        let path = file::resolved(&self.path);
        let lock = Lock::take(&path.with_file_name(format!(".{}.lock", file::name(&path))))?;
        Ok((lock, if self.path.exists() { Self::read(&self.path)? } else { Self::empty(&self.path) }))
    }

    /// What its paths are relative to.
    pub fn folder(&self) -> &Path {
        file::folder_of(&self.path)
    }

    pub fn settings(&self) -> Settings {
        Settings::default().overridden_by(&self.document, self.folder())
    }

    pub fn targets(&self) -> &[TargetTable] {
        &self.document.target
    }
}

fn error_at(path: &Path, text: &str, offset: usize, cause: &str) -> Error {
    let before = text.get(..offset).unwrap_or(text);
    let (line, column) =
        (before.matches('\n').count() + 1, before.chars().rev().take_while(|&c| c != '\n').count() + 1);
    Error::of_kind(ErrorKind::Configuration, format!("{}:{line}:{column}", path.display()), cause.replace('\n', "; "))
}

/// Serde lists every valid name between backticks, after the wrong one. Of many, the nearest is more use.
fn with_nearest(message: &str) -> String {
    let mut names = message.split('`').skip(1).step_by(2);
    let wrong = names.next().unwrap_or_default();
    if message.starts_with("unknown field") {
        text::unknown("key", wrong, names)
    } else if message.starts_with("unknown variant") {
        format!("{} The values are {}", text::unknown("value", wrong, names.clone()), text::join(names, ", "))
    } else {
        message.to_owned()
    }
}
