//! What a format of results must do.

use equibid_study::Record;

/// Why a file cannot be written, without the file's name.
pub type Failure = Box<dyn std::error::Error + Send + Sync>;

/// One format of results.
pub trait Format: Send {
    fn write(&mut self, record: &Record) -> Result<(), Failure>;

    /// Completes the file. `partial` is a sentence if the run was interrupted.
    fn finish(self: Box<Self>, partial: Option<&str>) -> Result<(), Failure>;
}

/// Text is handed to the system in pieces of this size.
pub const BUFFER_BYTES: usize = 1 << 16;
