//! The errors of the library.

use equibid_files::FileError;
use equibid_market::CaseError;
use equibid_study::SettingError;

/// Bad input. How a search ended is no error, but a [`Status`](equibid_game::Status).
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A number in a case is out of range.
    #[error(transparent)]
    Case(#[from] CaseError),
    /// A setting is out of range.
    #[error(transparent)]
    Setting(#[from] SettingError),
    /// A file cannot be read or written.
    #[error(transparent)]
    File(#[from] FileError),
}
