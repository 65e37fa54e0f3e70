//! The error for a workbook that cannot be parsed.

pub fn damaged(error: impl std::fmt::Display) -> String {
    format!("it cannot be read as a workbook: {error}")
}

/// Turns a panic in the parser of a damaged file into an error.
pub fn guarded<T>(read: impl FnOnce() -> Result<T, String>) -> Result<T, String> {
    equibid_files::without_panic(read).unwrap_or_else(|_| Err(damaged("it is damaged")))
}
