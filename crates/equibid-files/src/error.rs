//! A file that cannot be read or written.

use std::{fmt::Display, io, path::Path};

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

/// Whether Windows refused a file because another program has it open, as Excel has a workbook.
/// Other systems refuse no file for that reason.
pub fn is_in_use(error: &io::Error) -> bool {
    const SHARING_VIOLATION: i32 = 32;
    const LOCK_VIOLATION: i32 = 33;
    cfg!(windows) && matches!(error.raw_os_error(), Some(SHARING_VIOLATION | LOCK_VIOLATION))
}

/// A path's extension in lower case, or nothing.
pub fn extension(path: &Path) -> String {
    path.extension().map(|extension| extension.to_string_lossy().to_lowercase()).unwrap_or_default()
}
