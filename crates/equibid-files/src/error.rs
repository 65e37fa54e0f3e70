//! A file that cannot be read or written.

use std::{fmt::Display, path::Path};

/// A file that cannot be read or written. The message names the file and the cause.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{file}: {problem}")]
#[non_exhaustive]
pub struct FileError {
    /// The file, as the user named it.
    pub file: String,
    /// What is wrong, with the cell or the line if there is one.
    pub problem: String,
}

impl FileError {
    /// For readers and writers; no part of the stable interface.
    #[doc(hidden)]
    pub fn new(file: &Path, problem: impl Display) -> Self {
        Self { file: file.display().to_string(), problem: problem.to_string() }
    }
}

/// A path's extension in lower case, or nothing.
pub fn extension(path: &Path) -> String {
    path.extension().map(|extension| extension.to_string_lossy().to_lowercase()).unwrap_or_default()
}
