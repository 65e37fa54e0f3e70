//! A setting that cannot be used.

/// A setting that is out of range or cannot be understood.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct SettingError(pub(crate) String);

impl SettingError {
    /// For the other crates of Equibid; no part of the stable interface.
    #[doc(hidden)]
    pub fn new(message: String) -> Self {
        Self(message)
    }
}

/// Refuses a setting with a message, unless a condition holds.
///
/// # Errors
/// If it does not hold.
pub fn require(holds: bool, message: impl FnOnce() -> String) -> Result<(), SettingError> {
    if holds { Ok(()) } else { Err(SettingError(message())) }
}
