//! The error for a workbook that cannot be parsed.

use crate::error::{FormatError, ReadError, Result};

pub fn damaged(error: impl std::fmt::Display) -> ReadError {
    FormatError::Damaged(error.to_string()).into()
}

/// Turns a panic in the parser of a damaged file into an error.
pub fn guarded<T>(read: impl FnOnce() -> Result<T>) -> Result<T> {
    equibid_files::without_panic(read).unwrap_or_else(|_| Err(damaged("it is damaged")))
}
